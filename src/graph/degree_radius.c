/* The radius that gives a wanted median degree. A point reaches degree k once the radius takes in
 * its k-th neighbour, so the answer is a median of those distances. */
#include "base/memory.h"
#include "base/select.h"
#include "base/status.h"
#include "brdenoise/graph.h"
#include "cloud/sphere.h"
#include "graph/nearest.h"

#include <float.h>
#include <string.h>

static brd_status note_distance(void *job, const brdi_nearest *nearest, size_t worker)
{
    double *distances2 = job;
    (void)worker;
    distances2[nearest->slot] = nearest->farthest2;
    return BRD_OK;
}

static double from_bits(uint64_t bits)
{
    double value = 0;
    memcpy(&value, &bits, sizeof value);
    return value;
}

/* A square root could round to either side, so this bisects the doubles themselves, whose bits
 * order as they do. */
static double smallest_radius_reaching(double distance2, bool lonlat)
{
    const double largest = DBL_MAX;
    uint64_t low = 0;
    uint64_t high = 0;
    memcpy(&high, &largest, sizeof high);
    while (low < high) {
        const uint64_t middle = low + (high - low) / 2;
        const double radius = lonlat ? brdi_sphere_chord(from_bits(middle)) : from_bits(middle);
        if (radius * radius >= distance2) {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    return from_bits(high);
}

brd_status brd_graph_radius_for_degree(const brd_context *context, const brd_cloud *cloud,
                                       size_t degree, double *radius)
{
    BRDI_REQUIRE(cloud);
    BRDI_REQUIRE(radius);
    const size_t n = cloud->n;
    if (degree == 0 || degree >= n) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT,
                         "degree is %zu, but must be at least 1 and less than the %zu points",
                         degree, n);
    }
    context = brdi_context_choose(context, &cloud->context);
    brd_cloud *points = NULL;
    brd_status status = brdi_cloud_as_points(context, cloud, &points);
    double *distances2 = brdi_alloc(context, n, 3 * sizeof *distances2, &status);
    if (status == BRD_OK) {
        status = brdi_nearest_for_each(context, points, degree, note_distance, distances2);
    }
    if (status == BRD_OK) {
        const double median2 = brdi_select(distances2, n, n / 2, distances2 + n);
        *radius = smallest_radius_reaching(median2, cloud->lonlat);
    }
    brdi_free(distances2);
    brd_cloud_free(points);
    return status;
}
