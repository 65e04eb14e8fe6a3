/* The operations of the learner and its model. */
#include "support/operation_topics.h"

enum { BATCH = 4 };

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

static const operation OPERATIONS[] = {
    OPERATION(learner_create, READS, CLOUD, 100, 2),
    OPERATION(learner_set_class_names, CHANGES, LEARNER | STARTED, 100, 2),
    OPERATION(learner_ask, CHANGES, LEARNER, 100, 2),
    OPERATION(learner_ask, CHANGES, LEARNER | STARTED, 100, 3),
    OPERATION(learner_ask, CHANGES, LEARNER | STARTED | KERNEL, 100, 2),
    OPERATION(learner_ask, CHANGES, LEARNER | STARTED | ONE_CLASS, 100, 2),
    OPERATION(learner_ask, CHANGES, LEARNER | STARTED | PAPER | KERNEL | ONE_CLASS, 100, 2),
    OPERATION(learner_ask, CHANGES, LEARNER | STARTED | REPEATS, 100, 2),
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

static void prepare(scene *s, unsigned needs)
{
    if (has(needs, LEARNER)) {
        prepare_learner(s, needs);
        prepare_saved(s);
    }
}

const operation_topic learner_operations = {OPERATIONS, COUNT_OF(OPERATIONS), prepare};
