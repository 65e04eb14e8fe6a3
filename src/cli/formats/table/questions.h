/* The table of questions that `review` writes and a person fills in.
 *
 * It is the whole state of a review. It may come back from a spreadsheet or a GIS with its rows and
 * columns in another order, with more columns, rounded numbers, or another separator or encoding.
 * Rows are only ever added to it. */
#ifndef CLI_FORMATS_TABLE_QUESTIONS_H
#define CLI_FORMATS_TABLE_QUESTIONS_H

#include <stdio.h>

#include "cli/formats/dataset.h"

typedef struct question {
    size_t point;
    bool is_audit;
    bool is_skipped;
    int32_t answer;    /* BRD_UNLABELED while it waits, and if it is skipped */
    int32_t suggested; /* only written */
    size_t line;       /* only read: that of the answer, or else of the question */
} question;

typedef struct question_list {
    size_t count;
    question *items; /* in the order of asking, one for each point; to free() */
} question_list;

static inline bool question_waits(const question *item)
{
    return item->answer == BRD_UNLABELED && !item->is_skipped;
}

/* Reads the questions about `data`, and refuses those about another input. A file that is empty or
 * does not exist has none. `classes` gains each class that an answer names and it lacks. */
bool questions_read(const char *path, const dataset *data, class_list *classes, question_list *out,
                    cli_error *err);

/* Adds rows to the file as it is now, or begins it. It is replaced whole or not at all. */
bool questions_append(const char *path, const dataset *data, const class_list *classes,
                      const question_list *added, cli_error *err);

/* The same two for the bytes of such a file. The second writes them and the new rows to `stream`.
 */
bool questions_parse(const void *bytes, size_t size, const dataset *data, class_list *classes,
                     question_list *out, cli_error *err);
bool questions_extend(const void *bytes, size_t size, const dataset *data,
                      const class_list *classes, const question_list *added, FILE *stream,
                      cli_error *err);

#endif
