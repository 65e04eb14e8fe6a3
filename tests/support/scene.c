#include "support/scene.h"

#include <stdlib.h>
#include <string.h>

#include "support/worlds.h"

enum { RESULT_SIZE = 8, UNTOUCHED = 0xa5 };

scene_data scene_data_make(size_t n, size_t dim)
{
    rng random = {n + dim};
    const scene_data data = {
        .n = n,
        .dim = dim,
        .coords = make_points(SHAPE_UNIFORM, n, dim, &random),
        .floats = must_calloc(n * dim, sizeof(float)),
        .labels = must_calloc(n, sizeof(int32_t)),
        .many_labels = must_calloc(n, sizeof(int32_t)),
        .points = must_calloc(2 * n, sizeof(size_t)),
        .ids = must_calloc(n, sizeof(uint64_t)),
        .marks = must_calloc(n, sizeof(bool)),
    };
    for (size_t i = 0; i < n * dim; i++) {
        data.floats[i] = (float)data.coords[i];
    }
    for (size_t i = 0; i < n; i++) {
        const bool positive = data.coords[i * dim] + data.coords[i * dim + 1] / 2 > 0.1;
        data.labels[i] = positive != (rng_below(&random, 8) == 0) ? 1 : -1;
        data.many_labels[i] = i % 9 == 0 ? BRD_UNLABELED : (int32_t)rng_below(&random, 5);
        data.points[i] = rng_below(&random, n);
        data.points[n + i] = rng_below(&random, n);
        data.ids[i] = rng_bits(&random);
        data.marks[i] = rng_below(&random, 4) == 0;
    }
    return data;
}

void scene_data_free(scene_data *data)
{
    free(data->coords);
    free(data->floats);
    free(data->labels);
    free(data->many_labels);
    free(data->points);
    free(data->ids);
    free(data->marks);
}

static size_t out_size(const scene *s)
{
    return (s->data->n + 1) * RESULT_SIZE;
}

scene scene_borrow(const scene *s)
{
    scene copy = *s;
    copy.made = (handles){0};
    copy.out = memset(must_calloc(out_size(s), 1), UNTOUCHED, out_size(s));
    return copy;
}

scene scene_make(const brd_context *context, const scene_data *data)
{
    return scene_borrow(&(scene){.context = context, .data = data});
}

void scene_free_outputs(scene *s)
{
    handles_free(&s->made);
    free(s->out);
}

void scene_free(scene *s)
{
    handles_free(&s->given);
    free(s->saved);
    scene_free_outputs(s);
}

typedef struct digest {
    uint64_t hash;
    size_t n;
    void *scratch; /* room for n results */
} digest;

static void add_number(digest *d, uint64_t number)
{
    d->hash = rng_bits(&(rng){d->hash ^ number});
}

static void add_bytes(digest *d, const void *bytes, size_t size)
{
    for (size_t at = 0; at < size; at += sizeof(uint64_t)) {
        uint64_t word = 0;
        memcpy(&word, (const char *)bytes + at, size - at < sizeof word ? size - at : sizeof word);
        add_number(d, word);
    }
}

/* `call` writes `count` results of `type` to the scratch array. */
#define ADD_RESULTS(d, call, type, count)                                                          \
    (assert_ok(call), add_bytes(d, (d)->scratch, (count) * sizeof(type)))

static void add_graph(digest *d, const brd_graph *graph)
{
    ADD_RESULTS(d, brd_graph_degrees(graph, d->scratch, d->n), size_t, d->n);
    for (size_t point = 0; point < d->n; point += 61) {
        size_t count = 0;
        ADD_RESULTS(d, brd_graph_neighbors(graph, point, d->scratch, d->n, &count), size_t, count);
    }
}

/* A cloud shows its points only through what is built upon it. */
static void add_cloud(digest *d, const brd_cloud *cloud)
{
    brd_graph *graph = NULL;
    const double radius = brd_cloud_is_lonlat(cloud) ? 3000 : 0.03;
    assert_ok(brd_graph_create_radius(NULL, cloud, radius, &graph));
    add_graph(d, graph);
    brd_graph_free(graph);
}

static void add_dynamics(digest *d, const brd_dynamics *dynamics)
{
    add_number(d, brd_dynamics_rounds_total(dynamics));
    add_number(d, brd_dynamics_changed_count(dynamics));
    add_number(d, brd_dynamics_class_count(dynamics));
    ADD_RESULTS(d, brd_dynamics_labels(dynamics, d->scratch, d->n), int32_t, d->n);
    ADD_RESULTS(d, brd_dynamics_payoffs(dynamics, d->scratch, d->n), double, d->n);
}

static void add_denoiser(digest *d, const brd_denoiser *denoiser)
{
    const double noise_rate = brd_denoiser_noise_rate(denoiser);
    add_bytes(d, &noise_rate, sizeof noise_rate);
    add_number(d, brd_denoiser_changed_count(denoiser));
    if (brd_denoiser_stop_reason(denoiser) != BRD_DENOISER_NOT_RUN) {
        ADD_RESULTS(d, brd_denoiser_labels(denoiser, d->scratch, d->n), int32_t, d->n);
        ADD_RESULTS(d, brd_denoiser_confidence(denoiser, d->scratch, d->n), double, d->n);
    }
}

static void add_handles(digest *d, const handles *h)
{
    const size_t room = d->n * RESULT_SIZE;
    add_number(d, brd_cloud_point_count(h->cloud));
    add_number(d, h->memory != NULL);
    if (h->graph != NULL) {
        add_graph(d, h->graph);
    }
    if (h->dynamics != NULL) {
        add_dynamics(d, h->dynamics);
    }
    if (h->denoiser != NULL) {
        add_denoiser(d, h->denoiser);
    }
    add_number(d, h->window != NULL);
    add_number(d, brd_reviewer_point_count(h->reviewer));
    add_number(d, brd_reviewer_pending_count(h->reviewer));
    add_number(d, brd_reviewer_stop_reason(h->reviewer));
    add_number(d, brd_reviewer_unlocated_check(h->reviewer, NULL));
    if (brd_reviewer_saved_size(h->reviewer) > 0) {
        ADD_RESULTS(d, brd_reviewer_save(h->reviewer, d->scratch, room), uint8_t,
                    brd_reviewer_saved_size(h->reviewer));
    }
    if (h->learner != NULL) {
        ADD_RESULTS(d, brd_learner_save(h->learner, d->scratch, room), uint8_t,
                    brd_learner_saved_size(h->learner));
    }
    if (h->model != NULL) {
        ADD_RESULTS(d, brd_model_save(h->model, d->scratch, room), uint8_t,
                    brd_model_saved_size(h->model));
    }
}

uint64_t scene_digest(const scene *s)
{
    digest d = {0, s->data->n, must_calloc(s->data->n, RESULT_SIZE)};
    add_bytes(&d, s->out, out_size(s));
    add_handles(&d, &s->given);
    add_handles(&d, &s->made);
    if (s->made.cloud != NULL) {
        add_cloud(&d, s->made.cloud);
    }
    free(d.scratch);
    return d.hash;
}

void handles_carry_on(const handles *h)
{
    if (h->dynamics != NULL) {
        assert_ok(brd_dynamics_run(h->dynamics, 1));
    }
    if (h->denoiser != NULL && brd_denoiser_stop_reason(h->denoiser) == BRD_DENOISER_NOT_RUN) {
        assert_ok(brd_denoiser_run(h->denoiser));
    }
    if (h->reviewer != NULL) {
        size_t points[2];
        size_t count = 0;
        assert_ok(brd_reviewer_set_budget(h->reviewer, SIZE_MAX));
        assert_ok(brd_reviewer_ask(h->reviewer, points, COUNT_OF(points), &count));
    }
    if (h->learner != NULL) {
        size_t points[2];
        size_t count = 0;
        assert_ok(brd_learner_ask(h->learner, points, COUNT_OF(points), &count));
    }
}
