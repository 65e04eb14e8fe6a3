/* Draws the curve on which a model's score is 0. */
#ifndef CLI_PLOT_BOUNDARY_H
#define CLI_PLOT_BOUNDARY_H

#include "cli/plot/view.h"

#define BOUNDARY_WIDTH 2.4

bool boundary_draw(const brd_model *model, const view *axes, cairo_t *picture, position corner,
                   cli_error *err);

#endif
