/* OpenBLAS maps a large buffer for each of its threads, and where a cap on the address space
 * forbids that, it tries again for ever. Its thread count also changes the last bits of its sums.
 * Only the two programs link this file: the library leaves OpenBLAS to its caller. */
#include "cli/openblas.h"

#include <cblas.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

/* The buffer takes 128 MiB and a page on x86-64, and less on AArch64. */
enum { WORK_SPACE_MIB = 129 };

/* OpenBLAS reads its thread count and starts its threads while it is loaded, before any code of
 * ours could call setenv(). So the program has a getenv() of its own, which the dynamic loader
 * prefers to the C library's. */
__attribute__((visibility("default"))) char *getenv(const char *name)
{
    static char one[] = "1";
    if (strcmp(name, "OPENBLAS_NUM_THREADS") == 0) {
        return one;
    }
    const size_t length = strlen(name);
    for (char **entry = environ; entry != NULL && *entry != NULL; entry++) {
        if (strncmp(*entry, name, length) == 0 && (*entry)[length] == '=') {
            return *entry + length + 1;
        }
    }
    return NULL;
}

bool prepare_openblas(cli_error *err)
{
    const size_t size = (size_t)WORK_SPACE_MIB << 20;
    void *room = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (room == MAP_FAILED) {
        return FAIL(err, "out of memory: OpenBLAS needs %d MiB of address space (see ulimit -v)",
                    WORK_SPACE_MIB);
    }
    (void)munmap(room, size);
    openblas_set_num_threads(1); /* for its OpenMP build, which follows OMP_NUM_THREADS instead */
    /* This makes it map the buffer now, while there is room. It keeps it for every later call. */
    const double factor = 1;
    double square = 0;
    cblas_dsyrk(CblasColMajor, CblasLower, CblasNoTrans, 1, 1, 1, &factor, 1, 0, &square, 1);
    return true;
}
