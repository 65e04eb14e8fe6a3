/* Longitude, latitude and height as metres on a flat map. */
#ifndef CLI_UTIL_LOCAL_MAP_H
#define CLI_UTIL_LOCAL_MAP_H

#include <stddef.h>
#include <stdint.h>

/* The sum of some points' unit vectors. It is in integers, so that the sums for parts of a cloud
 * add up to exactly that for the whole. */
typedef struct map_centre {
    int64_t sums[3];
} map_centre;

map_centre map_centre_of(const double *degrees_and_heights, size_t n);

/* Writes east, north and the unchanged height of `n` points to `out`, which may be the input. The
 * map is azimuthal and equidistant about `centre`: it stretches distances by up to 0.004% at 100 km
 * from there, 0.4% at 1,000 km and 4% at 3,000 km. */
void project_to_local_map(map_centre centre, const double *degrees_and_heights, size_t n,
                          double *out);

#endif
