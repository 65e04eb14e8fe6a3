#include "graph/filter.h"

#include "base/memory.h"

#include <math.h>

enum {
    FILTER_RANGE = 32000, /* from a leaf's centre to the farthest it reaches, short of saturation */
    TOP_LEVEL = 254       /* that of the radius, short of saturation too */
};

brd_status brdi_filter_start(brdi_filter *filter, const brd_context *context,
                             const brd_cloud *cloud)
{
    const size_t dim = cloud->dim;
    brd_status status = BRD_OK;
    *filter = (brdi_filter){.cloud = cloud};
    filter->centre = brdi_alloc(context, dim, sizeof(double), &status);
    filter->own = brdi_alloc(context, dim, BRDI_LEAF * sizeof(int16_t), &status);
    filter->own_twice = brdi_alloc(context, dim, BRDI_LEAF * sizeof(uint32_t), &status);
    filter->other =
        brdi_alloc(context, dim * BRDI_TARGETS_AT_ONCE, BRDI_LEAF * sizeof(int16_t), &status);
    filter->other_box = brdi_alloc(context, dim, 2 * sizeof(int16_t), &status);
    return status;
}

void brdi_filter_release(brdi_filter *filter)
{
    brdi_free(filter->centre);
    brdi_free(filter->own);
    brdi_free(filter->own_twice);
    brdi_free(filter->other);
    brdi_free(filter->other_box);
}

/* `radius` and `slack`, the error of a distance, are in the filter's units. Within the radius, a
 * measure is at most `error` above its true value and less than `error` + dim below it. */
static void set_levels(brdi_filter *filter, double radius, double slack)
{
    const double measure = radius * radius / 65536;
    const double error = (2 * radius + 3 * slack) * slack / 65536;
    const double factor = TOP_LEVEL * 65536 / brdi_max(measure, 1);
    filter->level_factor = (int16_t)brdi_min(factor, INT16_MAX);
    const double levels_per_measure = filter->level_factor / 65536.0;
    filter->level_slack =
        (int16_t)((2 * error + (double)filter->cloud->dim) * levels_per_measure + 1);
    filter->radius_level = (int16_t)(measure * levels_per_measure);
}

/* Each coordinate is off by at most half a unit, so a difference by 1 and a distance by sqrt(dim).
 * The measure then loses less than 1 on each axis. A saturated coordinate is still more than the
 * radius from every point of the leaf, so it is never taken for a sure neighbour. */
void brdi_filter_centre(brdi_filter *filter, size_t leaf, double radius)
{
    const size_t dim = filter->cloud->dim;
    const double *box = brdi_leaf_box(filter->cloud, leaf);
    double half_width = 0;
    for (size_t axis = 0; axis < dim; axis++) {
        const double centre = (box[axis] + box[dim + axis]) / 2;
        filter->centre[axis] = centre;
        half_width = brdi_max(half_width, brdi_max(centre - box[axis], box[dim + axis] - centre));
    }
    const double reach = brdi_max(radius, BRDI_SMALLEST_FILTERED_RADIUS);
    filter->leaf = leaf;
    filter->radius2 = radius * radius;
    filter->scale = FILTER_RANGE / (reach + half_width);
    filter->range = INT16_MAX / filter->scale;

    const double slack = 1.001 * sqrt((double)dim);
    const double outer = reach * filter->scale + slack;
    const double inner = radius < reach ? 0 : brdi_max(reach * filter->scale - slack, 0);
    const int32_t sure = (int32_t)(inner * inner / 65536) - (int32_t)dim + 1;
    filter->sure = (int16_t)(sure > 0 && inner > 0 ? sure : 0);
    filter->shell = (int16_t)((int32_t)(outer * outer / 65536) + 1 - filter->sure);
    set_levels(filter, reach * filter->scale, slack);
}
