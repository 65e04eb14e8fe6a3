#include "cli/formats/gdal/geotiff.h"

#include <math.h>

#include "cli/util/wording.h"

#define CALLS(ENTRY)                                                                               \
    ENTRY(void *, GDALCreateCopy, (void *, const char *, void *, int, gdal_list, void *, void *))  \
    ENTRY(int, GDALGetOverviewCount, (void *))                                                     \
    ENTRY(void *, GDALGetOverview, (void *, int))                                                  \
    ENTRY(int, GDALGetRasterBandXSize, (void *))                                                   \
    ENTRY(int, GDALGetRasterBandYSize, (void *))                                                   \
    ENTRY(int, GDALBuildOverviews,                                                                 \
          (void *, const char *, int, const int *, int, const int *, void *, void *))
GDAL_CALLS(calls, CALLS)

enum { MAX_OPTIONS = 20, MAX_OVERVIEWS = 32, TILE_MULTIPLE = 16 };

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

const char *geotiff_compression(const geotiff_plan *plan)
{
    static const char *const LOSSLESS[] = {"NONE", "LZW",  "DEFLATE",      "PACKBITS",  "ZSTD",
                                           "LZMA", "LERC", "LERC_DEFLATE", "LERC_ZSTD", NULL};
    const char *given = gdal_structure(plan->source, "COMPRESSION");
    if (given == NULL) {
        return "NONE";
    }
    const bool is_kept = sv_is_any(sv_of(given), LOSSLESS) ||
                         (strncmp(given, "CCITT", 5) == 0 && plan->new_type == 0);
    return is_kept ? given : "DEFLATE";
}

static const char *photometric_of(void *source)
{
    bool is_rgb = gdal.GDALGetRasterCount(source) >= 3;
    for (int i = 0; is_rgb && i < 3; i++) {
        is_rgb = gdal.GDALGetRasterColorInterpretation(gdal.GDALGetRasterBand(source, i + 1)) ==
                 GCI_RED_BAND + i;
    }
    if (gdal_structure(source, "MINISWHITE") != NULL) {
        return "MINISWHITE";
    }
    return is_rgb ? "RGB" : gdal.GDALGetRasterCount(source) >= 3 ? "MINISBLACK" : NULL;
}

static void choose_options(const geotiff_plan *plan, creation_options *out)
{
    void *source = plan->source;
    void *band = gdal.GDALGetRasterBand(source, 1);
    const char *compression =
        plan->compression != NULL ? plan->compression : geotiff_compression(plan);
    const char *predictor = gdal_structure(source, "PREDICTOR");
    int width = 0;
    int height = 0;
    gdal.GDALGetBlockSize(band, &width, &height);
    add_option(out, "COMPRESS", compression);
    add_option(out, "BIGTIFF", "IF_SAFER");
    add_option(out, "NUM_THREADS",
               plan->threads > 0 ? in_digits((int32_t)plan->threads).text : "ALL_CPUS");
    if (plan->compression == NULL && predictor != NULL &&
        (plan->new_type == 0 || strcmp(predictor, "2") == 0)) {
        add_option(out, "PREDICTOR", predictor);
    }
    /* Floats of a few digits pack hardly better for more effort. */
    add_option(out, "ZLEVEL", plan->new_type == GDT_FLOAT32 ? "1" : NULL);
    /* GDAL does not tell tiles from strips; a strip is as wide as the image, and seldom square. */
    if ((width != gdal.GDALGetRasterXSize(source) || width == height) &&
        width % TILE_MULTIPLE == 0 && height % TILE_MULTIPLE == 0) {
        add_option(out, "TILED", "YES");
        add_option(out, "BLOCKXSIZE", in_digits(width).text);
    }
    add_option(out, "BLOCKYSIZE", in_digits(height).text);
    if (plan->new_type == 0) {
        add_option(out, "INTERLEAVE", gdal_structure(source, "INTERLEAVE"));
        add_option(out, "PHOTOMETRIC", photometric_of(source));
        add_option(out, "NBITS", gdal_structure(band, "NBITS"));
        add_option(out, "PIXELTYPE", gdal_structure(band, "PIXELTYPE"));
    }
}

void *geotiff_create(const geotiff_plan *plan, const char *path)
{
    void *source = plan->source;
    const bool is_new = plan->new_type != 0;
    creation_options options = {0};
    choose_options(plan, &options);
    return gdal.GDALCreate(
        gdal.GDALGetDriverByName("GTiff"), path, gdal.GDALGetRasterXSize(source),
        gdal.GDALGetRasterYSize(source), is_new ? 1 : gdal.GDALGetRasterCount(source),
        is_new ? plan->new_type : gdal.GDALGetRasterDataType(gdal.GDALGetRasterBand(source, 1)),
        options.list);
}

/* GDAL rounds an overview's size up, so a small one fits several factors: a power of two is the
 * likeliest. */
static int overview_factor(void *band, void *overview)
{
    const bool is_wide = calls.GDALGetRasterBandXSize(band) >= calls.GDALGetRasterBandYSize(band);
    int (*const size_of)(void *) =
        is_wide ? calls.GDALGetRasterBandXSize : calls.GDALGetRasterBandYSize;
    const double ratio = (double)size_of(band) / size_of(overview);
    const double power = exp2(ceil(log2(ratio)));
    return (int)(ceil(size_of(band) / power) == size_of(overview) && power < INT32_MAX
                     ? power
                     : round(ratio));
}

/* An average of classes would be no class. */
bool geotiff_add_overviews(void *source, void *made)
{
    void *band = gdal.GDALGetRasterBand(source, 1);
    int factors[MAX_OVERVIEWS];
    int count = 0;
    for (int i = 0; i < calls.GDALGetOverviewCount(band) && count < MAX_OVERVIEWS; i++) {
        void *overview = calls.GDALGetOverview(band, i);
        factors[count] = overview != NULL ? overview_factor(band, overview) : 0;
        count += factors[count] > 1;
    }
    return count == 0 ||
           calls.GDALBuildOverviews(made, "NEAREST", count, factors, 0, NULL, NULL, NULL) == 0;
}

/* Such a file says so straight after its header. Newer GDALs call any tiled file a COG. */
bool geotiff_is_cloud_optimized(const raster_file *file)
{
    static const char MARK[] = "LAYOUT=IFDS_BEFORE_DATA";
    enum { WITHIN = 128 };
    const input *head = &file->bytes;
    return memmem(head->bytes, head->size < WITHIN ? head->size : WITHIN, MARK, strlen(MARK)) !=
           NULL;
}

static bool copy(const char *driver, void *from, const char *path, gdal_list options)
{
    void *made = calls.GDALCreateCopy(gdal.GDALGetDriverByName(driver), path, from, false, options,
                                      NULL, NULL);
    if (made != NULL) {
        gdal.GDALClose(made);
    }
    return made != NULL;
}

/* GDAL's COG driver ends with this call too, but takes neither strips nor oblong tiles. */
bool geotiff_optimize(const geotiff_plan *plan, void *made, const char *path)
{
    creation_options options = {0};
    choose_options(plan, &options);
    add_option(&options, "COPY_SRC_OVERVIEWS", "YES");
    gdal_list scheme = gdal.GDALGetMetadata(plan->source, "TILING_SCHEME");
    add_option(&options, "@TILING_SCHEME_NAME", gdal.CSLFetchNameValue(scheme, "NAME"));
    add_option(&options, "@TILING_SCHEME_ZOOM_LEVEL", gdal.CSLFetchNameValue(scheme, "ZOOM_LEVEL"));
    add_option(&options, "@TILING_SCHEME_ALIGNED_LEVELS",
               gdal.CSLFetchNameValue(scheme, "ALIGNED_LEVELS"));
    return copy("GTiff", made, path, options.list);
}

bool geotiff_append_page(const geotiff_plan *plan, const char *path)
{
    creation_options options = {0};
    choose_options(plan, &options);
    add_option(&options, "APPEND_SUBDATASET", "YES");
    return copy("GTiff", plan->source, path, options.list);
}

bool geotiff_to_png(void *made, const char *path)
{
    return copy("PNG", made, path, (const char *const[]){"WRITE_METADATA_AS_TEXT=YES", NULL});
}
