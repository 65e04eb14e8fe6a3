#include "adaptive/odds.h"

#include <float.h>

/* The range of brdi_decay(), around even odds. */
static const float most_log_odds = 20;
static const float most_odds = 485165195.4F;

/* Each lane's reading beside its rival. */
typedef struct contest {
    int16_t rival[BRDI_LANES];
    brdi_lanes lead; /* of the rival's score over the reading's */
    brdi_lanes rival_prior;
    brdi_lanes own[BRDI_ROUND_KERNELS]; /* the reading's shares */
    brdi_lanes other[BRDI_ROUND_KERNELS];
    _Alignas(64) brdi_posterior chances;
} contest;

/* The rival has the highest sum of its prior and its share among 512 voters. Inside a patch every
 * prior but the reading's is near 0, and the share then names the region around the patch. */
BRDI_INLINE void find_rivals(const brdi_feature_plan *plan, const brdi_features *features,
                             contest *c)
{
    int32_t readings[BRDI_LANES];
    int32_t rivals[BRDI_LANES];
    brdi_lanes best = {0};
    brdi_lanes rival_prior = {0};
    brdi_lanes own_score = {0};
    brdi_lanes rival_score = {0};
    BRDI_EACH_LANE (lane) {
        readings[lane] = features->reading[lane];
        rivals[lane] = BRDI_NO_READING;
    }
    for (size_t row = 0; row < features->row_count; row++) {
        const int32_t row_class = features->row_class[row];
        const int16_t *shares = brdi_round_shares(plan, features, row, BRDI_VOTERS_512);
        BRDI_EACH_LANE (lane) {
            const int is_read = readings[lane] == row_class;
            const float prior = c->chances.prior[row][lane];
            const float score = c->chances.score[row][lane];
            const float claim = prior + (float)shares[lane] * (1.0F / BRDI_SHARE_UNIT);
            const int better =
                (1 - is_read) & (brdi_float_bits(claim) > brdi_float_bits(best[lane]));
            own_score[lane] = brdi_choose(is_read, score, own_score[lane]);
            rival_score[lane] = brdi_choose(better, score, rival_score[lane]);
            rival_prior[lane] = brdi_choose(better, prior, rival_prior[lane]);
            best[lane] = brdi_choose(better, claim, best[lane]);
            rivals[lane] += (row_class - rivals[lane]) & -better;
        }
    }
    BRDI_EACH_LANE (lane) {
        c->rival[lane] = (int16_t)rivals[lane];
        c->rival_prior[lane] = rival_prior[lane];
        c->lead[lane] = rival_score[lane] - own_score[lane];
    }
}

BRDI_INLINE void pick_shares(const brdi_group_case *group, brdi_scale scale, contest *c)
{
    int16_t own[BRDI_LANES];
    int16_t other[BRDI_LANES];
    brdi_pick_shares(&group->model->plan, group->features, group->features->reading, scale, own);
    brdi_pick_shares(&group->model->plan, group->features, c->rival, scale, other);
    BRDI_EACH_LANE (lane) {
        c->own[scale][lane] = (float)own[lane] * (1.0F / BRDI_SHARE_UNIT);
        c->other[scale][lane] = (float)other[lane] * (1.0F / BRDI_SHARE_UNIT);
    }
}

BRDI_INLINE void hold_contest(const brdi_group_case *group, contest *c)
{
    brdi_find_posterior(group->cpu, &group->model->plan, &group->model->softmax, group->features,
                        &c->chances);
    find_rivals(&group->model->plan, group->features, c);
    pick_shares(group, BRDI_VOTERS_17, c);
    pick_shares(group, BRDI_VOTERS_136, c);
    pick_shares(group, BRDI_VOTERS_512, c);
}

/* The terms that depend only on the two classes. Some are still to be multiplied. */
BRDI_INLINE void look_up_classes(const brdi_group_case *group, const contest *c, brdi_lanes *terms)
{
    const brdi_mixing *mixing = group->model->mixing;
    const size_t classes = group->model->plan.class_count;
    for (size_t lane = 0; lane < BRDI_LANES; lane++) {
        const int16_t reading = group->features->reading[lane];
        const size_t read = reading == BRDI_NO_READING ? 0 : (size_t)reading;
        const size_t rival = c->rival[lane] == BRDI_NO_READING ? 0 : (size_t)c->rival[lane];
        terms[BRDI_FLIP_PATCH][lane] = mixing->classes[read].is_clumped;
        terms[BRDI_MIX_CLOSEDNESS][lane] = mixing->classes[read].closedness;
        terms[BRDI_MIX_DISPERSAL][lane] = mixing->classes[read].dispersal;
        terms[BRDI_MIX_PERSISTENCE][lane] = mixing->classes[read].persistence;
        terms[BRDI_MIX_COHESION][lane] = mixing->classes[read].cohesion;
        terms[BRDI_MIX_RARITY][lane] = mixing->classes[read].rarity;
        terms[BRDI_MIX_RIVAL_CLOSEDNESS][lane] = mixing->classes[rival].closedness;
        terms[BRDI_MIX_LAYERING][lane] = mixing->pairs[read * classes + rival].layering;
        terms[BRDI_MIX_ONE_SIDEDNESS][lane] = mixing->pairs[read * classes + rival].one_sidedness;
    }
}

static float probability_of(const brdi_probabilities *given, size_t lane, int16_t c)
{
    const bool known = c != BRDI_NO_READING && given->of_lane[lane] != NULL &&
                       given->column_of[c] != BRDI_NO_COLUMN;
    return known ? given->of_lane[lane][given->column_of[c]] : 0;
}

/* What the classifier adds to the log odds. It says nothing where it rules out the reading. */
static void ask_classifier(const brdi_group_case *group, const contest *c, float *log_odds)
{
    for (size_t lane = 0; lane < BRDI_LANES; lane++) {
        const float own =
            probability_of(group->probabilities, lane, group->features->reading[lane]);
        const float other = probability_of(group->probabilities, lane, c->rival[lane]);
        if (own > 0) {
            log_odds[lane] = brdi_classifier_credit +
                             brdi_log_float((other + brdi_negligible) / (own + brdi_negligible));
        }
    }
}

BRDI_INLINE void find_terms(const brdi_group_case *group, const contest *c,
                            brdi_terms *restrict out)
{
    const brdi_mixing *mixing = group->model->mixing;
    const float nugget = mixing->nugget;
    const float lone_share = mixing->lone_share;
    const float thinness = mixing->thinness;
    const float scarcity = mixing->scarcity;
    const float flip_rate = (float)group->model->softmax.parameters[BRDI_FLIP_RATE];
    const float most_flip_odds = flip_rate > 0 ? brdi_most_flip_odds : -10 * most_log_odds;
    const float flat = group->model->plan.layered ? 0 : 1;
    brdi_lanes *terms = out->values;
    brdi_lanes size;
    brdi_lanes reach;
    look_up_classes(group, c, terms);
    BRDI_EACH_LANE (lane) {
        out->rival[lane] = c->rival[lane];
        size[lane] = group->features->patch_size[lane];
        reach[lane] = (float)group->features->patch_reach[lane] * (1.0F / BRDI_REACH_UNIT);
    }
    BRDI_EACH_LANE (lane) {
        const float flipped = flip_rate * c->chances.flip_target[lane] + FLT_MIN;
        const float prior = c->rival_prior[lane];

        const float own_136 = c->own[BRDI_VOTERS_136][lane];
        const float own_512 = c->own[BRDI_VOTERS_512][lane];

        const float lead_136 = c->other[BRDI_VOTERS_136][lane] - own_136;
        /* Minus the log of the chance that readings as sparse as these add a point to a patch. */
        const float sparsity =
            brdi_at_least(-brdi_log_float(brdi_percolation * (own_512 + brdi_negligible)), 0);
        const float flip_odds = c->lead[lane] + brdi_log_float(flipped / (1 - flip_rate + flipped));
        out->flip_odds[lane] = most_flip_odds - brdi_at_least(most_flip_odds - flip_odds, 0);

        const float surprise = flat * sparsity * brdi_log_float(size[lane]);
        const float clumped = terms[BRDI_FLIP_PATCH][lane];
        terms[BRDI_FLIP_PATCH][lane] = clumped * surprise + (1 - clumped) * flat * sparsity *
                                                                brdi_chance_patch_credit *
                                                                (size[lane] - 1);

        terms[BRDI_MIX_BASE][lane] = 1;
        terms[BRDI_MIX_SCARCITY][lane] = scarcity;
        terms[BRDI_MIX_ONE_SIDEDNESS][lane] *= nugget;
        terms[BRDI_MIX_OUT_OF_PLACE][lane] = sparsity * terms[BRDI_MIX_PERSISTENCE][lane];
        terms[BRDI_MIX_RIVAL_CLOSEDNESS][lane] *= c->other[BRDI_VOTERS_512][lane];
        terms[BRDI_MIX_COHESION][lane] *= flat;
        terms[BRDI_MIX_CLOSEDNESS][lane] *= nugget;
        terms[BRDI_MIX_HEAVY_NOISE][lane] = nugget * flip_rate;
        terms[BRDI_MIX_NUGGET][lane] = prior * nugget;
        terms[BRDI_MIX_THINNESS][lane] = prior * thinness;
        terms[BRDI_MIX_RARITY][lane] *= prior;
        terms[BRDI_MIX_RIVAL_SHARE][lane] = c->other[BRDI_VOTERS_136][lane];
        terms[BRDI_MIX_OWN_SHARE][lane] = own_136 * own_512;
        terms[BRDI_MIX_REACH][lane] = reach[lane] * lone_share;
        terms[BRDI_MIX_FRAGMENT][lane] = surprise / size[lane];
        terms[BRDI_MIX_SPARSE_CLUMPS][lane] = sparsity * thinness;
        terms[BRDI_MIX_SPARSE_SCATTER][lane] = sparsity * nugget;

        terms[BRDI_VOTE_BASE][lane] = 1;
        terms[BRDI_VOTE_LEAD_136][lane] = lead_136;
        terms[BRDI_VOTE_LEAD_512][lane] = c->other[BRDI_VOTERS_512][lane] - own_512;
        terms[BRDI_VOTE_LAYERING][lane] = terms[BRDI_MIX_LAYERING][lane];
        /* In a scan, a class that prevails nowhere is a layer too: wires, poles or thinned ground.
         */
        terms[BRDI_MIX_LAYERING][lane] = brdi_at_least((1 - flat) * terms[BRDI_MIX_DISPERSAL][lane],
                                                       terms[BRDI_MIX_LAYERING][lane]);
    }
}

void brdi_find_terms(const brdi_group_case *group, brdi_terms *terms)
{
    contest c;
    hold_contest(group, &c);
    find_terms(group, &c, terms);
}

/* Adds one way's odds, whose log is `start` plus the weighted terms from `first` up to `end`. */
BRDI_INLINE void add_odds(const brdi_terms *terms, size_t first, size_t end, const float *start,
                          float *restrict odds)
{
    BRDI_EACH_LANE (lane) {
        float log_odds = start[lane];
#pragma GCC unroll 32
        for (size_t term = first; term < end; term++) {
            log_odds += brdi_term_weights[term] * terms->values[term][lane];
        }
        odds[lane] += most_odds * brdi_decay(brdi_at_least(most_log_odds - log_odds, 0));
    }
}

/* A rival that has no vote within reach never wins. Any other takes a point without a reading. */
BRDI_INLINE void decide(const int16_t *readings, const contest *c, const float *flip_odds,
                        const float *odds, brdi_estimate *estimates)
{
    brdi_lanes confidence;
    brdi_lanes doubt;
    int32_t choice[BRDI_LANES];
    int32_t rivals[BRDI_LANES];
    BRDI_EACH_LANE (lane) {
        choice[lane] = readings[lane];
        rivals[lane] = c->rival[lane];
    }
    BRDI_EACH_LANE (lane) {
        const float prior = c->rival_prior[lane];
        const float votes = c->other[BRDI_VOTERS_17][lane] + c->other[BRDI_VOTERS_512][lane];
        const int heard = brdi_float_bits(votes) > 0;
        const float for_rival = brdi_choose(heard, odds[lane], 0);
        const float for_the_rest = flip_odds[lane] *
                                   brdi_at_least(1 - prior - c->chances.reading_prior[lane], 0) /
                                   brdi_at_least(prior, brdi_negligible);
        const float against = brdi_choose(heard, for_rival + for_the_rest, 0);
        const int reads = choice[lane] != BRDI_NO_READING;

        const int changes =
            (reads & (brdi_float_bits(for_rival) > brdi_float_bits(1))) | ((1 - reads) & heard);
        /* Doubts that are all but 0 still rank the suspects, so the rival's share orders them. */
        const float least = brdi_negligible * brdi_negligible * c->other[BRDI_VOTERS_136][lane];
        doubt[lane] = brdi_at_least(against / (1 + against), least);
        confidence[lane] = brdi_choose(reads, brdi_at_least(for_rival, 1) / (1 + against), prior);
        choice[lane] += (rivals[lane] - choice[lane]) & -changes;
    }
    for (size_t lane = 0; lane < BRDI_LANES; lane++) {
        estimates[lane] =
            (brdi_estimate){confidence[lane], doubt[lane], (int16_t)choice[lane],
                            c->other[BRDI_VOTERS_17][lane] > c->own[BRDI_VOTERS_17][lane],
                            c->chances.reading_prior[lane] < brdi_negligible};
    }
}

/* A change is no surer than flips alone make it. The doubts stay, since they are the readings'. */
BRDI_INLINE void trust_only_flips(const int16_t *readings, const brdi_terms *terms,
                                  brdi_estimate *estimates)
{
    brdi_lanes plain = {0};
    add_odds(terms, 0, 0, terms->flip_odds, plain);
    for (size_t lane = 0; lane < BRDI_LANES; lane++) {
        if (readings[lane] != BRDI_NO_READING && estimates[lane].choice != readings[lane]) {
            estimates[lane].confidence =
                brdi_at_most(estimates[lane].confidence, plain[lane] / (1 + plain[lane]));
        }
    }
}

BRDI_INLINE void estimate_group(const brdi_group_case *group, brd_strength strength,
                                brdi_estimate *estimates)
{
    contest c;
    brdi_terms terms;
    hold_contest(group, &c);
    find_terms(group, &c, &terms);
    brdi_lanes classifier = {0};
    if (group->probabilities != NULL) {
        ask_classifier(group, &c, classifier);
    }
    BRDI_EACH_LANE (lane) {
        terms.flip_odds[lane] += classifier[lane];
    }
    brdi_lanes flip_odds = {0};
    brdi_lanes odds;
    add_odds(&terms, BRDI_FLIP_PATCH, BRDI_MIX_BASE, terms.flip_odds, flip_odds);
    memcpy(odds, flip_odds, sizeof odds);
    add_odds(&terms, BRDI_MIX_BASE, BRDI_VOTE_BASE, classifier, odds);
    if (strength == BRD_STRENGTH_SMOOTH) {
        add_odds(&terms, BRDI_VOTE_BASE, BRDI_TERMS, classifier, odds);
    }
    decide(group->features->reading, &c, flip_odds, odds, estimates);
    if (strength == BRD_STRENGTH_CAUTIOUS) {
        trust_only_flips(group->features->reading, &terms, estimates);
    }
}

static void estimate_on(brdi_cpu cpu, const brdi_group_case *group, brd_strength strength,
                        brdi_estimate *estimates);
BRDI_FOR_EACH_CPU(estimate_on, estimate_group,
                  (const brdi_group_case *group, brd_strength strength, brdi_estimate *estimates),
                  (group, strength, estimates))

void brdi_estimate_group(const brdi_group_case *group, brd_strength strength,
                         brdi_estimate estimates[BRDI_LANES])
{
    estimate_on(group->cpu, group, strength, estimates);
}
