/* Longitude, latitude and height as metres on a flat map. */
#ifndef CLI_UTIL_LOCAL_MAP_H
#define CLI_UTIL_LOCAL_MAP_H

#include <stddef.h>

/* Writes east, north and the unchanged height of `n` points to `out`. The map is azimuthal and
 * equidistant about the points' centre: it stretches distances by up to 0.004% at 100 km from
 * there, 0.4% at 1,000 km and 4% at 3,000 km. */
void project_to_local_map(const double *degrees_and_heights, size_t n, double *out);

#endif
