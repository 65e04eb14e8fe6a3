#include "cli/formats/gdal/image.h"

#include <math.h>
#include <strings.h>

#include "cli/util/library_calls.h"
#include "cli/util/number.h"

#define CALLS(ENTRY)                                                                               \
    ENTRY(int, GDALGetRasterColorInterpretation, (void *))                                         \
    ENTRY(int, GDALGetRasterDataType, (void *))                                                    \
    ENTRY(int, GDALGetOverviewCount, (void *))                                                     \
    ENTRY(void *, GDALGetRasterColorTable, (void *))                                               \
    ENTRY(const short *, GDALGetColorEntry, (void *, int))                                         \
    ENTRY(int, GDALGetMaskFlags, (void *))                                                         \
    ENTRY(void *, GDALGetMaskBand, (void *))
GDAL_CALLS(picture_calls, CALLS)

/* Green and blue follow red. */
enum { RED_BAND = 3, FLOAT32_VALUES = 6 };

const char *image_band_name(const raster_file *image, size_t band)
{
    return gdal.GDALGetDescription(raster_file_band(image, band));
}

static bool is_tagged_as(const raster_file *image, size_t band, size_t channel)
{
    return picture_calls.GDALGetRasterColorInterpretation(raster_file_band(image, band)) ==
           RED_BAND + (int)channel;
}

/* Sentinel-2 and Landsat 8 number their visible bands alike. */
static bool is_named_as(const raster_file *image, size_t band, size_t channel)
{
    static const char *const NAMES[RGB_CHANNELS][4] = {{"red", "B4", "B04", "SR_B4"},
                                                       {"green", "B3", "B03", "SR_B3"},
                                                       {"blue", "B2", "B02", "SR_B2"}};
    bool matches = false;
    for (size_t i = 0; i < sizeof *NAMES / sizeof **NAMES; i++) {
        matches |= strcasecmp(image_band_name(image, band), NAMES[channel][i]) == 0;
    }
    return matches;
}

static bool find_bands(const raster_file *image, bool (*is)(const raster_file *, size_t, size_t),
                       size_t bands[RGB_CHANNELS])
{
    for (size_t channel = 0; channel < RGB_CHANNELS; channel++) {
        for (bands[channel] = 0; !is(image, bands[channel], channel);) {
            if (++bands[channel] == image->band_count) {
                return false;
            }
        }
    }
    return true;
}

void image_natural_bands(const raster_file *image, size_t bands[RGB_CHANNELS])
{
    if (find_bands(image, is_named_as, bands) || find_bands(image, is_tagged_as, bands)) {
        return;
    }
    /* A sensor's own bands go by wavelength, from blue. */
    const size_t count = image->band_count;
    for (size_t channel = 0; channel < RGB_CHANNELS; channel++) {
        bands[channel] = count < RGB_CHANNELS ? 0 : count == RGB_CHANNELS ? channel : 2 - channel;
    }
}

bool image_is_photograph(const raster_file *image)
{
    size_t bands[RGB_CHANNELS];
    return image->band_count <= RGB_CHANNELS + 1 && find_bands(image, is_tagged_as, bands) &&
           picture_calls.GDALGetRasterDataType(raster_file_band(image, 0)) == GDT_BYTE;
}

bool image_has_overviews(const raster_file *image)
{
    return picture_calls.GDALGetOverviewCount(raster_file_band(image, 0)) > 0;
}

bool image_table_color(const raster_file *image, float value, uint32_t *color)
{
    void *table = picture_calls.GDALGetRasterColorTable(raster_file_band(image, 0));
    const short *entry = table != NULL && number_is_class(value)
                             ? picture_calls.GDALGetColorEntry(table, (int)value)
                             : NULL;
    *color = 0;
    for (size_t channel = 0; entry != NULL && channel < RGB_CHANNELS; channel++) {
        *color = *color << 8 | (uint8_t)entry[channel];
    }
    return entry != NULL;
}

static bool read_as(void *band, raster_window window, size_t rows, size_t columns, int type,
                    void *values)
{
    return gdal.GDALRasterIO(band, GF_READ, (int)window.column, (int)window.row,
                             (int)window.columns, (int)window.rows, values, (int)columns, (int)rows,
                             type, 0, 0) == 0;
}

bool image_read(const raster_file *image, size_t band, raster_window window, size_t rows,
                size_t columns, float *values, cli_error *err)
{
    void *source = raster_file_band(image, band);
    const bool is_masked = picture_calls.GDALGetMaskFlags(source) != GMF_ALL_VALID;
    uint8_t *mask = allocate(is_masked ? rows * columns : 0, sizeof *mask, err);
    const bool done =
        mask != NULL && gdal_load(err) &&
        (gdal_check(read_as(source, window, rows, columns, FLOAT32_VALUES, values) &&
                        (!is_masked || read_as(picture_calls.GDALGetMaskBand(source), window, rows,
                                               columns, GDT_BYTE, mask)),
                    "its pixels cannot be read", err) ||
         FAIL_AT(err, "%s", image->name));
    for (size_t i = 0; done && is_masked && i < rows * columns; i++) {
        values[i] = mask[i] == 0 ? NAN : values[i];
    }
    free(mask);
    return done;
}
