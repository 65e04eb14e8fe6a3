/* The points of a cloud that lie nearest to other places. */
#include "base/parallel.h"
#include "base/status.h"
#include "cloud/check.h"
#include "cloud/cloud.h"
#include "cloud/sphere.h"

#include <math.h>

/* A search takes about a microsecond, so a chunk outweighs the cost of handing it out. */
enum { PLACES_PER_CHUNK = 256 };

/* One place, and its best points so far in rising order of squared distance and index. */
typedef struct search {
    const brd_cloud *cloud;
    const double *place;
    size_t k;
    size_t *points;
    double *distances2;
} search;

static void offer(const search *self, size_t point, double distance2)
{
    size_t at = self->k;
    for (; at > 0 && (distance2 < self->distances2[at - 1] ||
                      (distance2 == self->distances2[at - 1] && point < self->points[at - 1]));
         at--) {
        if (at < self->k) {
            self->points[at] = self->points[at - 1];
            self->distances2[at] = self->distances2[at - 1];
        }
    }
    if (at < self->k) {
        self->points[at] = point;
        self->distances2[at] = distance2;
    }
}

static void search_leaf(const search *self, size_t leaf)
{
    const brd_cloud *cloud = self->cloud;
    const double *coords = brdi_leaf_coords(cloud, leaf);
    double sums[BRDI_LEAF] = {0};
    for (size_t axis = 0; axis < cloud->dim; axis++, coords += BRDI_LEAF) {
        for (size_t lane = 0; lane < BRDI_LEAF; lane++) {
            const double difference = coords[lane] - self->place[axis];
            sums[lane] += difference * difference;
        }
    }
    const size_t count = brdi_min_size(BRDI_LEAF, cloud->n - leaf * BRDI_LEAF);
    for (size_t lane = 0; lane < count; lane++) {
        if (sums[lane] <= self->distances2[self->k - 1]) {
            offer(self, cloud->point_at[leaf * BRDI_LEAF + lane], sums[lane]);
        }
    }
}

/* Rounding is monotonic, so this is at most the squared distance of any point in the box. */
static double box_distance2(const search *self, size_t node)
{
    const size_t dim = self->cloud->dim;
    const double *box = brdi_node_box(self->cloud, node);
    double sum = 0;
    for (size_t axis = 0; axis < dim; axis++) {
        const double below = box[axis] - self->place[axis];
        const double above = self->place[axis] - box[dim + axis];
        const double gap = below > 0 ? below : above > 0 ? above : 0;
        sum += gap * gap;
    }
    return sum;
}

static void search_node(const search *self, size_t node)
{
    if (self->cloud->nodes[node].leaf_count == 1) {
        search_leaf(self, self->cloud->nodes[node].first_leaf);
        return;
    }
    const size_t children[2] = {node + 1, brdi_right_child(self->cloud, node)};
    const double gaps2[2] = {box_distance2(self, children[0]), box_distance2(self, children[1])};
    const size_t nearer = gaps2[1] < gaps2[0];
    for (size_t turn = 0; turn < 2; turn++) {
        if (gaps2[nearer ^ turn] <= self->distances2[self->k - 1]) {
            search_node(self, children[nearer ^ turn]);
        }
    }
}

/* `job` is the search for the first place. */
static brd_status search_places(void *job, size_t begin, size_t end, size_t worker)
{
    const search *first = job;
    const brd_cloud *cloud = first->cloud;
    const size_t k = first->k;
    (void)worker;
    for (size_t i = begin; i < end; i++) {
        double on_sphere[3];
        search self = {cloud, first->place + i * brd_cloud_dim(cloud), k, first->points + i * k,
                       first->distances2 + i * k};
        if (cloud->lonlat) {
            brdi_sphere_point(self.place, on_sphere);
            self.place = on_sphere;
        }
        for (size_t j = 0; j < k; j++) {
            self.points[j] = SIZE_MAX;
            self.distances2[j] = INFINITY;
        }
        search_node(&self, 0);
        for (size_t j = 0; j < k; j++) {
            const double diameter = 2 * BRD_EARTH_RADIUS;
            const double straight = sqrt(self.distances2[j]);
            self.distances2[j] =
                cloud->lonlat ? diameter * asin(fmin(straight / diameter, 1)) : straight;
        }
    }
    return BRD_OK;
}

brd_status brd_cloud_nearest(const brd_context *context, const brd_cloud *cloud,
                             const double *coords, size_t n, size_t dim, size_t k, size_t *points,
                             double *distances)
{
    BRDI_REQUIRE(cloud);
    BRDI_REQUIRE_ARRAY(points, n);
    BRDI_REQUIRE_ARRAY(distances, n);
    if (dim != brd_cloud_dim(cloud)) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "dim is %zu, but the cloud's is %zu", dim,
                         brd_cloud_dim(cloud));
    }
    if (k == 0 || k > cloud->n) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "k is %zu, but must be from 1 to the %zu points", k,
                         cloud->n);
    }
    BRDI_TRY(brdi_check_coords(coords, n, dim));
    if (cloud->lonlat) {
        BRDI_TRY(brdi_check_lonlat(coords, n));
    }
    brd_cloud *indexed = NULL;
    BRDI_TRY(brdi_cloud_as_points(context, cloud, &indexed));
    search first = {.cloud = indexed, .place = coords, .k = k};
    first.points = points;
    first.distances2 = distances;
    const brd_status status = brdi_parallel_for(brdi_context_choose(context, &cloud->context), NULL,
                                                n, PLACES_PER_CHUNK, search_places, &first);
    brd_cloud_free(indexed);
    return status;
}
