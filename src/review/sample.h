/* A random sample of a map's sites, of bounded size, taken window by window.
 *
 * It holds the points whose numbers hash below a bound, which halves whenever there are too many.
 * So it depends neither on the windows nor on their order. */
#ifndef BRDI_REVIEW_SAMPLE_H
#define BRDI_REVIEW_SAMPLE_H

#include "review/window.h"

/* Start with `most` and zeros. */
typedef struct brdi_site_sample {
    size_t most;
    size_t halvings;
    brdi_sites sites;
    uint64_t *order; /* the sites' indices, by rising point; and scratch */
    size_t order_capacity;
} brdi_site_sample;

/* Makes room for a window's points, unless `status` holds a failure. */
void brdi_sample_reserve(const brd_context *context, brdi_site_sample *sample,
                         const brd_review_window *window, brd_status *status);

/* Offers it the points that are not frozen, and are marked if `marks` is not NULL. */
void brdi_sample_add(brdi_site_sample *sample, const brd_review_window *window,
                     const brdi_recoding *recoding, const bool *marks);

static inline const brdi_site *brdi_sample_site(const brdi_site_sample *sample, size_t rank)
{
    return brdi_site_at(&sample->sites, (size_t)sample->order[rank]);
}

void brdi_sample_release(brdi_site_sample *sample);

#endif
