/* Measures a sample, chooses a model for it, and then takes every group through that model. */
#include "adaptive/infer.h"

#include "adaptive/mean_field.h"
#include "adaptive/shortcuts.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "base/status.h"

_Static_assert(BRDI_GROUPS_PER_CHUNK % BRDI_LANES == 0, "a chunk holds whole blocks of groups");

typedef struct worker_state {
    brdi_feature_workspace *workspace;
    brdi_features *features;
    brdi_variogram *variogram;
    brd_status status;
} worker_state;

typedef struct inference {
    const brd_context *context;
    const brdi_problem *problem;
    brdi_estimate *estimates;
    brdi_groups voters;
    brdi_groups nonvoters;
    brdi_pyramid pyramid;
    brdi_feature_plan plan;
    brdi_sample sample;
    brdi_chosen_model model;
    brdi_interior interior;
    brdi_mean_field *field; /* NULL if flips are the only noise */
    worker_state *workers;  /* each is filled on first use */
} inference;

static brd_status prepare(inference *job)
{
    const brdi_problem *problem = job->problem;
    const size_t classes = problem->counts->class_count;
    BRDI_TRY(brdi_groups_init(job->context, problem->cloud, problem->votes, true,
                              problem->counts->held_voter_count, &job->voters));
    BRDI_TRY(brdi_groups_mark_halo(job->context, problem->subdomain.halo, &job->voters));
    BRDI_TRY(brdi_pyramid_init(job->context, &job->voters, problem->readings,
                               problem->counts->voter_count, &job->pyramid));
    BRDI_TRY(brdi_plan_features(problem, &job->pyramid, &job->plan));
    BRDI_TRY(brdi_sample_init(job->context, &job->plan, &job->sample));
    brd_status status = BRD_OK;
    job->workers =
        brdi_alloc_zeroed(job->context, job->context->threads, sizeof *job->workers, &status);
    job->model.noise.shares = brdi_alloc(job->context, classes * classes, sizeof(float), &status);
    return status;
}

static brd_status open_worker(const inference *job, size_t worker)
{
    worker_state *work = &job->workers[worker];
    if (work->workspace == NULL && work->status == BRD_OK) {
        work->workspace =
            brdi_feature_workspace_create(job->context, job->voters.cloud, &work->status);
        work->features = brdi_alloc(job->context, 1, job->sample.stride, &work->status);
        work->variogram = brdi_variogram_create(job->context, job->plan.class_count, &work->status);
    }
    return work->status;
}

static brd_status measure_sample(void *user, size_t begin, size_t end, size_t worker)
{
    const inference *job = user;
    const worker_state *work = &job->workers[worker];
    BRDI_TRY(open_worker(job, worker));
    brdi_start_measuring(work->workspace);
    for (size_t i = begin; i < end; i++) {
        const size_t group = job->sample.groups[i];
        brdi_features *features = brdi_sample_features(&job->sample, i);
        const brdi_search *near =
            brdi_measure_near(&job->plan, work->workspace, &job->voters, group, features);
        brdi_variogram_add(work->variogram, &job->plan, features, near,
                           brdi_own_lanes(&job->voters, group));
        brdi_measure_far(&job->plan, work->workspace, &job->voters, group, features);
        brdi_sample_hide_halo(&job->plan, &job->sample, i);
    }
    return BRD_OK;
}

static brd_status fit_model(inference *job)
{
    BRDI_TRY(brdi_parallel_for(job->context, "sampling neighbourhoods", job->sample.count,
                               BRDI_GROUPS_PER_CHUNK, measure_sample, job));
    BRDI_TRY(open_worker(job, 0));
    brdi_variogram *variogram = job->workers[0].variogram;
    for (size_t worker = 1; worker < job->context->threads; worker++) {
        if (job->workers[worker].variogram != NULL) {
            brdi_variogram_merge(variogram, job->workers[worker].variogram);
        }
    }
    BRDI_TRY(brdi_variogram_sum(&job->plan.subdomain, variogram));
    return brdi_choose_model(job->context, job->problem, &job->plan, &job->sample, variogram,
                             &job->model);
}

/* The sample's features for a group of voters, or NULL. */
static const brdi_features *sampled_features(const inference *job, size_t group)
{
    const brdi_sample *sample = &job->sample;
    size_t low = 0;
    for (size_t left = sample->count; left > 1; left -= left / 2) {
        low += sample->groups[low + left / 2] <= group ? left / 2 : 0;
    }
    /* A subdomain's sample may be empty, and lacks the halo's readings. */
    const bool found =
        sample->count > 0 && sample->groups[low] == group &&
        brdi_own_lanes(&job->voters, group) == brdi_low_bits(brdi_group_size(&job->voters, group));
    return found ? brdi_sample_features(sample, low) : NULL;
}

/* A group of voters or of other points. */
typedef struct group_ref {
    const brdi_groups *groups;
    size_t group;
    size_t index; /* among all: the voters' groups are numbered first, then the others' */
} group_ref;

static void store_estimates(const inference *job, group_ref at, const brdi_estimate *estimates)
{
    for (size_t lane = 0; lane < brdi_group_size(at.groups, at.group); lane++) {
        const size_t slot = brdi_lane_slot(at.groups, at.group, lane);
        job->estimates[brdi_slot_point(at.groups, slot)] = estimates[lane];
    }
}

/* Stores estimates that no sweep may change. */
static brd_status decide_group(const inference *job, size_t worker, group_ref at,
                               const brdi_estimate *estimates)
{
    store_estimates(job, at, estimates);
    return job->field == NULL
               ? BRD_OK
               : brdi_mean_field_add_decided(job->field, worker, at.index, estimates);
}

/* Measures as much of a group as it takes, and decides it or hands it to the mean field. */
static brd_status measure_group(const inference *job, size_t worker, group_ref at)
{
    const brdi_feature_plan *plan = &job->plan;
    const worker_state *work = &job->workers[worker];
    const brdi_features *known = at.groups == &job->voters ? sampled_features(job, at.group) : NULL;
    brdi_posterior chances;
    brdi_neighbours neighbours;
    brdi_estimate estimates[BRDI_LANES];
    if (known == NULL || job->field != NULL) {
        const brdi_search *near =
            brdi_measure_near(plan, work->workspace, at.groups, at.group, work->features);
        if (brdi_readings_stand(job->problem, plan, &job->model, work->features, &chances)) {
            brdi_estimate_group(plan, work->features, &chances, estimates);
            return decide_group(job, worker, at, estimates);
        }
        if (job->field != NULL) {
            brdi_list_neighbours(plan->cpu, plan, near, &neighbours);
        }
    }
    if (known == NULL) {
        brdi_measure_far(plan, work->workspace, at.groups, at.group, work->features);
    }
    const brdi_features *features = known == NULL ? work->features : known;
    brdi_find_posterior(plan->cpu, plan, &job->model.softmax, features, &chances);
    brdi_estimate_group(plan, features, &chances, estimates);
    store_estimates(job, at, estimates);
    const brdi_potts_source source = {job->problem, plan,     &job->model.noise, at.groups,
                                      at.group,     features, &chances,          &neighbours};
    return job->field == NULL ? BRD_OK : brdi_mean_field_add(job->field, worker, at.index, &source);
}

static brd_status apply_model(void *user, size_t begin, size_t end, size_t worker)
{
    const inference *job = user;
    BRDI_TRY(open_worker(job, worker));
    brdi_search *search = brdi_start_measuring(job->workers[worker].workspace);
    int16_t regions[BRDI_LANES];
    for (size_t i = begin; i < end; i++) {
        const group_ref at = i < job->voters.count
                                 ? (group_ref){&job->voters, i, i}
                                 : (group_ref){&job->nonvoters, i - job->voters.count, i};
        if (i % BRDI_LANES == 0) {
            brdi_find_interior(&job->interior, search, i, regions);
        }
        if (regions[i % BRDI_LANES] == BRDI_NO_READING) {
            BRDI_TRY(measure_group(job, worker, at));
        } else {
            brdi_estimate estimates[BRDI_LANES];
            brdi_interior_estimates(&job->interior, i, regions[i % BRDI_LANES], estimates);
            BRDI_TRY(decide_group(job, worker, at, estimates));
        }
    }
    return BRD_OK;
}

static brd_status run(inference *job)
{
    const brdi_problem *problem = job->problem;
    BRDI_TRY(prepare(job));
    BRDI_TRY(fit_model(job));
    BRDI_TRY(brdi_interior_init(job->context, &job->plan, &job->model.softmax, &job->interior));
    if (job->model.has_regions) {
        BRDI_TRY(brdi_groups_init(job->context, problem->cloud, problem->votes, false,
                                  problem->cloud->n - problem->counts->held_voter_count,
                                  &job->nonvoters));
    }
    if (job->model.noise.needs_field) {
        const brdi_field_input input = {job->context,        problem,           &job->plan,
                                        &job->model.softmax, &job->model.noise, &job->nonvoters};
        brd_status status = BRD_OK;
        job->field = brdi_mean_field_create(input, &status);
        BRDI_TRY(status);
    }
    BRDI_TRY(brdi_parallel_for(job->context, "choosing labels",
                               job->voters.count + job->nonvoters.count, BRDI_GROUPS_PER_CHUNK,
                               apply_model, job));
    return job->field == NULL ? BRD_OK : brdi_mean_field_solve(job->field, job->estimates);
}

brd_status brdi_infer(const brd_context *context, const brdi_problem *problem,
                      brdi_solution *solution)
{
    if (problem->counts->class_count == 1) {
        solution->has_regions = true;
        for (size_t point = 0; point < problem->cloud->n; point++) {
            solution->estimates[point] = (brdi_estimate){.confidence = 1};
        }
        return BRD_OK;
    }
    inference job = {.context = context, .problem = problem, .estimates = solution->estimates};
    const brd_status status = run(&job);
    solution->has_regions = job.model.has_regions;
    for (size_t worker = 0; job.workers != NULL && worker < context->threads; worker++) {
        brdi_feature_workspace_free(job.workers[worker].workspace);
        brdi_free(job.workers[worker].features);
        brdi_free(job.workers[worker].variogram);
    }
    brdi_free(job.workers);
    brdi_mean_field_free(job.field);
    brdi_free(job.interior.estimates);
    brdi_free(job.model.noise.shares);
    brdi_sample_clear(&job.sample);
    brdi_pyramid_clear(&job.pyramid);
    brdi_groups_clear(&job.nonvoters);
    brdi_groups_clear(&job.voters);
    return status;
}
