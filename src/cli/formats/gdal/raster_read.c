/* A raster's cells as labelled points. */
#include <math.h>
#include <stdlib.h>

#include "cli/formats/gdal/raster_rows.h"
#include "cli/util/number.h"
#include "cli/util/wording.h"

/* Probabilities that were rounded to whole percentages still add up to within this factor, and the
 * bands of an image come nowhere near it. */
static const double MOST_SPREAD_OF_SUMS = 1.15;
enum { SAMPLED_LINES = 64 };

static const char BAND_PREFIX[] = "band_";

typedef struct band_reader {
    band_line line; /* empty unless the band is used */
    double scale;
    double offset;
} band_reader;

typedef struct reader {
    builder *points;
    dataset_source *source;
    raster *grid;
    void *opened;
    band_reader *bands;
    double transform[6]; /* x and y of the corner, each with its steps along and across lines */
} reader;

static void *band_at(const reader *self, size_t index)
{
    return gdal.GDALGetRasterBand(self->opened, (int)index + 1);
}

static bool is_alpha(const reader *self, size_t index)
{
    return index > 0 &&
           gdal.GDALGetRasterColorInterpretation(band_at(self, index)) == GCI_ALPHA_BAND;
}

static bool list_columns(const reader *self, cli_error *err)
{
    column_list *columns = &self->source->columns;
    for (size_t i = 0; i < self->grid->band_count; i++) {
        const string_view description = sv_trim(sv_of(gdal.GDALGetDescription(band_at(self, i))));
        const phrase unnamed =
            is_alpha(self, i) ? phrase_format("alpha") : phrase_format("%s%zu", BAND_PREFIX, i + 1);
        if (!columns_add(columns,
                         sv_copy(sv_is_empty(description) ? sv_of(unnamed.text) : description),
                         err)) {
            return false;
        }
    }
    return columns_add(columns, strdup("x"), err) && columns_add(columns, strdup("y"), err);
}

/* A band's scale and offset are for measurements, and not for the numbers of classes. */
static bool use_band(const reader *self, size_t column, bool is_measured, cli_error *err)
{
    if (column >= self->grid->band_count || self->bands[column].line.band != NULL) {
        return true;
    }
    band_reader *band = &self->bands[column];
    band->scale = is_measured ? gdal.GDALGetRasterScale(band_at(self, column), NULL) : 1;
    band->offset = is_measured ? gdal.GDALGetRasterOffset(band_at(self, column), NULL) : 0;
    return band_line_create(self->opened, column, &band->line, err);
}

static bool read_line(const reader *self, int y, cli_error *err)
{
    bool done = true;
    for (size_t i = 0; done && i < self->grid->band_count; i++) {
        done = self->bands[i].line.band == NULL || band_line_read_masked(&self->bands[i].line, y);
    }
    return gdal_check(done, UNREADABLE, err);
}

static double value_at(const reader *self, size_t column, int x, int y)
{
    if (column < self->grid->band_count) {
        const band_reader *band = &self->bands[column];
        return band->line.values[x] * band->scale + band->offset;
    }
    const double *steps = self->transform + 3 * (column - self->grid->band_count);
    return steps[0] + (x + 0.5) * steps[1] + (y + 0.5) * steps[2];
}

/* Whether the bands add up to about one total in the cells of a few lines. */
static bool have_one_sum(const reader *self, const size_t *bands, size_t count, bool *found,
                         cli_error *err)
{
    double least = INFINITY;
    double most = 0;
    for (size_t i = 0; i < count; i++) {
        if (!use_band(self, bands[i], true, err)) {
            return false;
        }
    }
    for (int64_t y = 0; y < self->grid->height; y += 1 + self->grid->height / SAMPLED_LINES) {
        if (!read_line(self, (int)y, err)) {
            return false;
        }
        for (int x = 0; x < self->grid->width; x++) {
            double sum = 0;
            for (size_t i = 0; i < count; i++) {
                const double value = value_at(self, bands[i], x, (int)y);
                sum += isnan(value) ? 0 : value;
            }
            least = sum != 0 ? fmin(least, sum) : least;
            most = fmax(most, sum);
        }
    }
    *found = most > 0 && most <= MOST_SPREAD_OF_SUMS * least;
    return true;
}

/* Where no option or name says which bands hold the labels, those without a role do: one as
 * classes, or several as probabilities. */
static bool assume_roles(const reader *self, label_need need, cli_error *err)
{
    column_roles *roles = &self->source->roles;
    size_t spare[BRD_MAX_CLASSES + 1];
    size_t count = 0;
    for (size_t i = 0; i < self->grid->band_count && count <= BRD_MAX_CLASSES; i++) {
        if (!column_has_role(roles, i) && !is_alpha(self, i)) {
            spare[count++] = i;
        }
    }
    bool are_probabilities = false;
    if (count == 1) {
        roles->label = spare[0];
        return true;
    }
    if (count > 1 && count <= BRD_MAX_CLASSES &&
        !have_one_sum(self, spare, count, &are_probabilities, err)) {
        return false;
    }
    if (are_probabilities) {
        memcpy(roles->attributes + ATTRIBUTE_PROBABILITIES, spare, count * sizeof *spare);
        roles->probability_count = count;
        roles->attribute_count = ATTRIBUTE_PROBABILITIES + count;
    } else if (need != LABELS_OPTIONAL) {
        error_set(err, false,
                  "name the band of classes with --label, or those of probabilities with "
                  "--probabilities PREFIX; the bands are ");
        error_append_list(err, (const char *const *)self->source->columns.names,
                          self->grid->band_count);
        return false;
    }
    return true;
}

/* The whole number that a band's description ends with, as in "class 3" and "p_-1". */
static bool described_class(const reader *self, size_t band, double *value)
{
    const string_view text = sv_trim(sv_of(gdal.GDALGetDescription(band_at(self, band))));
    const char *start = text.end;
    while (start > text.start && is_digit(start[-1])) {
        start--;
    }
    start -=
        start > text.start && start[-1] == '-' && (start - 1 == text.start || start[-2] == '_');
    return number_parse((string_view){start, text.end}, '.', value) && number_is_class(*value);
}

/* A raster's classes are numbers, so each band of probabilities is renamed for one. */
static bool number_probabilities(const reader *self, const char *prefix, cli_error *err)
{
    const column_roles *roles = &self->source->roles;
    const size_t *bands = roles->attributes + ATTRIBUTE_PROBABILITIES;
    char **names = self->source->columns.names;
    double classes[BRD_MAX_CLASSES];
    bool described = true;
    for (size_t i = 0; described && i < roles->probability_count; i++) {
        described = described_class(self, bands[i], &classes[i]);
    }
    if (!described) {
        builder_warn(
            self->points,
            "the bands from '%.60s' to '%.60s' are taken as the probabilities of classes 1 "
            "to %zu; for other numbers, end each band's description with its class",
            names[bands[0]], names[bands[roles->probability_count - 1]], roles->probability_count);
    }
    for (size_t i = 0; i < roles->probability_count; i++) {
        char *name = NULL;
        if (asprintf(&name, "%s%.0f", prefix, described ? classes[i] : (double)i + 1) < 0) {
            return FAIL_MEMORY(err);
        }
        free(names[bands[i]]);
        names[bands[i]] = name;
    }
    return true;
}

static bool choose_columns(const reader *self, cli_error *err)
{
    const column_roles *roles = &self->source->roles;
    const size_t band_count = self->grid->band_count;
    const phrase centre = phrase_format("%zu,%zu", band_count + 1, band_count + 2);
    read_options options = *self->points->options;
    const label_need need = options.need;
    options.coords = options.coords != NULL ? options.coords : centre.text;
    options.need = need == LABELS_UNUSED ? need : LABELS_OPTIONAL;
    if (!columns_choose(&self->source->columns, &options, &self->source->roles, err) ||
        (roles->label == NO_COLUMN && roles->probability_count == 0 && need != LABELS_UNUSED &&
         !assume_roles(self, need, err))) {
        return false;
    }
    if (roles->label != NO_COLUMN && roles->label >= band_count) {
        return FAIL(err, "the labels must come from a band, and the last is band %zu", band_count);
    }
    options.probabilities = options.probabilities != NULL ? options.probabilities : BAND_PREFIX;
    return number_probabilities(self, options.probabilities, err) &&
           builder_adopt_roles(self->points, &options, err);
}

static bool use_bands(const reader *self, cli_error *err)
{
    const column_roles *roles = &self->source->roles;
    bool done = use_band(self, roles->label, self->source->thresholded, err);
    for (size_t axis = 0; done && axis < roles->dim; axis++) {
        done = use_band(self, roles->coords[axis], true, err);
    }
    for (size_t i = 0; done && i < roles->attribute_count; i++) {
        done = use_band(self, roles->attributes[i], i >= ATTRIBUTE_PROBABILITIES, err);
    }
    /* Without labels, the first band still shows where the map is. */
    return done && (roles->label != NO_COLUMN || roles->probability_count > 0 ||
                    use_band(self, 0, true, err));
}

/* No data is often 0, so it counts as a probability of 0 unless every band has it. */
static bool read_cell(const reader *self, int x, int y, numeric_row *values, cli_error *err)
{
    const column_roles *roles = &self->source->roles;
    bool has_probability = false;
    for (size_t axis = 0; axis < roles->dim; axis++) {
        values->coords[axis] = value_at(self, roles->coords[axis], x, y);
    }
    for (size_t i = 0; i < roles->attribute_count; i++) {
        const size_t column = roles->attributes[i];
        const double value = column != NO_COLUMN ? value_at(self, column, x, y) : NAN;
        const bool is_probability = i >= ATTRIBUTE_PROBABILITIES;
        values->attributes[i] = is_probability && isnan(value) ? 0 : value;
        has_probability |= is_probability && !isnan(value);
    }
    if (roles->label != NO_COLUMN) {
        values->label = value_at(self, roles->label, x, y);
        values->withheld = isnan(values->label);
    } else {
        values->withheld =
            roles->probability_count > 0 ? !has_probability : isnan(value_at(self, 0, x, y));
    }
    return builder_add_numeric(self->points, values, err);
}

static bool read_cells(const reader *self, cli_error *err)
{
    numeric_row values = {0};
    /* The first line comes before the memory, so that a damaged header is named as such. */
    bool done =
        read_line(self, 0, err) &&
        builder_reserve(self->points, (size_t)self->grid->width * (size_t)self->grid->height, err);
    for (int y = 0; done && y < self->grid->height; y++) {
        done = read_line(self, y, err);
        for (int x = 0; done && x < self->grid->width; x++) {
            done = read_cell(self, x, y, &values, err);
        }
    }
    return done;
}

static bool read_opened(reader *self, cli_error *err)
{
    raster *grid = self->grid;
    const column_roles *roles = &self->source->roles;
    grid->width = gdal.GDALGetRasterXSize(self->opened);
    grid->height = gdal.GDALGetRasterYSize(self->opened);
    if (gdal.GDALGetGeoTransform(self->opened, self->transform) != 0) {
        memcpy(self->transform, (double[]){0, 1, 0, 0, 0, -1}, sizeof self->transform);
    }
    if (!check_row_count((uint64_t)grid->width * (uint64_t)grid->height, err) ||
        !list_columns(self, err) || !choose_columns(self, err) || !use_bands(self, err)) {
        return false;
    }
    grid->no_data = roles->label != NO_COLUMN ? self->bands[roles->label].line.no_data : NAN;
    const stated_units units = gdal_units(gdal.GDALGetSpatialRef(self->opened));
    if (roles->dim >= 2 && roles->coords[0] >= grid->band_count &&
        roles->coords[1] >= grid->band_count) {
        self->points->data->units = units;
    }
    return read_cells(self, err);
}

bool raster_read_points(builder *points, const gdal_driver *driver, cli_error *err)
{
    dataset_source *source = points->data->source;
    reader self = {.points = points, .source = source, .grid = source->state};
    points->data->is_raster = true;
    if (!gdal_folder_open(&self.grid->folder, driver, points->data, err) ||
        (self.opened = gdal_folder_dataset(&self.grid->folder, INPUT_FILES, GDAL_OF_RASTER, err)) ==
            NULL) {
        return false;
    }
    const size_t band_count = (size_t)gdal.GDALGetRasterCount(self.opened);
    self.grid->band_count = band_count;
    self.bands = band_count > 0 ? calloc(band_count, sizeof *self.bands) : NULL;
    const bool done = self.bands != NULL
                          ? read_opened(&self, err)
                          : FAIL(err, band_count > 0 ? "out of memory" : "there is no band");
    for (size_t i = 0; self.bands != NULL && i < band_count; i++) {
        band_line_free(&self.bands[i].line);
    }
    free(self.bands);
    gdal.GDALClose(self.opened);
    gdal_folder_pass_warning(points);
    return done;
}

void raster_clear(void *state)
{
    gdal_folder_close(&((raster *)state)->folder);
}
