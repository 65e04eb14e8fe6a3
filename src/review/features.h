/* What the reviewer knows of each point before any check: its reading, its denoised class, the
 * class shares around it at several scales, the patches that it lies in, and its heights. */
#ifndef BRDI_REVIEW_FEATURES_H
#define BRDI_REVIEW_FEATURES_H

#include "base/classes.h"
#include "cloud/cloud.h"
#include "review/shares.h"

/* The scales of the class shares, with the rough number of points that each averages in a plane. */
enum {
    BRDI_SCALE_OWN,    /* the reading and its probabilities, half and half */
    BRDI_SCALE_NEAR,   /* 12 */
    BRDI_SCALE_MIDDLE, /* 40 */
    BRDI_SCALE_WIDE,   /* 300 */
    BRDI_SCALE_WIDEST, /* 2,500 */
    BRDI_SCALES
};

enum { BRDI_PATCH_KINDS = 2, BRDI_HEIGHTS = 4, BRDI_TOP_RANK = 255 };

/* It fills one cache line. */
typedef struct brdi_point_features {
    brdi_shares shares[BRDI_SCALES];
    /* Connected points have the same number if they have the same denoised class, and in the second
     * kind if the same class is commonest at the wide scale. */
    uint32_t patches[BRDI_PATCH_KINDS];
    uint32_t place;   /* points with the same coordinates have the same number, which is a slot */
    float confidence; /* the denoiser's */
    brdi_code reading;
    brdi_code denoised;
    uint8_t heights[BRDI_HEIGHTS]; /* as ranks among the cloud's; see heights.h */
} brdi_point_features;

typedef struct brdi_review_features {
    const brd_cloud *cloud;
    brdi_classes classes; /* the denoiser's; a class's index in shares is its code less 1 */
    bool has_heights;
    brdi_point_features *points; /* [slot]; release with brdi_free(), also after a failure */
} brdi_review_features;

#endif
