/* Runs the adaptive denoiser or the vote that the options choose, over the shares of all ranks. */
#ifndef CLI_MPI_METHOD_H
#define CLI_MPI_METHOD_H

#include "cli/commands/job.h"
#include "cli/mpi/totals.h"

/* Over all ranks. */
typedef struct method_figures {
    denoise_figures denoising;
    uint64_t largest_share;
    uint64_t halo_points;
    uint64_t bytes_exchanged; /* in the rounds of a vote */
} method_figures;

/* Collective. Leaves the results in the share, and frees its coordinates on the way. */
bool run_across_ranks(const job *work, const input_totals *all, rank_share *own,
                      method_figures *out, cli_error *err);

#endif
