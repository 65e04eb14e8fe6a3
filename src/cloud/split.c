#include "cloud/split.h"

#include "base/numbers.h"

#include <math.h>
#include <string.h>

enum {
    SAMPLE_SIZE = 32,
    THINNEST = 32, /* a slice is at most this many times thinner than it is wide */
    CROWDED = 8    /* a bin is crowded if it holds more than this share of a slice */
};

/* Scattered rows below `count`. An even stride would fall in step with gridded input. */
static size_t scattered_row(size_t draw, size_t count)
{
    const uint32_t golden_fraction = (uint32_t)(draw + 1) * 0x9e3779b9U;
    return (size_t)(((uint64_t)golden_fraction * count) >> 32);
}

/* Bounds a sample of the rows, or all of them, and returns the widest axis. */
static size_t measure(const brdi_split *split, bool all_rows, double *box)
{
    const size_t dim = split->dim;
    double *low = box;
    double *high = box + dim;
    memcpy(low, split->coords, dim * sizeof *low);
    memcpy(high, split->coords, dim * sizeof *high);
    for (size_t draw = 0; draw < (all_rows ? split->count : SAMPLE_SIZE); draw++) {
        const double *row =
            split->coords + (all_rows ? draw : scattered_row(draw, split->count)) * dim;
        for (size_t axis = 0; axis < dim; axis++) {
            low[axis] = brdi_min(low[axis], row[axis]);
            high[axis] = brdi_max(high[axis], row[axis]);
        }
    }
    size_t widest = 0;
    for (size_t axis = 1; axis < dim; axis++) {
        if (high[axis] - low[axis] > high[widest] - low[widest]) {
            widest = axis;
        }
    }
    return widest;
}

/* How many cubes lie along a side of length 1 when `leaves` of them fill a box whose other sides
 * are `sides`. Sides shorter than a cube are not cut. Counting up needs no root, whose last bit
 * could differ between CPUs. */
static size_t cubes_along(const double *sides, size_t dim, size_t leaves, size_t most)
{
    size_t cubes = 2;
    for (; cubes < most; cubes++) {
        double filled = 1;
        for (size_t axis = 0; axis < dim; axis++) {
            filled *= brdi_max(1, sides[axis] * ((double)cubes + 0.5));
        }
        if (filled > (double)leaves) {
            break;
        }
    }
    return cubes;
}

void brdi_split_plan(brdi_split *split, size_t most_slices, double *box)
{
    const size_t dim = split->dim;
    const size_t leaves = brdi_words(split->count);
    size_t axis = measure(split, false, box);
    if (box[axis] == box[dim + axis]) {
        axis = measure(split, true, box);
    }
    const double low = box[axis];
    const double width = box[dim + axis] - low;
    most_slices = brdi_min_size(most_slices, leaves);
    split->axis = axis;
    if (width == 0) {
        split->slices = most_slices;
        split->bins = 1;
        split->low = low;
        split->bins_per_unit = 0;
        return;
    }

    double *sides = box;
    double second_side = 0;
    for (size_t other = 0; other < dim; other++) {
        sides[other] = (box[dim + other] - box[other]) / width;
        second_side = other == axis ? second_side : brdi_max(second_side, sides[other]);
    }
    if (second_side * (double)most_slices > THINNEST) {
        most_slices = (size_t)(THINNEST / second_side);
    }
    split->slices = cubes_along(sides, dim, leaves, most_slices);
    if (2 * split->slices > leaves && leaves <= most_slices) {
        split->slices = leaves; /* nearly one leaf a slice: spare the rest another pass */
    }
    split->bins = split->slices * BRDI_BINS_PER_SLICE;
    /* The sample misses the ends of the range. What lies beyond the margin joins the end bins. */
    const double margin = width / SAMPLE_SIZE;
    split->low = low - margin;
    split->bins_per_unit = (double)split->bins / (width + 2 * margin);
}

/* The bins of up to 64 rows. Working them out ahead of their use lets the loop be vectorised. */
BRDI_INLINE void find_bins(const brdi_split *split, size_t dim, size_t first, size_t count,
                           int32_t bins[BRDI_LEAF])
{
    const double *column = split->coords + first * dim + split->axis;
    const double low = split->low;
    const double scale = split->bins_per_unit;
    const double last = (double)(split->bins - 1);
    for (size_t row = 0; row < count; row++) {
        bins[row] = (int32_t)brdi_min(brdi_max((column[row * dim] - low) * scale, 0), last);
    }
}

void brdi_split_count(const brdi_split *split, size_t begin, size_t end, uint32_t *histogram)
{
    memset(histogram, 0, split->bins * sizeof *histogram);
    for (size_t first = begin; first < end; first += BRDI_LEAF) {
        const size_t count = brdi_min_size(BRDI_LEAF, end - first);
        int32_t bins[BRDI_LEAF];
        find_bins(split, split->dim, first, count, bins);
        for (size_t row = 0; row < count; row++) {
            histogram[bins[row]]++;
        }
    }
}

void brdi_split_rank(brdi_split *split, uint32_t *histograms, size_t parts)
{
    uint32_t rank = 0;
    uint64_t collisions = 0;
    for (size_t bin = 0; bin < split->bins; bin++) {
        const uint32_t first = rank;
        for (size_t part = 0; part < parts; part++) {
            uint32_t *cell = &histograms[part * BRDI_MAX_BINS + bin];
            const uint32_t count = *cell;
            *cell = rank;
            rank += count;
        }
        collisions += (uint64_t)(rank - first) * (rank - first);
    }
    /* Clusters fill few bins, and are much narrower than the plan took them to be. */
    const size_t bins_filled = (size_t)((uint64_t)rank * rank / (collisions > 0 ? collisions : 1));
    if (split->bins > 1) {
        split->slices = brdi_max_size(2, brdi_min_size(split->slices, bins_filled / CROWDED));
    }
}

BRDI_INLINE void move_rows(const brdi_split *split, size_t dim, size_t begin, size_t end,
                           uint32_t *histogram, brdi_rows to)
{
    const double *coords = split->coords;
    const uint32_t *points = split->points;
    for (size_t first = begin; first < end; first += BRDI_LEAF) {
        const size_t count = brdi_min_size(BRDI_LEAF, end - first);
        int32_t bins[BRDI_LEAF];
        find_bins(split, dim, first, count, bins);
        for (size_t row = first; row < first + count; row++) {
            const size_t rank = histogram[bins[row - first]]++;
            memcpy(to.coords + rank * dim, coords + row * dim, dim * sizeof *coords);
            to.points[rank] = points != NULL ? points[row] : (uint32_t)row;
        }
    }
}

void brdi_split_move(const brdi_split *split, size_t begin, size_t end, uint32_t *histogram,
                     brdi_rows to)
{
    BRDI_WITH_DIM(split->dim, move_rows(split, DIM, begin, end, histogram, to));
}

static void swap_rows(brdi_rows rows, size_t dim, size_t a, size_t b)
{
    for (size_t axis = 0; axis < dim; axis++) {
        const double coordinate = rows.coords[a * dim + axis];
        rows.coords[a * dim + axis] = rows.coords[b * dim + axis];
        rows.coords[b * dim + axis] = coordinate;
    }
    const uint32_t point = rows.points[a];
    rows.points[a] = rows.points[b];
    rows.points[b] = point;
}

/* Quickselect: afterwards no row of [begin, cut) lies beyond one of [cut, end). */
static void select_rows(const brdi_split *split, brdi_rows rows, size_t begin, size_t cut,
                        size_t end)
{
    const size_t dim = split->dim;
    const double *column = rows.coords + split->axis;
    for (size_t draw = 0; begin < cut && cut < end; draw++) {
        const double pivot = column[(begin + scattered_row(draw, end - begin)) * dim];
        size_t below = begin;
        size_t above = end;
        for (size_t row = begin; row < above;) {
            if (column[row * dim] < pivot) {
                swap_rows(rows, dim, below++, row++);
            } else if (column[row * dim] > pivot) {
                swap_rows(rows, dim, row, --above);
            } else {
                row++;
            }
        }
        if (cut < below) {
            end = below;
        } else {
            begin = above;
        }
    }
}

void brdi_split_sharpen(const brdi_split *split, const uint32_t *bin_ends, brdi_rows rows)
{
    const size_t crowd = split->count / split->slices / CROWDED;
    size_t bin = 0;
    size_t sorted = 0;
    for (size_t slice = 1; slice < split->slices && split->bins > 1; slice++) {
        const size_t cut = brdi_split_first_leaf(split, slice) * BRDI_LEAF;
        while (bin_ends[bin] <= cut) {
            sorted = bin_ends[bin++];
        }
        if (bin_ends[bin] - sorted > crowd) {
            select_rows(split, rows, sorted, cut, bin_ends[bin]);
            sorted = cut;
        }
    }
}

size_t brdi_split_first_leaf(const brdi_split *split, size_t slice)
{
    return (size_t)((uint64_t)brdi_words(split->count) * slice / split->slices);
}
