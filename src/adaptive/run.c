/* A run of the handle: fit a model unless it has one, apply that, and turn classes into labels. */
#include "adaptive/apply.h"
#include "adaptive/fit.h"
#include "adaptive/noise_model.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "base/status.h"

enum { POINTS_PER_CHUNK = 1 << 14 };

enum { VOTERS, WRONG, DISAGREEING, CHANGED, SUMS };

typedef struct run_state {
    brdi_problem problem;
    brd_noise_model *own_model;
    const brdi_fitted_model *model;
    brdi_estimate *estimates; /* NULL if nothing could be estimated */
    double (*sums)[SUMS];     /* [chunk], so that their order does not depend on the threads */
    brdi_denoised *results;   /* its `doubt` may be NULL */
} run_state;

static brd_status fit_own_model(run_state *run)
{
    brdi_problem *problem = &run->problem;
    BRDI_TRY(brdi_noise_model_make(problem->context, 0, &run->own_model));
    run->model = &run->own_model->fitted;
    BRDI_TRY(brdi_noise_model_take(run->own_model, problem));
    if (problem->counts.voter_count >= BRDI_FEWEST_VOTERS && problem->given.cloud->n > 0 &&
        !problem->has_voters) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "the subdomain has no voter, not even in its halo");
    }
    BRDI_TRY(brdi_fit(problem->context, &problem->subdomain, &run->own_model->sample,
                      &run->own_model->fitted));
    problem->plan = run->model->plan;
    return BRD_OK;
}

static brd_status take_given_model(run_state *run)
{
    run->model = &run->problem.denoiser->model->fitted;
    BRDI_TRY(brdi_pose_for_model(&run->problem, &run->model->enlargement, &run->model->counts));
    return brdi_problem_open(&run->problem, &run->model->plan);
}

static brd_status apply_model(run_state *run, const brdi_observer *observer)
{
    const brdi_problem *problem = &run->problem;
    const bool can_estimate = run->model->stop != BRD_DENOISER_TOO_FEW_POINTS;
    if (problem->surround == NULL || (!can_estimate && observer == NULL)) {
        return BRD_OK;
    }
    brd_status status = BRD_OK;
    if (can_estimate) {
        run->estimates = brdi_alloc(problem->context, problem->readings.cloud->n,
                                    sizeof *run->estimates, &status);
    }
    BRDI_TRY(status);
    const brdi_training_sample none = {0};
    const brdi_training_sample *sample = run->own_model == NULL ? &none : &run->own_model->sample;
    BRDI_TRY(
        brdi_apply(&(brdi_application){problem, run->model, sample, observer, run->estimates}));
    const bool shows_copies = observer != NULL && problem->originals != NULL;
    for (size_t point = 0; shows_copies && point < problem->given.cloud->n; point++) {
        const size_t original = problem->originals[point];
        if (brdi_source_of(problem, original) != point &&
            (problem->readings.roles[original] & BRDI_WANTED) != 0) {
            observer->copy(observer->user, point, brdi_source_of(problem, original));
        }
    }
    return BRD_OK;
}

/* The estimate that holds for one of the denoiser's points, or NULL. In an enlarged grid a cell may
 * differ from the one that it repeats. Then it shares that one's class only if it casts no vote,
 * and `room` takes its estimate. */
BRDI_INLINE const brdi_estimate *estimate_of(const run_state *run, size_t point,
                                             brdi_estimate *room)
{
    const brdi_problem *problem = &run->problem;
    const size_t original = brdi_original_of(problem, point);
    const int16_t reading = problem->given.classes[point];
    if (run->estimates == NULL || (problem->readings.roles[original] & BRDI_WANTED) == 0) {
        return NULL;
    }
    if (reading == problem->readings.classes[original]) {
        return &run->estimates[original];
    }
    *room = run->estimates[original];
    room->doubt = room->choice == reading ? 1 - room->confidence : room->confidence;
    return problem->given.roles[point] == BRDI_WANTED ? room : NULL;
}

static brd_status write_results(void *user, size_t begin, size_t end, size_t worker)
{
    (void)worker;
    const run_state *run = user;
    const brdi_problem *problem = &run->problem;
    const brd_denoiser *denoiser = problem->denoiser;
    const brdi_denoised out = *run->results;
    const float least = denoiser->strength == BRD_STRENGTH_CAUTIOUS ? brdi_cautious_confidence : 0;
    double sums[SUMS] = {0};
    for (size_t point = begin; point < end; point++) {
        const bool own = !brdi_in_halo(&problem->subdomain, point);
        const bool may_change =
            own && !denoiser->frozen[point] && denoiser->strength != BRD_STRENGTH_NONE;
        brdi_estimate room;
        const brdi_estimate *estimate = own ? estimate_of(run, point, &room) : NULL;
        const bool reads = problem->given.classes[point] != BRDI_NO_READING;
        int32_t label =
            may_change ? brdi_denoiser_reading(denoiser, point) : denoiser->readings[point];
        float confidence = 0;
        float doubt = -1;
        if (estimate != NULL && out.stop == BRD_DENOISER_FITTED) {
            doubt = reads ? estimate->doubt : doubt;
            confidence = reads && label != BRD_UNLABELED ? 1 - doubt : 0;
            if (may_change && estimate->choice != BRDI_NO_READING &&
                (label == BRD_UNLABELED || estimate->confidence >= least)) {
                label = problem->counts.labels[estimate->choice];
                confidence = estimate->confidence;
            }
        }
        if (estimate != NULL && reads && !denoiser->muted[point]) {
            sums[VOTERS]++;
            sums[WRONG] += brdi_max(doubt, 0);
            sums[DISAGREEING] += estimate->disagrees;
        }
        sums[CHANGED] += label != denoiser->readings[point];
        out.labels[point] = label;
        out.confidence[point] = confidence;
        if (out.doubt != NULL) {
            out.doubt[point] = doubt;
        }
    }
    memcpy(run->sums[begin / POINTS_PER_CHUNK], sums, sizeof sums);
    return BRD_OK;
}

/* The sum over the subdomains comes last, since nothing may fail after it. */
static brd_status finish(run_state *run)
{
    const brdi_problem *problem = &run->problem;
    const brd_strength strength = problem->denoiser->strength;
    const size_t n = problem->given.cloud->n;
    brdi_denoised *results = run->results;
    results->stop = run->model->stop;
    if (results->stop == BRD_DENOISER_NO_REGIONS && strength == BRD_STRENGTH_SMOOTH) {
        results->stop = BRD_DENOISER_FITTED;
    }
    results->held_back = run->model->stop == BRD_DENOISER_FITTED && run->model->finely_divided &&
                         strength == BRD_STRENGTH_AUTO;
    brd_status status = BRD_OK;
    run->sums = brdi_alloc(problem->context, n / POINTS_PER_CHUNK + 1, sizeof *run->sums, &status);
    BRDI_TRY(status);
    BRDI_TRY(brdi_parallel_for(problem->context, NULL, n, POINTS_PER_CHUNK, write_results, run));
    double sums[SUMS] = {0};
    for (size_t chunk = 0; chunk * POINTS_PER_CHUNK < n; chunk++) {
        for (size_t i = 0; i < SUMS; i++) {
            sums[i] += run->sums[chunk][i];
        }
    }
    BRDI_TRY(brdi_sum_doubles(&problem->subdomain, sums, SUMS));
    results->changed_count = (size_t)sums[CHANGED];
    results->disagreeing_count = (size_t)sums[DISAGREEING];
    results->noise_rate = sums[VOTERS] == 0 ? 0 : sums[WRONG] / sums[VOTERS];
    return BRD_OK;
}

static brd_status denoise(const brd_context *context, const brd_denoiser *denoiser,
                          brdi_subdomain subdomain, const brdi_observer *observer,
                          brdi_denoised *results)
{
    run_state run = {.problem = {.context = context, .denoiser = denoiser, .subdomain = subdomain},
                     .results = results};
    brd_status status = denoiser->model == NULL ? fit_own_model(&run) : take_given_model(&run);
    if (status == BRD_OK) {
        status = apply_model(&run, observer);
    }
    if (status == BRD_OK) {
        status = finish(&run);
    }
    brdi_free(run.sums);
    brdi_free(run.estimates);
    brdi_problem_clear(&run.problem);
    brd_noise_model_free(run.own_model);
    return status;
}

brd_status brdi_denoise_observed(const brd_context *context, const brd_denoiser *denoiser,
                                 const brdi_observer *observer, int32_t *labels, float *confidence)
{
    brdi_denoised results = {0};
    results.labels = labels;
    results.confidence = confidence;
    return denoise(context, denoiser, (brdi_subdomain){.halo = denoiser->halo}, observer, &results);
}

brd_status brd_denoiser_run(brd_denoiser *denoiser)
{
    BRDI_REQUIRE(denoiser);
    const size_t n = denoiser->cloud->n;
    brdi_denoised results = {0};
    const brdi_part parts[] = {BRDI_PART(results.labels, n), BRDI_PART(results.confidence, n),
                               BRDI_PART(results.doubt, n)};
    brd_status status = BRD_OK;
    (void)brdi_alloc_parts(&denoiser->context, parts, BRDI_COUNT_OF(parts), &status);
    BRDI_TRY(status);
    const brdi_subdomain alone = {.halo = denoiser->halo};
    status = denoise(&denoiser->context, denoiser,
                     denoiser->subdomain.sum != NULL ? denoiser->subdomain : alone, NULL, &results);
    if (status != BRD_OK) {
        brdi_free(results.labels);
        return status;
    }
    brdi_free(denoiser->results.labels);
    denoiser->results = results;
    return BRD_OK;
}

brd_status brd_denoise(const brd_context *context, const double *coords, size_t n, size_t dim,
                       const int32_t *labels, int32_t *out)
{
    BRDI_REQUIRE_ARRAY(labels, n);
    BRDI_REQUIRE_ARRAY(out, n);
    brd_cloud *cloud = NULL;
    BRDI_TRY(brd_cloud_create(context, coords, n, dim, &cloud));
    brd_denoiser *denoiser = NULL;
    brd_status status = brd_denoiser_create(context, cloud, labels, n, &denoiser);
    if (status == BRD_OK) {
        status = brd_denoiser_run(denoiser);
    }
    if (status == BRD_OK) {
        status = brd_denoiser_labels(denoiser, out, n);
    }
    brd_denoiser_free(denoiser);
    brd_cloud_free(cloud);
    return status;
}
