/* Which classes may change and which may vote: --only-change and --ignore. */
#ifndef CLI_COMMANDS_PROTECTED_CLASSES_H
#define CLI_COMMANDS_PROTECTED_CLASSES_H

#include "cli/report/summary.h"

/* By the class's slot in a tally. */
typedef struct protected_classes {
    bool frozen[SLOT_COUNT];
    bool muted[SLOT_COUNT];
} protected_classes;

/* A class that the input lacks is only warned of, so that one command suits every tile. */
bool protected_classes_from_options(const options *settings, const class_list *classes,
                                    run_report *report, protected_classes *out, cli_error *err);

/* Warns if the points that a LAS file marks as overlap would vote. */
void warn_of_overlap(run_report *report, const input_figures *input, const class_list *classes,
                     const protected_classes *rules);

/* For the library's set_frozen and set_muted: NULL and 0 if no class is protected. */
typedef struct point_marks {
    bool *frozen;
    bool *muted;
    size_t n;
} point_marks;

bool point_marks_create(const protected_classes *rules, const class_list *classes,
                        const int32_t *labels, size_t n, point_marks *out, cli_error *err);
void point_marks_free(point_marks *marks);

#endif
