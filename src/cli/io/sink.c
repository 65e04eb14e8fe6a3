#include "cli/io/sink.h"

#include <errno.h>
#include <stdlib.h>

enum { BUFFER_SIZE = 1 << 16, ENCODED_SIZE = 1 << 14 };

struct sink {
    FILE *stream;
    bool encodes;
    iconv_t converter;
    size_t size;
    char buffer[BUFFER_SIZE];
};

bool sink_open(FILE *stream, const encoding *target, sink **out, cli_error *err)
{
    sink *made = malloc(sizeof *made);
    if (made == NULL) {
        return FAIL_MEMORY(err);
    }
    made->stream = stream;
    made->size = 0;
    made->encodes = target != NULL && target->name[0] != '\0';
    if (made->encodes && !converter_open(target->name, "UTF-8", &made->converter, err)) {
        free(made);
        return false;
    }
    *out = made;
    return true;
}

/* A character that the buffer's end cuts in two waits for its other half. */
static void drain_encoded(sink *out)
{
    char *from = out->buffer;
    int error = E2BIG;
    while (error == E2BIG || error == EILSEQ) {
        char encoded[ENCODED_SIZE];
        char *to = encoded;
        size_t room = sizeof encoded;
        error = iconv(out->converter, &from, &out->size, &to, &room) == SIZE_MAX ? errno : 0;
        (void)fwrite(encoded, 1, sizeof encoded - room, out->stream);
        if (error == EILSEQ) {
            *from = '?';
        }
    }
    memmove(out->buffer, from, out->size);
}

static void drain(sink *out)
{
    if (out->encodes) {
        drain_encoded(out);
    } else {
        (void)fwrite(out->buffer, 1, out->size, out->stream);
        out->size = 0;
    }
}

void sink_put(sink *out, string_view bytes)
{
    while (sv_size(bytes) > BUFFER_SIZE - out->size) {
        memcpy(out->buffer + out->size, bytes.start, BUFFER_SIZE - out->size);
        bytes.start += BUFFER_SIZE - out->size;
        out->size = BUFFER_SIZE;
        drain(out);
    }
    memcpy(out->buffer + out->size, bytes.start, sv_size(bytes));
    out->size += sv_size(bytes);
}

/* A converter may hold a letter back, or owe the shift that ends the text. */
static void close_converter(sink *out)
{
    char *to = out->buffer;
    size_t room = BUFFER_SIZE;
    (void)iconv(out->converter, NULL, NULL, &to, &room);
    (void)fwrite(out->buffer, 1, BUFFER_SIZE - room, out->stream);
    (void)iconv_close(out->converter);
}

void sink_close(sink *out)
{
    drain(out);
    if (out->encodes) {
        close_converter(out);
    }
    free(out);
}
