#include "cli/answers/answer_words.h"

#include <stdlib.h>

#include "cli/formats/delimited.h"
#include "cli/util/number.h"
#include "cli/util/wording.h"

static bool parse_either_mark(const char *text, double *number)
{
    return number_parse(sv_of(text), '.', number) || number_parse(sv_of(text), ',', number);
}

/* A spreadsheet makes "2,00" of 2, and "1.1" of a class called 1.10. */
bool answer_find_class(const class_list *classes, const char *text, int32_t *label)
{
    cli_error ignored;
    int32_t found = 0;
    if (class_find(classes, class_spelled_as_listed(classes, text), &found, &ignored) &&
        (class_is_listed(classes, found) ||
         class_legend_get(&classes->legend, found).name != NULL)) {
        *label = found;
        return true;
    }
    double number;
    size_t matches = 0;
    for (size_t i = 0; parse_either_mark(text, &number) && i < classes->count; i++) {
        double named;
        if (parse_either_mark(classes->names[i], &named) && named == number) {
            found = classes->values[i];
            matches++;
        }
    }
    *label = matches == 1 ? found : *label;
    return matches == 1;
}

bool answer_is_blank(const char *text)
{
    return is_missing_label(sv_of(text)) && strcmp(text, "?") != 0;
}

bool answer_understand(const char *text, const map_places *places, class_list *classes,
                       question *item, cli_error *err)
{
    static const char *const SKIPS[] = {"skip", "skipped", "?", NULL};
    item->answer = BRD_UNLABELED;
    item->is_skipped = false;
    const bool is_new = !answer_find_class(classes, text, &item->answer) &&
                        strncasecmp(text, NEW_CLASS_MARK, strlen(NEW_CLASS_MARK)) == 0;
    const char *name = is_new ? sv_trim(sv_of(text + strlen(NEW_CLASS_MARK))).start : text;
    if (answer_find_class(classes, name, &item->answer)) {
        return class_is_listed(classes, item->answer) ||
               class_find_or_add(classes, name, &item->answer, err);
    }
    if (!is_new && (answer_is_blank(text) || sv_is_any_case(sv_of(text), SKIPS))) {
        item->is_skipped = !answer_is_blank(text);
        return true;
    }
    if (is_missing_label(sv_of(name))) {
        return FAIL(err, "'%.60s' cannot be the name of a class", name);
    }
    if (is_new || places->classes->count == 0) {
        double number;
        const bool is_whole = parse_either_mark(name, &number) && number_is_class(number);
        return class_find_or_add(classes, is_whole ? in_digits((int32_t)number).text : name,
                                 &item->answer, err);
    }
    const char *nearest = is_number(sv_of(text)) ? NULL : class_nearest(classes, text);
    error_set(err, false, "'%.60s' is no class of %.200s; ", text, places->name);
    if (nearest != NULL) {
        error_set(err, false, "%sdid you mean '%.60s'? ", err->message, nearest);
    } else {
        const char *titles[BRD_MAX_CLASSES];
        class_digits unused;
        for (size_t i = 0; i < classes->count; i++) {
            titles[i] = class_title(classes, classes->values[i], &unused);
        }
        error_set(err, false, "%sits classes are ", err->message);
        error_append_list(err, titles, classes->count);
        error_set(err, false, "%s. ", err->message);
    }
    return FAIL(err,
                "%sWrite the true class, or `skip` if it cannot be told. If this is a new class, "
                "write `" NEW_CLASS_MARK "%.60s` or name it with --new-class",
                err->message, text);
}

bool answer_add_class(string_view name, const map_places *places, class_list *classes,
                      int32_t *label, cli_error *err)
{
    char *marked = NULL;
    if (asprintf(&marked, NEW_CLASS_MARK "%.*s", (int)sv_size(name), name.start) < 0) {
        return FAIL_MEMORY(err);
    }
    question item;
    const bool done = answer_understand(marked, places, classes, &item, err);
    *label = item.answer;
    free(marked);
    return done;
}

bool answer_add_classes(const char *names, const map_places *places, class_list *classes,
                        cli_error *err)
{
    string_view list = sv_of(names != NULL ? names : "");
    string_view name;
    int32_t label;
    bool done = true;
    while (done && names != NULL && sv_take_item(&list, ',', &name)) {
        done = answer_add_class(name, places, classes, &label, err) || FAIL_AT(err, "--new-class");
    }
    return done;
}
