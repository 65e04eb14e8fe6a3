/* What all the ranks have read, taken together. */
#ifndef CLI_MPI_TOTALS_H
#define CLI_MPI_TOTALS_H

#include "cli/commands/protected_classes.h"
#include "cli/mpi/rank_share.h"
#include "cli/report/summary.h"

typedef struct input_totals {
    input_figures input; /* on the root alone */
    class_list classes;
    protected_classes rules;
} input_totals;

/* Collective. It settles the job's units, and the root's report gets the warnings. Clear the
 * classes after a failure too. */
bool input_totals_gather(job *work, const rank_share *own, input_totals *out, cli_error *err);

#endif
