/* The denoise command across ranks. */
#ifndef CLI_MPI_DENOISE_H
#define CLI_MPI_DENOISE_H

#include "cli/args/options.h"

/* Collective. Every rank gets the same outcome and error; the root prints the summary. */
bool denoise_across_ranks(const char *program, const options *settings, cli_error *err);

#endif
