#include "adaptive/diagnostics.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "base/status.h"

/* Points are graded by their leader's prior. */
enum { GRADES = 512, OTHER_READING = BRDI_MOST_COMMON };

/* Of the log marginal likelihood over that of no regions. Random labels pass it about once in a
 * hundred. */
static const double least_gain = 2;

typedef uint32_t reading_counts[BRDI_MOST_COMMON + 1];

typedef struct counts {
    reading_counts led[BRDI_MOST_COMMON][GRADES]; /* [common leader][grade] */
    /* Where the largest class does not lead: the points that read their leader, and that class. */
    double for_leader;
    double for_largest;
    double led_by_others; /* all the points there */
    double rivals_priors; /* summed over the whole sample */
    uint32_t readings[BRD_MAX_CLASSES];
} counts;

/* A share of some points, with the variance that chance gives it. */
typedef struct rate {
    double value;
    double variance;
} rate;

static void count_group(const brdi_feature_plan *plan, const brdi_softmax_model *model,
                        const brdi_features *features, counts *seen)
{
    brdi_posterior chances;
    brdi_find_posterior(plan->cpu, plan, model, features, &chances);
    for (size_t lane = 0; lane < BRDI_LANES && features->reading[lane] != BRDI_NO_READING; lane++) {
        size_t row = 0;
        for (size_t other = 1; other < features->row_count; other++) {
            row = chances.prior[other][lane] > chances.prior[row][lane] ? other : row;
        }
        const size_t leader = features->row_class[row];
        const size_t reading = (size_t)features->reading[lane];
        seen->readings[reading]++;
        seen->rivals_priors += 1 - chances.prior[row][lane];
        seen->led_by_others += leader != 0;
        seen->for_leader += leader != 0 && reading == leader;
        seen->for_largest += leader != 0 && reading == 0;
        if (leader < plan->common_count) {
            const size_t grade = (size_t)(chances.prior[row][lane] * (GRADES - 1));
            seen->led[leader][grade][brdi_min_size(reading, OTHER_READING)]++;
        }
    }
}

static double total(const uint32_t *by_reading)
{
    uint32_t sum = 0;
    for (size_t reading = 0; reading <= OTHER_READING; reading++) {
        sum += by_reading[reading];
    }
    return sum;
}

/* How often `reading` comes up among a leader's points, ranked from the surest, between the shares
 * `from` and `to` of them. A grade that straddles an end counts in proportion. */
static rate reading_rate(const counts *seen, size_t leader, size_t reading, double from, double to)
{
    double points = 0;
    for (size_t grade = 0; grade < GRADES; grade++) {
        points += total(seen->led[leader][grade]);
    }
    double hits = 0;
    double passed = 0;
    for (size_t grade = GRADES; grade-- > 0;) {
        const double size = total(seen->led[leader][grade]);
        const double inside =
            brdi_min(passed + size, to * points) - brdi_max(passed, from * points);
        hits += inside > 0 ? inside / size * seen->led[leader][grade][reading] : 0;
        passed += size;
    }
    const double count = (to - from) * points + 1;
    const double value = hits / count;
    return (rate){value, (value * (1 - value) + 1 / count) / count};
}

/* The rate at which `leader` is misread as `reading` beyond the flips, or 0 unless it is plainly
 * noise. Noise strikes a class evenly. True classes that are interleaved come in thicker and
 * thinner patches, so that the surest points show a lower rate than the next ones. */
static double excess_rate(const counts *seen, size_t leader, size_t reading, double flipped)
{
    const rate surest = reading_rate(seen, leader, reading, 0, 0.08);
    const rate sure = reading_rate(seen, leader, reading, 0, 0.25);
    const rate next = reading_rate(seen, leader, reading, 0.25, 0.6);
    const rate both = reading_rate(seen, leader, reading, 0, 0.6);
    const double excess = both.value - flipped;
    const double chance = sqrt(sure.variance + next.variance);
    const double kept = reading_rate(seen, leader, leader, 0, 0.6).value;
    const bool plain = excess > 0.04 && kept > both.value + 0.15;
    const bool even = chance < 0.08 * excess && next.value - sure.value < 3 * chance &&
                      both.value - surest.value < 3 * sqrt(surest.variance);
    return plain && even ? excess : 0;
}

static void find_skew(const brdi_feature_plan *plan, const counts *seen, brdi_softmax_model *model)
{
    const double flipped = model->parameters[BRDI_FLIP_RATE] / (double)(plan->class_count - 1);
    for (size_t leader = 0; leader < plan->common_count; leader++) {
        for (size_t reading = 0; reading < plan->common_count; reading++) {
            const double excess =
                reading == leader ? 0 : excess_rate(seen, leader, reading, flipped);
            model->skew[leader][reading] += (float)excess;
            model->skew[leader][leader] -= (float)excess;
            model->skewed |= excess > 0;
        }
    }
}

/* That of the best model which ignores where a point lies. */
static double placeless_log_likelihood(const counts *seen, double voters)
{
    double sum = 0;
    for (size_t c = 0; c < BRD_MAX_CLASSES; c++) {
        sum += seen->readings[c] > 0 ? seen->readings[c] * brdi_log(seen->readings[c] / voters) : 0;
    }
    return sum;
}

/* Place must explain the readings, and somewhere another class must truly beat the largest. The
 * second test asks for less in a small sample, which under heavy noise has little more to give. */
static bool has_regions(const counts *seen, const brdi_fit *fit, double voters)
{
    const double gain = fit->log_marginal_likelihood - placeless_log_likelihood(seen, voters);
    const double sigmas =
        (seen->for_leader - seen->for_largest) / sqrt(seen->for_leader + seen->for_largest + 1);
    return gain > least_gain && sigmas > brdi_min(4, voters / 2000);
}

brd_status brdi_audit_fit(const brd_context *context, const brdi_feature_plan *plan,
                          const brdi_sample *sample, const brdi_fit *fit, brdi_audit *audit)
{
    brd_status status = BRD_OK;
    counts *seen = brdi_alloc_zeroed(context, 1, sizeof *seen, &status);
    BRDI_TRY(status);
    for (size_t i = 0; i < sample->count; i++) {
        count_group(plan, &fit->model, brdi_sample_features(sample, i), seen);
    }
    const double voters = (double)sample->voter_count;
    const double at_stake = brdi_min(voters, 2 * seen->led_by_others + 1);
    *audit =
        (brdi_audit){has_regions(seen, fit, voters), seen->rivals_priors / at_stake, fit->model};
    find_skew(plan, seen, &audit->revised);
    brdi_free(seen);
    return BRD_OK;
}
