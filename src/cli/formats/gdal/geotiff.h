/* Makes GeoTIFF files that are laid out and compressed as their sources were. Failures are left for
 * gdal_check(). */
#ifndef CLI_FORMATS_GDAL_GEOTIFF_H
#define CLI_FORMATS_GDAL_GEOTIFF_H

#include "cli/formats/gdal/raster_file.h"

typedef struct geotiff_plan {
    void *source;
    int new_type;            /* of the one band that replaces the source's; 0 to keep those */
    const char *compression; /* or NULL for geotiff_compression() */
    size_t threads;          /* 0 for one on each core */
} geotiff_plan;

/* The source's, unless that could alter a value, or does not suit a new band. */
const char *geotiff_compression(const geotiff_plan *plan);

/* For GDALClose(), or NULL. */
void *geotiff_create(const geotiff_plan *plan, const char *path);

/* Gives the finished cells of `made` the overviews that the source has. */
bool geotiff_add_overviews(void *source, void *made);

/* Whether its directories come before its cells, so that it can only be made by a copy. */
bool geotiff_is_cloud_optimized(const raster_file *file);

/* That copy, of `made` with its overviews. */
bool geotiff_optimize(const geotiff_plan *plan, void *made, const char *path);

/* Adds the source, as it is, to a finished file. */
bool geotiff_append_page(const geotiff_plan *plan, const char *path);

/* Copies `made` to a PNG file. */
bool geotiff_to_png(void *made, const char *path);

#endif
