/* Decimal numbers in text, correctly rounded and whatever the locale. */
#ifndef CLI_UTIL_NUMBER_H
#define CLI_UTIL_NUMBER_H

#include <stdint.h>

#include "cli/util/string_view.h"

/* All of `text` as a sign, digits around the decimal `mark` ('.' or ',') and an exponent. A number
 * too large for a double gives an infinity. */
bool number_parse(string_view text, char mark, double *value);

typedef enum number_form {
    NOT_A_NUMBER,
    NUMBER_PLAIN,
    NUMBER_GROUPED /* the mark that is not the decimal one sets off thousands */
} number_form;

/* Also as people and spreadsheets write them: with thousands set off by the other mark, spaces or
 * apostrophes, a typographic minus, or full-width digits. */
number_form number_parse_formatted(string_view text, char mark, double *value);

/* Whether `text` is a number under either decimal mark. */
bool is_number(string_view text);

/* The spellings of NaN and of the infinities. */
bool number_parse_special(string_view text, double *value);

/* Digits alone, up to UINT64_MAX. */
bool count_parse(string_view text, uint64_t *count);

/* Whether `value` is a whole number that can be a class. */
static inline bool number_is_class(double value)
{
    return value > INT32_MIN && value <= INT32_MAX && value == (int32_t)value;
}

/* Puts `count` numbers, none of them NaN, in rising order. */
void sort_doubles(double *values, size_t count);

typedef struct share_digits {
    char text[sizeof "0.000000"];
} share_digits;

/* A number from 0 to 1, to six decimals. */
share_digits share_format(double share, char mark);

#endif
