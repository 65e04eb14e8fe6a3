/* Angular sweeps, which test every separator of a kind, exactly. */
#ifndef BRDI_SEPARATORS_SWEEP_H
#define BRDI_SEPARATORS_SWEEP_H

#include "dynamics/orientation.h"
#include "dynamics/separators_sides.h"

/* Scratch memory for the sweeps around one point. */
typedef struct brdi_sweep {
    brdi_side_test *test;
    brdi_offsets offsets;
    double *rays;      /* [voter][3]: in 3-D, the offsets, scaled to a largest entry of size 1 */
    uint64_t *events;  /* [voter] */
    uint64_t *sorted;  /* [voter] */
    uint32_t *buckets; /* [2 voters + 1] */
} brdi_sweep;

/* The scratch bytes that a sweep takes for each voter, and for one more. */
enum {
    BRDI_SWEEP_BYTES = sizeof(brdi_lattice_point) + 3 * sizeof(double) + 2 * sizeof(uint64_t) +
                       2 * sizeof(uint32_t)
};

/* `dim` is 2 or 3, and there is a voter. */
brdi_sweep brdi_sweep_prepare(brdi_side_test *test, size_t dim, void *scratch);

/* Every line through the centre, in 2-D. */
void brdi_sweep_lines(brdi_sweep *sweep);

/* Every plane through the centre and the origin, in 3-D. */
void brdi_sweep_great_circles(brdi_sweep *sweep);

/* Every plane through the centre that passes as close to this voter as you like, in 3-D. Any
 * separator can be turned until it is about to meet a voter, so all voters together give them all.
 */
void brdi_sweep_planes_near(brdi_sweep *sweep, size_t voter);

#endif
