/* GeoTIFF: a result is laid out and compressed as its input was. */
#include <math.h>

#include "cli/formats/gdal/raster_rows.h"
#include "cli/util/wording.h"

enum { MAX_OPTIONS = 10, MAX_OVERVIEWS = 32, TILE_MULTIPLE = 16 };

static const gdal_driver GEOTIFF_DRIVER = {.name = "GTiff",
                                           .extension = ".tif",
                                           .sidecars = {{".vat.dbf", true, SIDECAR_OPTIONAL},
                                                        {".aux.xml", true, SIDECAR_OPTIONAL},
                                                        {".msk", true, SIDECAR_MERGED},
                                                        {".tfw", false, SIDECAR_MERGED},
                                                        {".tifw", false, SIDECAR_MERGED},
                                                        {".wld", false, SIDECAR_MERGED},
                                                        {".ovr", true, SIDECAR_DERIVED}}};

/* ArcGIS keeps the names of the classes there. */
static const sidecar *const ATTRIBUTE_TABLE = &GEOTIFF_DRIVER.sidecars[0];

typedef struct creation_options {
    phrase texts[MAX_OPTIONS];
    const char *list[MAX_OPTIONS + 1];
    size_t count;
} creation_options;

/* Does nothing if `value` is NULL. */
static void add_option(creation_options *options, const char *name, const char *value)
{
    if (value != NULL) {
        options->texts[options->count] = phrase_format("%s=%s", name, value);
        options->list[options->count] = options->texts[options->count].text;
        options->count++;
    }
}

static bool has_structure(void *object, const char *name, const char *value)
{
    return gdal_structure(object, name) != NULL && strcmp(gdal_structure(object, name), value) == 0;
}

static const char *compression_for(const results *rows, void *original)
{
    static const char *const LOSSLESS[] = {"NONE", "LZW",  "DEFLATE",      "PACKBITS",  "ZSTD",
                                           "LZMA", "LERC", "LERC_DEFLATE", "LERC_ZSTD", NULL};
    const char *given = gdal_structure(original, "COMPRESSION");
    if (given == NULL || sv_is_any(sv_of(given), LOSSLESS) ||
        (strncmp(given, "CCITT", 5) == 0 && raster_is_rewritten(rows->data, rows->options))) {
        return given != NULL ? given : "NONE";
    }
    results_warn(rows, phrase_format("%s compression could alter the classes, so the result has "
                                     "DEFLATE",
                                     given)
                           .text);
    return "DEFLATE";
}

static void choose_options(const results *rows, void *original, bool is_cog, creation_options *out)
{
    const bool rewrites = raster_is_rewritten(rows->data, rows->options);
    void *band = gdal.GDALGetRasterBand(original, 1);
    int width = 0;
    int height = 0;
    gdal.GDALGetBlockSize(band, &width, &height);
    add_option(out, "COMPRESS", compression_for(rows, original));
    add_option(out, "BIGTIFF", "IF_SAFER");
    if (has_structure(original, "PREDICTOR", "2")) {
        add_option(out, "PREDICTOR", is_cog ? "STANDARD" : "2");
    } else if (rewrites && has_structure(original, "PREDICTOR", "3")) {
        add_option(out, "PREDICTOR", is_cog ? "FLOATING_POINT" : "3");
    }
    if (is_cog) {
        add_option(out, "BLOCKSIZE", in_digits(width).text);
        add_option(out, "RESAMPLING", "NEAREST");
        add_option(out, "OVERVIEWS", gdal.GDALGetOverviewCount(band) > 0 ? "AUTO" : "NONE");
        return;
    }
    /* GDAL does not tell tiles from strips; a strip is as wide as the image, and seldom square. */
    if ((width != gdal.GDALGetRasterXSize(original) || width == height) &&
        width % TILE_MULTIPLE == 0 && height % TILE_MULTIPLE == 0) {
        add_option(out, "TILED", "YES");
        add_option(out, "BLOCKXSIZE", in_digits(width).text);
    }
    add_option(out, "BLOCKYSIZE", in_digits(height).text);
    if (rewrites) {
        add_option(out, "INTERLEAVE", gdal_structure(original, "INTERLEAVE"));
        add_option(out, "NBITS", gdal_structure(band, "NBITS"));
        add_option(out, "PIXELTYPE", gdal_structure(band, "PIXELTYPE"));
    }
}

/* An average of classes would be no class. */
static bool build_overviews(void *original, void *saved)
{
    void *band = gdal.GDALGetRasterBand(original, 1);
    int factors[MAX_OVERVIEWS];
    int count = 0;
    for (int i = 0; i < gdal.GDALGetOverviewCount(band) && count < MAX_OVERVIEWS; i++) {
        void *overview = gdal.GDALGetOverview(band, i);
        if (overview != NULL) {
            factors[count++] = (int)lround((double)gdal.GDALGetRasterBandXSize(band) /
                                           gdal.GDALGetRasterBandXSize(overview));
        }
    }
    return count == 0 ||
           gdal.GDALBuildOverviews(saved, "NEAREST", count, factors, 0, NULL, NULL, NULL) == 0;
}

/* Such a file says so straight after its header. Newer GDALs call any tiled file a COG. */
static bool is_cloud_optimized(const input *file)
{
    static const char MARK[] = "LAYOUT=IFDS_BEFORE_DATA";
    enum { WITHIN = 128 };
    return memmem(file->bytes, file->size < WITHIN ? file->size : WITHIN, MARK, strlen(MARK)) !=
           NULL;
}

static bool save_geotiff(const results *rows, void *original, void *image, cli_error *err)
{
    const gdal_folder *folder = &((const raster *)rows->data->source->state)->folder;
    const bool is_cog = is_cloud_optimized(&rows->data->source->file);
    creation_options options = {0};
    choose_options(rows, original, is_cog, &options);
    void *saved = gdal.GDALCreateCopy(gdal.GDALGetDriverByName(is_cog ? "COG" : "GTiff"),
                                      gdal_folder_path(folder, RESULT_FILES, NULL).text, image,
                                      false, options.list, NULL, NULL);
    const bool done = saved != NULL && (is_cog || build_overviews(original, saved));
    if (saved != NULL) {
        gdal.GDALClose(saved);
    }
    return gdal_check(done, UNWRITABLE, err) && gdal_check_look_ups(err);
}

static bool geotiff_write(results *rows, FILE *stream, cli_error *err)
{
    const gdal_folder *folder = &((const raster *)rows->data->source->state)->folder;
    void *original =
        gdal_load(err) ? gdal_folder_dataset(folder, INPUT_FILES, GDAL_OF_RASTER, err) : NULL;
    if (original == NULL) {
        return false;
    }
    void *image = raster_result_image(rows, original, err);
    const bool saved = image != NULL && save_geotiff(rows, original, image, err);
    if (image != NULL) {
        gdal.GDALClose(image);
    }
    gdal.GDALClose(original);
    return saved &&
           (!raster_is_rewritten(rows->data, rows->options) ||
            gdal_folder_copy(folder, ATTRIBUTE_TABLE, err)) &&
           raster_check_and_write(rows, stream, err);
}

static bool geotiff_read(builder *points, cli_error *err)
{
    return input_map_rest(&points->data->source->file, err) &&
           raster_read_points(points, &GEOTIFF_DRIVER, err);
}

/* Either byte order, and then 42, or 43 for BigTIFF. */
static bool geotiff_recognizes(const input *file)
{
    static const char MARKS[][4] = {
        {'I', 'I', 42, 0}, {'M', 'M', 0, 42}, {'I', 'I', 43, 0}, {'M', 'M', 0, 43}};
    for (size_t i = 0; file->size >= sizeof *MARKS && i < sizeof MARKS / sizeof *MARKS; i++) {
        if (memcmp(file->bytes, MARKS[i], sizeof *MARKS) == 0) {
            return true;
        }
    }
    return false;
}

const file_format GEOTIFF_FORMAT = {.name = "GeoTIFF",
                                    .extensions = (const char *const[]){"tif", "tiff", NULL},
                                    .row_word = "cell",
                                    .rows_word = "cells",
                                    .recognizes = geotiff_recognizes,
                                    .state_size = sizeof(raster),
                                    .read = geotiff_read,
                                    .check_write = raster_check_write,
                                    .write = geotiff_write,
                                    .clear_state = raster_clear};
