#include "cli/formats/beside.h"

#include <float.h>
#include <math.h>

#include "cli/formats/gdal/crs.h"
#include "cli/formats/gdal/raster.h"
#include "cli/formats/probabilities.h"
#include "cli/formats/rows.h"
#include "cli/util/library_calls.h"
#include "cli/util/wording.h"

/* Two files may round a place differently, by up to this share of the data's extent. */
static const double place_tolerance = 1e-3;

/* How far a row of rounded probabilities may sum from the largest, as a share of that. */
static const double sum_tolerance = 0.1;

enum { CELLS_AT_ONCE = 1 << 22 };

static bool check_axis(const dataset *data, const dataset *other, size_t axis, cli_error *err)
{
    double low = INFINITY;
    double high = -INFINITY;
    for (size_t i = 0; i < data->n; i++) {
        low = fmin(low, data->coords[i * data->dim + axis]);
        high = fmax(high, data->coords[i * data->dim + axis]);
    }
    for (size_t i = 0, twin; i < data->n; i++) {
        const double own = data->coords[i * data->dim + axis];
        if (dataset_point_in_row(other, dataset_row(data, i), &twin) &&
            fabs(other->coords[twin * other->dim + axis] - own) >
                place_tolerance * (high - low) + FLT_EPSILON * fabs(own)) {
            return FAIL(err,
                        "row %zu has %.60s %.15g here, but %.15g in %.400s; the rows must be in "
                        "the same order",
                        dataset_row(data, i), data->coord_names[axis], own,
                        other->coords[twin * other->dim + axis], other->name);
        }
    }
    return true;
}

static bool check_same_rows(const dataset *data, const dataset *other, cli_error *err)
{
    if (data->source->is_part) {
        return FAIL(err, "only a raster can stand beside a part of a file, and %.400s is none",
                    other->name);
    }
    bool same = data->row_count == other->row_count ||
                FAIL(err, "there are %zu %s here, but %zu in %.400s", data->row_count,
                     data->source->format->rows_word, other->row_count, other->name);
    for (size_t axis = 0; same && axis < 2 && axis < data->dim && axis < other->dim; axis++) {
        same = strcasecmp(data->coord_names[axis], other->coord_names[axis]) != 0 ||
               check_axis(data, other, axis, err);
    }
    return same;
}

/* Gives each point's column and row in the raster, as x and y. */
static bool find_cells(const dataset *data, const raster_file *file, double *x, double *y,
                       cli_error *err)
{
    if (data->dim < 2 || !file->is_georeferenced) {
        return FAIL(err,
                    "the points cannot be placed on %.400s, which takes two coordinates and a "
                    "georeferenced raster",
                    file->name);
    }
    for (size_t i = 0; i < data->n; i++) {
        x[i] = data->coords[i * data->dim];
        y[i] = data->coords[i * data->dim + 1];
    }
    if (data->crs != NULL && file->crs != NULL) {
        crs_transform *transform = NULL;
        if (!crs_transform_create(data->crs, file->crs, &transform, err)) {
            return false;
        }
        crs_transform_apply(transform, data->n, x, y);
        crs_transform_free(transform);
    }
    const double *t = file->grid.transform;
    const double area = t[1] * t[5] - t[2] * t[4];
    for (size_t i = 0; i < data->n; i++) {
        const double east = x[i] - t[0];
        const double north = y[i] - t[3];
        x[i] = floor((east * t[5] - north * t[2]) / area);
        y[i] = floor((north * t[1] - east * t[4]) / area);
    }
    return true;
}

/* Reads, in strips, the part of the raster that the points cover. */
static bool sample_raster(const dataset *data, raster *map, const double *x, const double *y,
                          int32_t *labels, cli_error *err)
{
    const grid_shape *grid = &map->file.grid;
    double box[4] = {INFINITY, INFINITY, -1, -1};
    for (size_t i = 0; i < data->n; i++) {
        if (x[i] >= 0 && x[i] < (double)grid->columns && y[i] >= 0 && y[i] < (double)grid->rows) {
            memcpy(box,
                   (double[]){fmin(box[0], x[i]), fmin(box[1], y[i]), fmax(box[2], x[i]),
                              fmax(box[3], y[i])},
                   sizeof box);
        }
    }
    if (box[2] < 0) {
        return data->source->is_part || FAIL(err, "no point lies on %.400s", map->file.name);
    }
    raster_window strip = {
        .row = (size_t)box[1], .column = (size_t)box[0], .columns = (size_t)(box[2] - box[0]) + 1};
    const size_t most_rows = 1 + CELLS_AT_ONCE / strip.columns;
    int32_t *cells = allocate(most_rows * strip.columns, sizeof *cells, err);
    bool done = cells != NULL;
    for (const size_t end = (size_t)box[3] + 1; done && strip.row < end; strip.row += strip.rows) {
        strip.rows = end - strip.row < most_rows ? end - strip.row : most_rows;
        done = raster_read(map, strip, &(raster_cells){.labels = cells}, err);
        for (size_t i = 0; done && i < data->n; i++) {
            const double row = y[i] - (double)strip.row;
            if (row >= 0 && row < (double)strip.rows && x[i] >= box[0] && x[i] <= box[2]) {
                labels[i] = cells[(size_t)row * strip.columns + (size_t)(x[i] - box[0])];
            }
        }
    }
    free(cells);
    return done;
}

/* Gives each point's label in the other file, and that file's classes. */
static bool read_labels(const dataset *data, const char *path, const dataset *other,
                        int32_t **labels, class_list *classes, cli_error *err)
{
    if ((*labels = allocate(data->n, sizeof **labels, err)) == NULL) {
        return false;
    }
    for (size_t i = 0, twin; i < data->n; i++) {
        const bool found =
            other != NULL && dataset_point_in_row(other, dataset_row(data, i), &twin);
        (*labels)[i] = found ? other->labels[twin] : BRD_UNLABELED;
    }
    if (other != NULL) {
        return check_same_rows(data, other, err) && class_list_copy(&other->classes, classes, err);
    }
    raster *map = NULL;
    double *x = allocate(data->n, 2 * sizeof *x, err);
    const bool done = x != NULL && raster_open(path, &(read_options){0}, &map, err) &&
                      find_cells(data, &map->file, x, x + data->n, err) &&
                      sample_raster(data, map, x, x + data->n, *labels, err) &&
                      class_list_copy(&map->classes, classes, err);
    raster_close(map);
    free(x);
    return done;
}

bool beside_take_classes(dataset *data, const char *path, const dataset *other, int32_t **classes,
                         cli_error *err)
{
    class_list theirs = {0};
    bool done = read_labels(data, path, other, classes, &theirs, err);
    int32_t last = BRD_UNLABELED;
    int32_t ours = BRD_UNLABELED;
    for (size_t i = 0; done && i < data->n; i++) {
        if ((*classes)[i] != last) {
            class_digits digits;
            ours = last = (*classes)[i];
            done =
                last == BRD_UNLABELED ||
                class_find(&data->classes, class_title(&theirs, last, &digits), &ours, err) ||
                class_find_or_add(&data->classes, class_name(&theirs, last, &digits), &ours, err);
            done = done && (ours == BRD_UNLABELED || class_is_listed(&data->classes, ours) ||
                            class_add(&data->classes, ours, in_digits(ours).text, err));
        }
        (*classes)[i] = ours;
    }
    class_list_clear(&theirs);
    return done;
}

static void move_item(void *items, size_t size, size_t to, size_t from)
{
    if (items != NULL) {
        memmove((char *)items + to * size, (char *)items + from * size, size);
    }
}

static void drop_masked(dataset *data, const int32_t *mask, non_point_row *non_points)
{
    const non_point_row *old = data->source->non_points;
    size_t kept = 0;
    for (size_t row = 0, point = 0; row < data->row_count; row++) {
        const size_t earlier = row - point;
        if (earlier < data->row_count - data->n && old[earlier].row == row) {
            non_points[row - kept] = old[earlier];
            continue;
        }
        if (mask[point] == 0 || mask[point] == BRD_UNLABELED) {
            non_points[row - kept] = (non_point_row){(uint32_t)row, data->labels[point]};
        } else {
            move_item(data->coords, data->dim * sizeof(double), kept, point);
            move_item(data->labels, sizeof(int32_t), kept, point);
            move_item(data->truth, sizeof(int32_t), kept, point);
            move_item(data->answers, sizeof(int32_t), kept, point);
            move_item(data->checked, sizeof(int32_t), kept, point);
            move_item(data->group_of, sizeof(uint32_t), kept, point);
            move_item(data->probabilities, data->probability_count * sizeof(float), kept, point);
            kept++;
        }
        point++;
    }
    free(data->source->non_points);
    data->source->non_points = non_points;
    data->withheld += data->n - kept;
    data->n = kept;
}

bool beside_take_mask(dataset *data, const char *path, const dataset *other, cli_error *err)
{
    class_list values = {0};
    int32_t *mask = NULL;
    bool done = read_labels(data, path, other, &mask, &values, err);
    for (size_t i = 0; done && i < values.count; i++) {
        done =
            sv_is(sv_of(values.names[i]), in_digits(values.values[i]).text) ||
            FAIL(err,
                 "a mask holds whole numbers, 0 where a point is left out, but %.400s has '%.60s'",
                 path, values.names[i]);
    }
    non_point_row *non_points = done ? allocate(data->row_count, sizeof *non_points, err) : NULL;
    if (non_points != NULL) {
        drop_masked(data, mask, non_points);
    }
    class_list_clear(&values);
    free(mask);
    return non_points != NULL && (data->n > 0 || data->source->is_part ||
                                  FAIL(err, "the mask %.400s leaves no point", path));
}

/* Every column of the file that has no other use is taken, so one that is no probability must show.
 */
static bool check_sums(const dataset *other, cli_error *err)
{
    double least = INFINITY;
    double most = 0;
    for (size_t i = 0; other->probability_count > 1 && i < other->n; i++) {
        double sum = 0;
        for (size_t j = 0; j < other->probability_count; j++) {
            sum += other->probabilities[i * other->probability_count + j];
        }
        least = sum > 0 ? fmin(least, sum) : least;
        most = fmax(most, sum);
    }
    return least >= (1 - sum_tolerance) * most ||
           FAIL(err,
                "the rows of %.400s sum to anything from %g to %g; it may hold only coordinates, "
                "an id and a probability for each class",
                other->name, least, most);
}

bool beside_take_probabilities(dataset *data, const dataset *other, cli_error *err)
{
    if (other == NULL || other->kind != FILE_TABLE) {
        return FAIL(err, "beside points, --probabilities takes a table with the same rows");
    }
    const size_t count = data->probability_count = other->probability_count;
    if (!check_same_rows(data, other, err) || !check_sums(other, err) ||
        (data->probabilities = allocate(data->n, count * sizeof(float), err)) == NULL) {
        return false;
    }
    for (size_t i = 0, twin; i < data->n; i++) {
        const bool found = dataset_point_in_row(other, dataset_row(data, i), &twin);
        for (size_t j = 0; j < count; j++) {
            data->probabilities[i * count + j] = found ? other->probabilities[twin * count + j] : 0;
        }
    }
    /* The names of the columns are the other file's, and may share a prefix such as p_. */
    dataset_source *own = data->source;
    data->source = other->source;
    const char *first =
        other->source->columns.names[other->source->roles.attributes[ATTRIBUTE_PROBABILITIES]];
    const size_t size = strcspn(first, "_.:");
    const bool done = probabilities_match_classes(
        data, phrase_format("%.*s", first[size] != '\0' ? (int)size : 0, first).text, err);
    data->source = own;
    return done;
}
