/* Points in well-known text, such as POINT (8 47), as a GIS exports them in one column; or in
 * GeoJSON, as Earth Engine does. */
#ifndef CLI_FORMATS_TABLE_WKT_H
#define CLI_FORMATS_TABLE_WKT_H

#include "cli/util/string_view.h"

enum { MOST_WKT_AXES = 3 };

/* Gives 2 or 3, the coordinates of the point without any measure, or 0 if `text` is no point. Those
 * of POINT EMPTY are NaN. */
size_t wkt_point_parse(string_view text, double coords[MOST_WKT_AXES]);

/* Whether a cell is a number or such a point. */
bool is_number_or_point(string_view text);

#endif
