/* A copy of a raster that is small enough to plot: one cell in so many, each way. */
#ifndef CLI_PLOT_THINNED_H
#define CLI_PLOT_THINNED_H

#include "cli/formats/contents.h"

typedef struct thinned_map {
    dataset data;   /* for a figure, with the labels as they were; it has no source or classes */
    int32_t *after; /* data.n */
    size_t step;    /* for the figure's `thinning` */
} thinned_map;

/* Takes about 10 MB at most. `name` outlives the map. Free after a failure too. */
bool thinned_map_create(char *name, const grid_shape *cells, thinned_map *out, cli_error *err);

/* Takes `count` whole rows, each once and in any order. A cell that has no label before or after is
 * left out; there is nothing to plot while data.n is 0. */
void thinned_map_add(thinned_map *map, size_t first_row, size_t count, const int32_t *before,
                     const int32_t *after);

void thinned_map_free(thinned_map *map);

#endif
