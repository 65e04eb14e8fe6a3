/* How the program's functions fail: they return false and leave a sentence for the user. */
#ifndef CLI_UTIL_ERROR_H
#define CLI_UTIL_ERROR_H

#include <stdbool.h>
#include <stddef.h>

typedef struct cli_error {
    bool usage;         /* the command line is wrong whatever the input holds (exit status 2) */
    char message[1024]; /* without the program's name, a full stop or a line end */
} cli_error;

/* Control characters in the message, which may quote a file, become '?'. */
void error_set(cli_error *err, bool usage, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Puts "PLACE: " before the message. */
void error_locate(cli_error *err, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Adds the first few of `items` to the message, quoted, and says how many more there are. */
void error_append_list(cli_error *err, const char *const *items, size_t count);

/* Each is false, for `return FAIL(why, ...)`; macros, so that static analysis can see that. */
#define FAIL(err, ...) (error_set(err, false, __VA_ARGS__), false)
#define FAIL_USAGE(err, ...) (error_set(err, true, __VA_ARGS__), false)
#define FAIL_AT(err, ...) (error_locate(err, __VA_ARGS__), false)
#define FAIL_MEMORY(err) FAIL(err, "out of memory")

#endif
