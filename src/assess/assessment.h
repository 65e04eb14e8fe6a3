/* The assessment's handle: its strata and its checks, however they were drawn. */
#ifndef BRDI_ASSESSMENT_H
#define BRDI_ASSESSMENT_H

#include "assess/frame.h"
#include "brdenoise/assess.h"

/* Writes an output that the caller may have left out. */
#define BRDI_GIVE(pointer, value) ((pointer) != NULL ? (void)(*(pointer) = (value)) : (void)0)

/* The rounds of BRDI_RANDOM_AUDIT from which the keys and the order of the checks come. */
enum { BRDI_ROUND_KEYS = 1, BRDI_ROUND_SHUFFLE = 2 };

typedef struct brdi_stratum {
    uint64_t cells;
    double area;
    size_t checks;
    /* Where the handle draws: the stratum's run of the sorted bins, and its share of the sample. */
    size_t first_bin;
    size_t bin_count;
    double allocation;
} brdi_stratum;

typedef struct brdi_sampled_cell {
    uint64_t cell;
    size_t stratum;
    double area;
    int32_t label;
    int32_t truth;
} brdi_sampled_cell;

struct brd_assessment {
    brd_context context;
    uint64_t seed;
    bool drawn;
    brdi_stratum *strata;
    size_t stratum_count;
    size_t stratum_capacity;
    brdi_sampled_cell *checks;
    size_t check_count;
    size_t check_capacity;
    brdi_sampling_frame frame;
};

#endif
