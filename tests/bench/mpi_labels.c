/* The adaptive denoiser's labels for mpi_quality.py, started by mpirun: N DIM CLASSES IN OUT.
 *
 * IN holds the coordinates as doubles, the readings, and then CLASSES probabilities a point as
 * floats, for classes that count from 0. Each rank hands in a block of the points. OUT gets the
 * labels. */
#include <stdio.h>
#include <stdlib.h>

#include "brdenoise-mpi.h"

static void require(bool done, const char *otherwise)
{
    if (!done) {
        (void)fprintf(stderr, "%s\n", otherwise);
        MPI_Abort(MPI_COMM_WORLD, EXIT_FAILURE);
        exit(EXIT_FAILURE);
    }
}

static void must(brd_status status)
{
    require(status == BRD_OK, brd_last_error());
}

static void *read_array(FILE *file, size_t count, size_t size)
{
    void *array = NULL;
    must(brd_memory_create(NULL, count, size, &array));
    require(fread(array, size, count, file) == count, "IN is too short");
    return array;
}

int main(int argc, char **argv)
{
    int rank = 0;
    int ranks = 0;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    require(argc == 6, "usage: mpi_labels N DIM CLASSES IN OUT");
    const size_t n = strtoul(argv[1], NULL, 10);
    const size_t dim = strtoul(argv[2], NULL, 10);
    const size_t columns = strtoul(argv[3], NULL, 10);
    FILE *file = fopen(argv[4], "rb");
    require(file != NULL, "cannot open IN");
    double *coords = read_array(file, n * dim, sizeof *coords);
    int32_t *labels = read_array(file, n, sizeof *labels);
    float *probabilities = read_array(file, n * columns, sizeof *probabilities);
    (void)fclose(file);

    const size_t first = n * (size_t)rank / (size_t)ranks;
    const size_t own = n * (size_t)(rank + 1) / (size_t)ranks - first;
    int32_t classes[BRD_MAX_CLASSES];
    for (int32_t column = 0; column < BRD_MAX_CLASSES; column++) {
        classes[column] = column;
    }
    brd_mpi_denoiser *denoiser = NULL;
    must(brd_mpi_denoiser_create(NULL, MPI_COMM_WORLD, coords + first * dim, own, dim,
                                 labels + first, &denoiser));
    must(brd_mpi_denoiser_set_probabilities(denoiser, classes, columns,
                                            probabilities + first * columns, own));
    must(brd_mpi_denoiser_run(denoiser));
    for (size_t point = 0; point < n; point++) {
        labels[point] = 0;
    }
    must(brd_mpi_denoiser_labels(denoiser, labels + first, own));
    MPI_Allreduce(MPI_IN_PLACE, labels, (int)n, MPI_INT32_T, MPI_SUM, MPI_COMM_WORLD);
    if (rank == 0) {
        file = fopen(argv[5], "wb");
        require(file != NULL && fwrite(labels, sizeof *labels, n, file) == n && fclose(file) == 0,
                "cannot write OUT");
    }
    brd_mpi_denoiser_free(denoiser);
    brd_memory_free(coords);
    brd_memory_free(labels);
    brd_memory_free(probabilities);
    MPI_Finalize();
    return EXIT_SUCCESS;
}
