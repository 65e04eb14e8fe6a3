/* Holding a caller's coordinates to a cloud's limits. */
#ifndef BRDI_CHECK_H
#define BRDI_CHECK_H

#include "base/arguments.h"

brd_status brdi_check_cells(size_t rows, size_t columns);

/* Checks rows `begin` to `end` of a row-major array. A failure names the first bad value of the
 * whole array, so the message is the same whichever thread meets one first. */
brd_status brdi_check_rows(const double *coords, size_t begin, size_t end, size_t dim);

/* That and the shape, for a whole array, which may be NULL if it is empty. */
brd_status brdi_check_coords(const double *coords, size_t n, size_t dim);

#endif
