#include "cli/formats/label_parser.h"

#include <math.h>
#include <stdlib.h>
#include <strings.h>

#include "cli/formats/delimited.h"
#include "cli/util/array.h"
#include "cli/util/number.h"

static string_view unlabeled_items(const label_parser *labels)
{
    return labels->unlabeled != NULL ? sv_of(labels->unlabeled) : (string_view){0};
}

bool label_parser_init(label_parser *labels, const read_options *options, cli_error *err)
{
    *labels = (label_parser){.unlabeled = options->unlabeled};
    if (options->threshold != NULL) {
        (void)number_parse(sv_trim(sv_of(options->threshold)), '.', &labels->threshold);
    }
    string_view items = unlabeled_items(labels);
    string_view item;
    size_t capacity = 0;
    while (sv_take_item(&items, ',', &item)) {
        double number;
        if (!number_parse(item, '.', &number)) {
            continue;
        }
        if (!array_make_room(&labels->unlabeled_numbers, labels->unlabeled_count, &capacity,
                             sizeof number)) {
            return FAIL_MEMORY(err);
        }
        labels->unlabeled_numbers[labels->unlabeled_count++] = number;
    }
    return true;
}

void label_parser_free(label_parser *labels)
{
    for (size_t i = 0; i < labels->count; i++) {
        free(labels->slots[i].word);
    }
    free(labels->unlabeled_numbers);
}

bool label_parser_omits_text(const label_parser *labels, string_view text)
{
    string_view items = unlabeled_items(labels);
    string_view item;
    while (sv_take_item(&items, ',', &item)) {
        if (sv_equals_any_case(item, text)) {
            return true;
        }
    }
    return labels->unlabeled != NULL && sv_is(text, labels->unlabeled);
}

/* A file of floats holds a value such as -9999.9 only as the nearest float. */
static bool omits_number(const label_parser *labels, double number)
{
    for (size_t i = 0; i < labels->unlabeled_count; i++) {
        const double named = labels->unlabeled_numbers[i];
        if (number == named ||
            (!number_is_class(named) && isfinite(number) && number == (float)named)) {
            return true;
        }
    }
    return false;
}

/* Each gives the bucket that holds a class, or the empty one where it would go. */

static uint16_t *number_bucket(label_parser *labels, int32_t value)
{
    size_t at = ((uint32_t)value * UINT32_C(2654435761) >> 16) % LABEL_BUCKETS;
    while (labels->by_number[at] != 0 && labels->slots[labels->by_number[at] - 1].value != value) {
        at = (at + 1) % LABEL_BUCKETS;
    }
    return &labels->by_number[at];
}

static uint16_t *word_bucket(label_parser *labels, string_view word)
{
    uint32_t hash = 0;
    for (const char *letter = word.start; letter < word.end; letter++) {
        hash = 31 * hash + (unsigned char)*letter;
    }
    size_t at = hash % LABEL_BUCKETS;
    while (labels->by_word[at] != 0 && !sv_is(word, labels->slots[labels->by_word[at] - 1].word)) {
        at = (at + 1) % LABEL_BUCKETS;
    }
    return &labels->by_word[at];
}

static bool add_class(label_parser *labels, struct found_class found, uint16_t *bucket,
                      cli_error *err)
{
    if (labels->count == BRD_MAX_CLASSES) {
        return FAIL(err,
                    "there are more classes than the limit of %d; for measurements, use --value "
                    "and --threshold",
                    BRD_MAX_CLASSES);
    }
    labels->slots[labels->count++] = found;
    *bucket = (uint16_t)labels->count;
    return true;
}

static bool take_class(label_parser *labels, int32_t value, int32_t *slot, cli_error *err)
{
    uint16_t *bucket = number_bucket(labels, value);
    if (*bucket == 0 && !add_class(labels, (struct found_class){.value = value}, bucket, err)) {
        return false;
    }
    *slot = *bucket - 1;
    return true;
}

bool label_parser_take_number(label_parser *labels, double number, int32_t *slot, cli_error *err)
{
    *slot = BRD_UNLABELED;
    if (isnan(number) || number == BRD_UNLABELED || omits_number(labels, number)) {
        return true;
    }
    if (!number_is_class(number)) {
        return FAIL(err,
                    "%.9g is not a class, which is a whole number of 32 bits; for measurements, "
                    "use --value and --threshold",
                    number);
    }
    return take_class(labels, (int32_t)number, slot, err);
}

static bool take_new_spelling(label_parser *labels, string_view cell, int32_t *slot, cli_error *err)
{
    if (sv_has(cell, '\0')) {
        return FAIL(err, "the label holds a zero byte; the file may be damaged");
    }
    char *word = cell_copy_label(cell);
    if (word == NULL) {
        return FAIL_MEMORY(err);
    }
    uint16_t *bucket = word_bucket(labels, sv_of(word));
    const bool known = *bucket != 0;
    const bool added = !known && add_class(labels, (struct found_class){.word = word}, bucket, err);
    if (!added) {
        free(word);
    }
    *slot = *bucket - 1;
    return known || added;
}

/* Any other number in a table is the name of a class, as 1.2 is in some legends. */
static bool is_numeric_label(const label_parser *labels, double number)
{
    return number_is_class(number) || omits_number(labels, number);
}

bool label_parser_take_cell(label_parser *labels, string_view cell, char decimal_mark,
                            int32_t *slot, cli_error *err)
{
    const string_view text = cell_text(cell);
    double number;
    if (number_parse(text, '.', &number) && is_numeric_label(labels, number)) {
        return label_parser_take_number(labels, number, slot, err);
    }
    const uint16_t known = *word_bucket(labels, text);
    if (known != 0 && !sv_has(text, '\'') && !sv_has(text, '"')) {
        *slot = known - 1;
        return true;
    }
    if (number_parse_formatted(text, decimal_mark, &number) == NUMBER_PLAIN &&
        is_numeric_label(labels, number)) {
        return label_parser_take_number(labels, number, slot, err);
    }
    *slot = BRD_UNLABELED;
    return is_missing_label(text) || label_parser_omits_text(labels, text) ||
           take_new_spelling(labels, cell, slot, err);
}

bool label_parser_take_text(label_parser *labels, const char *text, int32_t *slot, cli_error *err)
{
    char *cell = cell_from_label(text, ',');
    const bool done = cell != NULL
                          ? label_parser_take_cell(labels, sv_of(cell),
                                                   strchr(text, ',') != NULL ? ',' : '.', slot, err)
                          : FAIL_MEMORY(err);
    free(cell);
    return done;
}

bool label_parser_take_side(label_parser *labels, bool above, int32_t *slot, cli_error *err)
{
    return take_class(labels, above, slot, err);
}

bool label_parser_take_value(label_parser *labels, double value, int32_t *slot, cli_error *err)
{
    *slot = BRD_UNLABELED;
    return isnan(value) || omits_number(labels, value) ||
           label_parser_take_side(labels, value > labels->threshold, slot, err);
}

static int compare_words(const void *left, const void *right)
{
    const char *a = (*(struct found_class *const *)left)->word;
    const char *b = (*(struct found_class *const *)right)->word;
    const int order = strcasecmp(a, b);
    return order != 0 ? order : strcmp(a, b);
}

static const struct found_class *usual_spelling(const label_parser *labels,
                                                const struct found_class *word)
{
    const struct found_class *usual = NULL;
    for (const struct found_class *other = labels->slots; other < labels->slots + labels->count;
         other++) {
        if (other->word != NULL && (usual == NULL || other->uses > usual->uses) &&
            (other == word || class_names_are_same_word(word->word, other->word))) {
            usual = other;
        }
    }
    return usual != word ? usual : NULL;
}

bool label_parser_finish(label_parser *labels, class_list *classes, cli_error *err)
{
    struct found_class *words[BRD_MAX_CLASSES];
    size_t word_count = 0;
    for (size_t i = 0; i < labels->count; i++) {
        struct found_class *found = &labels->slots[i];
        class_digits digits;
        if (found->word != NULL) {
            found->usual = usual_spelling(labels, found);
            words[word_count] = found;
            word_count += found->usual == NULL;
        } else if (!class_add(classes, found->value, class_name(classes, found->value, &digits),
                              err)) {
            return false;
        }
    }
    qsort(words, word_count, sizeof(struct found_class *), compare_words);
    int32_t next = 0;
    for (size_t i = 0; i < word_count; i++) {
        while (*number_bucket(labels, next) != 0) {
            next++;
        }
        words[i]->value = next++;
        if (!class_add(classes, words[i]->value, words[i]->word, err)) {
            return false;
        }
    }
    for (struct found_class *found = labels->slots; found < labels->slots + labels->count;
         found++) {
        found->value = found->usual != NULL ? found->usual->value : found->value;
    }
    return true;
}
