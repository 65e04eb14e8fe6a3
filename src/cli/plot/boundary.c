#include "cli/plot/boundary.h"

#include "cli/util/library_calls.h"

#include <math.h>

enum { CELL_PIXELS = 4 };

/* The scores at the nodes of a grid that covers the panel, row by row from the top. */
typedef struct score_grid {
    size_t columns;
    size_t rows;
    double *scores;
} score_grid;

static void locate_node(const view *axes, const score_grid *nodes, size_t node, double *coords)
{
    const size_t row = node / nodes->columns;
    const double across = (double)(node % nodes->columns) / (double)(nodes->columns - 1);
    const double down = (double)row / (double)(nodes->rows - 1);
    coords[0] = axes->low[0] + across * (axes->high[0] - axes->low[0]);
    coords[1] = axes->high[1] - down * (axes->high[1] - axes->low[1]);
}

static bool score_nodes(const brd_model *model, const view *axes, const score_grid *nodes,
                        double *coords, cli_error *err)
{
    const size_t node_count = nodes->columns * nodes->rows;
    const bool lonlat = brd_model_is_lonlat(model);
    const double limits[2] = {lonlat ? 360 : BRD_MAX_COORDINATE, lonlat ? 90 : BRD_MAX_COORDINATE};
    for (size_t node = 0; node < node_count; node++) {
        double *place = coords + 2 * node;
        locate_node(axes, nodes, node, place);
        nodes->scores[node] = place[1];
        for (size_t axis = 0; axis < 2; axis++) {
            place[axis] = fmin(fmax(place[axis], -limits[axis]), limits[axis]);
        }
    }
    /* Where the second axis is the score, that is all. */
    return axes->scores != NULL ||
           succeeded(brd_model_scores(model, coords, node_count, 2, nodes->scores), err);
}

/* Marching squares: joins, in pairs, the places on the cell's sides where the sign changes. */
static void trace_cell(const score_grid *nodes, size_t column, size_t row, position origin,
                       position size, cairo_t *picture)
{
    static const size_t steps[5][2] = {{0, 0}, {1, 0}, {1, 1}, {0, 1}, {0, 0}};
    position crossings[4];
    size_t count = 0;
    for (size_t side = 0; side < 4; side++) {
        const size_t *from = steps[side];
        const size_t *to = steps[side + 1];
        const double start = nodes->scores[(row + from[1]) * nodes->columns + column + from[0]];
        const double end = nodes->scores[(row + to[1]) * nodes->columns + column + to[0]];
        if ((start < 0) != (end < 0)) {
            const double share = start / (start - end);
            const double x = (double)column + (1 - share) * (double)from[0] + share * (double)to[0];
            const double y = (double)row + (1 - share) * (double)from[1] + share * (double)to[1];
            crossings[count++] = (position){origin.x + x * size.x, origin.y + y * size.y};
        }
    }
    for (size_t end = 0; end + 1 < count; end += 2) {
        cairo_move_to(picture, crossings[end].x, crossings[end].y);
        cairo_line_to(picture, crossings[end + 1].x, crossings[end + 1].y);
    }
}

bool boundary_draw(const brd_model *model, const view *axes, cairo_t *picture, position corner,
                   cli_error *err)
{
    score_grid nodes = {.columns = (size_t)axes->width / CELL_PIXELS + 1,
                        .rows = (size_t)axes->height / CELL_PIXELS + 1};
    double *coords = allocate(nodes.columns * nodes.rows, 2 * sizeof *coords, err);
    nodes.scores = allocate(nodes.columns * nodes.rows, sizeof *nodes.scores, err);
    const bool done =
        coords != NULL && nodes.scores != NULL && score_nodes(model, axes, &nodes, coords, err);
    const position size = {axes->width / (double)(nodes.columns - 1),
                           axes->height / (double)(nodes.rows - 1)};
    for (size_t row = 0; done && row + 1 < nodes.rows; row++) {
        for (size_t column = 0; column + 1 < nodes.columns; column++) {
            trace_cell(&nodes, column, row, corner, size, picture);
        }
    }
    draw_path(picture, BOUNDARY_WIDTH, COLOR_TEXT);
    free(nodes.scores);
    free(coords);
    return done;
}
