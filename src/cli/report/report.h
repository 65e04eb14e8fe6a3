/* What a command has to tell: a summary and warnings for people, and the same facts as JSON.
 *
 * Adding to a report cannot fail; a lack of memory on the way shows in report_write_json(). */
#ifndef CLI_REPORT_REPORT_H
#define CLI_REPORT_REPORT_H

#include <jansson.h>

#include "cli/args/options.h"

typedef struct run_report run_report;

bool report_create(const char *program, const options *settings, run_report **out, cli_error *err);
void report_free(run_report *report);

/* Adds a line to the summary, unless the options ask for quiet. */
void report_line(run_report *report, const char *heading, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Adds a sentence that explains the figures: to the summary, wrapped, and to the JSON's `report`.
 */
void report_note(run_report *report, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Adds a warning, in the manner of an error's message, to both forms, unless they have it. */
void report_warning(run_report *report, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* These add a member to the JSON. The first takes over `value`; NULL text gives null. */
void report_set(run_report *report, const char *key, json_t *value);
void report_set_count(run_report *report, const char *key, uint64_t count);
void report_set_text(run_report *report, const char *key, const char *text);

/* Adds `value` to the array `key`, which is begun if need be, and takes it over. */
void report_append(run_report *report, const char *key, json_t *value);

/* A JSON string, even if `text` is not UTF-8, as a path need not be. */
json_t *report_string(const char *text);

/* The summary's stream, for a table of its own making; NULL if the options ask for quiet. */
FILE *report_stream(const run_report *report);

/* Prints, in one piece, the lines and warnings added since it was last called. */
void report_print(run_report *report, FILE *stream);

/* Forgets those lines. */
void report_drop_unprinted(run_report *report);

bool report_write_json(const run_report *report, FILE *stream, cli_error *err);

#endif
