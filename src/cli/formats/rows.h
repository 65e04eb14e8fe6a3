/* From a dataset's points to the rows of its file, and back. */
#ifndef CLI_FORMATS_ROWS_H
#define CLI_FORMATS_ROWS_H

#include "cli/formats/contents.h"

/* The row of a point, counted from 1. */
size_t dataset_row(const dataset *data, size_t point);

/* The line of a table on which a point's row starts, counted from 1; 0 for other formats. */
size_t dataset_line(const dataset *data, size_t point);

/* The point in a row; false if that row is not a point or does not exist. */
bool dataset_point_in_row(const dataset *data, size_t row, size_t *point);

#endif
