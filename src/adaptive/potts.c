/* Turns a group's features into its part of the Potts model. */
#include "adaptive/potts.h"

_Static_assert(BRDI_LANES <= 16, "a set of lanes is 16 bits");

/* Odds beyond it decide nothing more, and would not fit their 16 bits. */
static const float most_log_odds = (float)INT16_MAX / BRDI_ODDS_UNIT;

/* Classifiers are overconfident, so their log odds count for less than in full, and a probability
 * of 0 is taken as this small one. */
static const float probability_weight = 0.6F;
static const float probability_floor = 0.01F;

/* The confusion matrix already protects a reading as much as an average one deserves. This gives
 * that back, so that a reading the classifier doubts is protected less. */
static const float probability_credit = 0.5F;

/* A start posterior this high, amid voters that all agree, no sweep would move. */
static const float settled_posterior = 0.99F;

BRDI_INLINE void list_neighbours(const brdi_feature_plan *plan, const brdi_search *near,
                                 brdi_neighbours *neighbours)
{
    const brdi_item_tally *voters = plan->pyramid->levels[0].tallies;
    /* Between the rings of 17 and 6: the 8 around a pixel, and the 6 around a hexagon. */
    brdi_lanes radius2;
    BRDI_EACH_LANE (lane) {
        radius2[lane] = sqrtf(near->radius2[BRDI_NEAR_RING][lane]) *
                        sqrtf(near->radius2[BRDI_NEAR_RING + 1][lane]);
    }
    const uint8_t first_class = voters[near->items[0]].class_index;
    size_t count = 0;
    bool unanimous = true;
    int32_t degrees[BRDI_LANES] = {0};
    for (size_t i = 0; i < near->count && count < BRDI_MOST_NEIGHBOURS; i++) {
        neighbours->slots[count] = near->items[i];
        neighbours->lanes[count] = (uint16_t)brdi_lanes_below(near->distance2[i], radius2);
        BRDI_EACH_LANE (lane) {
            const int32_t limit = brdi_float_bits(radius2[lane]);
            degrees[lane] += brdi_float_bits(near->distance2[i][lane]) < limit;
            radius2[lane] = brdi_bits_float(limit & -(degrees[lane] < BRDI_LANE_NEIGHBOURS));
        }
        unanimous &= voters[near->items[i]].class_index == first_class;
        count += neighbours->lanes[count] != 0;
    }
    neighbours->count = count;
    neighbours->unanimous = unanimous ? first_class : BRDI_NO_READING;
}

BRDI_FOR_EACH_CPU(brdi_list_neighbours, list_neighbours,
                  (const brdi_feature_plan *plan, const brdi_search *near,
                   brdi_neighbours *neighbours),
                  (plan, near, neighbours))

static void choose_references(const brdi_potts_source *source, brdi_potts_group *potts)
{
    const brdi_features *features = source->features;
    potts->reading_lanes = 0;
    potts->informed_lanes = 0;
    for (size_t lane = 0; lane < BRDI_LANES; lane++) {
        if (features->reading[lane] == BRDI_NO_READING) {
            const size_t leader = brdi_leading_row(source->chances, features->row_count, lane);
            potts->reference[lane] = features->row_class[leader];
        } else {
            potts->reference[lane] = (uint8_t)features->reading[lane];
            potts->reading_lanes |= (uint16_t)(1U << lane);
        }
    }
}

/* Takes from each row the value of the lane's reference, which is 0 if that has no row. */
BRDI_INLINE void subtract_reference(const brdi_potts_group *potts, brdi_lanes *values)
{
    brdi_lanes reference = {0};
    for (size_t row = 0; row < potts->row_count; row++) {
        BRDI_EACH_LANE (lane) {
            const float own = (float)(potts->reference[lane] == potts->row_class[row]);
            reference[lane] += own * values[row][lane];
        }
    }
    for (size_t row = 0; row < potts->row_count; row++) {
        BRDI_EACH_LANE (lane) {
            values[row][lane] -= reference[lane];
        }
    }
}

/* Adds what the classifier's probabilities say for each row against the reading. */
BRDI_INLINE void add_probabilities(const brdi_potts_source *source, brdi_potts_group *potts,
                                   brdi_lanes *log_odds)
{
    const brdi_problem *problem = source->problem;
    const float *given[BRDI_LANES];
    brdi_lanes informative;
    brdi_lanes of_reference;
    for (size_t lane = 0; lane < BRDI_LANES; lane++) {
        const size_t slot = brdi_lane_slot(source->groups, source->group, lane);
        const int column = problem->column_of[potts->reference[lane]];
        given[lane] =
            problem->probabilities + brdi_slot_point(source->groups, slot) * problem->column_count;
        of_reference[lane] = column == BRDI_NO_COLUMN ? 0 : given[lane][column];
        const bool informed = of_reference[lane] > 0 && (potts->reading_lanes >> lane & 1) != 0;
        informative[lane] = (float)informed;
        potts->informed_lanes |= (uint16_t)(informed ? 1U << lane : 0);
    }
    for (size_t row = 0; row < potts->row_count; row++) {
        const int column = problem->column_of[potts->row_class[row]];
        brdi_lanes of_row = {0};
        for (size_t lane = 0; column != BRDI_NO_COLUMN && lane < BRDI_LANES; lane++) {
            of_row[lane] = given[lane][column];
        }
        BRDI_EACH_LANE (lane) {
            const float ratio =
                (of_row[lane] + probability_floor) / (of_reference[lane] + probability_floor);
            log_odds[row][lane] += informative[lane] * (probability_weight * brdi_log_float(ratio) +
                                                        probability_credit);
        }
    }
}

/* Adds a row's shares in the round kernels to `sum`. */
BRDI_INLINE void add_shares(const brdi_potts_source *source, size_t row, const float *weights,
                            float *sum)
{
    for (size_t scale = 0; scale < BRDI_SCALES; scale++) {
        const size_t kernel = source->plan->round_kernels[scale];
        const int16_t *shares =
            source->features->values[brdi_share_index(source->plan, row, kernel)];
        const float weight = weights[scale] * (1.0F / BRDI_SHARE_UNIT);
        BRDI_EACH_LANE (lane) {
            sum[lane] += weight * (float)shares[lane];
        }
    }
}

/* Each pair's odds lie between those for a sharp pair and a noisy one, by its noise share. */
BRDI_INLINE void find_log_odds(const brdi_potts_source *source, brdi_potts_group *potts)
{
    const brdi_feature_plan *plan = source->plan;
    const brdi_field_weights *weights = &source->noise->weights;
    brdi_lanes sharp[BRDI_MOST_ROWS];
    brdi_lanes noisy[BRDI_MOST_ROWS];
    for (size_t row = 0; row < potts->row_count; row++) {
        BRDI_EACH_LANE (lane) {
            sharp[row][lane] = source->chances->score[row][lane];
            noisy[row][lane] = weights->score * sharp[row][lane];
        }
        add_shares(source, row, weights->shares, noisy[row]);
    }
    subtract_reference(potts, sharp);
    subtract_reference(potts, noisy);
    for (size_t row = 0; row < potts->row_count; row++) {
        const float *shares = source->noise->shares + potts->row_class[row] * plan->class_count;
        for (size_t lane = 0; lane < BRDI_LANES; lane++) {
            const float share = shares[potts->reference[lane]];
            sharp[row][lane] += share * (noisy[row][lane] - sharp[row][lane]);
        }
    }
    if (source->problem->probabilities != NULL) {
        add_probabilities(source, potts, sharp);
    }
    for (size_t row = 0; row < potts->row_count; row++) {
        BRDI_EACH_LANE (lane) {
            const float size = brdi_at_most(fabsf(sharp[row][lane]), most_log_odds);
            potts->log_odds[row][lane] =
                (int16_t)copysignf(size * BRDI_ODDS_UNIT, sharp[row][lane]);
        }
    }
}

/* A vote at several scales. Sweeps over so few neighbours could not undo a clump, so they start
 * with the clumps gone and bring back what the readings insist on. */
BRDI_INLINE void find_start(const brdi_potts_source *source, brdi_lanes *start)
{
    const size_t rows = source->features->row_count;
    memset(start, 0, rows * sizeof *start);
    for (size_t row = 0; row < rows; row++) {
        add_shares(source, row, source->noise->start_weights, start[row]);
    }
    brdi_lanes others = {0};
    brdi_softmax(start, rows, others, start);
}

static bool is_settled(const brdi_potts_source *source, const brdi_potts_group *potts,
                       brdi_lanes *start)
{
    const int only = source->neighbours->unanimous;
    size_t row = 0;
    while (row < potts->row_count && potts->row_class[row] != only) {
        row++;
    }
    bool settled = row < potts->row_count;
    for (size_t lane = 0; settled && lane < BRDI_LANES; lane++) {
        settled = potts->reference[lane] == only && start[row][lane] > settled_posterior;
    }
    return settled;
}

BRDI_INLINE void make_potts_group(const brdi_potts_source *source, brdi_potts_group *potts,
                                  brdi_lanes *start)
{
    const brdi_neighbours *neighbours = source->neighbours;
    potts->row_count = source->features->row_count;
    memcpy(potts->row_class, source->features->row_class, potts->row_count);
    choose_references(source, potts);
    find_log_odds(source, potts);
    find_start(source, start);
    potts->settled = is_settled(source, potts, start);
    /* Where all neighbours agree, one stands for them all. */
    const uint16_t all_lanes = UINT16_MAX;
    const size_t count = potts->settled ? 1 : neighbours->count;
    char *arrays = (char *)(potts->log_odds + potts->row_count);
    potts->neighbour_count = (uint16_t)count;
    memcpy(arrays, neighbours->slots, count * sizeof(uint32_t));
    memcpy(arrays + count * sizeof(uint32_t), potts->settled ? &all_lanes : neighbours->lanes,
           count * sizeof(uint16_t));
}

BRDI_FOR_EACH_CPU(brdi_make_potts_group, make_potts_group,
                  (const brdi_potts_source *source, brdi_potts_group *potts, brdi_lanes *start),
                  (source, potts, start))
