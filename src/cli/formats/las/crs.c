#include "cli/formats/las/crs.h"

#include "cli/util/scalar.h"

static bool mentions(string_view text, const char *word)
{
    for (size_t size = strlen(word); sv_size(text) >= size; text.start++) {
        if (strncasecmp(text.start, word, size) == 0) {
            return true;
        }
    }
    return false;
}

/* A projected system holds the geographic one that it starts from, so it is looked for first. */
stated_units units_of_wkt(string_view text)
{
    if (mentions(text, "PROJCS[") || mentions(text, "PROJCRS[") ||
        mentions(text, "PROJECTEDCRS[") || mentions(text, "GEOCCS[") ||
        mentions(text, "CS[Cartesian")) {
        return UNITS_LENGTH;
    }
    return mentions(text, "GEOGCS[") || mentions(text, "CS[ellipsoidal") ? UNITS_DEGREES
                                                                         : UNITS_UNSTATED;
}

/* After a header of the same size, each key is four shorts: its number, where its value is kept (0
 * for here), a count and the value. */
stated_units units_of_geokeys(string_view keys)
{
    enum { KEY_SIZE = 8, MODEL_TYPE_KEY = 1024, PROJECTED = 1, GEOGRAPHIC = 2, GEOCENTRIC = 3 };
    for (size_t at = KEY_SIZE; at + KEY_SIZE <= sv_size(keys); at += KEY_SIZE) {
        const char *key = keys.start + at;
        const uint64_t model = load_unsigned(key + 6, 2);
        if (load_unsigned(key, 2) == MODEL_TYPE_KEY && load_unsigned(key + 2, 2) == 0 &&
            model >= PROJECTED && model <= GEOCENTRIC) {
            return model == GEOGRAPHIC ? UNITS_DEGREES : UNITS_LENGTH;
        }
    }
    return UNITS_UNSTATED;
}
