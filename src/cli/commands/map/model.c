/* The adaptive denoiser over a map's windows: one model, fitted to a sample, for them all. */
#include "cli/commands/map/pass.h"
#include "cli/util/library_calls.h"

static bool mark_halo(const map_window *window, brd_denoiser *denoiser, cli_error *err)
{
    bool *halo = allocate(window->n, sizeof *halo, err);
    if (halo == NULL) {
        return false;
    }
    memset(halo, true, window->n);
    for (size_t row = 0; row < window->own.rows; row++) {
        memset(halo + window_own_start(window, row), false, window->own.columns);
    }
    const brd_status status = brd_denoiser_set_halo(denoiser, halo, window->n);
    free(halo);
    return succeeded(status, err);
}

bool map_configure_denoiser(const whole_map *map, const map_window *window, const brd_cloud *cloud,
                            brd_denoiser **out, cli_error *err)
{
    const dataset *data = map->work->data;
    const options *settings = map->work->settings;
    const size_t n = window->n;
    /* Patches are sieved across a tile's edge, which needs the labels beyond it too. */
    const bool skips_halo = window_has_halo(window) &&
                            !(map->model != NULL && map->is_folder && settings->min_size > 0);
    return succeeded(brd_denoiser_create(NULL, cloud, window->labels, n, out), err) &&
           (window->frozen == NULL ||
            succeeded(brd_denoiser_set_frozen(*out, window->frozen, n), err)) &&
           (window->muted == NULL ||
            succeeded(brd_denoiser_set_muted(*out, window->muted, n), err)) &&
           succeeded(brd_denoiser_set_strength(*out, (brd_strength)settings->strength), err) &&
           succeeded(brd_denoiser_set_height_axis(*out, data->height_axis), err) &&
           (!skips_halo || mark_halo(window, *out, err)) &&
           (!map->is_grid ||
            succeeded(brd_denoiser_set_origin(*out, window->all.top, window->all.left), err)) &&
           (map->model == NULL || succeeded(brd_denoiser_set_model(*out, map->model), err)) &&
           (window->probabilities == NULL ||
            succeeded(brd_denoiser_set_probabilities(*out, data->probability_classes,
                                                     data->probability_count, window->probabilities,
                                                     n),
                      err));
}

bool map_make_denoiser(const whole_map *map, const map_window *window, brd_denoiser **out,
                       cli_error *err)
{
    brd_cloud *cloud = NULL;
    *out = NULL;
    const bool done = map_make_cloud(map, window, &cloud, err) &&
                      map_configure_denoiser(map, window, cloud, out, err);
    brd_cloud_free(cloud);
    return done;
}

/* Tiles may be small, and then their edges would bias the sample. These reach as far as the
 * denoiser's widest scale. */
enum { SAMPLE_HALO_CELLS = 36, SAMPLE_HALO_POINTS = 4096 };

typedef struct fitting {
    const whole_map *map;
    brd_noise_model *model;
} fitting;

static bool add_to_model(void *user, map_window *window, cli_error *err)
{
    const fitting *self = user;
    brd_denoiser *denoiser = NULL;
    const bool done = map_make_denoiser(self->map, window, &denoiser, err) &&
                      succeeded(brd_noise_model_add(self->model, denoiser), err);
    brd_denoiser_free(denoiser);
    return done;
}

bool map_fit_model(whole_map *map, cli_error *err)
{
    if (map->is_one_window || map->model != NULL) {
        return true;
    }
    fitting self = {.map = map};
    const map_pass pass = {.task = "estimating the noise",
                           .halo = {.count = !map->is_folder ? 0
                                             : map->is_grid  ? SAMPLE_HALO_CELLS
                                                             : SAMPLE_HALO_POINTS},
                           .is_sample = true,
                           .may_span_tiles = true,
                           .take = add_to_model,
                           .user = &self};
    window_plan plan;
    const bool done =
        pass_plan(map, &pass, &plan, err) &&
        succeeded(brd_noise_model_create(map->work->context,
                                         plan.point_count > 0 ? plan.point_count : 1, &self.model),
                  err) &&
        pass_run(map, &pass, &plan, err) && succeeded(brd_noise_model_fit(self.model), err);
    map->model = self.model;
    return done;
}

window_halo map_model_halo(const whole_map *map)
{
    return (window_halo){.count = map->model != NULL ? brd_noise_model_halo(map->model) : 0};
}
