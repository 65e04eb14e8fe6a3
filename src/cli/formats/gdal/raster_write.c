/* Writes a raster's new classes, or their confidences, as the rows come.
 *
 * Rows gather until they fill a row of blocks, which is then written once with all of its bands. A
 * GeoTIFF goes straight to the output; any other result is converted from a temporary one. */
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <unistd.h>

#include "cli/formats/gdal/ascii_grid.h"
#include "cli/formats/gdal/folder_files.h"
#include "cli/formats/gdal/geotiff.h"
#include "cli/formats/gdal/raster_copy.h"
#include "cli/formats/gdal/raster_source.h"
#include "cli/util/array.h"
#include "cli/util/number.h"
#include "cli/util/paths.h"
#include "cli/util/wording.h"

#define CALLS(ENTRY) ENTRY(int, GDALFlushRasterCache, (void *))
GDAL_CALLS(calls, CALLS)

static const sidecar STAGE = {".stage.tif", false, SIDECAR_DERIVED};

static size_t thread_count;

struct raster_writer {
    raster *map;
    write_options options;
    FILE *stream;
    gdal_folder folder;
    geotiff_plan plan;
    bool is_confidence;
    bool is_staged;
    int descriptor;  /* of the output, if GDAL writes there itself; otherwise -1 */
    bool replaces;   /* an old file, so the output will wait for the disk */
    void *made;      /* the GeoTIFF that takes the rows */
    size_t band;     /* of the classes, in that */
    bool has_colors; /* the classes are in three bands */
    int32_t least;   /* class that fits */
    int32_t most;
    int32_t no_data; /* or BRD_UNLABELED if it is no class */

    int type; /* of `cells` */
    size_t cell_size;
    char *cells;     /* the rows that have gathered */
    size_t capacity; /* in rows */
    size_t first_row;
    size_t row_count;
    int32_t *old_labels; /* of one row, or NULL */
};

void raster_set_threads(size_t count)
{
    thread_count = count;
}

static const class_list *result_classes(const raster *map, const write_options *options)
{
    return options->classes != NULL ? options->classes : &map->classes;
}

static bool fits_a_byte(const class_list *classes)
{
    return classes->count == 0 ||
           (classes->values[0] >= 0 && classes->values[classes->count - 1] < UINT8_MAX);
}

bool raster_check_write(const raster *map, const write_options *options, cli_error *err)
{
    const class_list *classes = result_classes(map, options);
    const bool rewrites = raster_is_rewritten(map, options);
    if (options->confidence) {
        return FAIL(err,
                    "a raster of classes has no place for a confidence; use --confidence-to FILE");
    }
    for (size_t i = 0; i < classes->count; i++) {
        if (!is_number(sv_of(classes->names[i]))) {
            return FAIL(err, "a raster has no place for the class '%.60s'; add --labels-only",
                        classes->names[i]);
        }
    }
    if (!rewrites && map->kind == FILE_PNG && !fits_a_byte(classes)) {
        return FAIL(err,
                    "a PNG image has no place for classes outside 0 to 254; add --labels-only");
    }
    const bool in_place = rewrites && options->file != NULL &&
                          is_same_file(output_name(options->file), map->file.name);
    return in_place || output_check_spares_inputs(options->file, err);
}

static bool provide_files(raster_writer *self, cli_error *err)
{
    const output *file = self->options.file;
    const folder_path result = gdal_folder_path(&self->folder, RESULT_FILES, NULL);
    self->descriptor =
        file != NULL && self->stream == output_stream(file) ? output_descriptor(file) : -1;
    self->replaces = self->descriptor >= 0 && access(output_plain_path(file), F_OK) == 0;
    return ((self->descriptor >= 0 ? gdal_files_add_descriptor(result.text, self->descriptor)
                                   : gdal_files_add_scratch(result.text)) &&
            (!self->is_staged ||
             gdal_files_add_scratch(gdal_folder_path(&self->folder, RESULT_FILES, &STAGE).text))) ||
           FAIL(err, UNWRITABLE ": %s", strerror(errno));
}

static bool create_geotiff(raster_writer *self, cli_error *err)
{
    const raster_file *file = &self->map->file;
    const int new_type = self->plan.new_type;
    geotiff_plan plan = self->plan;
    plan.compression = self->is_staged ? "NONE" : plan.compression;
    self->made = geotiff_create(
        &plan, gdal_folder_path(&self->folder, RESULT_FILES, self->is_staged ? &STAGE : NULL).text);
    if (!gdal_check(self->made != NULL, UNWRITABLE, err)) {
        return false;
    }
    raster_copy_properties(file->opened, self->made, new_type == 0);
    if (new_type != 0) {
        (void)gdal.GDALSetRasterNoDataValue(gdal.GDALGetRasterBand(self->made, 1),
                                            new_type == GDT_BYTE    ? UINT8_MAX
                                            : new_type == GDT_INT32 ? (double)INT32_MIN
                                                                    : NAN);
    }
    for (size_t i = self->band; i < self->band + (self->has_colors ? 3 : 1); i++) {
        raster_forget_statistics(gdal.GDALGetRasterBand(self->made, (int)i + 1));
    }
    return gdal_check(true, UNWRITABLE, err);
}

static bool prepare_rows(raster_writer *self, cli_error *err)
{
    const raster_file *file = &self->map->file;
    const int new_type = self->plan.new_type;
    const raster_band band = new_type == 0 ? self->map->source->bands[self->band]
                                           : band_of(gdal.GDALGetRasterBand(self->made, 1));
    band_range(&band, &self->least, &self->most);
    self->most = self->has_colors ? 0xffffff : self->most;
    self->no_data =
        !self->has_colors && number_is_class(band.no_data) ? (int32_t)band.no_data : BRD_UNLABELED;
    self->type = self->has_colors ? GDT_INT32 : band.type > GDT_INT8 ? GDT_FLOAT32 : band.type;
    self->cell_size = (size_t)gdal.GDALGetDataTypeSizeBytes(self->type);
    self->capacity = raster_largest_piece(file).rows;
    self->capacity = (self->capacity + file->block_rows - 1) / file->block_rows * file->block_rows;
    self->capacity = self->capacity < file->grid.rows ? self->capacity : file->grid.rows;
    return (array_resize(&self->cells, self->capacity, file->grid.columns * self->cell_size) &&
            array_resize(&self->old_labels, file->grid.columns, sizeof *self->old_labels)) ||
           FAIL_MEMORY(err);
}

static void warn_of_compression(const raster_writer *self)
{
    const char *given = gdal_structure(self->plan.source, "COMPRESSION");
    if (given != NULL && !self->is_confidence && self->options.warn != NULL &&
        strcmp(given, geotiff_compression(&self->plan)) != 0) {
        self->options.warn(
            self->options.user,
            phrase_format("%s compression could alter the classes, so the result has DEFLATE",
                          given)
                .text);
    }
}

static bool open_writer(raster *map, const write_options *options, FILE *stream, bool is_confidence,
                        raster_writer **out, cli_error *err)
{
    const gdal_driver *driver = is_confidence ? &GEOTIFF_DRIVER : map->file.folder.driver;
    const bool rewrites = !is_confidence && raster_is_rewritten(map, options);
    const int class_type = fits_a_byte(result_classes(map, options)) ? GDT_BYTE : GDT_INT32;
    raster_writer *self = *out = malloc(sizeof *self);
    if (self == NULL) {
        return FAIL_MEMORY(err);
    }
    *self = (raster_writer){.map = map,
                            .options = *options,
                            .stream = stream,
                            .folder = gdal_folder_branch(&map->file.folder, driver),
                            .plan = {.source = map->file.opened,
                                     .new_type = rewrites        ? 0
                                                 : is_confidence ? GDT_FLOAT32
                                                                 : class_type,
                                     .compression = is_confidence ? "DEFLATE" : NULL,
                                     .threads = thread_count},
                            .is_confidence = is_confidence,
                            .is_staged = !is_confidence && (driver != &GEOTIFF_DRIVER ||
                                                            geotiff_is_cloud_optimized(&map->file)),
                            .band = rewrites ? map->source->roles.label : 0,
                            .has_colors = rewrites && map->source->origin == LABELS_BY_COLOR};
    gdal_forget();
    warn_of_compression(self);
    if ((is_confidence ? output_check_spares_inputs(options->file, err)
                       : raster_check_write(map, options, err)) &&
        provide_files(self, err) && create_geotiff(self, err) && prepare_rows(self, err)) {
        return true;
    }
    raster_writer_free(self);
    *out = NULL;
    return false;
}

bool raster_writer_open_stream(raster *map, const write_options *options, FILE *stream,
                               raster_writer **out, cli_error *err)
{
    return open_writer(map, options, stream, false, out, err);
}

bool raster_writer_open(raster *map, const write_options *options, raster_writer **out,
                        cli_error *err)
{
    return open_writer(map, options, output_stream(options->file), false, out, err) ||
           FAIL_AT(err, "%s", map->file.name);
}

bool raster_writer_open_confidence(raster *map, const write_options *options, raster_writer **out,
                                   cli_error *err)
{
    return open_writer(map, options, output_stream(options->file), true, out, err) ||
           FAIL_AT(err, "%s", map->file.name);
}

/* Between a band and the gathered rows. A band of a colour is one byte of each 0xRRGGBB. */
static bool transfer(const raster_writer *self, void *opened, size_t band, int direction,
                     raster_window piece)
{
    const size_t width = self->map->file.grid.columns;
    char *first =
        self->cells + ((piece.row - self->first_row) * width + piece.column) * self->cell_size;
    void *handle = gdal.GDALGetRasterBand(opened, (int)band + 1);
    if (!self->has_colors) {
        return band_transfer(handle, direction, piece, first, self->type, width);
    }
    first += __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? 2 - band : 1 + band;
    return width <= INT32_MAX / 4 &&
           gdal.GDALRasterIO(handle, direction, (int)piece.column, (int)piece.row,
                             (int)piece.columns, (int)piece.rows, first, (int)piece.columns,
                             (int)piece.rows, GDT_BYTE, 4, 4 * (int)width) == 0;
}

static bool holds_classes(const raster_writer *self, size_t band)
{
    return band == self->band || (self->has_colors && band < 3);
}

static bool copy_piece(const raster_writer *self, size_t band, raster_window piece)
{
    const raster_source *source = self->map->source;
    const raster_band *from = &source->bands[band];
    void *to = gdal.GDALGetRasterBand(self->made, (int)band + 1);
    return band_transfer(from->handle, GF_READ, piece, source->values, from->type, piece.columns) &&
           band_transfer(to, GF_WRITE, piece, source->values, from->type, piece.columns);
}

static bool flush_rows(raster_writer *self, cli_error *err)
{
    const raster_file *file = &self->map->file;
    const raster_window rows = {self->first_row, 0, self->row_count, file->grid.columns};
    const size_t band_count = (size_t)gdal.GDALGetRasterCount(self->made);
    bool done = true;
    for (raster_window piece = {0}; done && raster_next_piece(file, rows, &piece);) {
        for (size_t band = 0; done && band < band_count; band++) {
            done = holds_classes(self, band) ? transfer(self, self->made, band, GF_WRITE, piece)
                                             : copy_piece(self, band, piece);
        }
    }
    for (size_t band = 0; done && band < band_count; band++) {
        done = calls.GDALFlushRasterCache(gdal.GDALGetRasterBand(self->made, (int)band + 1)) == 0;
    }
    if (self->replaces && !self->is_staged) {
        (void)sync_file_range(self->descriptor, 0, 0, SYNC_FILE_RANGE_WRITE);
    }
    self->first_row += self->row_count;
    self->row_count = 0;
    return gdal_check(done, UNWRITABLE, err);
}

/* GDAL would clamp a class to the band's range without a word. Tells whether any is BRD_UNLABELED.
 */
static bool check_labels(const raster_writer *self, const int32_t *labels, size_t count,
                         bool *has_gaps, cli_error *err)
{
    const int32_t least = self->least;
    const int32_t most = self->most;
    const int32_t no_data = self->no_data;
    int gaps = 0;
    int misfits = 0;
    for (size_t i = 0; i < count; i++) {
        const int32_t label = labels[i];
        gaps |= label == BRD_UNLABELED;
        misfits |=
            (label != BRD_UNLABELED) & ((label < least) | (label > most) | (label == no_data));
    }
    *has_gaps = gaps;
    for (size_t i = 0; misfits && i < count; i++) {
        if (labels[i] != BRD_UNLABELED && labels[i] == no_data) {
            return FAIL(err, "class %" PRId32 " is this raster's no-data value", no_data);
        }
        if (labels[i] != BRD_UNLABELED && (labels[i] < least || labels[i] > most)) {
            return FAIL(err,
                        "class %" PRId32
                        " does not fit in this raster's band; --labels-only prints the classes",
                        labels[i]);
        }
    }
    return true;
}

/* A signed class has the same low bits in an unsigned cell. */
static void store_labels(const raster_writer *self, const int32_t *restrict labels,
                         void *restrict to, size_t count)
{
#define STORE(TYPE)                                                                                \
    for (size_t i = 0; i < count; i++) {                                                           \
        const TYPE old = ((TYPE *)to)[i];                                                          \
        ((TYPE *)to)[i] = labels[i] == BRD_UNLABELED ? old : (TYPE)labels[i];                      \
    }
    if (self->type == GDT_FLOAT32) {
        STORE(float)
    } else if (self->type == GDT_FLOAT64) {
        STORE(double)
    } else if (self->cell_size == 1) {
        STORE(uint8_t)
    } else if (self->cell_size == 2) {
        STORE(uint16_t)
    } else if (self->cell_size == 4) {
        STORE(uint32_t)
    } else {
        STORE(uint64_t)
    }
#undef STORE
}

static char *gathered_row(const raster_writer *self, size_t row)
{
    return self->cells + (row - self->first_row) * self->map->file.grid.columns * self->cell_size;
}

/* Fills a row with what its cells are to hold unless they get a label. In a new band that is no
 * data, or the class that a cell under --mask came with. */
static bool recall_row(raster_writer *self, size_t row, cli_error *err)
{
    raster *map = self->map;
    const raster_window line = {row, 0, 1, map->file.grid.columns};
    bool done = true;
    if (self->plan.new_type == 0) {
        for (size_t band = self->band; done && holds_classes(self, band); band++) {
            done = transfer(self, map->file.opened, band, GF_READ, line);
        }
        return gdal_check(done, UNREADABLE, err);
    }
    char *cells = gathered_row(self, row);
    memset(cells, UINT8_MAX, line.columns);
    for (size_t i = 0; self->type == GDT_INT32 && i < line.columns; i++) {
        memcpy(cells + i * sizeof(int32_t), &(int32_t){INT32_MIN}, sizeof(int32_t));
    }
    if (map->source->beside[FOR_MASK] != NULL && !self->options.predicted) {
        done =
            raster_read_cells(map, line, &(raster_cells){.labels = self->old_labels}, false, err);
        store_labels(self, self->old_labels, cells, done ? line.columns : 0);
    }
    return done;
}

static bool end_row(raster_writer *self, cli_error *err)
{
    self->row_count++;
    const bool is_last = self->first_row + self->row_count == self->map->file.grid.rows;
    return (self->row_count < self->capacity && !is_last) || flush_rows(self, err);
}

static bool check_row_room(const raster_writer *self, size_t rows, cli_error *err)
{
    return rows <= self->map->file.grid.rows - self->first_row - self->row_count ||
           FAIL(err, "the result has more rows than the raster");
}

bool raster_write_rows(raster_writer *self, const int32_t *labels, size_t rows, cli_error *err)
{
    const size_t width = self->map->file.grid.columns;
    bool done = check_row_room(self, rows, err);
    for (size_t y = 0; done && y < rows; y++, labels += width) {
        const size_t row = self->first_row + self->row_count;
        bool has_gaps = false;
        done = check_labels(self, labels, width, &has_gaps, err) &&
               (!has_gaps || recall_row(self, row, err));
        store_labels(self, labels, gathered_row(self, row), width);
        done = done && end_row(self, err);
    }
    return done;
}

bool raster_write(raster_writer *self, const int32_t *labels, size_t rows, cli_error *err)
{
    return raster_write_rows(self, labels, rows, err) || FAIL_AT(err, "%s", self->map->file.name);
}

bool raster_write_confidence(raster_writer *self, const float *confidence, size_t rows,
                             cli_error *err)
{
    const size_t width = self->map->file.grid.columns;
    bool done = check_row_room(self, rows, err);
    for (size_t y = 0; done && y < rows; y++, confidence += width) {
        memcpy(gathered_row(self, self->first_row + self->row_count), confidence,
               width * sizeof *confidence);
        done = end_row(self, err);
    }
    return done || FAIL_AT(err, "%s", self->map->file.name);
}

/* The side files that GDAL does not make. Those of the grid suit any result, and those that follow
 * the raster's name describe its bands. */
static bool carry_sidecars(const raster_writer *self, cli_error *err)
{
    const bool same_bands = self->plan.new_type == 0;
    const bool has_band_masks = gdal.GDALGetMaskFlags(raster_file_band(&self->map->file, 0)) == 0;
    bool done = true;
    for (const sidecar *beside = self->folder.driver->sidecars; done && beside->suffix != NULL;
         beside++) {
        const string_view suffix = sv_of(beside->suffix);
        const bool is_of_grid = beside->use == SIDECAR_OVERRULED || sv_is(suffix, ".prj");
        const bool is_of_bands = (beside->use == SIDECAR_OPTIONAL && !sv_is(suffix, ".aux.xml")) ||
                                 (has_band_masks && sv_is(suffix, ".msk"));
        done = self->is_confidence || !(is_of_grid || (same_bands && is_of_bands)) ||
               gdal_folder_copy(&self->folder, beside, err);
    }
    return done;
}

static bool convert(const raster_writer *self, cli_error *err)
{
    const raster_file *file = &self->map->file;
    const folder_path path = gdal_folder_path(&self->folder, RESULT_FILES, NULL);
    if (self->folder.driver == &ASCII_GRID_DRIVER) {
        FILE *stream = gdal_folder_create(&self->folder, NULL, err);
        void *band = gdal.GDALGetRasterBand(self->made, 1);
        return stream != NULL &&
               gdal_folder_finish(
                   stream,
                   ascii_grid_write(&file->bytes, band, self->plan.new_type != 0, stream, err),
                   err);
    }
    return gdal_check(self->folder.driver == &PNG_DRIVER
                          ? geotiff_to_png(self->made, path.text)
                          : geotiff_optimize(&self->plan, self->made, path.text),
                      UNWRITABLE, err);
}

static bool close_geotiff(raster_writer *self, cli_error *err)
{
    const raster_file *file = &self->map->file;
    const bool done = gdal_check((self->plan.new_type != 0 ||
                                  raster_copy_mask(file, self->made, self->map->source->spare)) &&
                                     (self->folder.driver != &GEOTIFF_DRIVER ||
                                      geotiff_add_overviews(file->opened, self->made)),
                                 UNWRITABLE, err) &&
                      (!self->is_staged || convert(self, err));
    gdal.GDALClose(self->made);
    self->made = NULL;
    return done && gdal_check(true, UNWRITABLE, err) && gdal_check_look_ups(err);
}

static bool append_pages(const raster_writer *self, cli_error *err)
{
    const raster_file *file = &self->map->file;
    bool done = true;
    for (size_t page = 2; done && self->plan.new_type == 0 && page <= raster_file_page_count(file);
         page++) {
        const geotiff_plan plan = {.source = raster_file_page(file, page, err),
                                   .threads = thread_count};
        done = plan.source != NULL &&
               gdal_check(geotiff_append_page(
                              &plan, gdal_folder_path(&self->folder, RESULT_FILES, NULL).text),
                          UNWRITABLE, err);
        if (plan.source != NULL) {
            gdal.GDALClose(plan.source);
        }
    }
    return done;
}

static bool complete_saved(const raster_writer *self, cli_error *err)
{
    const bool same_bands = self->plan.new_type == 0;
    raster_file saved = self->map->file;
    saved.folder = self->folder;
    saved.opened = gdal_folder_dataset(&self->folder, RESULT_FILES, GDAL_OF_RASTER, err);
    if (saved.opened == NULL) {
        return false;
    }
    raster_copy_remainder(self->map->file.opened, saved.opened, same_bands);
    const bool done =
        self->is_confidence ||
        raster_write_legend(
            self->map, same_bands ? NULL : result_classes(self->map, &self->options), &saved, err);
    gdal.GDALClose(saved.opened);
    return done && gdal_check(true, UNWRITABLE, err);
}

bool raster_writer_end(raster_writer *self, cli_error *err)
{
    return (self->first_row == self->map->file.grid.rows || FAIL(err, "the result lacks rows")) &&
           carry_sidecars(self, err) && close_geotiff(self, err) && append_pages(self, err) &&
           complete_saved(self, err) &&
           gdal_folder_deliver(&self->folder, &self->options,
                               self->descriptor < 0 ? self->stream : NULL, err);
}

bool raster_writer_finish(raster_writer *self, cli_error *err)
{
    return raster_writer_end(self, err) || FAIL_AT(err, "%s", self->map->file.name);
}

void raster_writer_free(raster_writer *self)
{
    if (self == NULL) {
        return;
    }
    if (self->made != NULL) {
        gdal.GDALClose(self->made);
        gdal_forget();
    }
    gdal_folder_close(&self->folder);
    free(self->cells);
    free(self->old_labels);
    free(self);
}
