/* The operations of a review by windows. */
#include "support/operation_topics.h"

enum {
    WINDOW = 1 << 28 | DENOISER,
    BY_WINDOWS = 1 << 29 | WINDOW /* the reviewer has a check; once started, also the window */
};

static brd_status window_create(scene *s)
{
    return brd_review_window_create(NULL, s->given.denoiser, s->data->points, s->data->n,
                                    &s->made.window);
}

static brd_status reviewer_create_for_map(scene *s)
{
    return brd_reviewer_create_for_map(s->context, s->data->n, BUDGET, &s->made.reviewer);
}

static brd_status reviewer_add_window(scene *s)
{
    return brd_reviewer_add_window(s->given.reviewer, s->given.window, s->data->marks, s->data->n);
}

static brd_status reviewer_locate_checks(scene *s)
{
    return brd_reviewer_locate_checks(s->given.reviewer, s->given.window);
}

static brd_status reviewer_ask(scene *s)
{
    size_t *out = s->out;
    return brd_reviewer_ask(s->given.reviewer, out + 1, 2, out);
}

static brd_status reviewer_window_results(scene *s)
{
    return brd_reviewer_window_results(s->given.reviewer, s->given.window, NULL, s->data->n, NULL,
                                       s->out);
}

/* A kept fit shows in nothing but the time, so it is also used. */
static brd_status reviewer_keep_fit(scene *s)
{
    const brd_status status = brd_reviewer_keep_fit(s->given.reviewer);
    return status == BRD_OK ? reviewer_window_results(s) : status;
}

static const operation OPERATIONS[] = {
    OPERATION(window_create, READS, DENOISER, 70, 2),
    OPERATION(reviewer_create_for_map, READS, 0, 30, 2),
    OPERATION(reviewer_add_window, CHANGES, BY_WINDOWS, 30, 3),
    OPERATION(reviewer_locate_checks, CHANGES, BY_WINDOWS, 30, 2),
    OPERATION(reviewer_ask, CHANGES, BY_WINDOWS | STARTED, 30, 2),
    OPERATION(reviewer_window_results, READS, BY_WINDOWS | STARTED, 30, 2),
    OPERATION(reviewer_keep_fit, CHANGES, BY_WINDOWS | STARTED, 30, 2),
};

static void prepare(scene *s, unsigned needs)
{
    handles *given = &s->given;
    if (has(needs, WINDOW)) {
        assert_ok(brd_review_window_create(NULL, given->denoiser, NULL, 0, &given->window));
    }
    if (has(needs, BY_WINDOWS)) {
        assert_ok(brd_reviewer_create_for_map(s->context, s->data->n, BUDGET, &given->reviewer));
        assert_ok(brd_reviewer_add_checks(given->reviewer, (size_t[]){8}, (int32_t[]){5}, 1));
    }
    if (has(needs, BY_WINDOWS | STARTED)) {
        assert_ok(reviewer_add_window(s));
    }
}

const operation_topic review_operations = {OPERATIONS, COUNT_OF(OPERATIONS), prepare};
