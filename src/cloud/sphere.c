#include "cloud/sphere.h"

#include "base/arguments.h"
#include "base/elementary.h"

#include <math.h>

brd_status brdi_check_degrees(const double *coords, size_t n, size_t dim)
{
    BRDI_REQUIRE_ARRAY(coords, n);
    for (size_t point = 0; point < n; point++) {
        BRDI_TRY(brdi_check_angle(coords[dim * point], 0, point));
        BRDI_TRY(brdi_check_angle(coords[dim * point + 1], 1, point));
    }
    return BRD_OK;
}

brd_status brdi_check_lonlat(const double *lonlat, size_t n)
{
    BRDI_REQUIRE_ARRAY(lonlat, n);
    return brdi_check_degrees(lonlat, n, 2);
}

/* Reduces in degrees, where it is exact, so that right angles give exactly 0 and 1. */
static void sine_and_cosine(double degrees, double *sine, double *cosine)
{
    const double quarters = floor(degrees / 90 + 0.5);
    const double radians = (degrees - 90 * quarters) * (M_PI / 180);
    const double along = brdi_cos(radians);
    const double across = brdi_sin(radians);
    const double turning[4] = {across, along, -across, -along};
    const size_t quarter = (size_t)(quarters + 4) % 4;
    *sine = turning[quarter];
    *cosine = turning[(quarter + 1) % 4];
}

void brdi_sphere_point(const double lonlat[2], double xyz[3])
{
    double sine[2];
    double cosine[2];
    for (size_t axis = 0; axis < 2; axis++) {
        sine_and_cosine(lonlat[axis], &sine[axis], &cosine[axis]);
    }
    xyz[0] = BRD_EARTH_RADIUS * cosine[1] * cosine[0];
    xyz[1] = BRD_EARTH_RADIUS * cosine[1] * sine[0];
    xyz[2] = BRD_EARTH_RADIUS * sine[1];
}

void brdi_sphere_lonlat(const double xyz[3], double lonlat[2])
{
    lonlat[0] = atan2(xyz[1], xyz[0]) / M_PI * 180;
    lonlat[1] = atan2(xyz[2], hypot(xyz[0], xyz[1])) / M_PI * 180;
}

double brdi_sphere_chord(double arc)
{
    const double diameter = 2 * BRD_EARTH_RADIUS;
    if (arc >= M_PI * BRD_EARTH_RADIUS) {
        return diameter * (1 + 0x1p-40); /* takes in antipodes however they were rounded */
    }
    const double half_angle = arc / diameter;
    return diameter * (half_angle <= M_PI_4 ? brdi_sin(half_angle) : brdi_cos(M_PI_2 - half_angle));
}
