#include "adaptive/infer.h"

#include "adaptive/model_selection.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "base/status.h"

enum { GROUPS_PER_CHUNK = 64 };

/* Among many classes, one is common if it has this share of the voters. */
static const double common_share = 0.04;

typedef struct worker_state {
    brdi_feature_workspace *workspace;
    brdi_features *features;
    brd_status status;
} worker_state;

typedef struct inference {
    const brd_context *context;
    const brdi_problem *problem;
    brdi_solution *solution;
    brdi_groups voters;
    brdi_groups nonvoters; /* the points that do not vote */
    brdi_pyramid pyramid;
    brdi_feature_plan plan;
    brdi_sample sample;
    brdi_softmax_model model;
    worker_state *workspaces; /* [worker], each made on first use */
} inference;

static size_t count_common(const brdi_class_counts *counts)
{
    if (counts->class_count <= BRDI_MOST_COMMON) {
        return counts->class_count;
    }
    size_t count = 0;
    while (count < BRDI_MOST_COMMON &&
           (double)counts->sizes[count] >= common_share * (double)counts->voter_count) {
        count++;
    }
    return count;
}

/* The axis along which the leaves are thinnest, which is the vertical of a scan. The last axis wins
 * a close call. */
static size_t thinnest_axis(const brd_cloud *cloud)
{
    double thickness[3] = {0};
    for (size_t leaf = 0; leaf < cloud->leaf_count; leaf++) {
        const double *box = brdi_leaf_box(cloud, leaf);
        const double girth = (box[3] - box[0]) + (box[4] - box[1]) + (box[5] - box[2]);
        for (size_t axis = 0; girth > 0 && axis < 3; axis++) {
            thickness[axis] += sqrt((box[3 + axis] - box[axis]) / girth);
        }
    }
    const size_t across = thickness[0] < thickness[1] ? 0 : 1;
    return thickness[across] < 0.9 * thickness[2] ? across : 2;
}

static brd_status prepare(inference *job)
{
    const brdi_problem *problem = job->problem;
    const brd_cloud *cloud = problem->cloud;
    BRDI_TRY(brdi_groups_init(job->context, cloud, problem->votes, true,
                              problem->counts->voter_count, &job->voters));
    BRDI_TRY(brdi_pyramid_init(job->context, &job->voters, problem->readings, &job->pyramid));
    job->plan = (brdi_feature_plan){.cpu = brdi_cpu_detect(),
                                    .pyramid = &job->pyramid,
                                    .readings = problem->readings,
                                    .class_count = problem->counts->class_count,
                                    .common_count = count_common(problem->counts),
                                    .layered = cloud->dim == 3 && !cloud->lonlat};
    job->plan.height_axis = job->plan.layered ? thinnest_axis(job->voters.cloud) : 0;
    brdi_plan_features(&job->plan);
    BRDI_TRY(brdi_sample_init(job->context, &job->plan, &job->sample));
    brd_status status = BRD_OK;
    job->workspaces =
        brdi_alloc_zeroed(job->context, job->context->threads, sizeof *job->workspaces, &status);
    return status;
}

static brd_status open_workspace(const inference *job, size_t worker)
{
    worker_state *work = &job->workspaces[worker];
    if (work->workspace == NULL && work->status == BRD_OK) {
        work->workspace =
            brdi_feature_workspace_create(job->context, job->voters.cloud, &work->status);
        work->features = brdi_alloc(job->context, 1, job->sample.stride, &work->status);
    }
    return work->status;
}

static brd_status measure_sample(void *user, size_t begin, size_t end, size_t worker)
{
    const inference *job = user;
    BRDI_TRY(open_workspace(job, worker));
    for (size_t i = begin; i < end; i++) {
        brdi_measure_features(job->plan.cpu, &job->plan, job->workspaces[worker].workspace,
                              &job->voters, job->sample.groups[i],
                              brdi_sample_features(&job->sample, i));
    }
    return BRD_OK;
}

/* The most probable class, or the reading if none is more probable than that. */
static brdi_estimate decide(const brdi_features *features, const brdi_posterior *chances,
                            size_t lane)
{
    brdi_estimate estimate = {1 - chances->doubt[lane], chances->doubt[lane],
                              features->reading[lane]};
    for (size_t row = 0; row < features->row_count; row++) {
        const bool better = chances->posterior[row][lane] > estimate.confidence;
        estimate.choice = (int16_t)(better ? features->row_class[row] : estimate.choice);
        estimate.confidence = better ? chances->posterior[row][lane] : estimate.confidence;
    }
    estimate.confidence = brdi_at_most(estimate.confidence, 1);
    return estimate;
}

static void judge(const inference *job, const brdi_groups *groups, size_t group,
                  const brdi_features *features)
{
    brdi_posterior chances;
    brdi_find_posterior(job->plan.cpu, &job->plan, &job->model, features, &chances);
    for (size_t lane = 0; lane < brdi_group_size(groups, group); lane++) {
        const size_t slot = brdi_lane_slot(groups, group, lane);
        job->solution->estimates[brdi_slot_point(groups, slot)] = decide(features, &chances, lane);
    }
}

/* The sample's features for a group of voters, or NULL. */
static const brdi_features *sampled_features(const brdi_sample *sample, size_t group)
{
    size_t low = 0;
    for (size_t span = sample->count; span > 1; span -= span / 2) {
        low += sample->groups[low + span / 2] <= group ? span / 2 : 0;
    }
    return sample->groups[low] == group ? brdi_sample_features(sample, low) : NULL;
}

/* The voters' groups are numbered first, then the nonvoters'. */
static brd_status judge_groups(void *user, size_t begin, size_t end, size_t worker)
{
    const inference *job = user;
    const worker_state *work = &job->workspaces[worker];
    BRDI_TRY(open_workspace(job, worker));
    for (size_t i = begin; i < end; i++) {
        const bool voting = i < job->voters.count;
        const brdi_groups *groups = voting ? &job->voters : &job->nonvoters;
        const size_t group = voting ? i : i - job->voters.count;
        const brdi_features *features = voting ? sampled_features(&job->sample, group) : NULL;
        if (features == NULL) {
            brdi_measure_features(job->plan.cpu, &job->plan, work->workspace, groups, group,
                                  work->features);
            features = work->features;
        }
        judge(job, groups, group, features);
    }
    return BRD_OK;
}

static double mean_doubt(const brdi_problem *problem, const brdi_estimate *estimates)
{
    double sum = 0;
    for (size_t point = 0; point < problem->cloud->n; point++) {
        sum += problem->votes[point] ? estimates[point].doubt : 0;
    }
    return sum / (double)problem->counts->voter_count;
}

static brd_status run(inference *job)
{
    const brdi_problem *problem = job->problem;
    BRDI_TRY(prepare(job));
    BRDI_TRY(brdi_parallel_for(job->context, "sampling neighbourhoods", job->sample.count,
                               GROUPS_PER_CHUNK, measure_sample, job));
    BRDI_TRY(brdi_choose_model(job->context, &job->plan, &job->sample, &job->model,
                               &job->solution->has_regions));
    if (!job->solution->has_regions) {
        return BRD_OK;
    }
    BRDI_TRY(brdi_groups_init(job->context, problem->cloud, problem->votes, false,
                              problem->cloud->n - problem->counts->voter_count, &job->nonvoters));
    BRDI_TRY(brdi_parallel_for(job->context, "choosing labels",
                               job->voters.count + job->nonvoters.count, GROUPS_PER_CHUNK,
                               judge_groups, job));
    job->solution->noise_rate = mean_doubt(problem, job->solution->estimates);
    return BRD_OK;
}

brd_status brdi_infer(const brd_context *context, const brdi_problem *problem,
                      brdi_solution *solution)
{
    if (problem->counts->class_count == 1) {
        *solution = (brdi_solution){true, 0, solution->estimates};
        for (size_t point = 0; point < problem->cloud->n; point++) {
            solution->estimates[point] = (brdi_estimate){.confidence = 1, .doubt = 0, .choice = 0};
        }
        return BRD_OK;
    }
    inference job = {.context = context, .problem = problem, .solution = solution};
    const brd_status status = run(&job);
    for (size_t worker = 0; job.workspaces != NULL && worker < context->threads; worker++) {
        brdi_feature_workspace_free(job.workspaces[worker].workspace);
        brdi_free(job.workspaces[worker].features);
    }
    brdi_free(job.workspaces);
    brdi_sample_clear(&job.sample);
    brdi_pyramid_clear(&job.pyramid);
    brdi_groups_clear(&job.nonvoters);
    brdi_groups_clear(&job.voters);
    return status;
}
