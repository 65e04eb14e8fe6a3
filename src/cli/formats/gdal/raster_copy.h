/* Gives a result all that GDAL reports of its source, but for the cells and the tables of classes.
 * Failures are left for gdal_check(). */
#ifndef CLI_FORMATS_GDAL_RASTER_COPY_H
#define CLI_FORMATS_GDAL_RASTER_COPY_H

#include "cli/formats/gdal/band.h"

/* For a new GeoTIFF, before any cell is written. Without `same_bands`, it gets only the
 * georeferencing. */
void raster_copy_properties(void *from, void *to, bool same_bands);

/* For the finished file, opened to be read: what it could not hold goes to its .aux.xml file. */
void raster_copy_remainder(void *from, void *to, bool same_bands);

/* Drops what describes the band's old cells. */
void raster_forget_statistics(void *band);

/* `spare` has a byte for each cell of a piece. */
bool raster_copy_mask(const raster_file *from, void *to, uint8_t *spare);

#endif
