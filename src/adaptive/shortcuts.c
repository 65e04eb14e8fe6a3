/* The interior is found by counting the readings in the cells around each group's centre, and in
 * the group itself. An early exit assumes that the wide kernels would repeat the near ones. */
#include "adaptive/shortcuts.h"

#include "base/memory.h"

/* Of the lead that the region's class has far from any boundary, a kernel must find this part. It
 * does so from about half its radius inside the region. */
static const float least_lead = 0.85F;

/* What chance may take from a lead, in standard deviations. With fewer, more of the interior is
 * measured in vain; with more, the rims of small regions are overlooked. */
static const float deviations = 2.5F;

/* A tapered kernel's share varies as a plain count of this part of its voters would. */
static const float effective_voters = 0.6F;

/* The wide kernels would have to shift the odds a hundredfold to overrule such a reading. */
static const float most_doubt = 0.01F;

/* Without flips no reading is in doubt, but the least expected ones head the suspects. They are
 * measured in full, so that their order is right. */
static const float least_prior = 0.02F;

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

BRDI_INLINE uint8_t reading_at(const brdi_feature_plan *plan, size_t place)
{
    return brdi_slot_reading(plan->pyramid, brdi_place_slot(plan->pyramid->voters, place));
}

/* The class read most often in a run of leaves. */
static int16_t leading_class(const brdi_level *leaves, size_t first_leaf, size_t leaf_count)
{
    uint16_t counts[BRD_MAX_CLASSES] = {0};
    uint8_t leader = 0;
    const brdi_item_tally *end = brdi_cell_tallies(leaves, first_leaf + leaf_count);
    for (const brdi_item_tally *tally = brdi_cell_tallies(leaves, first_leaf); tally < end;
         tally++) {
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
            falloff[ring][lane] = 1 / (BRDI_OVERREACH * search->radius2[ring][lane]);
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

/* The share that flips give class `c` deep inside a region. */
static float expected_share(const brdi_feature_plan *plan, double flip_rate, int16_t region,
                            size_t c)
{
    return (float)(flip_rate * plan->flip_targets[c] + ((size_t)region == c ? 1 - flip_rate : 0));
}

/* How far chance may lower a share that is expected to be `share`, among so many voters. */
static float chance_margin(float share, float voters)
{
    return deviations * sqrtf(brdi_at_least(share * (1 - share), 0) / voters);
}

/* A bit for each group of a block whose own readings fit `share` for `region`. */
static uint32_t groups_that_fit(const brdi_feature_plan *plan, size_t first, int16_t region,
                                float share)
{
    /* The half is for counts being whole. */
    const float fewest = BRDI_LANES * (share - chance_margin(share, BRDI_LANES)) - 0.5F;
    uint32_t fitting = 0;
    for (size_t group = 0; group < BRDI_LANES; group++) {
        int agreeing = 0;
        for (size_t lane = 0; lane < BRDI_LANES; lane++) {
            agreeing += reading_at(plan, (first + group) * BRDI_LANES + lane) == region;
        }
        fitting |= (uint32_t)((float)agreeing >= fewest) << group;
    }
    return fitting;
}

/* A bit for each centre around which a level's rings all give `region` about `share`. */
static uint32_t rings_that_fit(const brdi_feature_plan *plan, const brdi_level *level,
                               brdi_search *search, int16_t region, float share, float flip_rate)
{
    double radius = 0;
    brdi_lanes shares[BRDI_RINGS];
    brdi_search_level(plan->cpu, search, level, BRDI_RINGS, &radius);
    measure_shares_on(plan->cpu, level, search, region, shares);
    /* Where a boundary takes from the class's share, another class gains as much. */
    const float lost = (1 - least_lead) / 2 * (1 - flip_rate);
    uint32_t fitting = UINT16_MAX;
    for (size_t ring = 0; ring < BRDI_RINGS; ring++) {
        const float voters = (float)((size_t)brdi_ring_sizes[ring] * level->item_size);
        const float least = share - lost - chance_margin(share, effective_voters * voters);
        for (size_t group = 0; group < BRDI_LANES; group++) {
            fitting &= ~((uint32_t)(shares[ring][group] < least) << group);
        }
    }
    return fitting;
}

void brdi_find_interior(const brdi_interior *interior, brdi_search *search, size_t first,
                        int16_t regions[BRDI_LANES])
{
    enum { BLOCK = BRDI_LANES * BRDI_LANES };
    const brdi_feature_plan *plan = interior->plan;
    const double flip_rate = interior->flip_rate;
    const brdi_groups *voters = plan->pyramid->voters;
    for (size_t group = 0; group < BRDI_LANES; group++) {
        regions[group] = BRDI_NO_READING;
    }
    if (interior->estimates == NULL || first * BRDI_LANES + BLOCK > voters->cloud->n) {
        return;
    }
    const brdi_level *leaves = &plan->pyramid->levels[BRDI_LEVELS - 1];
    const int16_t region = leading_class(leaves, first * BRDI_LANES / BRDI_LEAF, BLOCK / BRDI_LEAF);
    const float share = expected_share(plan, flip_rate, region, (size_t)region);
    uint32_t inside = groups_that_fit(plan, first, region, share);
    if (inside == 0) {
        return;
    }
    for (size_t axis = 0; axis < voters->cloud->dim; axis++) {
        for (size_t group = 0; group < BRDI_LANES; group++) {
            search->axes[axis].coordinates[group] =
                centre_along(plan->pyramid, first + group, axis);
        }
    }
    brdi_search_set_frame(search, BRDI_LANES);
    for (size_t level = plan->level_count - 1; level > 0 && inside != 0; level--) {
        inside &= rings_that_fit(plan, &plan->pyramid->levels[level], search, region, share,
                                 (float)flip_rate);
    }
    for (size_t group = 0; group < BRDI_LANES; group++) {
        if ((inside >> group & 1) != 0 && is_compact(voters, search, first + group)) {
            regions[group] = region;
        }
    }
}

/* Writes all the features of a group in a region, but for its readings. */
static void expect_features(const brdi_feature_plan *plan, double flip_rate, int16_t region,
                            brdi_features *features)
{
    size_t rows = 0;
    for (; rows < plan->common_count; rows++) {
        features->row_class[rows] = (uint8_t)rows;
    }
    if ((size_t)region >= plan->common_count) {
        features->row_class[rows++] = (uint8_t)region;
    }
    features->row_count = (uint8_t)rows;
    memset(features->values, 0, plan->covariate_count * sizeof *features->values);
    for (size_t row = 0; row < rows; row++) {
        const int16_t own = features->row_class[row];
        const int16_t share =
            (int16_t)(BRDI_SHARE_UNIT * expected_share(plan, flip_rate, region, (size_t)own));
        int16_t(*shares)[BRDI_LANES] = features->values + brdi_share_index(plan, row, 0);
        for (size_t kernel = 0; kernel < plan->kernel_count; kernel++) {
            BRDI_EACH_LANE (lane) {
                shares[kernel][lane] = share;
            }
        }
        brdi_set_unanimity(plan, features, row);
    }
}

/* Estimates every reading in one region, 16 at a time. */
static void tabulate_region(const brdi_interior *interior, const brdi_softmax_model *model,
                            size_t region, brdi_features *features)
{
    const brdi_feature_plan *plan = interior->plan;
    expect_features(plan, interior->flip_rate, (int16_t)region, features);
    for (size_t first = 0; first < plan->class_count; first += BRDI_LANES) {
        const size_t count = brdi_min_size(BRDI_LANES, plan->class_count - first);
        for (size_t lane = 0; lane < BRDI_LANES; lane++) {
            features->reading[lane] = (int16_t)(lane < count ? first + lane : first);
        }
        brdi_posterior chances;
        brdi_estimate estimates[BRDI_LANES];
        brdi_find_posterior(plan->cpu, plan, model, features, &chances);
        brdi_estimate_group(plan, features, &chances, estimates);
        memcpy(interior->estimates + region * plan->class_count + first, estimates,
               count * sizeof *estimates);
    }
}

brd_status brdi_interior_init(const brd_context *context, const brdi_feature_plan *plan,
                              const brdi_softmax_model *model, brdi_interior *interior)
{
    *interior = (brdi_interior){plan, model->parameters[BRDI_FLIP_RATE], NULL};
    if (!brdi_is_large(plan)) {
        return BRD_OK;
    }
    brd_status status = BRD_OK;
    const size_t classes = plan->class_count;
    interior->estimates = brdi_alloc(context, classes * classes, sizeof(brdi_estimate), &status);
    brdi_features *features = brdi_alloc(context, 1, brdi_features_size(plan), &status);
    for (size_t region = 0; status == BRD_OK && region < classes; region++) {
        tabulate_region(interior, model, region, features);
    }
    brdi_free(features);
    return status;
}

void brdi_interior_estimates(const brdi_interior *interior, size_t group, int16_t region,
                             brdi_estimate estimates[BRDI_LANES])
{
    const brdi_feature_plan *plan = interior->plan;
    const brdi_estimate *by_reading = interior->estimates + (size_t)region * plan->class_count;
    for (size_t lane = 0; lane < BRDI_LANES; lane++) {
        estimates[lane] = by_reading[reading_at(plan, group * BRDI_LANES + lane)];
    }
}

/* Each wider kernel and covariate repeats its counterpart among single voters. */
static void extrapolate(const brdi_feature_plan *plan, brdi_features *features)
{
    for (size_t i = BRDI_LEVEL_COVARIATES; i < plan->covariate_count; i++) {
        memcpy(features->values[i], features->values[i % BRDI_LEVEL_COVARIATES],
               sizeof *features->values);
    }
    for (size_t level = 1; level < plan->level_count; level++) {
        const size_t steered = brdi_steered_kernel(true, brdi_is_layered(plan, level));
        for (size_t kernel = 0; kernel <= steered; kernel++) {
            size_t near = kernel < BRDI_CELL_RINGS ? 0 : kernel - BRDI_CELL_RINGS + BRDI_RINGS;
            near = kernel == steered ? brdi_steered_kernel(false, plan->layered) : near;
            for (size_t row = 0; row < features->row_count; row++) {
                int16_t(*shares)[BRDI_LANES] = features->values + brdi_share_index(plan, row, 0);
                memcpy(shares[plan->first_kernel[level] + kernel], shares[near], sizeof *shares);
            }
        }
    }
}

/* Whether some lane has a near voter of a class that mixes like noise with the lane's reading. */
static bool has_noisy_rival(const brdi_feature_plan *plan, const brdi_noise *noise,
                            const brdi_features *features)
{
    bool found = false;
    for (size_t row = 0; row < features->row_count; row++) {
        const float *noise_shares = noise->shares + features->row_class[row] * plan->class_count;
        const int16_t *shares = features->values[brdi_share_index(plan, row, 0)];
        for (size_t lane = 0; lane < BRDI_LANES; lane++) {
            found |= (shares[lane] > 0) & (noise_shares[features->reading[lane]] > 0);
        }
    }
    return found;
}

bool brdi_readings_stand(const brdi_problem *problem, const brdi_feature_plan *plan,
                         const brdi_chosen_model *model, brdi_features *features,
                         brdi_posterior *chances)
{
    bool stand = brdi_is_large(plan) && problem->probabilities == NULL;
    for (size_t lane = 0; lane < BRDI_LANES; lane++) {
        stand &= features->reading[lane] != BRDI_NO_READING;
    }
    if (!stand || (model->noise.needs_field && has_noisy_rival(plan, &model->noise, features))) {
        return false;
    }
    extrapolate(plan, features);
    brdi_find_posterior(plan->cpu, plan, &model->softmax, features, chances);
    for (size_t lane = 0; lane < BRDI_LANES; lane++) {
        stand &= (chances->doubt[lane] < most_doubt) & (chances->reading_prior[lane] > least_prior);
    }
    return stand;
}
