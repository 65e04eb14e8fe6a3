/* The operations of the assessment. Each takes a handle of its own from beginning to end. */
#include "support/operation_topics.h"

#include <string.h>

enum { CHECKS = 60 };

static brd_status draw_sample(const scene *s, brd_assessment *assessment)
{
    const scene_data *d = s->data;
    brd_status status = BRD_OK;
    for (size_t first = 0; status == BRD_OK && first < d->n; first += d->n / 2) {
        status = brd_assessment_add_cells(assessment, first, d->many_labels + first, NULL, NULL,
                                          d->n / 2);
    }
    status = status == BRD_OK ? brd_assessment_draw(assessment, CHECKS / 2) : status;
    status = status == BRD_OK ? brd_assessment_draw(assessment, CHECKS) : status;
    for (size_t check = 0; status == BRD_OK && check < CHECKS; check++) {
        status = brd_assessment_tell(assessment, check, d->many_labels[check]);
    }
    return status;
}

static brd_status take_sample(const scene *s, brd_assessment *assessment)
{
    const scene_data *d = s->data;
    brd_status status = BRD_OK;
    for (size_t check = 0; status == BRD_OK && check < CHECKS; check++) {
        status = check % 3 == 0 ? brd_assessment_add_stratum(assessment, d->n, 1) : BRD_OK;
        status = status == BRD_OK ? brd_assessment_add_check(assessment, check, check / 3,
                                                             d->labels[check], 1, 1)
                                  : status;
    }
    return status;
}

static brd_status assess(scene *s, brd_status (*make_sample)(const scene *, brd_assessment *))
{
    brd_assessment *assessment = NULL;
    struct {
        double low;
        uint64_t needed;
    } results;
    const brd_measure overall = BRD_MEASURE_OVERALL_ACCURACY;
    brd_status status = brd_assessment_create(s->context, CHECKS, 1, &assessment);
    status = status == BRD_OK ? make_sample(s, assessment) : status;
    if (status == BRD_OK) {
        status = brd_assessment_estimate(assessment, overall, 0, 0, NULL, NULL, &results.low, NULL);
    }
    if (status == BRD_OK) {
        status = brd_assessment_checks_needed(assessment, overall, 0, 0, 0.05, &results.needed);
    }
    if (status == BRD_OK) {
        memcpy(s->out, &results, sizeof results);
    }
    brd_assessment_free(assessment);
    return status;
}

static brd_status assess_drawn_sample(scene *s)
{
    return assess(s, draw_sample);
}

static brd_status assess_given_sample(scene *s)
{
    return assess(s, take_sample);
}

static const operation OPERATIONS[] = {OPERATION(assess_drawn_sample, READS, 0, 200, 2),
                                       OPERATION(assess_given_sample, READS, 0, 200, 2)};

static void prepare(scene *s, unsigned needs)
{
    (void)s;
    (void)needs;
}

const operation_topic assessment_operations = {OPERATIONS, COUNT_OF(OPERATIONS), prepare};
