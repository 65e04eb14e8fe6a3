#include "cli/commands/denoise_from.h"

#include "cli/formats/gdal/crs.h"
#include "cli/util/library_calls.h"

#include <math.h>

/* Neighbours found in one call: 16 MiB of them, and enough to share among threads. */
enum { BATCH_SIZE = 1 << 20 };

/* Files that lie side by side may be meant; those so many times their width apart are not. */
static const double most_widths_apart = 10;

static bool check_near(const whole_map *map, const dataset *from, cli_error *err)
{
    const job *work = map->work;
    const extent *own = &map->range;
    const extent other = extent_of(from->coords, from->n, from->dim);
    /* A longitude has two names, and no one range. */
    for (size_t axis = work->settings->read.lonlat; axis < 2; axis++) {
        const double gap =
            fmax(own->low[axis] - other.high[axis], other.low[axis] - own->high[axis]);
        const double width = own->high[axis] - own->low[axis] + other.high[axis] - other.low[axis];
        if (gap <= 0) {
            continue;
        }
        error_set(err, false,
                  "%s runs from %.8g to %.8g in %s, but from %.8g to %.8g in %s; are they in one "
                  "coordinate system?",
                  work->data->coord_names[axis], own->low[axis], own->high[axis], work->data->name,
                  other.low[axis], other.high[axis], from->name);
        if (width > 0 && gap > most_widths_apart * width && !work->settings->given[OPTION_RADIUS]) {
            return FAIL(err, "%s If so, say how far a label may come with --radius", err->message);
        }
        report_warning(work->report, "%s", err->message);
        return true;
    }
    return true;
}

/* Where both files state a coordinate system, the points of `from` move into the input's. */
static bool move_to_system(const char *crs, dataset *from, cli_error *err)
{
    crs_transform *transform = NULL;
    if (crs == NULL || from->crs == NULL || strcmp(crs, from->crs) == 0 || from->dim < 2) {
        return true;
    }
    bool done = crs_transform_create(from->crs, crs, &transform, err);
    for (size_t point = 0; done && point < from->n; point++) {
        double *place = from->coords + point * from->dim;
        crs_transform_apply(transform, 1, &place[0], &place[1]);
        done =
            !isnan(place[0]) || FAIL(err, "row %zu has no place there", dataset_row(from, point));
    }
    crs_transform_free(transform);
    return done || FAIL_AT(err, "%s has another coordinate system than INPUT", from->name);
}

bool from_file_read(whole_map *map, dataset **from, cli_error *err)
{
    job *work = map->work;
    const options *settings = work->settings;
    const read_options *given = &settings->read;
    const read_options how = {.coords = given->coords,
                              .label = settings->from_label,
                              .usual_label = given->label,
                              .unlabeled = given->unlabeled,
                              .lonlat = settings->given[OPTION_LONLAT],
                              .lonlat_may_have_height = true,
                              .prefer_denoised = true,
                              .prefer_predicted = true};
    if (!dataset_read(settings->from, &how, from, err)) {
        const bool names_option = strstr(err->message, "--label") != NULL;
        return FAIL(err, "--from %s%s", err->message,
                    names_option ? " (for this file, --from-label stands for --label)" : "");
    }
    for (size_t i = 0; i < (*from)->warning_count; i++) {
        report_warning(work->report, "%s", (*from)->warnings[i]);
    }
    if ((*from)->dim != work->data->dim) {
        return FAIL(err, "%s has %s, but %s has %zu; name those that both have, as in --coords x,y",
                    (*from)->name, counted((*from)->dim, "coordinate").text, work->data->name,
                    work->data->dim);
    }
    if (!move_to_system(work->data->crs, *from, err) || !check_near(map, *from, err) ||
        !dataset_merge_classes(work->data, *from, err) ||
        !protected_classes_from_options(settings, &map->input, &work->data->classes,
                                        &map->protection, err)) {
        return false;
    }
    summarize_protection(work->report, &map->protection, &map->input, &work->data->classes);
    return true;
}

/* Moves the points that may vote to the front, in their order, and gives their number. */
static size_t keep_voters(dataset *from, const protected_classes *rules)
{
    size_t count = 0;
    for (size_t point = 0; point < from->n; point++) {
        const int32_t label = from->labels[point];
        if (label != BRD_UNLABELED && !protection_of(rules, label).muted) {
            memmove(from->coords + count * from->dim, from->coords + point * from->dim,
                    from->dim * sizeof *from->coords);
            from->labels[count++] = label;
        }
    }
    return count;
}

typedef struct transfer {
    const dataset *data;
    denoise_figures *figures;
    const int32_t *voters; /* their labels */
    size_t k;
    double reach;
    brd_cloud *cloud;
    const double *places; /* of the input's points, in the cloud's terms */
    double *metres;       /* the memory of those, if they had to be projected */
} transfer;

/* With a height, both files must lie on one flat map. */
static bool make_cloud(const job *work, const dataset *from, size_t count, transfer *self,
                       cli_error *err)
{
    const dataset *data = work->data;
    self->places = data->coords;
    if (!work->settings->read.lonlat || data->dim == 2) {
        return job_make_cloud(work, from->coords, count, &self->cloud, err);
    }
    int64_t center[3] = {0};
    self->places = self->metres = allocate(data->n, data->dim * sizeof(double), err);
    return self->metres != NULL && succeeded(brd_local_map_add(center, from->coords, count), err) &&
           succeeded(brd_local_map_add(center, data->coords, data->n), err) &&
           succeeded(brd_local_map_project(center, from->coords, count, from->coords), err) &&
           succeeded(brd_local_map_project(center, data->coords, data->n, self->metres), err) &&
           succeeded(brd_cloud_create(work->context, from->coords, count, data->dim, &self->cloud),
                     err);
}

/* The most frequent class wins, and of several the one with the nearest point. */
static void take_vote(const transfer *self, size_t point, const size_t *nearest,
                      const double *distances, size_t *votes, map_window *out)
{
    denoise_figures *figures = self->figures;
    const class_list *classes = &self->data->classes;
    const int32_t own = self->data->labels[point];
    size_t count = 0;
    for (; count < self->k && distances[count] <= self->reach; count++) {
        votes[class_slot(classes, self->voters[nearest[count]])]++;
    }
    int32_t label = own;
    const bool may_change = out->frozen == NULL || !out->frozen[point];
    for (size_t i = 0, most = 0; may_change && i < count; i++) {
        const int32_t candidate = self->voters[nearest[i]];
        if (votes[class_slot(classes, candidate)] > most) {
            most = votes[class_slot(classes, candidate)];
            label = candidate;
        }
    }
    out->result[point] = label;
    if (out->confidence != NULL) {
        out->confidence[point] =
            count > 0 ? (double)votes[class_slot(classes, label)] / (double)count : 0;
    }
    for (size_t i = 0; i < count; i++) {
        votes[class_slot(classes, self->voters[nearest[i]])] = 0;
    }
    figures->isolated += count == 0;
    figures->farthest = fmax(figures->farthest, count > 0 ? distances[0] : 0);
}

static bool label_points(job *work, const transfer *self, map_window *out, cli_error *err)
{
    const dataset *data = self->data;
    const size_t most = 1 + BATCH_SIZE / self->k;
    size_t *nearest = allocate(most, self->k * sizeof *nearest, err);
    double *distances = allocate(most, self->k * sizeof *distances, err);
    size_t votes[SLOT_COUNT] = {0};
    bool done = nearest != NULL && distances != NULL;
    for (size_t first = 0; done && first < data->n; first += most) {
        const size_t count = data->n - first < most ? data->n - first : most;
        (void)progress_update(&work->bar, "finding the nearest", (double)first / (double)data->n);
        done = succeeded(brd_cloud_nearest(NULL, self->cloud, self->places + first * data->dim,
                                           count, data->dim, self->k, nearest, distances),
                         err);
        for (size_t i = 0; done && i < count; i++) {
            take_vote(self, first + i, nearest + i * self->k, distances + i * self->k, votes, out);
        }
    }
    free(nearest);
    free(distances);
    return done;
}

bool from_file_transfer(const whole_map *map, dataset *from, map_window *window,
                        denoise_figures *figures, cli_error *err)
{
    job *work = map->work;
    const options *settings = work->settings;
    const size_t count = keep_voters(from, &map->protection);
    const size_t wanted = settings->given[OPTION_NEIGHBORS] ? (size_t)settings->neighbors : 1;
    if (count == 0) {
        return FAIL(err, "no point of %s has a label to give", from->name);
    }
    transfer self = {.data = work->data,
                     .figures = figures,
                     .voters = from->labels,
                     .k = wanted < count ? wanted : count,
                     .reach = settings->given[OPTION_RADIUS] ? settings->radius : INFINITY};
    figures->from_label_name = from->label_name;
    figures->from_points = count;
    const bool done =
        make_cloud(work, from, count, &self, err) && label_points(work, &self, window, err);
    brd_cloud_free(self.cloud);
    free(self.metres);
    return done;
}
