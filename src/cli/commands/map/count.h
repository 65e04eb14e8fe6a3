/* Counts what becomes of a map's labels as its windows go by, and finds a grid's classes. */
#ifndef CLI_COMMANDS_MAP_COUNT_H
#define CLI_COMMANDS_MAP_COUNT_H

#include "cli/commands/map/map.h"

enum { FILLER_COUNT = 3 };

typedef struct map_tally {
    whole_map *map;
    const class_list *classes; /* those that are written; NULL for the map's own, which then grow */
    uint64_t absent;
    uint64_t rim_cells;
    uint64_t rim_fillers[FILLER_COUNT];
} map_tally;

/* Starts `map->counts` afresh. */
map_tally tally_start(whole_map *map, const class_list *classes);

/* Adds a window's own points, which end with the labels `after`. */
bool tally_add(map_tally *self, const map_window *window, const int32_t *after, cli_error *err);

/* After the last window: completes `map->input`, and warns of what only the whole shows. */
void tally_finish(const map_tally *self);

#endif
