/* One band of a raster, read a piece at a time, with the rules for which cells have no data. */
#ifndef CLI_FORMATS_GDAL_BAND_H
#define CLI_FORMATS_GDAL_BAND_H

#include "cli/formats/gdal/raster_file.h"

typedef struct raster_band {
    void *handle;
    void *mask;  /* GDAL's band of the file's own mask, or NULL */
    void *alpha; /* the same of an alpha band, which the band's owner sets */
    int type;
    bool is_signed_byte; /* before 3.7, GDAL gives such values as unsigned */
    bool is_whole;       /* its type holds only whole numbers of up to 32 bits, with a sign */
    double no_data;      /* NaN if there is none */
    double scale;        /* these two are for measurements, and not for the numbers of classes */
    double offset;
} raster_band;

raster_band band_of(void *handle);

/* GDALRasterIO() for a piece whose rows lie `stride` values apart. */
bool band_transfer(void *handle, int direction, raster_window piece, void *values, int type,
                   size_t stride);

/* The values as they are stored, with NaN for no data. `spare` has a byte for each. */
bool band_read(const raster_band *band, raster_window piece, double *values, uint8_t *spare);

/* The same for a band that `is_whole`, with BRD_UNLABELED for no data. */
bool band_read_whole(const raster_band *band, raster_window piece, int32_t *values, size_t stride,
                     uint8_t *spare);

/* The least and the greatest class that the band holds exactly. */
void band_range(const raster_band *band, int32_t *least, int32_t *most);

#endif
