/* Pieces of text that stay where they were read. Nothing here depends on the locale. */
#ifndef CLI_UTIL_STRING_VIEW_H
#define CLI_UTIL_STRING_VIEW_H

#include <stdbool.h>
#include <stddef.h>
#include <string.h>
#include <strings.h>

typedef struct span {
    const char *start;
    const char *end;
} span;

#define UTF8_MARK "\xef\xbb\xbf"

/* The arguments of a "%.*s" that shows the start of a span in a message. */
#define SHOWN(text) span_shown_size(text), (text).start

static inline span span_of(const char *text)
{
    return (span){text, text + strlen(text)};
}

static inline size_t span_size(span text)
{
    return (size_t)(text.end - text.start);
}

static inline bool span_is_empty(span text)
{
    return text.start == text.end;
}

static inline bool span_equals(span a, span b)
{
    return span_size(a) == span_size(b) && memcmp(a.start, b.start, span_size(a)) == 0;
}

static inline bool span_is(span text, const char *word)
{
    return span_equals(text, span_of(word));
}

static inline bool span_has(span text, char letter)
{
    return memchr(text.start, letter, span_size(text)) != NULL;
}

/* Drops `prefix` from the front of `text`, if it is there. */
static inline bool span_skip(span *text, const char *prefix)
{
    const size_t size = strlen(prefix);
    if (span_size(*text) < size || memcmp(text->start, prefix, size) != 0) {
        return false;
    }
    text->start += size;
    return true;
}

static inline bool is_digit(char letter)
{
    return letter >= '0' && letter <= '9';
}

static inline bool is_gap(char letter)
{
    return letter == ' ' || letter == '\t';
}

static inline bool is_line_end(char letter)
{
    return letter == '\n' || letter == '\r';
}

/* Only the case of ASCII letters is ignored. */
static inline bool span_equals_any_case(span a, span b)
{
    return span_size(a) == span_size(b) && strncasecmp(a.start, b.start, span_size(a)) == 0;
}

/* Whether `text` is one of `words`, which end with NULL. */
bool span_is_any(span text, const char *const *words);

/* The same, whatever the case of its ASCII letters. */
bool span_is_any_case(span text, const char *const *words);

/* Without the spaces, control characters and invisible marks at either end. */
span span_trim(span text);

/* Takes the next run of characters between spaces and tabs; it is empty when none is left. */
span span_take_word(span *text);

/* Takes the next item of a list, trimmed. False when the last one has been taken. */
bool span_take_item(span *list, char separator, span *item);

int span_shown_size(span text);

/* The size of the well-formed UTF-8 character that starts `text`; 0 if there is none. */
size_t utf8_size(span text);

/* Takes a character from `text`, which is not empty. A byte that is not UTF-8 is read as Latin-1;
 * full-width forms, special spaces and dashes come back as their ASCII counterparts. */
unsigned span_take_plain(span *text);

/* A well-formed UTF-8 string to free(), without NULs; NULL when memory is short. */
char *span_copy(span text);

/* What is left of a name without its case, accents, spaces and punctuation. */
typedef struct name_key {
    char text[128];
} name_key;

name_key name_key_of(span name);

#endif
