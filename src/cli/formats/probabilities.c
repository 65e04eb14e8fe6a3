#include "cli/formats/probabilities.h"

#include <stdlib.h>

static const char *column_name(const dataset *data, size_t column)
{
    const dataset_source *source = data->source;
    return source->columns.names[source->roles.attributes[ATTRIBUTE_PROBABILITIES + column]];
}

/* A column's name often cannot spell a class as the labels do. */
static bool match_column(dataset *data, const class_list *of_labels, size_t column,
                         const char *prefix, cli_error *err)
{
    int32_t *classes = data->probability_classes;
    char *name = sv_copy(class_after_prefix(sv_of(column_name(data, column)), prefix));
    const bool found =
        name != NULL ? class_find_or_add(&data->classes, class_spelled_as_listed(of_labels, name),
                                         &classes[column], err)
                     : FAIL_MEMORY(err);
    free(name);
    for (size_t other = 0; found && other < column; other++) {
        if (classes[other] == classes[column]) {
            return FAIL(err, "the columns '%.60s' and '%.60s' are for the same class",
                        column_name(data, other), column_name(data, column));
        }
    }
    return found;
}

/* A tie goes to the first column, and a row of zeros gives no label. */
static void label_by_most_probable(dataset *data)
{
    const float *row = data->probabilities;
    for (size_t point = 0; point < data->n; point++, row += data->probability_count) {
        size_t best = 0;
        for (size_t column = 1; column < data->probability_count; column++) {
            best = row[column] > row[best] ? column : best;
        }
        data->labels[point] = row[best] > 0 ? data->probability_classes[best] : BRD_UNLABELED;
    }
}

bool probabilities_match_classes(dataset *data, const char *prefix, cli_error *err)
{
    class_list of_labels = {0};
    bool done = class_list_copy(&data->classes, &of_labels, err);
    for (size_t column = 0; done && column < data->probability_count; column++) {
        done = match_column(data, &of_labels, column, prefix, err);
    }
    class_list_clear(&of_labels);
    if (done && data->label_name == NULL) {
        label_by_most_probable(data);
    }
    return done;
}

size_t probabilities_count_unmatched(const dataset *data, int32_t *example)
{
    size_t count = 0;
    for (size_t point = 0; point < data->n; point++) {
        const int32_t label = data->labels[point];
        bool matched = label == BRD_UNLABELED;
        for (size_t column = 0; !matched && column < data->probability_count; column++) {
            matched = label == data->probability_classes[column];
        }
        if (!matched && count++ == 0) {
            *example = label;
        }
    }
    return count;
}
