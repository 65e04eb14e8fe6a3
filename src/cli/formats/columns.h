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

void columns_clear(column_list *columns);

/* The first column of that name, whatever its case; NO_COLUMN if there is none. */
size_t columns_named(const column_list *columns, const char *name);

/* Whether `name`, but for its case, punctuation and unit, is an item of a comma-separated list,
 * which may be NULL. */
bool name_is_listed(string_view name, const char *list);

/* Whether `name` is one that the options ask for or that is found unasked. */
bool name_is_expected(string_view name, const read_options *options);

typedef struct column_roles {
    size_t dim;
    size_t coords[BRD_MAX_DIM];
    size_t label; /* of labels or of values; may be NO_COLUMN */
    size_t truth; /* may be NO_COLUMN */
    bool from_denoised;
    bool assumed; /* by their places, for want of a header */
} column_roles;

bool columns_choose(const column_list *columns, const read_options *options, column_roles *roles,
                    cli_error *err);

#endif
