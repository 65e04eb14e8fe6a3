/* A confidence as extra bytes: a float at the end of each record, and its description. */
#ifndef CLI_FORMATS_LAS_CONFIDENCE_H
#define CLI_FORMATS_LAS_CONFIDENCE_H

#include <stdio.h>

#include "cli/formats/las/fields.h"

enum { LAS_CONFIDENCE_SIZE = 4 };

bool las_can_add_confidence(const las_header *header, const las_fields *fields);

/* Writes all of `file` that comes before the points, changed for the longer records. */
void las_put_head_with_confidence(const las_header *header, const las_fields *fields,
                                  const char *file, const char *name, FILE *stream);

/* NaN becomes the field's mark for no data. */
void las_store_confidence(char *place, double confidence);

#endif
