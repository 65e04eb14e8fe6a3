/* Numbers and names as people read them. */
#ifndef CLI_UTIL_WORDING_H
#define CLI_UTIL_WORDING_H

#include <stdint.h>
#include <stdio.h>

#include "cli/util/string_view.h"

/* Returned by value, so that `with_commas(n).text` can be an argument of printf. */
typedef struct phrase {
    char text[256];
} phrase;

/* What printf would give, cut short between two UTF-8 characters if it does not fit. */
phrase phrase_format(const char *format, ...) __attribute__((format(printf, 1, 2)));

phrase phrase_of(string_view text);

/* "-12345", the name of a class that is a whole number */
phrase in_digits(int32_t value);

/* "12,345" */
phrase with_commas(uint64_t count);

/* "1 point", "12,345 points" */
phrase counted(uint64_t count, const char *noun);

/* "7.94%"; it is "0%" or "100%" only when exactly so. */
phrase percent(uint64_t part, uint64_t whole);

/* "2,994 (7.94%)" */
phrase count_and_percent(uint64_t part, uint64_t whole);

/* Prints text that may come from a file, with '?' for what a terminal could take as a command. */
void print_safely(FILE *stream, const char *text);

#endif
