/* The fields of a LAS point record by name, its extra bytes included. */
#ifndef CLI_FORMATS_LAS_FIELDS_H
#define CLI_FORMATS_LAS_FIELDS_H

#include <math.h>

#include "cli/formats/columns.h"
#include "cli/formats/las/crs.h"
#include "cli/formats/las/header.h"

/* The first columns of every file. */
enum { LAS_X, LAS_Y, LAS_Z, LAS_CLASSIFICATION };

enum { EXTRA_BYTES_ID = 4 };

/* The description of one field of extra bytes. */
enum {
    EXTRA_TYPE = 2,
    EXTRA_OPTIONS = 3,
    EXTRA_NAME = 4,
    EXTRA_NAME_SIZE = 32,
    EXTRA_NO_DATA = 40,
    EXTRA_SCALE = 112,
    EXTRA_OFFSET = 136,
    EXTRA_DESCRIPTION = 160,
    EXTRA_SIZE = 192
};
enum { HAS_NO_DATA = 1, HAS_SCALE = 8, HAS_OFFSET = 16 };

/* How the description of a confidence that was written here reads. */
#define OUR_CONFIDENCE "brdenoise: confidence, 0 to 1"

typedef struct las_field {
    size_t at;
    scalar_type type;
    uint8_t shift;
    uint8_t mask; /* 0 unless it is a few bits of a byte */
    /* Unless 0, a byte that holds the classes from 32 on, as LASzip's compatibility mode has it. */
    size_t high_at;
    double scale;
    double offset;
    double no_data; /* the stored value that stands for none, or NaN */
} las_field;

typedef struct las_fields {
    las_field *items; /* one for each column; to free() */
    size_t capacity;
    column_list *columns;
    las_crs system;
    size_t confidence;    /* the column that an earlier run wrote, or 0 */
    las_vlr extra_record; /* the last that describes extra bytes; its start is NULL if none does */
    size_t described; /* the bytes of a point that have a description; SIZE_MAX if one is wrong */
} las_fields;

/* Lists the fields of a whole file, whose variable-length records it checks on the way. */
bool las_list_fields(const las_header *header, string_view file, las_fields *fields,
                     cli_error *err);

/* Gives `if_none` where the record holds the field's mark for no data. */
static inline double las_field_value(const las_field *field, const char *record, double if_none)
{
    uint64_t bits = load_unsigned(record + field->at, field->type.size);
    bits = field->mask != 0 ? bits >> field->shift & field->mask : bits;
    bits += field->high_at != 0 ? (uint8_t)record[field->high_at] : 0;
    const double stored = scalar_from_bits(bits, field->type);
    return stored == field->no_data ? if_none : stored * field->scale + field->offset;
}

/* Whether the class `value` would be read back from the field, after its scale and offset. */
bool las_field_holds(const las_field *field, int32_t value);

/* The bits that share its byte are kept. */
void las_field_store(const las_field *field, char *record, int32_t value);

#endif
