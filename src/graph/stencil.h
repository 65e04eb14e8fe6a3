/* A radius on a grid: the offsets, the same for every cell, at which its neighbours lie.
 *
 * Coordinates are rounded products, so with a spacing such as 0.1 an offset that lies on the radius
 * is within it for some cells and not for others. Such "ties" get the exact test at each cell. */
#ifndef BRDI_STENCIL_H
#define BRDI_STENCIL_H

#include "cloud/cloud.h"

/* Up to these reaches, the sum over two columns of a stencil fits a byte, and 16 bits. */
enum { BRDI_MOST_BYTE_REACH = (UINT8_MAX - 2) / 4, BRDI_MOST_REACH = (UINT16_MAX - 2) / 4 };

/* The most offsets whose votes are ever compared in pairs. Their counts fit a signed byte. */
enum { BRDI_MOST_PAIRED = 124 };

typedef struct brdi_offset {
    int32_t rows;
    int32_t columns;
} brdi_offset;

typedef struct brdi_stencil {
    brdi_grid grid;
    double radius2;
    /* No neighbour is more rows or columns away. */
    size_t row_reach;
    size_t column_reach;
    /* [row_reach + 2]: so many rows away, cells under this many columns away are always in reach.
     * Widths never rise, and the last is 0. */
    uint32_t *widths;
    brdi_offset *ties;
    size_t tie_count;
    size_t offset_count;                   /* ties included */
    brdi_offset offsets[BRDI_MOST_PAIRED]; /* the others, if there are no more than that */
    size_t median_degree;
} brdi_stencil;

/* The votes of one leaf of a grid. */
typedef struct brdi_stencil_query {
    const brdi_stencil *stencil;
    size_t leaf;
    const uint16_t *codes; /* [cell]; 0 casts no vote */
    size_t code_count;
    const uint64_t *muted; /* [leaf], or NULL */
    void *scratch;         /* 16 bits for each of brdi_stencil_scratch_cells() */
} brdi_stencil_query;

/* Whether a radius on this cloud is best kept as a stencil. */
bool brdi_stencil_suits(const brd_cloud *cloud, double radius);

/* Fills in a stencil whose grid and radius are set. Whatever this returns, free both arrays. */
brd_status brdi_stencil_find(brdi_stencil *stencil, const brd_context *context);

/* Writes a cell's neighbours, in no set order, unless `neighbors` is NULL. Returns their number. */
size_t brdi_stencil_gather(const brdi_stencil *stencil, size_t cell, uint32_t *neighbors);

/* Adds to counts[degree] the number of cells that have it. */
void brdi_stencil_count_degrees(const brdi_stencil *stencil, size_t *counts);

/* The rows that a stencil spans. */
BRDI_INLINE size_t brdi_stencil_height(const brdi_stencil *stencil)
{
    return 2 * stencil->row_reach + 1;
}

/* The cells, in whole vectors, that a leaf reaches in each of them. */
BRDI_INLINE size_t brdi_stencil_pitch(const brdi_stencil *stencil)
{
    return (BRDI_LEAF + 2 * stencil->column_reach + 31) / 32 * 32;
}

/* Room for those rows, for a row of sums for each distance, and for a leaf for each listed offset.
 * It is more than any degree. */
BRDI_INLINE size_t brdi_stencil_scratch_cells(const brdi_stencil *stencil)
{
    const size_t rows = brdi_stencil_height(stencil) + stencil->row_reach + 1;
    return rows * brdi_stencil_pitch(stencil) + (stencil->tie_count + BRDI_MOST_PAIRED) * BRDI_LEAF;
}

/* Cells from `begin` to before `end`, which may be none. */
typedef struct brdi_cells {
    size_t begin;
    size_t end;
} brdi_cells;

/* A run that holds all neighbours that the `cells` have in one of the stencil's rows. */
BRDI_INLINE brdi_cells brdi_stencil_reached(const brdi_stencil *stencil, brdi_cells cells,
                                            size_t row)
{
    const size_t columns = stencil->grid.columns;
    const int64_t n = (int64_t)(stencil->grid.rows * columns);
    const int64_t shift = ((int64_t)row - (int64_t)stencil->row_reach) * (int64_t)columns;
    const int64_t begin = (int64_t)cells.begin + shift - (int64_t)stencil->column_reach;
    const int64_t end = (int64_t)cells.end + shift + (int64_t)stencil->column_reach;
    if (end <= 0 || begin >= n) {
        return (brdi_cells){0, 0};
    }
    return (brdi_cells){(size_t)(begin > 0 ? begin : 0), (size_t)(end < n ? end : n)};
}

/* The squared distance along one axis between two of its cells, as their coordinates give it. */
BRDI_INLINE double brdi_axis_distance2(int32_t from, int32_t offset, double spacing)
{
    const double difference = (double)from * spacing - ((double)from + offset) * spacing;
    return difference * difference;
}

/* Whether a tie is in reach of a cell, if it lies in the grid. */
BRDI_INLINE bool brdi_stencil_takes(const brdi_stencil *stencil, int32_t row, int32_t column,
                                    brdi_offset tie)
{
    return brdi_axis_distance2(column, tie.columns, stencil->grid.column_spacing) +
               brdi_axis_distance2(row, tie.rows, stencil->grid.row_spacing) <=
           stencil->radius2;
}

#endif
