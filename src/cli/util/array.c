#include "cli/util/array.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

/* Faulting in small pages can cost more than reading a file does, so large arrays ask for huge
 * ones. */
enum { HUGE_PAGE = 2 << 20 };

/* The advice covers every page of the block: a mapping that it split could not grow in place. */
static void prefer_huge_pages(char *block, size_t size)
{
    const size_t lead = (uintptr_t)block % (size_t)sysconf(_SC_PAGESIZE);
    (void)madvise(block - lead, lead + size + sizeof(max_align_t), MADV_HUGEPAGE);
}

bool array_resize(void *array, size_t count, size_t item_size)
{
    size_t size;
    if (__builtin_mul_overflow(count + (count == 0), item_size, &size) || size > PTRDIFF_MAX) {
        return false;
    }
    const bool large = size >= HUGE_PAGE / 2;
    size = large ? (size + HUGE_PAGE - 1) / HUGE_PAGE * HUGE_PAGE : size;
    void *block;
    memcpy(&block, array, sizeof block);
    block = large && block == NULL ? aligned_alloc(HUGE_PAGE, size) : realloc(block, size);
    if (block == NULL) {
        return false;
    }
    if (large) {
        prefer_huge_pages(block, size);
    }
    memcpy(array, &block, sizeof block);
    return true;
}

bool array_make_room(void *array, size_t count, size_t *capacity, size_t item_size)
{
    if (count < *capacity) {
        return true;
    }
    const size_t larger = count + count / 2 + 16;
    if (!array_resize(array, larger, item_size)) {
        return false;
    }
    *capacity = larger;
    return true;
}
