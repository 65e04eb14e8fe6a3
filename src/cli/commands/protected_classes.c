#include "cli/commands/protected_classes.h"

#include "cli/util/library_calls.h"
#include "cli/util/number.h"
#include "cli/util/wording.h"

#include <string.h>

static bool is_same_value(string_view a, string_view b)
{
    double first = 0;
    double second = 0;
    return number_parse(a, '.', &first) && number_parse(b, '.', &second) ? first == second
                                                                         : sv_equals_any_case(a, b);
}

/* A value that --unlabeled names is no class any more, but the user still knows its points by it.
 * With a threshold it names measurements, and 0 and 1 remain the classes. */
static bool means_unlabeled(const read_options *read, string_view name)
{
    if (read->threshold != NULL &&
        (is_same_value(name, sv_of("0")) || is_same_value(name, sv_of("1")))) {
        return false;
    }
    string_view list = sv_of(read->unlabeled != NULL ? read->unlabeled : "");
    for (string_view item; sv_take_item(&list, ',', &item);) {
        if (is_same_value(item, name)) {
            return true;
        }
    }
    return sv_is(name, "NA");
}

static bool mark_classes(const options *settings, const char *option, const char *text,
                         const class_list *classes, run_report *report, bool named[SLOT_COUNT],
                         cli_error *err)
{
    if (text == NULL) {
        return true;
    }
    string_view list = sv_of(text);
    for (string_view item; sv_take_item(&list, ',', &item);) {
        const phrase name = phrase_of(item);
        int32_t value = 0;
        if (name.text[0] == '\0') {
            return FAIL_USAGE(err, "%s has an empty place in its list of classes", option);
        }
        if (means_unlabeled(&settings->read, item)) {
            named[UNLABELED_SLOT] = true;
        } else if (!class_find(classes, name.text, &value, err)) {
            return FAIL_AT(err, "%s", option);
        } else if (class_slot(classes, value) == UNLABELED_SLOT) {
            report_warning(report, "%s names class %s, which no point has", option, name.text);
        } else {
            named[class_slot(classes, value)] = true;
        }
    }
    return true;
}

bool protected_classes_from_options(const options *settings, const class_list *classes,
                                    run_report *report, protected_classes *out, cli_error *err)
{
    bool may_change[SLOT_COUNT] = {false};
    *out = (protected_classes){0};
    if (!mark_classes(settings, "--only-change", settings->only_change, classes, report, may_change,
                      err) ||
        !mark_classes(settings, "--ignore", settings->ignore, classes, report, out->muted, err)) {
        return false;
    }
    for (size_t slot = 0; slot < SLOT_COUNT; slot++) {
        if (may_change[slot] && out->muted[slot]) {
            return FAIL_USAGE(err, "--only-change and --ignore both name class %s",
                              slot == UNLABELED_SLOT ? "NA" : classes->names[slot]);
        }
        out->frozen[slot] =
            out->muted[slot] || (settings->only_change != NULL && !may_change[slot]);
    }
    return true;
}

void warn_of_overlap(run_report *report, const input_figures *input, const class_list *classes,
                     const protected_classes *rules)
{
    enum { OVERLAP = 12 };
    if (input->marks_overlap && class_is_listed(classes, OVERLAP) &&
        !rules->muted[class_slot(classes, OVERLAP)]) {
        report_warning(report, "in this LAS format class 12 marks where flight lines overlap, and "
                               "it may spread to other points; add --ignore 12");
    }
}

bool point_marks_create(const protected_classes *rules, const class_list *classes,
                        const int32_t *labels, size_t n, point_marks *out, cli_error *err)
{
    *out = (point_marks){0};
    if (memchr(rules->frozen, true, sizeof rules->frozen) == NULL) {
        return true;
    }
    bool *marks = allocate(n, 2 * sizeof *marks, err);
    if (marks == NULL) {
        return false;
    }
    *out = (point_marks){.frozen = marks, .muted = marks + n, .n = n};
    for (size_t point = 0; point < n; point++) {
        const size_t slot = class_slot(classes, labels[point]);
        out->frozen[point] = rules->frozen[slot];
        out->muted[point] = rules->muted[slot];
    }
    return true;
}

void point_marks_free(point_marks *marks)
{
    free(marks->frozen);
    *marks = (point_marks){0};
}
