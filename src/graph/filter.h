/* One leaf made ready to be tested against others, in 16-bit arithmetic with a bounded error.
 *
 * A coordinate x becomes round((x - centre) * scale), saturated. A pair's measure is the sum over
 * the axes of difference^2 / 65536, each rounded down. Its level is the measure times
 * `level_factor` / 65536, rounded down and at most 255, so that it fits a byte. */
#ifndef BRDI_FILTER_H
#define BRDI_FILTER_H

#include "cloud/cloud.h"

typedef struct brdi_filter {
    const brd_cloud *cloud;
    size_t leaf;
    double radius2;
    double scale;
    double range; /* how far from the centre a coordinate saturates */
    /* With a measure below `sure` two points are within the radius, from `sure + shell` up they
     * are not, and in between the exact distance decides. */
    int16_t sure;
    int16_t shell;
    int16_t level_factor;
    int16_t level_slack; /* of two pairs more levels apart than this, the lower is the nearer */
    int16_t
        radius_level;    /* no pair beyond the radius is nearer than one `level_slack` below this */
    double *centre;      /* [axis] */
    int16_t *own;        /* [axis][64], in the order that the instruction set likes */
    uint32_t *own_twice; /* [axis][lane], each value in both halves, which broadcasts cheaply */
    int16_t *other;      /* scratch: BRDI_TARGETS_AT_ONCE like `own` */
    int16_t *other_box;  /* scratch: [low, high][axis] */
} brdi_filter;

/* Loading so many leaves before testing any keeps the CPU from waiting for each in turn. */
enum { BRDI_TARGETS_AT_ONCE = 16 };

/* Up to this many dimensions, `shell` fits a signed byte. */
enum { BRDI_THIN_SHELL_DIM = 64 };

/* Below this radius, squares underflow and the filter cannot vouch for anything. */
#define BRDI_SMALLEST_FILTERED_RADIUS 1e-150

/* Whatever this returns, brdi_filter_release() must follow. That also takes a zeroed filter. */
brd_status brdi_filter_start(brdi_filter *filter, const brd_context *context,
                             const brd_cloud *cloud);
void brdi_filter_release(brdi_filter *filter);

/* Centres the filter on a leaf and sets its limits. The kernel load_leaf() comes next. */
void brdi_filter_centre(brdi_filter *filter, size_t leaf, double radius);

#endif
