#include "cli/formats/probabilities.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "cli/util/array.h"
#include "cli/util/number.h"
#include "cli/util/wording.h"

/* An order of classes is taken only if it explains this share of the labels that any could. */
static const double LEAST_SHARE_OF_BEST = 0.95;

/* A column is one class's if it is above a half for this share of that class, and below for this
 * share of the other. The winner's probability is above a half for both. */
static const double LEAST_SHARE_ON_ITS_SIDE = 0.75;

/* What all names start with, up to an underscore, as "p_" in a list of p_water and p_trees. */
static size_t shared_start(const probability_sample *sample)
{
    const char *first = sample->names[0];
    size_t size = strlen(first);
    for (size_t column = 1; column < sample->columns; column++) {
        while (strncmp(first, sample->names[column], size) != 0) {
            size--;
        }
    }
    while (size > 0 && first[size - 1] != '_') {
        size--;
    }
    return size;
}

/* The whole number that a name ends with, as in "class 3" and "p_-1"; or else the name. */
static string_view final_number(string_view name)
{
    const char *start = name.end;
    while (start > name.start && is_digit(start[-1])) {
        start--;
    }
    if (start == name.end) {
        return name;
    }
    start -=
        start > name.start && start[-1] == '-' && (start - 1 == name.start || start[-2] == '_');
    return (string_view){start, name.end};
}

/* What a column's name says of its class. */
static phrase class_part(const probability_sample *sample, size_t column)
{
    const char *name = sample->names[column];
    bool have_prefix = sample->prefix != NULL;
    for (size_t other = 0; have_prefix && other < sample->columns; other++) {
        have_prefix = !sv_is_empty(class_after_prefix(sv_of(sample->names[other]), sample->prefix));
    }
    const string_view part = have_prefix ? class_after_prefix(sv_of(name), sample->prefix)
                                         : sv_of(name + shared_start(sample));
    return phrase_of(sample->needs_numbers ? final_number(part) : part);
}

static size_t count_named_classes(const probability_sample *sample, const class_list *classes)
{
    size_t count = 0;
    for (size_t column = 0; column < sample->columns; column++) {
        const phrase part = class_part(sample, column);
        int32_t value;
        cli_error ignored;
        count += class_find(classes, class_spelled_as_listed(classes, part.text), &value, &ignored);
    }
    return count;
}

bool probabilities_need_classes(const probability_sample *sample)
{
    return sample->columns == 1 || count_named_classes(sample, &(class_list){0}) < sample->columns;
}

/* A column's name often cannot spell a class as the labels do. */
static bool match_by_name(const probability_sample *sample, class_list *classes, int32_t *matched,
                          cli_error *err)
{
    class_list of_labels = {0};
    bool done = class_list_copy(classes, &of_labels, err);
    for (size_t column = 0; done && column < sample->columns; column++) {
        const phrase part = class_part(sample, column);
        done = class_find_or_add(classes, class_spelled_as_listed(&of_labels, part.text),
                                 &matched[column], err);
        for (size_t other = 0; done && other < column; other++) {
            done = matched[other] != matched[column] ||
                   FAIL(err, "the columns '%.60s' and '%.60s' are for the same class",
                        sample->names[other], sample->names[column]);
        }
    }
    class_list_clear(&of_labels);
    return done;
}

/* A tie goes to the first column, and a row of zeros gives NO_COLUMN. */
static size_t most_probable(const float *row, size_t columns)
{
    size_t best = 0;
    for (size_t column = 1; column < columns; column++) {
        best = row[column] > row[best] ? column : best;
    }
    return row[best] > 0 ? best : NO_COLUMN;
}

static size_t winner_of_labelled(const probability_sample *sample, size_t row)
{
    return sample->labels[row] != BRD_UNLABELED
               ? most_probable(sample->values + row * sample->columns, sample->columns)
               : NO_COLUMN;
}

/* The share of the labels that are the class of their most probable column. */
static double agreement(const probability_sample *sample, const int32_t *matched)
{
    size_t agreed = 0;
    size_t total = 0;
    for (size_t row = 0; row < sample->rows; row++) {
        const size_t column = winner_of_labelled(sample, row);
        total += column != NO_COLUMN;
        agreed += column != NO_COLUMN && matched[column] == sample->labels[row];
    }
    return total > 0 ? (double)agreed / (double)total : 1;
}

/* The label that most of each column's wins have, by Boyer and Moore's majority vote. False if that
 * leaves a column without a class of its own. */
static bool find_majorities(const probability_sample *sample, int32_t *matched)
{
    size_t leads[BRD_MAX_CLASSES] = {0};
    for (size_t column = 0; column < sample->columns; column++) {
        matched[column] = BRD_UNLABELED;
    }
    for (size_t row = 0; row < sample->rows; row++) {
        const size_t column = winner_of_labelled(sample, row);
        if (column != NO_COLUMN) {
            matched[column] = leads[column] == 0 ? sample->labels[row] : matched[column];
            leads[column] =
                matched[column] == sample->labels[row] ? leads[column] + 1 : leads[column] - 1;
        }
    }
    bool are_distinct = true;
    for (size_t column = 0; column < sample->columns; column++) {
        are_distinct &= matched[column] != BRD_UNLABELED;
        for (size_t other = 0; other < column; other++) {
            are_distinct &= matched[other] != matched[column];
        }
    }
    return are_distinct;
}

/* The usual orders also settle the classes that seldom win, so a tie goes to them. */
static bool match_by_labels(const probability_sample *sample, const class_list *classes,
                            int32_t *matched, cli_error *err)
{
    enum { ASCENDING, FROM_ZERO, FROM_ONE, MAJORITIES, ORDER_COUNT };
    int32_t orders[ORDER_COUNT][BRD_MAX_CLASSES];
    for (size_t column = 0; column < sample->columns; column++) {
        orders[ASCENDING][column] = classes->values[column];
        orders[FROM_ZERO][column] = (int32_t)column;
        orders[FROM_ONE][column] = (int32_t)column + 1;
    }
    const bool is_possible[ORDER_COUNT] = {classes->count == sample->columns, true, true,
                                           find_majorities(sample, orders[MAJORITIES])};
    double best = fmax(0.5, LEAST_SHARE_OF_BEST * agreement(sample, orders[MAJORITIES]));
    bool found = false;
    for (size_t order = 0; order < ORDER_COUNT; order++) {
        const double share = is_possible[order] ? agreement(sample, orders[order]) : 0;
        if (share > best) {
            memcpy(matched, orders[order], sample->columns * sizeof *matched);
            best = share;
            found = true;
        }
    }
    return found ||
           FAIL(
               err,
               "it is not clear which class each of the probabilities is for, since the "
               "labels are not their most probable; end each one's name with its class, as in p_3");
}

static bool list_number(class_list *classes, int32_t value, cli_error *err)
{
    return class_is_listed(classes, value) || class_add(classes, value, in_digits(value).text, err);
}

static bool are_numbers(const class_list *classes)
{
    size_t count = 0;
    while (count < classes->count && is_number(sv_of(classes->names[count]))) {
        count++;
    }
    return count == classes->count;
}

static bool plan_each_class(const probability_sample *sample, class_list *classes,
                            probability_plan *plan, cli_error *err)
{
    const size_t named = count_named_classes(sample, classes);
    const bool has_labels = sample->labels != NULL && classes->count > 0;
    plan->count = sample->columns;
    if (sample->needs_numbers ? named == sample->columns
                              : named > 0 || !has_labels || !are_numbers(classes)) {
        return match_by_name(sample, classes, plan->classes, err);
    }
    plan->is_assumed = !has_labels;
    bool done = !has_labels || match_by_labels(sample, classes, plan->classes, err);
    for (size_t column = 0; done && column < sample->columns; column++) {
        const int32_t value = has_labels ? plan->classes[column] : (int32_t)column + 1;
        const phrase part = class_part(sample, column);
        const char *name = is_number(sv_of(part.text)) ? sample->names[column] : part.text;
        plan->classes[column] = value;
        done = list_number(classes, value, err) &&
               (class_legend_get(&classes->legend, value).name != NULL ||
                class_legend_set(&classes->legend, value, name, NO_COLOR, err));
    }
    return done;
}

/* The share of a class's rows in which a single column is above a half; NaN if it has none. */
static double share_above_half(const probability_sample *sample, float certain, int32_t label)
{
    size_t above = 0;
    size_t total = 0;
    for (size_t row = 0; row < sample->rows; row++) {
        total += sample->labels[row] == label;
        above += sample->labels[row] == label && sample->values[row] >= certain / 2;
    }
    return total > 0 ? (double)above / (double)total : NAN;
}

static bool plan_one_column(const probability_sample *sample, class_list *classes,
                            probability_plan *plan, cli_error *err)
{
    static const float SCALES[] = {1, 100, 255, 1000, 10000, 65535};
    float most = 0;
    for (size_t row = 0; row < sample->rows; row++) {
        most = fmaxf(most, sample->values[row]);
    }
    for (size_t i = sizeof SCALES / sizeof *SCALES;
         i-- > 0 && most <= SCALES[i] * (1 + 4 * FLT_EPSILON);) {
        plan->certain = SCALES[i];
    }
    if (plan->certain == 0) {
        return FAIL(err, "%g is not a probability; for measurements, use --value and --threshold",
                    most);
    }
    if (sample->labels == NULL) {
        *plan = (probability_plan){OF_THE_FOREGROUND, 2, {0, 1}, plan->certain, false};
        return list_number(classes, 0, err) && list_number(classes, 1, err);
    }
    plan->form = OF_THE_WINNER;
    plan->count = classes->count > 1 ? classes->count : 0;
    memcpy(plan->classes, classes->values, sizeof plan->classes);
    for (size_t front = 0; classes->count == 2 && front < 2; front++) {
        const int32_t back = classes->values[1 - front];
        if (!(share_above_half(sample, plan->certain, classes->values[front]) <
              LEAST_SHARE_ON_ITS_SIDE) &&
            share_above_half(sample, plan->certain, back) <= 1 - LEAST_SHARE_ON_ITS_SIDE) {
            *plan = (probability_plan){
                OF_THE_FOREGROUND, 2, {back, classes->values[front]}, plan->certain, false};
        }
    }
    return true;
}

bool probabilities_plan(const probability_sample *sample, class_list *classes,
                        probability_plan *plan, cli_error *err)
{
    *plan = (probability_plan){.form = ONE_FOR_EACH_CLASS};
    return sample->columns == 1 ? plan_one_column(sample, classes, plan, err)
                                : plan_each_class(sample, classes, plan, err);
}

/* The other classes share what is left, and none gets more than the winner. */
void probabilities_spread(const probability_plan *plan, float value, int32_t label, float *row)
{
    const float share = fminf(value / plan->certain, 1);
    const float others = (1 - share) / (float)(plan->count - 1);
    for (size_t i = 0; i < plan->count; i++) {
        row[i] = plan->form == OF_THE_FOREGROUND ? (i == 1 ? share : others)
                 : plan->classes[i] == label     ? fmaxf(share, others)
                                                 : others;
    }
}

bool probability_check(double value, cli_error *err)
{
    if (isnan(value)) {
        return FAIL(err, "NaN is not a probability");
    }
    return (value >= 0 && value <= FLT_MAX) ||
           FAIL(err, "%g is not a probability%s", value,
                value < 0 ? "; convert logits or logarithms to probabilities first" : "");
}

bool probabilities_match_classes(dataset *data, const char *prefix, cli_error *err)
{
    const dataset_source *source = data->source;
    const char *names[BRD_MAX_CLASSES];
    for (size_t i = 0; i < data->probability_count; i++) {
        const size_t column = source->roles.attributes[ATTRIBUTE_PROBABILITIES + i];
        names[i] = source->columns.unnamed ? "" : source->columns.names[column];
    }
    const probability_sample sample = {.rows = data->n,
                                       .columns = data->probability_count,
                                       .values = data->probabilities,
                                       .labels = data->label_name != NULL ? data->labels : NULL,
                                       .names = names,
                                       .prefix = prefix,
                                       .needs_numbers = source->columns.unnamed};
    probability_plan plan;
    if (!probabilities_plan(&sample, &data->classes, &plan, err)) {
        return false;
    }
    if (plan.count > sample.columns &&
        !array_resize(&data->probabilities, data->n, plan.count * sizeof *data->probabilities)) {
        return FAIL_MEMORY(err);
    }
    data->probability_count = plan.count;
    memcpy(data->probability_classes, plan.classes, sizeof plan.classes);
    /* Backwards, so that a single column is spread in place. */
    for (size_t point = data->n; plan.count > 0 && point-- > 0;) {
        float *row = data->probabilities + point * plan.count;
        if (plan.form != ONE_FOR_EACH_CLASS) {
            probabilities_spread(&plan, data->probabilities[point], data->labels[point], row);
        }
        if (sample.labels == NULL) {
            const size_t best = most_probable(row, plan.count);
            data->labels[point] = best != NO_COLUMN ? plan.classes[best] : BRD_UNLABELED;
        }
    }
    if (plan.count == 0) {
        free(data->probabilities);
        data->probabilities = NULL;
    }
    return true;
}

size_t probabilities_count_unmatched(const dataset *data, int32_t *example)
{
    size_t count = 0;
    for (size_t point = 0; point < data->n; point++) {
        const int32_t label = data->labels[point];
        bool matched = label == BRD_UNLABELED || data->probability_count == 0;
        for (size_t column = 0; !matched && column < data->probability_count; column++) {
            matched = label == data->probability_classes[column];
        }
        if (!matched && count++ == 0) {
            *example = label;
        }
    }
    return count;
}
