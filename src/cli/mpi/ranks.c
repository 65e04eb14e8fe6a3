#include "cli/mpi/ranks.h"

#include "brdenoise.h"

#include <limits.h>
#include <omp.h>
#include <sched.h>
#include <stdlib.h>

int own_rank(void)
{
    int rank = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    return rank;
}

int rank_count(void)
{
    int count = 0;
    MPI_Comm_size(MPI_COMM_WORLD, &count);
    return count;
}

bool share_first_error(bool done, cli_error *err)
{
    int first = done ? INT_MAX : own_rank();
    MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD);
    if (first != INT_MAX) {
        MPI_Bcast(err, sizeof *err, MPI_BYTE, first, MPI_COMM_WORLD);
    }
    return first == INT_MAX;
}

void broadcast(void *bytes, size_t size)
{
    for (size_t done = 0; done < size; done += INT_MAX) {
        const size_t piece = size - done < INT_MAX ? size - done : INT_MAX;
        MPI_Bcast((char *)bytes + done, (int)piece, MPI_BYTE, 0, MPI_COMM_WORLD);
    }
}

/* Under OMP_PROC_BIND this thread is held to one place, and the rank's other cores are the rest. */
static void find_own_cores(cpu_set_t *cores)
{
    if (sched_getaffinity(0, sizeof *cores, cores) != 0) {
        CPU_ZERO(cores);
    }
    for (int place = 0; place < omp_get_num_places(); place++) {
        int ids[CPU_SETSIZE];
        const int count = omp_get_place_num_procs(place);
        if (count <= CPU_SETSIZE) {
            omp_get_place_proc_ids(place, ids);
            for (int index = 0; index < count; index++) {
                CPU_SET((size_t)ids[index], cores);
            }
        }
    }
}

/* The library's count for a process that is alone, which follows OMP_NUM_THREADS and CPU quotas. */
static int threads_if_alone(void)
{
    brd_context *context = NULL;
    if (brd_context_create(&context) == BRD_OK) {
        (void)brd_context_set_threads(context, 0);
    }
    const int threads = (int)brd_context_threads(context);
    brd_context_free(context);
    return threads;
}

size_t own_core_count(void)
{
    cpu_set_t cores;
    find_own_cores(&cores);
    const int allowed = CPU_COUNT(&cores);
    MPI_Comm machine = MPI_COMM_NULL;
    int sharers = 1;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_size(machine, &sharers);
    MPI_Allreduce(MPI_IN_PLACE, &cores, sizeof cores, MPI_BYTE, MPI_BOR, machine);
    MPI_Comm_free(&machine);
    const int alone = threads_if_alone();
    const char *wish = getenv("OMP_NUM_THREADS");
    if (wish != NULL && strtol(wish, NULL, 10) > 0) {
        return (size_t)alone;
    }
    /* Fewer threads than cores mean a quota, which the ranks in a container share. */
    const int fair = (alone < allowed ? alone : CPU_COUNT(&cores)) / sharers;
    const int count = fair < allowed ? fair : allowed;
    return count > 1 ? (size_t)count : 1;
}
