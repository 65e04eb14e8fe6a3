/* The files that --truth, --answers, --probabilities and --mask name beside a table, a scan or a
 * layer. Each has the same rows in the same order, or is a raster that lies under the points. */
#ifndef CLI_FORMATS_BESIDE_H
#define CLI_FORMATS_BESIDE_H

#include "cli/formats/format.h"

/* `other` is the file at `path`, read with `is_beside`; or NULL if that is a raster. */

/* Gives n classes, to free(), in the terms of `data`. */
bool beside_take_classes(dataset *data, const char *path, const dataset *other, int32_t **classes,
                         cli_error *err);

/* Points where the mask is 0 or has no data become rows that are not points. It comes last. */
bool beside_take_mask(dataset *data, const char *path, const dataset *other, cli_error *err);

bool beside_take_probabilities(dataset *data, const dataset *other, cli_error *err);

#endif
