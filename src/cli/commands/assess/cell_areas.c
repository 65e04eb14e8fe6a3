#include "cli/commands/assess/cell_areas.h"

#include "cli/formats/gdal/crs.h"
#include "cli/util/library_calls.h"

#include <math.h>

/* Between so many nodes a side, straight lines miss a world map's areas by under 0.01% of those at
 * the equator in degrees, and by about 0.1% in Mercator's projection. */
enum { NODES = 129, CORNERS = 3 };

/* UTM and national grids stay within this of true areas. */
static const double tolerated_distortion = 0.01;

/* The side of the small square whose area is measured: about 10 m. */
static const double step_in_degrees = 1e-4;
static const double step_in_metres = 10;

typedef struct geocentric {
    double x, y, z;
} geocentric;

static geocentric on_ellipsoid(double longitude, double latitude)
{
    const double equatorial_radius = 6378137;
    const double flattening = 1 / 298.257223563;
    const double squared_eccentricity = flattening * (2 - flattening);
    const double sine = sin(latitude * (M_PI / 180));
    const double normal = equatorial_radius / sqrt(1 - squared_eccentricity * sine * sine);
    const double from_axis = normal * cos(latitude * (M_PI / 180));
    return (geocentric){from_axis * cos(longitude * (M_PI / 180)),
                        from_axis * sin(longitude * (M_PI / 180)),
                        normal * (1 - squared_eccentricity) * sine};
}

/* The parallelogram on three corners. In space, the poles and the date line are nothing special. */
static double area_between(const double *longitudes, const double *latitudes)
{
    const geocentric o = on_ellipsoid(longitudes[0], latitudes[0]);
    const geocentric a = on_ellipsoid(longitudes[1], latitudes[1]);
    const geocentric b = on_ellipsoid(longitudes[2], latitudes[2]);
    const geocentric u = {a.x - o.x, a.y - o.y, a.z - o.z};
    const geocentric v = {b.x - o.x, b.y - o.y, b.z - o.z};
    return hypot(hypot(u.y * v.z - u.z * v.y, u.z * v.x - u.x * v.z), u.x * v.y - u.y * v.x);
}

/* The square metres in a square unit of the map, at a node. Without a transform it is in degrees.
 */
static double scale_at(const grid_shape *grid, size_t node, crs_transform *transform, double step)
{
    const double *t = grid->transform;
    const size_t node_line = node / NODES;
    const double across = 0.5 + (double)(grid->columns - 1) * (double)(node % NODES) / (NODES - 1);
    const double down = 0.5 + (double)(grid->rows - 1) * (double)node_line / (NODES - 1);
    const double x = t[0] + across * t[1] + down * t[2];
    double y = t[3] + across * t[4] + down * t[5];
    if (transform == NULL) {
        /* A cell that is centred on a pole has the area of one that is an eighth of it away. */
        y = fmin(fabs(y), 90 - (fabs(t[4]) + fabs(t[5])) / 8);
    }
    double xs[CORNERS] = {x, x + step, x};
    double ys[CORNERS] = {y, y, y - step};
    if (transform != NULL) {
        crs_transform_apply(transform, CORNERS, xs, ys);
    }
    return area_between(xs, ys) / (step * step);
}

bool cell_areas_create(const grid_shape *grid, const char *crs, bool in_degrees, cell_areas *out,
                       cli_error *err)
{
    const double *t = grid->transform;
    const double square_units = fabs(t[1] * t[5] - t[2] * t[4]);
    const double metres = in_degrees ? 0 : crs_metres_per_unit(crs);
    *out = (cell_areas){.grid = *grid, .square_metres = square_units * metres * metres};
    crs_transform *transform = NULL;
    cli_error not_on_the_globe;
    if (!in_degrees &&
        (metres == 0 || !crs_transform_create(crs, CRS_LONLAT, &transform, &not_on_the_globe))) {
        return true;
    }
    double *lattice = allocate((size_t)NODES * NODES, sizeof *lattice, err);
    bool is_distorted = in_degrees;
    const double step = in_degrees ? step_in_degrees : step_in_metres / metres;
    for (size_t node = 0; lattice != NULL && node < (size_t)NODES * NODES; node++) {
        const double area = square_units * scale_at(grid, node, transform, step);
        lattice[node] = area > 0 ? area : out->square_metres; /* NaN off the edge of the world */
        is_distorted |=
            fabs(lattice[node] - out->square_metres) > tolerated_distortion * out->square_metres;
    }
    crs_transform_free(transform);
    const bool done = lattice != NULL;
    if (is_distorted) {
        out->lattice = lattice;
        out->square_metres = 1;
    } else {
        free(lattice);
    }
    return done;
}

void cell_areas_free(cell_areas *areas)
{
    free(areas->lattice);
}

/* The node at or before a line or column, and how far that is on the way to the next. */
static size_t node_before(uint64_t index, size_t count, double *share)
{
    const double position = count > 1 ? (double)index * (NODES - 1) / (double)(count - 1) : 0;
    const size_t node = position < NODES - 2 ? (size_t)position : NODES - 2;
    *share = position - (double)node;
    return node;
}

void cell_areas_along(const cell_areas *areas, uint64_t first, size_t count, double *out)
{
    const size_t columns = areas->grid.columns;
    double down = 0;
    const double *above =
        areas->lattice + NODES * node_before(first / columns, areas->grid.rows, &down);
    double line[NODES];
    for (size_t node = 0; node < NODES; node++) {
        line[node] = (1 - down) * above[node] + down * above[NODES + node];
    }
    const uint64_t column = first % columns;
    for (size_t i = 0; i < count; i++) {
        double across = 0;
        const size_t node = node_before(column + i, columns, &across);
        out[i] = (1 - across) * line[node] + across * line[node + 1];
    }
}
