/* Clouds whose points are the cells of a grid, and the same cells as plain points. */
#include "base/memory.h"
#include "base/status.h"
#include "cloud/check.h"
#include "cloud/cloud.h"

#include <math.h>

static brd_status check_axis(const char *name, size_t count, double spacing)
{
    if (!isfinite(spacing) || spacing <= 0) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "%s_spacing is %g, but must be finite and more than 0",
                         name, spacing);
    }
    if (count > 1 && (double)(count - 1) * spacing > BRD_MAX_COORDINATE) {
        return BRDI_FAIL(BRD_ERR_LIMIT, "%zu %ss that lie %g apart pass the limit of %g", count,
                         name, spacing, BRD_MAX_COORDINATE);
    }
    return BRD_OK;
}

brd_status brd_cloud_create_grid(const brd_context *context, size_t rows, size_t columns,
                                 double row_spacing, double column_spacing, brd_cloud **out)
{
    BRDI_REQUIRE(out);
    *out = NULL;
    BRDI_TRY(brdi_check_cells(rows, columns));
    BRDI_TRY(check_axis("row", rows, row_spacing));
    BRDI_TRY(check_axis("column", columns, column_spacing));
    context = brdi_context_choose(context, NULL);
    brd_status status = BRD_OK;
    brd_cloud *cloud = brdi_alloc(context, 1, sizeof *cloud, &status);
    if (cloud != NULL) {
        *cloud = (brd_cloud){.context = *context,
                             .n = rows * columns,
                             .dim = 2,
                             .is_grid = true,
                             .grid = {rows, columns, row_spacing, column_spacing},
                             .leaf_count = brdi_words(rows * columns)};
        brdi_refcount_init(&cloud->references);
    }
    *out = cloud;
    return status;
}

brd_status brdi_cloud_as_points(const brd_context *context, const brd_cloud *cloud, brd_cloud **out)
{
    *out = cloud->is_grid ? NULL : brdi_cloud_retain(cloud);
    if (!cloud->is_grid) {
        return BRD_OK;
    }
    context = brdi_context_choose(context, &cloud->context);
    brd_status status = BRD_OK;
    double *coords = brdi_alloc(context, cloud->n, 2 * sizeof *coords, &status);
    if (coords != NULL) {
        for (size_t point = 0; point < cloud->n; point++) {
            brdi_point_row(cloud, point, coords + 2 * point);
        }
        status = brd_cloud_create(context, coords, cloud->n, 2, out);
    }
    brdi_free(coords);
    return status;
}
