/* The variable-length records of a LAS or LAZ file, and the extended ones after its points. */
#ifndef CLI_FORMATS_LAS_RECORDS_H
#define CLI_FORMATS_LAS_RECORDS_H

#include "cli/formats/las/header.h"
#include "cli/util/string_view.h"

enum { VLR_USER = 2, VLR_ID = 18, VLR_LENGTH = 20, VLR_HEADER_SIZE = 54 };

typedef struct las_vlr {
    const char *start; /* of its header */
    string_view content;
    bool extended;
} las_vlr;

bool las_vlr_is(const las_vlr *record, const char *user, uint64_t id);

typedef bool (*las_vlr_visitor)(void *user, const las_vlr *record, cli_error *err);

/* Each visits records in order, and refuses one that is not where the header says. `file` reaches
 * at least to the points. */
bool las_visit_vlrs(const las_header *header, string_view file, las_vlr_visitor visit, void *user,
                    cli_error *err);
bool las_visit_evlrs(const las_header *header, string_view file, las_vlr_visitor visit, void *user,
                     cli_error *err);

/* Where the last variable-length record ends, in a file that las_visit_vlrs() has passed. */
const char *las_end_of_vlrs(const las_header *header, const char *file);

#endif
