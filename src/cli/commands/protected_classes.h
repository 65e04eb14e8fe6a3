/* Which classes may change and which may vote: --only-change, --ignore, and those that LAS
 * reserves.
 */
#ifndef CLI_COMMANDS_PROTECTED_CLASSES_H
#define CLI_COMMANDS_PROTECTED_CLASSES_H

#include "cli/report/summary.h"

typedef struct class_rule {
    int32_t label; /* BRD_UNLABELED too */
    bool frozen;
    bool muted;
    enum { NAMED_BY_ONLY_CHANGE, NAMED_BY_IGNORE, RESERVED_BY_LAS } cause;
} class_rule;

/* It goes by the classes' values, since those of a large map are not known before it is read. */
typedef struct protected_classes {
    bool others_are_frozen;
    size_t count;
    class_rule rules[SLOT_COUNT];
} protected_classes;

bool protected_classes_from_options(const options *settings, const input_figures *input,
                                    const class_list *classes, protected_classes *out,
                                    cli_error *err);

class_rule protection_of(const protected_classes *protection, int32_t label);

/* Whether --only-change and --ignore let the class change, whatever LAS reserves. */
bool options_let_change(const protected_classes *protection, int32_t label);

/* Once all `classes` are known, notes in `input` those that are reserved. A named class that the
 * input lacks is only warned of, so that one command suits every tile. */
void summarize_protection(run_report *report, const protected_classes *protection,
                          input_figures *input, const class_list *classes);

/* Whether any point could be frozen or muted. */
bool protects_some(const protected_classes *protection);

/* Gives each of `n` points its marks. */
void mark_protected_points(const protected_classes *protection, const int32_t *labels, size_t n,
                           bool *frozen, bool *muted);

#endif
