/* Draws a figure, with its axes and a legend. */
#ifndef CLI_PLOT_PLOT_H
#define CLI_PLOT_PLOT_H

#include "cli/args/options.h"
#include "cli/plot/figure.h"

/* Writes SVG if the name given to --plot ends in .svg, and otherwise PNG. */
bool plot_write(const figure *plot, const options *settings, FILE *stream, cli_error *err);

#endif
