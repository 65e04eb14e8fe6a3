/* The paths on a command line, any of which may be NULL, and the standard streams. */
#ifndef CLI_UTIL_PATHS_H
#define CLI_UTIL_PATHS_H

#include <stdbool.h>
#include <stddef.h>

/* Whether `path` is "-". */
bool is_standard_stream(const char *path);

/* `extensions` have no dot, match in any case, and end with NULL. */
bool has_extension(const char *path, const char *const *extensions);

/* The length of `path` without its extension. */
size_t stem_size(const char *path);

/* Whether writing to one path would replace the other. */
bool is_same_file(const char *a, const char *b);

/* Call it first. The number of a standard stream that the caller has closed would go to the next
 * file opened, and what is printed would then land in that file. */
void reserve_standard_streams(void);

#endif
