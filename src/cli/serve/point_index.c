#include "cli/serve/point_index.h"

#include <math.h>

#include "cli/util/library_calls.h"
#include "cli/util/number.h"

enum { LEAST_POINTS_PER_BUCKET = 8, SAMPLES_PER_EDGE = 32 };
/* A box that meets no more buckets than this may be far smaller than they are. It is not thinned.
 */
enum { FEW_BUCKETS = 4 };

size_t spread_evenly(size_t i, size_t n)
{
    return (size_t)(fmod((double)i * 0.6180339887498949, 1) * (double)n);
}

static size_t strip_of(const point_index *index, size_t axis, double value)
{
    size_t strip = 0;
    for (size_t step = index->side / 2; step > 0; step /= 2) {
        strip += value >= index->edges[axis][strip + step] ? step : 0;
    }
    return strip;
}

static double strip_width(const point_index *index, size_t axis, size_t strip)
{
    const double *edge = &index->edges[axis][strip + 1 < index->side ? strip : strip - 1];
    return edge[1] - edge[0];
}

static void sort_into_buckets(const uint32_t *buckets, size_t n, point_index *index)
{
    for (size_t point = 0; point < n; point++) {
        index->starts[buckets[point]]++;
    }
    for (size_t bucket = 0; bucket < index->side * index->side; bucket++) {
        index->starts[bucket + 1] += index->starts[bucket];
    }
    for (size_t point = n; point-- > 0;) {
        index->order[--index->starts[buckets[point]]] = (uint32_t)point;
    }
}

bool point_index_build(const dataset *data, const size_t axes[2], point_index *index,
                       cli_error *err)
{
    size_t side = 2;
    while (side < MOST_BUCKETS_EACH_WAY && 4 * side * side * LEAST_POINTS_PER_BUCKET <= data->n) {
        side *= 2;
    }
    const size_t samples = side * SAMPLES_PER_EDGE;
    index->side = side;
    index->starts = allocate(side * side + 1, sizeof *index->starts, err);
    index->order = allocate(data->n, sizeof *index->order, err);
    uint32_t *buckets = allocate(data->n, sizeof *buckets, err);
    double *sample = allocate(samples, sizeof *sample, err);
    const bool done =
        index->starts != NULL && index->order != NULL && buckets != NULL && sample != NULL;
    for (size_t axis = 0; done && axis < 2; axis++) {
        const double *values = data->coords + axes[axis];
        for (size_t i = 0; i < samples; i++) {
            sample[i] = values[spread_evenly(i, data->n) * data->dim];
        }
        sort_doubles(sample, samples);
        for (size_t strip = 0; strip < side; strip++) {
            index->edges[axis][strip] = sample[strip * SAMPLES_PER_EDGE];
        }
#pragma omp parallel for
        for (size_t point = 0; point < data->n; point++) {
            buckets[point] +=
                (uint32_t)(strip_of(index, axis, values[point * data->dim]) * (axis ? side : 1));
        }
    }
    if (done) {
        sort_into_buckets(buckets, data->n, index);
        for (size_t i = 0; i < samples; i++) {
            const size_t bucket = buckets[spread_evenly(i, data->n)];
            sample[i] = strip_width(index, 0, bucket % side) *
                        strip_width(index, 1, bucket / side) /
                        (index->starts[bucket + 1] - index->starts[bucket]);
        }
        sort_doubles(sample, samples);
        index->area_per_point = sample[samples / 2];
    }
    free(sample);
    free(buckets);
    return done;
}

void point_index_clear(point_index *index)
{
    free(index->starts);
    free(index->order);
    *index = (point_index){0};
}

void point_index_visit(const point_index *index, xy_box box, size_t most, point_visitor visit,
                       void *user)
{
    const size_t left = strip_of(index, 0, box.low.x);
    const size_t width = strip_of(index, 0, box.high.x) + 1 - left;
    const size_t first = strip_of(index, 1, box.low.y);
    const size_t end = strip_of(index, 1, box.high.y) + 1;
    size_t count = 0;
    for (size_t strip = first; strip < end; strip++) {
        const uint32_t *starts = index->starts + strip * index->side + left;
        count += starts[width] - starts[0];
    }
    const size_t step = width * (end - first) > FEW_BUCKETS ? count / most + 1 : 1;
    for (size_t strip = first; strip < end; strip++) {
        const uint32_t *starts = index->starts + strip * index->side + left;
        for (size_t i = starts[0] + strip % step; i < starts[width]; i += step) {
            visit(user, index->order[i]);
        }
    }
}
