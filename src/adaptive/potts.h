/* The Potts model of one group: the part of its points' log odds that no sweep changes, and the
 * voters whose posteriors each point feels.
 *
 * All odds are against a point's reference class. That is its reading or, if it has none, the class
 * that the softmax favours. */
#ifndef BRDI_POTTS_H
#define BRDI_POTTS_H

#include "adaptive/noise.h"
#include "adaptive/posterior.h"

enum {
    BRDI_ODDS_UNIT = 256,
    /* Of a lane. Only ties reach it, and then any of the tied voters will do. */
    BRDI_LANE_NEIGHBOURS = 32,
    BRDI_MOST_NEIGHBOURS = BRDI_LANES * BRDI_LANE_NEIGHBOURS /* of a group */
};

/* Three arrays follow it; see the functions below. */
typedef struct brdi_potts_group {
    uint16_t neighbour_count;
    uint16_t reading_lanes;  /* a bit for each lane that has a reading */
    uint16_t informed_lanes; /* and for each whose reading has a probability */
    uint8_t row_count;       /* 0 for a group that was decided without the model */
    bool settled; /* no sweep changes it: it is decided, or all around it is of one class */
    uint8_t row_class[BRDI_MOST_ROWS];
    uint8_t reference[BRDI_LANES];
    _Alignas(uint32_t) int16_t log_odds[][BRDI_LANES]; /* [row], in 1 / BRDI_ODDS_UNIT */
} brdi_potts_group;

/* The neighbours of a group, while its features are being measured. */
typedef struct brdi_neighbours {
    size_t count;
    uint32_t slots[BRDI_MOST_NEIGHBOURS];
    uint16_t lanes[BRDI_MOST_NEIGHBOURS]; /* a bit for each lane that feels the voter */
    int unanimous; /* the class that all the voters found read, or BRDI_NO_READING */
} brdi_neighbours;

/* What a group is made from. */
typedef struct brdi_potts_source {
    const brdi_problem *problem;
    const brdi_feature_plan *plan;
    const brdi_noise *noise;
    const brdi_groups *groups;
    size_t group;
    const brdi_features *features;
    const brdi_posterior *chances;
    const brdi_neighbours *neighbours;
} brdi_potts_source;

BRDI_INLINE size_t brdi_potts_size(size_t rows, size_t neighbours)
{
    const size_t lane_words = (neighbours + 1) / 2;
    return sizeof(brdi_potts_group) + rows * sizeof(int16_t[BRDI_LANES]) +
           (neighbours + lane_words) * sizeof(uint32_t);
}

/* [neighbour] its slot among the voters. */
BRDI_INLINE const uint32_t *brdi_potts_slots(const brdi_potts_group *potts)
{
    return (const uint32_t *)(const void *)(potts->log_odds + potts->row_count);
}

/* [neighbour] the lanes that feel it. */
BRDI_INLINE const uint16_t *brdi_potts_lanes(const brdi_potts_group *potts)
{
    return (const uint16_t *)(const void *)(brdi_potts_slots(potts) + potts->neighbour_count);
}

/* Takes each lane's 9 or so nearest voters from the search that brdi_measure_near() returned. */
void brdi_list_neighbours(brdi_cpu cpu, const brdi_feature_plan *plan, const brdi_search *near,
                          brdi_neighbours *neighbours);

/* Fills `potts`, which must have room for all the neighbours, and writes to `start`, [row], the
 * posterior from which the sweeps begin. */
void brdi_make_potts_group(brdi_cpu cpu, const brdi_potts_source *source, brdi_potts_group *potts,
                           brdi_lanes *start);

#endif
