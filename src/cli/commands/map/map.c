#include "cli/commands/map/map.h"

#include "cli/answers/places.h"
#include "cli/commands/map/state.h"
#include "cli/util/library_calls.h"

#include <math.h>

/* The option that makes points of a raster's cells, or NULL. */
static const char *option_against_grids(const options *settings)
{
    const bool votes = !options_are_adaptive(settings);
    const struct {
        bool applies;
        const char *name;
    } causes[] = {{settings->from != NULL, "--from"},
                  {settings->links != NULL, "--links"},
                  {settings->read.group != NULL, "--group"},
                  {settings->read.coords != NULL, "--coords"},
                  {given_height_column(&settings->read) != NULL, "--height"},
                  {settings->given[OPTION_NEIGHBORS], "--neighbors"},
                  {settings->schedule != BRD_SCHEDULE_SYNC, "a random --schedule"},
                  {votes && settings->read.lonlat, "a vote with --lonlat"}};
    for (size_t cause = 0; cause < sizeof causes / sizeof *causes; cause++) {
        if (causes[cause].applies) {
            return causes[cause].name;
        }
    }
    return NULL;
}

/* A vote is exact, so it needs cells that are rectangles, and the orthant rule upright ones. */
static bool suits_the_method(const options *settings, const grid_shape *grid)
{
    const double *t = grid->transform;
    const double skew = fabs(t[1] * t[2] + t[4] * t[5]) / (hypot(t[1], t[4]) * hypot(t[2], t[5]));
    return options_are_adaptive(settings) ||
           (settings->rule == BRD_RULE_ORTHANT ? t[2] == 0 && t[4] == 0 : skew < 1e-9);
}

static bool refuse_for_folder(const whole_map *map, const char *option, cli_error *err)
{
    return option == NULL ||
           FAIL_USAGE(err, "%s needs the whole map at once, so it does not work on a folder; %s",
                      option,
                      map->state->tiles.holds_rasters
                          ? "the default denoiser and sync votes within a --radius do"
                          : "the default denoiser and sync votes do");
}

/* Says so before the work, where the memory would matter. */
static void warn_of_cells_as_points(const whole_map *map, const char *cause)
{
    enum { MANY_CELLS = 10000000, BYTES_A_CELL = 70 };
    raster_file file;
    cli_error ignored;
    if (raster_file_open(map->work->settings->input, &file, &ignored) &&
        (double)file.grid.rows * (double)file.grid.columns > MANY_CELLS) {
        report_warning(map->work->report,
                       "%s cannot go by windows, so all cells are held at once, in about %.1f GB; "
                       "the default denoiser and sync votes within a --radius need far less",
                       cause,
                       (double)file.grid.rows * (double)file.grid.columns * BYTES_A_CELL / 1e9);
        job_print_report(map->work);
    }
    raster_file_close(&file);
}

void map_cell_center(const whole_map *map, size_t row, size_t column, double out[2])
{
    const double *t = map->grid.transform;
    out[0] = t[0] + ((double)column + 0.5) * t[1] + ((double)row + 0.5) * t[2];
    out[1] = t[3] + ((double)column + 0.5) * t[4] + ((double)row + 0.5) * t[5];
}

static bool open_grid(whole_map *map, raster *opened, cli_error *err)
{
    struct map_state *state = map->state;
    if (!mosaic_open(map->work, &state->tiles, &state->how, opened, &state->rasters, err)) {
        return false;
    }
    map->is_grid = true;
    map->grid = map->work->data->grid;
    map->row_count = mosaic_cell_count(state->rasters);
    double corners[4 * 2];
    for (size_t corner = 0; corner < 4; corner++) {
        map_cell_center(map, corner / 2 * (map->grid.rows - 1),
                        corner % 2 * (map->grid.columns - 1), corners + 2 * corner);
    }
    map->range = extent_of(corners, 4, 2);
    map->input = input_figures_of(map->work->data);
    return true;
}

static bool open_survey(whole_map *map, cli_error *err)
{
    struct map_state *state = map->state;
    survey_totals totals;
    if (!survey_open(map->work, &state->tiles, &state->how, &state->scans, &totals, err)) {
        return false;
    }
    map->row_count = totals.rows;
    map->range = totals.range;
    memcpy(state->center, totals.center, sizeof state->center);
    map->input = input_figures_of(map->work->data);
    map->input.points = totals.points;
    map->input.withheld = totals.withheld;
    map->input.without_coordinates = totals.rows - totals.points - totals.withheld;
    return true;
}

static bool open_folder(whole_map *map, cli_error *err)
{
    options settings = *map->work->settings;
    if (map->state->tiles.holds_rasters) {
        return refuse_for_folder(map, option_against_grids(&settings), err) &&
               open_grid(map, NULL, err) &&
               refuse_for_folder(
                   map, suits_the_method(&settings, &map->grid) ? NULL : "a vote on slanted cells",
                   err);
    }
    /* These are no hindrance to points. */
    settings.read = (read_options){.group = settings.read.group};
    settings.given[OPTION_NEIGHBORS] = false;
    return refuse_for_folder(map, option_against_grids(&settings), err) && open_survey(map, err);
}

static void close_grid(whole_map *map)
{
    mosaic_close(map->state->rasters);
    dataset_free(map->work->data);
    map->state->rasters = NULL;
    map->work->data = NULL;
    map->is_grid = false;
}

/* A tile without data has no points to read, and no method has anything to do on it. */
static bool open_if_empty(whole_map *map)
{
    const options *settings = map->work->settings;
    cli_error ignored;
    window_plan sample = {0};
    return settings->from == NULL && settings->links == NULL && is_raster_file(settings->input) &&
           open_grid(map, NULL, &ignored) &&
           mosaic_plan(map->state->rasters, 0, true, false, &sample, &ignored) && sample.count == 0;
}

static bool open_file(whole_map *map, cli_error *err)
{
    job *work = map->work;
    const char *hindrance = option_against_grids(work->settings);
    if (is_raster_file(work->settings->input)) {
        if (hindrance == NULL && !open_grid(map, NULL, err)) {
            return false;
        }
        if (hindrance == NULL && suits_the_method(work->settings, &map->grid)) {
            return true;
        }
        close_grid(map);
        warn_of_cells_as_points(map, hindrance != NULL ? hindrance : "a vote on slanted cells");
    }
    if (!job_read(work, &map->state->how, err)) {
        return work->data == NULL && open_if_empty(map);
    }
    dataset *data = work->data;
    if (data->is_raster && hindrance == NULL && suits_the_method(work->settings, &data->grid)) {
        map->state->streamed = data;
        work->data = NULL;
        return open_grid(map, dataset_raster(data), err);
    }
    map->is_one_window = true;
    map->row_count = data->row_count;
    map->range = extent_of(data->coords, data->n, data->dim);
    map->input = input_figures_of(data);
    return true;
}

bool map_open(job *work, const read_options *how, whole_map *map, cli_error *err)
{
    const options *settings = work->settings;
    *map = (whole_map){.work = work,
                       .is_folder = is_folder(settings->input),
                       .state = allocate(1, sizeof *map->state, err)};
    struct map_state *state = map->state;
    if (state == NULL) {
        return false;
    }
    raster_set_threads(brd_context_threads(work->context));
    state->how = *how;
    state->how.probabilities_file = settings->probabilities_file;
    state->how.truth_file = settings->truth_file;
    state->how.answers_file = settings->answers_file;
    state->how.mask_file = settings->mask;
    if (!tiles_list(settings->input, map->is_folder, &state->tiles, err) ||
        !tiles_check_outputs(&state->tiles, settings, err) ||
        !(map->is_folder ? open_folder(map, err) : open_file(map, err)) ||
        !job_check_spares_inputs(work, err) ||
        (settings->from == NULL &&
         !protected_classes_from_options(settings, &map->input, &work->data->classes,
                                         &map->protection, err))) {
        return false;
    }
    map->input.tiles = map->is_folder ? state->tiles.count : 0;
    job_settle_units(work, &map->input, &map->range);
    work->data->units = settings->read.lonlat ? UNITS_DEGREES : work->data->units;
    if (!map->is_grid) {
        summarize_protection(work->report, &map->protection, &map->input, &work->data->classes);
    }
    job_print_report(work);
    return true;
}

void map_close(whole_map *map)
{
    struct map_state *state = map->state;
    if (state == NULL) {
        return;
    }
    brd_noise_model_free(map->model);
    places_close(&state->places);
    window_free(&state->place_window);
    mosaic_close(state->rasters);
    survey_close(state->scans);
    dataset_free(state->streamed);
    free(state->tiles.names);
    free(state->overview.coords);
    free(state->overview.labels);
    free(state->overview_after);
    free(state);
    *map = (whole_map){0};
}

/* The multiples of a float are exact, so no distance depends on where a window starts. Degrees of
 * longitude are as long as in the middle of the map. */
double map_row_spacing(const whole_map *map, double *unit)
{
    const double *t = map->grid.transform;
    const double latitude = (map->range.low[1] + map->range.high[1]) / 2;
    const double shrink = map->work->settings->read.lonlat ? cos(latitude * M_PI / 180) : 1;
    *unit = hypot(shrink * t[1], t[4]);
    return (double)(float)(hypot(shrink * t[2], t[5]) / *unit);
}

bool map_make_cloud(const whole_map *map, const map_window *window, brd_cloud **out, cli_error *err)
{
    const brd_context *context = window->context;
    const size_t dim = map->work->data->dim;
    const size_t n = window->n;
    if (map->is_grid) {
        double unit = 0;
        return succeeded(brd_cloud_create_grid(context, window->all.rows, window->all.columns,
                                               map_row_spacing(map, &unit), 1, out),
                         err);
    }
    if (!map->work->settings->read.lonlat) {
        return succeeded(brd_cloud_create(context, window->coords, n, dim, out), err);
    }
    if (dim == 2 || map->is_one_window) {
        return succeeded(dim == 2 ? brd_cloud_create_lonlat(context, window->coords, n, out)
                                  : brd_cloud_create_lonlat_height(context, window->coords, n, out),
                         err);
    }
    double *metres = allocate(n, dim * sizeof *metres, err);
    const bool done =
        metres != NULL &&
        succeeded(brd_local_map_project(map->state->center, window->coords, n, metres), err) &&
        succeeded(brd_cloud_create(context, metres, n, dim, out), err);
    free(metres);
    return done;
}

map_overview map_get_overview(const whole_map *map)
{
    const struct map_state *state = map->state;
    return (map_overview){map->is_one_window ? map->work->data : &state->overview,
                          state->overview_after, state->thinning};
}
