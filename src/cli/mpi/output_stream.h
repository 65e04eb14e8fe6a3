/* Writes the shares of all ranks to one stream of the root's, which may be a pipe. */
#ifndef CLI_MPI_OUTPUT_STREAM_H
#define CLI_MPI_OUTPUT_STREAM_H

#include "cli/mpi/rank_share.h"

/* Collective. `stream` is used on the root alone, and its errors are left for output_commit(). */
bool write_shares_to_stream(const rank_share *own, const write_options *how, FILE *stream,
                            cli_error *err);

#endif
