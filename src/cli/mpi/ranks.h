/* How the program's ranks keep together. Rank 0, the root, speaks for all of them. */
#ifndef CLI_MPI_RANKS_H
#define CLI_MPI_RANKS_H

#include "brdenoise-mpi.h"
#include "cli/util/error.h"

int own_rank(void);
int rank_count(void);

static inline bool is_root(void)
{
    return own_rank() == 0;
}

bool share_first_error(bool done, cli_error *err);

/* Collective. Whether every rank is `done`; if not, all get the error of the first that is not.
 * It must stand between any step that can fail on one rank and the next message. */
static inline bool all_done(bool done, cli_error *err)
{
    return share_first_error(done, err) && done;
}

/* Collective. Copies the root's bytes to every rank. */
void broadcast(void *bytes, size_t size);

/* Collective. This rank's part of the cores that the ranks on its machine may use, or
 * OMP_NUM_THREADS; at least 1. */
size_t own_core_count(void);

#endif
