#include "cli/util/local_map.h"

#include <math.h>

#include "brdenoise.h"

static const double radians_per_degree = M_PI / 180;

/* Places a point to 0.4 m, and leaves room for the sum of 2^39 of them. */
static const double unit_length = 0x1p24;

map_centre map_centre_of(const double *degrees_and_heights, size_t n)
{
    map_centre centre = {{0}};
    for (size_t i = 0; i < 3 * n; i += 3) {
        const double longitude = degrees_and_heights[i] * radians_per_degree;
        const double latitude = degrees_and_heights[i + 1] * radians_per_degree;
        centre.sums[0] += llround(unit_length * cos(latitude) * cos(longitude));
        centre.sums[1] += llround(unit_length * cos(latitude) * sin(longitude));
        centre.sums[2] += llround(unit_length * sin(latitude));
    }
    return centre;
}

void project_to_local_map(map_centre centre, const double *degrees_and_heights, size_t n,
                          double *out)
{
    const double sum[3] = {(double)centre.sums[0], (double)centre.sums[1], (double)centre.sums[2]};
    const double centre_longitude = atan2(sum[1], sum[0]);
    const double centre_latitude = atan2(sum[2], hypot(sum[0], sum[1]));
    const double centre_sin = sin(centre_latitude);
    const double centre_cos = cos(centre_latitude);
    for (size_t i = 0; i < 3 * n; i += 3) {
        const double longitude = degrees_and_heights[i] * radians_per_degree - centre_longitude;
        const double latitude = degrees_and_heights[i + 1] * radians_per_degree;
        /* The point's unit vector, along the centre's east, north and up */
        const double east = cos(latitude) * sin(longitude);
        const double north =
            centre_cos * sin(latitude) - centre_sin * cos(latitude) * cos(longitude);
        const double up = centre_sin * sin(latitude) + centre_cos * cos(latitude) * cos(longitude);
        const double across = hypot(east, north);
        const double scale = across > 0 ? BRD_EARTH_RADIUS * atan2(across, up) / across : 0;
        out[i] = scale * east;
        out[i + 1] = scale * north;
        out[i + 2] = degrees_and_heights[i + 2];
    }
}
