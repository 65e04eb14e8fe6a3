#include "adaptive/infer.h"

#include "adaptive/choose.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "base/status.h"

enum { GROUPS_PER_CHUNK = 64 };

/* Among many classes, one is common if it has this share of the voters. */
static const double common_share = 0.04;

typedef struct workspace {
    brdi_surveyor *surveyor;
    brdi_evidence *evidence;
    brd_status status;
} workspace;

typedef struct inference {
    const brd_context *context;
    const brdi_problem *problem;
    brdi_findings *findings;
    brdi_groups voters;
    brdi_groups bystanders; /* the points that do not vote */
    brdi_pyramid pyramid;
    brdi_survey survey;
    brdi_sample sample;
    brdi_belief_model model;
    workspace *workspaces; /* [worker], each made on first use */
} inference;

static size_t count_common(const brdi_census *census)
{
    if (census->class_count <= BRDI_MOST_COMMON) {
        return census->class_count;
    }
    size_t count = 0;
    while (count < BRDI_MOST_COMMON &&
           (double)census->sizes[count] >= common_share * (double)census->voter_count) {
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
                              problem->census->voter_count, &job->voters));
    BRDI_TRY(brdi_pyramid_init(job->context, &job->voters, problem->readings, &job->pyramid));
    job->survey = (brdi_survey){.cpu = brdi_cpu_detect(),
                                .pyramid = &job->pyramid,
                                .readings = problem->readings,
                                .class_count = problem->census->class_count,
                                .common_count = count_common(problem->census),
                                .layered = cloud->dim == 3 && !cloud->lonlat};
    job->survey.height_axis = job->survey.layered ? thinnest_axis(job->voters.cloud) : 0;
    brdi_survey_plan(&job->survey);
    BRDI_TRY(brdi_sample_init(job->context, &job->survey, &job->sample));
    brd_status status = BRD_OK;
    job->workspaces =
        brdi_alloc_zeroed(job->context, job->context->threads, sizeof *job->workspaces, &status);
    return status;
}

static brd_status open_workspace(const inference *job, size_t worker)
{
    workspace *work = &job->workspaces[worker];
    if (work->surveyor == NULL && work->status == BRD_OK) {
        work->surveyor = brdi_surveyor_create(job->context, job->voters.cloud, &work->status);
        work->evidence = brdi_alloc(job->context, 1, job->sample.stride, &work->status);
    }
    return work->status;
}

static brd_status survey_sample(void *user, size_t begin, size_t end, size_t worker)
{
    const inference *job = user;
    BRDI_TRY(open_workspace(job, worker));
    for (size_t i = begin; i < end; i++) {
        brdi_gather_evidence(job->survey.cpu, &job->survey, job->workspaces[worker].surveyor,
                             &job->voters, job->sample.groups[i],
                             brdi_sample_evidence(&job->sample, i));
    }
    return BRD_OK;
}

/* The most probable class, or the reading if none is more probable than that. */
static brdi_verdict decide(const brdi_evidence *evidence, const brdi_belief *belief, size_t lane)
{
    brdi_verdict verdict = {1 - belief->doubt[lane], belief->doubt[lane], evidence->reading[lane]};
    for (size_t row = 0; row < evidence->row_count; row++) {
        const bool better = belief->posterior[row][lane] > verdict.confidence;
        verdict.choice = (int16_t)(better ? evidence->row_class[row] : verdict.choice);
        verdict.confidence = better ? belief->posterior[row][lane] : verdict.confidence;
    }
    verdict.confidence = brdi_at_most(verdict.confidence, 1);
    return verdict;
}

static void judge(const inference *job, const brdi_groups *groups, size_t group,
                  const brdi_evidence *evidence)
{
    brdi_belief belief;
    brdi_believe(job->survey.cpu, &job->survey, &job->model, evidence, &belief);
    for (size_t lane = 0; lane < brdi_group_size(groups, group); lane++) {
        const size_t slot = brdi_lane_slot(groups, group, lane);
        job->findings->verdicts[brdi_slot_point(groups, slot)] = decide(evidence, &belief, lane);
    }
}

/* The sample's evidence for a group of voters, or NULL. */
static const brdi_evidence *sampled_evidence(const brdi_sample *sample, size_t group)
{
    size_t low = 0;
    for (size_t span = sample->count; span > 1; span -= span / 2) {
        low += sample->groups[low + span / 2] <= group ? span / 2 : 0;
    }
    return sample->groups[low] == group ? brdi_sample_evidence(sample, low) : NULL;
}

/* The voters' groups are numbered first, then the bystanders'. */
static brd_status judge_groups(void *user, size_t begin, size_t end, size_t worker)
{
    const inference *job = user;
    const workspace *work = &job->workspaces[worker];
    BRDI_TRY(open_workspace(job, worker));
    for (size_t i = begin; i < end; i++) {
        const bool voting = i < job->voters.count;
        const brdi_groups *groups = voting ? &job->voters : &job->bystanders;
        const size_t group = voting ? i : i - job->voters.count;
        const brdi_evidence *evidence = voting ? sampled_evidence(&job->sample, group) : NULL;
        if (evidence == NULL) {
            brdi_gather_evidence(job->survey.cpu, &job->survey, work->surveyor, groups, group,
                                 work->evidence);
            evidence = work->evidence;
        }
        judge(job, groups, group, evidence);
    }
    return BRD_OK;
}

static double mean_doubt(const brdi_problem *problem, const brdi_verdict *verdicts)
{
    double sum = 0;
    for (size_t point = 0; point < problem->cloud->n; point++) {
        sum += problem->votes[point] ? verdicts[point].doubt : 0;
    }
    return sum / (double)problem->census->voter_count;
}

static brd_status run(inference *job)
{
    const brdi_problem *problem = job->problem;
    BRDI_TRY(prepare(job));
    BRDI_TRY(brdi_parallel_for(job->context, "sampling neighbourhoods", job->sample.count,
                               GROUPS_PER_CHUNK, survey_sample, job));
    BRDI_TRY(brdi_choose_model(job->context, &job->survey, &job->sample, &job->model,
                               &job->findings->has_regions));
    if (!job->findings->has_regions) {
        return BRD_OK;
    }
    BRDI_TRY(brdi_groups_init(job->context, problem->cloud, problem->votes, false,
                              problem->cloud->n - problem->census->voter_count, &job->bystanders));
    BRDI_TRY(brdi_parallel_for(job->context, "choosing labels",
                               job->voters.count + job->bystanders.count, GROUPS_PER_CHUNK,
                               judge_groups, job));
    job->findings->noise_rate = mean_doubt(problem, job->findings->verdicts);
    return BRD_OK;
}

brd_status brdi_infer(const brd_context *context, const brdi_problem *problem,
                      brdi_findings *findings)
{
    if (problem->census->class_count == 1) {
        *findings = (brdi_findings){true, 0, findings->verdicts};
        for (size_t point = 0; point < problem->cloud->n; point++) {
            findings->verdicts[point] = (brdi_verdict){.confidence = 1, .doubt = 0, .choice = 0};
        }
        return BRD_OK;
    }
    inference job = {.context = context, .problem = problem, .findings = findings};
    const brd_status status = run(&job);
    for (size_t worker = 0; job.workspaces != NULL && worker < context->threads; worker++) {
        brdi_surveyor_free(job.workspaces[worker].surveyor);
        brdi_free(job.workspaces[worker].evidence);
    }
    brdi_free(job.workspaces);
    brdi_sample_clear(&job.sample);
    brdi_pyramid_clear(&job.pyramid);
    brdi_groups_clear(&job.bystanders);
    brdi_groups_clear(&job.voters);
    return status;
}
