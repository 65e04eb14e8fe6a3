/* Cleans each group of points apart, as if it were a file of its own: --group. */
#ifndef CLI_COMMANDS_DENOISE_GROUPS_H
#define CLI_COMMANDS_DENOISE_GROUPS_H

#include "cli/commands/denoise_method.h"
#include "cli/report/group_summary.h"

/* Does as method_run() for the one window of a file, and adds each group's figures to `summary`. */
bool denoise_groups(const method *plan, map_window *all, group_summary *summary,
                    denoise_figures *sums, cli_error *err);

#endif
