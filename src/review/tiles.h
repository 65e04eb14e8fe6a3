/* The answers as examples for the process, and the parts of the cloud that each get a fit.
 *
 * A fit costs the cube of its examples. So with many answers the k-d tree is cut into tiles, and
 * each is fitted to the answers in and around it. With few, the whole cloud is one tile. */
#ifndef BRDI_REVIEW_TILES_H
#define BRDI_REVIEW_TILES_H

#include "review/process.h"
#include "review/reviewer.h"

enum { BRDI_MOST_EXAMPLES = 512 };

typedef struct brdi_tiling {
    const brd_reviewer *reviewer;
    brdi_classes new_classes; /* those that no reading has */
    size_t example_count;
    size_t tile_count;
    void *arrays;      /* holds those below; release with brdi_free() */
    uint32_t *slots;   /* [example], in rising order */
    uint32_t *nodes;   /* [tile], in the order of their slots */
    double *distances; /* scratch, three for each example */
} brdi_tiling;

/* For a cloud that is not empty. The audit's answers are left out unless `with_audit`. */
brd_status brdi_tiling_create(const brd_reviewer *reviewer, bool with_audit, brdi_tiling *tiling);

/* A tile's first slot; for the tile after the last, the point count. */
size_t brdi_tile_begin(const brdi_tiling *tiling, size_t tile);

/* Fits a tile's process. Release its arrays with brdi_free(), also after a failure. */
brd_status brdi_tile_fit(const brdi_tiling *tiling, size_t tile, bool calibrate,
                         brdi_process *process);

/* The label of one of the process's classes. */
int32_t brdi_tiling_label(const brdi_tiling *tiling, size_t class_index);

/* Whether a check has an answer that is to be used. */
static inline bool brdi_is_example(const brdi_check *check, bool with_audit)
{
    return check->label != BRD_UNLABELED && (with_audit || check->kind != BRD_CHECK_AUDIT);
}

#endif
