/* Between the library's conventions and the program's. */
#ifndef CLI_UTIL_LIBRARY_CALLS_H
#define CLI_UTIL_LIBRARY_CALLS_H

#include <stdlib.h>

#include "brdenoise.h"
#include "cli/util/error.h"

/* Whether a call of the library succeeded; if not, its sentence becomes the error. */
static inline bool succeeded(brd_status status, cli_error *err)
{
    return status == BRD_OK || FAIL(err, "%s", brd_last_error());
}

/* Zeroed memory for free(), or NULL and an error. */
static inline void *allocate(size_t count, size_t size, cli_error *err)
{
    void *memory = calloc(count > 0 ? count : 1, size);
    if (memory == NULL) {
        (void)FAIL_MEMORY(err);
    }
    return memory;
}

#endif
