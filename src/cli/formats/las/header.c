#include "cli/formats/las/header.h"

#include <inttypes.h>
#include <math.h>

/* Places in the public header block. */
enum {
    AT_GLOBAL_ENCODING = 6,
    AT_MAJOR_VERSION = 24,
    AT_MINOR_VERSION = 25,
    AT_HEADER_SIZE = 94,
    AT_POINTS_OFFSET = 96,
    AT_VLR_COUNT = 100,
    AT_POINT_FORMAT = 104,
    AT_RECORD_SIZE = 105,
    AT_LEGACY_COUNT = 107,
    AT_LEGACY_FIRST_RETURNS = 111,
    AT_SCALES = 131,
    AT_OFFSETS = 155,
    AT_BOUNDS = 179,
    AT_WAVEFORM_OFFSET = 227, /* from 1.3; older headers end here */
    AT_EVLR_OFFSET = 235,     /* from 1.4 */
    AT_EVLR_COUNT = 243,
    AT_POINT_COUNT = 247,
    AT_FIRST_RETURNS = 255
};

enum { COMPRESSION_BITS = 0xc0, LASZIP_BIT = 0x80, EXTERNAL_WAVEFORMS_BIT = 0x04 };

static bool fail_cut_header(size_t size, cli_error *err)
{
    return FAIL(err, "the file is cut at byte %zu, inside its LAS header", size);
}

static bool parse_version(const uint8_t *bytes, size_t size, las_header *header, cli_error *err)
{
    header->minor_version = bytes[AT_MINOR_VERSION];
    if (bytes[AT_MAJOR_VERSION] != 1 || header->minor_version > 5) {
        return FAIL(err, "this is LAS %d.%d, and only 1.0 to 1.5 can be read",
                    bytes[AT_MAJOR_VERSION], header->minor_version);
    }
    const size_t least = header->minor_version >= 4 ? LAS_HEADER_SIZE : LAS_LEAST_HEADER_SIZE;
    header->header_size = (size_t)load_unsigned(bytes + AT_HEADER_SIZE, 2);
    if (header->header_size < least) {
        return FAIL(err, "byte %d gives a header of %zu bytes, but LAS 1.%d needs %zu",
                    AT_HEADER_SIZE, header->header_size, header->minor_version, least);
    }
    return size >= header->header_size || size >= LAS_HEADER_SIZE || fail_cut_header(size, err);
}

static bool parse_record_format(const uint8_t *bytes, las_header *header, cli_error *err)
{
    static const uint8_t SIZES[] = {20, 28, 26, 34, 57, 63, 30, 36, 38, 59, 67};
    header->point_format = bytes[AT_POINT_FORMAT] & (uint8_t)~COMPRESSION_BITS;
    header->is_packed = header->point_format != bytes[AT_POINT_FORMAT];
    if (header->point_format >= sizeof SIZES) {
        return FAIL(err, "byte %d gives point format %d, and only 0 to 10 exist", AT_POINT_FORMAT,
                    header->point_format);
    }
    header->standard_size = SIZES[header->point_format];
    header->record_size = (size_t)load_unsigned(bytes + AT_RECORD_SIZE, 2);
    if (header->record_size < header->standard_size) {
        return FAIL(err, "byte %d gives records of %zu bytes, but point format %d needs %zu",
                    AT_RECORD_SIZE, header->record_size, header->point_format,
                    header->standard_size);
    }
    /* LAS 1.1 took three bits of the class for flags; format 6 gave them a byte of their own. */
    const bool extended = header->point_format >= LAS_FIRST_EXTENDED_FORMAT;
    const bool shares_byte = !extended && header->minor_version > 0;
    header->class_byte = extended ? 16 : 15;
    header->class_mask = shares_byte ? 0x1f : 0xff;
    header->withheld_mask = extended ? 0x04 : shares_byte ? 0x80 : 0;
    return true;
}

uint32_t las_points_offset(const void *bytes)
{
    return (uint32_t)load_unsigned((const uint8_t *)bytes + AT_POINTS_OFFSET, 4);
}

static bool has_waveform_offset(const las_header *header)
{
    return header->minor_version >= 3 && header->header_size >= AT_EVLR_OFFSET;
}

static bool parse_counts(const uint8_t *bytes, las_header *header, cli_error *err)
{
    header->points_offset = las_points_offset(bytes);
    if (header->points_offset < header->header_size) {
        return FAIL(err, "byte %d puts the points at byte %" PRIu64 ", inside the header",
                    AT_POINTS_OFFSET, header->points_offset);
    }
    header->vlr_count = (uint32_t)load_unsigned(bytes + AT_VLR_COUNT, 4);
    header->point_count = load_unsigned(bytes + AT_LEGACY_COUNT, 4);
    header->first_return_count = load_unsigned(bytes + AT_LEGACY_FIRST_RETURNS, 4);
    if (has_waveform_offset(header)) {
        header->has_external_waveforms = (bytes[AT_GLOBAL_ENCODING] & EXTERNAL_WAVEFORMS_BIT) != 0;
        header->waveform_offset = load_unsigned(bytes + AT_WAVEFORM_OFFSET, 8);
    }
    if (header->minor_version < 4) {
        return true;
    }
    header->evlr_offset = load_unsigned(bytes + AT_EVLR_OFFSET, 8);
    header->evlr_count = (uint32_t)load_unsigned(bytes + AT_EVLR_COUNT, 4);
    /* Either count may be left at 0. Where they differ, the specification has a reader take the
     * legacy one, as a reader of LAS 1.3 would. */
    const uint64_t count = load_unsigned(bytes + AT_POINT_COUNT, 8);
    if (header->point_count == 0) {
        header->point_count = count;
        header->first_return_count = load_unsigned(bytes + AT_FIRST_RETURNS, 8);
    } else if (count != header->point_count) {
        header->disputed_count = count;
    }
    return true;
}

static bool parse_scales(const uint8_t *bytes, las_header *header, cli_error *err)
{
    const scalar_type type = {SCALAR_FLOAT, 8};
    for (size_t axis = 0; axis < 3; axis++) {
        header->scale[axis] = scalar_load(bytes + AT_SCALES + 8 * axis, type, false);
        header->offset[axis] = scalar_load(bytes + AT_OFFSETS + 8 * axis, type, false);
        for (size_t end = 0; end < 2; end++) {
            header->bounds[axis][end] =
                scalar_load(bytes + AT_BOUNDS + 16 * axis + 8 * end, type, false);
        }
        /* A flat cloud may have no scale for z. */
        if (!isfinite(header->scale[axis]) || (header->scale[axis] == 0 && axis < 2) ||
            !isfinite(header->offset[axis])) {
            return FAIL(err, "the header gives %c a scale of %g and an offset of %g",
                        (int)('x' + axis), header->scale[axis], header->offset[axis]);
        }
    }
    return true;
}

bool las_header_parse(const void *bytes, size_t size, las_header *header, cli_error *err)
{
    const uint8_t *start = bytes;
    *header = (las_header){0};
    if (size < 4 || memcmp(start, "LASF", 4) != 0) {
        return FAIL(err, "this is not a LAS file");
    }
    if (size < LAS_LEAST_HEADER_SIZE) {
        return fail_cut_header(size, err);
    }
    return parse_version(start, size, header, err) && parse_record_format(start, header, err) &&
           parse_counts(start, header, err) && parse_scales(start, header, err);
}

void las_header_store_layout(const las_header *header, void *bytes)
{
    uint8_t *start = bytes;
    start[AT_POINT_FORMAT] = header->point_format | (header->is_packed ? LASZIP_BIT : 0);
    store_unsigned(start + AT_POINTS_OFFSET, 4, header->points_offset);
    store_unsigned(start + AT_RECORD_SIZE, 2, header->record_size);
    store_unsigned(start + AT_VLR_COUNT, 4, header->vlr_count);
    if (has_waveform_offset(header)) {
        store_unsigned(start + AT_WAVEFORM_OFFSET, 8, header->waveform_offset);
    }
    if (header->minor_version >= 4) {
        store_unsigned(start + AT_EVLR_OFFSET, 8, header->evlr_offset);
        store_unsigned(start + AT_EVLR_COUNT, 4, header->evlr_count);
    }
}

void las_move_tail(las_header *header, uint64_t old_end, uint64_t new_end)
{
    header->evlr_offset += header->evlr_offset >= old_end ? new_end - old_end : 0;
    header->waveform_offset += header->waveform_offset >= old_end ? new_end - old_end : 0;
}

bool las_check_size(const las_header *header, uint64_t file_size, cli_error *err)
{
    const uint64_t room = file_size > header->points_offset ? file_size - header->points_offset : 0;
    if (file_size < header->points_offset ||
        (!header->is_packed && header->point_count > room / header->record_size)) {
        return FAIL(err,
                    "the header counts %" PRIu64 " points, but the file is cut at byte %" PRIu64
                    ", after %" PRIu64 " of them",
                    header->point_count, file_size, room / header->record_size);
    }
    if (header->evlr_count > 0 && header->evlr_offset < las_least_end_of_points(header)) {
        return FAIL(err,
                    "the header counts %" PRIu64 " points, but they run into the extended records "
                    "at byte %" PRIu64,
                    header->point_count, header->evlr_offset);
    }
    return true;
}
