/* Checks and numbers the points that the ranks hand in.
 *
 * The core would check all this too, but only after the points have been sorted into regions, and
 * it would name a point by a place that means nothing to the caller. */
#include "mpi/points.h"

#include "base/arguments.h"

static brd_status check_arguments(const brdi_mpi_points *points)
{
    BRDI_TRY(brdi_check_shape(points->n, points->dim));
    if (points->coords == NULL && points->n > 0) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "the array of coordinates is NULL");
    }
    return brdi_check_radius(points->radius);
}

static brd_status check_coordinates(const brdi_mpi_points *points)
{
    const double *value = points->coords;
    for (size_t point = 0; point < points->n; point++) {
        const uint64_t id = points->ids != NULL ? points->ids[point] : points->first_serial + point;
        for (size_t axis = 0; axis < points->dim; axis++, value++) {
            BRDI_TRY(points->lonlat ? brdi_check_angle(*value, axis, id)
                                    : brdi_check_coordinate(*value, axis, id));
        }
    }
    return BRD_OK;
}

brd_status brdi_mpi_points_check(const brdi_mpi_communicator *comm, brdi_mpi_points *points)
{
    BRDI_TRY(brdi_mpi_agree(comm, check_arguments(points)));
    BRDI_TRY(brdi_mpi_check_same(comm, "the space", "%s", points->lonlat ? "the sphere" : "flat"));
    BRDI_TRY(brdi_mpi_check_same(comm, "dim", "%zu", points->dim));
    BRDI_TRY(brdi_mpi_check_same(comm, "the neighbourhood", "%s",
                                 points->has_radius ? "a radius" : "the nearest"));
    BRDI_TRY(brdi_mpi_check_same(comm, "radius", "%.17g", fabs(points->radius)));

    uint64_t through_own = points->n;
    MPI_Scan(MPI_IN_PLACE, &through_own, 1, MPI_UINT64_T, MPI_SUM, comm->handle);
    points->first_serial = through_own - points->n;
    points->total = brdi_mpi_largest(comm, through_own);

    /* Serial numbers on some ranks would collide with the ids of others. */
    const bool any_ids = brdi_mpi_largest(comm, points->n > 0 && points->ids != NULL) != 0;
    if (any_ids && points->n > 0 && points->ids == NULL) {
        return brdi_mpi_agree(
            comm, BRDI_FAIL(BRD_ERR_ARGUMENT, "ids is NULL, but other ranks give theirs"));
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
