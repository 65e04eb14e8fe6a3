/* Opens a raster of classes and the files beside it, and settles what their bands hold. */
#include <math.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "cli/formats/gdal/raster_source.h"
#include "cli/util/array.h"
#include "cli/util/number.h"
#include "cli/util/wording.h"

#define CALLS(ENTRY)                                                                               \
    ENTRY(int, GDALDataTypeIsComplex, (int))                                                       \
    ENTRY(void, GDALDestroyRasterAttributeTable, (void *))
GDAL_CALLS(calls, CALLS)

static void warn(raster *map, const char *sentence)
{
    char **kept = &map->warnings[map->warning_count];
    if (map->warning_count < MAX_WARNINGS &&
        asprintf(kept, "%s: %s", map->file.name, sentence) >= 0) {
        map->warning_count++;
    }
}

bool is_raster_file(const char *path)
{
    struct stat facts;
    input head = {0};
    cli_error ignored;
    const bool is_raster = strcmp(path, "-") != 0 && stat(path, &facts) == 0 &&
                           S_ISREG(facts.st_mode) && input_open(path, &head, &ignored) &&
                           raster_driver(&head) != NULL;
    input_free(&head);
    return is_raster;
}

static bool prepare_bands(raster *map, cli_error *err)
{
    raster_source *source = map->source;
    const gdal_driver *driver = map->file.folder.driver;
    const raster_window largest = raster_largest_piece(&map->file);
    const size_t size = largest.rows * largest.columns;
    if (driver == &JPEG_DRIVER) {
        return FAIL(
            err, "JPEG has blurred the classes of this image; save the map as a PNG or a GeoTIFF");
    }
    map->kind = driver == &GEOTIFF_DRIVER ? FILE_GEOTIFF
                : driver == &PNG_DRIVER   ? FILE_PNG
                                          : FILE_ASCII_GRID;
    if (!array_resize(&source->bands, map->file.band_count, sizeof *source->bands) ||
        !array_resize(&source->values, size, sizeof *source->values) ||
        !array_resize(&source->best, size, sizeof *source->best) ||
        !array_resize(&source->spare, size, sizeof *source->spare) ||
        !array_resize(&source->absent, size, sizeof *source->absent)) {
        return FAIL_MEMORY(err);
    }
    if (gdal_warning() != NULL) {
        warn(map, phrase_format("GDAL warns: %s", gdal_warning()).text);
    }
    for (size_t i = 0; i < map->file.band_count; i++) {
        source->bands[i] = band_of(raster_file_band(&map->file, i));
    }
    return !calls.GDALDataTypeIsComplex(source->bands[0].type) ||
           FAIL(err, "its bands hold complex numbers");
}

/* --unlabeled may give a class by its name in the legend. */
static bool prepare_parser(raster *map, const read_options *given, cli_error *err)
{
    raster_source *source = map->source;
    read_options options = *given;
    size_t size = 0;
    FILE *text = open_memstream(&source->unlabeled, &size);
    string_view items = given->unlabeled != NULL ? sv_of(given->unlabeled) : (string_view){0};
    for (string_view item; text != NULL && sv_take_item(&items, ',', &item);) {
        int32_t value = 0;
        cli_error ignored;
        const bool is_class = class_find(&map->classes, phrase_of(item).text, &value, &ignored);
        (void)fprintf(text, "%s,", is_class ? in_digits(value).text : phrase_of(item).text);
    }
    if (text == NULL || fclose(text) != 0) {
        return FAIL_MEMORY(err);
    }
    options.unlabeled = source->unlabeled;
    return label_parser_init(&source->parser, &options, err);
}

/* The labels of a sample's cells, for free(). Their classes are listed. */
static bool read_sampled_labels(raster *map, const band_sample *sample, int32_t **labels,
                                cli_error *err)
{
    bool done = array_resize(labels, sample->count, sizeof **labels) || FAIL_MEMORY(err);
    for (size_t i = 0; done && i < sample->count; i++) {
        int32_t *label = *labels + i;
        done = raster_read_cells(map, sample->cells[i], &(raster_cells){.labels = label}, false,
                                 err) &&
               (*label == BRD_UNLABELED || class_is_listed(&map->classes, *label) ||
                class_add(&map->classes, *label, in_digits(*label).text, err));
    }
    return done;
}

static void warn_of_plan(raster *map, const probability_sample *bands, const probability_plan *plan)
{
    if (plan->is_assumed && bands->names[0][0] == '\0') {
        warn(map, phrase_format(
                      "the bands are taken as the probabilities of classes 1 to %zu; for other "
                      "numbers, end each band's description with its class",
                      plan->count)
                      .text);
    } else if (plan->form == OF_THE_FOREGROUND && bands->labels == NULL && bands->prefix == NULL) {
        warn(map, "the band is taken as the probability of class 1, against class 0; for a "
                  "measurement, use "
                  "--value and --threshold");
    }
}

/* Matches the probabilities of `holder`, which is the map or lies beside it, to the map's classes.
 */
static bool plan_probabilities(raster *map, raster *holder, const char *prefix,
                               const band_sample *sample, cli_error *err)
{
    raster_source *source = holder->source;
    const size_t count = source->roles.probability_count;
    const label_origin origin = map->source->origin;
    const bool has_labels =
        origin != NO_LABELS && (origin != LABELS_BY_PROBABILITY || holder != map);
    const char *names[BRD_MAX_CLASSES];
    float *values = NULL;
    int32_t *labels = NULL;
    if (!array_resize(&values, sample->count, count * sizeof *values)) {
        return FAIL_MEMORY(err);
    }
    for (size_t column = 0; column < count; column++) {
        const size_t band = source->roles.attributes[ATTRIBUTE_PROBABILITIES + column];
        names[column] = band_name(holder, band);
        for (size_t i = 0; i < sample->count; i++) {
            const double value = sample->values[band * sample->stride + i];
            values[i * count + column] =
                (float)fmax(value * source->bands[band].scale + source->bands[band].offset, 0);
        }
    }
    probability_sample bands = {sample->count, count, values, NULL, names, prefix, true};
    bool done =
        !has_labels || (read_sampled_labels(map, sample, &labels, err) &&
                        (!probabilities_need_classes(&bands) || raster_list_classes(map, err)));
    bands.labels = labels;
    done = done && probabilities_plan(&bands, &map->classes, &source->plan, err);
    if (done) {
        map->probability_count = source->plan.count;
        memcpy(map->probability_classes, source->plan.classes, sizeof source->plan.classes);
        warn_of_plan(map, &bands, &source->plan);
    }
    free(values);
    free(labels);
    return done;
}

static bool name_colors(raster *map, cli_error *err)
{
    bool done = raster_list_classes(map, err);
    for (size_t i = 0; done && i < map->classes.count; i++) {
        const uint32_t color = (uint32_t)map->classes.values[i];
        done = class_legend_set(&map->classes.legend, (int32_t)color,
                                phrase_format("#%06x", color).text, color, err);
    }
    return done;
}

/* `owner` is the map that it lies beside, or itself. */
static bool settle_bands(raster *map, raster *owner, const read_options *options, raster_use use,
                         cli_error *err)
{
    const raster_source *source = map->source;
    band_sample sample = {0};
    int32_t *labels = NULL;
    const bool done =
        prepare_bands(map, err) && band_sample_take(map, &sample, err) &&
        raster_choose_roles(map, options, use, &sample, err) && raster_read_legend(map, err) &&
        prepare_parser(map, options, err) &&
        (source->origin != LABELS_BY_COLOR || name_colors(map, err)) &&
        (source->roles.probability_count == 0 ||
         plan_probabilities(use == FOR_PROBABILITIES ? owner : map, map, options->probabilities,
                            &sample, err)) &&
        (source->roles.label == NO_COLUMN || read_sampled_labels(map, &sample, &labels, err));
    free(labels);
    band_sample_free(&sample);
    return done;
}

static bool create(raster **out, cli_error *err)
{
    *out = calloc(1, sizeof **out);
    return (*out != NULL && ((*out)->source = calloc(1, sizeof *(*out)->source)) != NULL) ||
           FAIL_MEMORY(err);
}

static bool open_beside(raster *map, const char *path, const read_options *given, raster_use use,
                        cli_error *err)
{
    const read_options options = {.unlabeled = given->unlabeled};
    raster **other = &map->source->beside[use];
    if (path == NULL) {
        return true;
    }
    if (!create(other, err) || !raster_file_open(path, &(*other)->file, err) ||
        !raster_file_check_grid(&map->file, &(*other)->file, err)) {
        return false;
    }
    if (!settle_bands(*other, map, &options, use, err)) {
        return FAIL_AT(err, "%s", path);
    }
    const bool has_colors = (*other)->source->origin == LABELS_BY_COLOR;
    return use > FOR_ANSWERS || has_colors == (map->source->origin == LABELS_BY_COLOR) ||
           FAIL(err, "the classes of %.300s are %s, and the map's are not", path,
                has_colors ? "colours" : "numbers");
}

static bool open_map(raster *map, const read_options *options, cli_error *err)
{
    const raster_source *source = map->source;
    const size_t *attributes = source->roles.attributes;
    if (!settle_bands(map, map, options, FOR_MAP, err) ||
        !open_beside(map, options->probabilities_file, options, FOR_PROBABILITIES, err) ||
        !open_beside(map, options->truth_file, options, FOR_TRUTH, err) ||
        !open_beside(map, options->answers_file, options, FOR_ANSWERS, err) ||
        !open_beside(map, options->mask_file, options, FOR_MASK, err)) {
        return false;
    }
    if (source->beside[FOR_PROBABILITIES] != NULL && source->roles.probability_count > 0) {
        return FAIL(err,
                    "it holds probabilities itself, so --probabilities cannot name another file");
    }
    map->label_name =
        source->roles.label != NO_COLUMN ? source->columns.names[source->roles.label] : NULL;
    map->has_truth = attributes[ATTRIBUTE_TRUTH] != NO_COLUMN || source->beside[FOR_TRUTH] != NULL;
    map->has_answers =
        attributes[ATTRIBUTE_ANSWER] != NO_COLUMN || source->beside[FOR_ANSWERS] != NULL;
    map->has_checked = attributes[ATTRIBUTE_CHECKED] != NO_COLUMN;
    if (map->file.is_bent) {
        warn(map, "its control points fit no even grid, so coordinates and areas are approximate; "
                  "gdalwarp makes them exact");
    }
    if (raster_file_page_count(&map->file) > 1) {
        warn(map,
             phrase_format("the map is the first of %zu pages; the others are left as they are",
                           raster_file_page_count(&map->file))
                 .text);
    }
    return true;
}

bool raster_adopt(const char *name, input *head, const read_options *options, raster **out,
                  cli_error *err)
{
    if (create(out, err) && raster_file_adopt(name, head, &(*out)->file, err) &&
        open_map(*out, options, err)) {
        return true;
    }
    raster_close(*out);
    *out = NULL;
    return false;
}

bool raster_open(const char *path, const read_options *options, raster **out, cli_error *err)
{
    input head = {0};
    *out = NULL;
    if (!read_options_check(options, err)) {
        return false;
    }
    const bool done =
        (options->layer == NULL || FAIL(err, "--layer is for a GeoPackage, and this is not one")) &&
        input_open_unpacking(path, &head, err) &&
        raster_adopt(input_name(path), &head, options, out, err);
    input_free(&head);
    return done || FAIL_AT(err, "%s", input_name(path));
}

static void free_raster(raster *map)
{
    if (map == NULL) {
        return;
    }
    raster_source *source = map->source;
    if (source != NULL) {
        if (source->class_table != NULL) {
            calls.GDALDestroyRasterAttributeTable(source->class_table);
        }
        columns_clear(&source->columns);
        label_parser_free(&source->parser);
        free(source->unlabeled);
        free(source->bands);
        free(source->values);
        free(source->best);
        free(source->spare);
        free(source->absent);
    }
    for (size_t i = 0; i < map->warning_count; i++) {
        free(map->warnings[i]);
    }
    class_list_clear(&map->classes);
    raster_file_close(&map->file);
    free(source);
    free(map);
}

void raster_close(raster *map)
{
    for (raster_use use = 0; map != NULL && map->source != NULL && use < FOR_MAP; use++) {
        free_raster(map->source->beside[use]);
    }
    free_raster(map);
}
