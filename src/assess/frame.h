/* The sampling frame: all that one pass over a map must keep for a sample to be drawn from it.
 *
 * Each cell falls in a bin, by its class and its level of confidence, and has a random key that
 * depends on its number alone. A bin counts its cells and keeps those with the least keys. The
 * least keys of any union of bins are a simple random sample of it, so strata can be chosen
 * afterwards, and a sample can grow. */
#ifndef BRDI_FRAME_H
#define BRDI_FRAME_H

#include "base/classes.h"
#include "base/context.h"

enum { BRDI_CONFIDENCE_LEVELS = 6 };

typedef struct brdi_keyed_cell {
    uint64_t key;
    uint64_t cell;
    double area;
} brdi_keyed_cell;

typedef struct brdi_frame_bin {
    uint64_t cells;
    double area;
    brdi_keyed_cell *kept; /* a heap with the greatest key on top; rising, once sorted */
    size_t kept_count;
    size_t kept_capacity;
    size_t drawn; /* how many of the kept cells are in the sample */
} brdi_frame_bin;

typedef struct brdi_sampling_frame {
    size_t capacity;                   /* the most cells that a bin keeps */
    uint64_t key_offsets[2];           /* of the streams that give a key's top byte, and the rest */
    brdi_classes classes;              /* here the codes count in order of appearance */
    brdi_code rising[BRD_MAX_CLASSES]; /* the codes, by rising label */
    brdi_frame_bin bins[BRDI_MAX_CODES][BRDI_CONFIDENCE_LEVELS];
} brdi_sampling_frame;

/* A run of cells, as brd_assessment_add_cells() takes it. */
typedef struct brdi_cell_run {
    uint64_t first;
    const int32_t *labels;
    const double *confidence;
    const double *areas;
    size_t count;
} brdi_cell_run;

/* Adds all of the run, or nothing. */
brd_status brdi_frame_add(const brd_context *context, brdi_sampling_frame *frame,
                          const brdi_cell_run *run);

/* Sorts the cells that each bin has kept. None may be added afterwards. */
void brdi_frame_sort(brdi_sampling_frame *frame);

void brdi_frame_release(brdi_sampling_frame *frame);

/* The share of wrong labels to expect at a level. Level 0 is the surest. */
double brdi_level_error_rate(size_t level);

/* The bins in their sorted order: by rising label, and within a class by level. */
static inline brdi_frame_bin *brdi_frame_bin_at(brdi_sampling_frame *frame, size_t bin)
{
    return &frame->bins[frame->rising[bin / BRDI_CONFIDENCE_LEVELS]][bin % BRDI_CONFIDENCE_LEVELS];
}

#endif
