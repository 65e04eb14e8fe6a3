/* The groups of a file, such as its samples or wells: the different values of one column. */
#ifndef CLI_FORMATS_GROUPS_H
#define CLI_FORMATS_GROUPS_H

#include <stdint.h>

#include "cli/util/error.h"
#include "cli/util/string_view.h"

/* Zeroed, it is empty. */
typedef struct group_list {
    size_t count;
    char **names; /* in order of appearance; "" is the group of the points without a value */
    size_t capacity;
    uint32_t last; /* the group last found, since rows mostly come group by group */
    void *tree;    /* of tsearch(), by name */
} group_list;

/* The place of the group `name`, which is added if it is new. */
bool group_find_or_add(group_list *groups, string_view name, uint32_t *group, cli_error *err);

void group_list_clear(group_list *groups);

#endif
