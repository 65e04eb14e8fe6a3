/* The sieve equals its definition, for graphs and grids, whatever the strips and the threads. */
#include "support/brute_graph.h"
#include "support/check.h"
#include "support/worlds.h"

#include <stdlib.h>
#include <string.h>

typedef struct map {
    size_t rows;
    size_t columns;
    size_t n;
    int32_t *labels;
    bool *frozen; /* may be NULL */
} map;

enum { MOST_CLASSES = 6 };

static int32_t *copy_labels(const map *from)
{
    return memcpy(must_calloc(from->n + 1, sizeof(int32_t)), from->labels,
                  from->n * sizeof(int32_t));
}

/* A cell copies one of those before it, unless it is noise. */
static map make_map(size_t rows, size_t columns, double noise, bool gaps, rng *random)
{
    const size_t n = rows * columns;
    const size_t classes = 2 + rng_below(random, MOST_CLASSES - 1);
    const map made = {rows, columns, n, must_calloc(n + 1, sizeof(int32_t)),
                      gaps ? must_calloc(n + 1, sizeof(bool)) : NULL};
    for (size_t cell = 0; cell < n; cell++) {
        const size_t back = rng_below(random, 2) == 0 ? 1 : columns;
        made.labels[cell] = cell < back || rng_unit(random) < noise
                                ? (int32_t)rng_below(random, classes)
                                : made.labels[cell - back];
    }
    for (size_t cell = 0; gaps && cell < n; cell++) {
        made.labels[cell] = rng_unit(random) < 0.15 ? BRD_UNLABELED : made.labels[cell];
        made.frozen[cell] = rng_unit(random) < 0.15;
    }
    return made;
}

static void free_map(const map *made)
{
    free(made->labels);
    free(made->frozen);
}

/* The definition, on a matrix of which points touch. */
typedef struct brute_sieve {
    size_t n;
    bool *touch;
    int32_t *labels;
    size_t *patch; /* [point]: the lowest point of its patch */
} brute_sieve;

static size_t flood(const brute_sieve *sieve, size_t point, size_t patch)
{
    size_t size = 1;
    sieve->patch[point] = patch;
    for (size_t other = 0; other < sieve->n; other++) {
        if (sieve->touch[point * sieve->n + other] && sieve->patch[other] == SIZE_MAX &&
            sieve->labels[other] == sieve->labels[point]) {
            size += flood(sieve, other, patch);
        }
    }
    return size;
}

/* BRD_UNLABELED if the patch touches no other. */
static int32_t class_to_join(const brute_sieve *sieve, size_t patch)
{
    size_t lengths[MOST_CLASSES] = {0};
    size_t lowest[MOST_CLASSES] = {0};
    for (size_t own = patch; own < sieve->n; own++) {
        for (size_t other = 0; sieve->patch[own] == patch && other < sieve->n; other++) {
            if (sieve->touch[own * sieve->n + other] && sieve->patch[other] != patch) {
                const int32_t label = sieve->labels[other];
                lowest[label] =
                    lengths[label]++ == 0 || other < lowest[label] ? other : lowest[label];
            }
        }
    }
    int32_t best = 0;
    for (int32_t label = 1; label < MOST_CLASSES; label++) {
        if (lengths[label] > lengths[best] ||
            (lengths[label] == lengths[best] && lowest[label] < lowest[best])) {
            best = label;
        }
    }
    return lengths[best] > 0 ? best : BRD_UNLABELED;
}

static bool join_smallest(const brute_sieve *sieve, size_t min_size)
{
    size_t smallest = SIZE_MAX;
    memset(sieve->patch, 0xff, sieve->n * sizeof *sieve->patch);
    for (size_t point = 0; point < sieve->n; point++) {
        if (sieve->patch[point] == SIZE_MAX) {
            const size_t size = flood(sieve, point, point);
            if (size < min_size && class_to_join(sieve, point) != BRD_UNLABELED) {
                smallest = point;
                min_size = size;
            }
        }
    }
    const int32_t label = class_to_join(sieve, smallest);
    for (size_t point = 0; point < sieve->n; point++) {
        sieve->labels[point] = sieve->patch[point] == smallest ? label : sieve->labels[point];
    }
    return smallest != SIZE_MAX;
}

static bool takes_part(const map *from, size_t point)
{
    return from->labels[point] != BRD_UNLABELED && (from->frozen == NULL || !from->frozen[point]);
}

static int32_t *sieve_by_definition(const map *from, const brute_graph *graph, size_t min_size)
{
    const size_t n = from->n;
    const brute_sieve sieve = {n, must_calloc(n * n + 1, sizeof(bool)), copy_labels(from),
                               must_calloc(n + 1, sizeof(size_t))};
    for (size_t point = 0; point < n; point++) {
        for (size_t at = graph->starts[point]; at < graph->starts[point + 1]; at++) {
            const size_t other = graph->neighbors[at];
            sieve.touch[point * n + other] = sieve.touch[other * n + point] =
                takes_part(from, point) && takes_part(from, other);
        }
    }
    while (join_smallest(&sieve, min_size)) {
    }
    free(sieve.touch);
    free(sieve.patch);
    return sieve.labels;
}

static int32_t *sieve_on_graph(const map *from, const brd_graph *graph, size_t min_size)
{
    int32_t *labels = copy_labels(from);
    assert_ok(brd_sieve(NULL, graph, min_size, from->frozen, labels, from->n));
    return labels;
}

static double radius_of(size_t connectivity)
{
    return connectivity == 4 ? 1 : 1.5;
}

static int32_t *sieve_cells_on_graph(const map *from, size_t connectivity, size_t min_size)
{
    brd_cloud *cloud = NULL;
    brd_graph *graph = NULL;
    assert_ok(brd_cloud_create_grid(NULL, from->rows, from->columns, 1, 1, &cloud));
    assert_ok(brd_graph_create_radius(NULL, cloud, radius_of(connectivity), &graph));
    int32_t *labels = sieve_on_graph(from, graph, min_size);
    brd_cloud_free(cloud);
    brd_graph_free(graph);
    return labels;
}

/* Each strip is a copy, so that a read beyond it shows. `most_waiting` may be NULL. */
static int32_t *sieve_by_strips(const map *from, size_t connectivity, size_t min_size,
                                size_t new_rows, size_t threads, size_t *most_waiting)
{
    brd_context *context = context_with_threads(threads);
    int32_t *labels = copy_labels(from);
    for (size_t done = 0, end = 0; end < from->rows;) {
        end = end + new_rows < from->rows ? end + new_rows : from->rows;
        size_t final_rows = done > 0;
        const size_t first = done - final_rows;
        const size_t skipped = first * from->columns;
        const map strip = {.n = (end - first) * from->columns, .labels = labels + skipped};
        int32_t *cells = copy_labels(&strip);
        assert_ok(brd_sieve_strip(context, end - first, from->columns, connectivity, min_size,
                                  from->frozen != NULL ? from->frozen + skipped : NULL, cells,
                                  end == from->rows, &final_rows));
        memcpy(labels + skipped, cells, strip.n * sizeof *cells);
        free(cells);
        done = first + final_rows;
        assert_true(end < from->rows || done == end);
        if (most_waiting != NULL && end - done > *most_waiting) {
            *most_waiting = end - done;
        }
    }
    brd_context_free(context);
    return labels;
}

static void assert_labels(int32_t *actual, const int32_t *expected, size_t n)
{
    assert_memory_equal(actual, expected, n * sizeof *actual);
    free(actual);
}

TEST(a_patch_takes_the_class_of_its_longest_border)
{
    int32_t labels[] = {1, 1, 1, 1, 2, /**/ 1, 3, 3, 2, 2, /**/ 1, 1, 2, 2, 2};
    const int32_t expected[] = {1, 1, 1, 1, 2, /**/ 1, 1, 1, 2, 2, /**/ 1, 1, 2, 2, 2};
    assert_ok(brd_sieve_grid(NULL, 3, 5, 4, 3, NULL, labels));
    assert_memory_equal(labels, expected, sizeof labels);
}

TEST(grids_equal_the_definition)
{
    rng random = {1};
    for (size_t turn = 0; turn < 200; turn++) {
        const size_t connectivity = turn % 2 == 0 ? 4 : 8;
        const size_t min_size = turn % 25 == 0 ? SIZE_MAX : rng_below(&random, 14);
        const map from = make_map(rng_below(&random, 16), 1 + rng_below(&random, 10),
                                  rng_unit(&random), turn % 3 == 0, &random);
        double *coords = must_calloc(2 * from.n + 1, sizeof *coords);
        for (size_t cell = 0; cell < from.n; cell++) {
            const size_t row = cell / from.columns;
            coords[2 * cell] = (double)(cell % from.columns);
            coords[2 * cell + 1] = (double)row;
        }
        brute_graph graph = brute_radius_graph(coords, from.n, 2, radius_of(connectivity));
        int32_t *expected = sieve_by_definition(&from, &graph, min_size);
        assert_labels(sieve_cells_on_graph(&from, connectivity, min_size), expected, from.n);
        for (size_t rows = 1; rows <= 16; rows *= 2) {
            assert_labels(sieve_by_strips(&from, connectivity, min_size, rows, 1, NULL), expected,
                          from.n);
        }
        free(expected);
        brute_graph_free(&graph);
        free(coords);
        free_map(&from);
    }
}

TEST(points_equal_the_definition)
{
    rng random = {2};
    for (size_t turn = 0; turn < 2 * SHAPE_COUNT; turn++) {
        const map from = make_map(1, 150, 1, turn % 4 < 2, &random);
        double *coords = make_points((point_shape)(turn / 2), from.n, 2, &random);
        const double radius = radius_through_neighbor(coords, from.n, 2, 6);
        brute_graph brute = turn % 2 == 0 ? brute_knn_graph(coords, from.n, 2, 4)
                                          : brute_radius_graph(coords, from.n, 2, radius);
        brd_cloud *cloud = NULL;
        brd_graph *graph = NULL;
        assert_ok(brd_cloud_create(NULL, coords, from.n, 2, &cloud));
        assert_ok(turn % 2 == 0 ? brd_graph_create_knn(NULL, cloud, 4, &graph)
                                : brd_graph_create_radius(NULL, cloud, radius, &graph));
        int32_t *expected = sieve_by_definition(&from, &brute, 3 + turn);
        assert_labels(sieve_on_graph(&from, graph, 3 + turn), expected, from.n);
        free(expected);
        brd_graph_free(graph);
        brd_cloud_free(cloud);
        brute_graph_free(&brute);
        free(coords);
        free_map(&from);
    }
}

/* The sieve on a graph takes the whole map at once. The widest maps are cut into several pieces. */
TEST(no_label_depends_on_strips_or_threads)
{
    rng random = {3};
    for (size_t turn = 0; turn < 24; turn++) {
        const size_t connectivity = turn % 2 == 0 ? 4 : 8;
        const size_t min_size = turn % 5 == 4 ? 300 : 2 + rng_below(&random, 20);
        const double noise = turn % 4 == 3 ? 1 : 0.3 * rng_unit(&random);
        const map from =
            make_map(turn < 2 ? 110 : 260, turn < 2 ? 2800 : 50, noise, turn % 3 == 0, &random);
        int32_t *expected = sieve_cells_on_graph(&from, connectivity, min_size);
        const size_t strips[] = {from.rows, 7 + rng_below(&random, 150), from.rows};
        for (size_t index = 0; index < COUNT_OF(strips); index++) {
            assert_labels(
                sieve_by_strips(&from, connectivity, min_size, strips[index], 1 + index, NULL),
                expected, from.n);
        }
        free(expected);
        free_map(&from);
    }
}

TEST(few_rows_wait_even_in_pure_noise)
{
    rng random = {4};
    const map from = make_map(400, 100, 1, false, &random);
    size_t most_waiting = 0;
    free(sieve_by_strips(&from, 8, 10, 50, 1, &most_waiting));
    assert_in_range(most_waiting, 1, 45); /* a chain's patches have the sizes 1 to 9 */
    free_map(&from);
}

TEST(bad_arguments_are_named)
{
    int32_t labels[4] = {0};
    size_t final_rows = 3;
    assert_fails(brd_sieve_grid(NULL, 2, 2, 6, 2, NULL, labels), BRD_ERR_ARGUMENT, "4 or 8");
    assert_fails(brd_sieve_grid(NULL, 2, 2, 4, 2, NULL, NULL), BRD_ERR_ARGUMENT, "labels");
    assert_fails(brd_sieve_grid(NULL, 50000, 50000, 4, 2, NULL, labels), BRD_ERR_LIMIT, "cells");
    assert_fails(brd_sieve_strip(NULL, 2, 2, 4, 2, NULL, labels, true, &final_rows),
                 BRD_ERR_ARGUMENT, "final_rows is 3");
    assert_fails(brd_sieve(NULL, NULL, 2, NULL, labels, 4), BRD_ERR_ARGUMENT, "graph");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_patch_takes_the_class_of_its_longest_border),
        cmocka_unit_test(grids_equal_the_definition),
        cmocka_unit_test(points_equal_the_definition),
        cmocka_unit_test(no_label_depends_on_strips_or_threads),
        cmocka_unit_test(few_rows_wait_even_in_pure_noise),
        cmocka_unit_test(bad_arguments_are_named),
    };
    return cmocka_run_group_tests_name("sieve", tests, NULL, NULL);
}
