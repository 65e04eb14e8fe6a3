/* How the program's functions fail: they return false and leave a sentence for the user. */
#ifndef CLI_UTIL_ERROR_H
#define CLI_UTIL_ERROR_H

#include <stdbool.h>
#include <stddef.h>

typedef struct problem {
    bool usage;         /* the command line is wrong whatever the input holds (exit status 2) */
    char message[1024]; /* without the program's name, a full stop or a line end */
} problem;

/* Control characters in the message, which may quote a file, become '?'. */
void problem_set(problem *why, bool usage, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Puts "PLACE: " before the message. */
void problem_locate(problem *why, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Adds the first few of `items` to the message, quoted, and says how many more there are. */
void problem_append_list(problem *why, const char *const *items, size_t count);

/* Each is false, for `return FAIL(why, ...)`; macros, so that static analysis can see that. */
#define FAIL(why, ...) (problem_set(why, false, __VA_ARGS__), false)
#define FAIL_USAGE(why, ...) (problem_set(why, true, __VA_ARGS__), false)
#define FAIL_AT(why, ...) (problem_locate(why, __VA_ARGS__), false)
#define FAIL_MEMORY(why) FAIL(why, "out of memory")

#endif
