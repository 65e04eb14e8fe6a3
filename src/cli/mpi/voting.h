/* Runs the vote that the options choose, over the shares of all ranks. */
#ifndef CLI_MPI_VOTING_H
#define CLI_MPI_VOTING_H

#include "cli/commands/job.h"
#include "cli/mpi/totals.h"

/* Over all ranks. */
typedef struct voting_figures {
    denoise_figures denoising;
    uint64_t largest_share;
    uint64_t halo_points;
    uint64_t bytes_exchanged;
} voting_figures;

/* Collective. Leaves the results in the share, and frees its coordinates on the way. */
bool vote_across_ranks(const job *work, const input_totals *all, rank_share *own,
                       voting_figures *out, cli_error *err);

#endif
