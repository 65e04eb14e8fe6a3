/* Questions in a text table, which may come back from a spreadsheet or a GIS sorted, or with
 * another separator or encoding.
 *
 * Unlike a table of data it has no titles and no comments: every line but the header is a row,
 * wherever it stands. Writing keeps the bytes of each cell that has not changed. */
#ifndef CLI_FORMATS_TABLE_QUESTION_TEXT_H
#define CLI_FORMATS_TABLE_QUESTION_TEXT_H

#include <stdio.h>

#include "cli/formats/questions.h"
#include "cli/io/encoding.h"

typedef struct question_text {
    question_sheet sheet;
    input text; /* in UTF-8 */
    encoding encoding;
    char separator;
    cursor header;
    size_t header_width;
    bool has_row_names; /* R leaves their column out of the header */
} question_text;

/* Takes over `file`, which is read to its end and may be blank. `code_page`, or NULL, is for text
 * that is not Unicode. A new table follows the map's separator. Clear it after a failure too. */
bool question_text_read(input file, const char *code_page, const map_places *places,
                        question_text *out, cli_error *err);

/* Writes the table with the changes to its sheet. */
bool question_text_write(const question_text *self, FILE *stream, cli_error *err);

void question_text_clear(question_text *self);

#endif
