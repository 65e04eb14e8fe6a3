/* Finds the features in the text of a GeoJSON file, and sets properties in it. GDAL would write the
 * file afresh, with rounded coordinates and one type for each property. Here all else stays. */
#ifndef CLI_FORMATS_GDAL_JSON_FEATURES_H
#define CLI_FORMATS_GDAL_JSON_FEATURES_H

#include <stdio.h>

#include "cli/util/error.h"
#include "cli/util/string_view.h"

enum { JSON_MAX_NEW_PROPERTIES = 2 };

/* Refuses a text that is cut, or is not one collection or one feature. Values are not checked.
 * `features` is a collection's array, or starts at NULL. */
bool json_count_features(string_view text, size_t *count, string_view *features, cli_error *err);

/* Gives the JSON of each new property for the next feature. */
typedef void (*json_values_fn)(void *user, const char **values);

/* The names need no escapes, and each replaces any property that is spelled so. */
bool json_set_properties(string_view text, const char *const *names, size_t count,
                         json_values_fn next_values, void *user, FILE *stream, cli_error *err);

#endif
