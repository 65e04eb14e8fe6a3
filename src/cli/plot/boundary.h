/* Draws the curve on which a model's score is 0. */
#ifndef CLI_PLOT_BOUNDARY_H
#define CLI_PLOT_BOUNDARY_H

#include "cli/plot/view.h"

#define BOUNDARY_RADIUS 1.2

bool boundary_draw(const brd_model *model, const view *axes, canvas *picture, position corner,
                   cli_error *err);

#endif
