/* The figures of an accuracy assessment, and their JSON. */
#ifndef CLI_REPORT_ACCURACY_H
#define CLI_REPORT_ACCURACY_H

#include "brdenoise.h"
#include "cli/report/report.h"
#include "cli/util/wording.h"

/* With a 95% interval. The value and its error are NaN where there is no estimate. */
typedef struct estimate {
    double value;
    double standard_error;
    double low;
    double high;
} estimate;

typedef struct class_accuracy {
    int32_t label;
    uint64_t cells; /* that are mapped as it, and their share of the area */
    double mapped_share;
    size_t checks; /* answered, where it is mapped */
    estimate users;
    estimate producers;
    estimate share;
} class_accuracy;

typedef struct matrix_entry {
    size_t checks;
    estimate share;
} matrix_entry;

typedef enum sample_design {
    SAMPLE_SIMPLE,
    SAMPLE_BY_CLASS,
    SAMPLE_BY_CONFIDENCE, /* and by class */
    SAMPLE_BY_OTHER_MAP
} sample_design;

typedef struct accuracy {
    /* Set by the caller. */
    const char *name;
    const class_list *classes;
    const char *noun; /* "cell" or "point" */
    sample_design design;
    bool is_drawn_elsewhere;
    bool areas_vary;
    double hectares; /* of all that is assessed; 0 if that is not known */
    uint64_t left_out;
    size_t answers;
    size_t waiting;
    size_t skipped;
    double if_skips_wrong; /* what the overall accuracy would then be */
    double if_skips_right;
    double margin; /* of the overall accuracy, for `needed`; 0 for the next round one */

    /* Set by accuracy_estimate(). */
    uint64_t cells;
    size_t strata;
    double unanswered_share; /* of the area: the strata that have no answer */
    estimate overall;
    uint64_t needed;    /* 0 if there is no estimate, or no smaller margin */
    size_t class_count; /* of those that are mapped or were found */
    class_accuracy of_class[BRD_MAX_CLASSES];
    matrix_entry *matrix; /* a row for each mapped class, a column for each true one; to free() */
} accuracy;

/* `map` has been shown the cells, and `sample` has the checks. */
bool accuracy_estimate(accuracy *figures, const brd_assessment *map, const brd_assessment *sample,
                       cli_error *err);

/* One measure; it is NaN, from 0 to 1, while there is no answer. */
bool estimate_of(const brd_assessment *sample, brd_measure measure, int32_t label, int32_t truth,
                 estimate *out, cli_error *err);

estimate estimate_times(estimate share, double whole);

/* The member `assessment` of a report, or NULL if memory is short. */
json_t *accuracy_json(const accuracy *figures, const char *method);

#endif
