#include "cloud/split.h"

#include "base/numbers.h"
#include "base/prefetch.h"

#include <math.h>
#include <string.h>

enum {
    SAMPLE_SIZE = 32,
    CROWDED = 8, /* a bin is crowded if it holds more than this share of a slice */
    /* So many rows outgrow the second-level cache, and a write to one of thousands of bins waits
     * for memory. */
    LARGE_SPLIT = 1 << 14,
    WRITE_AHEAD = 4, /* rows; far enough to ask for a bucket's next cache line in time */
    /* The count asks for later rows a batch at a time, so that they arrive while it works. */
    ROWS_PER_BATCH = 64,
    READ_AHEAD = 512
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

void brdi_split_plan(brdi_split *split, double *box)
{
    const size_t dim = split->dim;
    const size_t leaves = brdi_words(split->count);
    size_t axis = measure(split, false, box);
    if (box[axis] == box[dim + axis]) {
        axis = measure(split, true, box);
    }
    const double low = box[axis];
    const double width = box[dim + axis] - low;
    const size_t most_slices = brdi_min_size(BRDI_MAX_SLICES, leaves);
    split->axis = axis;
    if (width == 0) {
        split->slices = most_slices;
        split->bins = 1;
        split->low = low;
        split->bins_per_unit = 0;
        return;
    }

    double *sides = box;
    for (size_t other = 0; other < dim; other++) {
        sides[other] = (box[dim + other] - box[other]) / width;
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

BRDI_INLINE size_t bin_of(const brdi_split *split, double x)
{
    const double last = (double)(split->bins - 1);
    return (size_t)(int32_t)brdi_min(brdi_max((x - split->low) * split->bins_per_unit, 0), last);
}

/* Working the bins out ahead of their use lets the loop be vectorised. */
BRDI_INLINE void find_bins(brdi_split split, size_t dim, size_t begin, size_t end)
{
    for (size_t row = begin; row < end; row++) {
        split.row_bins[row] = (uint16_t)bin_of(&split, split.coords[row * dim + split.axis]);
    }
}

BRDI_INLINE void count_rows(brdi_split split, size_t dim, size_t begin, size_t end,
                            uint32_t *histogram)
{
    for (size_t first = begin; first < end; first += ROWS_PER_BATCH) {
        const size_t last = brdi_min_size(first + ROWS_PER_BATCH, end);
        if (last + READ_AHEAD <= split.count) {
            brdi_prefetch(split.coords + (first + READ_AHEAD) * dim,
                          (last - first) * dim * sizeof(double));
        }
        find_bins(split, dim, first, last);
        for (size_t row = first; row < last; row++) {
            histogram[split.row_bins[row]]++;
        }
    }
}

void brdi_split_count(const brdi_split *split, size_t begin, size_t end, uint32_t *histogram)
{
    BRDI_WITH_DIM(split->dim, count_rows(*split, DIM, begin, end, histogram));
}

BRDI_INLINE uint32_t rows_in_bin(const uint32_t *histograms, size_t parts, size_t bin)
{
    uint32_t count = 0;
    for (size_t part = 0; part < parts; part++) {
        count += histograms[part * BRDI_MAX_BINS + bin];
    }
    return count;
}

/* Clusters fill few bins, and are much narrower than the plan took them to be. */
BRDI_INLINE void limit_slices(brdi_split *split, const uint32_t *histograms, size_t parts)
{
    uint64_t collisions = 0;
    for (size_t bin = 0; bin < split->bins; bin++) {
        const uint64_t count = rows_in_bin(histograms, parts, bin);
        collisions += count * count;
    }
    if (split->bins > 1 && collisions > 0) {
        const size_t bins_filled = (size_t)((uint64_t)split->count * split->count / collisions);
        split->slices = brdi_max_size(2, brdi_min_size(split->slices, bins_filled / CROWDED));
    }
}

/* Makes a bucket of each bin with a cut inside, and of all the bins between two such. The
 * histograms become those of the buckets. */
static void join_bins(brdi_split *split, uint32_t *histograms, size_t parts)
{
    size_t slice = 1;
    size_t cut = brdi_split_first_leaf(split, slice) * BRDI_LEAF;
    size_t rank = 0;
    bool follows_cut = true;
    split->buckets = 0;
    for (size_t bin = 0; bin < split->bins; bin++) {
        rank += rows_in_bin(histograms, parts, bin);
        const bool starts_bucket = follows_cut || rank > cut;
        follows_cut = rank > cut;
        while (rank > cut) {
            cut = brdi_split_first_leaf(split, ++slice) * BRDI_LEAF;
        }
        split->buckets += starts_bucket;
        const size_t bucket = split->buckets - 1;
        split->bucket_of[bin] = (uint16_t)bucket;
        for (size_t part = 0; part < parts; part++) {
            uint32_t *counts = histograms + part * BRDI_MAX_BINS;
            counts[bucket] = counts[bin] + (starts_bucket ? 0 : counts[bucket]);
        }
    }
}

BRDI_INLINE void rank_parts(brdi_split *split, uint32_t *histograms, size_t parts)
{
    limit_slices(split, histograms, parts);
    split->buckets = split->bins;
    if (split->count >= LARGE_SPLIT) {
        join_bins(split, histograms, parts);
    }
    uint32_t rank = 0;
    for (size_t bucket = 0; bucket < split->buckets; bucket++) {
        for (size_t part = 0; part < parts; part++) {
            uint32_t *cell = &histograms[part * BRDI_MAX_BINS + bucket];
            const uint32_t count = *cell;
            *cell = rank;
            rank += count;
        }
    }
}

void brdi_split_rank(brdi_split *split, uint32_t *histograms, size_t parts)
{
    if (parts == 1) {
        rank_parts(split, histograms, 1); /* as for all but the root; its loops vectorise */
    } else {
        rank_parts(split, histograms, parts);
    }
}

BRDI_INLINE void move_rows(brdi_split split, size_t dim, bool joined, size_t begin, size_t end,
                           uint32_t *histogram, brdi_rows to)
{
    for (size_t row = begin; row < end; row++) {
        const size_t bin = split.row_bins[row];
        const size_t rank = histogram[joined ? split.bucket_of[bin] : bin]++;
        if (joined) {
            const size_t ahead = brdi_min_size(rank + WRITE_AHEAD, split.count);
            __builtin_prefetch(to.coords + ahead * dim, 1);
            __builtin_prefetch(to.points + ahead, 1);
        }
        memcpy(to.coords + rank * dim, split.coords + row * dim, dim * sizeof(double));
        to.points[rank] = split.points != NULL ? split.points[row] : (uint32_t)row;
    }
}

void brdi_split_move(const brdi_split *split, size_t begin, size_t end, uint32_t *histogram,
                     brdi_rows to)
{
    if (split->buckets < split->bins) {
        BRDI_WITH_DIM(split->dim, move_rows(*split, DIM, true, begin, end, histogram, to));
    } else {
        BRDI_WITH_DIM(split->dim, move_rows(*split, DIM, false, begin, end, histogram, to));
    }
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

void brdi_split_sharpen(const brdi_split *split, const uint32_t *bucket_ends, brdi_rows rows)
{
    const size_t crowd = split->count / split->slices / CROWDED;
    size_t last_cut = 0;
    for (size_t slice = 1; slice < split->slices && split->bins > 1; slice++) {
        const size_t cut = brdi_split_first_leaf(split, slice) * BRDI_LEAF;
        const size_t bin = bin_of(split, rows.coords[cut * split->dim + split->axis]);
        const size_t bucket = split->buckets < split->bins ? split->bucket_of[bin] : bin;
        const size_t begin = brdi_max_size(last_cut, bucket > 0 ? bucket_ends[bucket - 1] : 0);
        if (bucket_ends[bucket] - begin > crowd) {
            select_rows(split, rows, begin, cut, bucket_ends[bucket]);
            last_cut = cut;
        }
    }
}

size_t brdi_split_first_leaf(const brdi_split *split, size_t slice)
{
    return (size_t)((uint64_t)brdi_words(split->count) * slice / split->slices);
}
