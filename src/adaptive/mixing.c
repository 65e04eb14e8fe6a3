#include "adaptive/mixing.h"

#include "base/memory.h"
#include "base/status.h"

typedef struct pair_sums {
    int64_t s3, s17, s136, s512, rise, anchor;
} pair_sums;
typedef struct class_sums {
    int64_t count, core, minority, lone, open, thin, low;
    pair_sums all;
    int64_t anchors;
} class_sums;
typedef struct sums {
    int64_t spacing, groups;
    class_sums classes[BRD_MAX_CLASSES];
    pair_sums pairs[];
} sums;

static void add_group(const brdi_feature_plan *plan, const brdi_features *f, sums *into)
{
    int16_t own64[BRDI_LANES], own136[BRDI_LANES], top136[BRDI_LANES] = {0};
    brdi_pick_shares(plan, f, f->reading, BRDI_VOTERS_64, own64);
    brdi_pick_shares(plan, f, f->reading, BRDI_VOTERS_136, own136);
    for (size_t row = 0; row < f->row_count; row++) {
        const int16_t *s3 = brdi_round_shares(plan, f, row, BRDI_VOTERS_3),
                      *s17 = brdi_round_shares(plan, f, row, BRDI_VOTERS_17),
                      *s136 = brdi_round_shares(plan, f, row, BRDI_VOTERS_136),
                      *s512 = brdi_round_shares(plan, f, row, BRDI_VOTERS_512);
        for (size_t lane = 0; lane < BRDI_LANES; lane++) {
            if (f->reading[lane] == BRDI_NO_READING) {
                continue;
            }
            pair_sums *p =
                &into->pairs[(size_t)f->reading[lane] * plan->class_count + f->row_class[row]];
            const int square = s136[lane] * s136[lane] >> 15;
            p->s3 += s3[lane];
            p->s17 += s17[lane];
            p->s136 += s136[lane];
            p->s512 += s512[lane];
            p->rise += plan->layered ? s17[lane] * f->values[3][lane] / BRDI_SHARE_UNIT : 0;
            p->anchor += square * square >> 15;
            top136[lane] = (int16_t)(s136[lane] > top136[lane] ? s136[lane] : top136[lane]);
        }
    }
    for (size_t lane = 0; lane < BRDI_LANES; lane++) {
        if (f->reading[lane] == BRDI_NO_READING) {
            continue;
        }
        class_sums *c = &into->classes[f->reading[lane]];
        const bool minority = top136[lane] > own136[lane], open = f->patch_reach[lane] > 191,
                   low = own64[lane] < 9830;
        c->count++;
        c->core += own136[lane] > BRDI_SHARE_UNIT / 2;
        c->minority += minority;
        c->lone += minority && f->patch_size[lane] == 1;
        c->open += minority && open;
        c->thin += minority && open && low;
        c->low += low;
    }
}

static double clamp(double x, double low, double high)
{
    return brdi_min(brdi_max(x, low), high);
}
typedef struct pair_view {
    double g3, g17, g512, flips, nugget, rest;
} pair_view;
static pair_view view(const sums *s, size_t k, const brdi_softmax_model *m, double n, double lever,
                      size_t a, size_t b)
{
    pair_view v = {0};
    const double rho = m->parameters[BRDI_FLIP_RATE];
    for (int turn = 0; turn < 2; turn++) {
        const size_t y = turn ? b : a, c = turn ? a : b;
        const class_sums *cy = &s->classes[y];
        const pair_sums *p = &s->pairs[y * k + c];
        v.g3 += (double)cy->count * (double)p->s3 / (double)(cy->all.s3 + 1);
        v.g17 += (double)cy->count * (double)p->s17 / (double)(cy->all.s17 + 1);
        v.g512 += (double)cy->count * (double)p->s512 / (double)(cy->all.s512 + 1);
        const double ty = rho * m->flip_targets[y], tc = rho * m->flip_targets[c];
        v.flips += n * (ty * tc + 2 * ty * brdi_max((double)s->classes[c].count / n - tc, 0));
    }
    v.nugget = v.g3 - (v.g17 - v.g3) * lever;
    v.rest = brdi_max(v.g17 - v.flips, 0) + 0.3 * v.flips;
    return v;
}

brd_status brdi_measure_mixing(const brdi_fit_input *input, const brdi_softmax_model *softmax,
                               brdi_mixing *mixing)
{
    const size_t k = input->plan->class_count;
    const size_t bytes = sizeof(sums) + k * k * sizeof(pair_sums);
    brd_status status = BRD_OK;
    sums *s = brdi_alloc_zeroed(input->context, 1, bytes, &status);
    BRDI_TRY(status);
    for (size_t i = 0; i < input->sample->count; i++) {
        add_group(input->plan, input->sample->groups[i].features, s);
        s->spacing += (int64_t)(BRDI_SHARE_UNIT * brdi_min(input->sample->groups[i].spacing, 1));
        s->groups++;
    }
    status = brdi_sum_integers(input->subdomain, (int64_t *)(void *)s, bytes / sizeof(int64_t));
    const double n = (double)input->sample->voter_count, rho = softmax->parameters[BRDI_FLIP_RATE];
    const double spacing = (double)s->spacing / (double)s->groups / BRDI_SHARE_UNIT,
                 lever = spacing / brdi_max(1 - spacing, 0.04);
    double minority = 0.01, lone = 0, open = 0, thin = 0, chance = 0, a17 = 0, a512 = 0;
    for (size_t y = 0; y < k; y++) {
        class_sums *c = &s->classes[y];
        for (size_t r = 0; r < k; r++) {
            const pair_sums *p = &s->pairs[y * k + r];
            c->all.s3 += p->s3;
            c->all.s17 += p->s17;
            c->all.s136 += p->s136;
            c->all.s512 += p->s512;
            s->classes[r].anchors += p->anchor;
        }
        minority += (double)c->minority;
        lone += (double)c->lone;
        open += (double)c->open;
        thin += (double)c->thin;
        chance += (double)c->count * (double)c->count / n / n;
        a17 += (double)c->count / n * (double)s->pairs[y * k + y].s17 / (double)(c->all.s17 + 1);
        a512 += (double)c->count / n * (double)s->pairs[y * k + y].s512 / (double)(c->all.s512 + 1);
    }
    double nug = 0, g17 = 20, ex = 0, rest = 20, e17 = 0, e512 = 20;
    for (size_t a = 0; a < k; a++) {
        for (size_t b = 0; b < a; b++) {
            const pair_view v = view(s, k, softmax, n, lever, a, b);
            nug += v.nugget;
            g17 += v.g17;
            ex += v.nugget - v.flips;
            rest += v.rest;
            e17 += brdi_max(v.g17 - v.flips, 0);
            e512 += brdi_max(v.g512 - v.flips, 0) + 0.3 * v.flips;
        }
    }
    for (size_t y = 0; y < k; y++) {
        for (size_t c = 0; c < k; c++) {
            const pair_view v = view(s, k, softmax, n, lever, y, c);
            const class_sums *cy = &s->classes[y], *cc = &s->classes[c];
            const double ny = (double)cy->count + 1e-3, nc = (double)cc->count + 1e-3, py = ny / n;
            const pair_sums *own = &s->pairs[y * k + y];
            const double anchor = brdi_max((double)s->pairs[y * k + c].anchor /
                                                   (double)(cc->anchors + BRDI_SHARE_UNIT) -
                                               rho * softmax->flip_targets[y],
                                           0) +
                                  0.003;
            const double reverse = brdi_max((double)s->pairs[c * k + y].anchor /
                                                    (double)(cy->anchors + BRDI_SHARE_UNIT) -
                                                rho * softmax->flip_targets[c],
                                            0) +
                                   0.003;
            const double own17 = (double)own->s17 / (double)(cy->all.s17 + 1),
                         own136 = (double)own->s136 / (double)(cy->all.s136 + 1);
            mixing[y * k + c] = (brdi_mixing){
                .nugget = (float)clamp(
                    (v.nugget - v.flips + 20 * clamp(ex / rest, 0, 1.2)) / (v.rest + 20), 0, 1.2),
                .all_nugget = (float)clamp(nug / g17, 0, 1.2),
                .all_excess = (float)clamp(ex / rest, 0, 1.2),
                .order = (float)brdi_min(
                    fabs((double)(s->pairs[y * k + c].rise - s->pairs[c * k + y].rise)) /
                        BRDI_SHARE_UNIT / (v.rest + 10),
                    1),
                .one_sidedness = (float)brdi_log(anchor / reverse),
                .anchor = (float)brdi_log(anchor),
                .range = (float)clamp(brdi_max(own136 - py, 0) / brdi_max(own17 - py, 0.01), 0, 1),
                .cohesion = (float)own17,
                .core = (float)sqrt((double)cy->core / ny),
                .rival_core = (float)sqrt((double)cc->core / nc),
                .minority = (float)((double)cy->minority / ny),
                .lone = (float)(((double)cy->lone + 10 * lone / minority) /
                                ((double)cy->minority + 10)),
                .all_lone = (float)(lone / minority),
                .closed = (float)brdi_log(1.02 - ((double)cy->open + 10 * open / minority) /
                                                     ((double)cy->minority + 10)),
                .plateau = (float)clamp(e17 / e512, 0, 1.2),
                .pair_plateau =
                    (float)clamp((brdi_max(v.g17 - v.flips, 0) + 20 * e17 / e512) /
                                     (brdi_max(v.g512 - v.flips, 0) + 0.3 * v.flips + 20),
                                 0, 1.2),
                .all_thin = (float)sqrt(thin / n),
                .thin = (float)sqrt((double)cy->thin / ny),
                .all_minority = (float)(minority / n),
                .all_range = (float)clamp((a512 - chance) / brdi_max(a17 - chance, 0.01), 0, 1),
                .rarity = (float)brdi_log(clamp(py * (double)k, 0.002, 1)),
                .size_ratio = (float)clamp(brdi_log(nc / ny), -6, 6),
                .layered = input->plan->layered,
                .flip_rate = (float)rho,
                .sample = (float)sqrt(50 / n)};
        }
    }
    brdi_free(s);
    return status;
}
