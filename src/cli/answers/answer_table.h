/* The table of answers on disk: a text table, or a GeoPackage's layer.
 *
 * It is the whole state of a session, and has one writer at a time. */
#ifndef CLI_ANSWERS_ANSWER_TABLE_H
#define CLI_ANSWERS_ANSWER_TABLE_H

#include "cli/answers/kept_file.h"
#include "cli/formats/questions.h"
#include "cli/report/report.h"

typedef struct answer_table {
    char *path; /* NULL while the answers stay in memory */
    const map_places *places;
    const char *code_page;
    bool audit_only;
    bool lacks_kinds;      /* it has rows, and no column that tells an audit's */
    const char *line_word; /* what a message calls one of its rows */
    file_lock lock;
} answer_table;

/* Locks and reads the table that the options name, if any. One that does not exist has no
 * questions. `classes` gains those that answers mark as new. Close it after a failure too. */
bool answer_table_open(const options *settings, const map_places *places, run_report *report,
                       class_list *classes, answer_table *out, question_list *questions,
                       cli_error *err);

/* Does sheet_put_questions() to the file as it is now, since somebody may have saved it meanwhile.
 * The change is on disk whole, or not at all. */
bool answer_table_put(const answer_table *self, const class_list *classes,
                      const question_list *changed, bool drops, cli_error *err);

void answer_table_close(answer_table *self);

#endif
