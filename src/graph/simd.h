/* The inner loops of graphs, compiled once for each instruction set and chosen at run time.
 *
 * simd_loops.h writes them once, on top of a few vector primitives that each simd_*.c gives.
 * Every level returns exactly the same results. */
#ifndef BRDI_SIMD_H
#define BRDI_SIMD_H

#include "graph/adjacency.h"
#include "graph/filter.h"
#include "graph/stencil.h"

/* One point of a filter's leaf, and a row for each leaf that it may reach, its own among them. */
typedef struct brdi_nearest_query {
    size_t lane;
    size_t row_count;
    const uint32_t *targets; /* [row] */
    int8_t *levels;          /* scratch: [row][64] */
    /* The result: the point itself and its k nearest others, and the level of the k-th. */
    uint64_t *masks; /* [row] */
    int level;
} brdi_nearest_query;

/* In place of a level, where there is no result. */
enum { BRDI_OUT_OF_REACH = -1, BRDI_TOO_MANY_UNSURE = -2 };

/* What the queries of one leaf share. */
typedef struct brdi_nearest_space {
    size_t k;
    int16_t *others;  /* [target][axis][64], from load_target() */
    uint32_t *leaves; /* [target] */
    /* Scratch for the points whose levels are too close to the k-th to tell. The arrays have
     * BRDI_UNSURE_SPARE more places than `most_unsure`. */
    size_t most_unsure;
    int64_t *unsure_distances;
    int64_t *unsure_points;
    uint32_t *unsure_places; /* 64 row + lane */
} brdi_nearest_space;

enum { BRDI_UNSURE_BLOCK = 8, BRDI_UNSURE_SPARE = BRDI_LEAF + BRDI_UNSURE_BLOCK };

enum { BRDI_ORTHANT_DIM = 3, BRDI_MOST_ORTHANTS = 1 << BRDI_ORTHANT_DIM };

/* One point of a cloud of up to BRDI_ORTHANT_DIM dimensions, and some sets of slots. The word of
 * set s for leaf l is planes[l * stride + codes[s]]. */
typedef struct brdi_orthant_query {
    const brd_cloud *cloud;
    const brdi_adjacency *adjacency;
    size_t slot;
    const uint64_t *planes;
    size_t stride;
    const uint16_t *codes;
    size_t code_count;
} brdi_orthant_query;

/* A point's neighbours in one set. Orthants are closed, and bit a of their number is set if they
 * lie below the point on axis a. */
typedef struct brdi_orthant_counts {
    uint32_t within[BRDI_MOST_ORTHANTS];
    uint32_t at_centre; /* these are in no orthant */
} brdi_orthant_counts;

/* The links of the leaf that is being written, and their masks. Both arrays have room for more. */
typedef struct brdi_draft {
    brdi_link *links;
    size_t link_count;
    uint64_t *masks;
    size_t mask_count;
    uint32_t *degrees; /* [lane] */
} brdi_draft;

typedef struct brdi_simd {
    /* Fills `own` and `own_twice`. */
    void (*load_leaf)(const brdi_filter *filter);

    /* Links the filter's points to their neighbours in up to BRDI_TARGETS_AT_ONCE leaves. */
    void (*link_leaves)(const brdi_filter *filter, const uint32_t *targets, size_t count,
                        brdi_draft *draft);

    /* Adds the link to `target` that has the same edges as its `link` to this leaf, whose masks are
     * `masks`. `unpacked` is scratch: 64 zeros, before and after. */
    void (*reverse_link)(const brdi_link *link, const uint64_t *masks, size_t target,
                         uint64_t *unpacked, brdi_draft *draft);

    /* Returns those of `lanes` that may reach `target`. If there are any, it writes the target's
     * coordinates, in the filter's 16 bits, to `other`. */
    uint64_t (*load_target)(const brdi_filter *filter, size_t target, uint64_t lanes,
                            int16_t *other);

    /* Answers some queries, side by side so that none waits for its own results. Only the levels,
     * and which queries get no result, may differ between instruction sets. */
    void (*select_nearest)(const brdi_filter *filter, const brdi_nearest_space *space,
                           brdi_nearest_query *queries, size_t count);

    /* Adds a link to `target` with the masks of `lanes`, which it moves out of 64 `unpacked` ones,
     * leaving zeros. */
    void (*link_masks)(uint64_t *unpacked, uint64_t lanes, size_t target, brdi_draft *draft);

    /* Which of the first `count` of 64 boxes, in columns [low, high][axis][64], come within
     * sqrt(limit2) of `box`. Bits from `count` up are clear. */
    uint64_t (*near_boxes)(const double *columns, size_t count, const double *box, size_t dim,
                           double limit2);

    /* Writes the 64 squared distances from `row` to a leaf, and returns those up to `limit2`. */
    uint64_t (*near_points)(const double *columns, const double *row, size_t dim, double limit2,
                            double *distances2);

    /* Counts for each of the 64 points `spanned` and its linked neighbours within a set of slots,
     * whose word for leaf l is plane[l * stride], and takes as much from its place in `rest`. */
    void (*count_leaf)(const brdi_adjacency *adjacency, const uint64_t *plane, size_t stride,
                       uint32_t spanned, uint32_t *counts, uint32_t *rest);

    /* Adds to `counts` one lane's linked neighbours in each of the `stride` interleaved sets. */
    void (*count_point)(const brdi_adjacency *adjacency, size_t lane, const uint64_t *planes,
                        size_t stride, uint32_t *counts);

    /* Asks the cache for the masks that count_point will read. */
    void (*fetch_point)(const brdi_adjacency *adjacency, size_t lane);

    /* Writes the counts of all that the links reach: no point has more linked neighbours in a set
     * than this. */
    void (*count_nearby)(const brdi_adjacency *adjacency, const uint64_t *planes, size_t stride,
                         uint32_t *counts);

    /* Fills the counts of each of the query's sets, with the neighbours in spans too. */
    void (*count_orthants)(const brdi_orthant_query *query, brdi_orthant_counts *counts);

    /* Writes the codes found near the leaf, rising and without 0, and 64 counts for each. Returns
     * their number. */
    size_t (*count_stencil)(const brdi_stencil_query *query, uint16_t *found, uint32_t *votes);

    /* Writes what take_majority would make of those, for up to BRDI_MOST_PAIRED offsets. */
    void (*pair_votes)(const brdi_stencil_query *query, uint16_t *choices);

    /* Gives each lane the code of the row of `votes` in which it has the most, or its `present`
     * code if that is no sole row or has no vote. There are `count` rows, at least 1; no code is 0.
     */
    void (*take_majority)(const uint32_t *votes, const uint16_t *codes, size_t count,
                          const uint16_t *present, uint16_t *choices);

    /* The lanes in which two leaves of codes differ. */
    uint64_t (*codes_differ)(const uint16_t *a, const uint16_t *b);

    /* Writes to planes[code] the lanes that hold it, for each code from 1 to below `count`. */
    void (*split_codes)(const uint16_t *codes, size_t count, uint64_t *planes);
} brdi_simd;

extern const brdi_simd brdi_simd_portable;
extern const brdi_simd brdi_simd_avx2;
extern const brdi_simd brdi_simd_avx512;
extern const brdi_simd brdi_simd_neon;

const brdi_simd *brdi_simd_choose(void);

#endif
