#include "cli/formats/classes.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "cli/util/number.h"
#include "cli/util/spelling.h"
#include "cli/util/wording.h"

/* Where `value` is, or would go. */
static size_t place_of(const class_list *classes, int32_t value)
{
    size_t low = 0;
    size_t high = classes->count;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (classes->values[middle] < value) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

static bool is_listed_at(const class_list *classes, size_t place, int32_t value)
{
    return place < classes->count && classes->values[place] == value;
}

const char *class_name(const class_list *classes, int32_t value, class_digits *spare)
{
    const size_t place = place_of(classes, value);
    if (is_listed_at(classes, place, value)) {
        return classes->names[place];
    }
    if (value == BRD_UNLABELED) {
        return "NA";
    }
    (void)snprintf(spare->text, sizeof spare->text, "%" PRId32, value);
    return spare->text;
}

static bool find_name(const class_list *classes, string_view text, int32_t *value)
{
    size_t matches = 0;
    size_t match = 0;
    for (size_t i = 0; i < classes->count; i++) {
        if (sv_is(text, classes->names[i])) {
            *value = classes->values[i];
            return true;
        }
        if (sv_equals_any_case(text, sv_of(classes->names[i]))) {
            match = i;
            matches++;
        }
    }
    if (matches == 1) {
        *value = classes->values[match];
    }
    return matches == 1;
}

static bool find_number(const class_list *classes, string_view text, int32_t *value)
{
    double number;
    double named;
    class_digits spare;
    if (!number_parse(text, '.', &number) || !number_is_class(number) ||
        !number_parse(sv_of(class_name(classes, (int32_t)number, &spare)), '.', &named) ||
        named != number) {
        return false;
    }
    *value = (int32_t)number;
    return true;
}

static bool is_unsigned_word(const char *name)
{
    return name[0] != '\0' && !is_number(sv_of(name)) && strpbrk(name, "+<>") == NULL &&
           name[0] != '-' && name[strlen(name) - 1] != '-';
}

bool class_names_look_alike(const char *a, const char *b)
{
    const name_key key = name_key_of(sv_of(a));
    return key.text[0] != '\0' && is_unsigned_word(a) && is_unsigned_word(b) &&
           strcmp(key.text, name_key_of(sv_of(b)).text) == 0;
}

bool class_names_are_same_word(const char *a, const char *b)
{
    enum { FEWEST_LETTERS = 4, LONGEST = 100 };
    static const char SIGNS[] = "\t\r\n0123456789!\"#$%&'()*,/:;=?@[\\]^`{|}~";
    return strlen(a) <= LONGEST && strlen(b) <= LONGEST && strpbrk(a, SIGNS) == NULL &&
           strpbrk(b, SIGNS) == NULL && class_names_look_alike(a, b) &&
           strlen(name_key_of(sv_of(a)).text) >= FEWEST_LETTERS;
}

static bool find_same_word(const class_list *classes, string_view text, int32_t *value)
{
    const phrase word = phrase_of(text);
    for (size_t i = 0; i < classes->count; i++) {
        if (class_names_are_same_word(word.text, classes->names[i])) {
            *value = classes->values[i];
            return true;
        }
    }
    return false;
}

/* How many classes of the legend have that name, or else one that looks like it. */
static size_t find_in_legend(const class_legend *key, string_view text, int32_t *value)
{
    const phrase word = phrase_of(text);
    size_t matches = 0;
    for (int loosely = 0; loosely < 2 && matches == 0; loosely++) {
        for (size_t i = 0; i < key->count; i++) {
            const char *name = key->entries[i].name;
            if (name != NULL &&
                (loosely ? class_names_look_alike(word.text, name) : sv_is(text, name))) {
                *value = key->entries[i].value;
                matches++;
            }
        }
    }
    return matches;
}

static bool find_class(const class_list *classes, string_view text, int32_t *value)
{
    int32_t found = 0;
    const bool exists = find_name(classes, text, &found) || find_number(classes, text, &found) ||
                        find_same_word(classes, text, &found) ||
                        find_in_legend(&classes->legend, text, &found) == 1;
    *value = exists ? found : *value;
    return exists;
}

const char *class_title(const class_list *classes, int32_t value, class_digits *spare)
{
    const char *name = class_legend_get(&classes->legend, value).name;
    int32_t found = 0;
    return name != NULL && find_class(classes, sv_of(name), &found) && found == value
               ? name
               : class_name(classes, value, spare);
}

uint32_t class_color(const class_list *classes, int32_t value)
{
    const uint32_t own = class_legend_get(&classes->legend, value).color;
    if (own != NO_COLOR) {
        return own;
    }
    /* The palette starts with blue, which a reader takes for water, so water trades places. */
    const size_t place = place_of(classes, value);
    int32_t water = 0;
    if (find_class(classes, sv_of("water"), &water) && (value == water || place == 0)) {
        return palette_color(value == water ? 0 : place_of(classes, water));
    }
    return palette_color(place);
}

static void list_titles(const class_list *classes, const char *titles[BRD_MAX_CLASSES])
{
    for (size_t i = 0; i < classes->count; i++) {
        const char *name = class_legend_get(&classes->legend, classes->values[i]).name;
        titles[i] = name != NULL ? name : classes->names[i];
    }
}

const char *class_nearest(const class_list *classes, const char *text)
{
    const char *titles[BRD_MAX_CLASSES];
    list_titles(classes, titles);
    return nearest_spelling(text, titles, classes->count);
}

bool class_find(const class_list *classes, const char *text, int32_t *value, cli_error *err)
{
    const string_view wanted = sv_trim(sv_of(text));
    int32_t one = 0;
    if (find_class(classes, wanted, value)) {
        return true;
    }
    if (find_in_legend(&classes->legend, wanted, &one) > 1) {
        return FAIL(err, "several classes are called '%.*s'; give a number, such as %" PRId32,
                    SHOWN(wanted), one);
    }
    error_set(err, false, "there is no class '%.*s'; ", SHOWN(wanted));
    if (classes->count == 0) {
        return FAIL(err, "%sthe classes are whole numbers", err->message);
    }
    const char *titles[BRD_MAX_CLASSES];
    list_titles(classes, titles);
    error_set(err, false, "%sthe classes are ", err->message);
    error_append_list(err, titles, classes->count);
    return false;
}

bool class_add(class_list *classes, int32_t value, const char *name, cli_error *err)
{
    const size_t place = place_of(classes, value);
    const bool listed = is_listed_at(classes, place, value);
    if (!listed && classes->count == BRD_MAX_CLASSES) {
        return FAIL(err, "there are more classes than the limit of %d", BRD_MAX_CLASSES);
    }
    char *copy = strdup(name);
    if (copy == NULL) {
        return FAIL_MEMORY(err);
    }
    if (listed) {
        free(classes->names[place]);
    } else {
        for (size_t i = classes->count++; i > place; i--) {
            classes->values[i] = classes->values[i - 1];
            classes->names[i] = classes->names[i - 1];
        }
    }
    classes->values[place] = value;
    classes->names[place] = copy;
    return true;
}

const char *class_spelled_as_listed(const class_list *classes, const char *text)
{
    const char *match = text;
    size_t matches = 0;
    for (size_t i = 0; i < classes->count; i++) {
        if (class_names_look_alike(text, classes->names[i])) {
            match = classes->names[i];
            matches++;
        }
    }
    return matches == 1 ? match : text;
}

bool class_is_listed(const class_list *classes, int32_t value)
{
    return is_listed_at(classes, place_of(classes, value), value);
}

bool class_add_word(class_list *classes, const char *name, int32_t *value, cli_error *err)
{
    *value = 0;
    while (class_is_listed(classes, *value)) {
        ++*value;
    }
    return class_add(classes, *value, name, err);
}

bool class_find_or_add(class_list *classes, const char *name, int32_t *value, cli_error *err)
{
    class_digits digits;
    if (!class_find(classes, name, value, err)) {
        return class_add_word(classes, name, value, err);
    }
    return class_is_listed(classes, *value) ||
           class_add(classes, *value, class_name(classes, *value, &digits), err);
}

bool class_list_copy(const class_list *from, class_list *to, cli_error *err)
{
    for (size_t i = 0; i < from->count; i++) {
        if (!class_add(to, from->values[i], from->names[i], err)) {
            return false;
        }
    }
    for (size_t i = 0; i < from->legend.count; i++) {
        const class_meaning *entry = &from->legend.entries[i];
        if (!class_legend_set(&to->legend, entry->value, entry->name, entry->color, err)) {
            return false;
        }
    }
    return true;
}

void class_list_clear(class_list *classes)
{
    for (size_t i = 0; i < classes->count; i++) {
        free(classes->names[i]);
    }
    classes->count = 0;
    class_legend_clear(&classes->legend);
}
