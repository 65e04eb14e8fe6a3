#include "learn/bandwidth.h"

#include "base/memory.h"
#include "base/select.h"
#include "base/status.h"

enum {
    PROBES = 128,           /* points sampled for the median spacing */
    FEWEST_SITES = 16,      /* a smaller budget would give a bandwidth as wide as the cloud */
    MOST_WIDENING = 3,      /* of a bandwidth that was set, so that queries still serve the model */
    SPACINGS_PER_EXTENT = 8 /* assumed where the sampled points all lie at one place */
};

/* Bandwidths, in units of the spacing that a budget's worth of points would have. Below about one
 * spacing the answers say nothing of the places between them; far above, bends are smoothed away.
 */
static const double PICKED_SPACINGS = 2.5;
static const double QUERY_SPACINGS = 1.5;

/* The distance from `probe` to the nearest of `count` sites that is elsewhere; 0 if none is. */
static double nearest_site(const double *probe, const double *sites, size_t count, size_t dim)
{
    double nearest = INFINITY;
    for (size_t site = 0; site < count; site++) {
        double sum = 0;
        for (size_t axis = 0; axis < dim; axis++) {
            const double difference = probe[axis] - sites[site * dim + axis];
            sum += difference * difference;
        }
        nearest = sum > 0 ? brdi_min(nearest, sum) : nearest;
    }
    return isinf(nearest) ? 0 : sqrt(nearest);
}

/* The median distance from a random point to the nearest of `count` others. */
static brd_status median_spacing(const brd_learner *learner, size_t count, double *spacing)
{
    const brd_cloud *cloud = learner->pool.cloud;
    brd_status status = BRD_OK;
    double *rows =
        brdi_alloc(&learner->context, (PROBES + count) * cloud->dim, sizeof *rows, &status);
    BRDI_TRY(status);
    for (size_t i = 0; i < PROBES + count; i++) {
        const brdi_draw draw = brdi_random(0, BRDI_RANDOM_LEARNER, UINT32_MAX, i);
        brdi_pool_row(&learner->pool, brdi_random_below(draw.first, (uint32_t)cloud->n),
                      rows + i * cloud->dim);
    }
    double distances[PROBES];
    for (size_t i = 0; i < PROBES; i++) {
        distances[i] =
            nearest_site(rows + i * cloud->dim, rows + PROBES * cloud->dim, count, cloud->dim);
    }
    brdi_free(rows);
    double scratch[2 * PROBES];
    *spacing = brdi_select(distances, PROBES, PROBES / 2, scratch);
    return BRD_OK;
}

static double widest_extent(const brd_cloud *cloud)
{
    const double *box = brdi_node_box(cloud, 0);
    double widest = 0;
    for (size_t axis = 0; axis < cloud->dim; axis++) {
        widest = brdi_max(widest, box[cloud->dim + axis] - box[axis]);
    }
    return widest;
}

static brd_status budget_spacing(const brd_learner *learner, double *spacing)
{
    BRDI_TRY(median_spacing(
        learner, brdi_max_size(brdi_learner_most_answers(learner), FEWEST_SITES), spacing));
    /* Nearly all points may lie at one place, or all of them. */
    if (*spacing == 0) {
        const double extent = widest_extent(learner->pool.cloud);
        *spacing = extent > DBL_MIN ? extent / SPACINGS_PER_EXTENT : 1;
    }
    return BRD_OK;
}

brd_status brdi_bandwidth_of(const brd_learner *learner, double *bandwidth)
{
    *bandwidth = learner->bandwidth;
    if (learner->gaussian && *bandwidth == 0) {
        BRDI_TRY(budget_spacing(learner, bandwidth));
        *bandwidth *= PICKED_SPACINGS;
    }
    return BRD_OK;
}

brd_status brdi_query_bandwidth_of(const brd_learner *learner, double *bandwidth)
{
    const double given = learner->bandwidth;
    if (given == 0) {
        return brdi_bandwidth_of(learner, bandwidth);
    }
    double spacing = 0;
    BRDI_TRY(budget_spacing(learner, &spacing));
    *bandwidth = brdi_max(given, brdi_min(QUERY_SPACINGS * spacing, MOST_WIDENING * given));
    return BRD_OK;
}
