/* What else a file holds on its points, to help a person judge them. Each call reads the file's
 * bytes again, on one thread at a time. */
#ifndef CLI_FORMATS_DETAILS_H
#define CLI_FORMATS_DETAILS_H

#include "cli/formats/contents.h"

/* Gives n colours, 0xRRGGBB, to free(); or NULL if the file has none, or only black. */
bool dataset_read_colors(const dataset *data, uint32_t **colors, cli_error *err);

/* Gives n intensities in the file's own scale, to free(); or NULL if it has none, or only 0. */
bool dataset_read_intensity(const dataset *data, float **intensity, cli_error *err);

/* Both are UTF-8 from the file, and last only for the call. */
typedef void (*detail_visitor)(void *user, const char *column, const char *text);

/* Visits the filled cells of a table's row or a layer's feature. The coordinates are left out, and
 * so are the labels, the truth, probabilities and earlier results, so that a check stays blind. */
bool dataset_visit_details(const dataset *data, size_t point, detail_visitor visit, void *user,
                           cli_error *err);

#endif
