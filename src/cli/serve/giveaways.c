#include "cli/serve/giveaways.h"

#include "cli/formats/details.h"
#include "cli/serve/point_index.h"

/* A row is slow to read again, and so many show an innocent column with two classes. */
enum { SAMPLED_ROWS = 200 };

typedef struct column_survey {
    json_t *classes; /* by column and then by value; a column that has met two is null */
    int32_t label;
    bool failed;
} column_survey;

static void note_cell(void *user, const char *column, const char *text)
{
    column_survey *survey = user;
    if (json_object_get(survey->classes, column) == NULL) {
        survey->failed |= json_object_set_new_nocheck(survey->classes, column, json_object()) != 0;
    }
    json_t *values = json_object_get(survey->classes, column);
    const json_t *known = json_object_get(values, text);
    if (known != NULL && json_integer_value(known) != survey->label) {
        (void)json_object_set_new_nocheck(survey->classes, column, json_null());
    } else if (json_is_object(values)) {
        survey->failed |=
            json_object_set_new_nocheck(values, text, json_integer(survey->label)) != 0;
    }
}

json_t *giveaway_columns(const dataset *data, cli_error *err)
{
    const size_t count = data->n < SAMPLED_ROWS ? data->n : SAMPLED_ROWS;
    column_survey survey = {.classes = json_object()};
    bool done = true;
    for (size_t i = 0; done && i < count; i++) {
        const size_t point = count < data->n ? spread_evenly(i, data->n) : i;
        survey.label = data->labels[point];
        done = dataset_visit_details(data, point, note_cell, &survey, err);
    }
    if (!done || ((survey.classes == NULL || survey.failed) && !FAIL_MEMORY(err))) {
        json_decref(survey.classes);
        return NULL;
    }
    const char *column = NULL;
    json_t *values = NULL;
    void *next = NULL;
    json_object_foreach_safe(survey.classes, next, column, values)
    {
        if (json_is_null(values) || 2 * json_object_size(values) > count) {
            (void)json_object_del(survey.classes, column);
        }
    }
    return survey.classes;
}

bool colors_are_giveaways(const dataset *data, const uint32_t *colors)
{
    size_t points[SAMPLED_ROWS];
    for (size_t i = 0; i < SAMPLED_ROWS; i++) {
        points[i] = spread_evenly(i, data->n);
        for (size_t j = 0; j < i; j++) {
            if (data->labels[points[i]] == data->labels[points[j]] &&
                colors[points[i]] != colors[points[j]]) {
                return false;
            }
        }
    }
    return true;
}
