/* Sums the indicator variogram over near pairs of voters, fits its lines by least squares, and
 * reads the autocorrelation at longer distances from the kernels. */
#include "adaptive/variogram.h"

#include "base/memory.h"
#include "base/status.h"

static const float fixed_point_unit = 65536;

/* Stands in for the variance of distances that are all equal, as in a crowd at one position. */
static const double least_variance = 1e-4;

/* Below it, agreement is too near chance to divide by. */
static const double least_excess = 1e-3;

brdi_variogram *brdi_variogram_create(const brd_context *context, size_t class_count,
                                      brd_status *status)
{
    const size_t bytes =
        sizeof(brdi_variogram) + class_count * class_count * sizeof(brdi_pair_sums);
    brdi_variogram *variogram = brdi_alloc_zeroed(context, 1, bytes, status);
    if (variogram != NULL) {
        variogram->class_count = class_count;
    }
    return variogram;
}

static void add_sums(brdi_pair_sums *into, brdi_pair_sums from)
{
    into->weight += from.weight;
    into->distance += from.distance;
    into->rise += from.rise;
}

static int64_t rise(const brdi_feature_plan *plan, const brdi_search *near, size_t lane, size_t i)
{
    if (!plan->layered) {
        return 0;
    }
    const float own = near->axes[plan->height_axis].points[lane];
    const float other = near->positions[i * near->voters->dim + plan->height_axis];
    return (own > other) - (own < other);
}

/* The weight of a lane's pairs. Ties can put a whole crowd inside its ring, and then they share the
 * weight of a full ring, so that every voter counts alike. */
static void weigh_lanes(const brdi_search *near, float *units)
{
    const float full_ring = brdi_ring_sizes[BRDI_NEAR_RING];
    brdi_lanes counts = {0};
    for (size_t i = 0; i < near->count; i++) {
        BRDI_EACH_LANE (lane) {
            counts[lane] += (float)(brdi_float_bits(near->distance2[i][lane]) <
                                    brdi_float_bits(near->radius2[BRDI_NEAR_RING][lane]));
        }
    }
    BRDI_EACH_LANE (lane) {
        units[lane] = fixed_point_unit * full_ring / brdi_at_least(counts[lane], full_ring);
    }
}

void brdi_variogram_add(brdi_variogram *variogram, const brdi_feature_plan *plan,
                        const brdi_features *features, const brdi_search *near, uint32_t own_lanes)
{
    const brdi_item_tally *voters = plan->pyramid->levels[0].tallies;
    variogram->voter_count += __builtin_popcount(own_lanes);
    brdi_lanes units;
    weigh_lanes(near, units);
    const float *radius2 = near->radius2[BRDI_NEAR_RING];
    for (size_t i = 0; i < near->count; i++) {
        const size_t other = voters[near->items[i]].class_index;
        uint64_t lanes = brdi_lanes_below(near->distance2[i], radius2) & own_lanes;
        while (lanes != 0) {
            const size_t lane = brdi_take_bit(&lanes);
            const float distance2 = near->distance2[i][lane] / radius2[lane];
            const float weight = units[lane] * (1 - distance2 / BRDI_OVERREACH);
            const brdi_pair_sums pair = {(int64_t)weight, (int64_t)(weight * sqrtf(distance2)),
                                         (int64_t)weight * rise(plan, near, lane, i)};
            const size_t own = (size_t)features->reading[lane];
            add_sums(&variogram->by_pair[own * variogram->class_count + other], pair);
            add_sums(&variogram->all, pair);
            variogram->distance2 += (int64_t)(weight * distance2);
        }
    }
}

void brdi_variogram_merge(brdi_variogram *into, const brdi_variogram *from)
{
    into->voter_count += from->voter_count;
    into->distance2 += from->distance2;
    add_sums(&into->all, from->all);
    for (size_t pair = 0; pair < into->class_count * into->class_count; pair++) {
        add_sums(&into->by_pair[pair], from->by_pair[pair]);
    }
}

static brd_status sum_pairs(const brdi_subdomain *subdomain, brdi_pair_sums *pairs, size_t count)
{
    _Static_assert(sizeof *pairs == 3 * sizeof(int64_t), "the sums lie as an array of integers");
    return brdi_sum_integers(subdomain, (int64_t *)(void *)pairs, 3 * count);
}

brd_status brdi_variogram_sum(const brdi_subdomain *subdomain, brdi_variogram *variogram)
{
    BRDI_TRY(brdi_sum_integers(subdomain, &variogram->voter_count, 1));
    BRDI_TRY(brdi_sum_integers(subdomain, &variogram->distance2, 1));
    BRDI_TRY(sum_pairs(subdomain, &variogram->all, 1));
    return sum_pairs(subdomain, variogram->by_pair,
                     variogram->class_count * variogram->class_count);
}

static double total_weight(const brdi_variogram *variogram)
{
    return brdi_max((double)variogram->all.weight, 1);
}

static double mean_distance(const brdi_variogram *variogram)
{
    return (double)variogram->all.distance / total_weight(variogram);
}

static double distance_variance(const brdi_variogram *variogram)
{
    const double mean = mean_distance(variogram);
    const double mean_square = (double)variogram->distance2 / total_weight(variogram);
    return brdi_max(mean_square - mean * mean, least_variance);
}

brdi_disagreement brdi_variogram_pair(const brdi_variogram *variogram, size_t a, size_t b)
{
    const brdi_pair_sums ab = variogram->by_pair[a * variogram->class_count + b];
    const brdi_pair_sums ba = variogram->by_pair[b * variogram->class_count + a];
    const double to_voters = (double)variogram->voter_count / total_weight(variogram);
    const double mean = mean_distance(variogram);
    const double total = (double)(ab.weight + ba.weight) * to_voters;
    const double moment = (double)(ab.distance + ba.distance) * to_voters;
    const double slope = (moment - mean * total) / distance_variance(variogram);
    return (brdi_disagreement){total, total - slope * mean,
                               fabs((double)(ab.rise - ba.rise)) * to_voters};
}

double brdi_variogram_leverage(const brdi_variogram *variogram)
{
    const double mean = mean_distance(variogram);
    return 1 + mean * mean / distance_variance(variogram);
}

/* The share of a round kernel's votes that go to the class read at its centre. */
static brd_status measure_agreement(const brdi_feature_plan *plan, const brdi_sample *sample,
                                    size_t kernel, double *agreement)
{
    enum { AGREEING, ALL, SUMS };
    int64_t sums[SUMS] = {0};
    for (size_t i = 0; i < sample->count; i++) {
        const brdi_features *features = brdi_sample_features(sample, i);
        for (size_t row = 0; row < features->row_count; row++) {
            const int16_t *shares = features->values[brdi_share_index(plan, row, kernel)];
            int32_t own = 0;
            int32_t any = 0;
#pragma omp simd reduction(+ : own, any)
            for (size_t lane = 0; lane < BRDI_LANES; lane++) {
                own += shares[lane] & -(features->reading[lane] == features->row_class[row]);
                any += shares[lane] & -(features->reading[lane] != BRDI_NO_READING);
            }
            sums[AGREEING] += own;
            sums[ALL] += any;
        }
    }
    BRDI_TRY(brdi_sum_integers(&plan->subdomain, sums, SUMS));
    *agreement = (double)sums[AGREEING] / (double)(sums[ALL] + 1);
    return BRD_OK;
}

brd_status brdi_measure_autocorrelation(const brdi_feature_plan *plan, const brdi_sample *sample,
                                        double correlations[BRDI_SCALES])
{
    double chance = 0;
    for (size_t c = 0; c < plan->class_count; c++) {
        const double share = (double)plan->counts->sizes[c] / (double)plan->counts->voter_count;
        chance += share * share;
    }
    double narrowest = 0;
    for (size_t scale = 0; scale < BRDI_SCALES; scale++) {
        double agreement = 0;
        BRDI_TRY(measure_agreement(plan, sample, plan->round_kernels[scale], &agreement));
        const double excess = brdi_max(agreement - chance, least_excess);
        narrowest = scale == 0 ? excess : narrowest;
        correlations[scale] = brdi_min(excess / narrowest, 1);
    }
    return BRD_OK;
}
