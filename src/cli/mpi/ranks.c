#include "cli/mpi/ranks.h"

#include <limits.h>
#include <sched.h>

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

size_t own_core_count(void)
{
    cpu_set_t cores;
    if (sched_getaffinity(0, sizeof cores, &cores) != 0) {
        CPU_ZERO(&cores);
    }
    const int allowed = CPU_COUNT(&cores);
    MPI_Comm machine = MPI_COMM_NULL;
    int sharers = 1;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_size(machine, &sharers);
    MPI_Allreduce(MPI_IN_PLACE, &cores, sizeof cores, MPI_BYTE, MPI_BOR, machine);
    MPI_Comm_free(&machine);
    const int fair = CPU_COUNT(&cores) / sharers;
    const int count = fair < allowed ? fair : allowed;
    return count > 1 ? (size_t)count : 1;
}
