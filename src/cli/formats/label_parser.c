#include "cli/formats/label_parser.h"

#include <math.h>
#include <stdlib.h>
#include <strings.h>

#include "cli/formats/delimited.h"
#include "cli/util/array.h"
#include "cli/util/number.h"

static span unlabeled_items(const labeler *labels)
{
    return labels->unlabeled != NULL ? span_of(labels->unlabeled) : (span){0};
}

bool labeler_init(labeler *labels, const read_options *options, problem *why)
{
    *labels = (labeler){.unlabeled = options->unlabeled};
    if (options->threshold != NULL) {
        (void)number_parse(span_trim(span_of(options->threshold)), '.', &labels->threshold);
    }
    span items = unlabeled_items(labels);
    span item;
    size_t capacity = 0;
    while (span_take_item(&items, ',', &item)) {
        double number;
        if (!number_parse(item, '.', &number)) {
            continue;
        }
        if (!array_make_room(&labels->unlabeled_numbers, labels->unlabeled_count, &capacity,
                             sizeof number)) {
            return FAIL_MEMORY(why);
        }
        labels->unlabeled_numbers[labels->unlabeled_count++] = number;
    }
    return true;
}

void labeler_free(labeler *labels)
{
    for (size_t i = 0; i < labels->count; i++) {
        free(labels->slots[i].word);
    }
    free(labels->unlabeled_numbers);
}

bool labeler_omits_text(const labeler *labels, span text)
{
    span items = unlabeled_items(labels);
    span item;
    while (span_take_item(&items, ',', &item)) {
        if (span_equals_any_case(item, text)) {
            return true;
        }
    }
    return labels->unlabeled != NULL && span_is(text, labels->unlabeled);
}

/* A file of floats holds a value such as -9999.9 only as the nearest float. */
static bool omits_number(const labeler *labels, double number)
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

static uint16_t *number_bucket(labeler *labels, int32_t value)
{
    size_t at = ((uint32_t)value * UINT32_C(2654435761) >> 16) % LABELER_BUCKETS;
    while (labels->by_number[at] != 0 && labels->slots[labels->by_number[at] - 1].value != value) {
        at = (at + 1) % LABELER_BUCKETS;
    }
    return &labels->by_number[at];
}

static uint16_t *word_bucket(labeler *labels, span word)
{
    uint32_t hash = 0;
    for (const char *letter = word.start; letter < word.end; letter++) {
        hash = 31 * hash + (unsigned char)*letter;
    }
    size_t at = hash % LABELER_BUCKETS;
    while (labels->by_word[at] != 0 &&
           !span_is(word, labels->slots[labels->by_word[at] - 1].word)) {
        at = (at + 1) % LABELER_BUCKETS;
    }
    return &labels->by_word[at];
}

static bool add_class(labeler *labels, struct found_class found, uint16_t *bucket, problem *why)
{
    if (labels->count == BRD_MAX_CLASSES) {
        return FAIL(why,
                    "there are more classes than the limit of %d; for measurements, use --value "
                    "and --threshold",
                    BRD_MAX_CLASSES);
    }
    labels->slots[labels->count++] = found;
    *bucket = (uint16_t)labels->count;
    return true;
}

static bool take_class(labeler *labels, int32_t value, int32_t *slot, problem *why)
{
    uint16_t *bucket = number_bucket(labels, value);
    if (*bucket == 0 && !add_class(labels, (struct found_class){.value = value}, bucket, why)) {
        return false;
    }
    *slot = *bucket - 1;
    return true;
}

bool labeler_take_number(labeler *labels, double number, int32_t *slot, problem *why)
{
    *slot = BRD_UNLABELED;
    if (isnan(number) || number == BRD_UNLABELED || omits_number(labels, number)) {
        return true;
    }
    if (!number_is_class(number)) {
        return FAIL(why,
                    "%.9g is not a class, which is a whole number of 32 bits; for measurements, "
                    "use --value and --threshold",
                    number);
    }
    return take_class(labels, (int32_t)number, slot, why);
}

static bool take_new_spelling(labeler *labels, span cell, int32_t *slot, problem *why)
{
    if (span_has(cell, '\0')) {
        return FAIL(why, "the label holds a zero byte; the file may be damaged");
    }
    char *word = cell_copy_label(cell);
    if (word == NULL) {
        return FAIL_MEMORY(why);
    }
    uint16_t *bucket = word_bucket(labels, span_of(word));
    const bool known = *bucket != 0;
    const bool added = !known && add_class(labels, (struct found_class){.word = word}, bucket, why);
    if (!added) {
        free(word);
    }
    *slot = *bucket - 1;
    return known || added;
}

/* Any other number in a table is the name of a class, as 1.2 is in some legends. */
static bool is_numeric_label(const labeler *labels, double number)
{
    return number_is_class(number) || omits_number(labels, number);
}

bool labeler_take_cell(labeler *labels, span cell, char decimal_mark, int32_t *slot, problem *why)
{
    const span text = cell_text(cell);
    double number;
    if (number_parse(text, '.', &number) && is_numeric_label(labels, number)) {
        return labeler_take_number(labels, number, slot, why);
    }
    const uint16_t known = *word_bucket(labels, text);
    if (known != 0 && *text.start != '\'' && !span_has(text, '"')) {
        *slot = known - 1;
        return true;
    }
    if (number_parse_formatted(text, decimal_mark, &number) == NUMBER_PLAIN &&
        is_numeric_label(labels, number)) {
        return labeler_take_number(labels, number, slot, why);
    }
    *slot = BRD_UNLABELED;
    return is_missing_label(text) || labeler_omits_text(labels, text) ||
           take_new_spelling(labels, cell, slot, why);
}

bool labeler_take_side(labeler *labels, bool above, int32_t *slot, problem *why)
{
    return take_class(labels, above, slot, why);
}

bool labeler_take_value(labeler *labels, double value, int32_t *slot, problem *why)
{
    *slot = BRD_UNLABELED;
    return isnan(value) || omits_number(labels, value) ||
           labeler_take_side(labels, value > labels->threshold, slot, why);
}

static int compare_words(const void *left, const void *right)
{
    const char *a = (*(struct found_class *const *)left)->word;
    const char *b = (*(struct found_class *const *)right)->word;
    const int order = strcasecmp(a, b);
    return order != 0 ? order : strcmp(a, b);
}

bool labeler_finish(labeler *labels, class_list *classes, problem *why)
{
    struct found_class *words[BRD_MAX_CLASSES];
    size_t word_count = 0;
    for (size_t i = 0; i < labels->count; i++) {
        struct found_class *found = &labels->slots[i];
        class_digits digits;
        if (found->word != NULL) {
            words[word_count++] = found;
        } else if (!class_add(classes, found->value, class_name(classes, found->value, &digits),
                              why)) {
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
        if (!class_add(classes, words[i]->value, words[i]->word, why)) {
            return false;
        }
    }
    return true;
}
