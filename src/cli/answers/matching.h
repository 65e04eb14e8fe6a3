/* Finds the place of a map that a row of questions is about. */
#ifndef CLI_ANSWERS_MATCHING_H
#define CLI_ANSWERS_MATCHING_H

#include "cli/answers/fields.h"

/* Whether each of the row's coordinates is a number. */
bool row_has_coordinates(const question_fields *fields, const sheet_row *row);

/* The coordinates decide. They may be rounded while the row's number names the place nearest to
 * them, and must be exact to name another. A row with neither number nor kind was added by a
 * person, and is about the place that it lies on. */
bool row_find_place(const question_fields *fields, const sheet_row *row, uint64_t *found,
                    map_place *there, cli_error *err);

#endif
