/* Warns where distances would mix degrees with metres. */
#ifndef CLI_REPORT_UNITS_H
#define CLI_REPORT_UNITS_H

#include "cli/report/summary.h"

enum { EXTENT_AXES = 3 };

/* The range of the first three coordinates; that of a missing one is 0 to 0. */
typedef struct extent {
    double low[EXTENT_AXES];
    double high[EXTENT_AXES];
} extent;

/* Widens `range` to take in `other`. */
void extent_join(extent *range, const extent *other);

extent extent_of(const double *coords, size_t n, size_t dim);

/* Whether the file, by its system or its columns' names, says that its coordinates are longitude
 * and latitude, and they can be. */
bool is_in_degrees(const input_figures *input, const extent *range);

/* The file's own coordinate system decides, or else the names and ranges of the coordinates. Call
 * it before the work. */
void warn_of_mixed_units(run_report *report, const options *settings, const input_figures *input,
                         const extent *range);

#endif
