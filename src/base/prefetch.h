/* Asking the cache for memory ahead of its use. No address is ever read, so none can fault. */
#ifndef BRDI_PREFETCH_H
#define BRDI_PREFETCH_H

#include "base/cpu.h"

#include <stddef.h>

enum { BRDI_CACHE_LINE = 64 };

/* Asks for one line in every 64 bytes. If `memory` starts within a line, the last may be missed. */
BRDI_INLINE void brdi_prefetch(const void *memory, size_t bytes)
{
    for (size_t offset = 0; offset < bytes; offset += BRDI_CACHE_LINE) {
        __builtin_prefetch((const char *)memory + offset);
    }
}

#endif
