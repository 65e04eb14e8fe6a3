#include "cli/commands/prediction.h"

#include "cli/args/option_table.h"
#include "cli/util/library_calls.h"

/* A model saved by another program may have no names. */
static const char *name_in_model(const brd_model *model, int32_t label, const phrase *digits)
{
    const char *name = brd_model_class_name(model, label);
    return name != NULL ? name : digits->text;
}

bool prediction_make(const dataset *data, const brd_model *model, prediction *out, cli_error *err)
{
    const int32_t negative = brd_model_negative_class(model);
    const int32_t positive = brd_model_positive_class(model);
    const phrase digits[SIDES] = {in_digits(negative), in_digits(positive)};
    const char *const names[SIDES] = {name_in_model(model, negative, &digits[NEGATIVE]),
                                      name_in_model(model, positive, &digits[POSITIVE])};
    out->labels = allocate(data->n, sizeof *out->labels, err);
    if (out->labels == NULL || !class_pair_from_names(data, names, &out->pair, err) ||
        !succeeded(brd_model_predict(model, data->coords, data->n, data->dim, out->labels), err)) {
        return false;
    }
    for (size_t point = 0; point < data->n; point++) {
        out->labels[point] = out->pair.values[out->labels[point] == positive ? POSITIVE : NEGATIVE];
    }
    return true;
}

void prediction_clear(prediction *predicted)
{
    class_pair_clear(&predicted->pair);
    free(predicted->labels);
    predicted->labels = NULL;
}

phrase describe_model(const brd_model *model)
{
    return brd_model_kernel(model) == BRD_KERNEL_LINEAR
               ? phrase_format("linear")
               : phrase_format("Gaussian kernel, bandwidth %.4g%s", brd_model_bandwidth(model),
                               brd_model_is_lonlat(model) ? " m" : "");
}

static void summarize_model(run_report *report, const brd_model *model)
{
    report_line(report, "model", "%s", describe_model(model).text);
    report_set_text(report, "kernel", kernel_names[brd_model_kernel(model)]);
    if (brd_model_kernel(model) != BRD_KERNEL_LINEAR) {
        report_set(report, "bandwidth", json_real(brd_model_bandwidth(model)));
        return;
    }
    double weights[BRD_MAX_DIM] = {0};
    (void)brd_model_weights(model, weights, brd_model_weight_count(model));
    report_set(report, "weights", json_array());
    for (size_t i = 0; i < brd_model_weight_count(model); i++) {
        report_append(report, "weights", json_real(weights[i]));
    }
    report_set(report, "intercept", json_real(brd_model_intercept(model)));
}

static void summarize_sides(run_report *report, const prediction *predicted, size_t n)
{
    report_set(report, "classes", json_array());
    for (size_t side = 0; side < SIDES; side++) {
        size_t count = 0;
        for (size_t point = 0; point < n; point++) {
            count += predicted->labels[point] == predicted->pair.values[side];
        }
        report_line(report, side == 0 ? "predicted" : "", "%s as class %s",
                    count_and_percent(count, n).text, predicted->pair.names[side]);
        report_append(report, "classes",
                      json_pack("{s:o, s:I}", "class", report_string(predicted->pair.names[side]),
                                "predicted", (json_int_t)count));
    }
}

typedef struct comparison {
    const char *heading; /* in the summary, and the key of the share in the report */
    const char *count_key;
    const char *column;
    const int32_t *labels;
} comparison;

/* Points of a third class say nothing about the boundary between two, so they do not count. */
static void summarize_comparison(const job *work, const prediction *predicted,
                                 const comparison *other)
{
    size_t compared = 0;
    size_t different = 0;
    for (size_t point = 0; point < work->data->n; point++) {
        if (class_pair_has(&predicted->pair, other->labels[point])) {
            compared++;
            different += other->labels[point] != predicted->labels[point];
        }
    }
    if (compared == 0) {
        if (other->labels == work->data->truth) {
            report_warning(work->report, "column %s has neither class %s nor class %s",
                           other->column, predicted->pair.names[NEGATIVE],
                           predicted->pair.names[POSITIVE]);
        }
        return;
    }
    report_line(work->report, other->heading, "%s (column %s, %s)",
                percent(different, compared).text, other->column, counted(compared, "point").text);
    report_set_count(work->report, other->count_key, compared);
    report_set(work->report, other->heading, json_real((double)different / (double)compared));
}

void summarize_prediction(const job *work, const brd_model *model, const prediction *predicted)
{
    const dataset *data = work->data;
    summarize_model(work->report, model);
    summarize_sides(work->report, predicted, data->n);
    summarize_comparison(
        work, predicted,
        &(comparison){"disagreement", "points_with_label", data->label_name, data->labels});
    if (data->truth != NULL) {
        summarize_comparison(
            work, predicted,
            &(comparison){"error", "points_with_truth", work->settings->read.truth, data->truth});
    }
}
