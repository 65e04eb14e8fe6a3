#include "adaptive/odds.h"

static const float most_log_odds = 20;

/* Finds each lane's rival, and the score by which it leads the reading. */
BRDI_INLINE void find_rivals(const brdi_features *features, const brdi_posterior *chances,
                             brdi_contest *contest, float *lead)
{
    int32_t readings[BRDI_LANES];
    int32_t rivals[BRDI_LANES];
    brdi_lanes best;
    brdi_lanes own_score;
    brdi_lanes rival_score;
    BRDI_EACH_LANE (lane) {
        readings[lane] = features->reading[lane];
        rivals[lane] = BRDI_NO_READING;
        best[lane] = own_score[lane] = 0;
        rival_score[lane] = -1000;
    }
    for (size_t row = 0; row < features->row_count; row++) {
        const int32_t row_class = features->row_class[row];
        BRDI_EACH_LANE (lane) {
            const bool is_read = readings[lane] == row_class;
            const float prior = chances->prior[row][lane];
            const bool better = !is_read & (brdi_float_bits(prior) > brdi_float_bits(best[lane]));
            own_score[lane] = brdi_choose(is_read, chances->score[row][lane], own_score[lane]);
            rival_score[lane] = brdi_choose(better, chances->score[row][lane], rival_score[lane]);
            best[lane] = brdi_choose(better, prior, best[lane]);
            rivals[lane] += (row_class - rivals[lane]) & -(int32_t)better;
        }
    }
    BRDI_EACH_LANE (lane) {
        contest->rival[lane] = (int16_t)rivals[lane];
        contest->rival_prior[lane] = best[lane];
        contest->reading_prior[lane] = chances->reading_prior[lane];
        lead[lane] = rival_score[lane] - own_score[lane];
    }
}

BRDI_INLINE void pick_shares(const brdi_feature_plan *plan, const brdi_features *features,
                             const int16_t *classes, brdi_scale scale, float *out)
{
    int16_t shares[BRDI_LANES];
    brdi_pick_shares(plan, features, classes, scale, shares);
    BRDI_EACH_LANE (lane) {
        out[lane] = (float)shares[lane] * (1.0F / BRDI_SHARE_UNIT);
    }
}

static float probability_of(const brdi_probabilities *given, size_t lane, int16_t c)
{
    const bool known = c != BRDI_NO_READING && given->of_lane[lane] != NULL &&
                       given->column_of[c] != BRDI_NO_COLUMN;
    return known ? given->of_lane[lane][given->column_of[c]] : 0;
}

BRDI_INLINE void ask_classifier(const brdi_evidence *evidence, brdi_contest *contest)
{
    memset(contest->classifier, 0, sizeof contest->classifier);
    memset(contest->informed, 0, sizeof contest->informed);
    for (size_t lane = 0; evidence->probabilities != NULL && lane < BRDI_LANES; lane++) {
        const float own =
            probability_of(evidence->probabilities, lane, evidence->features->reading[lane]);
        const float other = probability_of(evidence->probabilities, lane, contest->rival[lane]);
        if (own > 0) {
            contest->informed[lane] = 1;
            contest->classifier[lane] =
                brdi_log_float((other + brdi_negligible) / (own + brdi_negligible));
        }
    }
}

BRDI_INLINE void hold_contest(brdi_cpu cpu, const brdi_fitted_model *model,
                              const brdi_evidence *evidence, brdi_contest *contest)
{
    const brdi_feature_plan *plan = &model->plan;
    const brdi_features *features = evidence->features;
    const float flip_rate = (float)model->softmax.parameters[BRDI_FLIP_RATE];
    _Alignas(64) brdi_posterior chances;
    brdi_lanes lead;
    brdi_find_posterior(cpu, plan, &model->softmax, features, &chances);
    find_rivals(features, &chances, contest, lead);
    BRDI_EACH_LANE (lane) {
        const float flipped = brdi_at_least(flip_rate * chances.flip_target[lane], 1e-30F);
        contest->flip_odds[lane] = lead[lane] + brdi_log_float(flipped / (1 - flip_rate + flipped));
        contest->size[lane] = features->patch_size[lane];
        contest->reach[lane] = (float)features->patch_reach[lane] * (1.0F / BRDI_REACH_UNIT);
    }
    for (brdi_scale scale = BRDI_VOTERS_6; scale <= BRDI_VOTERS_512; scale++) {
        pick_shares(plan, features, features->reading, scale, contest->own[scale]);
        pick_shares(plan, features, contest->rival, scale, contest->other[scale]);
    }
    for (size_t lane = 0; lane < BRDI_LANES; lane++) {
        const bool is_pair = (features->reading[lane] | contest->rival[lane]) >= 0;
        const size_t pair =
            (size_t)features->reading[lane] * plan->class_count + (size_t)contest->rival[lane];
        contest->mixing[lane] = model->mixing[is_pair ? pair : 0];
    }
    ask_classifier(evidence, contest);
}

void brdi_hold_contest(brdi_cpu cpu, const brdi_fitted_model *model, const brdi_evidence *evidence,
                       brdi_contest *contest)
{
    hold_contest(cpu, model, evidence, contest);
}

BRDI_INLINE float odds_of(float log_odds)
{
    const float cut = brdi_at_least(most_log_odds - log_odds, 0);
    return brdi_decay(cut) * 485165195.4F;
}

BRDI_INLINE void estimate_group(brdi_cpu cpu, const brdi_fitted_model *model,
                                const brdi_evidence *evidence, brdi_estimate *estimates)
{
    const brdi_features *features = evidence->features;
    brdi_contest c;
    hold_contest(cpu, model, evidence, &c);
    brdi_lanes odds, rest;
    const float is_auto = evidence->strength != BRD_STRENGTH_CAUTIOUS,
                is_smooth = evidence->strength == BRD_STRENGTH_SMOOTH;
    BRDI_EACH_LANE (l) {
        const brdi_mixing *m = &c.mixing[l];
        const float ls = brdi_log_float(c.size[l]);
        const float sur3 = brdi_at_least(-brdi_log_float(3 * c.own[BRDI_VOTERS_512][l] + 0.02F), 0);
        const float sur6 = brdi_at_least(-brdi_log_float(6 * c.own[BRDI_VOTERS_512][l] + 0.02F), 0);
        const float d64 = c.other[BRDI_VOTERS_64][l] - c.own[BRDI_VOTERS_64][l],
                    d136 = c.other[BRDI_VOTERS_136][l] - c.own[BRDI_VOTERS_136][l],
                    d512 = c.other[BRDI_VOTERS_512][l] - c.own[BRDI_VOTERS_512][l];
        const float cl = 0.6F * c.classifier[l] + 0.5F * c.informed[l];
        const float flip = odds_of(c.flip_odds[l] - 2.12F * sur3 * ls * (1 - m->layered) + cl);
        const float mix = odds_of(
            -10 + 5.21F * (c.rival_prior[l] - c.reading_prior[l]) * m->all_nugget - 4.41F * d64 +
            10.21F * d136 * m->core + 7.28F * d136 * c.own[BRDI_VOTERS_136][l] + 6.85F * m->nugget -
            43.7F * m->order + 2.08F * m->closed + 4.69F * m->range + 1.04F * m->one_sidedness +
            7.56F * m->flip_rate + 2.58F * sur6 * c.reach[l] + cl);
        const float vote = odds_of(20 * (0.5F * d136 + 0.5F * d512 - 0.15F) - 40 * m->order);
        odds[l] = flip + is_auto * mix + is_smooth * vote;
        rest[l] = flip * brdi_at_least(1 - c.rival_prior[l] - c.reading_prior[l], 0) /
                  brdi_at_least(c.rival_prior[l], 0.01F);
    }
    for (size_t l = 0; l < BRDI_LANES; l++) {
        const float total = 1 + odds[l] + rest[l];
        const bool change = odds[l] > 1 && c.rival[l] != BRDI_NO_READING;
        estimates[l] = (brdi_estimate){(change ? odds[l] : 1) / total, (odds[l] + rest[l]) / total,
                                       change ? c.rival[l] : features->reading[l],
                                       c.other[BRDI_VOTERS_17][l] > c.own[BRDI_VOTERS_17][l],
                                       c.reading_prior[l] < brdi_negligible};
        if (c.rival[l] == BRDI_NO_READING) {
            estimates[l].confidence = 1;
            estimates[l].doubt = 0;
        }
        if (features->reading[l] == BRDI_NO_READING &&
            c.other[BRDI_VOTERS_512][l] + c.other[BRDI_VOTERS_64][l] > 0) {
            estimates[l].choice = c.rival[l];
            estimates[l].confidence = c.rival_prior[l];
        } else if (features->reading[l] == BRDI_NO_READING) {
            estimates[l].choice = BRDI_NO_READING;
        }
    }
}

BRDI_INLINE void estimate_at(const brdi_cpu *cpu, const brdi_fitted_model *model,
                             const brdi_evidence *evidence, brdi_estimate *estimates)
{
    estimate_group(*cpu, model, evidence, estimates);
}
static void estimate_on(brdi_cpu cpu, const brdi_cpu *level, const brdi_fitted_model *model,
                        const brdi_evidence *evidence, brdi_estimate *estimates);
BRDI_FOR_EACH_CPU(estimate_on, estimate_at,
                  (const brdi_cpu *level, const brdi_fitted_model *model,
                   const brdi_evidence *evidence, brdi_estimate *estimates),
                  (level, model, evidence, estimates))

void brdi_estimate_group(brdi_cpu cpu, const brdi_fitted_model *model,
                         const brdi_evidence *evidence, brdi_estimate *estimates)
{
    estimate_on(cpu, &cpu, model, evidence, estimates);
}
