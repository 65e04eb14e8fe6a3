/* Writes the seeds of the library's targets into the folders of their names. */
#include "fuzz/saved.h"

enum { LARGEST_SEED = 4096, CALL_SEEDS = 64, CALL_SEED_SIZE = 200 };

static void write_seed(const char *target, size_t index, const uint8_t *bytes, size_t size)
{
    char path[64];
    (void)snprintf(path, sizeof path, "%s/seed-%zu", target, index);
    FILE *file = fopen(path, "wb");
    REQUIRE(file != NULL && fwrite(bytes, 1, size, file) == size && fclose(file) == 0);
}

/* The bits of `index` choose the cloud and the settings. */
static void write_saved_seeds(size_t index)
{
    brd_cloud *cloud = make_pool(index % POOL_COUNT);
    const size_t settings = index / POOL_COUNT;
    brd_learner *learner = NULL;
    REQUIRE_OK(brd_learner_create(NULL, cloud, index % 3 == 0 ? 100 : 12, &learner));
    REQUIRE_OK(brd_learner_set_strategy(learner, (brd_strategy)(settings & 1)));
    REQUIRE_OK(brd_learner_set_intercept(learner, (settings & 2) != 0));
    if ((settings & 4) != 0) {
        REQUIRE_OK(brd_learner_set_gaussian_kernel(learner, (double)(index % 3)));
    }
    if (index % 5 == 0) {
        REQUIRE_OK(brd_learner_set_class_names(learner, "dry", "wet"));
    }
    answer_batch(learner, 4, 0);
    answer_batch(learner, 4, 0);
    answer_batch(learner, 3, index % 3);

    uint8_t bytes[LARGEST_SEED];
    REQUIRE_OK(brd_learner_save(learner, bytes, sizeof bytes));
    write_seed("learner", index, bytes, brd_learner_saved_size(learner));
    brd_model *model = NULL;
    REQUIRE_OK(brd_learner_model(learner, &model));
    REQUIRE_OK(brd_model_save(model, bytes, sizeof bytes));
    write_seed("model", index, bytes, brd_model_saved_size(model));
    brd_model_free(model);
    brd_learner_free(learner);
    brd_cloud_free(cloud);
}

static void write_reviewer_seed(size_t index)
{
    brd_denoiser *denoiser = make_denoiser(index % POOL_COUNT);
    brd_reviewer *reviewer = NULL;
    REQUIRE_OK(brd_reviewer_create(NULL, denoiser, index % 3 == 0 ? 100 : 4, &reviewer));
    REQUIRE_OK(brd_reviewer_set_audit_size(reviewer, index % 5));
    if (index / POOL_COUNT % 2 == 1) {
        bool candidates[POOL_POINTS];
        for (size_t point = 0; point < POOL_POINTS; point++) {
            candidates[point] = point % 6 == 1;
        }
        REQUIRE_OK(brd_reviewer_set_candidates(reviewer, candidates, POOL_POINTS));
        REQUIRE_OK(brd_reviewer_set_class_name(reviewer, 1, "wet"));
        REQUIRE_OK(brd_reviewer_add_checks(reviewer, &index, &(int32_t){-1}, 1));
    }
    review_batch(reviewer, 4, 0);
    review_batch(reviewer, 3, index % 3);
    uint8_t bytes[LARGEST_SEED];
    REQUIRE_OK(brd_reviewer_save(reviewer, bytes, sizeof bytes));
    write_seed("reviewer", index, bytes, brd_reviewer_saved_size(reviewer));
    brd_reviewer_free(reviewer);
    brd_denoiser_free(denoiser);
}

/* Any bytes are a script of calls, and most of those calls are valid. */
static void write_call_seed(size_t index)
{
    rng random = {index};
    uint8_t bytes[CALL_SEED_SIZE];
    for (size_t i = 0; i < sizeof bytes; i++) {
        bytes[i] = (uint8_t)rng_bits(&random);
    }
    write_seed("calls", index, bytes, sizeof bytes);
}

int main(void)
{
    for (size_t index = 0; index < 8 * POOL_COUNT; index++) {
        write_saved_seeds(index);
        write_reviewer_seed(index);
    }
    for (size_t index = 0; index < CALL_SEEDS; index++) {
        write_call_seed(index);
    }
    return 0;
}
