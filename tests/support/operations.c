/* Sets the scene for an operation of any topic, and runs a test on each. */
#include "support/operation_topics.h"

#include <stdlib.h>

enum { MODEL_POINTS = 100 }; /* a model learns from a few of the points that it predicts */
enum { TOPIC_COUNT = 5 };

static const operation_topic *const TOPICS[TOPIC_COUNT] = {
    &vote_operations, &denoiser_operations, &learner_operations, &assessment_operations,
    &review_operations};

static void prepare_cloud(scene *s, unsigned needs)
{
    const scene_data *d = s->data;
    const size_t n = has(needs, MODEL) ? MODEL_POINTS : d->n;
    const size_t distinct = has(needs, REPEATS) ? n / 2 : n;
    double *coords = must_calloc(n * d->dim, sizeof *coords);
    for (size_t i = 0; i < n * d->dim; i++) {
        coords[i] = d->coords[i % (distinct * d->dim)];
    }
    assert_ok(brd_cloud_create(s->context, coords, n, d->dim, &s->given.cloud));
    free(coords);
}

scene operation_prepare(const operation *op, const brd_context *context, const scene_data *data)
{
    scene s = scene_make(context, data);
    if (has(op->needs, CLOUD)) {
        prepare_cloud(&s, op->needs);
    }
    for (size_t topic = 0; topic < TOPIC_COUNT; topic++) {
        TOPICS[topic]->prepare(&s, op->needs);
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
    size_t most = 0;
    for (size_t topic = 0; topic < TOPIC_COUNT; topic++) {
        most += TOPICS[topic]->count;
    }
    struct CMUnitTest *tests = must_calloc(most, sizeof *tests);
    size_t count = 0;
    for (size_t topic = 0; topic < TOPIC_COUNT; topic++) {
        for (size_t index = 0; index < TOPICS[topic]->count; index++) {
            const operation *op = &TOPICS[topic]->operations[index];
            if (op->kind == READS || !only_reading) {
                tests[count++] = (struct CMUnitTest){op->name, test, NULL, NULL, (void *)op};
            }
        }
    }
    print_message("%s\n", name);
    const int failed = _cmocka_run_group_tests(name, tests, count, NULL, NULL);
    free(tests);
    return failed;
}
