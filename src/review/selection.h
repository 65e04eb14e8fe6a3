/* Choosing, among a sample of the candidates, the checks that would settle the most doubt. */
#ifndef BRDI_SELECTION_H
#define BRDI_SELECTION_H

#include "review/process.h"

typedef struct brdi_selection_request {
    const brdi_process *process;
    const brdi_sites
        *sites; /* points that wait for answers, then the sample, whose places differ */
    size_t pending_count;
    size_t wanted; /* from 1 to the size of the sample */
    uint64_t seed;
    uint64_t round; /* above 0, and not used before */
} brdi_selection_request;

/* Writes `wanted` distinct indices of the sample's sites to `chosen`. */
brd_status brdi_select_checks(const brd_context *context, const brdi_selection_request *request,
                              size_t *chosen);

#endif
