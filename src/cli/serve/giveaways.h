/* What would give a point's class away in a blind audit, though the file does not call it a label:
 * a column of class names beside their codes, or points that are painted by class. Both are judged
 * from a sample. */
#ifndef CLI_SERVE_GIVEAWAYS_H
#define CLI_SERVE_GIVEAWAYS_H

#include <jansson.h>

#include "cli/formats/contents.h"

/* An object, to be released, that has a member for each column whose values repeat and never go
 * with two classes. NULL after a failure. */
json_t *giveaway_columns(const dataset *data, cli_error *err);

/* Whether each class has one colour. */
bool colors_are_giveaways(const dataset *data, const uint32_t *colors);

#endif
