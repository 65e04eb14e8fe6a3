/* Runs the method that the options choose on one window: the adaptive denoiser or a vote over a
 * neighbourhood, and then --min-size. */
#ifndef CLI_COMMANDS_DENOISE_METHOD_H
#define CLI_COMMANDS_DENOISE_METHOD_H

#include "cli/commands/map/map.h"
#include "cli/formats/table/links.h"

typedef struct method {
    whole_map *map;
    window_halo halo;
    bool has_radius;  /* if not, a vote with --degree finds one for each window */
    double radius;    /* in the terms of a window's cloud */
    links neighbours; /* those of --links, among the window's points */
} method;

/* Settles what all windows share: the model or the radius, and the halo. */
bool method_settle(whole_map *map, method *out, cli_error *err);

/* Fills the window's results, and `figures` but for the counts of labels. */
bool method_run(const method *self, map_window *window, denoise_figures *figures, cli_error *err);

/* Only --min-size, on results that a review has filled. A single grid is left to map_write(). */
bool method_sieve(whole_map *map, map_window *window, cli_error *err);

/* Adds the figures of a window or a group to `sums`, in which `weight` points have been fitted. */
void method_add_figures(const denoise_figures *part, uint64_t points, denoise_figures *sums,
                        uint64_t *weight);

/* The degrees of a grid's cells, which do not add up over windows. */
bool method_measure_grid(const method *self, denoise_figures *figures, cli_error *err);

#endif
