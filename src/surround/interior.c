/* It counts the readings in each group itself, and in the cells around the group's centre. */
#include "surround/interior.h"

#include "surround/votes.h"

/* A tapered kernel's share varies as a plain count of this part of its voters would: the square of
 * the mean weight over the mean of the squares, in a plane. */
static const float effective_voters = 5.0F / 9;

/* A group is two cells of 8, and its centre lies midway between theirs. */
static double centre_along(const brdi_pyramid *pyramid, size_t group, size_t axis)
{
    const size_t dim = pyramid->voters->cloud->dim;
    const double *cells = brdi_item_centre(&pyramid->levels[1], dim, 2 * group) + axis * BRDI_LEAF;
    return (cells[0] + cells[1]) / 2;
}

/* Whether a group lies within the 17 cells of 8 around its centre. One that does not may have
 * a point in another cluster. */
static bool is_compact(const brdi_groups *voters, const brdi_search *search, size_t group)
{
    const size_t place = group * BRDI_LANES;
    const size_t centre = group % BRDI_LANES;
    double distance2[BRDI_LANES] = {0};
    for (size_t axis = 0; axis < voters->cloud->dim; axis++) {
        const double *column =
            brdi_leaf_coords(voters->cloud, place / BRDI_LEAF) + axis * BRDI_LEAF;
        const brdi_frame_axis *along = &search->axes[axis];
        for (size_t lane = 0; lane < BRDI_LANES; lane++) {
            const double offset =
                (column[voters->lane_at[place + lane]] - along->origin) * search->scale -
                along->points[centre];
            distance2[lane] += offset * offset;
        }
    }
    bool compact = true;
    for (size_t lane = 0; lane < BRDI_LANES; lane++) {
        compact &= distance2[lane] <= search->radius2[BRDI_NEAR_RING][centre];
    }
    return compact;
}

/* The class read most often in a run of cells. */
static int16_t leading_class(const brdi_level *cells, size_t first, size_t count)
{
    uint16_t counts[BRD_MAX_CLASSES] = {0};
    uint8_t leader = 0;
    const brdi_item_tally *end = brdi_cell_tallies(cells, first + count);
    for (const brdi_item_tally *tally = brdi_cell_tallies(cells, first); tally < end; tally++) {
        counts[tally->class_index] = (uint16_t)(counts[tally->class_index] + tally->count);
        leader = counts[tally->class_index] > counts[leader] ? tally->class_index : leader;
    }
    return leader;
}

/* The share that `region` has in each ring around each centre. */
BRDI_INLINE void measure_shares(const brdi_level *level, const brdi_search *search, int16_t region,
                                brdi_lanes *shares)
{
    brdi_lanes falloff[BRDI_RINGS];
    brdi_lanes totals[BRDI_RINGS];
    for (size_t ring = 0; ring < BRDI_RINGS; ring++) {
        BRDI_EACH_LANE (lane) {
            falloff[ring][lane] = 1 / (brdi_overreach * search->radius2[ring][lane]);
            shares[ring][lane] = 0;
            totals[ring][lane] = 1; /* not 0, even if the search gave up */
        }
    }
    for (size_t i = 0; i < search->count; i++) {
        float agreeing = 0;
        float all = 0;
        const brdi_item_tally *end = brdi_cell_tallies(level, search->items[i] + 1);
        for (const brdi_item_tally *tally = brdi_cell_tallies(level, search->items[i]); tally < end;
             tally++) {
            agreeing += (float)(tally->class_index == region ? tally->count : 0);
            all += (float)tally->count;
        }
        for (size_t ring = 0; ring < BRDI_RINGS; ring++) {
            BRDI_EACH_LANE (lane) {
                const float near = brdi_closeness(search->distance2[i][lane], falloff[ring][lane]);
                shares[ring][lane] += near * near * agreeing;
                totals[ring][lane] += near * near * all;
            }
        }
    }
    for (size_t ring = 0; ring < BRDI_RINGS; ring++) {
        BRDI_EACH_LANE (lane) {
            shares[ring][lane] /= totals[ring][lane];
        }
    }
}

static void measure_shares_on(brdi_cpu cpu, const brdi_level *level, const brdi_search *search,
                              int16_t region, brdi_lanes *shares);
BRDI_FOR_EACH_CPU(measure_shares_on, measure_shares,
                  (const brdi_level *level, const brdi_search *search, int16_t region,
                   brdi_lanes *shares),
                  (level, search, region, shares))

/* How far chance may lower a share that is expected to be `share`, among so many voters. */
static float chance_margin(float share, float voters)
{
    return brdi_deviations * sqrtf(brdi_at_least(share * (1 - share), 0) / voters);
}

/* Writes the block's readings, and returns a bit for each group in which they fit the region. */
static uint32_t groups_that_fit(const brdi_coarse_look *look, int16_t region,
                                int16_t readings[BRDI_LANES][BRDI_LANES])
{
    const float share = look->shares[region];
    /* The half is for counts being whole. */
    const float fewest = BRDI_LANES * (share - chance_margin(share, BRDI_LANES)) - 0.5F;
    uint32_t fitting = 0;
    for (size_t group = 0; group < BRDI_LANES; group++) {
        int agreeing = 0;
        for (size_t lane = 0; lane < BRDI_LANES; lane++) {
            const size_t place = (look->first + group) * BRDI_LANES + lane;
            const size_t slot = brdi_place_slot(look->pyramid->voters, place);
            readings[group][lane] = brdi_slot_reading(look->pyramid, slot);
            agreeing += readings[group][lane] == region;
        }
        fitting |= (uint32_t)((float)agreeing >= fewest) << group;
    }
    return fitting;
}

/* A bit for each centre around which all of a level's rings fit the region. */
static uint32_t rings_that_fit(const brdi_coarse_look *look, const brdi_level *level,
                               brdi_search *search, int16_t region)
{
    double radius = 0;
    brdi_lanes shares[BRDI_RINGS];
    brdi_search_level(look->cpu, search, level, BRDI_RINGS, &radius);
    measure_shares_on(look->cpu, level, search, region, shares);
    const float share = look->shares[region];
    uint32_t fitting = UINT16_MAX;
    for (size_t ring = 0; ring < BRDI_RINGS; ring++) {
        const float voters = (float)((size_t)brdi_ring_sizes[ring] * level->item_size);
        const float least = share - brdi_interior_slack * look->lead -
                            chance_margin(share, effective_voters * voters);
        for (size_t group = 0; group < BRDI_LANES; group++) {
            fitting &= ~((uint32_t)(shares[ring][group] < least) << group);
        }
    }
    return fitting;
}

uint32_t brdi_look_for_interior(const brdi_coarse_look *look, brdi_search *search, int16_t *region,
                                int16_t readings[BRDI_LANES][BRDI_LANES])
{
    enum { BLOCK = BRDI_LANES * BRDI_LANES };
    const brdi_pyramid *pyramid = look->pyramid;
    const brdi_groups *voters = pyramid->voters;
    const size_t first_place = look->first * BRDI_LANES;
    if (pyramid->level_count < 2 || first_place + BLOCK > voters->cloud->n) {
        return 0;
    }
    const brdi_level *cells = &pyramid->levels[pyramid->level_count - 1];
    *region = leading_class(cells, first_place / cells->item_size, BLOCK / cells->item_size);
    uint32_t inside = groups_that_fit(look, *region, readings);
    if (inside == 0) {
        return 0;
    }
    for (size_t axis = 0; axis < voters->cloud->dim; axis++) {
        for (size_t group = 0; group < BRDI_LANES; group++) {
            search->axes[axis].coordinates[group] =
                centre_along(pyramid, look->first + group, axis);
        }
    }
    brdi_search_set_frame(search, BRDI_LANES);
    for (size_t level = look->level_count - 1; level > 0 && inside != 0; level--) {
        inside &= rings_that_fit(look, &pyramid->levels[level], search, *region);
    }
    for (uint64_t left = inside; left != 0;) {
        const size_t group = brdi_take_bit(&left);
        inside ^= (uint32_t)!is_compact(voters, search, look->first + group) << group;
    }
    return inside;
}
