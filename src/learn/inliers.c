#include "learn/inliers.h"

#include "base/memory.h"
#include "base/random.h"
#include "base/select.h"
#include "base/status.h"

#include <math.h>

enum {
    SAMPLE_SIZE = 512,       /* enough to place the quantiles below to about 1% */
    TAIL = SAMPLE_SIZE / 32, /* what the sample's middle leaves out at each end */
    OUTLIER_WIDTHS = 10      /* an outlier is so many of the middle's widths beyond it */
};

/* Fences each axis in, unless the middle of the sample has just one value there. */
static brd_status set_fences(const brd_context *context, const brd_cloud *cloud, double *fences)
{
    brd_status status = BRD_OK;
    double *sample = brdi_alloc(context, 3 * SAMPLE_SIZE, sizeof *sample, &status);
    BRDI_TRY(status);
    for (size_t axis = 0; axis < cloud->dim; axis++) {
        for (size_t index = 0; index < SAMPLE_SIZE; index++) {
            const brdi_draw draw = brdi_random(0, BRDI_RANDOM_LEARNER, UINT32_MAX - 1, index);
            const size_t slot = cloud->slot_of[brdi_random_below(draw.first, (uint32_t)cloud->n)];
            sample[index] = brdi_slot_coords(cloud, slot)[axis * BRDI_LEAF];
        }
        const double low = brdi_select(sample, SAMPLE_SIZE, TAIL, sample + SAMPLE_SIZE);
        const double high =
            brdi_select(sample, SAMPLE_SIZE, SAMPLE_SIZE - 1 - TAIL, sample + SAMPLE_SIZE);
        const double margin = high > low ? OUTLIER_WIDTHS * (high - low) : INFINITY;
        fences[axis] = low - margin;
        fences[cloud->dim + axis] = high + margin;
    }
    brdi_free(sample);
    return BRD_OK;
}

static size_t bound_fenced(const brd_cloud *cloud, const double *fences, double *box)
{
    const size_t dim = cloud->dim;
    size_t count = 0;
    for (size_t slot = 0; slot < cloud->n; slot++) {
        const double *coords = brdi_slot_coords(cloud, slot);
        if (brdi_box_holds(fences, coords, dim)) {
            for (size_t axis = 0; axis < dim; axis++) {
                const double x = coords[axis * BRDI_LEAF];
                box[axis] = count > 0 ? brdi_min(box[axis], x) : x;
                box[dim + axis] = count > 0 ? brdi_max(box[dim + axis], x) : x;
            }
            count++;
        }
    }
    return count;
}

brd_status brdi_inliers_find(const brd_context *context, const brd_cloud *cloud, double *box,
                             size_t *count)
{
    brd_status status = BRD_OK;
    double *fences = brdi_alloc(context, 2 * cloud->dim, sizeof *fences, &status);
    BRDI_TRY(status);
    status = set_fences(context, cloud, fences);
    *count = status == BRD_OK ? bound_fenced(cloud, fences, box) : 0;
    brdi_free(fences);
    /* With many heavy-tailed axes most points can be far out on one of them: then none is an
     * outlier.
     */
    if (*count <= cloud->n / 2) {
        memcpy(box, brdi_node_box(cloud, 0), 2 * cloud->dim * sizeof *box);
        *count = cloud->n;
    }
    return status;
}
