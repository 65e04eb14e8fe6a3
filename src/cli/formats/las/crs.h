/* Tells from the records of a LAS file whether its x and y are degrees. */
#ifndef CLI_FORMATS_LAS_CRS_H
#define CLI_FORMATS_LAS_CRS_H

#include "cli/formats/contents.h"

/* The content of a record of well-known text, in version 1 or 2. */
stated_units units_of_wkt(string_view text);

/* The content of a GeoTIFF key directory. */
stated_units units_of_geokeys(string_view keys);

#endif
