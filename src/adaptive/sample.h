/* The groups of voters on which a model is fitted, with their features. */
#ifndef BRDI_TRAINING_SAMPLE_H
#define BRDI_TRAINING_SAMPLE_H

#include "adaptive/problem.h"

typedef struct brdi_training_group {
    brdi_features *features; /* only the voters outside the halo have a reading here */
    uint32_t group;          /* in its window */
    bool whole;              /* no reading has been hidden */
    bool starts_block;       /* of memory, which holds the features of its window's groups */
    float spacing;
} brdi_training_group;

/* Start from all zeros. */
typedef struct brdi_training_sample {
    size_t count;
    size_t capacity;
    brdi_training_group *groups; /* by window, and in rising order within one */
    size_t voter_count;          /* in the samples of all subdomains, once it has been counted */
} brdi_training_sample;

/* Adds a window's part of the sample of a map of `voter_count` voters. That is all its groups if
 * the map is small. A failure leaves the sample as it was. */
brd_status brdi_training_add(brdi_training_sample *sample, const brdi_problem *problem,
                             uint64_t voter_count);

/* Renames the classes in the groups from `first` on. */
void brdi_training_rename(const brdi_training_sample *sample, size_t first,
                          const uint8_t *new_class);

brd_status brdi_training_count_voters(brdi_training_sample *sample,
                                      const brdi_subdomain *subdomain);

/* In the sample of a single window, a group's features, or NULL if they have to be measured. */
const brdi_features *brdi_training_features(const brdi_training_sample *sample, size_t group);

/* Leaves it empty. */
void brdi_training_clear(brdi_training_sample *sample);

#endif
