/* Gathers the rows that a reader finds into a dataset. */
#ifndef CLI_FORMATS_BUILDER_H
#define CLI_FORMATS_BUILDER_H

#include "cli/formats/format.h"
#include "cli/formats/label_parser.h"

struct builder {
    dataset *data;
    const read_options *options;
    const char *probability_prefix; /* a reader may choose it in place of the options */
    label_parser labels;
    size_t most_rows;                         /* as reserved */
    uint32_t first_spelling[BRD_MAX_CLASSES]; /* of each slot: a place in the spellings, from 1 */
    size_t non_point_capacity;
    double last_group;     /* the value of the last point's group, in a binary file */
    size_t first_unplaced; /* the first row without coordinates, counted from 0 */
};

/* Gives the source's columns their roles. It comes before any row. */
bool builder_choose_columns(builder *points, const read_options *options, cli_error *err);

/* The second half of that, for a reader that calls columns_choose() itself and amends the roles. */
bool builder_adopt_roles(builder *points, const read_options *options, cli_error *err);

/* Refuses more rows than a cloud can have points. */
bool check_row_count(uint64_t count, cli_error *err);

/* Makes room for the most points that there can be, a figure that the file's size has borne out. */
bool builder_reserve(builder *points, size_t count, cli_error *err);

/* Refuses a coordinate that the library would. */
bool builder_check_coordinate(const builder *points, size_t axis, double value, cli_error *err);

/* These set an attribute of the next point, before it is added. A class is given by its slot in
 * the label parser. */
void builder_set_class(builder *points, size_t attribute, int32_t slot);
bool builder_set_group(builder *points, string_view name, cli_error *err);
bool builder_set_probability(builder *points, size_t attribute, double value, cli_error *err);

/* Notes how the next row spells its label, so that it can be written back so. */
bool builder_note_spelling(builder *points, int32_t slot, string_view text, cli_error *err);

/* Each adds a row, with the slot that the label parser gave its label. */
bool builder_add_point(builder *points, const double *coords, int32_t label, cli_error *err);
bool builder_add_unplaced(builder *points, int32_t label, cli_error *err);

/* A row of a binary file: the values of the columns that have a role. */
typedef struct numeric_row {
    double label;
    double attributes[MAX_ATTRIBUTES];
    bool withheld;
    double coords[BRD_MAX_DIM]; /* a NaN makes it a row without coordinates */
} numeric_row;

bool builder_add_numeric(builder *points, const numeric_row *values, cli_error *err);

/* Settles the classes, and warns of what the rows as a whole show. */
bool builder_finish(builder *points, cli_error *err);

/* Warnings past MAX_WARNINGS, or past the end of memory, are dropped. */
void builder_warn(builder *points, const char *format, ...) __attribute__((format(printf, 2, 3)));

#endif
