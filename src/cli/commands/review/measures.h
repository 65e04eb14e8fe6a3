/* Windows of a map as the reviewer needs them, denoised and measured, and a cache of those. */
#ifndef CLI_COMMANDS_REVIEW_MEASURES_H
#define CLI_COMMANDS_REVIEW_MEASURES_H

#include "cli/commands/map/map.h"

/* The map's model has been fitted, and the window has its halo. */

bool measure_window(const whole_map *map, const map_window *window, brd_review_window **out,
                    cli_error *err);

typedef struct measured_window {
    map_window window;
    brd_review_window *measures; /* NULL in a free place of the cache */
    uint64_t last_use;
} measured_window;

enum { MOST_CACHED_WINDOWS = 64 };

/* Zeroed but for the map, it is empty. */
typedef struct window_cache {
    whole_map *map;
    measured_window items[MOST_CACHED_WINDOWS];
    uint64_t uses;
} window_cache;

/* The window of a row, which lasts until the next call. NULL after a failure. A row that is
 * wanted alone gets a small window round it, which also holds all that the page shows close up. */
const measured_window *window_cache_get(window_cache *self, uint64_t row, bool is_alone,
                                        cli_error *err);

/* NULL unless the map is one window, and that is in the cache. */
const brd_review_window *window_cache_whole_map(const window_cache *self);

void window_cache_clear(window_cache *self);

#endif
