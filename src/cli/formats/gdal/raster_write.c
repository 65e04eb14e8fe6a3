/* New labels as a raster in memory, and a check of the file that is made of them. */
#include <inttypes.h>
#include <math.h>

#include "cli/formats/gdal/raster_rows.h"

bool raster_is_rewritten(const dataset *data, const write_options *options)
{
    return !options->predicted && !data->source->thresholded &&
           data->source->roles.label != NO_COLUMN;
}

bool raster_check_write(const dataset *data, const write_options *options, cli_error *err)
{
    const double no_data = ((const raster *)data->source->state)->no_data;
    const class_list *classes = results_classes(data, options);
    if (options->confidence) {
        return FAIL(err, "a raster of classes has no place for a confidence; add --labels-only");
    }
    /* A band of true classes may have one that no result takes. */
    for (size_t i = 0; raster_is_rewritten(data, options) && i < classes->count; i++) {
        if (classes->values[i] == no_data && !class_is_listed(&data->classes, classes->values[i])) {
            return FAIL(err, "class %s is this raster's no-data value", classes->names[i]);
        }
    }
    return results_check_numeric(data, options, data->source->format->name, err);
}

static void *copy_image(void *original, size_t band)
{
    static const char *const STALE[] = {"STATISTICS_MINIMUM", "STATISTICS_MAXIMUM",
                                        "STATISTICS_MEAN", "STATISTICS_STDDEV"};
    void *image =
        gdal.GDALCreateCopy(gdal.GDALGetDriverByName("MEM"), "", original, false, NULL, NULL, NULL);
    if (image == NULL) {
        return NULL;
    }
    void *labels = gdal.GDALGetRasterBand(image, (int)band + 1);
    void *old_labels = gdal.GDALGetRasterBand(original, (int)band + 1);
    void *table = gdal.GDALGetDefaultRAT(old_labels);
    if (gdal_structure(old_labels, "PIXELTYPE") != NULL) {
        (void)gdal.GDALSetMetadataItem(labels, "PIXELTYPE", gdal_structure(old_labels, "PIXELTYPE"),
                                       "IMAGE_STRUCTURE");
    }
    if (table != NULL) {
        (void)gdal.GDALSetDefaultRAT(labels, table);
    }
    for (size_t i = 0; i < sizeof STALE / sizeof *STALE; i++) {
        (void)gdal.GDALSetMetadataItem(labels, STALE[i], NULL, NULL);
    }
    return image;
}

static void copy_georeferencing(void *original, void *image)
{
    double transform[6];
    if (gdal.GDALGetGeoTransform(original, transform) == 0) {
        (void)gdal.GDALSetGeoTransform(image, transform);
    }
    if (gdal.GDALGetSpatialRef(original) != NULL) {
        (void)gdal.GDALSetSpatialRef(image, gdal.GDALGetSpatialRef(original));
    }
    if (gdal.GDALGetGCPCount(original) > 0) {
        (void)gdal.GDALSetGCPs2(image, gdal.GDALGetGCPCount(original), gdal.GDALGetGCPs(original),
                                gdal.GDALGetGCPSpatialRef(original));
    }
    (void)gdal.GDALSetMetadataItem(image, "AREA_OR_POINT",
                                   gdal.GDALGetMetadataItem(original, "AREA_OR_POINT", NULL), NULL);
}

static void *new_image(const results *rows, void *original)
{
    const raster *grid = rows->data->source->state;
    const class_list *classes = results_classes(rows->data, rows->options);
    const bool fits_a_byte =
        classes->count == 0 ||
        (classes->values[0] >= 0 && classes->values[classes->count - 1] < UINT8_MAX);
    void *image = gdal.GDALCreate(gdal.GDALGetDriverByName("MEM"), "", grid->width, grid->height, 1,
                                  fits_a_byte ? GDT_BYTE : GDT_INT32, NULL);
    if (image != NULL) {
        copy_georeferencing(original, image);
        (void)gdal.GDALSetRasterNoDataValue(gdal.GDALGetRasterBand(image, 1),
                                            fits_a_byte ? UINT8_MAX : INT32_MIN);
    }
    return image;
}

static bool has_label(row_result result)
{
    return result.is_point && result.label != BRD_UNLABELED;
}

static bool put_labels(results rows, void *image, size_t band, cli_error *err)
{
    const raster *grid = rows.data->source->state;
    const bool keeps = raster_is_rewritten(rows.data, rows.options);
    band_line line;
    bool done = band_line_create(image, band, &line, err);
    for (int y = 0; done && y < grid->height; y++) {
        done = band_line_read(&line, y);
        for (int x = 0; done && x < grid->width; x++) {
            const row_result result = results_next(&rows);
            line.values[x] = has_label(result) ? result.label
                             : keeps           ? line.values[x]
                                               : line.no_data;
        }
        done = gdal_check(done && band_line_write(&line, y), UNWRITABLE, err);
    }
    band_line_free(&line);
    return done;
}

/* GDAL clamps a value to the band's type and number of bits without failing. */
static bool check_labels(results rows, size_t band, cli_error *err)
{
    const raster *grid = rows.data->source->state;
    void *saved = gdal_folder_dataset(&grid->folder, RESULT_FILES, GDAL_OF_RASTER, err);
    if (saved == NULL) {
        return false;
    }
    band_line line;
    bool done = band_line_create(saved, band, &line, err);
    for (int y = 0; done && y < grid->height; y++) {
        done = gdal_check(band_line_read_masked(&line, y), UNWRITABLE, err);
        for (int x = 0; done && x < grid->width; x++) {
            const row_result result = results_next(&rows);
            done = !has_label(result) || line.values[x] == result.label ||
                   FAIL(err,
                        "class %" PRId32 " does not fit in this raster's band; --labels-only "
                        "prints the classes",
                        result.label);
        }
    }
    band_line_free(&line);
    gdal.GDALClose(saved);
    return done;
}

static size_t result_band(const results *rows)
{
    return raster_is_rewritten(rows->data, rows->options) ? rows->data->source->roles.label : 0;
}

void *raster_result_image(const results *rows, void *original, cli_error *err)
{
    void *image = raster_is_rewritten(rows->data, rows->options)
                      ? copy_image(original, result_band(rows))
                      : new_image(rows, original);
    if (gdal_check(image != NULL, UNWRITABLE, err) &&
        put_labels(*rows, image, result_band(rows), err)) {
        return image;
    }
    if (image != NULL) {
        gdal.GDALClose(image);
    }
    return NULL;
}

bool raster_check_and_write(const results *rows, FILE *stream, cli_error *err)
{
    const raster *grid = rows->data->source->state;
    return check_labels(*rows, result_band(rows), err) &&
           gdal_folder_write(&grid->folder, rows, stream, err);
}
