/* Where a figure's points fall within a panel, and the axes that say so. */
#ifndef CLI_PLOT_VIEW_H
#define CLI_PLOT_VIEW_H

#include "cli/plot/figure.h"
#include "cli/plot/grid.h"

#define COLOR_TEXT 0x222222U
#define COLOR_FAINT_TEXT 0x5f5f5fU

typedef struct view {
    const dataset *data;
    double *scores; /* the second axis, or NULL if that is a coordinate or the point's number */
    bool wraps;     /* western longitudes are drawn east of the date line */
    const char *names[2];
    double low[2]; /* the data at the panel's edges */
    double high[2];
    int width; /* of a panel, in pixels */
    int height;
    bool stacked; /* the panels lie one below the other, since the data is wide */
    bool gridded;
    grid cells; /* if the points are gridded, in pixels */
} view;

bool view_create(const figure *plot, view *out, cli_error *err);
void view_free(view *axes);

/* In pixels from the panel's top left corner. */
position view_place(const view *axes, double x, double y);
position view_locate(const view *axes, size_t point);

/* The room that the numbers and the name of the vertical axis need, in pixels. */
int view_left_margin(const view *axes);

/* Draws the frame and ticks of the panel at `corner`, with numbers on the sides asked for. */
void view_draw_axes(const view *axes, cairo_t *picture, position corner, bool left, bool bottom);

#endif
