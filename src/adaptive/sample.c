#include "adaptive/sample.h"

#include "base/memory.h"
#include "base/random.h"

enum { MOST_GROUPS = 4096, BYTES_PER_VOTER = 128, LEAST_BYTES = 8 << 20 };

brd_status brdi_sample_init(const brd_context *context, const brdi_feature_plan *plan,
                            brdi_sample *sample)
{
    const brdi_groups *voters = plan->pyramid->voters;
    const size_t stride = brdi_features_size(plan);
    const size_t bytes = brdi_max_size(LEAST_BYTES, BYTES_PER_VOTER * voters->cloud->n);
    const size_t count = brdi_min_size(brdi_min_size(voters->count, MOST_GROUPS), bytes / stride);
    brd_status status = BRD_OK;
    *sample = (brdi_sample){.count = count, .stride = stride};
    sample->groups = brdi_alloc(context, count, sizeof *sample->groups, &status);
    sample->features = brdi_alloc(context, count, stride, &status);
    for (size_t i = 0; status == BRD_OK && i < count; i++) {
        const size_t begin = i * voters->count / count;
        const size_t end = (i + 1) * voters->count / count;
        const uint64_t bits = brdi_random(0, BRDI_RANDOM_DENOISER, 0, i).first;
        sample->groups[i] = (uint32_t)begin + brdi_random_below(bits, (uint32_t)(end - begin));
        sample->voter_count += brdi_group_size(voters, sample->groups[i]);
    }
    return status;
}

void brdi_sample_clear(brdi_sample *sample)
{
    brdi_free(sample->groups);
    brdi_free(sample->features);
}
