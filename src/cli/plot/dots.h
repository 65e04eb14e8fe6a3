/* Draws any number of points, as dots or as the cells of their grid, into an image of fixed size.
 * So neither the time nor an SVG file's size depends on how they overlap. */
#ifndef CLI_PLOT_DOTS_H
#define CLI_PLOT_DOTS_H

#include "cli/plot/view.h"

/* Which point is on top, at several samples within each pixel of a panel. On a grid that is the
 * nearest, and then in three dimensions the highest. Otherwise a hash decides, so that a file's
 * order favours no class. */
typedef struct dot_map {
    const view *axes;
    uint32_t *top; /* the point plus one, or 0 */
} dot_map;

/* Maps every point, or with `labels` and `earlier` only those in which the two differ. */
bool dot_map_create(const view *axes, const int32_t *labels, const int32_t *earlier, dot_map *out,
                    cli_error *err);
void dot_map_free(dot_map *dots);

typedef color (*dot_color)(const void *user, size_t point);

void dot_map_paint(const dot_map *dots, cairo_t *picture, position corner, dot_color color_of,
                   const void *user);

#endif
