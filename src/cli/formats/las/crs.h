/* The coordinate system that the records of a LAS file state. */
#ifndef CLI_FORMATS_LAS_CRS_H
#define CLI_FORMATS_LAS_CRS_H

#include "cli/formats/contents.h"
#include "cli/formats/las/records.h"

/* Well-known text counts for more than GeoTIFF keys. Zeroed, nothing is stated. */
typedef struct las_crs {
    stated_units units; /* of x and y */
    string_view wkt;    /* in the file; or empty */
    unsigned epsg;      /* from the keys; or 0 */
} las_crs;

/* Takes what any record says of it. */
void las_crs_read(las_crs *system, const las_vlr *record);

/* Gives a dataset's `crs`. */
bool las_crs_text(const las_crs *system, char **text, cli_error *err);

#endif
