#include "cli/serve/plane.h"

#include <math.h>

#include "brdenoise.h"

void box_include(xy_box *box, xy spot)
{
    /* A comparison with NaN is false, so that is passed over. */
    box->low.x = spot.x < box->low.x ? spot.x : box->low.x;
    box->low.y = spot.y < box->low.y ? spot.y : box->low.y;
    box->high.x = spot.x > box->high.x ? spot.x : box->high.x;
    box->high.y = spot.y > box->high.y ? spot.y : box->high.y;
}

map_plane plane_around(xy_box bounds, bool in_degrees, bool y_runs_down)
{
    const double radians_per_degree = M_PI / 180;
    const double degree = BRD_EARTH_RADIUS * radians_per_degree;
    const double latitude = (bounds.low.y + bounds.high.y) / 2 * radians_per_degree;
    const xy length = in_degrees ? (xy){degree * fabs(cos(latitude)), degree} : (xy){1, 1};
    const xy size = {(bounds.high.x - bounds.low.x) * length.x,
                     (bounds.high.y - bounds.low.y) * length.y};
    const double side = fmax(size.x, size.y);
    const double unit = (isnormal(side / TILE_SIDE) ? side : 1) / TILE_SIDE;
    return (map_plane){.corner = {bounds.low.x, y_runs_down ? bounds.low.y : bounds.high.y},
                       .scale = {length.x / unit, (y_runs_down ? length.y : -length.y) / unit},
                       .size = {fmax(1, size.x / unit), fmax(1, size.y / unit)},
                       .unit = unit};
}

xy grid_to_map(const grid_shape *grid, xy cell)
{
    const double *t = grid->transform;
    return (xy){t[0] + cell.x * t[1] + cell.y * t[2], t[3] + cell.x * t[4] + cell.y * t[5]};
}

xy grid_from_map(const grid_shape *grid, xy spot)
{
    const double *t = grid->transform;
    const double area = t[1] * t[5] - t[2] * t[4];
    const xy offset = {spot.x - t[0], spot.y - t[3]};
    return (xy){(offset.x * t[5] - offset.y * t[2]) / area,
                (offset.y * t[1] - offset.x * t[4]) / area};
}
