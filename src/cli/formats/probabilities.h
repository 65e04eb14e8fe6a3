/* Matches the columns of a classifier's probabilities to the classes of a file. */
#ifndef CLI_FORMATS_PROBABILITIES_H
#define CLI_FORMATS_PROBABILITIES_H

#include "cli/formats/format.h"

/* Call it once the file's classes are settled. It fills `probability_classes`, and lists those that
 * no label has. If the file has no labels, each point gets its most probable class. */
bool probabilities_match_classes(dataset *data, const char *prefix, cli_error *err);

/* How many points have a label whose class has no column, and one of those classes. */
size_t probabilities_count_unmatched(const dataset *data, int32_t *example);

#endif
