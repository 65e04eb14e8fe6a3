#include "cli/answers/places.h"

#include <math.h>

#include "cli/formats/format.h"
#include "cli/formats/table/table.h"
#include "cli/util/library_calls.h"

/* A place is off a map of points if the nearest one is more than twice as far from it as from its
 * own eighth neighbour. That is three spacings or so. */
enum { NEIGHBOURS_FOR_SPACING = 9, REACH_IN_THOSE = 2 };

typedef struct point_places {
    const dataset *data;
    brd_cloud *cloud; /* of the first `dim` coordinates; made when it is first needed */
    size_t dim;
} point_places;

uint64_t grid_cell_holding(const grid_shape *grid, const double *xy)
{
    const double *t = grid->transform;
    const double east = xy[0] - t[0];
    const double north = xy[1] - t[3];
    const double area = t[1] * t[5] - t[2] * t[4];
    const double column = floor((east * t[5] - north * t[2]) / area);
    const double line = floor((north * t[1] - east * t[4]) / area);
    return column >= 0 && column < (double)grid->columns && line >= 0 && line < (double)grid->rows
               ? (uint64_t)line * grid->columns + (uint64_t)column
               : NO_ROW;
}

void grid_cell_centre(const grid_shape *grid, uint64_t row, double *xy)
{
    const uint64_t line = row / grid->columns;
    for (size_t axis = 0; axis < 2; axis++) {
        const double *steps = grid->transform + 3 * axis;
        xy[axis] = steps[0] + ((double)(row % grid->columns) + 0.5) * steps[1] +
                   ((double)line + 0.5) * steps[2];
    }
}

static bool find_point(const point_places *self, uint64_t row, size_t *point)
{
    return row < self->data->row_count && dataset_point_in_row(self->data, (size_t)row + 1, point);
}

static bool point_at_row(void *user, uint64_t row, map_place *out, cli_error *err)
{
    const point_places *self = user;
    const dataset *data = self->data;
    size_t point = 0;
    (void)err;
    out->exists = find_point(self, row, &point);
    out->reading = out->exists ? data->labels[point] : BRD_UNLABELED;
    memcpy(out->coords, data->coords + point * data->dim, data->dim * sizeof *out->coords);
    return true;
}

static bool provide_cloud(point_places *self, size_t dim, cli_error *err)
{
    const dataset *data = self->data;
    if (self->cloud != NULL && self->dim == dim) {
        return true;
    }
    brd_cloud_free(self->cloud);
    self->cloud = NULL;
    self->dim = dim;
    double *coords = allocate(data->n, dim * sizeof *coords, err);
    for (size_t point = 0; coords != NULL && point < data->n; point++) {
        memcpy(coords + point * dim, data->coords + point * data->dim, dim * sizeof *coords);
    }
    const bool done = coords != NULL &&
                      succeeded(brd_cloud_create(NULL, coords, data->n, dim, &self->cloud), err);
    free(coords);
    return done;
}

static double squared_distance(const double *a, const double *b, size_t dim)
{
    double sum = 0;
    for (size_t axis = 0; axis < dim; axis++) {
        sum += (a[axis] - b[axis]) * (a[axis] - b[axis]);
    }
    return sum;
}

static bool nearest_point(void *user, const double *coords, size_t dim, uint64_t preferred,
                          uint64_t *row, cli_error *err)
{
    point_places *self = user;
    const dataset *data = self->data;
    const size_t k = data->n < NEIGHBOURS_FOR_SPACING ? data->n : NEIGHBOURS_FOR_SPACING;
    size_t nearest = 0;
    double distance = 0;
    size_t neighbours[NEIGHBOURS_FOR_SPACING];
    double spacings[NEIGHBOURS_FOR_SPACING];
    if (!provide_cloud(self, dim, err) ||
        !succeeded(brd_cloud_nearest(NULL, self->cloud, coords, 1, dim, 1, &nearest, &distance),
                   err) ||
        !succeeded(brd_cloud_nearest(NULL, self->cloud, data->coords + nearest * data->dim, 1, dim,
                                     k, neighbours, spacings),
                   err)) {
        return false;
    }
    size_t other = 0;
    if (find_point(self, preferred, &other) &&
        squared_distance(coords, data->coords + other * data->dim, dim) <=
            squared_distance(coords, data->coords + nearest * data->dim, dim)) {
        nearest = other;
    }
    const bool is_on_map = preferred != NO_ROW || distance <= REACH_IN_THOSE * spacings[k - 1];
    *row = is_on_map ? dataset_row(data, nearest) - 1 : NO_ROW;
    return true;
}

static bool answer_at_row(void *user, uint64_t row, int32_t *answer, cli_error *err)
{
    const point_places *self = user;
    size_t point = 0;
    (void)err;
    *answer = find_point(self, row, &point) ? self->data->answers[point] : BRD_UNLABELED;
    return true;
}

static size_t line_of_row(void *user, uint64_t row)
{
    const point_places *self = user;
    size_t point = 0;
    return find_point(self, row, &point) ? dataset_line(self->data, point) : 0;
}

static void free_points(void *user)
{
    brd_cloud_free(((point_places *)user)->cloud);
    free(user);
}

bool places_of_dataset(const dataset *data, map_places *out, cli_error *err)
{
    const table *source = data->kind == FILE_TABLE ? data->source->state : NULL;
    point_places *self = allocate(1, sizeof *self, err);
    *out = (map_places){0};
    if (self == NULL) {
        return false;
    }
    self->data = data;
    *out = (map_places){.name = data->name,
                        .dim = data->dim,
                        .coord_names = (const char *const *)data->coord_names,
                        .classes = &data->classes,
                        .crs = data->crs,
                        .grid = data->grid,
                        .has_semicolons = source != NULL && source->layout.separator == ';',
                        .decimal_mark = (char)(source != NULL ? source->decimal_mark : '.'),
                        .self = self,
                        .at_row = point_at_row,
                        .nearest = nearest_point,
                        .answer_at = data->answers != NULL ? answer_at_row : NULL,
                        .line_of = line_of_row,
                        .free_self = free_points};
    return true;
}

void places_close(map_places *places)
{
    if (places->free_self != NULL) {
        places->free_self(places->self);
    }
    *places = (map_places){0};
}
