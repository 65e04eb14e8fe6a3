#include "cli/commands/map/survey.h"

#include "cli/formats/las/part.h"
#include "cli/io/memory_file.h"
#include "cli/util/array.h"
#include "cli/util/library_calls.h"

#include <errno.h>
#include <math.h>
#include <unistd.h>

enum {
    /* Each costs a further reading, and a model needs far fewer points than they hold. */
    SAMPLED_TILES = 16,
    /* One is read or written while the other is worked on. */
    TILES_IN_MEMORY = 2
};

/* A rim is so many times as wide as it need be where points lie evenly, for the sparser places. */
static const double rim_allowance = 2;

static const double metres_per_degree = 111195;

typedef struct survey_tile {
    uint64_t first_row;
    uint64_t first_point;
    extent range;
    uint64_t first_in_rims; /* of its points that other tiles see */
    uint64_t count_in_rims;
} survey_tile;

/* How a point waits in the file of rims. Its coordinates and then its probabilities follow. */
typedef struct rim_point {
    uint64_t rank;
    int64_t label;
} rim_point;

struct survey {
    job *work;
    const tile_list *list;
    const read_options *how;
    survey_tile *tiles; /* and one more, with the totals */
    double area;        /* the sum of the tiles' */
    size_t *planned;
    window_halo halo;
    FILE *rims;
    window_halo rims_halo; /* the most that they serve */
    size_t record_size;
    char *records; /* the rims of one window */
    size_t record_capacity;
};

static uint64_t point_count_of(const survey *self, size_t tile)
{
    return self->tiles[tile + 1].first_point - self->tiles[tile].first_point;
}

static double side_of(const extent *range, size_t axis)
{
    return fmax(range->high[axis] - range->low[axis], 0);
}

/* A tile without points is read as a part, which need have none. */
static bool read_tile(const survey *self, size_t tile, dataset **out, cli_error *err)
{
    tile_options own;
    uint64_t count = 0;
    return tile_options_for(self->list, tile, self->how, &own, err) &&
           las_count_records(own.path.text, &count, err) &&
           (dataset_read(own.path.text, &own.how, out, err) ||
            dataset_read_part(own.path.text, &own.how, 0, (size_t)count, out, err));
}

static bool add_tile(survey *self, size_t index, const dataset *data, survey_totals *totals,
                     cli_error *err)
{
    const extent range = extent_of(data->coords, data->n, data->dim);
    self->tiles[index].range = range;
    self->tiles[index + 1].first_row = totals->rows += data->row_count;
    self->tiles[index + 1].first_point = totals->points += data->n;
    self->area += side_of(&range, 0) * side_of(&range, 1);
    totals->withheld += data->withheld;
    extent_join(&totals->range, &range);
    if (data->dim == 3 && (self->how->lonlat || data->units == UNITS_DEGREES)) {
        /* Coordinates that are no degrees are refused when the cloud is made, if it takes them so.
         */
        (void)brd_local_map_add(totals->center, data->coords, data->n);
    }
    return check_whole_numbers(data, err) &&
           tiles_describe(self->work, self->list, data, data->n > 0 ? range.low[0] : 0,
                          data->n > 0 ? range.low[1] : 0, err);
}

bool survey_open(job *work, const tile_list *list, const read_options *how, survey **out,
                 survey_totals *totals, cli_error *err)
{
    survey *self = *out = allocate(1, sizeof *self, err);
    if (self == NULL) {
        return false;
    }
    *self = (survey){.work = work,
                     .list = list,
                     .how = how,
                     .tiles = allocate(list->count + 1, sizeof *self->tiles, err),
                     .planned = allocate(list->count, sizeof *self->planned, err)};
    *totals = (survey_totals){.range = extent_of(NULL, 0, 0)};
    bool done = self->tiles != NULL && self->planned != NULL;
    for (size_t tile = 0; done && tile < list->count; tile++) {
        dataset *data = NULL;
        (void)progress_update(&work->bar, "finding the tiles' bounds",
                              (double)tile / (double)list->count);
        done = read_tile(self, tile, &data, err) && add_tile(self, tile, data, totals, err);
        dataset_free(data);
    }
    if (done) {
        self->record_size = sizeof(rim_point) + work->data->dim * sizeof(double) +
                            work->data->probability_count * sizeof(float);
    }
    return done && (totals->points > 0 || FAIL(err, "%s: there are no points", list->input));
}

void survey_close(survey *self)
{
    if (self == NULL) {
        return;
    }
    if (self->rims != NULL) {
        (void)fclose(self->rims);
    }
    free(self->records);
    free(self->planned);
    free(self->tiles);
    free(self);
}

/* The bounds of a tile with its rim, seen from above. The width for a number of nearest points goes
 * by the tile's density or by the survey's, whichever is lower, and allows for points on a line. */
static extent bounds_with_rim(const survey *self, size_t tile, window_halo halo)
{
    extent range = self->tiles[tile].range;
    const double points = (double)point_count_of(self, tile);
    if (points == 0) {
        return range;
    }
    const bool in_degrees = self->work->settings->read.lonlat;
    const double latitude = fmin(fmax(fabs(range.low[1]), fabs(range.high[1])), 90);
    const double shrink = in_degrees ? cos(latitude * M_PI / 180) : 1;
    const double all_points = (double)self->tiles[self->list->count].first_point;
    const double area_each =
        shrink * fmax(side_of(&range, 0) * side_of(&range, 1) / points, self->area / all_points);
    const double length_each = fmax(shrink * side_of(&range, 0), side_of(&range, 1)) / points;
    const double count = (double)halo.count;
    const double width =
        rim_allowance * fmax(sqrt(count * area_each / M_PI), count * length_each / 2) +
        (1 + 1e-9) * halo.distance * (in_degrees ? rim_allowance / metres_per_degree : 1);
    for (size_t axis = 0; axis < 2; axis++) {
        range.low[axis] -= axis == 0 ? width / shrink : width;
        range.high[axis] += axis == 0 ? width / shrink : width;
    }
    return range;
}

static bool bounds_meet(const extent *a, const extent *b)
{
    return a->low[0] <= b->high[0] && b->low[0] <= a->high[0] && a->low[1] <= b->high[1] &&
           b->low[1] <= a->high[1];
}

static bool lies_in(const extent *bounds, const double *coords, size_t dim)
{
    return coords[0] >= bounds->low[0] && coords[0] <= bounds->high[0] &&
           (dim < 2 || (coords[1] >= bounds->low[1] && coords[1] <= bounds->high[1]));
}

static bool fail_at_rims(cli_error *err)
{
    return FAIL(err, "cannot keep the tiles' rims in a temporary file (see TMPDIR): %s",
                strerror(errno));
}

/* Files the points of `tile` that lie within any of the `bounds`. */
static bool file_rim(survey *self, size_t tile, const extent *bounds, size_t count, cli_error *err)
{
    dataset *data = NULL;
    if (!read_tile(self, tile, &data, err)) {
        return false;
    }
    for (size_t point = 0; point < data->n; point++) {
        const double *coords = data->coords + point * data->dim;
        size_t other = 0;
        while (other < count && !lies_in(&bounds[other], coords, data->dim)) {
            other++;
        }
        if (other < count) {
            const rim_point head = {self->tiles[tile].first_point + point, data->labels[point]};
            (void)fwrite(&head, sizeof head, 1, self->rims);
            (void)fwrite(coords, sizeof *coords, data->dim, self->rims);
            if (data->probabilities != NULL) {
                (void)fwrite(data->probabilities + point * data->probability_count, sizeof(float),
                             data->probability_count, self->rims);
            }
            self->tiles[tile].count_in_rims++;
        }
    }
    dataset_free(data);
    return (fflush(self->rims) == 0 && !ferror(self->rims)) || fail_at_rims(err);
}

static bool open_rims(survey *self, cli_error *err)
{
    if (self->rims != NULL) {
        rewind(self->rims);
        return true;
    }
    const int descriptor = scratch_file_open();
    if (descriptor >= 0 && (self->rims = fdopen(descriptor, "w+")) == NULL) {
        (void)close(descriptor);
    }
    return self->rims != NULL || fail_at_rims(err);
}

static bool file_rims(survey *self, window_halo halo, cli_error *err)
{
    const size_t count = self->list->count;
    if (count == 1 ||
        (halo.count <= self->rims_halo.count && halo.distance <= self->rims_halo.distance)) {
        return true;
    }
    extent *bounds = allocate(2 * count, sizeof *bounds, err);
    bool done = bounds != NULL && open_rims(self, err);
    for (size_t tile = 0; done && tile < count; tile++) {
        bounds[tile] = bounds_with_rim(self, tile, halo);
    }
    for (size_t tile = 0; done && tile < count; tile++) {
        survey_tile *own = &self->tiles[tile];
        extent *near = bounds + count;
        size_t near_count = 0;
        for (size_t other = 0; other < count; other++) {
            if (other != tile && bounds_meet(&bounds[other], &own->range)) {
                near[near_count++] = bounds[other];
            }
        }
        (void)progress_update(&self->work->bar, "gathering the tiles' rims",
                              (double)tile / (double)count);
        own->count_in_rims = 0;
        done = near_count == 0 || file_rim(self, tile, near, near_count, err);
        own[1].first_in_rims = own->first_in_rims + own->count_in_rims;
    }
    self->rims_halo = done ? halo : (window_halo){0};
    free(bounds);
    return done;
}

/* Adds the filed points of `tile` that lie within `bounds` to the `*count` in `records`. */
static bool fetch_rim(survey *self, size_t tile, const extent *bounds, size_t *count,
                      cli_error *err)
{
    const survey_tile *other = &self->tiles[tile];
    const size_t dim = self->work->data->dim;
    if (fseeko(self->rims, (off_t)(other->first_in_rims * self->record_size), SEEK_SET) != 0) {
        return fail_at_rims(err);
    }
    for (uint64_t point = 0; point < other->count_in_rims; point++) {
        if (!array_make_room(&self->records, *count, &self->record_capacity, self->record_size)) {
            return FAIL_MEMORY(err);
        }
        char *record = self->records + *count * self->record_size;
        double place[2];
        if (fread(record, self->record_size, 1, self->rims) != 1) {
            return fail_at_rims(err);
        }
        memcpy(place, record + sizeof(rim_point), (dim < 2 ? 1 : 2) * sizeof *place);
        *count += lies_in(bounds, place, dim);
    }
    return true;
}

/* Gives one of the window's arrays room for the rims. What the tile has moves to its place. */
static bool widen(map_window *window, void *array, size_t item_size, cli_error *err)
{
    char *items = NULL;
    memcpy(&items, array, sizeof items);
    const char *own = items;
    if (own != NULL && window_provide(window, &items, item_size, err)) {
        memcpy(items + window->own.left * item_size, own, window->own.columns * item_size);
        memcpy(array, &items, sizeof items);
    }
    return own == NULL || items != own;
}

/* The points keep the order that they have in the survey, by which ties are broken. */
static bool add_rims(const survey *self, size_t before, size_t count, map_window *window,
                     cli_error *err)
{
    const size_t own_count = window->n;
    const size_t coords_size = window->points->dim * sizeof(double);
    const size_t shares_size = window->points->probability_count * sizeof(float);
    window->n = window->all.columns = own_count + count;
    window->own.left = before;
    if (!window_provide(window, &window->ranks, sizeof *window->ranks, err) ||
        !widen(window, &window->coords, coords_size, err) ||
        !widen(window, &window->labels, sizeof(int32_t), err) ||
        !widen(window, &window->truth, sizeof(int32_t), err) ||
        !widen(window, &window->answers, sizeof(int32_t), err) ||
        !widen(window, &window->checked, sizeof(int32_t), err) ||
        !widen(window, &window->probabilities, shares_size, err)) {
        return false;
    }
    for (size_t point = 0; point < own_count; point++) {
        window->ranks[before + point] = self->tiles[window->tile].first_point + point;
    }
    int32_t *const unknown[] = {window->truth, window->answers, window->checked};
    for (size_t index = 0; index < count; index++) {
        const char *record = self->records + index * self->record_size;
        const size_t point = index < before ? index : index + own_count;
        rim_point head;
        memcpy(&head, record, sizeof head);
        window->ranks[point] = head.rank;
        window->labels[point] = (int32_t)head.label;
        memcpy((char *)window->coords + point * coords_size, record + sizeof head, coords_size);
        if (shares_size > 0) {
            memcpy((char *)window->probabilities + point * shares_size,
                   record + sizeof head + coords_size, shares_size);
        }
        for (size_t column = 0; column < sizeof unknown / sizeof *unknown; column++) {
            if (unknown[column] != NULL) {
                unknown[column][point] = BRD_UNLABELED;
            }
        }
    }
    return true;
}

static bool read_window(survey *self, size_t tile, window_halo halo, map_window *window,
                        cli_error *err)
{
    dataset *data = NULL;
    if (!read_tile(self, tile, &data, err)) {
        return false;
    }
    window_borrow(window, data);
    window->owns_points = true;
    window->tile = tile;
    window->first_row = self->tiles[tile].first_row;
    if (data->n != point_count_of(self, tile)) {
        return FAIL(err, "%s has changed since it was first read", data->name);
    }
    const bool has_halo = halo.count > 0 || halo.distance > 0;
    const extent bounds = bounds_with_rim(self, tile, halo);
    size_t before = 0;
    size_t count = 0;
    for (size_t other = 0; has_halo && other < self->list->count; other++) {
        if (other == tile) {
            before = count;
        } else if (bounds_meet(&bounds, &self->tiles[other].range) &&
                   !fetch_rim(self, other, &bounds, &count, err)) {
            return false;
        }
    }
    return data->n == 0 || add_rims(self, before, count, window, err);
}

bool survey_plan(survey *self, window_halo halo, bool is_sample, window_plan *out, cli_error *err)
{
    const size_t count = self->list->count;
    const bool takes_all = !is_sample || count <= SAMPLED_TILES;
    const uint64_t points = self->tiles[count].first_point;
    *out = (window_plan){.lanes = TILES_IN_MEMORY};
    /* A large survey's sample has the tiles that hold the middle of each equal run of points. */
    for (size_t tile = 0, run = 0; tile < count; tile++) {
        const size_t first_run = run;
        while (run < SAMPLED_TILES && (2 * run + 1) * points / (UINT64_C(2) * SAMPLED_TILES) <
                                          self->tiles[tile + 1].first_point) {
            run++;
        }
        if (takes_all ? !is_sample || point_count_of(self, tile) > 0 : run > first_run) {
            self->planned[out->count++] = tile;
            out->point_count += point_count_of(self, tile);
        }
    }
    self->halo = halo;
    return file_rims(self, halo, err);
}

bool survey_read(survey *self, map_window *window, cli_error *err)
{
    return read_window(self, self->planned[window->index], self->halo, window, err);
}

bool survey_read_at(survey *self, uint64_t row, window_halo halo, map_window *window,
                    cli_error *err)
{
    for (size_t tile = 0; tile < self->list->count; tile++) {
        if (row < self->tiles[tile + 1].first_row) {
            return file_rims(self, halo, err) && read_window(self, tile, halo, window, err);
        }
    }
    return true;
}

double survey_distance_to_tile(const survey *self, size_t tile, const double *place, size_t dim,
                               uint64_t *first_row)
{
    const extent *range = &self->tiles[tile].range;
    double distance = 0;
    for (size_t axis = 0; axis < dim && axis < EXTENT_AXES; axis++) {
        const double outside =
            fmax(range->low[axis] - place[axis], place[axis] - range->high[axis]);
        distance = hypot(distance, fmax(outside, 0));
    }
    *first_row = self->tiles[tile].first_row;
    return distance;
}
