#include "cloud/check.h"

#include <math.h>
#include <string.h>

brd_status brdi_check_cells(size_t rows, size_t columns)
{
    if (rows > 0 && columns > BRD_MAX_POINTS / rows) {
        return BRDI_FAIL(BRD_ERR_LIMIT, "%zu by %zu cells are more than the limit of %d points",
                         rows, columns, BRD_MAX_POINTS);
    }
    return BRD_OK;
}

/* Whether all values are in range. The bits of magnitudes order as the magnitudes do, with NaN on
 * top, and unlike a comparison of doubles this form is vectorised. */
static bool all_in_range(const double *values, size_t count)
{
    const double largest = BRD_MAX_COORDINATE;
    uint64_t limit = 0;
    memcpy(&limit, &largest, sizeof limit);
    uint64_t borrows = 0;
    for (size_t index = 0; index < count; index++) {
        uint64_t bits = 0;
        memcpy(&bits, &values[index], sizeof bits);
        borrows |= limit - (bits & INT64_MAX);
    }
    return borrows >> 63 == 0;
}

static brd_status refuse_first_bad_value(const double *coords, size_t dim)
{
    size_t index = 0;
    while (fabs(coords[index]) <= BRD_MAX_COORDINATE) {
        index++;
    }
    return brdi_check_coordinate(coords[index], index % dim, index / dim);
}

brd_status brdi_check_rows(const double *coords, size_t begin, size_t end, size_t dim)
{
    return all_in_range(coords + begin * dim, (end - begin) * dim)
               ? BRD_OK
               : refuse_first_bad_value(coords, dim);
}

brd_status brdi_check_coords(const double *coords, size_t n, size_t dim)
{
    BRDI_TRY(brdi_check_shape(n, dim));
    BRDI_REQUIRE_ARRAY(coords, n);
    return n > 0 ? brdi_check_rows(coords, 0, n, dim) : BRD_OK;
}
