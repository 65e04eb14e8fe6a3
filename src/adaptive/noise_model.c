#include "adaptive/noise_model.h"

#include "adaptive/fit.h"
#include "base/memory.h"
#include "base/status.h"

brd_status brdi_noise_model_make(const brd_context *context, uint64_t point_count,
                                 brd_noise_model **out)
{
    brd_status status = BRD_OK;
    brd_noise_model *model = *out = brdi_alloc_zeroed(context, 1, sizeof *model, &status);
    BRDI_TRY(status);
    brdi_refcount_init(&model->references);
    model->context = *context;
    model->point_count = point_count;
    return BRD_OK;
}

brd_status brd_noise_model_create(const brd_context *context, uint64_t point_count,
                                  brd_noise_model **out)
{
    BRDI_REQUIRE(out);
    *out = NULL;
    if (point_count == 0) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "point_count is 0");
    }
    return brdi_noise_model_make(brdi_context_choose(context, NULL), point_count, out);
}

void brd_noise_model_free(brd_noise_model *model)
{
    if (model != NULL && brdi_refcount_release(&model->references)) {
        brdi_training_clear(&model->sample);
        brdi_free(model->fitted.mixing);
        brdi_free(model);
    }
}

static brd_status check_kind(const brd_noise_model *model, const brd_cloud *cloud)
{
    if (model->dim != 0 && (cloud->dim != model->dim || cloud->lonlat != model->lonlat ||
                            cloud->is_grid != model->is_grid)) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "the model is for %s in %zu dimensions, and this is not",
                         model->is_grid  ? "a grid"
                         : model->lonlat ? "longitudes and latitudes"
                                         : "points",
                         model->dim - model->lonlat);
    }
    return BRD_OK;
}

static brd_status check_not_fitted(const brd_noise_model *model)
{
    BRDI_REQUIRE(model);
    if (model->fitted.stop != BRD_DENOISER_NOT_RUN) {
        return BRDI_FAIL(BRD_ERR_STATE, "the model has been fitted already");
    }
    return BRD_OK;
}

static brd_status plan_features(const brdi_problem *problem, uint64_t voter_count,
                                brdi_feature_plan *plan)
{
    const brd_denoiser *denoiser = problem->denoiser;
    double thickness[3];
    brdi_measure_thickness(denoiser->cloud, thickness);
    BRDI_TRY(brdi_sum_doubles(&problem->subdomain, thickness, 3));
    *plan = brdi_plan_features(
        voter_count, brdi_choose_height_axis(denoiser->cloud, denoiser->height_axis, thickness));
    return BRD_OK;
}

brd_status brdi_noise_model_take(brd_noise_model *model, brdi_problem *problem)
{
    const brd_cloud *cloud = problem->denoiser->cloud;
    brdi_fitted_model next = model->fitted;
    BRDI_TRY(brdi_pose_for_fit(problem, &next.enlargement));
    if (problem->counts.voter_count == 0) {
        return BRD_OK;
    }
    uint64_t voter_count = problem->counts.voter_count;
    if (model->point_count != 0) { /* of which copies take their share */
        const double originals = (double)problem->readings.cloud->n / (double)cloud->n;
        voter_count = (uint64_t)brdi_max(brdi_min((double)model->point_count, 0x1p62) * originals,
                                         (double)voter_count);
    }
    if (model->dim == 0) {
        BRDI_TRY(plan_features(problem, voter_count, &next.plan));
    }
    uint8_t class_in_model[BRD_MAX_CLASSES];
    BRDI_TRY(brdi_add_class_counts(&next.counts, &problem->counts, class_in_model));
    BRDI_TRY(brdi_problem_open(problem, &next.plan));
    const size_t first = model->sample.count;
    BRDI_TRY(brdi_training_add(&model->sample, problem, voter_count));
    brdi_training_rename(&model->sample, first, class_in_model);
    model->fitted = next;
    model->dim = cloud->dim;
    model->lonlat = cloud->lonlat;
    model->is_grid = cloud->is_grid;
    return BRD_OK;
}

brd_status brd_noise_model_add(brd_noise_model *model, const brd_denoiser *window)
{
    BRDI_TRY(check_not_fitted(model));
    BRDI_REQUIRE(window);
    BRDI_TRY(check_kind(model, window->cloud));
    brdi_problem problem = {
        .context = &model->context, .denoiser = window, .subdomain.halo = window->halo};
    const brd_status status = brdi_noise_model_take(model, &problem);
    brdi_problem_clear(&problem);
    return status;
}

brd_status brd_noise_model_fit(brd_noise_model *model)
{
    BRDI_TRY(check_not_fitted(model));
    BRDI_TRY(brdi_fit(&model->context, &(brdi_subdomain){0}, &model->sample, &model->fitted));
    brdi_training_clear(&model->sample);
    return BRD_OK;
}

size_t brd_noise_model_halo(const brd_noise_model *model)
{
    if (model == NULL || model->fitted.stop == BRD_DENOISER_NOT_RUN || model->dim == 0) {
        return 0;
    }
    const brdi_fitted_model *fitted = &model->fitted;
    if (!model->is_grid) {
        return (size_t)brdi_ring_sizes[0] * brdi_item_size(fitted->plan.level_count - 1);
    }
    const size_t cells = brdi_grid_halo(&fitted->plan);
    return brdi_max_size(brdi_enlarged_lines(&fitted->enlargement.rows, cells),
                         brdi_enlarged_lines(&fitted->enlargement.columns, cells));
}

brd_status brd_denoiser_set_model(brd_denoiser *denoiser, const brd_noise_model *model)
{
    BRDI_REQUIRE(denoiser);
    brd_noise_model *held = (brd_noise_model *)model;
    if (held != NULL) {
        if (held->fitted.stop == BRD_DENOISER_NOT_RUN) {
            return BRDI_FAIL(BRD_ERR_STATE, "the model has not been fitted");
        }
        BRDI_TRY(check_kind(held, denoiser->cloud));
        brdi_refcount_retain(&held->references);
    }
    brd_noise_model_free(denoiser->model);
    denoiser->model = held;
    return BRD_OK;
}
