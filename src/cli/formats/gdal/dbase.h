/* A shapefile's table of fields. GDAL would print every number in it afresh, and so lose the digits
 * of those with an exponent. Here the old fields keep their bytes. */
#ifndef CLI_FORMATS_GDAL_DBASE_H
#define CLI_FORMATS_GDAL_DBASE_H

#include <stdint.h>
#include <stdio.h>

#include "cli/util/error.h"
#include "cli/util/string_view.h"

enum { DBASE_NAME_LENGTH = 10, DBASE_MAX_WIDTH = 254, DBASE_MAX_NEW_FIELDS = 2 };

typedef struct dbase_table {
    string_view file;
    size_t record_count; /* with those that are marked as deleted */
    size_t field_count;
    size_t header_size;
    size_t record_size;
    size_t used_size; /* of a record, by its mark and its fields */
} dbase_table;

bool dbase_parse(string_view file, dbase_table *table, cli_error *err);

typedef struct dbase_field {
    const char *name; /* it is cut to DBASE_NAME_LENGTH, and replaces a field of that name */
    bool is_text;
    uint8_t width;
    uint8_t decimals;
} dbase_field;

/* Gives the text of each new field for a record, counted from 0, or leaves it NULL. Records come in
 * order. A text that is too long is cut. */
typedef void (*dbase_values_fn)(void *user, size_t record, const char **texts);

bool dbase_write(const dbase_table *table, const dbase_field *fields, size_t count,
                 dbase_values_fn values_of, void *user, FILE *stream, cli_error *err);

#endif
