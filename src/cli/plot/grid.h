/* Finds whether points lie on a regular grid, as pixels and tissue spots do. The grid may be
 * rectangular, turned or hexagonal, and have holes. */
#ifndef CLI_PLOT_GRID_H
#define CLI_PLOT_GRID_H

#include "cli/plot/drawing.h"

/* The shortest step between points, and the shortest in another direction. */
typedef struct grid {
    position steps[2];
} grid;

/* How far, as a share of the shortest step, rounded coordinates may put a point off its place. */
#define GRID_TOLERANCE 0.15

typedef position (*point_locator)(const void *user, size_t point);

/* Takes O(count) time. False if the points are few, or most of them are on no one grid. */
bool grid_find(size_t count, point_locator locate, const void *user, grid *out);

/* The least factor by which a point's cell must be enlarged to take in `offset`. The cell holds the
 * places that are nearer to the point than to any other of a full grid. */
double grid_cell_scale(const grid *cells, position offset);

/* Half the width and half the height of a box that holds a cell. */
position grid_cell_reach(const grid *cells);

#endif
