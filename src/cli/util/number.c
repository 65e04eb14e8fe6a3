#include "cli/util/number.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    WORD_DIGITS = 19,      /* so many always fit in 64 bits */
    EXACT_TENS = 22,       /* the highest power of ten that a double holds */
    WORD_FIVES = 27,       /* the highest power of five below 2^63 */
    DECIDING_DIGITS = 768, /* no halfway point between two doubles has more */
    HUGE_EXPONENT = 100000000
};

/* The digits of `mantissa`, without the mark among them, times ten to the `exponent`. */
typedef struct decimal {
    string_view mantissa;
    uint64_t digits; /* their value, if `significant` is at most WORD_DIGITS */
    size_t significant;
    int64_t exponent;
} decimal;

/* strtod() is given digits and an exponent only, which read the same in every locale. */
static double convert_long(const char *start, const char *end, int64_t exponent)
{
    char text[DECIDING_DIGITS + 32] = "0";
    size_t size = 1;
    bool more = false;
    for (const char *at = start; at < end; at++) {
        if (!is_digit(*at) || (size == 1 && *at == '0')) {
            continue;
        }
        if (size <= DECIDING_DIGITS) {
            text[size++] = *at;
        } else {
            more |= *at != '0';
            exponent++;
        }
    }
    (void)snprintf(text + size, sizeof text - size, "%de%lld", more, (long long)exponent - 1);
    return strtod(text, NULL);
}

#ifdef __SIZEOF_INT128__
/* digits / 10^places by one exact division, for the 17 to 19 digits that programs print. The
 * quotient has 63 or 64 bits, and its lowest records a remainder, so it rounds as the true one. */
static double divide_exactly(uint64_t digits, int places)
{
    __extension__ typedef unsigned __int128 wide;
    uint64_t divisor = 1;
    uint64_t square = 5;
    for (int rest = places; rest > 0; rest /= 2) {
        divisor *= rest % 2 != 0 ? square : 1;
        square *= square;
    }
    const int shift = 63 + __builtin_clzll(digits) - __builtin_clzll(divisor);
    const wide dividend = (wide)digits << shift;
    const uint64_t quotient = (uint64_t)(dividend / divisor);
    const bool inexact = (wide)quotient * divisor != dividend;
    return ldexp((double)(quotient | inexact), -shift - places);
}
#endif

static double convert(const decimal *number)
{
    static const double TENS[EXACT_TENS + 1] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                                1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                                1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    const int64_t exponent = number->exponent;
    const bool fits = number->significant <= WORD_DIGITS && FLT_EVAL_METHOD == 0;
    /* Two exact doubles and one rounding. */
    if (fits && number->digits >> DBL_MANT_DIG == 0 && llabs(exponent) <= EXACT_TENS) {
        const double digits = (double)number->digits;
        return exponent < 0 ? digits / TENS[-exponent] : digits * TENS[exponent];
    }
#ifdef __SIZEOF_INT128__
    if (fits && number->digits != 0 && exponent <= 0 && exponent >= -WORD_FIVES) {
        return divide_exactly(number->digits, (int)-exponent);
    }
#endif
    return convert_long(number->mantissa.start, number->mantissa.end, exponent);
}

/* Returns whether it was a minus. */
static bool take_sign(string_view *text)
{
    const bool negative = !sv_is_empty(*text) && *text->start == '-';
    text->start += negative || (!sv_is_empty(*text) && *text->start == '+');
    return negative;
}

/* Returns how many there were. */
static inline size_t take_digits(string_view *text, decimal *number)
{
    const char *at = text->start;
    while (number->significant == 0 && at < text->end && *at == '0') {
        at++;
    }
    const char *first = at;
    uint64_t digits = number->digits;
    for (; at < text->end && is_digit(*at); at++) {
        digits = 10 * digits + (uint64_t)(*at - '0');
    }
    number->digits = digits;
    number->significant += (size_t)(at - first);
    const size_t count = (size_t)(at - text->start);
    text->start = at;
    return count;
}

/* Fortran's D needs its sign, or a code such as 3D2 would pass for a number. */
static bool parse_exponent(string_view text, int64_t *exponent)
{
    const char letter = (char)(*text.start++ | ('a' - 'A'));
    const char *after_letter = text.start;
    const bool negative = take_sign(&text);
    if (sv_is_empty(text) || (letter != 'e' && (letter != 'd' || text.start == after_letter))) {
        return false;
    }
    int64_t size = 0;
    for (; !sv_is_empty(text) && is_digit(*text.start); text.start++) {
        size = size < HUGE_EXPONENT ? 10 * size + (*text.start - '0') : size;
    }
    *exponent += negative ? -size : size;
    return sv_is_empty(text);
}

bool number_parse(string_view text, char mark, double *value)
{
    const bool negative = take_sign(&text);
    decimal number = {.mantissa = text};
    const size_t whole = take_digits(&text, &number);
    size_t places = 0;
    if (!sv_is_empty(text) && *text.start == mark) {
        text.start++;
        places = take_digits(&text, &number);
        /* "1," is a number and a separator. */
        if (mark == ',' && places == 0) {
            return false;
        }
    }
    number.mantissa.end = text.start;
    number.exponent = -(int64_t)places;
    if (whole + places == 0 || (!sv_is_empty(text) && !parse_exponent(text, &number.exponent))) {
        return false;
    }
    const double size = convert(&number);
    *value = negative ? -size : size;
    return true;
}

/* Whether the signs between the digits of a whole part stand between thousands, or between lakhs
 * and crores as in India. */
static bool groups_are_regular(string_view whole, char sign)
{
    string_view group;
    bool regular = *whole.start != '0';
    for (size_t index = 0; sv_take_item(&whole, sign, &group); index++) {
        const size_t size = sv_size(group);
        const size_t least = whole.start == NULL ? 3 : index == 0 ? 1 : sign == ',' ? 2 : 3;
        regular &= size >= least && size <= 3;
    }
    return regular;
}

/* Closes up the groups of a whole part in place. Returns the sign that stood between them, if they
 * were regular, and otherwise 0. */
static char remove_groups(char *text, char other_mark)
{
    text += *text == '-' || *text == '+';
    const char sign = text[strspn(text, "0123456789")];
    if (sign != other_mark && sign != ' ' && sign != '\'') {
        return 0;
    }
    const char *end = text;
    while (is_digit(*end) || *end == sign) {
        end++;
    }
    if (!groups_are_regular((string_view){text, end}, sign)) {
        return 0;
    }
    char *out = text;
    for (const char *at = text; at < end; at++) {
        if (*at != sign) {
            *out++ = *at;
        }
    }
    memmove(out, end, strlen(end) + 1);
    return sign;
}

number_form number_parse_formatted(string_view text, char mark, double *value)
{
    if (number_parse(text, mark, value)) {
        return NUMBER_PLAIN;
    }
    char plain[64] = "";
    for (size_t size = 0; !sv_is_empty(text); size++) {
        const unsigned code = sv_take_plain(&text);
        if (code == 0 || code > 'e' || size + 1 == sizeof plain) {
            return NOT_A_NUMBER;
        }
        plain[size] = (char)code;
    }
    const char other_mark = mark == '.' ? ',' : '.';
    const char sign = remove_groups(plain, other_mark);
    if (!number_parse(sv_of(plain), mark, value)) {
        return NOT_A_NUMBER;
    }
    return sign == other_mark ? NUMBER_GROUPED : NUMBER_PLAIN;
}

bool is_number(string_view text)
{
    double value;
    return number_parse_formatted(text, '.', &value) != NOT_A_NUMBER ||
           number_parse_formatted(text, ',', &value) != NOT_A_NUMBER;
}

bool number_parse_special(string_view text, double *value)
{
    static const char *const NANS[] = {"nan", "nan(ind)", "1.#qnan", "1.#ind", NULL};
    static const char *const INFINITIES[] = {"inf", "infinity", "1.#inf", "\xe2\x88\x9e", NULL};
    const bool negative = take_sign(&text);
    if (sv_is_any_case(text, INFINITIES)) {
        *value = negative ? -INFINITY : INFINITY;
        return true;
    }
    *value = NAN;
    return sv_is_any_case(text, NANS);
}

bool count_parse(string_view text, uint64_t *count)
{
    uint64_t value = 0;
    for (const char *at = text.start; at < text.end; at++) {
        if (!is_digit(*at) || __builtin_mul_overflow(value, 10, &value) ||
            __builtin_add_overflow(value, *at - '0', &value)) {
            return false;
        }
    }
    *count = value;
    return !sv_is_empty(text);
}

share_digits share_format(double share, char mark)
{
    share_digits digits = {{'0', mark}};
    long millionths = lrint(1e6 * fmin(fmax(share, 0), 1));
    for (size_t i = sizeof digits.text - 2; i > 1; i--) {
        digits.text[i] = (char)('0' + millionths % 10);
        millionths /= 10;
    }
    digits.text[0] = (char)('0' + millionths);
    return digits;
}

static int compare_doubles(const void *left, const void *right)
{
    const double a = *(const double *)left;
    const double b = *(const double *)right;
    return (a > b) - (a < b);
}

void sort_doubles(double *values, size_t count)
{
    qsort(values, count, sizeof *values, compare_doubles);
}
