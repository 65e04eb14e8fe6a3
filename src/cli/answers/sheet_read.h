/* Reads the questions of a sheet, and accounts for every cell that a person filled: it is used, or
 * a message names its line. */
#ifndef CLI_ANSWERS_SHEET_READ_H
#define CLI_ANSWERS_SHEET_READ_H

#include "cli/answers/fields.h"

/* Why a line deserves a warning. */
typedef enum line_remark {
    LINE_WITHOUT_QUESTION,
    LINE_WITH_STRAY_CELL,
    LINE_WITH_TYPED_CLASS, /* where the program writes */
    LINE_MOVED,            /* its place is now in another row of the map */
    LINE_REMARKS
} line_remark;

enum { MOST_NAMED_LINES = 12 };

typedef struct line_set {
    size_t count;
    size_t first[MOST_NAMED_LINES];
} line_set;

void line_set_add(line_set *lines, size_t line);

/* "line 2", "lines 2, 3 and 7" */
phrase line_set_describe(const line_set *lines, const char *line_word);

/* Refuses questions about another map. Without a kind they are chosen, or with `audit_only` an
 * audit's. `classes` gains those that answers mark as new. */
bool sheet_read_questions(const question_sheet *sheet, const question_fields *fields,
                          bool audit_only, class_list *classes, question_list *out,
                          line_set remarks[LINE_REMARKS], cli_error *err);

/* QUESTION_KINDS if the row's word is none. */
question_kind sheet_row_kind(const question_fields *fields, const sheet_row *row, bool audit_only);

#endif
