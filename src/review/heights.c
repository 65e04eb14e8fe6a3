/* Where a point of a scan stands among those that are nearest when seen from above. That tells the
 * ground from low plants and a roof from a crown, which a neighbourhood in space cannot. The
 * measures are shares and ratios, so they mean the same in every window and in any unit. */
#include "base/memory.h"
#include "base/status.h"
#include "graph/nearest.h"
#include "review/window.h"

#include <math.h>

enum { NEIGHBORS = 24 };

typedef struct height_job {
    const brd_review_window *window;
    brd_cloud *view; /* the points without their heights; its points are the window's slots */
    double *heights; /* [slot of the view] */
    size_t k;
    uint8_t (*out)[BRDI_HEIGHTS_FROM_ABOVE];
} height_job;

static brd_status view_from_above(const brd_context *context, height_job *job)
{
    const brd_cloud *cloud = job->window->cloud;
    const size_t height_axis = job->window->height_axis;
    const size_t dim = cloud->dim - 1;
    brd_status status = BRD_OK;
    double *rows = brdi_alloc(context, cloud->n * dim + 1, sizeof *rows, &status);
    BRDI_TRY(status);
    for (size_t slot = 0; slot < cloud->n; slot++) {
        double *row = rows + slot * dim;
        brdi_slot_row(cloud, slot, row);
        memmove(row + height_axis, row + height_axis + 1, (dim - height_axis) * sizeof *row);
    }
    status = brd_cloud_create(context, rows, cloud->n, dim, &job->view);
    brdi_free(rows);
    job->heights = brdi_alloc(context, cloud->n, sizeof *job->heights, &status);
    for (size_t slot = 0; status == BRD_OK && slot < cloud->n; slot++) {
        double row[BRD_MAX_DIM];
        brdi_slot_row(cloud, job->view->point_at[slot], row);
        job->heights[slot] = row[height_axis];
    }
    return status;
}

static brd_status measure_point(void *argument, const brdi_nearest *nearest, size_t worker)
{
    const height_job *job = argument;
    (void)worker;
    const double own = job->heights[nearest->slot];
    double low = own;
    /* The rank is among the nearer ones, since the ground slopes. */
    size_t near = 0;
    size_t halves_below = 0; /* one for a neighbour at its own height */
    for (size_t i = 0; i < job->k; i++) {
        const double height = job->heights[nearest->slots[i]];
        low = brdi_min(low, height);
        const size_t is_near = 2 * nearest->distances2[i] <= nearest->farthest2;
        near += is_near;
        halves_below += is_near * ((size_t)(height < own) + (height <= own));
    }
    /* Half of the top where it is the neighbours' radius. The root keeps small heights apart. */
    const double above = sqrt(own - low);
    const double knee = sqrt(sqrt(nearest->farthest2));
    uint8_t *heights = job->out[job->view->point_at[nearest->slot]];
    heights[BRDI_LOCAL_RANK] = (uint8_t)(BRDI_TOP_HEIGHT * (halves_below + 1) / (2 * near + 2));
    heights[BRDI_ABOVE_LOWEST] =
        (uint8_t)(above > 0 ? BRDI_TOP_HEIGHT * above / (above + knee) : 0);
    return BRD_OK;
}

brd_status brdi_measure_heights(const brd_context *context, const brd_review_window *window,
                                uint8_t (*out)[BRDI_HEIGHTS_FROM_ABOVE])
{
    height_job job = {
        .window = window, .out = out, .k = brdi_min_size(NEIGHBORS, window->cloud->n - 1)};
    brd_status status = view_from_above(context, &job);
    if (status == BRD_OK) {
        status = brdi_nearest_for_each(context, job.view, job.k, measure_point, &job);
    }
    brd_cloud_free(job.view);
    brdi_free(job.heights);
    return status;
}
