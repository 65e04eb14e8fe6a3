/* Draws a figure, with its axes and a legend. */
#ifndef CLI_PLOT_PLOT_H
#define CLI_PLOT_PLOT_H

#include "cli/plot/figure.h"

/* Writes a PNG. */
bool plot_write(const figure *plot, FILE *stream, cli_error *err);

#endif
