/* Gathers the many small pieces of an output file, and encodes them on the way. */
#ifndef CLI_IO_SINK_H
#define CLI_IO_SINK_H

#include <stdio.h>

#include "cli/io/encoding.h"

typedef struct sink sink;

/* With an encoding, what is put must be UTF-8 that fits it; with NULL, bytes pass as they are. */
bool sink_open(FILE *stream, const encoding *target, sink **out, cli_error *err);

void sink_put(sink *out, string_view bytes);

static inline void sink_put_text(sink *out, const char *text)
{
    sink_put(out, sv_of(text));
}

static inline void sink_put_char(sink *out, char letter)
{
    sink_put(out, (string_view){&letter, &letter + 1});
}

/* Copies a source, from the place `*copied` that the last call reached, up to `skipped`, and moves
 * that place past it. What is put next takes the place of `skipped`. */
static inline void sink_copy_around(sink *out, const char **copied, string_view skipped)
{
    sink_put(out, (string_view){*copied, skipped.start});
    *copied = skipped.end;
}

/* Hands the rest to the stream and frees the sink. */
void sink_close(sink *out);

#endif
