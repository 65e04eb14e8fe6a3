/* The points or cells whose surroundings are measured: a whole map, or a part with its halo. */
#ifndef BRDI_READINGS_H
#define BRDI_READINGS_H

#include "cloud/cloud.h"

/* The bits of a point's role. */
enum {
    BRDI_VOTES = 1, /* it has a reading, which counts */
    BRDI_WANTED = 2 /* its own surroundings are asked for */
};

typedef struct brdi_readings {
    const brd_cloud *cloud;
    int16_t *classes; /* [point] a class of the plan, or BRDI_NO_READING */
    uint8_t *roles;   /* [point] */
    /* Where a grid's first cell lies in the whole map, to which its groups are aligned. */
    uint64_t origin_row;
    uint64_t origin_column;
} brdi_readings;

#endif
