/* Coordinate reference systems, and points from one to another. A system is given as well-known
 * text or as "EPSG:N". The easting or the longitude always comes first. */
#ifndef CLI_FORMATS_GDAL_CRS_H
#define CLI_FORMATS_GDAL_CRS_H

#include "cli/formats/gdal/api.h"

#define CRS_LONLAT "EPSG:4326"

typedef struct crs_transform crs_transform;

/* Loads GDAL. */
bool crs_transform_create(const char *from, const char *to, crs_transform **out, cli_error *err);

/* In place. A point that has no place in the other system becomes NaN. */
void crs_transform_apply(crs_transform *transform, size_t count, double *x, double *y);

void crs_transform_free(crs_transform *transform);

/* The length of its unit in metres; 0 if that is an angle, or if `crs` is NULL or unknown. */
double crs_metres_per_unit(const char *crs);

/* GDAL's object for a system, for crs_release(); NULL after a failure. Loads GDAL. */
void *crs_object(const char *crs, cli_error *err);

void crs_release(void *system);

/* The well-known text of such an object, for free(); NULL if it is NULL or undefined. */
char *crs_text(void *system);

#endif
