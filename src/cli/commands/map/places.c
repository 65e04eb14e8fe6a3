/* The places of a map that is not in memory, for a session of questions. */
#include "cli/answers/places.h"
#include "cli/commands/map/pass.h"
#include "cli/commands/map/state.h"

#include <math.h>

/* Brings a row into `place_window`: one cell of a grid, or a whole tile of points, which stays for
 * the next rows. `point` is SIZE_MAX if that row is no point. */
static bool bring_row(whole_map *map, uint64_t row, size_t *point, cli_error *err)
{
    map_window *window = &map->state->place_window;
    bool done = true;
    if (map->is_grid) {
        window_reset(window);
        lock_files();
        done = mosaic_read_at(map->state->rasters, row, 1, false, 0, window, err);
        unlock_files();
    } else if (window->points == NULL || row - window->first_row >= window->points->row_count) {
        done = map_read_at(map, row, (window_halo){0}, window, err);
    }
    if (!done || !window_find_row(window, row, point) || window->absent != NULL) {
        *point = SIZE_MAX;
    }
    return done;
}

static bool place_at_row(void *self, uint64_t row, map_place *out, cli_error *err)
{
    whole_map *map = self;
    const map_window *window = &map->state->place_window;
    const size_t dim = map->work->data->dim;
    size_t point = 0;
    const bool done = bring_row(map, row, &point, err);
    out->exists = point != SIZE_MAX;
    out->reading = out->exists ? window->labels[point] : BRD_UNLABELED;
    if (map->is_grid) {
        map_cell_center(map, window->all.top, window->all.left, out->coords);
    } else if (out->exists) {
        memcpy(out->coords, window->coords + point * dim, dim * sizeof *out->coords);
    }
    return done;
}

static bool answer_at_row(void *self, uint64_t row, int32_t *answer, cli_error *err)
{
    whole_map *map = self;
    const map_window *window = &map->state->place_window;
    size_t point = 0;
    const bool done = bring_row(map, row, &point, err);
    *answer = point != SIZE_MAX && window->answers != NULL ? window->answers[point] : BRD_UNLABELED;
    return done;
}

static bool nearest_cell(void *self, const double *coords, size_t dim, uint64_t preferred,
                         uint64_t *row, cli_error *err)
{
    (void)err;
    const whole_map *map = self;
    *row = dim >= 2 ? mosaic_find(map->state->rasters, coords, preferred) : NO_ROW;
    return true;
}

static void search_tile(const map_window *window, const double *coords, size_t dim,
                        uint64_t preferred, double *least, uint64_t *row)
{
    for (size_t point = 0; point < window->n; point++) {
        double square = 0;
        for (size_t axis = 0; axis < dim; axis++) {
            const double step = window->coords[point * window->points->dim + axis] - coords[axis];
            square += step * step;
        }
        if (square < *least || (square == *least && window_row(window, point) == preferred)) {
            *least = square;
            *row = window_row(window, point);
        }
    }
}

/* The tile whose bounds are nearest comes first, so that few others need to be read. */
static bool nearest_point(void *self, const double *coords, size_t dim, uint64_t preferred,
                          uint64_t *row, cli_error *err)
{
    whole_map *map = self;
    const size_t count = map->state->tiles.count;
    uint64_t first_row = 0;
    size_t nearest = 0;
    double least = INFINITY;
    for (size_t tile = 0; tile < count; tile++) {
        const double gap =
            survey_distance_to_tile(map->state->scans, tile, coords, dim, &first_row);
        nearest = gap < least ? tile : nearest;
        least = fmin(gap, least);
    }
    least = INFINITY;
    *row = NO_ROW;
    for (size_t turn = 0; turn < count; turn++) {
        const size_t tile = (nearest + turn) % count;
        const double gap =
            survey_distance_to_tile(map->state->scans, tile, coords, dim, &first_row);
        size_t point = 0;
        if (isfinite(gap) && gap <= sqrt(least)) {
            if (!bring_row(map, first_row, &point, err)) {
                return false;
            }
            search_tile(&map->state->place_window, coords, dim, preferred, &least, row);
        }
    }
    return true;
}

bool map_get_places(whole_map *map, const map_places **out, cli_error *err)
{
    const dataset *data = map->work->data;
    map_places *places = &map->state->places;
    *out = places;
    if (places->at_row != NULL) {
        return true;
    }
    if (map->is_one_window) {
        return places_of_dataset(data, places, err);
    }
    *places = (map_places){.name = data->name,
                           .dim = data->dim,
                           .coord_names = (const char *const *)data->coord_names,
                           .classes = &data->classes,
                           .crs = data->crs,
                           .grid = map->is_folder ? (grid_shape){0} : map->grid,
                           .decimal_mark = '.',
                           .self = map,
                           .at_row = place_at_row,
                           .nearest = map->is_grid ? nearest_cell : nearest_point,
                           .answer_at =
                               map->work->settings->given[OPTION_ANSWERS] ? answer_at_row : NULL};
    return true;
}
