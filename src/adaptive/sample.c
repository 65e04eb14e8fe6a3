/* Draws the sample evenly along the order of the groups, and measures it. */
#include "adaptive/sample.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "base/random.h"
#include "base/status.h"

/* With many classes the sample is cut down to fit in this memory. */
enum { BYTES_PER_VOTER = 128, LEAST_BYTES = 8 << 20 };

/* A bit for each lane that holds a voter outside the halo. */
static uint32_t own_voters(const brdi_problem *problem, size_t group)
{
    uint32_t points[BRDI_LANES];
    uint32_t own = 0;
    for (uint64_t left = brdi_group_points(problem->surround, group, points); left != 0;) {
        const size_t lane = brdi_take_bit(&left);
        own |= (uint32_t)(problem->readings.roles[points[lane]] == (BRDI_VOTES | BRDI_WANTED))
               << lane;
    }
    return own;
}

/* The groups that have voters outside the halo. For points it is left at 0, since all their groups
 * but the last are full. */
static size_t count_own_groups(const brdi_problem *problem)
{
    size_t count = 0;
    const size_t groups = brdi_voter_group_count(problem->surround);
    for (size_t group = 0; problem->readings.cloud->is_grid && group < groups; group++) {
        count += own_voters(problem, group) != 0;
    }
    return count;
}

/* Draws one group from each of so many equal runs, and returns how many have voters to count. */
static size_t draw_groups(const brdi_problem *problem, size_t runs, size_t round,
                          brdi_training_group *drawn)
{
    const uint64_t groups = brdi_voter_group_count(problem->surround);
    size_t count = 0;
    for (uint64_t run = 0; run < runs; run++) {
        const uint32_t begin = (uint32_t)(run * groups / runs);
        const uint32_t end = (uint32_t)((run + 1) * groups / runs);
        const uint64_t bits = brdi_random(0, BRDI_RANDOM_DENOISER, 0, round + run).first;
        drawn[count] = (brdi_training_group){.group = begin + brdi_random_below(bits, end - begin)};
        count += own_voters(problem, drawn[count].group) != 0;
    }
    return count;
}

typedef struct measurement {
    const brdi_problem *problem;
    brdi_training_group *drawn;
} measurement;

static brd_status measure_groups(void *user, size_t begin, size_t end, size_t worker)
{
    const measurement *job = user;
    brdi_probe *probe = NULL;
    BRDI_TRY(brdi_start_probe(job->problem->surround, worker, &probe));
    for (brdi_training_group *at = job->drawn + begin; at < job->drawn + end; at++) {
        brdi_measure_near(probe, at->group, at->features);
        at->spacing = brdi_measure_spacing(probe);
        brdi_measure_patches(probe, at->features);
        brdi_measure_far(probe, at->features);
        const uint32_t own = own_voters(job->problem, at->group);
        at->whole = true;
        for (size_t lane = 0; lane < BRDI_LANES; lane++) {
            if ((own >> lane & 1) == 0) {
                at->whole &= at->features->reading[lane] == BRDI_NO_READING;
                at->features->reading[lane] = BRDI_NO_READING;
            }
        }
    }
    return BRD_OK;
}

brd_status brdi_training_add(brdi_training_sample *sample, const brdi_problem *problem,
                             uint64_t voter_count)
{
    if (problem->surround == NULL) {
        return BRD_OK;
    }
    const brd_context *context = problem->context;
    const size_t stride = brdi_features_size(&problem->plan);
    const double bytes = brdi_max(LEAST_BYTES, BYTES_PER_VOTER * (double)voter_count);
    const double wanted = brdi_min(BRDI_SAMPLE_VOTERS, bytes / (double)stride * BRDI_LANES);
    /* A grid's groups may be mostly empty, but take as much room and time as full ones. */
    const double room = (double)count_own_groups(problem) * BRDI_LANES;
    const double fill = (double)problem->counts.voter_count / (room + 1);
    const double share = brdi_min(wanted / (double)voter_count * brdi_min(2 * fill, 1), 1);
    const size_t runs = (size_t)ceil(share * (double)brdi_voter_group_count(problem->surround));
    brd_status status = BRD_OK;
    sample->groups = brdi_grow(context, sample->groups, &sample->capacity, sample->count + runs,
                               sizeof *sample->groups, &status);
    BRDI_TRY(status);
    measurement job = {problem, sample->groups + sample->count};
    const size_t count = draw_groups(problem, runs, sample->count, job.drawn);
    if (count == 0) {
        return BRD_OK;
    }
    char *block = brdi_alloc(context, count, stride, &status);
    BRDI_TRY(status);
    for (size_t i = 0; i < count; i++) {
        job.drawn[i].features = (brdi_features *)(void *)(block + i * stride);
        job.drawn[i].starts_block = i == 0;
    }
    status = brdi_parallel_for(context, "sampling neighbourhoods", count, BRDI_GROUPS_PER_CHUNK,
                               measure_groups, &job);
    if (status != BRD_OK) {
        brdi_free(block);
        return status;
    }
    sample->count += count;
    return BRD_OK;
}

void brdi_training_rename(const brdi_training_sample *sample, size_t first,
                          const uint8_t *new_class)
{
    for (size_t i = first; i < sample->count; i++) {
        brdi_features *features = sample->groups[i].features;
        for (size_t row = 0; row < features->row_count; row++) {
            features->row_class[row] = new_class[features->row_class[row]];
        }
        for (size_t lane = 0; lane < BRDI_LANES; lane++) {
            if (features->reading[lane] != BRDI_NO_READING) {
                features->reading[lane] = new_class[features->reading[lane]];
            }
        }
    }
}

brd_status brdi_training_count_voters(brdi_training_sample *sample, const brdi_subdomain *subdomain)
{
    int64_t voters = 0;
    for (size_t i = 0; i < sample->count; i++) {
        for (size_t lane = 0; lane < BRDI_LANES; lane++) {
            voters += sample->groups[i].features->reading[lane] != BRDI_NO_READING;
        }
    }
    BRDI_TRY(brdi_sum_integers(subdomain, &voters, 1));
    sample->voter_count = (size_t)voters;
    return BRD_OK;
}

const brdi_features *brdi_training_features(const brdi_training_sample *sample, size_t group)
{
    size_t low = 0;
    for (size_t left = sample->count; left > 1; left -= left / 2) {
        low += sample->groups[low + left / 2].group <= group ? left / 2 : 0;
    }
    const bool found =
        sample->count > 0 && sample->groups[low].group == group && sample->groups[low].whole;
    return found ? sample->groups[low].features : NULL;
}

void brdi_training_clear(brdi_training_sample *sample)
{
    for (size_t i = 0; i < sample->count; i++) {
        if (sample->groups[i].starts_block) {
            brdi_free(sample->groups[i].features);
        }
    }
    brdi_free(sample->groups);
    *sample = (brdi_training_sample){0};
}
