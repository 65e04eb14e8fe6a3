/* Refuses a command line whose parts are each valid but make no sense together. An option that
 * would have no effect is an error, since whoever gave it expects one. */
#ifndef CLI_ARGS_CONFLICTS_H
#define CLI_ARGS_CONFLICTS_H

#include "cli/args/options.h"

bool check_conflicts(const options *settings, cli_error *err);

/* Refuses --directions where the conservative rule is exact for `dim` coordinates. */
bool check_directions(const options *settings, size_t dim, cli_error *err);

#endif
