/* Tables are worked on in UTF-8, and written back in the encoding that they came in. */
#ifndef CLI_IO_ENCODING_H
#define CLI_IO_ENCODING_H

#include <iconv.h>

#include "cli/io/input.h"

typedef struct encoding {
    char name[48]; /* as iconv knows it; empty for UTF-8 */
    bool guessed;  /* a code page, which no mark or option named */
} encoding;

/* Refuses, by the first bytes of a file, what is no text at all, and says what it is instead. */
bool encoding_check_text(string_view head, cli_error *err);

/* Refuses a name that iconv does not know. */
bool encoding_check_name(const char *name, cli_error *err);

/* Turns the whole of `file` into UTF-8. A byte-order mark, which stays in the text, counts for more
 * than `name`, which may be NULL. With neither, text that is not UTF-8 is Windows-1252. */
bool encoding_decode(input *file, const char *name, encoding *found, cli_error *err);

/* Whether decoded `text`, which is not ASCII, was well-formed UTF-8 in the file. */
bool encoding_was_utf8(const encoding *found, const char *text);

/* iconv_open() with a message. */
bool converter_open(const char *to, const char *from, iconv_t *converter, cli_error *err);

/* Refuses UTF-8 text that cannot be written in `target`. */
bool encoding_check_fits(const encoding *target, const char *text, cli_error *err);

#endif
