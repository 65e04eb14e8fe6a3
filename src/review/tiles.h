/* The answers as examples for the process, and the parts of the map that each get a fit.
 *
 * A fit costs the cube of its examples. So with many answers space is cut into tiles, and each is
 * fitted to the answers in and around it. With few, all of space is one tile. The cuts follow from
 * the answers alone, so they are the same for every window. */
#ifndef BRDI_REVIEW_TILES_H
#define BRDI_REVIEW_TILES_H

#include "review/process.h"
#include "review/reviewer.h"

/* A node of the tree of cuts, in preorder. What lies below the cut belongs to the next node. */
typedef struct brdi_cut {
    double at;
    uint32_t axis;
    uint32_t above; /* the other child, or 0 in a leaf */
    uint32_t first_tile;
} brdi_cut;

typedef struct brdi_tiling {
    const brd_reviewer *reviewer;
    brdi_classes classes; /* the process's: those of the map, the answers and a window */
    brdi_sites examples;  /* tile by tile, and in each by rising point */
    size_t tile_count;
    size_t cut_count;
    brdi_cut *cuts;     /* its block holds the rest */
    size_t *ends;       /* [tile]: of its examples */
    uint64_t *order;    /* the examples' indices in that order, and scratch */
    double *scratch;    /* three for each example */
    brdi_process *fits; /* [tile], where the reviewer keeps them; else NULL */
} brdi_tiling;

/* It borrows the reviewer's kept one if that will do. `window` may be NULL. Release the tiling also
 * after a failure. */
brd_status brdi_tiling_create(const brd_reviewer *reviewer, const brd_review_window *window,
                              brdi_tiling *tiling);
void brdi_tiling_release(brdi_tiling *tiling);

size_t brdi_tile_of(const brdi_tiling *tiling, const brdi_site *site);

/* Fits a tile's process. Release it also after a failure. */
brd_status brdi_tile_fit(const brdi_tiling *tiling, size_t tile, bool calibrate,
                         brdi_process *process);

#endif
