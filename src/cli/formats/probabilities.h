/* Matches the columns or bands of a classifier's probabilities to the classes of a file. */
#ifndef CLI_FORMATS_PROBABILITIES_H
#define CLI_FORMATS_PROBABILITIES_H

#include "cli/formats/format.h"

/* Some rows of a file, or all of them. */
typedef struct probability_sample {
    size_t rows;
    size_t columns;
    const float *values;      /* row-major */
    const int32_t *labels;    /* or NULL */
    const char *const *names; /* of the columns */
    const char *prefix;       /* what --probabilities gave, which the names may start with */
    bool needs_numbers;       /* a class cannot be a word, and a name may end with its number */
} probability_sample;

typedef enum probability_form {
    ONE_FOR_EACH_CLASS,
    OF_THE_FOREGROUND, /* one column, for the second of two classes */
    OF_THE_WINNER      /* one column, for each row's own label */
} probability_form;

typedef struct probability_plan {
    probability_form form;
    size_t count; /* 0 if the labels have one class, of which a single column says nothing */
    int32_t classes[BRD_MAX_CLASSES];
    float certain;   /* what stands for 1 in a single column */
    bool is_assumed; /* nothing said which classes these are, so they count from 1 */
} probability_plan;

/* Whether the plan will depend on which classes the labels have. */
bool probabilities_need_classes(const probability_sample *sample);

/* `classes` has those of the labels. It gains the plan's, and its legend the columns' names. */
bool probabilities_plan(const probability_sample *sample, class_list *classes,
                        probability_plan *plan, cli_error *err);

/* Fills a row of the plan's probabilities from a single column's value. */
void probabilities_spread(const probability_plan *plan, float value, int32_t label, float *row);

/* Refuses a value that is no probability, on any scale. */
bool probability_check(double value, cli_error *err);

/* Call it once the file's classes are settled. It fills `probability_classes`, and lists those that
 * no label has. If the file has no labels, each point gets its most probable class. */
bool probabilities_match_classes(dataset *data, const char *prefix, cli_error *err);

/* How many points have a label whose class has no column, and one of those classes. */
size_t probabilities_count_unmatched(const dataset *data, int32_t *example);

#endif
