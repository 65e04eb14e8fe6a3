/* The groups of voters on which the model is fitted, with their features. */
#ifndef BRDI_SAMPLE_H
#define BRDI_SAMPLE_H

#include "adaptive/features.h"

typedef struct brdi_sample {
    size_t count;
    size_t voter_count; /* in the samples of all subdomains */
    uint32_t *groups;   /* in rising order */
    size_t stride;      /* bytes from one group's features to the next */
    char *features;
} brdi_sample;

/* Chooses the groups, which are all of them in a small cloud, and makes room for their features. */
brd_status brdi_sample_init(const brd_context *context, const brdi_feature_plan *plan,
                            brdi_sample *sample);

/* Takes the halo's readings from a sampled group's features, so that no sum counts them. */
void brdi_sample_hide_halo(const brdi_feature_plan *plan, const brdi_sample *sample, size_t index);

/* Takes the widest level out of the plan, and its shares out of the sample's features. */
void brdi_sample_drop_level(brdi_feature_plan *plan, const brdi_sample *sample);

/* Also takes a zeroed sample, and one whose set-up failed. */
void brdi_sample_clear(brdi_sample *sample);

BRDI_INLINE brdi_features *brdi_sample_features(const brdi_sample *sample, size_t index)
{
    return (brdi_features *)(void *)(sample->features + index * sample->stride);
}

#endif
