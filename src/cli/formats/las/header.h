/* The header and the point records of ASPRS LAS 1.0 to 1.5, point formats 0 to 10.
 *
 * Nothing here needs the whole file: record `i` is the `record_size` bytes at las_record_offset(),
 * and can be read and patched alone. */
#ifndef CLI_FORMATS_LAS_HEADER_H
#define CLI_FORMATS_LAS_HEADER_H

#include "cli/util/error.h"
#include "cli/util/scalar.h"

/* So many bytes hold all of a header that matters here. */
enum { LAS_HEADER_SIZE = 375, LAS_FIRST_EXTENDED_FORMAT = 6 };

typedef struct las_header {
    uint8_t minor_version;
    uint8_t point_format;
    size_t header_size;
    size_t record_size;
    size_t standard_size; /* of a record without its extra bytes */
    uint64_t points_offset;
    uint64_t point_count;
    uint64_t disputed_count; /* the 64-bit count, if the legacy one overrules it; else 0 */
    double scale[3];
    double offset[3];
    uint32_t vlr_count;
    uint32_t evlr_count;
    uint64_t evlr_offset;
    uint64_t waveform_offset; /* 0 if the file holds none */
    /* Where a record keeps its class, and its withheld flag. */
    uint8_t class_byte;
    uint8_t class_mask;
    uint8_t withheld_mask;
} las_header;

/* From the first LAS_HEADER_SIZE bytes of a file, or all of a shorter one. It refuses LAZ. */
bool las_header_parse(const void *bytes, size_t size, las_header *header, cli_error *err);

/* Refuses a file too short for the points that the header counts. */
bool las_check_size(const las_header *header, uint64_t file_size, cli_error *err);

/* `index` is at most the count of points, and las_check_size() has passed. */
static inline uint64_t las_record_offset(const las_header *header, uint64_t index)
{
    return header->points_offset + index * header->record_size;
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

/* `value` is from 0 to `class_mask`. The flags that share its byte are kept. */
static inline void las_set_class(const las_header *header, void *record, int32_t value)
{
    uint8_t *byte = (uint8_t *)record + header->class_byte;
    *byte = (uint8_t)((*byte & ~header->class_mask) | value);
}

static inline bool las_is_withheld(const las_header *header, const void *record)
{
    return (((const uint8_t *)record)[15] & header->withheld_mask) != 0;
}

#endif
