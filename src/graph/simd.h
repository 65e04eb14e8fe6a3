/* The inner loops of graphs, compiled once for each instruction set and chosen at run time.
 *
 * simd_loops.h writes them once, on top of a few vector primitives that each simd_*.c gives.
 * Every level returns exactly the same results. */
#ifndef BRDI_SIMD_H
#define BRDI_SIMD_H

#include "graph/adjacency.h"

/* One leaf made ready to be tested against others, in 16-bit arithmetic.
 *
 * A coordinate x becomes round((x - centre) * scale), saturated. A pair's measure is the sum over
 * the axes of difference^2 / 65536, each rounded down. Below `sure` the two are neighbours, from
 * `sure + shell` up they are not, and in between the exact distance decides. */
typedef struct brdi_filter {
    const brd_cloud *cloud;
    size_t leaf;
    double radius2;
    double scale;
    double range; /* how far from the centre a coordinate saturates */
    int16_t sure;
    int16_t shell;
    double *centre;      /* [axis] */
    int16_t *own;        /* [axis][64], in the order that the level's primitives like */
    uint32_t *own_twice; /* [axis][lane], each value in both halves, which broadcasts cheaply */
    int16_t *other;      /* scratch like `own` */
    int16_t *other_box;  /* scratch: [low, high][axis] */
} brdi_filter;

/* Up to this many dimensions, `shell` fits a signed byte. */
enum { BRDI_THIN_SHELL_DIM = 64 };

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

typedef struct brdi_simd {
    /* Fills `own` and `own_twice`. */
    void (*load_leaf)(const brdi_filter *filter);

    /* Packs into `masks` (room for 64) the neighbours that the filter's points have in `target`,
     * adds to their 64 `degrees`, and returns the lanes that have any. */
    uint64_t (*link_leaf)(const brdi_filter *filter, size_t target, uint64_t *masks,
                          uint32_t *degrees);

    /* Which of the first `count` of 64 boxes, in columns [low, high][axis][64], come within
     * sqrt(limit2) of `box`. Bits from `count` up are clear. */
    uint64_t (*near_boxes)(const double *columns, size_t count, const double *box, size_t dim,
                           double limit2);

    /* Writes the 64 squared distances from `row` to a leaf, and returns those up to `limit2`. */
    uint64_t (*near_points)(const double *columns, const double *row, size_t dim, double limit2,
                            double *distances2);

    /* Adds to each of the 64 `counts` that point's linked neighbours within a set of slots, whose
     * word for leaf l is plane[l * stride]. */
    void (*count_leaf)(const brdi_adjacency *adjacency, const uint64_t *plane, size_t stride,
                       uint32_t *counts);

    /* The same for one lane, and all `stride` interleaved sets at once. */
    void (*count_point)(const brdi_adjacency *adjacency, size_t lane, const uint64_t *planes,
                        size_t stride, uint32_t *counts);

    /* Asks the cache for the masks that count_point will read. */
    void (*fetch_point)(const brdi_adjacency *adjacency, size_t lane);

    /* As count_point, for whole linked leaves: no point has more linked neighbours in a set than
     * this. */
    void (*count_nearby)(const brdi_adjacency *adjacency, const uint64_t *planes, size_t stride,
                         uint32_t *counts);

    /* Fills the counts of each of the query's sets, with the neighbours in spans too. */
    void (*count_orthants)(const brdi_orthant_query *query, brdi_orthant_counts *counts);

    /* Gives each lane the code of the row of `votes` in which it has the most, or its `present`
     * code if that is no sole row or has no vote. There are `count` rows, at least 1; no code is 0.
     */
    void (*take_majority)(const uint32_t *votes, const uint16_t *codes, size_t count,
                          const uint16_t *present, uint16_t *choices);
} brdi_simd;

extern const brdi_simd brdi_simd_portable;
extern const brdi_simd brdi_simd_avx2;
extern const brdi_simd brdi_simd_avx512;
extern const brdi_simd brdi_simd_neon;

const brdi_simd *brdi_simd_choose(void);

#endif
