/* A run of the handle: from the caller's labels and marks to classes and voters, and back. */
#include "adaptive/copies.h"
#include "adaptive/denoiser.h"
#include "adaptive/infer.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "base/status.h"

/* With fewer, chance alone draws regions. */
enum { FEWEST_VOTERS = 32 };

enum { POINTS_PER_CHUNK = 1 << 14 };

enum { VOTERS, WRONG, DISAGREEING, CHANGED, SUMS };

/* Arrays have an entry for each point, unless they say otherwise. */
typedef struct run_state {
    brd_denoiser *denoiser;
    brdi_class_counts counts;
    brdi_code *codes;
    bool *votes;
    int16_t *classes;
    uint32_t *originals; /* NULL unless copies have lost their vote */
    brdi_solution solution;
    brd_denoiser_stop stop;
    double (*sums)[SUMS]; /* [chunk], so that their order does not depend on the threads */
} run_state;

static brd_status for_each_chunk(run_state *run, brdi_chunk_fn body)
{
    const brd_denoiser *denoiser = run->denoiser;
    return brdi_parallel_for(&denoiser->context, NULL, denoiser->cloud->n, POINTS_PER_CHUNK, body,
                             run);
}

static size_t original_of(const run_state *run, size_t point)
{
    return run->originals == NULL ? point : run->originals[point];
}

/* Takes the vote from copies, unless too few voters would be left. */
static brd_status silence_copies(const brd_denoiser *denoiser, run_state *run)
{
    const size_t n = denoiser->cloud->n;
    BRDI_TRY(brdi_find_copies(denoiser, run->codes, run->votes, &run->originals));
    if (run->originals == NULL) {
        return BRD_OK;
    }
    int64_t left = 0;
    for (size_t point = 0; point < n; point++) {
        left += run->votes[point] && run->originals[point] == point &&
                !brdi_in_halo(&denoiser->subdomain, point);
    }
    BRDI_TRY(brdi_sum_integers(&denoiser->subdomain, &left, 1));
    if (left < FEWEST_VOTERS) {
        brdi_free(run->originals);
        run->originals = NULL;
    }
    for (size_t point = 0; point < n; point++) {
        run->votes[point] &= original_of(run, point) == point;
    }
    return BRD_OK;
}

static brdi_problem pose_problem(const brd_denoiser *denoiser, const run_state *run)
{
    brdi_problem problem = {.cloud = denoiser->cloud,
                            .subdomain = denoiser->subdomain,
                            .readings = run->classes,
                            .votes = run->votes,
                            .counts = &run->counts,
                            .tuning = brdi_tuning_for(denoiser->strength),
                            .height_axis = denoiser->height_axis,
                            .probabilities = denoiser->probabilities,
                            .column_count = denoiser->column_count};
    for (size_t c = 0; c < run->counts.class_count; c++) {
        problem.column_of[c] = BRDI_NO_COLUMN;
    }
    for (size_t column = 0; column < denoiser->column_count; column++) {
        const brdi_code code =
            brdi_classes_code(&denoiser->classes, denoiser->column_labels[column]);
        if (run->counts.class_of[code] != BRDI_NO_READING) {
            problem.column_of[run->counts.class_of[code]] = (int16_t)column;
        }
    }
    return problem;
}

static brd_status find_codes(void *user, size_t begin, size_t end, size_t worker)
{
    (void)worker;
    const run_state *run = user;
    const brd_denoiser *denoiser = run->denoiser;
    for (size_t point = begin; point < end; point++) {
        run->codes[point] =
            brdi_classes_code(&denoiser->classes, brdi_denoiser_reading(denoiser, point));
        run->votes[point] = run->codes[point] != BRDI_NO_CLASS && !denoiser->muted[point];
    }
    return BRD_OK;
}

static brd_status find_classes(void *user, size_t begin, size_t end, size_t worker)
{
    (void)worker;
    const run_state *run = user;
    for (size_t point = begin; point < end; point++) {
        run->classes[point] = run->counts.class_of[run->codes[point]];
    }
    return BRD_OK;
}

static brd_status solve(run_state *run)
{
    const brd_denoiser *denoiser = run->denoiser;
    const size_t n = denoiser->cloud->n;
    BRDI_TRY(for_each_chunk(run, find_codes));
    BRDI_TRY(silence_copies(denoiser, run));
    BRDI_TRY(brdi_count_classes(&denoiser->subdomain, run->codes, run->votes, n, &run->counts));
    if (run->counts.voter_count < FEWEST_VOTERS) {
        run->stop = BRD_DENOISER_TOO_FEW_POINTS;
        return BRD_OK;
    }
    if (n > 0 && run->counts.held_voter_count == 0) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "the subdomain has no voter, not even in its halo");
    }
    BRDI_TRY(for_each_chunk(run, find_classes));
    const brdi_problem problem = pose_problem(denoiser, run);
    BRDI_TRY(brdi_infer(&denoiser->context, &problem, &run->solution));
    run->stop = run->solution.has_regions ? BRD_DENOISER_FITTED : BRD_DENOISER_NO_REGIONS;
    return BRD_OK;
}

/* What the handle keeps for one point. */
typedef struct outcome {
    int32_t label;
    float confidence;
    float doubt;
} outcome;

BRDI_INLINE outcome outcome_of(const run_state *run, float least_confidence, size_t point)
{
    const brd_denoiser *denoiser = run->denoiser;
    outcome result = {denoiser->readings[point], 0, -1};
    if (brdi_in_halo(&denoiser->subdomain, point)) {
        return result;
    }
    bool replace = !denoiser->frozen[point];
    if (replace && run->codes[point] != BRDI_NO_CLASS) {
        result.label = denoiser->classes.labels[run->codes[point]];
    }
    if (run->stop != BRD_DENOISER_FITTED) {
        return result;
    }
    const brdi_estimate estimate = run->solution.estimates[original_of(run, point)];
    if (run->classes[point] != BRDI_NO_READING) {
        result.doubt = estimate.doubt;
        result.confidence = result.label == BRD_UNLABELED ? 0 : 1 - estimate.doubt;
    }
    if (run->codes[point] != BRDI_NO_CLASS) {
        replace &= estimate.confidence >= least_confidence;
    }
    if (replace) {
        result.label = denoiser->classes.labels[run->counts.codes[estimate.choice]];
        result.confidence = estimate.confidence;
    }
    return result;
}

static brd_status sum_outcomes(void *user, size_t begin, size_t end, size_t worker)
{
    (void)worker;
    const run_state *run = user;
    const brd_denoiser *denoiser = run->denoiser;
    const float least_confidence = brdi_tuning_for(denoiser->strength)->least_confidence;
    double sums[SUMS] = {0};
    for (size_t point = begin; point < end; point++) {
        const outcome result = outcome_of(run, least_confidence, point);
        const size_t original = original_of(run, point);
        if (run->stop != BRD_DENOISER_TOO_FEW_POINTS && run->votes[original] &&
            !brdi_in_halo(&denoiser->subdomain, point)) {
            sums[DISAGREEING] += run->solution.estimates[original].disagrees;
            sums[WRONG] += brdi_max(result.doubt, 0);
            sums[VOTERS]++;
        }
        sums[CHANGED] += result.label != denoiser->readings[point];
    }
    memcpy(run->sums[begin / POINTS_PER_CHUNK], sums, sizeof sums);
    return BRD_OK;
}

static brd_status keep_outcomes(void *user, size_t begin, size_t end, size_t worker)
{
    (void)worker;
    const run_state *run = user;
    const brd_denoiser *denoiser = run->denoiser;
    const float least_confidence = brdi_tuning_for(denoiser->strength)->least_confidence;
    for (size_t point = begin; point < end; point++) {
        const outcome result = outcome_of(run, least_confidence, point);
        denoiser->labels[point] = result.label;
        denoiser->confidence[point] = result.confidence;
        denoiser->doubt[point] = result.doubt;
    }
    return BRD_OK;
}

/* The sum comes first, since it is the last step that can fail. */
static brd_status keep_results(run_state *run)
{
    brd_denoiser *denoiser = run->denoiser;
    BRDI_TRY(for_each_chunk(run, sum_outcomes));
    double sums[SUMS] = {0};
    for (size_t chunk = 0; chunk * POINTS_PER_CHUNK < denoiser->cloud->n; chunk++) {
        for (size_t i = 0; i < SUMS; i++) {
            sums[i] += run->sums[chunk][i];
        }
    }
    BRDI_TRY(brdi_sum_doubles(&denoiser->subdomain, sums, SUMS));
    BRDI_TRY(for_each_chunk(run, keep_outcomes));
    denoiser->stop = run->stop;
    denoiser->changed_count = (size_t)sums[CHANGED];
    denoiser->disagreeing_count = (size_t)sums[DISAGREEING];
    denoiser->noise_rate = sums[VOTERS] == 0 ? 0 : sums[WRONG] / sums[VOTERS];
    return BRD_OK;
}

brd_status brd_denoiser_run(brd_denoiser *denoiser)
{
    BRDI_REQUIRE(denoiser);
    const size_t n = denoiser->cloud->n;
    brd_status status = BRD_OK;
    run_state run = {.denoiser = denoiser, .stop = BRD_DENOISER_NOT_RUN};
    const brdi_part parts[] = {BRDI_PART(run.codes, n), BRDI_PART(run.votes, n),
                               BRDI_PART(run.classes, n), BRDI_PART(run.solution.estimates, n),
                               BRDI_PART(run.sums, n / POINTS_PER_CHUNK + 1)};
    void *arrays = brdi_alloc_parts(&denoiser->context, parts, BRDI_COUNT_OF(parts), &status);
    if (status == BRD_OK) {
        status = solve(&run);
    }
    if (status == BRD_OK) {
        status = keep_results(&run);
    }
    brdi_free(run.originals);
    brdi_free(arrays);
    return status;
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
