/* What can be told of the paths on a command line. Any of them may be NULL. */
#ifndef CLI_PATHS_H
#define CLI_PATHS_H

#include <stdbool.h>

/* Whether `path` is "-". */
bool is_standard_stream(const char *path);

/* `extensions` have no dot, match in any case, and end with NULL. */
bool has_extension(const char *path, const char *const *extensions);

/* Whether writing to one path would replace the other. */
bool is_same_file(const char *a, const char *b);

#endif
