#include "cli/plot/grid.h"

#include <math.h>

enum {
    FEWEST_POINTS = 16, /* fewer are easier to read as dots */
    PROBES = 12,        /* the points whose nearest neighbours are looked at */
    AGREEING_PROBES = 8 /* the others may lie at the edge of a hole */
};

static double dot(position a, position b)
{
    return a.x * b.x + a.y * b.y;
}

static double cross(position a, position b)
{
    return a.x * b.y - a.y * b.x;
}

/* The four steps that may lead to a cell next to a point's own, up to their signs. */
static position step_to_neighbor(const grid *cells, size_t which)
{
    const position a = cells->steps[0];
    const position b = cells->steps[1];
    const position steps[] = {a, b, {a.x + b.x, a.y + b.y}, {a.x - b.x, a.y - b.y}};
    return steps[which];
}

enum { NEIGHBOR_STEPS = 4 };

/* On a grid, a point off the line of the shortest step is at least 0.87 of that step from it. */
static bool leaves_the_line(position offset, position step)
{
    return fabs(cross(offset, step)) > dot(step, step) / 2;
}

/* Gives each probe its step number `which`, or leaves it 0 if there is none. */
static void find_steps(size_t count, point_locator locate, const void *user,
                       const position probes[PROBES], size_t which, grid found[PROBES])
{
    double shortest2[PROBES];
    for (size_t probe = 0; probe < PROBES; probe++) {
        shortest2[probe] = INFINITY;
    }
    for (size_t point = 0; point < count; point++) {
        const position place = locate(user, point);
        for (size_t probe = 0; probe < PROBES; probe++) {
            const position offset = {place.x - probes[probe].x, place.y - probes[probe].y};
            const double length2 = dot(offset, offset);
            if (length2 < shortest2[probe] && length2 > 0 &&
                (which == 0 || leaves_the_line(offset, found[probe].steps[0]))) {
                shortest2[probe] = length2;
                found[probe].steps[which] = offset;
            }
        }
    }
}

static bool leads_to_neighbor(const grid *cells, position offset)
{
    const double slack2 = GRID_TOLERANCE * GRID_TOLERANCE * dot(cells->steps[0], cells->steps[0]);
    for (size_t which = 0; which < NEIGHBOR_STEPS; which++) {
        const position step = step_to_neighbor(cells, which);
        if (dot(step, step) + dot(offset, offset) - 2 * fabs(dot(step, offset)) < slack2) {
            return true;
        }
    }
    return false;
}

bool grid_find(size_t count, point_locator locate, const void *user, grid *out)
{
    if (count < FEWEST_POINTS) {
        return false;
    }
    /* Golden-ratio steps through the file keep in step with no length of its rows. */
    position probes[PROBES];
    for (size_t probe = 0; probe < PROBES; probe++) {
        const double share = fmod((double)(probe + 1) * (sqrt(5) - 1) / 2, 1);
        probes[probe] = locate(user, (size_t)(share * (double)count));
    }
    grid found[PROBES] = {0};
    find_steps(count, locate, user, probes, 0, found);
    find_steps(count, locate, user, probes, 1, found);
    for (size_t guess = 0; guess < PROBES; guess++) {
        size_t agreeing = 0;
        for (size_t probe = 0; probe < PROBES; probe++) {
            agreeing += leads_to_neighbor(&found[guess], found[probe].steps[0]) &&
                        leads_to_neighbor(&found[guess], found[probe].steps[1]);
        }
        if (agreeing >= AGREEING_PROBES &&
            cross(found[guess].steps[0], found[guess].steps[1]) != 0) {
            *out = found[guess];
            return true;
        }
    }
    return false;
}

double grid_cell_scale(const grid *cells, position offset)
{
    double scale = 0;
    for (size_t which = 0; which < NEIGHBOR_STEPS; which++) {
        const position step = step_to_neighbor(cells, which);
        const double needed = 2 * fabs(dot(offset, step)) / dot(step, step);
        scale = needed > scale ? needed : scale;
    }
    return scale;
}

/* The cell lies within the parallelogram that the two steps' bisectors bound. */
position grid_cell_reach(const grid *cells)
{
    const position a = cells->steps[0];
    const position b = cells->steps[1];
    const double area = 2 * fabs(cross(a, b));
    return (position){(dot(a, a) * fabs(b.y) + dot(b, b) * fabs(a.y)) / area,
                      (dot(a, a) * fabs(b.x) + dot(b, b) * fabs(a.x)) / area};
}
