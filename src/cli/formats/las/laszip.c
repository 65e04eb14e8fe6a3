#include "cli/formats/las/laszip.h"

#include <inttypes.h>

#include "cli/util/child_process.h"
#include "cli/util/dynamic_library.h"

enum { LEGACY_SIZE = 20, EXTENDED_SIZE = 22, TIME_SIZE = 8, WAVE_PACKET_SIZE = 29 };

/* A point as liblaszip.so.8 lays it out on a little-endian machine, with bytes for bit fields. */
struct laszip_point {
    uint8_t legacy[LEGACY_SIZE]; /* a record of format 0 */
    uint8_t scan_angle[2];
    uint8_t type_channel_flags; /* 2, 2 and 4 bits */
    uint8_t classification;
    uint8_t returns;
    uint8_t padding[7];
    uint8_t time[TIME_SIZE];
    uint8_t colour[8];
    uint8_t wave_packet[WAVE_PACKET_SIZE];
    int32_t extra_size;
    uint8_t *extra;
};

/* Each gives 0 for success. */
#define LASZIP_FUNCTIONS(ENTRY)                                                                    \
    ENTRY(int32_t, laszip_create, (void **))                                                       \
    ENTRY(int32_t, laszip_destroy, (void *))                                                       \
    ENTRY(int32_t, laszip_get_error, (void *, char **))                                            \
    ENTRY(int32_t, laszip_get_point_pointer, (void *, struct laszip_point **))                     \
    ENTRY(int32_t, laszip_open_reader, (void *, const char *, int *))                              \
    ENTRY(int32_t, laszip_seek_point, (void *, int64_t))                                           \
    ENTRY(int32_t, laszip_read_point, (void *))                                                    \
    ENTRY(int32_t, laszip_close_reader, (void *))                                                  \
    ENTRY(int32_t, laszip_request_native_extension, (void *, int))                                 \
    ENTRY(int32_t, laszip_set_point_type_and_size, (void *, uint8_t, uint16_t))                    \
    ENTRY(int32_t, laszip_open_writer, (void *, const char *, int))                                \
    ENTRY(int32_t, laszip_write_point, (void *))                                                   \
    ENTRY(int32_t, laszip_close_writer, (void *))

static struct {
    LASZIP_FUNCTIONS(FUNCTION_POINTER)
} api;

bool laszip_load(cli_error *err)
{
    static const char *const FUNCTIONS[] = {LASZIP_FUNCTIONS(FUNCTION_NAME) NULL};
    static const dynamic_library LASZIP = {
        .variable = "BRD_LASZIP",
        .stem = "liblaszip",
        .newest_version = 8,
        .oldest_version = 8,
        .advice = "LAZ needs the LASzip library: install the package liblaszip8 (on Fedora, "
                  "laszip), or conda-forge's laszip and set BRD_LASZIP to its lib/liblaszip.so.8",
        .functions = FUNCTIONS};
    static bool loaded;
    if (__BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__) {
        return FAIL(err, "LAZ is read and written only on little-endian machines");
    }
    loaded = loaded || dynamic_library_load(&LASZIP, &api, err);
    return loaded;
}

static const char *last_error(void *handle)
{
    char *text = NULL;
    return api.laszip_get_error(handle, &text) == 0 && text != NULL ? text : "no reason";
}

/* The parts of a record after its first 20 or 22 bytes, which both sides keep as they are. */
typedef struct record_parts {
    struct {
        uint8_t *in_point;
        size_t size;
    } items[4];
    size_t start;
} record_parts;

static record_parts parts_of(const las_header *header, struct laszip_point *point)
{
    static const uint8_t COLOUR_SIZES[] = {0, 0, 6, 6, 0, 6, 0, 6, 8, 0, 8};
    const uint8_t format = header->point_format;
    const bool has_waves = format == 4 || format == 5 || format >= 9;
    return (record_parts){{{point->time, format == 0 || format == 2 ? 0 : TIME_SIZE},
                           {point->colour, COLOUR_SIZES[format]},
                           {point->wave_packet, has_waves ? WAVE_PACKET_SIZE : 0},
                           {point->extra, header->record_size - header->standard_size}},
                          format < LAS_FIRST_EXTENDED_FORMAT ? LEGACY_SIZE : EXTENDED_SIZE};
}

static void record_from_point(const las_header *header, struct laszip_point *point, uint8_t *record)
{
    memcpy(record, point->legacy, LEGACY_SIZE);
    if (header->point_format >= LAS_FIRST_EXTENDED_FORMAT) {
        const uint8_t mixed = point->type_channel_flags;
        record[14] = point->returns;
        record[15] = (uint8_t)(mixed >> 4 | (mixed & 0x0c) << 2 | (point->legacy[14] & 0xc0));
        record[16] = point->classification;
        memcpy(record + 18, point->scan_angle, 2);
        memcpy(record + 20, point->legacy + 18, 2);
    }
    const record_parts parts = parts_of(header, point);
    for (size_t i = 0, at = parts.start; i < 4; at += parts.items[i++].size) {
        if (parts.items[i].size > 0) {
            memcpy(record + at, parts.items[i].in_point, parts.items[i].size);
        }
    }
}

/* LASzip wants three flags in both of their places, and the legacy class either equal or 0. */
static void point_from_record(const las_header *header, const uint8_t *record,
                              struct laszip_point *point)
{
    memcpy(point->legacy, record, LEGACY_SIZE);
    if (header->point_format >= LAS_FIRST_EXTENDED_FORMAT) {
        point->legacy[14] = record[15] & 0xc0;
        point->legacy[15] = (uint8_t)(record[15] << 5);
        memcpy(point->legacy + 18, record + 20, 2);
        memcpy(point->scan_angle, record + 18, 2);
        point->type_channel_flags = (uint8_t)(1 | (record[15] & 0x30) >> 2 | record[15] << 4);
        point->classification = record[16];
        point->returns = record[14];
    }
    const record_parts parts = parts_of(header, point);
    for (size_t i = 0, at = parts.start; i < 4; at += parts.items[i++].size) {
        if (parts.items[i].size > 0) {
            memcpy(parts.items[i].in_point, record + at, parts.items[i].size);
        }
    }
}

typedef struct decoding {
    const char *path;
    const las_header *header;
    uint64_t first;
    size_t count;
    uint8_t *records;
} decoding;

/* The process ends with this, so the reader is not closed. */
static bool read_records(const void *user, cli_error *err)
{
    const decoding *job = user;
    const las_header *header = job->header;
    void *handle = NULL;
    struct laszip_point *point = NULL;
    int is_packed = 0;
    if (api.laszip_create(&handle) != 0) {
        return FAIL_MEMORY(err);
    }
    if (api.laszip_open_reader(handle, job->path, &is_packed) != 0 ||
        api.laszip_get_point_pointer(handle, &point) != 0) {
        return FAIL(err, "LASzip cannot read this file: %.300s", last_error(handle));
    }
    if ((size_t)point->extra_size != header->record_size - header->standard_size) {
        return FAIL(err, "the LAZ file is damaged: its points are not of the header's format");
    }
    for (size_t i = 0; i < job->count; i++) {
        if ((i == 0 && job->first > 0 && api.laszip_seek_point(handle, (int64_t)job->first) != 0) ||
            api.laszip_read_point(handle) != 0) {
            return FAIL(err,
                        "the LAZ file is cut or damaged at or before point %" PRIu64 " of %" PRIu64,
                        job->first + i + 1, header->point_count);
        }
        record_from_point(header, point, job->records + i * header->record_size);
    }
    return true;
}

bool laszip_decode(const char *path, const las_header *header, uint64_t first, size_t count,
                   void *records, cli_error *err)
{
    return run_in_child(read_records, &(decoding){path, header, first, count, records},
                        "the LAZ file is damaged: its points made LASzip crash", err);
}

static bool fail_to_pack(const laszip_encoder *encoder, cli_error *err)
{
    return FAIL(err, "LASzip cannot pack the points: %.300s", last_error(encoder->handle));
}

bool laszip_encoder_open(const char *path, const las_header *header, laszip_encoder *encoder,
                         cli_error *err)
{
    *encoder = (laszip_encoder){.header = *header};
    if (api.laszip_create(&encoder->handle) != 0) {
        return FAIL_MEMORY(err);
    }
    void *handle = encoder->handle;
    return (api.laszip_request_native_extension(handle, true) == 0 &&
            api.laszip_set_point_type_and_size(handle, header->point_format,
                                               (uint16_t)header->record_size) == 0 &&
            api.laszip_open_writer(handle, path, true) == 0 &&
            api.laszip_get_point_pointer(handle, &encoder->point) == 0) ||
           fail_to_pack(encoder, err);
}

bool laszip_encode(laszip_encoder *encoder, const char *record, cli_error *err)
{
    point_from_record(&encoder->header, (const uint8_t *)record, encoder->point);
    return api.laszip_write_point(encoder->handle) == 0 || fail_to_pack(encoder, err);
}

bool laszip_encoder_finish(laszip_encoder *encoder, cli_error *err)
{
    encoder->point = NULL;
    return api.laszip_close_writer(encoder->handle) == 0 || fail_to_pack(encoder, err);
}

void laszip_encoder_free(laszip_encoder *encoder)
{
    if (encoder->point != NULL) {
        (void)api.laszip_close_writer(encoder->handle);
    }
    if (encoder->handle != NULL) {
        (void)api.laszip_destroy(encoder->handle);
    }
    *encoder = (laszip_encoder){0};
}
