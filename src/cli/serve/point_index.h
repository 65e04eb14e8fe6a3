/* Finds the points that lie in a box, as seen from above. They are sorted into buckets, whose
 * edges are quantiles of each axis, so that outliers and far-flung clusters crowd none. */
#ifndef CLI_SERVE_POINT_INDEX_H
#define CLI_SERVE_POINT_INDEX_H

#include "cli/serve/plane.h"

enum { MOST_BUCKETS_EACH_WAY = 512 };

/* Zeroed, it is empty. */
typedef struct point_index {
    size_t side; /* buckets each way: a power of two */
    double edges[2][MOST_BUCKETS_EACH_WAY];
    uint32_t *starts; /* of each bucket in `order`, and the end of the last */
    uint32_t *order;
    double area_per_point; /* where the median point lies, in the map's units; or 0 */
} point_index;

/* `axes` are the two coordinates that it goes by. Clear it after a failure too. */
bool point_index_build(const dataset *data, const size_t axes[2], point_index *index,
                       cli_error *err);

void point_index_clear(point_index *index);

/* The i-th of a sample of `n` things, by multiples of the golden ratio: even, and in step with no
 * lattice. */
size_t spread_evenly(size_t i, size_t n);

typedef void (*point_visitor)(void *user, size_t point);

/* Visits the points in `box`, and some around it. Of many more than `most`, it takes about that
 * many, evenly. */
void point_index_visit(const point_index *index, xy_box box, size_t most, point_visitor visit,
                       void *user);

#endif
