/* Pieces of text that stay where they were read. Nothing here depends on the locale. */
#ifndef CLI_UTIL_STRING_VIEW_H
#define CLI_UTIL_STRING_VIEW_H

#include <stdbool.h>
#include <stddef.h>
#include <string.h>
#include <strings.h>

typedef struct string_view {
    const char *start;
    const char *end;
} string_view;

#define UTF8_MARK "\xef\xbb\xbf"

/* The arguments of a "%.*s" that shows the start of a view in a message. */
#define SHOWN(text) sv_shown_size(text), (text).start

static inline string_view sv_of(const char *text)
{
    return (string_view){text, text + strlen(text)};
}

static inline size_t sv_size(string_view text)
{
    return (size_t)(text.end - text.start);
}

static inline bool sv_is_empty(string_view text)
{
    return text.start == text.end;
}

static inline bool sv_equals(string_view a, string_view b)
{
    return sv_size(a) == sv_size(b) && memcmp(a.start, b.start, sv_size(a)) == 0;
}

static inline bool sv_is(string_view text, const char *word)
{
    return sv_equals(text, sv_of(word));
}

static inline bool sv_has(string_view text, char letter)
{
    return memchr(text.start, letter, sv_size(text)) != NULL;
}

static inline bool sv_is_ascii(string_view text)
{
    while (text.start < text.end && (unsigned char)*text.start < 0x80) {
        text.start++;
    }
    return text.start == text.end;
}

/* Drops `prefix` from the front of `text`, if it is there. */
static inline bool sv_skip(string_view *text, const char *prefix)
{
    const size_t size = strlen(prefix);
    if (sv_size(*text) < size || memcmp(text->start, prefix, size) != 0) {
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
static inline bool sv_equals_any_case(string_view a, string_view b)
{
    return sv_size(a) == sv_size(b) && strncasecmp(a.start, b.start, sv_size(a)) == 0;
}

/* Whether `text` is one of `words`, which end with NULL. */
bool sv_is_any(string_view text, const char *const *words);

/* The same, whatever the case of its ASCII letters. */
bool sv_is_any_case(string_view text, const char *const *words);

/* Without the spaces, control characters and invisible marks at either end. */
string_view sv_trim(string_view text);

/* Takes the next run of characters between spaces and tabs; it is empty when none is left. */
string_view sv_take_word(string_view *text);

/* Takes the next item of a list, trimmed. False when the last one has been taken. */
bool sv_take_item(string_view *list, char separator, string_view *item);

int sv_shown_size(string_view text);

/* The size of the well-formed UTF-8 character that starts `text`; 0 if there is none. */
size_t utf8_size(string_view text);

bool sv_is_utf8(string_view text);

/* Replaces with '?' what a terminal could take as a command, or that would reorder or break the
 * line: control characters, bidirectional controls and bytes that are not UTF-8. */
void mask_controls(char *text);

/* The size of such a character at the start of `text`, which is not empty; otherwise 0. */
size_t control_size(string_view text);

/* Takes a character from `text`, which is not empty. A byte that is not UTF-8 is read as Latin-1;
 * full-width forms, special spaces and dashes come back as their ASCII counterparts. */
unsigned sv_take_plain(string_view *text);

/* A well-formed UTF-8 string to free(), without NULs; NULL when memory is short. */
char *sv_copy(string_view text);

/* What is left of a name without its case, accents, spaces and punctuation. */
typedef struct name_key {
    char text[128];
} name_key;

name_key name_key_of(string_view name);

#endif
