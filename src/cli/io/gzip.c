#include "cli/io/gzip.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <unistd.h>

#define ZLIB_CONST
#include <zlib.h>

/* zlib takes the 16 added to its window's size for a gzip wrapper. */
enum { BUFFER_SIZE = 1 << 16, GZIP_WINDOW_BITS = MAX_WBITS + 16, DEFAULT_MEMORY_LEVEL = 8 };

struct gzip_reader {
    z_stream stream;
    int descriptor;
    bool between_members; /* files that were joined end to end unpack as one */
    unsigned char packed[];
};

bool is_gzip(string_view head)
{
    return sv_skip(&head, "\x1f\x8b");
}

bool gzip_reader_open(string_view head, int descriptor, gzip_reader **out, cli_error *err)
{
    gzip_reader *self = calloc(1, sizeof *self + BUFFER_SIZE + sv_size(head));
    if (self == NULL || inflateInit2(&self->stream, GZIP_WINDOW_BITS) != Z_OK) {
        free(self);
        if (descriptor >= 0) {
            (void)close(descriptor);
        }
        return FAIL_MEMORY(err);
    }
    memcpy(self->packed, head.start, sv_size(head));
    self->stream.next_in = self->packed;
    self->stream.avail_in = (uInt)sv_size(head);
    self->descriptor = descriptor;
    *out = self;
    return true;
}

/* Leaves `avail_in` at 0 only at the end of the file. */
static bool refill(gzip_reader *self, cli_error *err)
{
    if (self->stream.avail_in > 0 || self->descriptor < 0) {
        return true;
    }
    const ssize_t count = read(self->descriptor, self->packed, BUFFER_SIZE);
    if (count < 0) {
        return FAIL(err, "cannot read: %s", strerror(errno));
    }
    self->stream.next_in = self->packed;
    self->stream.avail_in = (uInt)count;
    return true;
}

bool gzip_read(gzip_reader *self, char *bytes, size_t room, size_t *count, cli_error *err)
{
    z_stream *stream = &self->stream;
    const uInt wanted = room < UINT_MAX ? (uInt)room : UINT_MAX;
    stream->next_out = (Bytef *)bytes;
    stream->avail_out = wanted;
    while (stream->avail_out == wanted) {
        if (!refill(self, err)) {
            return false;
        }
        if (self->between_members && stream->avail_in == 0) {
            break;
        }
        const int status = inflate(stream, Z_NO_FLUSH);
        self->between_members = status == Z_STREAM_END;
        if (status == Z_STREAM_END) {
            (void)inflateReset(stream);
        } else if (status == Z_BUF_ERROR) {
            return FAIL(err, "the gzip file is cut short");
        } else if (status != Z_OK) {
            return status == Z_MEM_ERROR ? FAIL_MEMORY(err)
                                         : FAIL(err, "the gzip file is damaged: %s",
                                                stream->msg != NULL ? stream->msg : zError(status));
        }
    }
    *count = wanted - stream->avail_out;
    return true;
}

void gzip_reader_free(gzip_reader *self)
{
    if (self == NULL) {
        return;
    }
    if (self->descriptor >= 0) {
        (void)close(self->descriptor);
    }
    (void)inflateEnd(&self->stream);
    free(self);
}

struct gzip_writer {
    z_stream stream;
    packed_bytes_fn put;
    void *user;
    char packed[BUFFER_SIZE];
};

gzip_writer *gzip_writer_create(packed_bytes_fn put, void *user)
{
    gzip_writer *self = calloc(1, sizeof *self);
    if (self == NULL ||
        deflateInit2(&self->stream, Z_DEFAULT_COMPRESSION, Z_DEFLATED, GZIP_WINDOW_BITS,
                     DEFAULT_MEMORY_LEVEL, Z_DEFAULT_STRATEGY) != Z_OK) {
        free(self);
        return NULL;
    }
    self->put = put;
    self->user = user;
    return self;
}

/* Once set up, deflate() cannot fail, and has taken all its input when it leaves room unused. */
static void pack(gzip_writer *self, int flush)
{
    do {
        self->stream.next_out = (Bytef *)self->packed;
        self->stream.avail_out = BUFFER_SIZE;
        (void)deflate(&self->stream, flush);
        self->put(self->user, self->packed, BUFFER_SIZE - self->stream.avail_out);
    } while (self->stream.avail_out == 0);
}

void gzip_write(gzip_writer *self, const char *bytes, size_t size)
{
    self->stream.next_in = (const Bytef *)bytes;
    while (size > 0) {
        self->stream.avail_in = size < UINT_MAX ? (uInt)size : UINT_MAX;
        size -= self->stream.avail_in;
        pack(self, Z_NO_FLUSH);
    }
}

void gzip_finish(gzip_writer *self)
{
    pack(self, Z_FINISH);
}

void gzip_writer_free(gzip_writer *self)
{
    if (self != NULL) {
        (void)deflateEnd(&self->stream);
        free(self);
    }
}
