/* Which columns hold what. A table's columns, a LAS record's fields and a PLY vertex's properties
 * are all chosen by these rules. */
#ifndef CLI_FORMATS_COLUMNS_H
#define CLI_FORMATS_COLUMNS_H

#include "brdenoise/common.h"
#include "cli/formats/read_options.h"
#include "cli/util/string_view.h"

#define NO_COLUMN SIZE_MAX

typedef struct column_list {
    size_t count;
    size_t capacity;
    char **names;
    bool unnamed; /* there is no header, and the names are "1", "2" ... */
} column_list;

/* Takes over a malloc()ed name. NULL stands for an allocation that failed. */
bool columns_add(column_list *columns, char *name, cli_error *err);

/* Drops all but the first `count`. */
void columns_truncate(column_list *columns, size_t count);

void columns_clear(column_list *columns);

/* The first column of that name, whatever its case; NO_COLUMN if there is none. */
size_t columns_named(const column_list *columns, const char *name);

/* Whether `name`, but for its case, punctuation and unit, is an item of a comma-separated list,
 * which may be NULL. */
bool name_is_listed(string_view name, const char *list);

/* Whether `name` is one that the options ask for or that is looked for by default. */
bool name_is_expected(string_view name, const read_options *options);

/* What a point may carry besides its coordinates and its label. */
enum {
    ATTRIBUTE_TRUTH,
    ATTRIBUTE_ANSWER,
    ATTRIBUTE_CHECKED,
    CLASS_ATTRIBUTE_COUNT, /* those above hold classes */
    ATTRIBUTE_GROUP = CLASS_ATTRIBUTE_COUNT,
    ATTRIBUTE_PROBABILITIES, /* the first of one for each class */
    MAX_ATTRIBUTES = ATTRIBUTE_PROBABILITIES + BRD_MAX_CLASSES
};

typedef struct column_roles {
    size_t dim;
    size_t coords[BRD_MAX_DIM];
    size_t wkt_axes; /* so many of the first coordinates share a column of well-known text */
    size_t height;   /* one of those, or NO_COLUMN */
    size_t label;    /* of labels or of values; may be NO_COLUMN */
    size_t attributes[MAX_ATTRIBUTES]; /* each may be NO_COLUMN */
    size_t attribute_count;            /* up to the last that has a column */
    size_t probability_count;
    bool from_denoised;
    bool assumed; /* by their places, for want of a header */
} column_roles;

/* Whether `column` is the truth, the answers or the checked classes. */
bool holds_true_classes(const column_roles *roles, size_t column);

bool column_has_role(const column_roles *roles, size_t column);

/* The class that a column of probabilities is for: its name after the prefix. Empty if `name` does
 * not start with `prefix`. */
string_view class_after_prefix(string_view name, const char *prefix);

bool columns_choose(const column_list *columns, const read_options *options, column_roles *roles,
                    cli_error *err);

#endif
