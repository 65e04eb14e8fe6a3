/* The operations of the adaptive denoiser and the reviewer. */
#include "support/operation_topics.h"

#include <math.h>

enum { SMALL_MAP = 200, REVIEW_BUDGET = 66, SUBDOMAINS = 4096 };

/* The adaptive denoiser */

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

/* As if there were so many subdomains like this one that the whole cloud is a large one. */
static brd_status sum_over_copies(void *user, double *values, size_t count)
{
    (void)user;
    for (size_t i = 0; i < count; i++) {
        values[i] *= SUBDOMAINS;
    }
    return BRD_OK;
}

static brd_status denoiser_set_subdomain(scene *s)
{
    return brd_denoiser_set_subdomain(s->given.denoiser, s->data->marks, s->data->n,
                                      (const int32_t[]){-1, 1}, 2, sum_over_copies, NULL);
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

/* A model of the scene's map, seen as two windows that are each the other's halo. */
static brd_status denoise_windows(const scene *s, brd_denoiser *window, brd_noise_model *model)
{
    bool halo[SMALL_MAP];
    brd_status status = BRD_OK;
    for (size_t half = 0; status == BRD_OK && half < 2; half++) {
        for (size_t cell = 0; cell < SMALL_MAP; cell++) {
            halo[cell] = 2 * cell / SMALL_MAP != half;
        }
        status = brd_denoiser_set_halo(window, halo, SMALL_MAP);
        status = status == BRD_OK ? brd_noise_model_add(model, window) : status;
    }
    status = status == BRD_OK ? brd_noise_model_fit(model) : status;
    status = status == BRD_OK ? brd_denoiser_set_model(window, model) : status;
    status = status == BRD_OK ? brd_denoiser_run(window) : status;
    return status == BRD_OK ? brd_denoiser_labels(window, s->out, SMALL_MAP) : status;
}

static brd_status denoise_with_model(const scene *s, const brd_cloud *cloud, const int32_t *labels)
{
    brd_denoiser *window = NULL;
    brd_noise_model *model = NULL;
    brd_status status = brd_denoiser_create(NULL, cloud, labels, SMALL_MAP, &window);
    status = status == BRD_OK ? brd_noise_model_create(s->context, SMALL_MAP, &model) : status;
    status = status == BRD_OK ? denoise_windows(s, window, model) : status;
    brd_noise_model_free(model);
    brd_denoiser_free(window);
    return status;
}

static brd_status denoise_grid(const scene *s, size_t rows, const int32_t *labels)
{
    brd_cloud *grid = NULL;
    brd_status status = brd_cloud_create_grid(s->context, rows, SMALL_MAP / rows, 1, 1, &grid);
    status = status == BRD_OK ? denoise_with_model(s, grid, labels) : status;
    brd_cloud_free(grid);
    return status;
}

static brd_status noise_model_of_grid(scene *s)
{
    return denoise_grid(s, 10, s->data->labels);
}

/* Every column is there twice. */
static brd_status noise_model_of_enlarged_grid(scene *s)
{
    int32_t labels[SMALL_MAP];
    for (size_t cell = 0; cell < SMALL_MAP; cell++) {
        labels[cell] = (int32_t)(cell / 2 % 2);
    }
    return denoise_grid(s, 2, labels);
}

static brd_status noise_model_of_points(scene *s)
{
    return denoise_with_model(s, s->given.cloud, s->data->labels);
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

static const operation OPERATIONS[] = {
    OPERATION(denoise, READS, 0, 300, 2),
    OPERATION(denoiser_create, READS, CLOUD, 50, 2),
    OPERATION(denoiser_run, CHANGES, DENOISER | STARTED | MUTED, 100, 3),
    OPERATION(denoise_copies, READS, 0, SMALL_MAP, 2),
    OPERATION(denoiser_set_probabilities, CHANGES, DENOISER, SMALL_MAP, 2),
    OPERATION(denoiser_run, CHANGES, DENOISER | INFORMED | MUTED, SMALL_MAP, 2),
    OPERATION(denoiser_set_subdomain, CHANGES, DENOISER, 100, 2),
    OPERATION(denoiser_run, CHANGES, DENOISER | SUBDOMAIN, 100, 2),
    OPERATION(reviewer_create, READS, DENOISER | INFORMED, SMALL_MAP, 2),
    OPERATION(noise_model_of_grid, READS, 0, SMALL_MAP, 2),
    OPERATION(noise_model_of_enlarged_grid, READS, 0, SMALL_MAP, 2),
    OPERATION(noise_model_of_points, READS, CLOUD, SMALL_MAP, 3),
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
};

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
    if (has(needs, SUBDOMAIN)) {
        assert_ok(denoiser_set_subdomain(s));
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

static void prepare(scene *s, unsigned needs)
{
    if (has(needs, DENOISER)) {
        prepare_denoiser(s, needs);
    }
    if (has(needs, REVIEWER)) {
        prepare_reviewer(s, needs);
    }
}

const operation_topic denoiser_operations = {OPERATIONS, COUNT_OF(OPERATIONS), prepare};
