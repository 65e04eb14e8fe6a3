/* The k-nearest search for callers that want slots and distances in place of masks. */
#include "base/memory.h"
#include "graph/nearest.h"

typedef struct list_job {
    const brd_cloud *cloud;
    size_t room;        /* of each worker: whole cache lines, so that threads share none */
    uint32_t *slots;    /* [worker][room] */
    double *distances2; /* [worker][room] */
    brdi_nearest_fn take;
    void *taker;
} list_job;

BRDI_INLINE double list_masks(const brd_cloud *cloud, size_t dim, const brdi_nearest_masks *nearest,
                              uint32_t *slots, double *distances2)
{
    const double *point = brdi_slot_coords(cloud, nearest->slot);
    double farthest2 = 0;
    for (size_t row = 0; row < nearest->count; row++) {
        const double *others = brdi_leaf_coords(cloud, nearest->leaves[row]);
        for (uint64_t lanes = nearest->masks[row]; lanes != 0;) {
            const size_t lane = brdi_take_bit(&lanes);
            const double distance2 = brdi_distance2(point, others + lane, dim);
            farthest2 = brdi_max(farthest2, distance2);
            *slots++ = nearest->leaves[row] * BRDI_LEAF + (uint32_t)lane;
            *distances2++ = distance2;
        }
    }
    return farthest2;
}

static brd_status list_point(void *argument, const brdi_nearest_masks *masks, size_t worker)
{
    const list_job *job = argument;
    uint32_t *slots = job->slots + worker * job->room;
    double *distances2 = job->distances2 + worker * job->room;
    brdi_nearest nearest = {masks->slot, slots, distances2, 0};
    BRDI_WITH_DIM(job->cloud->dim,
                  nearest.farthest2 = list_masks(job->cloud, DIM, masks, slots, distances2));
    return job->take(job->taker, &nearest, worker);
}

brd_status brdi_nearest_for_each(const brd_context *context, const brd_cloud *cloud, size_t k,
                                 brdi_nearest_fn take, void *job)
{
    list_job all = {cloud, brdi_words(k) * 64, .take = take, .taker = job};
    brd_status status = BRD_OK;
    all.slots = brdi_alloc(context, all.room, context->threads * sizeof(uint32_t), &status);
    all.distances2 = brdi_alloc(context, all.room, context->threads * sizeof(double), &status);
    if (status == BRD_OK) {
        status = brdi_nearest_masks_for_each(context, cloud, k, list_point, &all);
    }
    brdi_free(all.slots);
    brdi_free(all.distances2);
    return status;
}
