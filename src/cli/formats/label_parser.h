/* Turns the labels and values of a file into classes.
 *
 * The value of a word is known only when every class has been seen. Until then a label is a slot:
 * the class's place in order of appearance, or BRD_UNLABELED. */
#ifndef CLI_FORMATS_LABEL_PARSER_H
#define CLI_FORMATS_LABEL_PARSER_H

#include "cli/formats/classes.h"
#include "cli/formats/read_options.h"
#include "cli/util/string_view.h"

enum { LABELER_BUCKETS = 4 * BRD_MAX_CLASSES };

typedef struct labeler {
    const char *unlabeled; /* the option's text, or NULL */
    double *unlabeled_numbers;
    size_t unlabeled_count;
    double threshold;

    size_t count;
    struct found_class {
        char *word; /* NULL for a number */
        int32_t value;
    } slots[BRD_MAX_CLASSES];
    /* Hash tables of slots, counted from 1. */
    uint16_t by_number[LABELER_BUCKETS];
    uint16_t by_word[LABELER_BUCKETS];
} labeler;

/* The options have been checked, and outlive the labeler. Free it after a failure too. */
bool labeler_init(labeler *labels, const read_options *options, problem *why);

void labeler_free(labeler *labels);

/* Whether --unlabeled names this text. */
bool labeler_omits_text(const labeler *labels, span text);

/* A label stored as a number. NaN is unlabelled. */
bool labeler_take_number(labeler *labels, double number, int32_t *slot, problem *why);

/* A label in a table's cell. */
bool labeler_take_cell(labeler *labels, span cell, char decimal_mark, int32_t *slot, problem *why);

/* A measured value: class 1 above the threshold, and otherwise 0. NaN is unlabelled. */
bool labeler_take_value(labeler *labels, double value, int32_t *slot, problem *why);

/* Class 1 or 0, for a value that is known only to be above the threshold or not. */
bool labeler_take_side(labeler *labels, bool above, int32_t *slot, problem *why);

/* Gives each word its value, and lists the classes. */
bool labeler_finish(labeler *labels, class_list *classes, problem *why);

/* The class in a slot, once finished. */
static inline int32_t labeler_class(const labeler *labels, int32_t slot)
{
    return slot == BRD_UNLABELED ? slot : labels->slots[slot].value;
}

#endif
