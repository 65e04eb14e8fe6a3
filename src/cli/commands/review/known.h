/* The truth that --checked gives before any question is asked. */
#ifndef CLI_COMMANDS_REVIEW_KNOWN_H
#define CLI_COMMANDS_REVIEW_KNOWN_H

#include "cli/commands/map/map.h"
#include "cli/formats/questions.h"

/* Lists the plots of a file, or the cells of a column, by row. Free `out` after a failure too. */
bool known_gather(whole_map *map, const question_list *plots, question_list *out, cli_error *err);

/* BRD_UNLABELED if the list has none for that row. */
int32_t known_class(const question_list *known, uint64_t row);

#endif
