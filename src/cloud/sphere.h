/* Longitudes and latitudes as points in space, and arcs as chords. */
#ifndef BRDI_SPHERE_H
#define BRDI_SPHERE_H

#include "brdenoise/cloud.h"

/* Checks `n` pairs of degrees as brd_cloud_create_lonlat() does. */
brd_status brdi_check_lonlat(const double *lonlat, size_t n);

/* The same for rows of `dim` values that start with such a pair. */
brd_status brdi_check_degrees(const double *coords, size_t n, size_t dim);

/* Metres from the Earth's centre. Names of one place (a pole, or 180 and -180) give one point. */
void brdi_sphere_point(const double lonlat[2], double xyz[3]);

/* The way back, up to rounding. */
void brdi_sphere_lonlat(const double xyz[3], double lonlat[2]);

/* The chord of an arc, both in metres. From half way round it is longer than any chord. */
double brdi_sphere_chord(double arc);

#endif
