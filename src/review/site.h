/* A site: all that the reviewer knows of one point before any check. It stands alone, so it can
 * outlive the window that it came from. */
#ifndef BRDI_REVIEW_SITE_H
#define BRDI_REVIEW_SITE_H

#include "base/classes.h"
#include "base/context.h"

#include <string.h>

/* The scales of the class shares, with the rough number of voters that each weighs. */
enum {
    BRDI_SHARES_OWN,    /* the reading and its probabilities, half and half */
    BRDI_SHARES_NEAR,   /* 17 */
    BRDI_SHARES_MIDDLE, /* 64 */
    BRDI_SHARES_WIDE,   /* 512 */
    BRDI_SHARES_WIDEST, /* 4,096 */
    BRDI_SHARE_SCALES
};

enum { BRDI_KEPT_CLASSES = 4, BRDI_WHOLE_ROOT = 255, BRDI_TOP_HEIGHT = 255 };

/* The measures of a point's height in a scan, each from 0 to BRDI_TOP_HEIGHT. */
enum {
    BRDI_LOCAL_RANK,    /* among its neighbours as seen from above */
    BRDI_ABOVE_LOWEST,  /* of those */
    BRDI_ABOVE_NEAREST, /* above the mean of its neighbours in space */
    BRDI_HEIGHTS,
    BRDI_HEIGHTS_FROM_ABOVE = BRDI_ABOVE_NEAREST
};

/* A mix of classes in eight bytes: the commonest ones, the commonest first. A root is the square
 * root of the class's share times BRDI_WHOLE_ROOT, and a root of 0 ends the list. */
typedef struct brdi_shares {
    uint8_t classes[BRDI_KEPT_CLASSES];
    uint8_t roots[BRDI_KEPT_CLASSES];
} brdi_shares;

/* A class's index in shares is its code less 1. */
typedef struct brdi_point_features {
    brdi_shares shares[BRDI_SHARE_SCALES];
    float confidence; /* the denoiser's */
    brdi_code reading;
    brdi_code denoised;
    uint8_t heights[BRDI_HEIGHTS];
} brdi_point_features;

typedef struct brdi_site {
    size_t point; /* its number in the map */
    brdi_point_features features;
    double coords[];
} brdi_site;

/* A list of sites. Start with `dim` and zeros. */
typedef struct brdi_sites {
    size_t dim;
    size_t count;
    size_t capacity;
    char *bytes; /* release with brdi_free() */
} brdi_sites;

BRDI_INLINE size_t brdi_site_size(size_t dim)
{
    return sizeof(brdi_site) + dim * sizeof(double);
}

BRDI_INLINE brdi_site *brdi_site_at(const brdi_sites *sites, size_t index)
{
    return (brdi_site *)(void *)(sites->bytes + index * brdi_site_size(sites->dim));
}

BRDI_INLINE void brdi_site_copy(brdi_site *to, const brdi_site *from, size_t dim)
{
    memmove(to, from, brdi_site_size(dim));
}

BRDI_INLINE double brdi_site_distance2(const brdi_site *a, const brdi_site *b, size_t dim)
{
    double sum = 0;
    for (size_t axis = 0; axis < dim; axis++) {
        const double offset = a->coords[axis] - b->coords[axis];
        sum += offset * offset;
    }
    return sum;
}

/* Makes room for `count` sites in all, unless `status` holds a failure. */
void brdi_sites_reserve(const brd_context *context, brdi_sites *sites, size_t count,
                        brd_status *status);

/* Writes the sites' indices by rising point. `order` has room for half as many more. */
void brdi_sites_sort(brdi_sites *sites, uint64_t *order);

/* The codes that one table's classes have in another, which holds all that the sites use. */
typedef struct brdi_recoding {
    bool changes;
    brdi_code codes[BRDI_MAX_CODES];
} brdi_recoding;

brdi_recoding brdi_recoding_make(const brdi_classes *from, const brdi_classes *to);
void brdi_recode(const brdi_recoding *recoding, brdi_site *site);
void brdi_sites_recode(const brdi_recoding *recoding, const brdi_sites *sites);

#endif
