#include "cli/io/gzip.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <unistd.h>

#define ZLIB_CONST
#include <zlib.h>

/* zlib takes the 16 added to its window's size for a gzip wrapper. */
enum { BUFFER_SIZE = 1 << 16, GZIP_WINDOW_BITS = MAX_WBITS + 16 };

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
        /* Tapes and some servers pad a file with zeros to a whole block. */
        if (self->between_members && *stream->next_in == 0) {
            stream->next_in++;
            stream->avail_in--;
            continue;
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
