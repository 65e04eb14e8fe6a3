/* --min-size down a raster. A patch may reach into strips still to come, so its rows wait for them.
 */
#ifndef CLI_COMMANDS_MAP_STRIP_SIEVE_H
#define CLI_COMMANDS_MAP_STRIP_SIEVE_H

#include "cli/commands/map/map.h"

/* Zeroed, it is empty. Its window goes to window_free(). */
typedef struct strip_sieve {
    map_window held; /* the last final row, if there is one, and those that wait */
    size_t final_rows;
    size_t fresh_rows; /* that the sieve has not seen */
} strip_sieve;

/* Takes the next strip's own rows, and leaves it with those that have become final, if any.
 * Without --min-size, or unless the map is a single grid, it does nothing. */
bool strip_sieve_pass(strip_sieve *self, const whole_map *map, map_window *strip, cli_error *err);

/* After any sieve, for `count` points from `first` whose labels were `unsieved`: a frozen point
 * goes back to its label, and one that has changed has a confidence of 0. */
void settle_sieved_points(map_window *window, const int32_t *unsieved, size_t first, size_t count);

#endif
