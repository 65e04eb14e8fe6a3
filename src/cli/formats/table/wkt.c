#include "cli/formats/table/wkt.h"

#include <math.h>

#include "cli/util/number.h"

/* Drops `word` in any case, and the spaces after it. */
static bool skip_word(string_view *text, const char *word)
{
    const size_t size = strlen(word);
    if (sv_size(*text) < size || strncasecmp(text->start, word, size) != 0) {
        return false;
    }
    text->start += size;
    *text = sv_trim(*text);
    return true;
}

static size_t parse_plain(string_view text, double coords[MOST_WKT_AXES])
{
    /* PostGIS puts the coordinate system in front. */
    if (skip_word(&text, "SRID=")) {
        while (!sv_is_empty(text) && is_digit(*text.start)) {
            text.start++;
        }
        (void)skip_word(&text, ";");
    }
    if (!skip_word(&text, "POINT")) {
        return 0;
    }
    const bool has_z = skip_word(&text, "Z");
    const bool has_measure = skip_word(&text, "M");
    if (sv_equals_any_case(text, sv_of("EMPTY"))) {
        coords[0] = coords[1] = coords[2] = NAN;
        return has_z ? 3 : 2;
    }
    if (!sv_skip(&text, "(") || sv_is_empty(text) || text.end[-1] != ')') {
        return 0;
    }
    text.end--;
    double values[MOST_WKT_AXES + 1];
    size_t count = 0;
    for (string_view word; !sv_is_empty(word = sv_take_word(&text)); count++) {
        if (count == MOST_WKT_AXES + 1 || !number_parse(word, '.', &values[count])) {
            return 0;
        }
    }
    if (has_z || has_measure ? count != 2U + has_z + has_measure : count < 2) {
        return 0;
    }
    const size_t dim = count == 2 || (has_measure && !has_z) ? 2 : 3;
    memcpy(coords, values, dim * sizeof *coords);
    return dim;
}

/* Drops all up to the member `name`, and what stands between that and its value. The quotes of a
 * cell may be doubled or not, or be Python's. */
static bool skip_to_value(string_view *text, const char *name)
{
    const char *at = memmem(text->start, sv_size(*text), name, strlen(name));
    text->start = at != NULL ? at + strlen(name) : text->end;
    while (!sv_is_empty(*text) && strchr("\"': ", *text->start) != NULL) {
        text->start++;
    }
    return at != NULL;
}

static size_t parse_geojson(string_view text, double coords[MOST_WKT_AXES])
{
    const char *end = NULL;
    if (memmem(text.start, sv_size(text), "Point", strlen("Point")) == NULL ||
        !skip_to_value(&text, "coordinates") || !sv_skip(&text, "[") ||
        (end = memchr(text.start, ']', sv_size(text))) == NULL) {
        return 0;
    }
    text.end = end;
    if (sv_is_empty(sv_trim(text))) {
        coords[0] = coords[1] = coords[2] = NAN;
        return 2;
    }
    size_t count = 0;
    for (string_view item; count < MOST_WKT_AXES && sv_take_item(&text, ',', &item); count++) {
        if (!number_parse(item, '.', &coords[count])) {
            return 0;
        }
    }
    return count >= 2 ? count : 0;
}

/* Text from a web page or a word processor may have special spaces and minus signs. */
size_t wkt_point_parse(string_view text, double coords[MOST_WKT_AXES])
{
    char plain[160];
    if (sv_skip(&text, "{")) {
        return parse_geojson(text, coords);
    }
    if (sv_is_ascii(text) || sv_size(text) > sizeof plain) {
        return parse_plain(text, coords);
    }
    size_t size = 0;
    while (!sv_is_empty(text)) {
        const unsigned letter = sv_take_plain(&text);
        plain[size++] = (char)(letter < 0x80 ? letter : '?');
    }
    return parse_plain((string_view){plain, plain + size}, coords);
}

bool is_number_or_point(string_view text)
{
    double coords[MOST_WKT_AXES];
    return is_number(text) || wkt_point_parse(text, coords) > 0;
}
