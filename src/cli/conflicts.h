/* Refuses a command line whose parts are each valid but make no sense together. An option that
 * would have no effect is an error, since whoever gave it expects one. */
#ifndef CLI_CONFLICTS_H
#define CLI_CONFLICTS_H

#include "cli/options.h"

bool check_conflicts(const options *settings, problem *why);

/* Refuses --directions for an input of `dim` coordinates, if the conservative rule is exact there.
 */
bool check_directions(const options *settings, size_t dim, problem *why);

#endif
