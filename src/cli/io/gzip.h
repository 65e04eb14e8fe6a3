/* Unpacks gzip from a descriptor. zlib's gzread() cannot take over from a pipe whose head has been
 * read, and ends in silence at a damaged member. */
#ifndef CLI_IO_GZIP_H
#define CLI_IO_GZIP_H

#include "cli/util/error.h"
#include "cli/util/string_view.h"

typedef struct gzip_reader gzip_reader;

bool is_gzip(string_view head);

/* `head` has been read already, and the rest comes from `descriptor`, or is empty if that is -1.
 * The reader closes the descriptor, after a failure too. */
bool gzip_reader_open(string_view head, int descriptor, gzip_reader **out, cli_error *err);

/* Unpacks up to `room` bytes, which is not 0. `*count` is 0 only at the end. */
bool gzip_read(gzip_reader *self, char *bytes, size_t room, size_t *count, cli_error *err);

void gzip_reader_free(gzip_reader *self);

#endif
