/* The sample that a list of questions is: its strata, the map's labels there, and its figures. */
#ifndef CLI_COMMANDS_ASSESS_SAMPLE_H
#define CLI_COMMANDS_ASSESS_SAMPLE_H

#include "cli/answers/session.h"
#include "cli/commands/assess/audit.h"

#define NOT_SAMPLED SIZE_MAX

/* A question, and what the map has in its row. */
typedef struct sample_unit {
    const question *asked;
    size_t stratum; /* NOT_SAMPLED if it is no check */
    int32_t label;
    int32_t reading; /* the input's label, which a review may have changed */
    double xy[2];
    double area;
} sample_unit;

typedef struct audit_sample {
    map_audit *audit;
    const question_list *asked;
    question_list listed; /* what `asked` points to, if the sample is a session's */
    const class_list *classes;
    bool is_drawn_elsewhere;
    sample_unit *units; /* one for each question, by rising row */
    size_t stratum_count;
    audit_stratum *strata;
    size_t known; /* the stratum of the points that other questions settled, or NOT_SAMPLED */
} audit_sample;

/* A sample lasts until its questions change. Free it after a failure too. */
bool sample_from_session(map_audit *audit, session *asking, audit_sample *sample, cli_error *err);

/* Checks that were drawn elsewhere, as --design says. */
bool sample_from_checked(map_audit *audit, const question_list *checked, const class_list *classes,
                         audit_sample *sample, cli_error *err);

void sample_free(audit_sample *sample);

/* Whether the unit is one of the checks that were drawn. */
bool sample_has(const audit_sample *sample, const sample_unit *unit);

/* Free their matrix after a failure too. */
bool sample_figures(const audit_sample *sample, accuracy *figures, cli_error *err);

/* The overall accuracy of a review's input. */
bool sample_accuracy_before(const audit_sample *sample, estimate *out, cli_error *err);

/* How many answers would give the overall accuracy to within `margin`. It needs one to go by. */
bool sample_checks_needed(const audit_sample *sample, double margin, uint64_t *count,
                          cli_error *err);

#endif
