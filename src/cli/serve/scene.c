#include "cli/serve/scene.h"

#include <math.h>
#include <string.h>

#include "cli/answers/places.h"
#include "cli/util/library_calls.h"

/* A grid of up to so many cells is mended at every zoom. */
enum { MOST_MENDED_CELLS = 4000000 };
/* How far, in pixels, a click may miss a point. */
enum { CLICK_TOLERANCE = 12 };

/* A raster without georeferencing is counted in its cells, from the top. */
static bool is_in_cells(const grid_shape *grid)
{
    const double *t = grid->transform;
    return t[0] == 0 && t[1] == 1 && t[2] == 0 && t[3] == 0 && t[4] == 0 && t[5] == 1;
}

static xy_box bounds_of(const scene_source *source)
{
    xy_box box = EMPTY_BOX;
    const grid_shape *grid = source->grid;
    if (grid != NULL) {
        for (int corner = 0; corner < 4; corner++) {
            box_include(&box, grid_to_map(grid, (xy){corner & 1 ? (double)grid->columns : 0,
                                                     corner & 2 ? (double)grid->rows : 0}));
        }
        return box;
    }
    if (source->read_tile != NULL) {
        return source->bounds;
    }
    const dataset *data = source->about;
    size_t axes[3];
    (void)point_axes(data, axes);
    for (size_t point = 0; point < data->n; point++) {
        box_include(&box, point_from_above(data->coords + point * data->dim, axes));
    }
    return box;
}

static bool lay_out(scene *map, cli_error *err)
{
    const scene_source *source = &map->source;
    const grid_shape *grid = source->grid;
    const bool is_over_pixels = map->has_image && !map->image.file.is_georeferenced;
    map->plane = plane_around(bounds_of(source), source->in_degrees,
                              grid != NULL ? is_in_cells(grid) : is_over_pixels);
    map->metres =
        map->plane.unit * (source->in_degrees ? 1 : crs_metres_per_unit(source->about->crs));
    if (grid != NULL) {
        const double *t = grid->transform;
        map->spacing =
            sqrt(fabs((t[1] * t[5] - t[2] * t[4]) * map->plane.scale.x * map->plane.scale.y));
        const bool is_large = (double)grid->rows * (double)grid->columns > MOST_MENDED_CELLS;
        map->mended_zoom = is_large ? (int)fmin(ceil(-log2(map->spacing)), MOST_ZOOM) : 0;
        return true;
    }
    const question_list *asked = session_questions(map->asking);
    const bool done =
        source->read_tile != NULL
            ? scene_turn_to(map, asked->count > 0 ? asked->items[asked->count - 1].row : 0, err)
            : point_layer_load(source->about, 0, &map->plane, &map->points, err);
    map->spacing = map->points.spacing;
    return done;
}

bool scene_open(session *asking, const scene_source *source, const char *image_path, scene *map,
                cli_error *err)
{
    *map = (scene){.asking = asking, .source = *source, .has_image = image_path != NULL};
    if ((map->has_image && !raster_file_open(image_path, &map->image.file, err)) ||
        !lay_out(map, err)) {
        return false;
    }
    const char *crs = source->about->crs;
    cli_error unknown; /* without GDAL, or in a local system, a place has no longitude */
    if (crs != NULL && !source->in_degrees) {
        (void)crs_transform_create(crs, CRS_LONLAT, &map->to_lonlat, &unknown);
    }
    const grid_shape *grid = source->grid;
    const bool goes_by_shape =
        grid != NULL && (is_in_cells(grid) || !map->image.file.is_georeferenced);
    return !map->has_image || backdrop_place(&map->image, &map->plane,
                                             crs == NULL && source->in_degrees ? CRS_LONLAT : crs,
                                             goes_by_shape ? grid : NULL, err);
}

void scene_close(scene *map)
{
    crs_transform_free(map->to_lonlat);
    point_layer_clear(&map->points);
    backdrop_close(&map->image);
}

bool scene_turn_to(scene *map, uint64_t row, cli_error *err)
{
    const scene_source *source = &map->source;
    size_t point = 0;
    if (source->read_tile == NULL || (row == NO_ROW && map->points.data != NULL) ||
        point_layer_find(&map->points, row, &point)) {
        return true;
    }
    point_layer_clear(&map->points);
    const dataset *data = NULL;
    uint64_t first_row = 0;
    if (!source->read_tile(source->user, row == NO_ROW ? 0 : row, &data, &first_row, err) ||
        !point_layer_load(data, first_row, &map->plane, &map->points, err)) {
        point_layer_clear(&map->points);
        return false;
    }
    return true;
}

bool scene_project(scene *map, const viewpoint *view, canvas *tile, cli_error *err)
{
    const grid_shape *grid = map->source.grid;
    if (grid == NULL) {
        if (!scene_turn_to(map, view->row, err)) {
            return false;
        }
        point_layer_project(&map->points, view, tile);
        return true;
    }
    for (int line = 0; line < CANVAS_SIDE; line++) {
        const xy first = grid_from_map(grid, plane_to_map(&map->plane, canvas_spot(view, 0, line)));
        const xy end =
            grid_from_map(grid, plane_to_map(&map->plane, canvas_spot(view, CANVAS_SIDE, line)));
        const xy step = {(end.x - first.x) / CANVAS_SIDE, (end.y - first.y) / CANVAS_SIDE};
        for (int column = 0; column < CANVAS_SIDE; column++) {
            const xy cell = {first.x + column * step.x, first.y + column * step.y};
            tile->items[line * CANVAS_SIDE + column] =
                grid_holds(grid, cell) ? (uint64_t)cell.y * grid->columns + (uint64_t)cell.x
                                       : NO_ROW;
        }
    }
    return true;
}

uint64_t scene_item_row(const scene *map, uint64_t item)
{
    if (!map->source.is_mosaic) {
        return map->source.grid != NULL ? item : point_layer_row(&map->points, (size_t)item);
    }
    const map_places *places = session_places(map->asking);
    double centre[2];
    grid_cell_centre(map->source.grid, item, centre);
    uint64_t row = NO_ROW;
    cli_error never; /* a cell is found without reading */
    return places->nearest(places->self, centre, 2, NO_ROW, &row, &never) ? row : NO_ROW;
}

bool scene_pick(scene *map, viewpoint view, uint64_t *row, cli_error *err)
{
    view.corner = (xy){view.corner.x - CLICK_TOLERANCE, view.corner.y - CLICK_TOLERANCE};
    canvas *tile = allocate(1, sizeof *tile, err);
    const bool done = tile != NULL && scene_project(map, &view, tile, err);
    const int middle = CANVAS_RIM + CLICK_TOLERANCE;
    int nearest = CLICK_TOLERANCE * CLICK_TOLERANCE;
    *row = NO_ROW;
    for (int down = -CLICK_TOLERANCE; done && down <= CLICK_TOLERANCE; down++) {
        for (int right = -CLICK_TOLERANCE; right <= CLICK_TOLERANCE; right++) {
            const uint64_t item = tile->items[(middle + down) * CANVAS_SIDE + middle + right];
            if (item != NO_ROW && down * down + right * right < nearest) {
                nearest = down * down + right * right;
                *row = scene_item_row(map, item);
            }
        }
    }
    free(tile);
    return done;
}

xy scene_spot(const scene *map, const map_place *where)
{
    const size_t *axes = map->source.grid != NULL ? (const size_t[]){0, 1} : map->points.axes;
    return plane_from_map(&map->plane, point_from_above(where->coords, axes));
}
