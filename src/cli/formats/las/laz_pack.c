#include "cli/formats/las/laz_pack.h"

#include <stdlib.h>

#include "cli/formats/las/laszip.h"
#include "cli/formats/las/records.h"
#include "cli/io/input.h"
#include "cli/io/memory_file.h"
#include "cli/util/array.h"

/* The packed points start with the offset of their table of chunks. */
enum { TABLE_OFFSET_SIZE = 8 };

typedef enum packer_stage { AT_HEAD, AT_POINTS, AT_TAIL, FAILED } packer_stage;

struct laz_packer {
    FILE *stream;
    FILE *target;
    packer_stage stage;
    cli_error failure;
    char *head; /* all that comes before the points */
    size_t head_size;
    size_t head_goal; /* what is known so far of its full size */
    las_header header;
    uint64_t packed_count;
    memory_file spool;
    laszip_encoder encoder;
    size_t record_filled;
    char record[UINT16_MAX];
};

/* Moves bytes to `buffer`, and tells whether it has reached `goal`. */
static bool gather(string_view *bytes, char *buffer, size_t *filled, size_t goal)
{
    const size_t size = sv_size(*bytes) < goal - *filled ? sv_size(*bytes) : goal - *filled;
    memcpy(buffer + *filled, bytes->start, size);
    bytes->start += size;
    *filled += size;
    return *filled == goal;
}

static void put(const laz_packer *self, const char *start, const char *end)
{
    (void)fwrite(start, 1, (size_t)(end - start), self->target);
}

/* LASzip's own file is a bare header, its record and the points. Those two join the user's head. */
static bool put_packed_file(laz_packer *self, string_view spool, cli_error *err)
{
    las_header bare;
    const string_view head = {self->head, self->head + self->head_size};
    const char *vlrs_end = las_end_of_vlrs(&self->header, head.start);
    if (!las_header_parse(spool.start, sv_size(spool), &bare, err)) {
        return false;
    }
    const char *points = spool.start + bare.points_offset;
    const uint64_t table = bare.points_offset + TABLE_OFFSET_SIZE <= sv_size(spool)
                               ? load_unsigned(points, TABLE_OFFSET_SIZE)
                               : 0;
    /* LASzip does not report a write that fails. */
    if (table <= bare.points_offset || table >= sv_size(spool)) {
        return FAIL(err, "there is no room for the packed points");
    }
    las_header packed = self->header;
    packed.is_packed = true;
    packed.vlr_count++;
    packed.points_offset += bare.points_offset - bare.header_size;
    const uint64_t old_end = las_least_end_of_points(&self->header);
    const uint64_t new_end = packed.points_offset + (size_t)(spool.end - points);
    las_move_tail(&packed, old_end, new_end);
    las_header_store_layout(&packed, self->head);
    char moved_table[TABLE_OFFSET_SIZE];
    store_unsigned(moved_table, sizeof moved_table,
                   table - bare.points_offset + packed.points_offset);
    put(self, head.start, vlrs_end);
    put(self, spool.start + bare.header_size, points);
    put(self, vlrs_end, head.end);
    put(self, moved_table, moved_table + sizeof moved_table);
    put(self, points + TABLE_OFFSET_SIZE, spool.end);
    return true;
}

static bool finish_points(laz_packer *self, cli_error *err)
{
    input spool = {0};
    const bool done = laszip_encoder_finish(&self->encoder, err) &&
                      input_map(self->spool.path, &spool, err) &&
                      put_packed_file(self, input_view(&spool), err);
    input_free(&spool);
    self->stage = AT_TAIL;
    return done;
}

static bool take_head(laz_packer *self, string_view *bytes, cli_error *err)
{
    if (!array_resize(&self->head, self->head_goal, 1)) {
        return FAIL_MEMORY(err);
    }
    if (!gather(bytes, self->head, &self->head_size, self->head_goal)) {
        return true;
    }
    self->head_goal = las_points_offset(self->head);
    if (self->head_goal > self->head_size) {
        return true;
    }
    self->stage = AT_POINTS;
    return las_header_parse(self->head, self->head_size, &self->header, err) &&
           memory_file_create(sv_of(""), &self->spool, err) &&
           laszip_encoder_open(self->spool.path, &self->header, &self->encoder, err) &&
           (self->header.point_count > 0 || finish_points(self, err));
}

static bool take_record(laz_packer *self, string_view *bytes, cli_error *err)
{
    if (!gather(bytes, self->record, &self->record_filled, self->header.record_size)) {
        return true;
    }
    self->record_filled = 0;
    return laszip_encode(&self->encoder, self->record, err) &&
           (++self->packed_count < self->header.point_count || finish_points(self, err));
}

static ssize_t take_bytes(void *cookie, const char *start, size_t size)
{
    laz_packer *self = cookie;
    string_view bytes = {start, start + size};
    while (!sv_is_empty(bytes) && self->stage < AT_TAIL) {
        if (!(self->stage == AT_HEAD ? take_head : take_record)(self, &bytes, &self->failure)) {
            self->stage = FAILED;
        }
    }
    if (self->stage == AT_TAIL) {
        put(self, bytes.start, bytes.end);
    }
    return (ssize_t)size;
}

bool laz_packer_open(FILE *target, laz_packer **out, cli_error *err)
{
    if (!laszip_load(err)) {
        return false;
    }
    laz_packer *self = calloc(1, sizeof *self);
    FILE *stream =
        self != NULL ? fopencookie(self, "w", (cookie_io_functions_t){.write = take_bytes}) : NULL;
    if (stream == NULL) {
        free(self);
        return FAIL_MEMORY(err);
    }
    self->stream = stream;
    self->target = target;
    self->head_goal = LAS_LEAST_HEADER_SIZE;
    *out = self;
    return true;
}

FILE *laz_packer_stream(const laz_packer *packer)
{
    return packer->stream;
}

bool laz_packer_close(laz_packer *packer, bool done, cli_error *err)
{
    (void)fclose(packer->stream);
    if (done && packer->stage != AT_TAIL) {
        done = FAIL(err, "%s",
                    packer->stage == FAILED ? packer->failure.message
                                            : "the points to be packed end early");
    }
    laszip_encoder_free(&packer->encoder);
    memory_file_close(&packer->spool);
    free(packer->head);
    free(packer);
    return done;
}
