/* The fields of a question: their names, and their columns in a sheet. */
#ifndef CLI_ANSWERS_FIELDS_H
#define CLI_ANSWERS_FIELDS_H

#include "cli/formats/questions.h"
#include "cli/util/wording.h"

enum {
    FIELD_QUERY,
    FIELD_ROW,
    FIELD_READING,
    FIELD_SUGGESTED,
    FIELD_KIND,
    FIELD_ANSWER,
    FIELD_DRAW,
    FIELD_FIRST_AXIS,
    MAX_FIELDS = FIELD_FIRST_AXIS + BRD_MAX_DIM
};

extern const char *const QUESTION_KIND_NAMES[QUESTION_KINDS];

typedef struct question_fields {
    const map_places *places;
    bool plain_axes; /* the map's own names would not do, so they are x, y, z or x1, x2 ... */
    size_t column_of[MAX_FIELDS]; /* may be NO_COLUMN, but not for ROW, ANSWER and the axes */
} question_fields;

/* Enough for field_name(). */
question_fields fields_name(const map_places *places);

/* A sheet without columns gets them; one for nothing but an audit has none for the map's classes.
 */
bool fields_find(question_sheet *sheet, const map_places *places, bool audit_only,
                 question_fields *out, cli_error *err);

/* Adds the field's column, unless the sheet has it. */
bool fields_provide(question_fields *self, question_sheet *sheet, size_t field, cli_error *err);

phrase field_name(const question_fields *self, size_t field);

static inline const char *field_text(const question_fields *self, const sheet_row *row,
                                     size_t field)
{
    return sheet_cell(row, self->column_of[field]);
}

/* The whole number from 1 in a field; 0 if there is none. */
uint64_t field_number(const question_fields *self, const sheet_row *row, size_t field);

#endif
