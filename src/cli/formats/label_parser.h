/* Turns the labels and values of a file into classes.
 *
 * The value of a word is known only when every class has been seen. Until then a label is a slot:
 * the class's place in order of appearance, or BRD_UNLABELED. */
#ifndef CLI_FORMATS_LABEL_PARSER_H
#define CLI_FORMATS_LABEL_PARSER_H

#include "cli/formats/classes.h"
#include "cli/formats/read_options.h"
#include "cli/util/string_view.h"

enum { LABEL_BUCKETS = 4 * BRD_MAX_CLASSES };

typedef struct label_parser {
    const char *unlabeled; /* the option's text, or NULL */
    double *unlabeled_numbers;
    size_t unlabeled_count;
    double threshold;

    size_t count;
    struct found_class {
        char *word; /* NULL for a number */
        int32_t value;
        size_t uses;
        const struct found_class *usual; /* once finished, another spelling of the word; or NULL */
    } slots[BRD_MAX_CLASSES];
    /* Hash tables of slots, counted from 1. */
    uint16_t by_number[LABEL_BUCKETS];
    uint16_t by_word[LABEL_BUCKETS];
} label_parser;

/* The options have been checked, and outlive the label parser. Free it after a failure too. */
bool label_parser_init(label_parser *labels, const read_options *options, cli_error *err);

void label_parser_free(label_parser *labels);

/* Whether --unlabeled names this text. */
bool label_parser_omits_text(const label_parser *labels, string_view text);

/* A label stored as a number. NaN is unlabelled. */
bool label_parser_take_number(label_parser *labels, double number, int32_t *slot, cli_error *err);

/* A label in a table's cell. */
bool label_parser_take_cell(label_parser *labels, string_view cell, char decimal_mark,
                            int32_t *slot, cli_error *err);

/* The same, without quotes or guards. */
bool label_parser_take_text(label_parser *labels, const char *text, int32_t *slot, cli_error *err);

/* A measured value: class 1 above the threshold, and otherwise 0. NaN is unlabelled. */
bool label_parser_take_value(label_parser *labels, double value, int32_t *slot, cli_error *err);

/* Class 1 or 0, for a value that is known only to be above the threshold or not. */
bool label_parser_take_side(label_parser *labels, bool above, int32_t *slot, cli_error *err);

/* Gives each word its value, and lists the classes. Spellings of one word are one class, under the
 * name with the most `uses`, which the caller may have counted. */
bool label_parser_finish(label_parser *labels, class_list *classes, cli_error *err);

/* The class in a slot, once finished. */
static inline int32_t label_parser_class(const label_parser *labels, int32_t slot)
{
    return slot == BRD_UNLABELED ? slot : labels->slots[slot].value;
}

#endif
