/* The program brdenoise-mpi: starts MPI and runs `denoise` on every rank. */
#include "cli/args/help.h"
#include "cli/mpi/denoise.h"
#include "cli/mpi/ranks.h"
#include "cli/mpi/usage.h"
#include "cli/util/paths.h"

#include <stdlib.h>
#include <string.h>

static const char program[] = "brdenoise-mpi";

/* Ranks with different options would take different steps, and wait for each other for ever. */
static bool check_same_arguments(int argc, char *const *argv, cli_error *err)
{
    uint64_t hash = 0;
    for (int word = 1; word < argc; word++) {
        for (size_t at = 0, size = strlen(argv[word]) + 1; at < size; at++) {
            hash = (hash + (unsigned char)argv[word][at] + 1) * UINT64_C(0x9e3779b97f4a7c15);
            hash ^= hash >> 32;
        }
    }
    uint64_t roots = hash;
    broadcast(&roots, sizeof roots);
    return all_done(hash == roots ||
                        FAIL_USAGE(err, "rank %d has other arguments than rank 0", own_rank()),
                    err);
}

static bool introduce(const options *settings, cli_error *err)
{
    return settings->version ? help_print(program, settings, err) : usage_print(program, err);
}

int main(int argc, char **argv)
{
    reserve_standard_streams();
    int thread_level = 0;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &thread_level);
    options settings = {.command = COMMAND_NONE};
    cli_error err = {0};
    const bool done = check_same_arguments(argc, argv, &err) &&
                      all_done(usage_parse(argc, argv, &settings, &err), &err) &&
                      (settings.help || settings.version
                           ? all_done(!is_root() || introduce(&settings, &err), &err)
                           : denoise_across_ranks(program, &settings, &err));
    int status = done || !is_root() ? EXIT_SUCCESS : help_explain(program, settings.command, &err);
    /* Ranks wait here, so that mpirun does not end the job before the root has spoken. */
    broadcast(&status, sizeof status);
    MPI_Finalize();
    return status;
}
