/* Longitude, latitude and height as metres on a flat map. */
#include "base/memory.h"
#include "base/status.h"
#include "cloud/check.h"
#include "cloud/sphere.h"

#include <math.h>

static const double RADIANS_PER_DEGREE = M_PI / 180;

/* Of a point's unit vector. It places the point to 0.4 m, and leaves room to sum 2^39 of them. */
static const double UNIT_LENGTH = 0x1p24;

brd_status brd_local_map_add(int64_t center[3], const double *coords, size_t n)
{
    BRDI_REQUIRE(center);
    BRDI_TRY(brdi_check_degrees(coords, n, 3));
    for (size_t at = 0; at < 3 * n; at += 3) {
        const double longitude = coords[at] * RADIANS_PER_DEGREE;
        const double latitude = coords[at + 1] * RADIANS_PER_DEGREE;
        center[0] += llround(UNIT_LENGTH * cos(latitude) * cos(longitude));
        center[1] += llround(UNIT_LENGTH * cos(latitude) * sin(longitude));
        center[2] += llround(UNIT_LENGTH * sin(latitude));
    }
    return BRD_OK;
}

brd_status brd_local_map_project(const int64_t center[3], const double *coords, size_t n,
                                 double *out)
{
    BRDI_REQUIRE(center);
    BRDI_REQUIRE_ARRAY(out, n);
    BRDI_TRY(brdi_check_degrees(coords, n, 3));
    const double sum[3] = {(double)center[0], (double)center[1], (double)center[2]};
    const double centre_longitude = atan2(sum[1], sum[0]);
    const double centre_latitude = atan2(sum[2], hypot(sum[0], sum[1]));
    const double centre_sin = sin(centre_latitude);
    const double centre_cos = cos(centre_latitude);
    for (size_t at = 0; at < 3 * n; at += 3) {
        const double longitude = coords[at] * RADIANS_PER_DEGREE - centre_longitude;
        const double latitude = coords[at + 1] * RADIANS_PER_DEGREE;
        /* The point's unit vector, along the centre's east, north and up */
        const double east = cos(latitude) * sin(longitude);
        const double north =
            centre_cos * sin(latitude) - centre_sin * cos(latitude) * cos(longitude);
        const double up = centre_sin * sin(latitude) + centre_cos * cos(latitude) * cos(longitude);
        const double across = hypot(east, north);
        const double scale = across > 0 ? BRD_EARTH_RADIUS * atan2(across, up) / across : 0;
        out[at] = scale * east;
        out[at + 1] = scale * north;
        out[at + 2] = coords[at + 2];
    }
    return BRD_OK;
}

brd_status brd_cloud_create_lonlat_height(const brd_context *context, const double *coords,
                                          size_t n, brd_cloud **out)
{
    BRDI_REQUIRE(out);
    *out = NULL;
    BRDI_TRY(brdi_check_shape(n, 3));
    int64_t centre[3] = {0};
    BRDI_TRY(brd_local_map_add(centre, coords, n));
    brd_status status = BRD_OK;
    double *metres = brdi_alloc(brdi_context_choose(context, NULL), n, 3 * sizeof *metres, &status);
    if (metres != NULL) {
        (void)brd_local_map_project(centre, coords, n, metres);
        status = brd_cloud_create(context, metres, n, 3, out);
    }
    brdi_free(metres);
    return status;
}
