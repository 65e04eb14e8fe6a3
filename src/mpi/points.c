/* Checks and numbers the points that the ranks hand in.
 *
 * The core would check all this too, but only after the points have been sorted into regions, and
 * it would name a point by a place that means nothing to the caller. */
#include "mpi/points.h"

#include <inttypes.h>
#include <math.h>

static brd_status check_arguments(const brdi_mpi_points *points)
{
    if (points->dim == 0 || points->dim > BRD_MAX_DIM) {
        return BRDI_MPI_FAIL(points->dim == 0 ? BRD_ERR_ARGUMENT : BRD_ERR_LIMIT,
                             "dim is %zu, but must be from 1 to the limit of %d", points->dim,
                             BRD_MAX_DIM);
    }
    if (points->n > BRD_MAX_POINTS) {
        return BRDI_MPI_FAIL(BRD_ERR_LIMIT, "%zu points from one rank pass the limit of %d",
                             points->n, BRD_MAX_POINTS);
    }
    if (points->coords == NULL && points->n > 0) {
        return BRDI_MPI_FAIL(BRD_ERR_ARGUMENT, "the array of coordinates is NULL");
    }
    if (!isfinite(points->radius) || points->radius < 0) {
        return BRDI_MPI_FAIL(BRD_ERR_ARGUMENT, "radius is %g, but must be finite and at least 0",
                             points->radius);
    }
    return BRD_OK;
}

static brd_status refuse_coordinate(const brdi_mpi_points *points, size_t index, double limit)
{
    const size_t point = index / points->dim;
    const size_t axis = index % points->dim;
    const uint64_t id = points->ids != NULL ? points->ids[point] : points->first_serial + point;
    const double value = points->coords[index];
    if (!isfinite(value)) {
        return BRDI_MPI_FAIL(BRD_ERR_ARGUMENT, "coordinate %zu of point %" PRIu64 " is %s", axis,
                             id, isnan(value) ? "NaN" : "infinite");
    }
    if (points->lonlat) {
        return BRDI_MPI_FAIL(BRD_ERR_ARGUMENT,
                             "the %s of point %" PRIu64 " is %.10g, outside -%g to %g degrees",
                             axis == 0 ? "longitude" : "latitude", id, value, limit, limit);
    }
    return BRDI_MPI_FAIL(BRD_ERR_LIMIT,
                         "coordinate %zu of point %" PRIu64 " is %g, past the limit of %g", axis,
                         id, value, limit);
}

static brd_status check_coordinates(const brdi_mpi_points *points)
{
    const double limits[2] = {points->lonlat ? 360 : BRD_MAX_COORDINATE,
                              points->lonlat ? 90 : BRD_MAX_COORDINATE};
    const size_t count = points->n * points->dim;
    size_t index = 0;
    while (index + 1 < count && fabs(points->coords[index]) <= limits[0] &&
           fabs(points->coords[index + 1]) <= limits[1]) {
        index += 2;
    }
    for (; index < count; index++) {
        if (!(fabs(points->coords[index]) <= limits[index % 2])) {
            return refuse_coordinate(points, index, limits[index % 2]);
        }
    }
    return BRD_OK;
}

brd_status brdi_mpi_points_check(const brdi_mpi_communicator *comm, brdi_mpi_points *points)
{
    BRDI_MPI_TRY(brdi_mpi_agree(comm, check_arguments(points)));
    BRDI_MPI_TRY(
        brdi_mpi_check_same(comm, "the space", "%s", points->lonlat ? "the sphere" : "flat"));
    BRDI_MPI_TRY(brdi_mpi_check_same(comm, "dim", "%zu", points->dim));
    BRDI_MPI_TRY(brdi_mpi_check_same(comm, "the neighbourhood", "%s",
                                     points->has_radius ? "a radius" : "the nearest"));
    BRDI_MPI_TRY(brdi_mpi_check_same(comm, "radius", "%.17g", fabs(points->radius)));

    uint64_t through_own = points->n;
    MPI_Scan(MPI_IN_PLACE, &through_own, 1, MPI_UINT64_T, MPI_SUM, comm->handle);
    points->first_serial = through_own - points->n;
    points->total = brdi_mpi_largest(comm, through_own);

    /* Serial numbers on some ranks would collide with the ids of others. */
    const bool any_ids = brdi_mpi_largest(comm, points->n > 0 && points->ids != NULL) != 0;
    if (any_ids && points->n > 0 && points->ids == NULL) {
        return brdi_mpi_agree(
            comm, BRDI_MPI_FAIL(BRD_ERR_ARGUMENT, "ids is NULL, but other ranks give theirs"));
    }
    return brdi_mpi_agree(comm, check_coordinates(points));
}

double brdi_mpi_points_reach(const brdi_mpi_points *points)
{
    /* A rounded square can admit a difference a few ulps above the radius, and the square of one
     * below 1e-150 may underflow. On the sphere a chord is shorter than its arc. */
    return points->radius * (1 + 0x1p-40) + (points->lonlat ? BRDI_MPI_SPHERE_MARGIN : 1e-150);
}

brd_status brdi_mpi_make_cloud(const brd_context *context, const double *coords, size_t n,
                               size_t dim, bool lonlat, brd_cloud **out)
{
    return lonlat ? brd_cloud_create_lonlat(context, coords, n, out)
                  : brd_cloud_create(context, coords, n, dim, out);
}

void brdi_mpi_sphere_position(const double *lonlat, double *position)
{
    const double longitude = lonlat[0] * (M_PI / 180);
    const double latitude = lonlat[1] * (M_PI / 180);
    const double from_axis = BRD_EARTH_RADIUS * cos(latitude);
    position[0] = from_axis * cos(longitude);
    position[1] = from_axis * sin(longitude);
    position[2] = BRD_EARTH_RADIUS * sin(latitude);
}
