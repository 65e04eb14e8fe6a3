#include "cli/commands/protected_classes.h"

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

enum { LAS_NEVER_CLASSIFIED = 0, LAS_LOW_NOISE = 7, LAS_OVERLAP = 12, LAS_HIGH_NOISE = 18 };

static size_t place_of(const protected_classes *protection, int32_t label)
{
    size_t place = 0;
    while (place < protection->count && protection->rules[place].label != label) {
        place++;
    }
    return place;
}

class_rule protection_of(const protected_classes *protection, int32_t label)
{
    const size_t place = place_of(protection, label);
    return place < protection->count
               ? protection->rules[place]
               : (class_rule){.label = label, .frozen = protection->others_are_frozen};
}

bool options_let_change(const protected_classes *protection, int32_t label)
{
    const class_rule rule = protection_of(protection, label);
    return !(rule.cause == RESERVED_BY_LAS ? protection->others_are_frozen : rule.frozen);
}

static const char *option_of(class_rule rule)
{
    return rule.cause == NAMED_BY_IGNORE ? "--ignore" : "--only-change";
}

/* Gives `rule` to each class that `text` lists. */
static bool add_named(const options *settings, const char *text, class_rule rule,
                      const class_list *classes, protected_classes *out, cli_error *err)
{
    string_view list = sv_of(text != NULL ? text : "");
    for (string_view item; text != NULL && sv_take_item(&list, ',', &item);) {
        const phrase name = phrase_of(item);
        rule.label = BRD_UNLABELED;
        if (name.text[0] == '\0') {
            return FAIL_USAGE(err, "%s has an empty place in its list of classes", option_of(rule));
        }
        if (!means_unlabeled(&settings->read, item) &&
            !class_find(classes, name.text, &rule.label, err)) {
            return FAIL_AT(err, "%s", option_of(rule));
        }
        const size_t place = place_of(out, rule.label);
        if (place < out->count && out->rules[place].cause != rule.cause) {
            return FAIL_USAGE(err, "--only-change and --ignore both name class %s", name.text);
        }
        if (place == SLOT_COUNT) {
            return FAIL_USAGE(err, "%s names more than %d classes", option_of(rule),
                              BRD_MAX_CLASSES);
        }
        out->rules[place] = rule;
        out->count += place == out->count;
    }
    return true;
}

/* Such a class says nothing of the surface, so it has no vote even where it may change. */
static void reserve(protected_classes *out, int32_t label)
{
    const size_t place = place_of(out, label);
    if (place < out->count) {
        out->rules[place].muted = true;
    } else if (place < SLOT_COUNT) {
        out->rules[out->count++] = (class_rule){label, true, true, RESERVED_BY_LAS};
    }
}

bool protected_classes_from_options(const options *settings, const input_figures *input,
                                    const class_list *classes, protected_classes *out,
                                    cli_error *err)
{
    const class_rule may_change = {.cause = NAMED_BY_ONLY_CHANGE};
    const class_rule ignored = {.frozen = true, .muted = true, .cause = NAMED_BY_IGNORE};
    *out = (protected_classes){.others_are_frozen = settings->only_change != NULL};
    if (!add_named(settings, settings->only_change, may_change, classes, out, err) ||
        !add_named(settings, settings->ignore, ignored, classes, out, err)) {
        return false;
    }
    if (input->has_las_classes && options_are_adaptive(settings)) {
        reserve(out, LAS_NEVER_CLASSIFIED);
        reserve(out, LAS_LOW_NOISE);
        reserve(out, LAS_HIGH_NOISE);
        if (input->marks_overlap) {
            reserve(out, LAS_OVERLAP);
        }
    }
    return true;
}

void summarize_protection(run_report *report, const protected_classes *protection,
                          input_figures *input, const class_list *classes)
{
    for (size_t place = 0; place < protection->count; place++) {
        const class_rule rule = protection->rules[place];
        const bool occurs = class_is_listed(classes, rule.label);
        if (rule.cause == RESERVED_BY_LAS && occurs) {
            input->reserved = phrase_format("%s%s%s", input->reserved.text,
                                            input->reserved.text[0] != '\0' ? ", " : "",
                                            describe_class(classes, rule.label).text);
            report_append(report, "reserved_classes", report_string(in_digits(rule.label).text));
        } else if (rule.cause != RESERVED_BY_LAS && !occurs && rule.label != BRD_UNLABELED) {
            report_warning(report, "%s names class %s, which no point has", option_of(rule),
                           describe_class(classes, rule.label).text);
        }
    }
    if (input->marks_overlap && class_is_listed(classes, LAS_OVERLAP) &&
        !protection_of(protection, LAS_OVERLAP).muted) {
        report_warning(report, "in this LAS format class 12 marks where flight lines overlap, and "
                               "it may spread to other points; add --ignore 12");
    }
}

bool protects_some(const protected_classes *protection)
{
    return protection->count > 0;
}

void mark_protected_points(const protected_classes *protection, const int32_t *restrict labels,
                           size_t n, bool *restrict frozen, bool *restrict muted)
{
    memset(frozen, protection->others_are_frozen, n);
    memset(muted, false, n);
    for (size_t place = 0; place < protection->count; place++) {
        const class_rule rule = protection->rules[place];
        for (size_t point = 0; point < n; point++) {
            frozen[point] = labels[point] == rule.label ? rule.frozen : frozen[point];
            muted[point] = labels[point] == rule.label ? rule.muted : muted[point];
        }
    }
}
