/* Checks that were made elsewhere: a table or a layer of field plots, matched to a map by place. */
#ifndef CLI_ANSWERS_CHECKED_H
#define CLI_ANSWERS_CHECKED_H

#include "cli/formats/questions.h"
#include "cli/report/report.h"

/* Reads the plots at `path`, in any coordinate system, as answered questions of kind QUESTION_FREE
 * in the file's order. Several may share a row. Those off the map are counted in a warning. A class
 * must be one of `classes`, which gains those that the file marks as new. */
bool checked_read(const char *path, const options *settings, const map_places *places,
                  class_list *classes, run_report *report, question_list *out, cli_error *err);

#endif
