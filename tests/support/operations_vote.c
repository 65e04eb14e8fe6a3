/* The operations of clouds, graphs, simulations and the dynamics. */
#include "support/operation_topics.h"

#include <math.h>
#include <string.h>

enum { DEGREE = 12, ROUNDS = 3, POCKET_POINTS = 2100, SIEVED_POINTS = 2000, COLUMNS = 20 };

enum { GRID = 1 << 30 }; /* a need: the cloud is a grid on which rounding decides ties */

/* Clouds and graphs */

static brd_status memory_create(scene *s)
{
    return brd_memory_create(s->context, s->data->n, 1, &s->made.memory);
}

static brd_status cloud_create(scene *s)
{
    return brd_cloud_create(s->context, s->data->coords, s->data->n, s->data->dim, &s->made.cloud);
}

static brd_status cloud_create_float(scene *s)
{
    const scene_data *d = s->data;
    return brd_cloud_create_float(s->context, d->floats, d->n, d->dim, &s->made.cloud);
}

static brd_status cloud_create_strided(scene *s)
{
    const scene_data *d = s->data;
    return brd_cloud_create_strided(s->context, d->coords, d->n, d->dim - 1,
                                    d->dim * sizeof(double), &s->made.cloud);
}

static brd_status cloud_create_strided_float(scene *s)
{
    const scene_data *d = s->data;
    return brd_cloud_create_strided_float(s->context, d->floats, d->n, d->dim - 1,
                                          d->dim * sizeof(float), &s->made.cloud);
}

static brd_status cloud_create_lonlat(scene *s)
{
    return brd_cloud_create_lonlat(s->context, s->data->coords, s->data->n, &s->made.cloud);
}

static brd_status cloud_create_lonlat_height(scene *s)
{
    return brd_cloud_create_lonlat_height(s->context, s->data->coords, s->data->n, &s->made.cloud);
}

static brd_status create_grid(const scene *s, brd_cloud **out)
{
    return brd_cloud_create_grid(s->context, s->data->n / COLUMNS, COLUMNS, 0.1, 0.1, out);
}

static brd_status cloud_create_grid(scene *s)
{
    return create_grid(s, &s->made.cloud);
}

static brd_status cloud_nearest(scene *s)
{
    double distance = 0;
    return brd_cloud_nearest(NULL, s->given.cloud, s->data->coords, 1, 2, 1, s->out, &distance);
}

/* A cube of this half-width holds about DEGREE points. */
static double radius_of(const scene_data *data)
{
    return pow((double)DEGREE / (double)data->n, 1 / (double)data->dim);
}

static brd_status graph_create_radius(scene *s)
{
    return brd_graph_create_radius(NULL, s->given.cloud, radius_of(s->data), &s->made.graph);
}

static brd_status graph_create_stencil(scene *s)
{
    return brd_graph_create_radius(NULL, s->given.cloud, 0.5, &s->made.graph);
}

/* It takes in whole subtrees. */
static brd_status graph_create_wide_radius(scene *s)
{
    return brd_graph_create_radius(NULL, s->given.cloud, 2.5, &s->made.graph);
}

static brd_status graph_create_knn(scene *s)
{
    return brd_graph_create_knn(NULL, s->given.cloud, DEGREE, &s->made.graph);
}

static brd_status graph_create_edges(scene *s)
{
    return brd_graph_create_edges(NULL, s->given.cloud, s->data->points, s->data->n,
                                  &s->made.graph);
}

static brd_status radius_for_degree(scene *s)
{
    return brd_graph_radius_for_degree(NULL, s->given.cloud, DEGREE, s->out);
}

static brd_status graph_neighbors(scene *s)
{
    size_t *out = s->out;
    return brd_graph_neighbors(s->given.graph, 1, out + 1, s->data->n, out);
}

/* The labels are input and output, so `out` gets them unless the call fails and leaves them be. */
static brd_status sim_flip_pockets(scene *s)
{
    const scene_data *d = s->data;
    int32_t labels[POCKET_POINTS];
    for (size_t i = 0; i < d->n; i++) {
        labels[i] = d->labels[i];
    }
    const brd_status status = brd_sim_flip_pockets(NULL, s->given.graph, 1, 0.9, labels, d->n);
    for (size_t i = 0; i < d->n; i++) {
        if (labels[i] != d->labels[i]) {
            ((int32_t *)s->out)[i] = labels[i];
        }
    }
    return status;
}

static brd_status sim_adversary_order(scene *s)
{
    const scene_data *d = s->data;
    return brd_sim_adversary_order(s->context, d->coords, d->n, d->dim, d->coords, s->out);
}

/* Sieves a copy, on the graph if there is one, since a grid may be partly done after a failure. */
static brd_status sieve(scene *s)
{
    const scene_data *d = s->data;
    int32_t labels[SIEVED_POINTS];
    memcpy(labels, d->labels, d->n * sizeof *labels);
    const brd_status status =
        s->given.graph != NULL
            ? brd_sieve(NULL, s->given.graph, 9, d->marks, labels, d->n)
            : brd_sieve_grid(s->context, d->n / COLUMNS, COLUMNS, 8, 9, d->marks, labels);
    if (status == BRD_OK) {
        memcpy(s->out, labels, d->n * sizeof *labels);
    }
    return status;
}

/* The dynamics */

static brd_status dynamics_create(scene *s)
{
    return brd_dynamics_create(NULL, s->given.graph, s->data->many_labels, s->data->n,
                               &s->made.dynamics);
}

static brd_status dynamics_set_order(scene *s)
{
    return brd_dynamics_set_order(s->given.dynamics, s->data->points + 1, s->data->n);
}

static brd_status dynamics_set_ids(scene *s)
{
    return brd_dynamics_set_ids(s->given.dynamics, s->data->ids, s->data->n);
}

static brd_status dynamics_set_labels(scene *s)
{
    return brd_dynamics_set_labels(s->given.dynamics, s->data->many_labels, s->data->n);
}

static brd_status dynamics_set_labels_at(scene *s)
{
    return brd_dynamics_set_labels_at(s->given.dynamics, s->data->points, s->data->many_labels, 50);
}

static brd_status dynamics_run(scene *s)
{
    const uint64_t done = brd_dynamics_rounds_total(s->given.dynamics);
    return brd_dynamics_run(s->given.dynamics, (size_t)(ROUNDS - done));
}

static brd_status dynamics_voterless_count(scene *s)
{
    return brd_dynamics_voterless_count(s->given.dynamics, s->out);
}

static brd_status dynamics_vote_shares(scene *s)
{
    return brd_dynamics_vote_shares(s->given.dynamics, s->out, s->data->n);
}

static brd_status dynamics_payoffs(scene *s)
{
    return brd_dynamics_payoffs(s->given.dynamics, s->out, s->data->n);
}

static brd_status dynamics_largest_gain(scene *s)
{
    return brd_dynamics_largest_gain(s->given.dynamics, s->out);
}

static const operation OPERATIONS[] = {
    OPERATION(memory_create, READS, 0, 100, 2),
    OPERATION(cloud_create, READS, 0, 33000, 2),
    OPERATION(cloud_create_float, READS, 0, 300, 3),
    OPERATION(cloud_create_strided, READS, 0, 50, 3),
    OPERATION(cloud_create_strided_float, READS, 0, 300, 3),
    OPERATION(cloud_create_lonlat, READS, 0, 300, 2),
    OPERATION(cloud_create_lonlat_height, READS, 0, 300, 3),
    OPERATION(cloud_create_grid, READS, 0, 300, 2),
    OPERATION(cloud_nearest, READS, CLOUD | GRID, 300, 2),
    OPERATION(graph_create_stencil, READS, CLOUD | GRID, 300, 2),
    OPERATION(graph_create_knn, READS, CLOUD | GRID, 100, 2),
    OPERATION(radius_for_degree, READS, CLOUD | GRID, 100, 2),
    OPERATION(graph_create_radius, READS, CLOUD, 4200, 2),
    OPERATION(graph_create_wide_radius, READS, CLOUD, 2100, 2),
    OPERATION(graph_create_knn, READS, CLOUD, 600, 3),
    OPERATION(graph_create_edges, READS, CLOUD, 4200, 2),
    OPERATION(radius_for_degree, READS, CLOUD, 600, 2),
    OPERATION(graph_neighbors, READS, GRAPH, 300, 2),
    OPERATION(sim_flip_pockets, READS, GRAPH, POCKET_POINTS, 2),
    OPERATION(sim_adversary_order, READS, 0, 300, 2),
    OPERATION(sieve, READS, GRAPH | NEAREST, 300, 2),
    OPERATION(sieve, READS, 0, SIEVED_POINTS, 2),

    OPERATION(dynamics_create, READS, GRAPH, 300, 2),
    OPERATION(dynamics_set_order, CHANGES, DYNAMICS | STARTED | ORDERED, 300, 2),
    OPERATION(dynamics_set_ids, CHANGES, DYNAMICS | STARTED | RANDOMIZED, 300, 2),
    OPERATION(dynamics_set_labels, CHANGES, DYNAMICS | STARTED, 300, 2),
    OPERATION(dynamics_set_labels_at, CHANGES, DYNAMICS | STARTED, 300, 2),
    OPERATION(dynamics_run, RUNS, DYNAMICS, 17000, 2),
    OPERATION(dynamics_run, RUNS, DYNAMICS | STARTED | WEIGHTED | NEAREST, 600, 2),
    OPERATION(dynamics_run, RUNS, DYNAMICS | RANDOMIZED | MUTED, 2100, 2),
    OPERATION(dynamics_run, RUNS, DYNAMICS | ORTHANT, 300, 2),
    OPERATION(dynamics_run, RUNS, DYNAMICS | CONSERVATIVE, 300, 3),
    OPERATION(dynamics_run, RUNS, DYNAMICS | CONSERVATIVE | SHUFFLED, 100, 4),
    OPERATION(dynamics_run, RUNS, DYNAMICS | SHUFFLED | RANDOMIZED, 600, 2),
    OPERATION(dynamics_run, RUNS, DYNAMICS | SHUFFLED, 2100, 2),
    OPERATION(dynamics_run, RUNS, DYNAMICS | PICKED | MUTED, 2100, 2),
    OPERATION(dynamics_run, RUNS, DYNAMICS | ORDERED | WEIGHTED, 600, 2),
    OPERATION(dynamics_run, RUNS, DYNAMICS | GRID | MUTED, 4200, 2),
    OPERATION(dynamics_voterless_count, READS, DYNAMICS | MUTED, 300, 2),
    OPERATION(dynamics_vote_shares, READS, DYNAMICS | STARTED | WEIGHTED, 2100, 2),
    OPERATION(dynamics_payoffs, READS, DYNAMICS | STARTED, 2100, 2),
    OPERATION(dynamics_largest_gain, READS, DYNAMICS, 2100, 2),
};

static void prepare_graph(scene *s, unsigned needs)
{
    handles *h = &s->given;
    const double radius = has(needs, GRID) ? 0.2 : radius_of(s->data);
    assert_ok(has(needs, NEAREST) ? brd_graph_create_knn(NULL, h->cloud, DEGREE, &h->graph)
                                  : brd_graph_create_radius(NULL, h->cloud, radius, &h->graph));
}

static void prepare_dynamics(scene *s, unsigned needs)
{
    const scene_data *d = s->data;
    assert_ok(brd_dynamics_create(NULL, s->given.graph, d->labels, d->n, &s->given.dynamics));
    brd_dynamics *dynamics = s->given.dynamics;
    assert_ok(brd_dynamics_set_order(dynamics, d->points, d->n));
    assert_ok(brd_dynamics_set_schedule(dynamics, (brd_schedule)(needs >> SCHEDULE_SHIFT & 3)));
    assert_ok(brd_dynamics_set_rule(dynamics, (brd_rule)(needs >> RULE_SHIFT & 7)));
    assert_ok(brd_dynamics_set_beta(dynamics, 2));
    assert_ok(brd_dynamics_set_directions(dynamics, 8));
    if (has(needs, MUTED)) {
        assert_ok(brd_dynamics_set_muted(dynamics, d->marks, d->n));
    }
    if (has(needs, STARTED)) {
        assert_ok(brd_dynamics_run(dynamics, 1));
    }
}

static void prepare(scene *s, unsigned needs)
{
    if (has(needs, GRID)) {
        brd_cloud_free(s->given.cloud);
        assert_ok(create_grid(s, &s->given.cloud));
    }
    if (has(needs, GRAPH)) {
        prepare_graph(s, needs);
    }
    if (has(needs, DYNAMICS)) {
        prepare_dynamics(s, needs);
    }
}

const operation_topic vote_operations = {OPERATIONS, COUNT_OF(OPERATIONS), prepare};
