/* One line of a raster's band, as numbers. */
#include <math.h>
#include <stdlib.h>

#include "cli/formats/gdal/raster_rows.h"
#include "cli/util/array.h"

bool band_line_create(void *opened, size_t index, band_line *line, cli_error *err)
{
    void *band = gdal.GDALGetRasterBand(opened, (int)index + 1);
    const char *pixel_type = gdal_structure(band, "PIXELTYPE");
    int has_no_data = 0;
    const double no_data = gdal.GDALGetRasterNoDataValue(band, &has_no_data);
    *line =
        (band_line){.band = band,
                    .width = gdal.GDALGetRasterXSize(opened),
                    .no_data = has_no_data ? no_data : NAN,
                    .is_signed_byte = pixel_type != NULL && strcmp(pixel_type, "SIGNEDBYTE") == 0};
    if (gdal.GDALDataTypeIsComplex(gdal.GDALGetRasterDataType(band))) {
        return FAIL(err, "band %zu holds complex numbers", index + 1);
    }
    return (array_resize(&line->values, (size_t)line->width, sizeof *line->values) &&
            array_resize(&line->mask, (size_t)line->width, sizeof *line->mask)) ||
           FAIL_MEMORY(err);
}

static bool transfer(void *band, int direction, int y, int width, void *values, int type)
{
    return gdal.GDALRasterIO(band, direction, 0, y, width, 1, values, width, 1, type, 0, 0) == 0;
}

bool band_line_read(band_line *line, int y)
{
    if (!transfer(line->band, GF_READ, y, line->width, line->values, GDT_FLOAT64)) {
        return false;
    }
    for (int x = 0; line->is_signed_byte && x < line->width; x++) {
        line->values[x] -= line->values[x] > INT8_MAX ? 256 : 0;
    }
    return true;
}

/* GDAL's mask stands for the no-data value, an alpha band or a mask of the file's own. */
bool band_line_read_masked(band_line *line, int y)
{
    const bool has_mask = gdal.GDALGetMaskFlags(line->band) != GMF_ALL_VALID;
    if (!band_line_read(line, y) ||
        (has_mask && !transfer(gdal.GDALGetMaskBand(line->band), GF_READ, y, line->width,
                               line->mask, GDT_BYTE))) {
        return false;
    }
    for (int x = 0; x < line->width; x++) {
        if ((has_mask && line->mask[x] == 0) || line->values[x] == line->no_data) {
            line->values[x] = NAN;
        }
    }
    return true;
}

bool band_line_write(band_line *line, int y)
{
    for (int x = 0; line->is_signed_byte && x < line->width; x++) {
        line->values[x] += line->values[x] < 0 ? 256 : 0;
    }
    return transfer(line->band, GF_WRITE, y, line->width, line->values, GDT_FLOAT64);
}

void band_line_free(band_line *line)
{
    free(line->values);
    free(line->mask);
}
