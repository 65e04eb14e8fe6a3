#include "cli/formats/gdal/band.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "cli/util/number.h"

raster_band band_of(void *handle)
{
    const int type = gdal.GDALGetRasterDataType(handle);
    const int flags = gdal.GDALGetMaskFlags(handle);
    const char *pixel_type = gdal_structure(handle, "PIXELTYPE");
    int has_no_data = 0;
    const double no_data = gdal.GDALGetRasterNoDataValue(handle, &has_no_data);
    /* GDAL's mask may stand for the no-data value, or for a band that it takes for alpha. */
    const bool has_mask = flags != GMF_NODATA && (flags & (GMF_ALL_VALID | GMF_ALPHA)) == 0;
    return (raster_band){
        .handle = handle,
        .mask = has_mask ? gdal.GDALGetMaskBand(handle) : NULL,
        .type = type,
        .is_signed_byte = pixel_type != NULL && strcmp(pixel_type, "SIGNEDBYTE") == 0,
        .is_whole = type <= GDT_INT16 || type == GDT_INT32 || type == GDT_INT8,
        .no_data = !has_no_data                                      ? NAN
                   : type == GDT_FLOAT32 && fabs(no_data) <= FLT_MAX ? (float)no_data
                                                                     : no_data,
        .scale = gdal.GDALGetRasterScale(handle, NULL),
        .offset = gdal.GDALGetRasterOffset(handle, NULL)};
}

bool band_transfer(void *handle, int direction, raster_window piece, void *values, int type,
                   size_t stride)
{
    const size_t line_size = stride * (size_t)gdal.GDALGetDataTypeSizeBytes(type);
    const int columns = (int)piece.columns;
    const int rows = (int)piece.rows;
    return line_size <= INT32_MAX &&
           gdal.GDALRasterIO(handle, direction, (int)piece.column, (int)piece.row, columns, rows,
                             values, columns, rows, type, 0, (int)line_size) == 0;
}

/* What programs put in empty cells without declaring it: the far end of a wide type. */
static bool is_filler(double value)
{
    return value == INT32_MIN || value == UINT32_MAX || value == (double)INT64_MIN ||
           value == (double)UINT64_MAX || fabs(value) >= FLT_MAX;
}

bool band_read(const raster_band *band, raster_window piece, double *values, uint8_t *spare)
{
    const size_t count = piece.rows * piece.columns;
    if (!band_transfer(band->handle, GF_READ, piece, values, GDT_FLOAT64, piece.columns)) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        const double value =
            band->is_signed_byte && values[i] > INT8_MAX ? values[i] - 256 : values[i];
        values[i] =
            value == band->no_data || (fabs(value) > INT32_MAX && is_filler(value)) ? NAN : value;
    }
    void *const masks[] = {band->mask, band->alpha};
    for (size_t m = 0; m < 2; m++) {
        if (masks[m] != NULL &&
            !band_transfer(masks[m], GF_READ, piece, spare, GDT_BYTE, piece.columns)) {
            return false;
        }
        for (size_t i = 0; masks[m] != NULL && i < count; i++) {
            values[i] = spare[i] == 0 ? NAN : values[i];
        }
    }
    return true;
}

bool band_read_whole(const raster_band *band, raster_window piece, int32_t *values, size_t stride,
                     uint8_t *spare)
{
    const int32_t no_data = number_is_class(band->no_data) ? (int32_t)band->no_data : BRD_UNLABELED;
    const int32_t sign = band->is_signed_byte ? 128 : 0;
    if (!band_transfer(band->handle, GF_READ, piece, values, GDT_INT32, stride)) {
        return false;
    }
    for (size_t y = 0; (no_data != BRD_UNLABELED || sign != 0) && y < piece.rows; y++) {
        int32_t *line = values + y * stride;
        for (size_t x = 0; x < piece.columns; x++) {
            const int32_t value = (line[x] ^ sign) - sign;
            line[x] = value == no_data ? BRD_UNLABELED : value;
        }
    }
    void *const masks[] = {band->mask, band->alpha};
    for (size_t m = 0; m < 2; m++) {
        if (masks[m] != NULL &&
            !band_transfer(masks[m], GF_READ, piece, spare, GDT_BYTE, piece.columns)) {
            return false;
        }
        for (size_t y = 0; masks[m] != NULL && y < piece.rows; y++) {
            int32_t *restrict line = values + y * stride;
            for (size_t x = 0; x < piece.columns; x++) {
                line[x] = spare[y * piece.columns + x] == 0 ? BRD_UNLABELED : line[x];
            }
        }
    }
    return true;
}

void band_range(const raster_band *band, int32_t *least, int32_t *most)
{
    const int type = band->type;
    const char *stated = gdal_structure(band->handle, "NBITS");
    const long bits =
        stated != NULL ? strtol(stated, NULL, 10) : 8L * gdal.GDALGetDataTypeSizeBytes(type);
    const bool is_unsigned =
        !band->is_signed_byte && (type <= GDT_UINT16 || type == GDT_UINT32 || type == GDT_UINT64);
    const bool is_float = type == GDT_FLOAT32 || type > GDT_INT8;
    /* A float holds every whole number up to two to the power of its digits. */
    const double greatest =
        is_float ? (bits == 16 ? 0x1p11 : 0x1p24) : exp2((double)bits - !is_unsigned) - 1;
    *most = (int32_t)fmin(greatest, INT32_MAX);
    *least = is_unsigned ? 0 : (int32_t)fmax(-greatest - !is_float, -INT32_MAX);
}
