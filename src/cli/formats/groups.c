#include "cli/formats/groups.h"

#include <search.h>
#include <stdlib.h>

#include "cli/util/array.h"

typedef struct group_entry {
    const char *name; /* the list's */
    uint32_t place;
} group_entry;

static int compare_entries(const void *a, const void *b)
{
    return strcmp(((const group_entry *)a)->name, ((const group_entry *)b)->name);
}

/* Takes over `name` if it succeeds. */
static bool add_group(group_list *groups, char *name)
{
    group_entry *entry = malloc(sizeof *entry);
    if (entry == NULL) {
        return false;
    }
    *entry = (group_entry){name, (uint32_t)groups->count};
    if (!array_make_room(&groups->names, groups->count, &groups->capacity, sizeof name) ||
        tsearch(entry, &groups->tree, compare_entries) == NULL) {
        free(entry);
        return false;
    }
    groups->last = entry->place;
    groups->names[groups->count++] = name;
    return true;
}

bool group_find_or_add(group_list *groups, string_view name, uint32_t *group, cli_error *err)
{
    if (groups->count == 0 || !sv_is(name, groups->names[groups->last])) {
        char *copy = sv_copy(name);
        if (copy == NULL) {
            return FAIL_MEMORY(err);
        }
        group_entry *const *found =
            tfind(&(group_entry){.name = copy}, &groups->tree, compare_entries);
        if (found != NULL) {
            groups->last = (*found)->place;
            free(copy);
        } else if (!add_group(groups, copy)) {
            free(copy);
            return FAIL_MEMORY(err);
        }
    }
    *group = groups->last;
    return true;
}

void group_list_clear(group_list *groups)
{
    tdestroy(groups->tree, free);
    for (size_t i = 0; i < groups->count; i++) {
        free(groups->names[i]);
    }
    free(groups->names);
    *groups = (group_list){0};
}
