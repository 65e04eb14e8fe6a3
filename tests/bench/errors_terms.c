/* Shows fit_weights.py the terms of the odds at each point of a map. */
#include "adaptive/noise_model.h"
#include "adaptive/observer.h"
#include "adaptive/odds.h"

typedef struct table {
    const brdi_fitted_model *model;
    int32_t *rivals;
    float (*rows)[1 + BRDI_TERMS];
} table;

static void write_group(void *user, const brdi_observed_group *group)
{
    const table *out = user;
    brdi_terms terms;
    brdi_find_terms(&(brdi_group_case){brdi_cpu_detect(), out->model, group->features, NULL},
                    &terms);
    for (uint64_t left = group->lanes; left != 0;) {
        const size_t lane = brdi_take_bit(&left);
        const size_t point = group->points[lane];
        if (terms.rival[lane] != BRDI_NO_READING) {
            out->rivals[point] = group->labels[terms.rival[lane]];
        }
        out->rows[point][0] = terms.flip_odds[lane];
        for (size_t term = 0; term < BRDI_TERMS; term++) {
            out->rows[point][1 + term] = terms.values[term][lane];
        }
    }
}

static void skip_copy(void *user, size_t point, size_t original)
{
    (void)user;
    (void)point;
    (void)original;
}

/* The points are a grid's cells unless `grid_rows` is 0. Labels count from 0, and `labels` and
 * `scratch` are overwritten. A point without a rival, as all are in a map without regions, keeps
 * its entry of `rivals`. */
BRD_API brd_status list_terms(const double *coords, size_t n, size_t dim, size_t grid_rows,
                              int32_t *labels, float *scratch, int32_t *rivals,
                              float (*rows)[1 + BRDI_TERMS]);
brd_status list_terms(const double *coords, size_t n, size_t dim, size_t grid_rows, int32_t *labels,
                      float *scratch, int32_t *rivals, float (*rows)[1 + BRDI_TERMS])
{
    brd_cloud *cloud = NULL;
    brd_denoiser *denoiser = NULL;
    brd_noise_model *model = NULL;
    brd_status status = grid_rows == 0
                            ? brd_cloud_create(NULL, coords, n, dim, &cloud)
                            : brd_cloud_create_grid(NULL, grid_rows, n / grid_rows, 1, 1, &cloud);
    status = status != BRD_OK ? status : brd_denoiser_create(NULL, cloud, labels, n, &denoiser);
    status = status != BRD_OK ? status : brdi_noise_model_make(&cloud->context, 0, &model);
    status = status != BRD_OK ? status : brd_noise_model_add(model, denoiser);
    status = status != BRD_OK ? status : brd_noise_model_fit(model);
    status = status != BRD_OK ? status : brd_denoiser_set_model(denoiser, model);
    if (status == BRD_OK && model->fitted.stop == BRD_DENOISER_FITTED) {
        model->fitted.is_large = false; /* so that every point is measured */
        table out = {&model->fitted, NULL, rows};
        out.rivals = rivals;
        const brdi_observer observer = {write_group, skip_copy, &out};
        status = brdi_denoise_observed(&cloud->context, denoiser, &observer, labels, scratch);
    }
    brd_noise_model_free(model);
    brd_denoiser_free(denoiser);
    brd_cloud_free(cloud);
    return status;
}
