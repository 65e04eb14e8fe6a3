/* The work as JSON; page/types.js lists the members. While the work is blind, nothing here tells a
 * class of the map. Each result is to be released, and is NULL after a failure. */
#ifndef CLI_SERVE_DESCRIBE_H
#define CLI_SERVE_DESCRIBE_H

#include "cli/serve/desk.h"

/* As the page calls them. */
extern const char *const KIND_NAMES[QUESTION_KINDS];

json_t *describe_scene(const desk *work, cli_error *err);
json_t *describe_state(desk *work, cli_error *err);

/* JSON's null for a row that is no place, and for NO_ROW. */
json_t *describe_place(desk *work, uint64_t row, cli_error *err);

/* JSON's null for a map that is too large to follow. */
json_t *describe_changes(desk *work, cli_error *err);

#endif
