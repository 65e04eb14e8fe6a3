#include "cli/commands/class_pair.h"

#include "cli/report/label_counts.h"
#include "cli/util/wording.h"

#include <string.h>
#include <strings.h>

static bool find_or_add(class_list *classes, const char *name, bool exactly, int32_t *value,
                        cli_error *err)
{
    class_digits digits;
    if (exactly && class_find(classes, name, value, err) &&
        strcmp(class_name(classes, *value, &digits), name) != 0) {
        return class_add_word(classes, name, value, err);
    }
    return class_find_or_add(classes, name, value, err);
}

static bool match_names(const dataset *data, const char *const names[SIDES], bool exactly,
                        class_pair *out, cli_error *err)
{
    if (!class_list_copy(&data->classes, &out->all, err)) {
        return false;
    }
    for (size_t side = 0; side < SIDES; side++) {
        if (!find_or_add(&out->all, names[side], exactly, &out->values[side], err)) {
            return false;
        }
        out->names[side] = out->all.names[class_slot(&out->all, out->values[side])];
    }
    return out->values[NEGATIVE] != out->values[POSITIVE] ||
           FAIL(err, "the classes %s and %s are one and the same", names[NEGATIVE],
                names[POSITIVE]);
}

bool class_pair_from_names(const dataset *data, const char *const names[SIDES], class_pair *out,
                           cli_error *err)
{
    const bool only_case_differs = strcasecmp(names[NEGATIVE], names[POSITIVE]) == 0;
    return match_names(data, names, only_case_differs, out, err);
}

static bool choose_listed(const dataset *data, const char *list, class_pair *out, cli_error *err)
{
    string_view rest = sv_of(list);
    string_view items[SIDES + 1];
    size_t count = 0;
    while (count <= SIDES && sv_take_item(&rest, ',', &items[count])) {
        count++;
    }
    if (count != SIDES || sv_is_empty(items[NEGATIVE]) || sv_is_empty(items[POSITIVE])) {
        return FAIL_USAGE(err, "--classes takes two classes, as in --classes dry,wet, not '%s'",
                          list);
    }
    const phrase first = phrase_of(items[NEGATIVE]);
    const phrase second = phrase_of(items[POSITIVE]);
    return match_names(data, (const char *const[]){first.text, second.text}, false, out, err);
}

static bool choose_from_labels(const dataset *data, class_pair *out, cli_error *err)
{
    const class_list *classes = &data->classes;
    bool used[SLOT_COUNT] = {false};
    for (size_t point = 0; point < data->n; point++) {
        used[class_slot(classes, data->labels[point])] = true;
    }
    const char *names[SLOT_COUNT] = {"0", "1"};
    size_t count = 0;
    for (size_t slot = 0; slot < classes->count; slot++) {
        if (used[slot]) {
            names[count++] = classes->names[slot];
        }
    }
    if (count > SIDES) {
        return FAIL(
            err, "learn separates two classes, but %s has %zu; choose two, as in --classes %s,%s",
            data->name, count, names[0], names[1]);
    }
    if (count == 1 && class_slot(classes, 1) != UNLABELED_SLOT && used[class_slot(classes, 1)]) {
        names[POSITIVE] = names[NEGATIVE];
        names[NEGATIVE] = "0";
    }
    return class_pair_from_names(data, names, out, err);
}

bool class_pair_choose(const dataset *data, const char *list, class_pair *out, cli_error *err)
{
    if (list != NULL) {
        return choose_listed(data, list, out, err);
    }
    if (data->classes.count == SIDES) {
        return class_pair_from_names(data, (const char *const *)data->classes.names, out, err);
    }
    return choose_from_labels(data, out, err);
}

void class_pair_clear(class_pair *pair)
{
    class_list_clear(&pair->all);
}
