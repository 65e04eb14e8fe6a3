/* An output file that appears whole or not at all.
 *
 * The bytes go to a temporary file beside the target, which replaces the target only once they are
 * all written. So a full disk, an interrupt or a failure leaves the old file as it was, and the
 * target may be the input. A device, a pipe and standard output are written directly. */
#ifndef CLI_IO_OUTPUT_H
#define CLI_IO_OUTPUT_H

#include <stdio.h>
#include <sys/stat.h>

#include "cli/util/error.h"

typedef struct output output;

/* NULL and "-" mean standard output. Opening is cheap and leaves the target alone, so do it
 * before long work: a path that cannot be written then fails at once. Several may be open. */
bool output_open(const char *path, output **out, cli_error *err);

/* What output_open() does on a file system without nameless files: the temporary file has a hidden
 * name from the start, and is removed if a signal that can be caught ends the program. */
bool output_open_named(const char *path, output **out, cli_error *err);

/* Packs all that will be written with gzip. It comes before the first write, and is not for
 * standard output. */
bool output_compress(output *file, cli_error *err);

/* Its path as it was given, or "standard output". */
const char *output_name(const output *file);

/* Its path, if it is a file of its own that is not packed; otherwise NULL. */
const char *output_plain_path(const output *file);

/* For such a file, the descriptor of the temporary, to read and write at any offset; otherwise -1.
 */
int output_descriptor(const output *file);

/* Refuses a file, which may be NULL, that would replace one that has been read. */
bool output_check_spares_inputs(const output *file, cli_error *err);

/* Opens a further file that belongs with `file`, and is flushed, committed and discarded with it.
 * None takes its place until all are written. */
bool output_open_beside(output *file, const char *path, FILE **stream, cli_error *err);

/* The same, filled with a copy of the file `from`. */
bool output_copy_beside(output *file, const char *from, const char *path, cli_error *err);

/* Has the file at `path`, if there is one, deleted when `file` takes its place: it belongs to the
 * old one. A file of the input stays, unless the input itself is being replaced. */
bool output_remove_beside(output *file, const char *path, cli_error *err);

/* Finds out whether `path` could be written, and leaves it as it is. */
bool output_try(const char *path, cli_error *err);

/* Write here without checking each call: output_commit() reports any error. */
FILE *output_stream(const output *file);

/* Whether a write has failed. The stream's own flag does not tell: musl leaves it clear. */
bool output_has_failed(const output *file);

/* Hands on what the stream holds, and fails if any write has. */
bool output_flush(output *file, cli_error *err);

/* Finishes the file, so that it holds no descriptor while it waits to be committed or discarded. */
bool output_set_aside(output *file, cli_error *err);

/* Puts the file in its place. Frees `file`, on failure too. */
bool output_commit(output *file, cli_error *err);

/* Frees `file` and leaves the target as it was. NULL does nothing. */
void output_discard(output *file);

/* Between these calls, which may nest, a signal that would end the program waits. So files that
 * belong together all take their places, or none does. */
void output_hold_signals(void);
void output_release_signals(void);

/* Makes one of at most two folders for outputs; `path` is borrowed. If it is still empty, it goes
 * again with output_remove_new_folders(), or when a signal that can be caught ends the program. */
bool output_make_folder(const char *path, cli_error *err);
void output_remove_new_folders(void);

/* Gives a new file the owner, group and mode of the one that it will replace, as far as the user
 * and the file system allow: the content matters more. */
void keep_permissions(int descriptor, const struct stat *old);

#endif
