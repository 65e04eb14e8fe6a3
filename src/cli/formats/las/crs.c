#include "cli/formats/las/crs.h"

#include "cli/util/scalar.h"
#include "cli/util/wording.h"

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
static stated_units units_of_wkt(string_view text)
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
static unsigned geokey(string_view keys, unsigned number)
{
    enum { KEY_SIZE = 8 };
    for (size_t at = KEY_SIZE; at + KEY_SIZE <= sv_size(keys); at += KEY_SIZE) {
        const char *key = keys.start + at;
        if (load_unsigned(key, 2) == number && load_unsigned(key + 2, 2) == 0) {
            return (unsigned)load_unsigned(key + 6, 2);
        }
    }
    return 0;
}

void las_crs_read(las_crs *system, const las_vlr *record)
{
    enum { WKT_ID = 2112, GEOKEYS_ID = 34735 };
    enum { MODEL_KEY = 1024, GEOGRAPHIC_KEY = 2048, PROJECTED_KEY = 3072, USER_DEFINED = 32767 };
    enum { PROJECTED = 1, GEOGRAPHIC = 2, GEOCENTRIC = 3 };
    const string_view text = record->content;
    if (las_vlr_is(record, "LASF_Projection", WKT_ID) && units_of_wkt(text) != UNITS_UNSTATED) {
        system->units = units_of_wkt(text);
        system->wkt = (string_view){text.start, text.start + strnlen(text.start, sv_size(text))};
    } else if (las_vlr_is(record, "LASF_Projection", GEOKEYS_ID) && sv_is_empty(system->wkt)) {
        const unsigned model = geokey(text, MODEL_KEY);
        const unsigned code = geokey(text, model == GEOGRAPHIC ? GEOGRAPHIC_KEY : PROJECTED_KEY);
        if (model >= PROJECTED && model <= GEOCENTRIC) {
            system->units = model == GEOGRAPHIC ? UNITS_DEGREES : UNITS_LENGTH;
        }
        system->epsg = code < USER_DEFINED ? code : 0;
    }
}

bool las_crs_text(const las_crs *system, char **text, cli_error *err)
{
    const bool has_wkt = !sv_is_empty(system->wkt);
    if (!has_wkt && system->epsg == 0) {
        return true;
    }
    *text = has_wkt ? sv_copy(system->wkt) : strdup(phrase_format("EPSG:%u", system->epsg).text);
    return *text != NULL || FAIL_MEMORY(err);
}
