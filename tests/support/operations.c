#include "support/operations.h"

#include <math.h>

enum { DEGREE = 12, ROUNDS = 3, BUDGET = 10, BATCH = 4, REVIEW_BUDGET = 66, POCKET_POINTS = 2100 };

/* What a scene needs. A handle's flag includes those of the handles that it is built upon. */
enum {
    CLOUD = 1 << 0,
    GRAPH = 1 << 1 | CLOUD,
    DYNAMICS = 1 << 2 | GRAPH,
    DENOISER = 1 << 3 | CLOUD,
    LEARNER = 1 << 4 | CLOUD,
    STARTED = 1 << 5, /* each handle has done some work */
    MODEL = 1 << 6 | LEARNER | STARTED,
    NEAREST = 1 << 7,
    MUTED = 1 << 8,
    PAPER = 1 << 9,
    KERNEL = 1 << 10,
    ONE_CLASS = 1 << 11,
    INFORMED = 1 << 21, /* the denoiser has probabilities, and so runs its sweeps */
    REVIEWER = 1 << 20 | DENOISER,
    RULE_SHIFT = 12,
    WEIGHTED = BRD_RULE_WEIGHTED << RULE_SHIFT,
    RANDOMIZED = BRD_RULE_RANDOMIZED << RULE_SHIFT,
    CONSERVATIVE = BRD_RULE_CONSERVATIVE << RULE_SHIFT,
    ORTHANT = BRD_RULE_ORTHANT << RULE_SHIFT,
    SCHEDULE_SHIFT = 15,
    SHUFFLED = BRD_SCHEDULE_RANDOM_ORDER << SCHEDULE_SHIFT,
    PICKED = BRD_SCHEDULE_RANDOM_PICK << SCHEDULE_SHIFT,
    ORDERED = BRD_SCHEDULE_GIVEN_ORDER << SCHEDULE_SHIFT
};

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

/* A cube of this half-width holds about DEGREE points. */
static double radius_of(const scene_data *data)
{
    return pow((double)DEGREE / (double)data->n, 1 / (double)data->dim);
}

static brd_status graph_create_radius(scene *s)
{
    return brd_graph_create_radius(NULL, s->given.cloud, radius_of(s->data), &s->made.graph);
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

/* The adaptive denoiser */

enum { SMALL_MAP = 200 };

static brd_status denoise(scene *s)
{
    const scene_data *d = s->data;
    return brd_denoise(s->context, d->coords, d->n, d->dim, d->labels, s->out);
}

static brd_status denoiser_create(scene *s)
{
    return brd_denoiser_create(NULL, s->given.cloud, s->data->labels, s->data->n,
                               &s->made.denoiser);
}

static brd_status denoiser_run(scene *s)
{
    return brd_denoiser_run(s->given.denoiser);
}

/* Any values that are not negative will do. */
static brd_status denoiser_set_probabilities(scene *s)
{
    float probabilities[SMALL_MAP * 2];
    for (size_t i = 0; i < COUNT_OF(probabilities); i++) {
        probabilities[i] = fabsf(s->data->floats[i]);
    }
    return brd_denoiser_set_probabilities(s->given.denoiser, (const int32_t[]){-1, 1}, 2,
                                          probabilities, SMALL_MAP);
}

static brd_status denoise_copies(scene *s)
{
    const scene_data *d = s->data;
    double coords[SMALL_MAP * 2];
    int32_t labels[SMALL_MAP];
    for (size_t point = 0; point < SMALL_MAP; point++) {
        coords[2 * point] = d->coords[point / 2 * 2];
        coords[2 * point + 1] = d->coords[point / 2 * 2 + 1];
        labels[point] = d->labels[point / 2];
    }
    return brd_denoise(s->context, coords, SMALL_MAP, 2, labels, s->out);
}

static brd_status denoiser_suspects(scene *s)
{
    size_t *out = s->out;
    return brd_denoiser_suspects(s->given.denoiser, out + 1, NULL, 20, out);
}

/* The learner and its model */

static brd_status learner_create(scene *s)
{
    return brd_learner_create(NULL, s->given.cloud, BUDGET, &s->made.learner);
}

static brd_status learner_set_class_names(scene *s)
{
    return brd_learner_set_class_names(s->given.learner, "sand", "clay");
}

static brd_status learner_ask(scene *s)
{
    size_t *out = s->out;
    return brd_learner_ask(s->given.learner, out + 1, BATCH, out);
}

/* It counts its calls in the output, so an answer that is lost and asked for again shows. */
static brd_status read_label(void *user, size_t point, int32_t *label)
{
    const scene *s = user;
    ++*(size_t *)s->out;
    *label = s->data->labels[point];
    return BRD_OK;
}

static brd_status learner_run(scene *s)
{
    return brd_learner_run(s->given.learner, read_label, s);
}

static brd_status learner_model(scene *s)
{
    return brd_learner_model(s->given.learner, &s->made.model);
}

static brd_status learner_load(scene *s)
{
    return brd_learner_load(NULL, s->given.cloud, s->saved, s->saved_size, &s->made.learner);
}

static brd_status model_load(scene *s)
{
    return brd_model_load(s->context, s->saved, s->saved_size, &s->made.model);
}

static brd_status model_predict(scene *s)
{
    return brd_model_predict(s->given.model, s->data->coords, s->data->n, s->data->dim, s->out);
}

static brd_status model_scores(scene *s)
{
    return brd_model_scores(s->given.model, s->data->coords, s->data->n, s->data->dim, s->out);
}

/* The reviewer */

static brd_status reviewer_create(scene *s)
{
    return brd_reviewer_create(NULL, s->given.denoiser, BUDGET, &s->made.reviewer);
}

static brd_status reviewer_set_class_name(scene *s)
{
    return brd_reviewer_set_class_name(s->given.reviewer, 1, "clay");
}

static brd_status reviewer_add_checks(scene *s)
{
    return brd_reviewer_add_checks(s->given.reviewer, (size_t[]){8, 9}, s->data->many_labels + 1,
                                   2);
}

static brd_status reviewer_add_pending(scene *s)
{
    return brd_reviewer_add_pending(s->given.reviewer, (size_t[]){8, 9}, 2, BRD_CHECK_CHOSEN);
}

/* More points than one sample gives, so that a fault can come after some were added. */
static brd_status reviewer_ask(scene *s)
{
    size_t *out = s->out;
    return brd_reviewer_ask(s->given.reviewer, out + 1, REVIEW_BUDGET, out);
}

static brd_status reviewer_run(scene *s)
{
    return brd_reviewer_run(s->given.reviewer, read_label, s);
}

static brd_status reviewer_confidence(scene *s)
{
    return brd_reviewer_confidence(s->given.reviewer, s->out, s->data->n);
}

static brd_status reviewer_suggest(scene *s)
{
    return brd_reviewer_suggest(s->given.reviewer, s->data->points, s->data->n, s->out, NULL);
}

static brd_status reviewer_audit_after(scene *s)
{
    double *out = s->out;
    return brd_reviewer_audit_after(s->given.reviewer, out, out + 1, out + 2);
}

static brd_status reviewer_load(scene *s)
{
    return brd_reviewer_load(NULL, s->given.denoiser, s->saved, s->saved_size, &s->made.reviewer);
}

/* The larger sizes are there to split the work among threads. */
#define OPERATION(call, kind, needs, n, dim)                                                       \
    {                                                                                              \
#call " " #needs, call, kind, needs, n, dim                                                \
    }

static const operation OPERATIONS[] = {
    OPERATION(memory_create, READS, 0, 100, 2),
    OPERATION(cloud_create, READS, 0, 33000, 2),
    OPERATION(cloud_create_float, READS, 0, 300, 3),
    OPERATION(cloud_create_strided, READS, 0, 50, 3),
    OPERATION(cloud_create_strided_float, READS, 0, 300, 3),
    OPERATION(cloud_create_lonlat, READS, 0, 300, 2),
    OPERATION(graph_create_radius, READS, CLOUD, 4200, 2),
    OPERATION(graph_create_wide_radius, READS, CLOUD, 2100, 2),
    OPERATION(graph_create_knn, READS, CLOUD, 600, 3),
    OPERATION(graph_create_edges, READS, CLOUD, 4200, 2),
    OPERATION(radius_for_degree, READS, CLOUD, 600, 2),
    OPERATION(graph_neighbors, READS, GRAPH, 300, 2),
    OPERATION(sim_flip_pockets, READS, GRAPH, POCKET_POINTS, 2),
    OPERATION(sim_adversary_order, READS, 0, 300, 2),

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
    OPERATION(dynamics_voterless_count, READS, DYNAMICS | MUTED, 300, 2),
    OPERATION(dynamics_vote_shares, READS, DYNAMICS | STARTED | WEIGHTED, 2100, 2),
    OPERATION(dynamics_payoffs, READS, DYNAMICS | STARTED, 2100, 2),
    OPERATION(dynamics_largest_gain, READS, DYNAMICS, 2100, 2),

    OPERATION(denoise, READS, 0, 300, 2),
    OPERATION(denoiser_create, READS, CLOUD, 50, 2),
    OPERATION(denoiser_run, CHANGES, DENOISER | STARTED | MUTED, 100, 3),
    OPERATION(denoise_copies, READS, 0, SMALL_MAP, 2),
    OPERATION(denoiser_set_probabilities, CHANGES, DENOISER, SMALL_MAP, 2),
    OPERATION(denoiser_run, CHANGES, DENOISER | INFORMED | MUTED, SMALL_MAP, 2),
    OPERATION(reviewer_create, READS, DENOISER | INFORMED, SMALL_MAP, 2),
    OPERATION(denoiser_suspects, READS, DENOISER | STARTED, 100, 2),

    OPERATION(reviewer_create, READS, DENOISER | MUTED, 70, 3),
    OPERATION(reviewer_set_class_name, CHANGES, REVIEWER | STARTED, 30, 2),
    OPERATION(reviewer_add_checks, CHANGES, REVIEWER, 30, 2),
    OPERATION(reviewer_add_pending, CHANGES, REVIEWER, 30, 2),
    OPERATION(reviewer_ask, CHANGES, REVIEWER, 110, 2),
    OPERATION(reviewer_run, RUNS, REVIEWER | STARTED, 30, 2),
    OPERATION(reviewer_confidence, READS, REVIEWER | STARTED, 30, 3),
    OPERATION(reviewer_suggest, READS, REVIEWER | STARTED, 30, 2),
    OPERATION(reviewer_audit_after, READS, REVIEWER | STARTED, 30, 2),
    OPERATION(reviewer_load, READS, REVIEWER | STARTED, 30, 2),

    OPERATION(learner_create, READS, CLOUD, 100, 2),
    OPERATION(learner_set_class_names, CHANGES, LEARNER | STARTED, 100, 2),
    OPERATION(learner_ask, CHANGES, LEARNER, 100, 2),
    OPERATION(learner_ask, CHANGES, LEARNER | STARTED, 100, 3),
    OPERATION(learner_ask, CHANGES, LEARNER | STARTED | KERNEL, 100, 2),
    OPERATION(learner_ask, CHANGES, LEARNER | STARTED | ONE_CLASS, 100, 2),
    OPERATION(learner_ask, CHANGES, LEARNER | STARTED | PAPER | KERNEL | ONE_CLASS, 100, 2),
    OPERATION(learner_run, RUNS, LEARNER | STARTED, 100, 2),
    OPERATION(learner_run, RUNS, LEARNER | KERNEL, 100, 2),
    OPERATION(learner_run, RUNS, LEARNER | PAPER, 100, 2),
    OPERATION(learner_run, RUNS, LEARNER | STARTED | PAPER | KERNEL, 100, 2),
    OPERATION(learner_model, READS, LEARNER | STARTED, 100, 2),
    OPERATION(learner_model, READS, LEARNER | STARTED | KERNEL, 100, 2),
    OPERATION(learner_model, READS, LEARNER | STARTED | PAPER, 100, 2),
    OPERATION(learner_model, READS, LEARNER | STARTED | PAPER | KERNEL, 100, 2),
    OPERATION(learner_model, READS, LEARNER | STARTED | KERNEL | ONE_CLASS, 100, 2),
    OPERATION(learner_load, READS, LEARNER | STARTED, 100, 2),
    OPERATION(model_load, READS, MODEL | KERNEL, 100, 2),
    OPERATION(model_predict, READS, MODEL, 90000, 2),
    OPERATION(model_scores, READS, MODEL | KERNEL, 100, 2),
};

static bool has(unsigned needs, unsigned flags)
{
    return (needs & flags) == flags;
}

static void prepare_graph(scene *s, unsigned needs)
{
    handles *h = &s->given;
    assert_ok(has(needs, NEAREST)
                  ? brd_graph_create_knn(NULL, h->cloud, DEGREE, &h->graph)
                  : brd_graph_create_radius(NULL, h->cloud, radius_of(s->data), &h->graph));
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

/* The muting comes after the first run, so that a second gives other results. */
static void prepare_denoiser(scene *s, unsigned needs)
{
    const scene_data *d = s->data;
    assert_ok(brd_denoiser_create(NULL, s->given.cloud, d->labels, d->n, &s->given.denoiser));
    if (has(needs, STARTED)) {
        assert_ok(brd_denoiser_run(s->given.denoiser));
    }
    if (has(needs, MUTED)) {
        assert_ok(brd_denoiser_set_muted(s->given.denoiser, d->marks, d->n));
    }
    if (has(needs, INFORMED)) {
        assert_ok(denoiser_set_probabilities(s));
    }
}

/* Once started it has a name, a chosen answer and one of the audit, and room for one more each. */
static void prepare_reviewer(scene *s, unsigned needs)
{
    assert_ok(brd_reviewer_create(NULL, s->given.denoiser, REVIEW_BUDGET, &s->given.reviewer));
    brd_reviewer *reviewer = s->given.reviewer;
    if (has(needs, STARTED)) {
        assert_ok(brd_reviewer_set_class_name(reviewer, 1, "sand"));
        assert_ok(brd_reviewer_set_budget(reviewer, 2));
        assert_ok(brd_reviewer_set_audit_size(reviewer, 2));
        for (size_t point = 0; point < 2; point++) {
            assert_ok(brd_reviewer_add_pending(reviewer, &point, 1, (brd_check_kind)point));
            assert_ok(brd_reviewer_tell(reviewer, point, (int32_t)point));
        }
    }
    s->saved_size = brd_reviewer_saved_size(reviewer);
    s->saved = must_calloc(s->saved_size, 1);
    assert_ok(brd_reviewer_save(reviewer, s->saved, s->saved_size));
}

/* Gives BATCH answers, half of each class or all of one. */
static void start_learner(brd_learner *learner, bool one_class)
{
    for (size_t told = 0; told < BATCH; told++) {
        size_t point = 0;
        size_t count = 0;
        assert_ok(brd_learner_ask(learner, &point, 1, &count));
        assert_ok(brd_learner_tell(learner, point, one_class || told >= BATCH / 2 ? 1 : -1));
    }
}

static void prepare_learner(scene *s, unsigned needs)
{
    assert_ok(brd_learner_create(NULL, s->given.cloud, BUDGET, &s->given.learner));
    brd_learner *learner = s->given.learner;
    assert_ok(brd_learner_set_class_names(learner, "dry", "wet"));
    if (has(needs, PAPER)) {
        assert_ok(brd_learner_set_strategy(learner, BRD_STRATEGY_PAPER));
    }
    if (has(needs, KERNEL)) {
        assert_ok(brd_learner_set_gaussian_kernel(learner, 0));
    }
    if (has(needs, STARTED)) {
        start_learner(learner, has(needs, ONE_CLASS));
    }
    if (has(needs, MODEL)) {
        assert_ok(brd_learner_model(learner, &s->given.model));
    }
}

/* The model if there is one, or else the learner. */
static void prepare_saved(scene *s)
{
    const handles *h = &s->given;
    s->saved_size =
        h->model != NULL ? brd_model_saved_size(h->model) : brd_learner_saved_size(h->learner);
    s->saved = must_calloc(s->saved_size, 1);
    assert_ok(h->model != NULL ? brd_model_save(h->model, s->saved, s->saved_size)
                               : brd_learner_save(h->learner, s->saved, s->saved_size));
}

scene operation_prepare(const operation *op, const brd_context *context, const scene_data *data)
{
    scene s = scene_make(context, data);
    if (has(op->needs, CLOUD)) {
        /* A model learns from a few of the points that it predicts. */
        const size_t n = has(op->needs, MODEL) ? 100 : data->n;
        assert_ok(brd_cloud_create(context, data->coords, n, data->dim, &s.given.cloud));
    }
    if (has(op->needs, GRAPH)) {
        prepare_graph(&s, op->needs);
    }
    if (has(op->needs, DYNAMICS)) {
        prepare_dynamics(&s, op->needs);
    }
    if (has(op->needs, DENOISER)) {
        prepare_denoiser(&s, op->needs);
    }
    if (has(op->needs, REVIEWER)) {
        prepare_reviewer(&s, op->needs);
    }
    if (has(op->needs, LEARNER)) {
        prepare_learner(&s, op->needs);
        prepare_saved(&s);
    }
    return s;
}

uint64_t operation_outcome(const operation *op, const scene *s)
{
    if (op->kind != READS) {
        handles_carry_on(&s->given);
    }
    handles_carry_on(&s->made);
    return scene_digest(s);
}

uint64_t operation_perform(const operation *op, const brd_context *context, const scene_data *data)
{
    scene s = operation_prepare(op, context, data);
    assert_ok(op->call(&s));
    const uint64_t outcome = operation_outcome(op, &s);
    scene_free(&s);
    return outcome;
}

int run_for_each_operation(const char *name, CMUnitTestFunction test, bool only_reading)
{
    struct CMUnitTest tests[COUNT_OF(OPERATIONS)];
    size_t count = 0;
    for (const operation *op = OPERATIONS; op < OPERATIONS + COUNT_OF(OPERATIONS); op++) {
        if (op->kind == READS || !only_reading) {
            tests[count++] = (struct CMUnitTest){op->name, test, NULL, NULL, (void *)op};
        }
    }
    print_message("%s\n", name);
    return _cmocka_run_group_tests(name, tests, count, NULL, NULL);
}
