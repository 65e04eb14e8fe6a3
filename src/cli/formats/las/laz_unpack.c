#include "cli/formats/las/laz_unpack.h"

#include <inttypes.h>
#include <math.h>

#include "cli/formats/las/laszip.h"
#include "cli/formats/las/records.h"
#include "cli/io/memory_file.h"

enum { LASZIP_ID = 22204, COPC_INFO_ID = 1, COPC_HIERARCHY_ID = 1000, UNCHUNKED = 1 };
enum { OFFSET_SIZE = 8, TABLE_HEADER_SIZE = 8, MOST_TABLE_SIZE = 1 << 24 };

/* Lays out the LAS file. It runs twice: to find the size, and then with the memory. */
typedef struct unpacker {
    const las_header *packed;
    string_view file;
    las_header plain;
    char *bytes; /* NULL the first time */
    uint64_t size;
    uint64_t table; /* where the packed points end and the table of chunks starts; 0 if unknown */
    uint64_t compressor; /* 0 until LASzip's record is found */
    bool is_copc;
} unpacker;

static void append(unpacker *self, const char *start, const char *end)
{
    if (self->bytes != NULL) {
        memcpy(self->bytes + self->size, start, (size_t)(end - start));
    }
    self->size += (size_t)(end - start);
}

static bool keep_record(void *user, const las_vlr *record, cli_error *err)
{
    (void)err;
    unpacker *self = user;
    if (las_vlr_is(record, "laszip encoded", LASZIP_ID)) {
        self->compressor =
            sv_size(record->content) >= 2 ? load_unsigned(record->content.start, 2) : 0;
        return true;
    }
    if (las_vlr_is(record, "copc", COPC_INFO_ID) || las_vlr_is(record, "copc", COPC_HIERARCHY_ID)) {
        self->is_copc = true;
        return true;
    }
    if (!record->extended) {
        self->plain.vlr_count++;
    } else if (self->plain.evlr_count++ == 0) {
        self->plain.evlr_offset = self->size;
    }
    if ((uint64_t)(record->start - self->file.start) == self->packed->waveform_offset) {
        self->plain.waveform_offset = self->size;
    }
    append(self, record->start, record->content.end);
    return true;
}

static bool lay_out(unpacker *self, cli_error *err)
{
    const las_header *packed = self->packed;
    self->plain = *packed;
    self->plain.is_packed = false;
    self->plain.vlr_count = self->plain.evlr_count = 0;
    self->plain.evlr_offset = self->plain.waveform_offset = 0;
    self->size = 0;
    append(self, self->file.start, self->file.start + packed->header_size);
    if (!las_visit_vlrs(packed, self->file, keep_record, self, err)) {
        return false;
    }
    append(self, las_end_of_vlrs(packed, self->file.start),
           self->file.start + packed->points_offset);
    self->plain.points_offset = self->size;
    self->size += packed->point_count * packed->record_size;
    return las_visit_evlrs(packed, self->file, keep_record, self, err);
}

/* LASzip would take a cut file for one whose writer was stopped, and read as far as it could. */
static bool check_complete(unpacker *self, cli_error *err)
{
    const uint64_t start = self->packed->points_offset;
    const uint64_t size = sv_size(self->file);
    if (self->compressor == 0) {
        return FAIL(err, "the header marks this as a LAZ file, but LASzip's record is missing");
    }
    if (self->compressor == UNCHUNKED || self->packed->point_count == 0) {
        return true;
    }
    if (size - start < OFFSET_SIZE + TABLE_HEADER_SIZE) {
        return FAIL(err, "the LAZ file is cut at byte %" PRIu64 ", before its first point", size);
    }
    /* A writer that could not seek puts the table's offset at the end of the file. */
    uint64_t table = load_unsigned(self->file.start + start, OFFSET_SIZE);
    if (table == UINT64_MAX) {
        table = load_unsigned(self->file.end - OFFSET_SIZE, OFFSET_SIZE);
    }
    self->table = table > start + OFFSET_SIZE ? table : 0;
    return table <= size - TABLE_HEADER_SIZE ||
           FAIL(err, "the LAZ file is cut at byte %" PRIu64 "; its points run to byte %" PRIu64,
                size, table);
}

static bool check_counts(const las_header *header, cli_error *err)
{
    if (header->disputed_count != 0) {
        return FAIL(err,
                    "the header counts %" PRIu64 " points in its legacy field, but %" PRIu64
                    " in its 64-bit one; in a LAZ file the rest could not be kept",
                    header->point_count, header->disputed_count);
    }
    return header->point_count <= (SIZE_MAX / 2) / header->record_size ||
           FAIL(err, "%" PRIu64 " points are too many to unpack", header->point_count);
}

/* From format 6 on, a chunk is its first record, its count, the size of each layer, and the layers.
 */
static bool chunks_count_more(const unpacker *self)
{
    static const uint8_t LAYERS[] = {9, 10, 11, 10, 12};
    const las_header *header = self->packed;
    const size_t layers = LAYERS[header->point_format - LAS_FIRST_EXTENDED_FORMAT] +
                          header->record_size - header->standard_size;
    const size_t head_size = header->record_size + 4 * (1 + layers);
    uint64_t count = 0;
    for (uint64_t at = header->points_offset + OFFSET_SIZE; at + head_size <= self->table;) {
        const char *numbers = self->file.start + at + header->record_size;
        at += head_size;
        for (size_t i = 1; i <= layers; i++) {
            at += load_unsigned(numbers + 4 * i, 4);
        }
        count += at <= self->table ? load_unsigned(numbers, 4) : 0;
    }
    return count > header->point_count;
}

/* Older formats count nothing, but their last point takes the last packed byte. So there are more
 * if the last that is counted can be read from a copy without that byte. The table of chunks moves
 * in front of the points, so that the copy can end there. */
static bool bytes_are_left(const unpacker *self, bool *left, cli_error *err)
{
    const char *file = self->file.start;
    const size_t start = (size_t)self->packed->points_offset;
    const size_t rest = sv_size(self->file) - (size_t)self->table;
    const size_t table_size = rest < MOST_TABLE_SIZE ? rest : MOST_TABLE_SIZE;
    const size_t size = (size_t)self->table + table_size - 1;
    input moved = {0};
    if (!input_map_zeros(size + self->packed->record_size, &moved, err)) {
        return false;
    }
    las_header header = *self->packed;
    header.points_offset += table_size;
    header.evlr_count = 0;
    memcpy(moved.bytes, file, start);
    memcpy(moved.bytes + start, file + self->table, table_size);
    memcpy(moved.bytes + start + table_size, file + start, (size_t)self->table - 1 - start);
    store_unsigned(moved.bytes + header.points_offset, OFFSET_SIZE, start);
    las_header_store_layout(&header, moved.bytes);
    memory_file copy;
    cli_error expected;
    const bool made =
        memory_file_create((string_view){moved.bytes, moved.bytes + size}, &copy, err);
    *left = made && laszip_decode(copy.path, &header, header.point_count - 1, 1, moved.bytes + size,
                                  &expected);
    memory_file_close(&copy);
    input_free(&moved);
    return made;
}

/* A writer that was stopped early leaves a count that is too low, and the rest would be dropped. */
static bool check_all_counted(const unpacker *self, cli_error *err)
{
    bool left = false;
    if (self->packed->point_format >= LAS_FIRST_EXTENDED_FORMAT) {
        left = chunks_count_more(self);
    } else if (self->table != 0 && !bytes_are_left(self, &left, err)) {
        return false;
    }
    return !left || FAIL(err,
                         "the header counts %" PRIu64 " points, but the LAZ file holds more, which "
                         "could not be kept; correct the count first",
                         self->packed->point_count);
}

static bool decode(const unpacker *self, const char *path, uint64_t first, size_t count,
                   cli_error *err)
{
    char *records = self->bytes + las_record_offset(&self->plain, first);
    if (path != NULL) {
        return laszip_decode(path, &self->plain, first, count, records, err);
    }
    memory_file copy;
    const bool done = memory_file_create(self->file, &copy, err) &&
                      laszip_decode(copy.path, &self->plain, first, count, records, err);
    memory_file_close(&copy);
    return done;
}

/* Bounds that are left at 0 say nothing, and others may be rounded. */
static bool is_outside(const las_header *header, const char *record)
{
    for (size_t axis = 0; axis < 3; axis++) {
        const double *bounds = header->bounds[axis];
        const double value = las_coordinate(header, record, axis);
        const double slack = 2 * fabs(header->scale[axis]);
        if (bounds[0] > bounds[1] && (value > bounds[0] + slack || value < bounds[1] - slack)) {
            return true;
        }
    }
    return false;
}

/* LAZ has no checksum, and damaged bytes often unpack as nonsense without an error. The header's
 * bounds or its count of first returns may be stale in a sound file, but hardly both. */
static bool check_plausible(const las_header *header, const char *records, size_t count,
                            laz_findings *found, cli_error *err)
{
    const int return_mask = header->point_format < LAS_FIRST_EXTENDED_FORMAT ? 0x07 : 0x0f;
    uint64_t first_returns = 0;
    found->outside_count = 0;
    for (size_t i = 0; i < count; i++) {
        const char *record = records + i * header->record_size;
        found->outside_count += is_outside(header, record);
        first_returns += (record[14] & return_mask) == 1;
    }
    return found->outside_count == 0 || count < header->point_count ||
           header->first_return_count == 0 || header->first_return_count == first_returns ||
           FAIL(err,
                "the LAZ file is damaged: %zu points lie outside the header's bounds, and %" PRIu64
                " are first returns where it counts %" PRIu64,
                found->outside_count, first_returns, header->first_return_count);
}

bool laz_unpack(input *file, las_header *header, const char *path, uint64_t first, size_t count,
                laz_findings *found, cli_error *err)
{
    unpacker self = {.packed = header, .file = input_view(file)};
    input plain = {0};
    if (!check_counts(header, err) || !lay_out(&self, err) || !check_complete(&self, err) ||
        !laszip_load(err) ||
        (first + count == header->point_count && !check_all_counted(&self, err)) ||
        !input_map_zeros(self.size, &plain, err)) {
        return false;
    }
    self.bytes = plain.bytes;
    if (!lay_out(&self, err) || (count > 0 && !decode(&self, path, first, count, err))) {
        input_free(&plain);
        return false;
    }
    las_header_store_layout(&self.plain, plain.bytes);
    input_free(file);
    *file = plain;
    found->was_copc = self.is_copc;
    return las_header_parse(file->bytes, file->size, header, err) &&
           check_plausible(header, file->bytes + las_record_offset(header, first), count, found,
                           err);
}
