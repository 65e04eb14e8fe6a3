/* Sorts many points into the cells of a regular grid, which takes the same two passes for
 * any number of cells.
 *
 * The grid is laid over a sample, and its outer cells take the points beyond. Cells are numbered as
 * by repeated halving, so any aligned run of them is a box. */
#ifndef BRDI_MPI_GRID_H
#define BRDI_MPI_GRID_H

#include "mpi/communicator.h"

enum {
    BRDI_MPI_GRID_MOST_CUTS = 12,    /* so that the cells stay in the cache */
    BRDI_MPI_GRID_CELL_POINTS = 1024 /* on average, at least */
};

typedef struct brdi_mpi_cell {
    uint32_t first; /* in the order */
    uint32_t count;
    uint32_t voters;
    const double *box; /* around its points */
} brdi_mpi_cell;

typedef struct brdi_mpi_grid {
    size_t cell_count; /* a power of 2 */
    brdi_mpi_cell *cells;
    double *boxes; /* holds the cells' */
} brdi_mpi_grid;

typedef struct brdi_mpi_grid_source {
    const brd_context *context;
    const double *positions; /* [point][axis] */
    const bool *silent;      /* [point], or NULL if all are voters */
    size_t axes;
} brdi_mpi_grid_source;

/* Puts `count` points, enough for two cells or more, into `order` from `first` on. They are given
 * by their indices, or by NULL for all. All may fall in one cell. Free the grid after a failure
 * too. */
brd_status brdi_mpi_grid_sort(const brdi_mpi_grid_source *source, const uint32_t *points,
                              uint32_t *order, uint32_t first, uint32_t count, brdi_mpi_grid *grid);

void brdi_mpi_grid_free(brdi_mpi_grid *grid);

#endif
