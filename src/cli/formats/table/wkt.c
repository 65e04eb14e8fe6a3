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

size_t wkt_point_parse(string_view text, double coords[MOST_WKT_AXES])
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

bool is_number_or_point(string_view text)
{
    double coords[MOST_WKT_AXES];
    return is_number(text) || wkt_point_parse(text, coords) > 0;
}
