/* A window: a cloud with the features of its points, and their numbers in the map. */
#ifndef BRDI_REVIEW_WINDOW_H
#define BRDI_REVIEW_WINDOW_H

#include "brdenoise/review.h"
#include "cloud/cloud.h"
#include "review/site.h"

/* A point's features without its own shares, which mostly follow from its reading. */
typedef struct brdi_stored_features {
    brdi_shares around[BRDI_SHARE_SCALES - BRDI_SHARES_NEAR];
    float confidence;
    brdi_code reading;
    brdi_code denoised;
    uint8_t heights[BRDI_HEIGHTS];
} brdi_stored_features;

struct brd_review_window {
    brd_cloud *cloud;
    uint64_t origin[2];   /* a grid's first column and row in the map */
    size_t end_point;     /* past the highest number of an own point */
    brdi_classes classes; /* the denoiser's */
    bool has_heights;
    size_t height_axis;
    uint64_t *frozen; /* a bit for each slot, also set in the halo; its block holds the next two */
    uint64_t *halo;
    size_t *points;                 /* [slot], or NULL if the numbers are the cloud's own */
    brdi_stored_features *features; /* [slot] */
    brdi_shares *own_shares;        /* [slot], or NULL without probabilities */
};

BRDI_INLINE size_t brdi_window_point(const brd_review_window *window, size_t slot)
{
    return window->points != NULL ? window->points[slot] : brdi_point_at(window->cloud, slot);
}

void brdi_window_site(const brd_review_window *window, size_t slot, brdi_site *site);

/* A window that lacks only its features, which are the costly part. */
brd_status brdi_window_make(const brd_context *context, const brd_denoiser *denoiser,
                            const size_t *points, brd_review_window **out);

/* Denoises the readings and measures the rest. */
brd_status brdi_window_measure(const brd_context *context, const brd_denoiser *denoiser,
                               brd_review_window *window);

/* Writes the first measures of height for each slot of a window that has heights. */
brd_status brdi_measure_heights(const brd_context *context, const brd_review_window *window,
                                uint8_t (*out)[BRDI_HEIGHTS_FROM_ABOVE]);

#endif
