#include "cli/report/accuracy.h"

#include "cli/report/label_counts.h"
#include "cli/util/library_calls.h"

#include <math.h>

bool estimate_of(const brd_assessment *sample, brd_measure measure, int32_t label, int32_t truth,
                 estimate *out, cli_error *err)
{
    *out = (estimate){NAN, NAN, 0, 1};
    const brd_status status = brd_assessment_estimate(sample, measure, label, truth, &out->value,
                                                      &out->standard_error, &out->low, &out->high);
    return status == BRD_ERR_STATE || succeeded(status, err);
}

estimate estimate_times(estimate share, double whole)
{
    return (estimate){whole * share.value, whole * share.standard_error, whole * share.low,
                      whole * share.high};
}

/* Lists the classes that are mapped or found, and gives the place of each by its slot. */
static void list_classes(accuracy *figures, const brd_assessment *map, const brd_assessment *sample,
                         size_t place_of[SLOT_COUNT])
{
    const class_list *classes = figures->classes;
    class_accuracy by_slot[SLOT_COUNT] = {{0}};
    bool is_checked[SLOT_COUNT] = {false};
    double total = 0;
    for (size_t index = 0; index < brd_assessment_class_count(map); index++) {
        class_accuracy found = {0};
        (void)brd_assessment_class(map, index, &found.label, &found.cells, &found.mapped_share);
        by_slot[class_slot(classes, found.label)] = found;
        figures->cells += found.cells;
        total += found.mapped_share;
    }
    for (size_t check = 0; check < brd_assessment_check_count(sample); check++) {
        int32_t label = 0;
        int32_t truth = 0;
        (void)brd_assessment_check(sample, check, NULL, NULL, &label, &truth, NULL);
        is_checked[class_slot(classes, label)] = is_checked[class_slot(classes, truth)] = true;
    }
    for (size_t slot = 0; slot < classes->count; slot++) {
        place_of[slot] = figures->class_count;
        if (by_slot[slot].cells > 0 || is_checked[slot]) {
            by_slot[slot].label = classes->values[slot];
            by_slot[slot].mapped_share /= total > 0 ? total : 1;
            figures->of_class[figures->class_count++] = by_slot[slot];
        }
    }
}

static bool count_checks(accuracy *figures, const brd_assessment *sample,
                         const size_t place_of[SLOT_COUNT], cli_error *err)
{
    bool *has_answer = allocate(figures->strata, sizeof *has_answer, err);
    if (has_answer == NULL) {
        return false;
    }
    for (size_t check = 0; check < brd_assessment_check_count(sample); check++) {
        size_t stratum = 0;
        int32_t label = 0;
        int32_t truth = 0;
        (void)brd_assessment_check(sample, check, NULL, &stratum, &label, &truth, NULL);
        const size_t row = class_slot(figures->classes, label);
        const size_t column = class_slot(figures->classes, truth);
        has_answer[stratum] |= truth != BRD_UNLABELED;
        if (row != UNLABELED_SLOT && column != UNLABELED_SLOT) {
            figures->of_class[place_of[row]].checks++;
            figures->matrix[place_of[row] * figures->class_count + place_of[column]].checks++;
        }
    }
    double areas[2] = {0, 0};
    for (size_t stratum = 0; stratum < figures->strata; stratum++) {
        double area = 0;
        (void)brd_assessment_stratum(sample, stratum, NULL, &area);
        areas[has_answer[stratum]] += area;
    }
    figures->unanswered_share = areas[false] > 0 ? areas[false] / (areas[false] + areas[true]) : 0;
    free(has_answer);
    return true;
}

/* The entries of a row that have no check all have the same figure. */
static bool estimate_class(accuracy *figures, const brd_assessment *sample, size_t row,
                           cli_error *err)
{
    class_accuracy *own = &figures->of_class[row];
    const matrix_entry *empty = NULL;
    bool done =
        estimate_of(sample, BRD_MEASURE_USERS_ACCURACY, own->label, 0, &own->users, err) &&
        estimate_of(sample, BRD_MEASURE_PRODUCERS_ACCURACY, own->label, 0, &own->producers, err) &&
        estimate_of(sample, BRD_MEASURE_SHARE, own->label, 0, &own->share, err);
    for (size_t column = 0; done && column < figures->class_count; column++) {
        matrix_entry *entry = &figures->matrix[row * figures->class_count + column];
        if (entry->checks == 0 && empty != NULL) {
            *entry = *empty;
        } else {
            done = estimate_of(sample, BRD_MEASURE_MATRIX, own->label,
                               figures->of_class[column].label, &entry->share, err);
            empty = entry->checks == 0 ? entry : empty;
        }
    }
    return done;
}

static bool find_checks_needed(accuracy *figures, const brd_assessment *sample, cli_error *err)
{
    static const double round_margins[] = {0.1, 0.05, 0.03, 0.02, 0.01, 0.005, 0.002, 0.001, 0};
    const double reached = (figures->overall.high - figures->overall.low) / 2;
    for (const double *margin = round_margins; figures->margin == 0 && *margin > 0; margin++) {
        figures->margin = *margin < 0.8 * reached ? *margin : 0;
    }
    return figures->answers == 0 || figures->margin == 0 ||
           succeeded(brd_assessment_checks_needed(sample, BRD_MEASURE_OVERALL_ACCURACY, 0, 0,
                                                  figures->margin, &figures->needed),
                     err);
}

bool accuracy_estimate(accuracy *figures, const brd_assessment *map, const brd_assessment *sample,
                       cli_error *err)
{
    size_t place_of[SLOT_COUNT] = {0};
    list_classes(figures, map, sample, place_of);
    figures->strata = brd_assessment_stratum_count(sample);
    figures->matrix =
        allocate(figures->class_count * figures->class_count, sizeof *figures->matrix, err);
    bool done = figures->matrix != NULL && count_checks(figures, sample, place_of, err) &&
                estimate_of(sample, BRD_MEASURE_OVERALL_ACCURACY, 0, 0, &figures->overall, err);
    for (size_t row = 0; done && row < figures->class_count; row++) {
        done = estimate_class(figures, sample, row, err);
    }
    return done && find_checks_needed(figures, sample, err);
}

static json_t *estimate_json(estimate figure)
{
    return isnan(figure.value)
               ? json_null()
               : json_pack("{s:f, s:f, s:f, s:f}", "estimate", figure.value, "standard_error",
                           figure.standard_error, "low", figure.low, "high", figure.high);
}

static json_t *class_json(const accuracy *figures, const class_accuracy *own)
{
    class_digits digits;
    class_digits title_digits;
    const bool has_hectares = figures->hectares > 0;
    return json_pack(
        "{s:o, s:o, s:I, s:f, s:o*, s:o, s:o, s:o, s:o*}", "class",
        report_string(class_name(figures->classes, own->label, &digits)), "name",
        report_string(class_title(figures->classes, own->label, &title_digits)), "checks",
        (json_int_t)own->checks, "mapped_share", own->mapped_share, "mapped_hectares",
        has_hectares ? json_real(own->mapped_share * figures->hectares) : NULL, "users_accuracy",
        estimate_json(own->users), "producers_accuracy", estimate_json(own->producers), "share",
        estimate_json(own->share), "hectares",
        has_hectares ? estimate_json(estimate_times(own->share, figures->hectares)) : NULL);
}

json_t *accuracy_json(const accuracy *figures, const char *method)
{
    json_t *classes = json_array();
    json_t *matrix = json_array();
    json_t *counts = json_array();
    int failures = 0;
    for (size_t row = 0; row < figures->class_count; row++) {
        json_t *shares = json_array();
        json_t *checks = json_array();
        for (size_t column = 0; column < figures->class_count; column++) {
            const matrix_entry *entry = &figures->matrix[row * figures->class_count + column];
            failures |= json_array_append_new(shares, estimate_json(entry->share));
            failures |= json_array_append_new(checks, json_integer((json_int_t)entry->checks));
        }
        failures |= json_array_append_new(classes, class_json(figures, &figures->of_class[row]));
        failures |= json_array_append_new(matrix, shares);
        failures |= json_array_append_new(counts, checks);
    }
    json_t *needed = figures->needed == 0 ? json_null()
                                          : json_pack("{s:f, s:I}", "precision", figures->margin,
                                                      "checks", (json_int_t)figures->needed);
    json_t *all = json_pack(
        "{s:s, s:I, s:I, s:I, s:o*, s:I, s:I, s:I, s:o, s:o, s:o, s:o, s:o, s:s}", "design",
        figures->design == SAMPLE_SIMPLE ? "random" : "stratified", "strata",
        (json_int_t)figures->strata, "points", (json_int_t)figures->cells, "left_out",
        (json_int_t)figures->left_out, "hectares",
        figures->hectares > 0 ? json_real(figures->hectares) : NULL, "checks",
        (json_int_t)figures->answers, "skipped", (json_int_t)figures->skipped, "waiting",
        (json_int_t)figures->waiting, "overall_accuracy", estimate_json(figures->overall), "needed",
        needed, "classes", classes, "matrix", matrix, "matrix_checks", counts, "method", method);
    if (failures != 0) {
        json_decref(all);
        return NULL;
    }
    return all;
}
