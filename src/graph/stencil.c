#include "graph/stencil.h"

#include "base/memory.h"
#include "base/status.h"

#include <math.h>

/* The squared distances that one offset along an axis has, over all places. Both ends rise with
 * the offset, and a rounded sum rises with its terms. */
typedef struct range {
    double least;
    double most;
} range;

/* At least the largest offset that is in reach anywhere on an axis. */
static size_t reach_bound(size_t count, double spacing, double radius)
{
    return (size_t)brdi_min((double)(count - 1), radius / spacing + 2);
}

bool brdi_stencil_suits(const brd_cloud *cloud, double radius)
{
    const brdi_grid *grid = &cloud->grid;
    if (!cloud->is_grid || cloud->n == 0) {
        return false;
    }
    /* Where every cell hears every other, a tree takes a step for each and a stencil n. Where
     * squares underflow, offsets far past the radius are in reach. */
    const double diagonal = hypot((double)(grid->rows - 1) * grid->row_spacing,
                                  (double)(grid->columns - 1) * grid->column_spacing);
    return radius < diagonal && brdi_min(grid->row_spacing, grid->column_spacing) > 0x1p-500 &&
           reach_bound(grid->rows, grid->row_spacing, radius) <= BRDI_MOST_REACH &&
           reach_bound(grid->columns, grid->column_spacing, radius) <= BRDI_MOST_REACH;
}

/* Fills in a range for each offset that is in reach anywhere, and returns the largest. */
static size_t measure_axis(size_t count, double spacing, double radius2, size_t bound,
                           range *ranges)
{
    for (size_t offset = 0; offset <= bound; offset++) {
        range seen = {INFINITY, 0};
        for (size_t from = 0; from + offset < count; from++) {
            const double distance2 = brdi_axis_distance2((int32_t)from, (int32_t)offset, spacing);
            seen = (range){brdi_min(seen.least, distance2), brdi_max(seen.most, distance2)};
        }
        if (seen.least > radius2) {
            return offset - 1;
        }
        ranges[offset] = seen;
    }
    return bound;
}

/* Writes an offset and its mirror images, and returns their number. */
static size_t mirror(size_t rows, size_t columns, brdi_offset images[4])
{
    size_t count = 0;
    for (int32_t down = rows > 0 ? -1 : 1; down <= 1; down += 2) {
        for (int32_t across = columns > 0 ? -1 : 1; across <= 1; across += 2) {
            images[count++] = (brdi_offset){down * (int32_t)rows, across * (int32_t)columns};
        }
    }
    return count;
}

static void add_offset(brdi_stencil *stencil, size_t rows, size_t columns)
{
    BRDI_ASSERT(stencil->widths[rows] == columns);
    BRDI_ASSERT(rows == 0 || stencil->widths[rows - 1] > columns);
    stencil->widths[rows]++;
    brdi_offset images[4];
    const size_t count = rows + columns > 0 ? mirror(rows, columns, images) : 0;
    for (size_t index = 0; index < count; index++, stencil->offset_count++) {
        if (stencil->offset_count < BRDI_MOST_PAIRED) {
            stencil->offsets[stencil->offset_count] = images[index];
        }
    }
}

static brd_status sort_offsets(brdi_stencil *stencil, const brd_context *context, const range *down,
                               const range *across)
{
    brd_status status = BRD_OK;
    size_t capacity = 0;
    for (size_t row = 0; row <= stencil->row_reach; row++) {
        for (size_t column = 0; column <= stencil->column_reach; column++) {
            if (across[column].most + down[row].most <= stencil->radius2) {
                add_offset(stencil, row, column);
            } else if (across[column].least + down[row].least <= stencil->radius2) {
                stencil->ties = brdi_grow(context, stencil->ties, &capacity, stencil->tie_count + 4,
                                          sizeof *stencil->ties, &status);
                BRDI_TRY(status);
                stencil->tie_count += mirror(row, column, stencil->ties + stencil->tie_count);
            }
        }
    }
    stencil->offset_count += stencil->tie_count;
    return BRD_OK;
}

brd_status brdi_stencil_find(brdi_stencil *stencil, const brd_context *context)
{
    const brdi_grid grid = stencil->grid;
    const double radius2 = stencil->radius2;
    const size_t rows = reach_bound(grid.rows, grid.row_spacing, sqrt(radius2));
    const size_t columns = reach_bound(grid.columns, grid.column_spacing, sqrt(radius2));
    brd_status status = BRD_OK;
    stencil->widths = brdi_alloc_zeroed(context, rows + 2, sizeof *stencil->widths, &status);
    range *down = brdi_alloc(context, rows + columns + 2, sizeof *down, &status);
    if (down != NULL) {
        range *across = down + rows + 1;
        stencil->row_reach = measure_axis(grid.rows, grid.row_spacing, radius2, rows, down);
        stencil->column_reach =
            measure_axis(grid.columns, grid.column_spacing, radius2, columns, across);
        status = sort_offsets(stencil, context, down, across);
    }
    brdi_free(down);
    return status;
}

BRDI_INLINE size_t gather_at(const brdi_stencil *stencil, size_t row, size_t column,
                             uint32_t *neighbors)
{
    const size_t columns = stencil->grid.columns;
    const size_t last_row = brdi_min_size(row + stencil->row_reach, stencil->grid.rows - 1);
    size_t count = 0;
    for (size_t other = row - brdi_min_size(row, stencil->row_reach); other <= last_row; other++) {
        const size_t width = stencil->widths[other > row ? other - row : row - other];
        const size_t end = brdi_min_size(column + width, columns);
        const size_t begin = width > 0 ? column - brdi_min_size(column, width - 1) : end;
        const size_t run = end - begin - (other == row);
        for (size_t index = 0; neighbors != NULL && index < run; index++) {
            const size_t at = begin + index;
            neighbors[count + index] =
                (uint32_t)(other * columns + at + (other == row && at >= column));
        }
        count += run;
    }
    for (size_t index = 0; index < stencil->tie_count; index++) {
        const brdi_offset tie = stencil->ties[index];
        const size_t other = row + (size_t)tie.rows; /* these wrap round past the first */
        const size_t at = column + (size_t)tie.columns;
        const bool taken = (other < stencil->grid.rows) & (at < columns) &
                           brdi_stencil_takes(stencil, (int32_t)row, (int32_t)column, tie);
        if (neighbors != NULL && taken) {
            neighbors[count] = (uint32_t)(other * columns + at);
        }
        count += taken;
    }
    return count;
}

size_t brdi_stencil_gather(const brdi_stencil *stencil, size_t cell, uint32_t *neighbors)
{
    const uint32_t columns = (uint32_t)stencil->grid.columns;
    BRDI_ASSERT(cell < stencil->grid.rows * columns);
    return gather_at(stencil, (uint32_t)cell / columns, (uint32_t)cell % columns, neighbors);
}

/* How many places of an axis, from `at` on, surely give the same degrees. */
static size_t alike(const brdi_stencil *stencil, size_t at, size_t count, size_t reach)
{
    return stencil->tie_count == 0 && at == reach && count > 2 * reach ? count - 2 * reach : 1;
}

void brdi_stencil_count_degrees(const brdi_stencil *stencil, size_t *counts)
{
    const brdi_grid grid = stencil->grid;
    for (size_t row = 0, rows = 0; row < grid.rows; row += rows) {
        rows = alike(stencil, row, grid.rows, stencil->row_reach);
        for (size_t column = 0, columns = 0; column < grid.columns; column += columns) {
            columns = alike(stencil, column, grid.columns, stencil->column_reach);
            counts[gather_at(stencil, row, column, NULL)] += rows * columns;
        }
    }
}
