/* The plane that the page pans and zooms. North is up, distances are true in both directions, and
 * the whole map lies in one tile at zoom 0. Each step of zoom doubles the pixels along a side. */
#ifndef CLI_SERVE_PLANE_H
#define CLI_SERVE_PLANE_H

#include "cli/formats/contents.h"

enum { TILE_SIDE = 256, MOST_ZOOM = 30 };

typedef struct xy {
    double x;
    double y;
} xy;

typedef struct xy_box {
    xy low;
    xy high;
} xy_box;

#define EMPTY_BOX ((xy_box){{INFINITY, INFINITY}, {-INFINITY, -INFINITY}})

void box_include(xy_box *box, xy spot);

typedef struct map_plane {
    xy corner;   /* the map's coordinates at the plane's origin */
    xy scale;    /* the plane's units in one of the map's; negative where the two run apart */
    xy size;     /* of the map in the plane */
    double unit; /* the plane's unit in the map's, or in metres for a map in degrees */
} map_plane;

/* `y_runs_down` is for the pixels of a picture, as opposed to coordinates on the ground. */
map_plane plane_around(xy_box bounds, bool in_degrees, bool y_runs_down);

static inline xy plane_from_map(const map_plane *plane, xy spot)
{
    return (xy){(spot.x - plane->corner.x) * plane->scale.x,
                (spot.y - plane->corner.y) * plane->scale.y};
}

static inline xy plane_to_map(const map_plane *plane, xy spot)
{
    return (xy){plane->corner.x + spot.x / plane->scale.x,
                plane->corner.y + spot.y / plane->scale.y};
}

/* Between a grid's columns and rows, counted from its corner, and its coordinates. */
xy grid_to_map(const grid_shape *grid, xy cell);
xy grid_from_map(const grid_shape *grid, xy spot);

/* Whether a column and row, which may be NaN, lie on the grid. */
static inline bool grid_holds(const grid_shape *grid, xy cell)
{
    return cell.x >= 0 && cell.y >= 0 && cell.x < (double)grid->columns &&
           cell.y < (double)grid->rows;
}

#endif
