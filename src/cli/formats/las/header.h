/* The header and the point records of ASPRS LAS 1.0 to 1.5, point formats 0 to 10.
 *
 * Nothing here needs the whole file: record `i` is the `record_size` bytes at las_record_offset(),
 * and can be read and patched alone. */
#ifndef CLI_FORMATS_LAS_HEADER_H
#define CLI_FORMATS_LAS_HEADER_H

#include "cli/util/error.h"
#include "cli/util/scalar.h"

/* So many bytes hold all of a header that matters here. */
enum { LAS_HEADER_SIZE = 375 };
enum { LAS_LEAST_HEADER_SIZE = 227, LAS_FIRST_EXTENDED_FORMAT = 6 };

typedef struct las_header {
    uint8_t minor_version;
    uint8_t point_format;
    bool is_packed; /* it is LAZ, and its records are not at las_record_offset() */
    bool has_external_waveforms;
    size_t header_size;
    size_t record_size;
    size_t standard_size; /* of a record without its extra bytes */
    uint64_t points_offset;
    uint64_t point_count;
    uint64_t disputed_count; /* the 64-bit count, if the legacy one overrules it; else 0 */
    double scale[3];
    double offset[3];
    double bounds[3][2]; /* each axis's most and least */
    uint64_t first_return_count;
    uint32_t vlr_count;
    uint32_t evlr_count;
    uint64_t evlr_offset;
    uint64_t waveform_offset; /* 0 if the file holds none */
    /* Where a record keeps its class, and its withheld flag. */
    uint8_t class_byte;
    uint8_t class_mask;
    uint8_t withheld_mask;
} las_header;

/* From the first LAS_HEADER_SIZE bytes of a file, or all of a shorter one. */
bool las_header_parse(const void *bytes, size_t size, las_header *header, cli_error *err);

/* Where the points start, from the first LAS_LEAST_HEADER_SIZE bytes alone. */
uint32_t las_points_offset(const void *bytes);

/* Changes the header in `bytes` to say where `header` has the parts of the file, how long a
 * record is, and whether the points are packed. */
void las_header_store_layout(const las_header *header, void *bytes);

/* Moves what follows the points, since they end at another byte. */
void las_move_tail(las_header *header, uint64_t old_end, uint64_t new_end);

/* Refuses a file too short for the points that the header counts. */
bool las_check_size(const las_header *header, uint64_t file_size, cli_error *err);

/* `index` is at most the count of points, and las_check_size() has passed. */
static inline uint64_t las_record_offset(const las_header *header, uint64_t index)
{
    return header->points_offset + index * header->record_size;
}

/* Exact unless the points are packed. */
static inline uint64_t las_least_end_of_points(const las_header *header)
{
    return las_record_offset(header, header->is_packed ? 0 : header->point_count);
}

static inline double las_coordinate(const las_header *header, const void *record, size_t axis)
{
    const double stored =
        scalar_load((const uint8_t *)record + 4 * axis, (scalar_type){SCALAR_SIGNED, 4}, false);
    return stored * header->scale[axis] + header->offset[axis];
}

static inline int32_t las_class(const las_header *header, const void *record)
{
    return ((const uint8_t *)record)[header->class_byte] & header->class_mask;
}

static inline bool las_is_withheld(const las_header *header, const void *record)
{
    return (((const uint8_t *)record)[15] & header->withheld_mask) != 0;
}

#endif
