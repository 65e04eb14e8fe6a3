/* A large cloud of points has two shortcuts. Deep inside a region, a point's estimate depends on
 * nothing but the region and its reading, and comes from a table. And a group whose near voters
 * leave no doubt about any reading does without its patches and the wide kernels.
 *
 * A grid has one, which changes no bit: a run of groups that see only one class is measured once.
 */
#include "adaptive/apply.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "base/status.h"

_Static_assert(BRDI_GROUPS_PER_CHUNK % BRDI_LANES == 0, "a chunk holds whole blocks of groups");

typedef struct job {
    brdi_application given;
    brdi_cpu cpu;
    brd_strength strength;
    bool has_shortcuts;
    float region_shares[BRD_MAX_CLASSES];
    brdi_estimate *interior; /* [region][reading] */
    char *features;          /* [worker] */
    size_t stride;
} job;

/* One group on its way. */
typedef struct group_ref {
    size_t group;
    uint32_t wanted; /* a bit for each lane */
    uint32_t points[BRDI_LANES];
} group_ref;

/* What the last group that was measured gave. */
typedef struct outcome {
    const brdi_features *features;
    brdi_estimate estimates[BRDI_LANES];
} outcome;

/* Writes the features of a group deep inside a region, but for its readings. */
static void expect_features(const brdi_fitted_model *model, int16_t region, brdi_features *features)
{
    const brdi_feature_plan *plan = &model->plan;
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
        const float share = brdi_interior_share(&model->softmax, region, features->row_class[row]);
        int16_t(*shares)[BRDI_LANES] = features->values + brdi_share_index(plan, row, 0);
        for (size_t kernel = 0; kernel < plan->kernel_count; kernel++) {
            BRDI_EACH_LANE (lane) {
                shares[kernel][lane] = (int16_t)(BRDI_SHARE_UNIT * share);
            }
        }
        brdi_set_unanimity(plan, features, row);
    }
}

/* Estimates every reading in one region, 16 at a time. */
static void tabulate_region(job *work, size_t region)
{
    const brdi_fitted_model *model = work->given.model;
    const size_t classes = model->plan.class_count;
    brdi_features *features = (brdi_features *)(void *)work->features;
    work->region_shares[region] = brdi_interior_share(&model->softmax, (int)region, (int)region);
    expect_features(model, (int16_t)region, features);
    for (size_t first = 0; first < classes; first += BRDI_LANES) {
        const size_t count = brdi_min_size(BRDI_LANES, classes - first);
        for (size_t lane = 0; lane < BRDI_LANES; lane++) {
            features->reading[lane] = (int16_t)(lane < count ? first + lane : first);
        }
        brdi_guess_patches(&model->plan, features);
        brdi_estimate estimates[BRDI_LANES];
        brdi_estimate_group(&(brdi_group_case){work->cpu, model, features, NULL}, work->strength,
                            estimates);
        memcpy(work->interior + region * classes + first, estimates, count * sizeof *estimates);
    }
}

static void find_group(const job *work, size_t group, group_ref *at)
{
    const brdi_problem *problem = work->given.problem;
    at->group = group;
    at->wanted = 0;
    for (uint64_t left = brdi_group_points(problem->surround, group, at->points); left != 0;) {
        const size_t lane = brdi_take_bit(&left);
        const bool wanted = (problem->readings.roles[at->points[lane]] & BRDI_WANTED) != 0;
        at->wanted |= (uint32_t)wanted << lane;
    }
}

static void store(const job *work, const group_ref *at, const brdi_estimate *estimates)
{
    for (uint64_t left = at->wanted; left != 0;) {
        const size_t lane = brdi_take_bit(&left);
        work->given.estimates[at->points[lane]] = estimates[lane];
    }
}

static void observe(const job *work, const group_ref *at, const brdi_features *features)
{
    const brdi_problem *problem = work->given.problem;
    uint32_t sources[BRDI_LANES] = {0};
    for (uint64_t left = at->wanted; left != 0;) {
        const size_t lane = brdi_take_bit(&left);
        sources[lane] = (uint32_t)brdi_source_of(problem, at->points[lane]);
    }
    const brdi_observed_group group = {&problem->plan, problem->counts.labels, features, sources,
                                       at->wanted};
    work->given.observer->group(work->given.observer->user, &group);
}

static void estimate(const job *work, const group_ref *at, outcome *last)
{
    const brdi_problem *problem = work->given.problem;
    const brd_denoiser *denoiser = problem->denoiser;
    brdi_probabilities rows = {.column_of = problem->column_of};
    for (uint64_t left = denoiser->column_count > 0 ? at->wanted : 0; left != 0;) {
        const size_t lane = brdi_take_bit(&left);
        rows.of_lane[lane] = denoiser->probabilities +
                             brdi_source_of(problem, at->points[lane]) * denoiser->column_count;
    }
    const brdi_group_case group = {work->cpu, work->given.model, last->features,
                                   denoiser->column_count > 0 ? &rows : NULL};
    brdi_estimate_group(&group, work->strength, last->estimates);
    store(work, at, last->estimates);
}

/* Decides a group from its near voters, if they leave no doubt. */
static bool exit_early(const job *work, const group_ref *at, brdi_features *features)
{
    const brdi_fitted_model *model = work->given.model;
    brdi_estimate estimates[BRDI_LANES];
    brdi_guess_far(&model->plan, features);
    brdi_estimate_group(&(brdi_group_case){work->cpu, model, features, NULL}, work->strength,
                        estimates);
    bool stand = true;
    for (size_t lane = 0; lane < BRDI_LANES; lane++) {
        stand &= estimates[lane].doubt < brdi_negligible && !estimates[lane].is_unexpected;
    }
    if (stand) {
        store(work, at, estimates);
    }
    return stand;
}

static void measure_group(const job *work, brdi_probe *probe, const group_ref *at,
                          brdi_features *room, outcome *last)
{
    const brdi_observer *observer = work->given.observer;
    const brdi_features *features = brdi_training_features(work->given.sample, at->group);
    bool decided = work->given.model->stop == BRD_DENOISER_TOO_FEW_POINTS;
    if (features == NULL) {
        brdi_measure_near(probe, at->group, room);
        decided = decided || (work->has_shortcuts && exit_early(work, at, room));
        if (!decided) {
            brdi_measure_patches(probe, room);
        }
        if (!decided || observer != NULL) {
            brdi_measure_far(probe, room);
        }
        features = room;
    }
    last->features = features;
    if (!decided) {
        estimate(work, at, last);
    }
    if (observer != NULL) {
        observe(work, at, features);
    }
}

/* For a group that has the features of the last. Only its probabilities may differ. */
static void repeat_group(const job *work, const group_ref *at, outcome *last)
{
    if (work->given.problem->denoiser->column_count > 0) {
        estimate(work, at, last);
    } else {
        store(work, at, last->estimates);
    }
    if (work->given.observer != NULL) {
        observe(work, at, last->features);
    }
}

/* Decides a group from the table, unless a class in it has detail that the table would not see. */
static bool look_up(const job *work, const group_ref *at, int16_t region, const int16_t *readings,
                    brdi_features *room)
{
    const brdi_fitted_model *model = work->given.model;
    brdi_estimate estimates[BRDI_LANES];
    bool has_detail = false;
    for (size_t lane = 0; lane < BRDI_LANES; lane++) {
        has_detail |= readings[lane] != region && model->has_detail[readings[lane]];
        estimates[lane] =
            work->interior[(size_t)region * model->plan.class_count + (size_t)readings[lane]];
    }
    if (has_detail) {
        return false;
    }
    store(work, at, estimates);
    if (work->given.observer != NULL) {
        expect_features(model, region, room);
        memcpy(room->reading, readings, sizeof room->reading);
        observe(work, at, room);
    }
    return true;
}

static brd_status apply_to_groups(void *user, size_t begin, size_t end, size_t worker)
{
    const job *work = user;
    const float lead = (float)(1 - work->given.model->softmax.parameters[BRDI_FLIP_RATE]);
    brdi_features *room = (brdi_features *)(void *)(work->features + worker * work->stride);
    brdi_probe *probe = NULL;
    BRDI_TRY(brdi_start_probe(work->given.problem->surround, worker, &probe));
    uint32_t inside = 0;
    int16_t region = 0;
    int16_t readings[BRDI_LANES][BRDI_LANES];
    outcome last = {0};
    int16_t last_uniform = BRDI_NO_READING;
    for (size_t group = begin; group < end; group++) {
        const size_t place = group % BRDI_LANES;
        if (place == 0 && work->has_shortcuts) {
            inside = brdi_find_interior(probe, group, work->region_shares, lead, &region, readings);
        }
        group_ref at;
        find_group(work, group, &at);
        if (at.wanted == 0 ||
            ((inside >> place & 1) != 0 && look_up(work, &at, region, readings[place], room))) {
            continue;
        }
        const int16_t uniform = brdi_uniform_surroundings(work->given.problem->surround, group);
        if (uniform != BRDI_NO_READING && uniform == last_uniform &&
            work->given.estimates != NULL) {
            repeat_group(work, &at, &last);
        } else {
            measure_group(work, probe, &at, room, &last);
        }
        last_uniform = uniform;
    }
    return BRD_OK;
}

brd_status brdi_apply(const brdi_application *application)
{
    const brdi_problem *problem = application->problem;
    const brdi_fitted_model *model = application->model;
    const brd_denoiser *denoiser = problem->denoiser;
    job work = {.given = *application,
                .cpu = brdi_cpu_detect(),
                .strength = denoiser->strength,
                .has_shortcuts =
                    model->is_large && !denoiser->cloud->is_grid && denoiser->column_count == 0,
                .stride = (brdi_features_size(&model->plan) + 127) / 64 * 64};
    const size_t regions = work.has_shortcuts ? model->plan.class_count : 0;
    const brdi_part parts[] = {BRDI_PART(work.features, problem->context->threads * work.stride),
                               BRDI_PART(work.interior, regions * regions)};
    brd_status status = BRD_OK;
    void *arrays = brdi_alloc_parts(problem->context, parts, BRDI_COUNT_OF(parts), &status);
    BRDI_TRY(status);
    for (size_t region = 0; region < regions; region++) {
        tabulate_region(&work, region);
    }
    status =
        brdi_parallel_for(problem->context, "choosing labels", brdi_group_count(problem->surround),
                          BRDI_GROUPS_PER_CHUNK, apply_to_groups, &work);
    brdi_free(arrays);
    return status;
}
