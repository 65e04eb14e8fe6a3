#include "cli/util/string_view.h"

#include <stdint.h>
#include <stdlib.h>

bool sv_is_any(string_view text, const char *const *words)
{
    for (; *words != NULL; words++) {
        if (sv_is(text, *words)) {
            return true;
        }
    }
    return false;
}

bool sv_is_any_case(string_view text, const char *const *words)
{
    for (; *words != NULL; words++) {
        if (sv_equals_any_case(text, sv_of(*words))) {
            return true;
        }
    }
    return false;
}

static bool is_continuation(char byte)
{
    return ((unsigned char)byte & 0xc0) == 0x80;
}

size_t utf8_size(string_view text)
{
    const unsigned char *bytes = (const unsigned char *)text.start;
    if (bytes[0] < 0x80) {
        return 1;
    }
    const size_t size = 2 + (size_t)(bytes[0] >= 0xe0) + (size_t)(bytes[0] >= 0xf0);
    if (bytes[0] < 0xc2 || bytes[0] > 0xf4 || sv_size(text) < size) {
        return 0;
    }
    for (size_t i = 1; i < size; i++) {
        if (!is_continuation(text.start[i])) {
            return 0;
        }
    }
    const unsigned lead = (unsigned)bytes[0] << 8 | bytes[1];
    const bool overlong = (lead >= 0xe080 && lead < 0xe0a0) || (lead >= 0xf080 && lead < 0xf090);
    const bool surrogate = lead >= 0xeda0 && lead <= 0xedbf;
    return overlong || surrogate || lead >= 0xf490 ? 0 : size;
}

static unsigned take_character(string_view *text)
{
    const size_t size = utf8_size(*text);
    unsigned code = (unsigned char)*text->start++;
    if (size > 1) {
        code &= 0xffU >> (size + 1);
    }
    for (size_t i = 1; i < size; i++) {
        code = code << 6 | ((unsigned char)*text->start++ & 0x3fU);
    }
    return code;
}

bool sv_is_utf8(string_view text)
{
    for (size_t size = 1; !sv_is_empty(text) && size > 0; text.start += size) {
        uint64_t word = UINT64_MAX;
        if (sv_size(text) >= sizeof word) {
            memcpy(&word, text.start, sizeof word);
        }
        size = (word & UINT64_C(0x8080808080808080)) == 0 ? sizeof word : utf8_size(text);
    }
    return sv_is_empty(text);
}

size_t control_size(string_view text)
{
    const size_t size = utf8_size(text);
    if (size == 0) {
        return 1;
    }
    const unsigned code = take_character(&text);
    const bool reorders = code == 0x61c || code == 0x200e || code == 0x200f ||
                          (code >= 0x2028 && code <= 0x202e) || (code >= 0x2066 && code <= 0x2069);
    return code < ' ' || (code >= 0x7f && code <= 0x9f) || reorders ? size : 0;
}

void mask_controls(char *text)
{
    for (string_view rest = sv_of(text); !sv_is_empty(rest);) {
        const size_t hidden = control_size(rest);
        const size_t kept = hidden > 0 ? 0 : utf8_size(rest);
        memmove(text, hidden > 0 ? "?" : rest.start, hidden > 0 ? 1 : kept);
        text += hidden > 0 ? 1 : kept;
        rest.start += hidden + kept;
    }
    *text = '\0';
}

unsigned sv_take_plain(string_view *text)
{
    if ((unsigned char)*text->start < 0x80) {
        return (unsigned char)*text->start++;
    }
    const unsigned code = take_character(text);
    if (code >= 0xff01 && code <= 0xff5e) {
        return code - 0xff01 + '!';
    }
    if (code == 0xa0 || (code >= 0x2000 && code <= 0x200b) || code == 0x202f || code == 0x3000 ||
        code == 0xfeff) {
        return ' ';
    }
    if (code == 0x2212 || (code >= 0x2010 && code <= 0x2014)) {
        return '-';
    }
    return code == 0x2019 ? '\'' : code;
}

/* Whether the bytes are one character, and a blank one. */
static bool is_blank(const char *start, const char *end)
{
    if (end - start == 1 && (unsigned char)*start < 0x80) {
        return *start <= ' ';
    }
    string_view rest = {start, end};
    return sv_take_plain(&rest) == ' ' && sv_is_empty(rest);
}

string_view sv_trim(string_view text)
{
    const char *start = text.start;
    const char *end = text.end;
    while (start < end) {
        const char *next = start + 1;
        while ((unsigned char)*start >= 0x80 && next < end && is_continuation(*next)) {
            next++;
        }
        if (!is_blank(start, next)) {
            break;
        }
        start = next;
    }
    while (start < end) {
        const char *last = end - 1;
        while (last > start && is_continuation(*last)) {
            last--;
        }
        if (!is_blank(last, end)) {
            break;
        }
        end = last;
    }
    return (string_view){start, end};
}

string_view sv_take_word(string_view *text)
{
    while (!sv_is_empty(*text) && is_gap(*text->start)) {
        text->start++;
    }
    const char *start = text->start;
    while (!sv_is_empty(*text) && !is_gap(*text->start)) {
        text->start++;
    }
    return (string_view){start, text->start};
}

bool sv_take_item(string_view *list, char separator, string_view *item)
{
    if (list->start == NULL) {
        return false;
    }
    const char *stop = memchr(list->start, separator, sv_size(*list));
    *item = sv_trim((string_view){list->start, stop != NULL ? stop : list->end});
    list->start = stop != NULL ? stop + 1 : NULL;
    return true;
}

int sv_shown_size(string_view text)
{
    enum { MOST = 60 };
    if (sv_size(text) <= MOST) {
        return (int)sv_size(text);
    }
    int size = MOST;
    while (size > 0 && is_continuation(text.start[size])) {
        size--;
    }
    return size;
}

/* Writes at most 4 bytes and returns their end. */
static char *put_character(char *out, unsigned code)
{
    if (code < 0x80) {
        *out++ = (char)code;
        return out;
    }
    const int following = 1 + (code >= 0x800) + (code >= 0x10000);
    *out++ = (char)(0xff80U >> following | code >> 6 * following);
    for (int i = following - 1; i >= 0; i--) {
        *out++ = (char)(0x80 | (code >> 6 * i & 0x3f));
    }
    return out;
}

char *sv_copy(string_view text)
{
    char *copy = malloc(2 * sv_size(text) + 1);
    if (copy == NULL) {
        return NULL;
    }
    char *out = copy;
    while (!sv_is_empty(text)) {
        const unsigned code = take_character(&text);
        if (code != 0) {
            out = put_character(out, code);
        }
    }
    *out = '\0';
    return copy;
}

/* The bare small letter or digit behind a character; 0 for punctuation and combining accents. */
static unsigned base_letter(unsigned code)
{
    static const char LATIN1[] = "aaaaaaaceeeeiiiidnoooooxouuuuytsaaaaaaaceeeeiiiidnooooo-ouuuuyty";
    if (code < 0x80) {
        const unsigned small = code | ('a' - 'A');
        return small >= 'a' && small <= 'z' ? small : is_digit((char)code) ? code : 0;
    }
    if (code >= 0xc0 && code <= 0xff) {
        return (unsigned char)LATIN1[code - 0xc0];
    }
    const bool greek_capital = code >= 0x391 && code <= 0x3a9;
    const bool cyrillic_capital = code >= 0x410 && code <= 0x42f;
    if (greek_capital || cyrillic_capital) {
        return code + ('a' - 'A');
    }
    return code >= 0x300 && code <= 0x36f ? 0 : code;
}

name_key name_key_of(string_view name)
{
    name_key key;
    char *out = key.text;
    while (!sv_is_empty(name) && out + 4 < key.text + sizeof key.text) {
        const unsigned code = base_letter(sv_take_plain(&name));
        if (code != 0) {
            out = put_character(out, code);
        }
    }
    *out = '\0';
    return key;
}
