/* Sums are of integers, so that neither their order nor the subdomains matter. */
#include "adaptive/mixing.h"

#include "base/memory.h"
#include "base/status.h"

/* The steep covariate among 17 voters, which is positive above them. */
enum { NEAR_HEIGHT = BRDI_NEAR_RING * BRDI_FLAT_KERNELS + 1 };

/* Over the points that read one class, of another's shares. */
typedef struct pair_sums {
    int64_t near;  /* among 17 voters */
    int64_t rise;  /* that times the sign of the point's height */
    int64_t depth; /* the fourth power of that among 136, which is small outside its regions */
} pair_sums;

typedef struct class_sums {
    int64_t count;
    int64_t majority; /* those that have one among 136 voters */
    int64_t minority;
    int64_t open;       /* those in a minority whose patch does not end nearby */
    int64_t wide;       /* its own share among 136 voters */
    int64_t sparse;     /* those among which it is too sparse to join up by chance */
    int64_t sparse_own; /* their own shares among 6 voters */
    int64_t sparse_all; /* and all classes' */
} class_sums;

typedef struct sample_sums {
    int64_t groups;
    int64_t spacing;
    int64_t lone;
    int64_t thin;
    int64_t nearest_own; /* the readings' shares among 3 voters */
    int64_t nearest_all; /* and all classes' */
    class_sums classes[BRD_MAX_CLASSES];
    pair_sums pairs[]; /* [reading][other] */
} sample_sums;

static void add_pairs(const brdi_feature_plan *plan, const brdi_features *features, size_t row,
                      sample_sums *sums)
{
    const int16_t *nearest = brdi_round_shares(plan, features, row, BRDI_VOTERS_3);
    const int16_t *near = brdi_round_shares(plan, features, row, BRDI_VOTERS_17);
    const int16_t *wide = brdi_round_shares(plan, features, row, BRDI_VOTERS_136);
    for (size_t lane = 0; lane < BRDI_LANES; lane++) {
        const int16_t reading = features->reading[lane];
        if (reading == BRDI_NO_READING) {
            continue;
        }
        pair_sums *pair =
            &sums->pairs[(size_t)reading * plan->class_count + features->row_class[row]];
        const int height = plan->layered ? features->values[NEAR_HEIGHT][lane] : 0;
        const int square = wide[lane] * wide[lane] / BRDI_SHARE_UNIT;
        pair->near += near[lane];
        pair->rise += (int64_t)near[lane] * ((height > 0) - (height < 0));
        pair->depth += square * square / BRDI_SHARE_UNIT;
        sums->nearest_all += nearest[lane];
        sums->nearest_own += reading == features->row_class[row] ? nearest[lane] : 0;
    }
}

static void add_group(const brdi_feature_plan *plan, const brdi_training_group *group,
                      sample_sums *sums)
{
    const brdi_features *features = group->features;
    int16_t around[BRDI_LANES];
    int16_t own[BRDI_LANES];
    int16_t own_beside[BRDI_LANES];
    int16_t all_beside[BRDI_LANES] = {0};
    int16_t top[BRDI_LANES] = {0};
    brdi_pick_shares(plan, features, features->reading, BRDI_VOTERS_6, own_beside);
    brdi_pick_shares(plan, features, features->reading, BRDI_VOTERS_64, around);
    brdi_pick_shares(plan, features, features->reading, BRDI_VOTERS_136, own);
    for (size_t row = 0; row < features->row_count; row++) {
        const int16_t *wide = brdi_round_shares(plan, features, row, BRDI_VOTERS_136);
        const int16_t *beside = brdi_round_shares(plan, features, row, BRDI_VOTERS_6);
        BRDI_EACH_LANE (lane) {
            all_beside[lane] = (int16_t)(all_beside[lane] + beside[lane]);
            top[lane] = (int16_t)(wide[lane] > top[lane] ? wide[lane] : top[lane]);
        }
        add_pairs(plan, features, row, sums);
    }
    for (size_t lane = 0; lane < BRDI_LANES; lane++) {
        if (features->reading[lane] != BRDI_NO_READING) {
            class_sums *of_class = &sums->classes[features->reading[lane]];
            const bool minority = top[lane] > own[lane];
            const bool open =
                minority && (float)features->patch_reach[lane] > brdi_open_reach * BRDI_REACH_UNIT;
            of_class->count++;
            of_class->majority += own[lane] > BRDI_SHARE_UNIT / 2;
            of_class->minority += minority;
            of_class->open += open;
            of_class->wide += own[lane];
            if ((float)own[lane] * brdi_percolation < BRDI_SHARE_UNIT) {
                of_class->sparse++;
                of_class->sparse_own += own_beside[lane];
                of_class->sparse_all += all_beside[lane];
            }
            sums->lone += minority && features->patch_size[lane] == 1;
            sums->thin += open && (float)around[lane] * brdi_percolation < BRDI_SHARE_UNIT;
        }
    }
    sums->groups++;
    sums->spacing += (int64_t)(BRDI_SHARE_UNIT * brdi_min(group->spacing, 1));
}

/* The sums, and what is needed to read them. */
typedef struct summary {
    const sample_sums *sums;
    const brdi_softmax_model *softmax;
    size_t classes;
    double voters;
    double depths[BRD_MAX_CLASSES]; /* [class] summed over all readings */
} summary;

static double flipped_to(const summary *r, size_t c)
{
    return r->softmax->parameters[BRDI_FLIP_RATE] * r->softmax->flip_targets[c];
}

/* The share of pairs of neighbours in one region that flips make read `a` and `b`, in this order.
 */
static double flipped_pairs(const summary *r, size_t a, size_t b)
{
    const double true_a =
        brdi_max((double)r->sums->classes[a].count / r->voters - flipped_to(r, a), 0);
    const double true_b =
        brdi_max((double)r->sums->classes[b].count / r->voters - flipped_to(r, b), 0);
    return flipped_to(r, a) * (flipped_to(r, b) + true_b) + flipped_to(r, b) * true_a;
}

/* How often `read` is read deep inside `region`, beyond the flips. */
static double misread_rate(const summary *r, size_t region, size_t read)
{
    const double rate = (double)r->sums->pairs[read * r->classes + region].depth /
                        (r->depths[region] + BRDI_SHARE_UNIT);
    return brdi_max(rate - flipped_to(r, read), 0) + brdi_least_misread_rate;
}

static brdi_pair_mixing mixing_of_pair(const summary *r, size_t read, size_t rival)
{
    const pair_sums *forth = &r->sums->pairs[read * r->classes + rival];
    const pair_sums *back = &r->sums->pairs[rival * r->classes + read];
    const double disagreeing = (double)(forth->near + back->near) / BRDI_SHARE_UNIT -
                               2 * r->voters * flipped_pairs(r, read, rival);
    const double layering = fabs((double)(forth->rise - back->rise)) / BRDI_SHARE_UNIT /
                            (brdi_max(disagreeing, 0) + brdi_prior_points);
    const double sides = misread_rate(r, rival, read) / misread_rate(r, read, rival);
    return (brdi_pair_mixing){(float)brdi_min(layering, 1), (float)brdi_log(sides)};
}

/* Whether a class's sparse readings touch each other more often than its flips would. Each has
 * about two neighbours that count in full, and each pair is seen from both ends. */
static bool is_clumped(const summary *r, size_t c)
{
    const class_sums *own = &r->sums->classes[c];
    const double chance = flipped_to(r, c);
    const double deviation = sqrt(chance / ((double)own->sparse + 1));
    return (double)own->sparse_own >=
           (double)own->sparse_all * (chance + brdi_deviations * deviation);
}

/* A class with few points in a minority is drawn towards `open_share`, that of all classes. */
static brdi_class_mixing mixing_of_class(const summary *r, size_t c, double open_share)
{
    const class_sums *own = &r->sums->classes[c];
    const double units = (double)own->count * BRDI_SHARE_UNIT + 1;
    const double chance = ((double)own->count + 1) / (r->voters + 1);
    const double cohesion = (double)r->sums->pairs[c * r->classes + c].near / units;
    const double persistence = brdi_max((double)own->wide / units - chance, 0) /
                               brdi_max(cohesion - chance, brdi_least_cohesion);
    const double open = ((double)own->open + brdi_prior_points * open_share) /
                        ((double)own->minority + brdi_prior_points);
    return (brdi_class_mixing){
        (float)cohesion,
        (float)brdi_min(persistence, 1),
        (float)brdi_log(1 + brdi_negligible - open),
        (float)brdi_log(brdi_min(chance * (double)r->classes, 1)),
        (float)(1 / (1 + (double)own->majority / (brdi_least_share * (double)own->count + 1))),
        is_clumped(r, c)};
}

/* Draws a straight line through the disagreement among 3 and among 17 voters, against distance. */
static double find_nugget(const summary *r)
{
    double all = 1;
    double disagreeing = 0;
    double flipped = 0;
    for (size_t a = 0; a < r->classes; a++) {
        for (size_t b = 0; b < r->classes; b++) {
            const double near = (double)r->sums->pairs[a * r->classes + b].near;
            all += near;
            disagreeing += a == b ? 0 : near;
            flipped += a == b ? 0 : flipped_pairs(r, a, b);
        }
    }
    const double near = disagreeing / all;
    const double nearest =
        (double)(r->sums->nearest_all - r->sums->nearest_own) / ((double)r->sums->nearest_all + 1);
    const double spacing = (double)r->sums->spacing / (double)r->sums->groups / BRDI_SHARE_UNIT;
    const double at_zero =
        nearest - (near - nearest) * spacing / brdi_max(1 - spacing, brdi_least_share);
    /* A boundary through one tight cluster gives a nugget of a few points. */
    const double prior = brdi_prior_points / r->voters;
    const double nugget = (at_zero - flipped - prior) / (near + prior);
    return brdi_min(brdi_max(nugget, 0), 1);
}

static void read_sums(summary *r, brdi_mixing *mixing)
{
    double minority = 1;
    double open = 0;
    for (size_t c = 0; c < r->classes; c++) {
        minority += (double)r->sums->classes[c].minority;
        open += (double)r->sums->classes[c].open;
        for (size_t read = 0; read < r->classes; read++) {
            r->depths[c] += (double)r->sums->pairs[read * r->classes + c].depth;
        }
    }
    mixing->nugget = (float)find_nugget(r);
    mixing->lone_share = (float)((double)r->sums->lone / minority);
    mixing->thinness = (float)sqrt((double)r->sums->thin / r->voters);
    mixing->scarcity = (float)(BRDI_FEWEST_VOTERS / r->voters);
    for (size_t c = 0; c < r->classes; c++) {
        mixing->classes[c] = mixing_of_class(r, c, open / minority);
        for (size_t rival = 0; rival < r->classes; rival++) {
            mixing->pairs[c * r->classes + rival] = mixing_of_pair(r, c, rival);
        }
    }
}

brd_status brdi_measure_mixing(const brdi_fit_input *input, const brdi_softmax_model *softmax,
                               brdi_mixing **out)
{
    const size_t classes = input->plan->class_count;
    const size_t bytes = sizeof(sample_sums) + classes * classes * sizeof(pair_sums);
    brd_status status = BRD_OK;
    *out = brdi_alloc_zeroed(input->context, 1,
                             sizeof **out + classes * classes * sizeof *(*out)->pairs, &status);
    sample_sums *sums = brdi_alloc_zeroed(input->context, 1, bytes, &status);
    BRDI_TRY(status);
    for (size_t i = 0; i < input->sample->count; i++) {
        add_group(input->plan, &input->sample->groups[i], sums);
    }
    status = brdi_sum_integers(input->subdomain, (int64_t *)(void *)sums, bytes / sizeof(int64_t));
    if (status == BRD_OK) {
        read_sums(&(summary){sums, softmax, classes, (double)input->sample->voter_count, {0}},
                  *out);
    }
    brdi_free(sums);
    return status;
}
