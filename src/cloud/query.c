/* The points of a cloud that lie nearest to other places. */
#include "base/memory.h"
#include "base/parallel.h"
#include "base/status.h"
#include "cloud/check.h"
#include "cloud/cloud.h"
#include "cloud/sphere.h"

#include <math.h>

/* A search takes about a microsecond, so a chunk outweighs the cost of handing it out. */
enum { PLACES_PER_CHUNK = 256 };

/* A search of more leaves than that is kept, in a table small enough to clear at each call. */
enum { USUAL_LEAVES = 16, REMEMBERED_PLACES = 128 };

/* One place, and its best points so far in rising order of squared distance and index. */
typedef struct search {
    const brd_cloud *cloud;
    const double *place;
    size_t k;
    size_t *points;
    double *distances2;
} search;

static bool precedes(double distance2, size_t point, double other_distance2, size_t other_point)
{
    return distance2 < other_distance2 || (distance2 == other_distance2 && point < other_point);
}

static void offer(const search *self, size_t point, double distance2)
{
    size_t at = self->k;
    for (; at > 0 && precedes(distance2, point, self->distances2[at - 1], self->points[at - 1]);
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

/* Returns the number of leaves that it searched. */
static size_t search_node(const search *self, size_t node)
{
    const brd_cloud *cloud = self->cloud;
    if (cloud->nodes[node].leaf_count == 1) {
        search_leaf(self, cloud->nodes[node].first_leaf);
        return 1;
    }
    const size_t children[2] = {node + 1, brdi_right_child(cloud, node)};
    const double gaps2[2] = {box_distance2(self, children[0]), box_distance2(self, children[1])};
    const size_t lowest[2] = {cloud->lowest_point[children[0]], cloud->lowest_point[children[1]]};
    const size_t nearer = precedes(gaps2[1], lowest[1], gaps2[0], lowest[0]);
    const size_t last = self->k - 1;
    size_t searched = 0;
    for (size_t turn = 0; turn < 2; turn++) {
        const size_t side = nearer ^ turn;
        if (precedes(gaps2[side], lowest[side], self->distances2[last], self->points[last])) {
            searched += search_node(self, children[side]);
        }
    }
    return searched;
}

static size_t search_place(search self)
{
    const brd_cloud *cloud = self.cloud;
    double on_sphere[3];
    if (cloud->lonlat) {
        brdi_sphere_point(self.place, on_sphere);
        self.place = on_sphere;
    }
    for (size_t j = 0; j < self.k; j++) {
        self.points[j] = SIZE_MAX;
        self.distances2[j] = INFINITY;
    }
    const size_t searched = search_node(&self, 0);
    for (size_t j = 0; j < self.k; j++) {
        const double diameter = 2 * BRD_EARTH_RADIUS;
        const double straight = sqrt(self.distances2[j]);
        self.distances2[j] =
            cloud->lonlat ? diameter * asin(fmin(straight / diameter, 1)) : straight;
    }
    return searched;
}

typedef struct search_job {
    search first; /* for the first place */
    /* [worker][hash]: 1 more than a place whose search was long, or 0. From the middle of a ring no
     * leaf can be skipped, so a pile of places there must share one search. */
    uint32_t *remembered;
} search_job;

static brd_status search_places(void *argument, size_t begin, size_t end, size_t worker)
{
    const search_job *job = argument;
    const search first = job->first;
    const size_t k = first.k;
    const size_t dim = brd_cloud_dim(first.cloud);
    for (size_t i = begin; i < end; i++) {
        const search self = {first.cloud, first.place + i * dim, k, first.points + i * k,
                             first.distances2 + i * k};
        uint32_t *entry = job->remembered + worker * REMEMBERED_PLACES +
                          brdi_fingerprint(self.place, dim) % REMEMBERED_PLACES;
        const size_t twin = (size_t)*entry - 1;
        if (*entry != 0 &&
            memcmp(self.place, first.place + twin * dim, dim * sizeof(double)) == 0) {
            memcpy(self.points, first.points + twin * k, k * sizeof *self.points);
            memcpy(self.distances2, first.distances2 + twin * k, k * sizeof *self.distances2);
        } else if (search_place(self) > USUAL_LEAVES) {
            *entry = (uint32_t)i + 1;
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
    context = brdi_context_choose(context, &cloud->context);
    brd_cloud *indexed = NULL;
    brd_status status = brdi_cloud_as_points(context, cloud, &indexed);
    search_job job = {.first = {.cloud = indexed, .place = coords, .k = k}};
    job.first.points = points;
    job.first.distances2 = distances;
    job.remembered = brdi_alloc_zeroed(context, context->threads,
                                       REMEMBERED_PLACES * sizeof *job.remembered, &status);
    if (job.remembered != NULL) {
        status = brdi_parallel_for(context, NULL, n, PLACES_PER_CHUNK, search_places, &job);
    }
    brdi_free(job.remembered);
    brd_cloud_free(indexed);
    return status;
}
