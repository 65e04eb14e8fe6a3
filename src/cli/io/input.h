/* A file read into memory in two steps, so that a bad start is refused without the rest. */
#ifndef CLI_IO_INPUT_H
#define CLI_IO_INPUT_H

#include <stdint.h>

#include "cli/io/gzip.h"
#include "cli/util/error.h"
#include "cli/util/string_view.h"

enum { HEAD_SIZE = 1 << 20, MAX_LINE_MIB = 16, MAX_LINE_SIZE = MAX_LINE_MIB << 20 };

typedef struct input {
    char *bytes; /* unless mapped, followed by an uncounted '\n' that ends every scan of a line */
    size_t size;
    size_t capacity;
    uint64_t full_size; /* of the whole file; 0 while that is not known, as for a pipe */
    bool is_open;       /* more may follow */
    bool is_mapped;
    bool is_plain; /* its path, opened again, gives these bytes: no pipe, and nothing unpacked */
    int descriptor;
    gzip_reader *unpacker; /* reads in place of the descriptor, unless it is NULL */
} input;

/* What to call `path` in a message. */
const char *input_name(const char *path);

/* Every plain file that is opened here is remembered, so that no output replaces it by mistake.
 * input_remember() is for a file that is opened elsewhere. Any thread may call them. */
void input_remember(int descriptor);
bool input_was_read(const char *path);

/* Reads the first HEAD_SIZE bytes of `path`, or of standard input for "-". The caller frees `file`
 * after a failure too. */
bool input_open(const char *path, input *file, cli_error *err);

/* The same, but a gzip file gives what it holds. Its size is then not known, as a pipe's is not. */
bool input_open_unpacking(const char *path, input *file, cli_error *err);

/* Maps a plain file, so that only the pages that are touched are loaded. */
bool input_map(const char *path, input *file, cli_error *err);

/* A file of zeros, to be filled in, perhaps by a child process. Pages that are not touched take no
 * memory. */
bool input_map_zeros(uint64_t size, input *file, cli_error *err);

bool input_copy(const void *bytes, size_t size, input *file, cli_error *err);

/* Reads to the end, which may move `bytes`. With `as_lines` it gives up on an overlong line,
 * and on a long stretch without a digit. */
bool input_read_rest(input *file, bool as_lines, cli_error *err);

/* The same for a binary file, which is mapped if it can be: that saves its size in memory. */
bool input_map_rest(input *file, cli_error *err);

void input_free(input *file);

static inline string_view input_view(const input *file)
{
    return (string_view){file->bytes, file->bytes + file->size};
}

/* A place in a text that, as an input is, is followed by '\n'. */
typedef struct cursor {
    const char *at;
    const char *end;
    size_t line; /* counted from 1 */
} cursor;

/* At the start, after a byte-order mark. */
cursor cursor_start(const input *file);

static inline bool cursor_at_end(const cursor *place)
{
    return place->at == place->end;
}

/* Moves past the LF, CR LF or CR at `line_end`. */
static inline void cursor_pass_line_end(cursor *place, const char *line_end)
{
    place->at = line_end;
    if (line_end < place->end) {
        place->at +=
            line_end[0] == '\r' && line_end[1] == '\n' && line_end + 1 < place->end ? 2 : 1;
    }
    place->line++;
}

/* Takes a line, without its end. */
string_view cursor_take_line(cursor *place);

/* The line ends in `text`. */
size_t count_line_ends(string_view text);

#define FAIL_LONG_LINE(err, line)                                                                  \
    FAIL(err, "line %zu is longer than the limit of %d MiB", line, MAX_LINE_MIB)

#endif
