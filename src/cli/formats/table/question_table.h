/* A table of questions, opened: where its columns are, for its reader and its writer. */
#ifndef CLI_FORMATS_TABLE_QUESTION_TABLE_H
#define CLI_FORMATS_TABLE_QUESTION_TABLE_H

#include "cli/formats/dataset.h"
#include "cli/formats/table/table.h"
#include "cli/util/wording.h"

/* The fields of a question. A new table has the coordinates between ROW and READING. */
enum {
    FIELD_QUERY,
    FIELD_ROW,
    FIELD_READING,
    FIELD_SUGGESTED,
    FIELD_KIND,
    FIELD_ANSWER,
    FIELD_FIRST_AXIS,
    MAX_FIELDS = FIELD_FIRST_AXIS + BRD_MAX_DIM
};

#define KIND_CHOSEN "chosen"
#define KIND_AUDIT "audit"

typedef struct question_table {
    const dataset *data;
    bool plain_axes; /* the input's own names would not do, so they are x, y, z or x1, x2 ... */
    input file;
    table sheet;
    column_list columns;
    size_t column_of[MAX_FIELDS]; /* may be NO_COLUMN, but not for ROW, ANSWER and the axes */
    table_walk walk;
} question_table;

/* The bytes of the file, which are none if it does not exist. Free `file` after a failure too. */
bool question_file_load(const char *path, input *file, cli_error *err);

/* Opens a copy of the bytes, with `walk` before the first row. If they are blank there are no
 * columns. Close it after a failure too. */
bool question_table_open(const void *bytes, size_t size, const dataset *data, question_table *out,
                         cli_error *err);
void question_table_close(question_table *self);

/* The name of a field's column. */
phrase question_field_name(const question_table *self, size_t field);

/* That field's cell in the walk's row. It is empty if the table or the row has none. */
string_view question_cell(const question_table *self, size_t field);

/* The number in the row's column `query`; 0 if there is none. */
uint64_t question_number(const question_table *self);

#endif
