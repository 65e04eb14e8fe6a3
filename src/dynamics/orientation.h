/* Exact determinants of offsets from one centre, for any finite doubles.
 *
 * These are the slow paths, for when rounding could decide a sign. Offsets that are integers on a
 * common scale, as on grids, are worked in 128-bit integers. All others go through a fixed-point
 * sum wide enough for every product of three doubles. */
#ifndef BRDI_ORIENTATION_H
#define BRDI_ORIENTATION_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* An offset from the centre as whole steps of the lattice, if it `fits`. */
typedef struct brdi_lattice_point {
    int64_t steps[3];
    bool known; /* filled in on first use */
    bool fits;
} brdi_lattice_point;

/* Points around a centre, named by their row. Row `count` is the origin. */
typedef struct brdi_offsets {
    const double *centre;
    const double *points;
    size_t count;
    size_t dim;                  /* 2 or 3 */
    brdi_lattice_point *lattice; /* room for count + 1; NULL leaves only the wide sums */
    double steps_per_unit;       /* a power of two; start it at 0, and the first use sets it */
} brdi_offsets;

/* Two components of the cross product of offsets `a` and `b`, in 3-D: the two that follow `axis`
 * cyclically. They share an unknown positive factor, have exact signs, and are off by at most
 * 2^-50 of the larger. */
void brdi_offsets_cross(brdi_offsets *offsets, size_t a, size_t b, size_t axis, double out[2]);

/* The sign of the determinant of two offsets in 2-D: +1 if `b` lies counterclockwise of `a`. */
int brdi_offsets_turn(brdi_offsets *offsets, size_t a, size_t b);

/* The sign of the determinant of three offsets in 3-D. */
int brdi_offsets_volume(brdi_offsets *offsets, size_t a, size_t b, size_t c);

#endif
