/* Draws the sample evenly along the k-d order, and keeps its features. */
#include "adaptive/sample.h"

#include "base/memory.h"
#include "base/random.h"
#include "base/status.h"

enum { MOST_GROUPS = 4096, BYTES_PER_VOTER = 128, LEAST_BYTES = 8 << 20 };

static uint32_t own_lanes(const brdi_feature_plan *plan, size_t group)
{
    return brdi_own_lanes(plan->pyramid->voters, group);
}

/* One from each of `sample->count` equal runs of the `owned` groups that reach outside the halo. */
static void draw_groups(const brdi_feature_plan *plan, size_t owned, brdi_sample *sample)
{
    size_t group = 0;
    size_t passed = 0;
    for (size_t i = 0; i < sample->count; i++) {
        const size_t begin = i * owned / sample->count;
        const size_t end = (i + 1) * owned / sample->count;
        const uint64_t bits = brdi_random(0, BRDI_RANDOM_DENOISER, 0, i).first;
        const size_t drawn = begin + brdi_random_below(bits, (uint32_t)(end - begin));
        while (passed <= drawn) {
            passed += own_lanes(plan, group++) != 0;
        }
        sample->groups[i] = (uint32_t)group - 1;
    }
}

brd_status brdi_sample_init(const brd_context *context, const brdi_feature_plan *plan,
                            brdi_sample *sample)
{
    size_t owned = 0;
    for (size_t group = 0; group < plan->pyramid->voters->count; group++) {
        owned += own_lanes(plan, group) != 0;
    }
    double all_groups = (double)owned;
    BRDI_TRY(brdi_sum_doubles(&plan->subdomain, &all_groups, 1));
    const size_t stride = brdi_features_size(plan);
    const double bytes = brdi_max(LEAST_BYTES, BYTES_PER_VOTER * (double)plan->counts->voter_count);
    const double wanted =
        brdi_min(brdi_min(all_groups, MOST_GROUPS), floor(bytes / (double)stride));
    const size_t count = (size_t)ceil(wanted * (double)owned / all_groups);
    brd_status status = BRD_OK;
    *sample = (brdi_sample){.count = count, .stride = stride};
    sample->groups = brdi_alloc(context, count, sizeof *sample->groups, &status);
    sample->features = brdi_alloc(context, count, stride, &status);
    BRDI_TRY(status);
    draw_groups(plan, owned, sample);
    int64_t voters = 0;
    for (size_t i = 0; i < count; i++) {
        voters += __builtin_popcount(own_lanes(plan, sample->groups[i]));
    }
    BRDI_TRY(brdi_sum_integers(&plan->subdomain, &voters, 1));
    sample->voter_count = (size_t)voters;
    return BRD_OK;
}

void brdi_sample_hide_halo(const brdi_feature_plan *plan, const brdi_sample *sample, size_t index)
{
    const uint32_t own = own_lanes(plan, sample->groups[index]);
    for (size_t lane = 0; lane < BRDI_LANES; lane++) {
        if ((own >> lane & 1) == 0) {
            brdi_sample_features(sample, index)->reading[lane] = BRDI_NO_READING;
        }
    }
}

void brdi_sample_drop_level(brdi_feature_plan *plan, const brdi_sample *sample)
{
    const brdi_feature_plan before = *plan;
    brdi_plan_drop_level(plan);
    for (size_t i = 0; i < sample->count; i++) {
        brdi_features *features = brdi_sample_features(sample, i);
        for (size_t row = 1; row < features->row_count; row++) {
            memmove(features->values + brdi_share_index(plan, row, 0),
                    features->values + brdi_share_index(&before, row, 0),
                    plan->kernel_count * sizeof *features->values);
        }
    }
}

void brdi_sample_clear(brdi_sample *sample)
{
    brdi_free(sample->groups);
    brdi_free(sample->features);
}
