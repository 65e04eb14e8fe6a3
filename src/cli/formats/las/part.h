/* A range of a LAS file's records as a dataset, so that several processes can share one file. */
#ifndef CLI_FORMATS_LAS_PART_H
#define CLI_FORMATS_LAS_PART_H

#include "cli/formats/contents.h"
#include "cli/formats/read_options.h"

/* Checks the header against the size of the file. The count may be 0, or past BRD_MAX_POINTS. */
bool las_count_records(const char *path, uint64_t *count, cli_error *err);

/* What a tile's header says. The bounds may be stale, or left at 0, in a file that is sound. */
typedef struct las_extent {
    uint64_t count;
    double least[3];
    double most[3];
} las_extent;

bool las_read_extent(const char *path, las_extent *out, cli_error *err);

/* Reads `count` records from `first`, counted from 0; no other record is loaded. The file must stay
 * as it is while the dataset lives. A part may have no points, and counts its rows from its own
 * start; messages number the records of the whole file.
 *
 * dataset_write() gives the bytes that the part stands for: its records, with all that comes before
 * them if it starts at 0, and all that comes after if it ends with the last. They are those of
 * a LAS file, even if it came as LAZ; a laz_packer can pack them once they are joined. */
bool dataset_read_part(const char *path, const read_options *options, uint64_t first, size_t count,
                       dataset **out, cli_error *err);

/* Where in the file those bytes belong. */
uint64_t dataset_part_offset(const dataset *data);

/* Whether a result named `path`, which may be NULL, is LAZ: by its extension, or else as the input
 * was. */
bool las_result_is_packed(const dataset *data, const char *path);

#endif
