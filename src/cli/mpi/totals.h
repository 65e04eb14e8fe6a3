/* What all the ranks have read, taken together. */
#ifndef CLI_MPI_TOTALS_H
#define CLI_MPI_TOTALS_H

#include "cli/commands/protected_classes.h"
#include "cli/mpi/rank_share.h"
#include "cli/report/summary.h"

typedef struct overview {
    input_figures input; /* on the root alone */
    class_list classes;
    protection rules;
} overview;

/* Collective. The root's `notes` get the warnings. Clear the classes after a failure too. */
bool overview_take(const options *settings, const portion *own, report *notes, overview *out,
                   problem *why);

#endif
