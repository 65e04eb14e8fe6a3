/* One step of building the tree: cutting a run of points into slices along one axis.
 *
 * A counting sort on the quantised coordinate orders the rows, and the cuts fall on multiples of
 * 64. Rows of one bin stay unsorted, so neighbouring slices overlap by up to a bin. Where a crowded
 * bin straddles a cut, exact selection takes over. A large step does not sort the bins within a
 * slice either, so that it writes to few places at once. */
#ifndef BRDI_SPLIT_H
#define BRDI_SPLIT_H

#include "cloud/cloud.h"

enum { BRDI_MAX_SLICES = 512, BRDI_BINS_PER_SLICE = 32 };
enum { BRDI_MAX_BINS = BRDI_MAX_SLICES * BRDI_BINS_PER_SLICE };

/* Row-major coordinates, each row with the caller's index. */
typedef struct brdi_rows {
    double *coords;
    uint32_t *points;
} brdi_rows;

typedef struct brdi_split {
    const double *coords;
    const uint32_t *points; /* NULL if row i is point i */
    size_t count;           /* more than one leaf's worth */
    size_t dim;
    uint16_t *row_bins;  /* scratch: [row] */
    uint16_t *bucket_of; /* scratch: [BRDI_MAX_BINS] */
    /* Set by brdi_split_plan(): */
    size_t slices;
    size_t axis;
    size_t bins;
    double low;
    double bins_per_unit;
    /* Set by brdi_split_rank(): rows are sorted by bucket, which is one bin or a run of them. */
    size_t buckets;
} brdi_split;

/* Chooses the axis and the slices that lead towards cubic leaves. `box` is scratch for 2 dim. The
 * rows need not be finite yet. */
void brdi_split_plan(brdi_split *split, double *box);

/* The sort, in steps so that threads can share it: each counts a part of the rows into a zeroed
 * histogram of its own, one ranks them all, and each moves its part. The result is the same for any
 * parts. */
void brdi_split_count(const brdi_split *split, size_t begin, size_t end, uint32_t *histogram);
void brdi_split_rank(brdi_split *split, uint32_t *histograms, size_t parts);
void brdi_split_move(const brdi_split *split, size_t begin, size_t end, uint32_t *histogram,
                     brdi_rows to);

/* Sharpens the cuts in crowded bins. `bucket_ends` is the last part's histogram after its move. */
void brdi_split_sharpen(const brdi_split *split, const uint32_t *bucket_ends, brdi_rows rows);

/* The leaves that come before a slice; `slice` may be the slice count. */
size_t brdi_split_first_leaf(const brdi_split *split, size_t slice);

#endif
