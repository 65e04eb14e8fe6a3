/* Turns a LAZ file into the LAS file that it stands for. */
#ifndef CLI_FORMATS_LAS_LAZ_UNPACK_H
#define CLI_FORMATS_LAS_LAZ_UNPACK_H

#include "cli/formats/las/header.h"
#include "cli/io/input.h"

typedef struct laz_findings {
    bool was_copc;        /* its index is left out, since the offsets would be wrong */
    size_t outside_count; /* of the points that lie outside the header's bounds */
} laz_findings;

/* Replaces `file`, which has been read to its end, and its header. Only `count` records from
 * `first` are unpacked; the others are zeros that take no memory. `path` is the same file on disk,
 * or NULL. */
bool laz_unpack(input *file, las_header *header, const char *path, uint64_t first, size_t count,
                laz_findings *found, cli_error *err);

#endif
