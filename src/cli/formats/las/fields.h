/* The fields of a LAS point record by name, its extra bytes included. */
#ifndef CLI_FORMATS_LAS_FIELDS_H
#define CLI_FORMATS_LAS_FIELDS_H

#include <math.h>

#include "cli/formats/columns.h"
#include "cli/formats/las/crs.h"
#include "cli/formats/las/header.h"

/* The first columns of every file. */
enum { LAS_X, LAS_Y, LAS_Z, LAS_CLASSIFICATION };

typedef struct las_field {
    size_t at;
    scalar_type type;
    uint8_t shift;
    uint8_t mask; /* 0 unless it is a few bits of a byte */
    double scale;
    double offset;
    double no_data; /* the stored value that stands for none, or NaN */
} las_field;

typedef struct las_fields {
    las_field *items; /* one for each column; to free() */
    size_t capacity;
    column_list *columns;
    las_crs system;
} las_fields;

/* Lists the fields of a whole file, whose variable-length records it checks on the way. */
bool las_list_fields(const las_header *header, string_view file, las_fields *fields,
                     cli_error *err);

/* Gives `if_none` where the record holds the field's mark for no data. */
static inline double las_field_value(const las_field *field, const char *record, double if_none)
{
    uint64_t bits = load_unsigned(record + field->at, field->type.size);
    bits = field->mask != 0 ? bits >> field->shift & field->mask : bits;
    const double stored = scalar_from_bits(bits, field->type);
    return stored == field->no_data ? if_none : stored * field->scale + field->offset;
}

/* Whether the class `value` would be read back from the field, after its scale and offset. */
bool las_field_holds(const las_field *field, int32_t value);

/* The bits that share its byte are kept. */
void las_field_store(const las_field *field, char *record, int32_t value);

#endif
