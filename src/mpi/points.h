/* The points that one rank hands in, and their positions in the space that is cut into regions. */
#ifndef BRDI_MPI_POINTS_H
#define BRDI_MPI_POINTS_H

#include "mpi/communicator.h"

enum { BRDI_MPI_SPHERE_AXES = 3 };

/* In metres. Positions on the sphere here are within some 1e-8 m of the core's. */
#define BRDI_MPI_SPHERE_MARGIN 1e-6

typedef struct brdi_mpi_points {
    const double *coords;
    const uint64_t *ids; /* or NULL */
    size_t n;
    size_t dim;
    bool lonlat;
    bool has_radius; /* otherwise neighbours are the nearest points, however far */
    double radius;
    /* Serial numbers run through the points rank after rank. Unlike ids they cannot repeat. */
    uint64_t first_serial;
    uint64_t total;
} brdi_mpi_points;

/* Checks the arguments, also against those of the other ranks, and numbers the points. */
brd_status brdi_mpi_points_check(const brdi_mpi_communicator *comm, brdi_mpi_points *points);

/* No two neighbours' positions differ by more than this along any axis, however they round. */
double brdi_mpi_points_reach(const brdi_mpi_points *points);

/* The core's cloud of flat coordinates, or of longitudes and latitudes. */
brd_status brdi_mpi_make_cloud(const brd_context *context, const double *coords, size_t n,
                               size_t dim, bool lonlat, brd_cloud **out);

void brdi_mpi_sphere_position(const double *lonlat, double *position);

static inline size_t brdi_mpi_points_axes(const brdi_mpi_points *points)
{
    return points->lonlat ? BRDI_MPI_SPHERE_AXES : points->dim;
}

/* A point's coordinates, or its place on the sphere, which is put in `spare`. */
static inline const double *brdi_mpi_position(const brdi_mpi_points *points, size_t point,
                                              double spare[BRDI_MPI_SPHERE_AXES])
{
    const double *coords = points->coords + point * points->dim;
    if (!points->lonlat) {
        return coords;
    }
    brdi_mpi_sphere_position(coords, spare);
    return spare;
}

#endif
