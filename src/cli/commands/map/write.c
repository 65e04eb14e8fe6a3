/* The last pass over a map, which writes each window's results as they come. */
#include "cli/commands/map/count.h"
#include "cli/commands/map/pass.h"
#include "cli/commands/map/state.h"
#include "cli/formats/las/laz_pack.h"
#include "cli/formats/las/part.h"
#include "cli/io/sink.h"
#include "cli/util/array.h"
#include "cli/util/library_calls.h"
#include "cli/util/number.h"

#include <math.h>

/* About the pixels along a side of a plot's panel. */
enum { PLOTTED_SIDE = 640 };

enum { LABELS, CONFIDENCES, RASTERS };

typedef struct writing {
    whole_map *map;
    const map_pass *pass;
    write_options how;
    map_tally tally;
    output *files[RASTERS]; /* of the present tile */
    raster_writer *writers[RASTERS];
    size_t overview_capacity[3];
    uint64_t points_seen;
} writing;

bool map_check_result(const whole_map *map, const write_options *how, cli_error *err)
{
    const job *work = map->work;
    const dataset *data = work->data;
    if (work->settings->confidence_to != NULL && !data->is_raster) {
        return FAIL(err, "--confidence-to writes a raster, and %s is not one; give --confidence",
                    data->name);
    }
    if (map->is_one_window) {
        return job_check_result(work, data, how, err);
    }
    if (how->labels_only) {
        return job_check_format(work, FILE_TABLE, err);
    }
    if (map->is_grid && how->confidence) {
        return FAIL(err, "a raster of classes has no place for a confidence; give --confidence-to "
                         "FILE, or add --labels-only");
    }
    for (size_t i = 0; how->classes != NULL && i < how->classes->count; i++) {
        const char *name = how->classes->names[i];
        if (strcmp(name, in_digits(how->classes->values[i]).text) != 0) {
            return FAIL(err, "%s holds classes as numbers, and has none for '%.60s'", data->name,
                        name);
        }
    }
    return map->is_folder || job_check_format(work, data->kind, err);
}

/* Opens a tile's file in the folder `target`, or for a single file `target` itself. */
static bool open_tile_file(const writing *self, size_t tile, const char *target, const char *ending,
                           file_path *path, output **out, cli_error *err)
{
    const whole_map *map = self->map;
    if (!tile_path(&map->state->tiles, tile, target, path, err)) {
        return false;
    }
    if (map->is_folder && ending != NULL) {
        char *dot = strrchr(path->text, '.');
        (void)snprintf(dot, (size_t)(path->text + PATH_MAX - dot), "%s", ending);
    }
    return job_open_further(map->work, path->text, out, err);
}

static bool start_rasters(writing *self, size_t tile, raster *source, cli_error *err)
{
    const whole_map *map = self->map;
    const options *settings = map->work->settings;
    write_options how = self->how;
    file_path path;
    if (map->is_grid && !how.labels_only) {
        how.name = map->is_folder ? path.text : how.name;
        if ((map->is_folder &&
             !open_tile_file(self, tile, settings->output, NULL, &path, &how.file, err)) ||
            !raster_writer_open(source, &how, &self->writers[LABELS], err)) {
            return false;
        }
        self->files[LABELS] = how.file;
    }
    how.name = path.text;
    if (settings->confidence_to != NULL &&
        !(open_tile_file(self, tile, settings->confidence_to, ".tif", &path, &how.file, err) &&
          raster_writer_open_confidence(source, &how, &self->writers[CONFIDENCES], err))) {
        return false;
    }
    self->files[CONFIDENCES] = how.file;
    return true;
}

static bool end_rasters(writing *self, bool done, cli_error *err)
{
    for (size_t which = 0; which < RASTERS; which++) {
        if (self->writers[which] != NULL) {
            done = done && raster_writer_finish(self->writers[which], err);
            raster_writer_free(self->writers[which]);
            self->writers[which] = NULL;
            done = done && (!self->map->is_folder || output_set_aside(self->files[which], err));
        }
    }
    return done;
}

static bool write_confidences(const writing *self, const map_window *window, cli_error *err)
{
    const size_t width = window->own.columns;
    float *line = allocate(width, sizeof *line, err);
    bool done = line != NULL;
    for (size_t row = 0; done && row < window->own.rows; row++) {
        for (size_t column = 0; column < width; column++) {
            const size_t cell = window_own_start(window, row) + column;
            line[column] = window->absent != NULL && window->absent[cell]
                               ? NAN
                               : (float)window->confidence[cell];
        }
        done = raster_write_confidence(self->writers[CONFIDENCES], line, 1, err);
    }
    free(line);
    return done;
}

static bool print_cells(const writing *self, const map_window *window, cli_error *err)
{
    const job *work = self->map->work;
    const class_list *classes =
        self->how.classes != NULL ? self->how.classes : &work->data->classes;
    sink *out = NULL;
    if (!sink_open(output_stream(work->result), NULL, &out, err)) {
        return false;
    }
    for (size_t own = 0; own < window_own_count(window); own++) {
        const size_t cell =
            window_own_start(window, own / window->own.columns) + own % window->own.columns;
        const bool is_absent = window->absent != NULL && window->absent[cell];
        class_digits spare;
        sink_put_text(out, class_name(classes, window->result[cell], &spare));
        if (self->how.confidence) {
            sink_put_char(out, ',');
            sink_put_text(out, is_absent ? "NA" : share_format(window->confidence[cell], '.').text);
        }
        sink_put_char(out, '\n');
    }
    sink_close(out);
    return true;
}

static bool write_strip(writing *self, const map_window *window, cli_error *err)
{
    mosaic *rasters = self->map->state->rasters;
    const rectangle tile = mosaic_place(rasters, window->tile);
    const size_t top = window->all.top + window->own.top - tile.top;
    const size_t rows_at_once = window->own.columns == window->all.columns ? window->own.rows : 1;
    raster *source = NULL;
    bool done = top > 0 || (mosaic_hold(rasters, window->tile, &source, err) &&
                            start_rasters(self, window->tile, source, err));
    for (size_t row = 0; done && self->writers[LABELS] != NULL && row < window->own.rows;
         row += rows_at_once) {
        done = raster_write(self->writers[LABELS], window->result + window_own_start(window, row),
                            rows_at_once, err);
    }
    return done && (!self->how.labels_only || print_cells(self, window, err)) &&
           (self->writers[CONFIDENCES] == NULL || write_confidences(self, window, err)) &&
           (top + window->own.rows < tile.rows || end_rasters(self, true, err));
}

/* A tile without points was read as a part, which is written as LAS and has no confidence. */
static bool write_scan(const writing *self, const map_window *window, cli_error *err)
{
    const int32_t *labels = window->result + window->own.left;
    const double *confidence = self->how.confidence ? window->confidence + window->own.left : NULL;
    write_options how = self->how;
    if (how.labels_only) {
        return dataset_write(window->points, &how, labels, confidence, output_stream(how.file),
                             err);
    }
    file_path path;
    how.name = path.text;
    how.confidence &= window->n > 0;
    laz_packer *packer = NULL;
    if (!open_tile_file(self, window->tile, self->map->work->settings->output, NULL, &path,
                        &how.file, err) ||
        (window->n == 0 && las_result_is_packed(window->points, how.name) &&
         !laz_packer_open(output_stream(how.file), &packer, err))) {
        return false;
    }
    FILE *stream = packer != NULL ? laz_packer_stream(packer) : output_stream(how.file);
    const bool done = dataset_write(window->points, &how, labels, confidence, stream, err);
    return (packer != NULL ? laz_packer_close(packer, done, err) : done) &&
           output_set_aside(how.file, err);
}

/* For a raster that was read as points. */
static bool write_scattered_confidences(writing *self, const map_window *window, cli_error *err)
{
    const dataset *data = window->points;
    float *cells = allocate(data->row_count, sizeof *cells, err);
    for (size_t row = 0, point = 0; cells != NULL && row < data->row_count; row++) {
        cells[row] =
            dataset_point_in_row(data, row + 1, &point) ? (float)window->confidence[point] : NAN;
    }
    const bool done =
        cells != NULL && start_rasters(self, 0, dataset_raster(data), err) &&
        raster_write_confidence(self->writers[CONFIDENCES], cells, data->grid.rows, err);
    free(cells);
    return end_rasters(self, done, err);
}

static bool write_file(writing *self, const map_window *window, cli_error *err)
{
    job *work = self->map->work;
    return job_write(work, &self->how, window->result,
                     self->how.confidence ? window->confidence : NULL, err) &&
           (work->settings->confidence_to == NULL ||
            write_scattered_confidences(self, window, err));
}

static bool add_to_overview(writing *self, const map_window *window, size_t point, cli_error *err)
{
    struct map_state *state = self->map->state;
    dataset *seen = &state->overview;
    size_t *capacity = self->overview_capacity;
    if (!array_make_room(&seen->coords, seen->n, &capacity[0], 2 * sizeof(double)) ||
        !array_make_room(&seen->labels, seen->n, &capacity[1], sizeof(int32_t)) ||
        !array_make_room(&state->overview_after, seen->n, &capacity[2], sizeof(int32_t))) {
        return FAIL_MEMORY(err);
    }
    if (self->map->is_grid) {
        map_cell_center(self->map, window->all.top + point / window->all.columns,
                        window->all.left + point % window->all.columns, seen->coords + 2 * seen->n);
    } else if (!self->map->is_one_window) {
        memcpy(seen->coords + seen->dim * seen->n, window->coords + point * window->points->dim,
               seen->dim * sizeof(double));
    }
    seen->labels[seen->n] = window->labels[point];
    state->overview_after[seen->n++] = window->result[point];
    return true;
}

/* Takes one cell in `thinning` each way, and as large a share of points. */
static bool thin_for_plot(writing *self, const map_window *window, cli_error *err)
{
    const bool is_grid = self->map->is_grid;
    const size_t step = self->map->state->thinning;
    const size_t stride = is_grid ? step : step * step;
    const uint64_t passed = is_grid ? window->all.left + window->own.left : self->points_seen;
    bool done = true;
    for (size_t row = 0; row < window->own.rows; row++) {
        const bool is_taken = (window->all.top + window->own.top + row) % step == 0;
        for (size_t column = (size_t)((stride - passed % stride) % stride);
             done && is_taken && column < window->own.columns; column += stride) {
            const size_t point = window_own_start(window, row) + column;
            done = (window->absent != NULL && window->absent[point]) ||
                   add_to_overview(self, window, point, err);
        }
    }
    self->points_seen += window->own.columns;
    return done;
}

static void start_overview(const whole_map *map)
{
    struct map_state *state = map->state;
    const dataset *data = map->work->data;
    const double side = map->is_grid ? fmax((double)map->grid.rows, (double)map->grid.columns)
                                     : sqrt((double)map->input.points);
    state->thinning = map->is_one_window ? 1 : (size_t)ceil(side / PLOTTED_SIDE);
    state->overview = (dataset){.name = data->name,
                                .dim = data->dim < 2 ? data->dim : 2,
                                .coords = state->overview.coords,
                                .labels = state->overview.labels,
                                .coord_names = data->coord_names,
                                .grid = map->grid};
}

static bool write_final(void *user, map_window *window, cli_error *err)
{
    writing *self = user;
    const whole_map *map = self->map;
    if (window->own.rows == 0) {
        return true;
    }
    if ((self->pass->finish != NULL && !self->pass->finish(self->pass->user, window, err)) ||
        !tally_add(&self->tally, window, window->result, err) ||
        (map->work->picture != NULL && !thin_for_plot(self, window, err))) {
        return false;
    }
    lock_files();
    const bool done = map->is_grid         ? write_strip(self, window, err)
                      : map->is_one_window ? write_file(self, window, err)
                                           : write_scan(self, window, err);
    unlock_files();
    return done;
}

static bool work_on_window(void *user, map_window *window, cli_error *err)
{
    const writing *self = user;
    const bool wants_confidence =
        self->how.confidence || self->map->work->settings->confidence_to != NULL;
    return window_provide(window, &window->result, sizeof *window->result, err) &&
           (!wants_confidence ||
            window_provide(window, &window->confidence, sizeof *window->confidence, err)) &&
           (window->n == 0 || self->pass->work(self->pass->user, window, err));
}

static bool take_window(void *user, map_window *window, cli_error *err)
{
    const map_pass *pass = ((const writing *)user)->pass;
    return window->n == 0 || pass->take == NULL || pass->take(pass->user, window, err);
}

bool map_write(whole_map *map, const map_pass *pass, const write_options *how, cli_error *err)
{
    writing self = {.map = map,
                    .pass = pass,
                    .how = job_write_options(map->work, how),
                    .tally = tally_start(map, how->classes)};
    map_pass whole = *pass;
    whole.work = work_on_window;
    whole.take = take_window;
    whole.sieves = true;
    whole.finish = write_final;
    whole.user = &self;
    if (job_writes_to_terminal(map->work) && !map->is_one_window) {
        progress_clear(&map->work->bar);
        map->work->bar.terminal = NULL;
    }
    start_overview(map);
    const bool done = end_rasters(&self, map_visit(map, &whole, err), err);
    if (done) {
        tally_finish(&self.tally);
    }
    return done;
}
