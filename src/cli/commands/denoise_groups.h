/* Cleans each group of points apart, as if it were a file of its own: --group. */
#ifndef CLI_COMMANDS_DENOISE_GROUPS_H
#define CLI_COMMANDS_DENOISE_GROUPS_H

#include "cli/commands/denoise_method.h"
#include "cli/commands/job.h"
#include "cli/report/group_summary.h"

/* `all` is the input for all points, without a cloud. Adds each group's figures to `summary`, and
 * their sums to those of `out`, but for the counts of labels. */
bool denoise_groups(job *work, const method_input *all, method_output *out, group_summary *summary,
                    cli_error *err);

#endif
