/* OpenBLAS maps a large buffer for each of its threads, and where a cap on the address space
 * forbids that, it tries again for ever. Its thread count also changes the last bits of its sums.
 * Only the two programs link this file: the library leaves OpenBLAS to its caller. */
#include "cli/openblas.h"

#include <cblas.h>
#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>
#include <sys/mman.h>
#include <unistd.h>

/* The buffer takes 128 MiB and a page on x86-64, and less on AArch64. */
enum { WORK_SPACE_MIB = 129 };

#ifdef __GLIBC__
/* OpenBLAS reads its thread count and starts its threads while it is loaded, before setenv() could
 * take effect. So, before any library is initialised, the program starts again with the count set.
 * It goes on as it is if that fails, or if it was run through the loader, whose options would be
 * lost. */
static void restart_with_one_thread(int argc, char **argv, char **environment)
{
    static char setting[] = "OPENBLAS_NUM_THREADS=1";
    (void)argc;
    size_t count = 0;
    for (; environment[count] != NULL; count++) {
        if (strcmp(environment[count], setting) == 0) {
            return;
        }
    }
    char **longer = getauxval(AT_BASE) != 0 ? calloc(count + 2, sizeof *longer) : NULL;
    if (longer != NULL) {
        longer[0] = setting; /* the first of a name counts */
        memcpy(longer + 1, environment, count * sizeof *longer);
        /* NOLINTNEXTLINE(performance-no-int-to-ptr): the kernel hands the path over as a number */
        (void)execve((const char *)getauxval(AT_EXECFN), argv, longer);
        free(longer);
    }
}

typedef void (*initialiser)(int argc, char **argv, char **environment);
__attribute__((used, section(".preinit_array"))) static const initialiser first =
    restart_with_one_thread;
#endif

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
