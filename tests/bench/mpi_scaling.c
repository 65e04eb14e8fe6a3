/* One measurement for mpi_scaling.sh, started by mpirun:
 * MODE METHOD POINTS DIM DEGREE ROUNDS.
 *
 * The cloud is uniform in the unit cube, with a diagonal boundary and 35% noise. Each rank hands in
 * a block of it in no spatial order, so all but 1 in `ranks` of its points have to move.
 *   plain     the core library alone, on one rank
 *   spread    libbrdenoise-mpi
 *   traffic   the same a round at a time, printing the bytes of some rounds
 * The first two print the seconds from coordinates to labels, the largest peak of memory of any
 * rank in MiB, a checksum of the labels, the wrong labels and the halo points. METHOD is
 * `denoiser`, or a majority vote within a `radius` or among the `nearest`. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

#include "brdenoise-mpi.h"
#include "support/rng.h"

typedef struct block {
    uint64_t first;
    size_t n;
    size_t dim;
    const char *method;
    size_t degree;
    double radius;
    size_t rounds;
    double *coords;
    int32_t *labels;
} block;

static void must(brd_status status)
{
    if (status != BRD_OK) {
        (void)fprintf(stderr, "%s\n", brd_last_error());
        MPI_Abort(MPI_COMM_WORLD, EXIT_FAILURE);
    }
}

static void *must_allocate(size_t count, size_t size)
{
    void *memory = NULL;
    must(brd_memory_create(NULL, count, size, &memory));
    return memory;
}

static rng generator_of(uint64_t point)
{
    rng mixer = {point};
    return (rng){rng_bits(&mixer)};
}

static bool uses(const block *cloud, const char *method)
{
    return strcmp(cloud->method, method) == 0;
}

static int32_t true_class(const block *cloud, size_t point)
{
    double height = 0;
    for (size_t axis = 0; axis < cloud->dim; axis++) {
        height += cloud->coords[point * cloud->dim + axis] - 0.5;
    }
    return height > 0;
}

static void fill_block(block *cloud)
{
    cloud->coords = must_allocate(cloud->n * cloud->dim, sizeof *cloud->coords);
    cloud->labels = must_allocate(cloud->n, sizeof *cloud->labels);
    for (size_t point = 0; point < cloud->n; point++) {
        rng random = generator_of(cloud->first + point);
        double *row = cloud->coords + point * cloud->dim;
        for (size_t axis = 0; axis < cloud->dim; axis++) {
            row[axis] = rng_unit(&random);
        }
        cloud->labels[point] = true_class(cloud, point) != (rng_unit(&random) < 0.35);
    }
}

static void denoise_plainly(const block *cloud)
{
    if (uses(cloud, "denoiser")) {
        must(brd_denoise(NULL, cloud->coords, cloud->n, cloud->dim, cloud->labels, cloud->labels));
        return;
    }
    brd_cloud *points = NULL;
    brd_graph *graph = NULL;
    brd_dynamics *dynamics = NULL;
    must(brd_cloud_create(NULL, cloud->coords, cloud->n, cloud->dim, &points));
    must(uses(cloud, "nearest") ? brd_graph_create_knn(NULL, points, cloud->degree, &graph)
                                : brd_graph_create_radius(NULL, points, cloud->radius, &graph));
    must(brd_dynamics_create(NULL, graph, cloud->labels, cloud->n, &dynamics));
    must(brd_dynamics_run(dynamics, cloud->rounds));
    must(brd_dynamics_labels(dynamics, cloud->labels, cloud->n));
    brd_dynamics_free(dynamics);
    brd_graph_free(graph);
    brd_cloud_free(points);
}

static void print_traffic(const brd_mpi_graph *graph, brd_mpi_dynamics *dynamics, size_t rounds,
                          bool speaks)
{
    if (speaks) {
        printf("largest share %" PRIu64 ", halos %" PRIu64 " points; bytes in round",
               brd_mpi_graph_largest_share(graph), brd_mpi_graph_halo_point_count(graph));
    }
    for (size_t round = 1; round <= rounds; round++) {
        must(brd_mpi_dynamics_run(dynamics, 1));
        if (speaks && (round <= 3 || round == 10 || round == rounds)) {
            printf(" %zu: %" PRIu64 "%s", round, brd_mpi_dynamics_bytes_exchanged(dynamics),
                   round == rounds ? "\n" : ",");
        }
    }
}

/* Returns the halo points, as does the next. */
static uint64_t denoise_spread(const block *cloud)
{
    brd_mpi_denoiser *denoiser = NULL;
    must(brd_mpi_denoiser_create(NULL, MPI_COMM_WORLD, cloud->coords, cloud->n, cloud->dim,
                                 cloud->labels, &denoiser));
    must(brd_mpi_denoiser_run(denoiser));
    must(brd_mpi_denoiser_labels(denoiser, cloud->labels, cloud->n));
    const uint64_t halo_points = brd_mpi_denoiser_halo_point_count(denoiser);
    brd_mpi_denoiser_free(denoiser);
    return halo_points;
}

static uint64_t vote_spread(const block *cloud, bool traffic)
{
    brd_mpi_graph *graph = NULL;
    brd_mpi_dynamics *dynamics = NULL;
    must(uses(cloud, "nearest")
             ? brd_mpi_graph_create_knn(NULL, MPI_COMM_WORLD, cloud->coords, NULL, cloud->n,
                                        cloud->dim, cloud->degree, &graph)
             : brd_mpi_graph_create_radius(NULL, MPI_COMM_WORLD, cloud->coords, NULL, cloud->n,
                                           cloud->dim, cloud->radius, &graph));
    must(brd_mpi_dynamics_create(NULL, graph, cloud->labels, cloud->n, &dynamics));
    if (traffic) {
        print_traffic(graph, dynamics, cloud->rounds, cloud->first == 0);
    } else {
        must(brd_mpi_dynamics_run(dynamics, cloud->rounds));
    }
    must(brd_mpi_dynamics_labels(dynamics, cloud->labels, cloud->n));
    const uint64_t halo_points = brd_mpi_graph_halo_point_count(graph);
    brd_mpi_dynamics_free(dynamics);
    brd_mpi_graph_free(graph);
    return halo_points;
}

static void measure(const block *cloud, bool plain)
{
    MPI_Barrier(MPI_COMM_WORLD);
    const double start = MPI_Wtime();
    uint64_t halo_points = 0;
    if (plain) {
        denoise_plainly(cloud);
    } else {
        halo_points = uses(cloud, "denoiser") ? denoise_spread(cloud) : vote_spread(cloud, false);
    }
    MPI_Barrier(MPI_COMM_WORLD);
    const double seconds = MPI_Wtime() - start;

    struct rusage usage;
    (void)getrusage(RUSAGE_SELF, &usage);
    long peak = usage.ru_maxrss / 1024;
    uint64_t checksum = 0;
    uint64_t errors = 0;
    for (size_t point = 0; point < cloud->n; point++) {
        checksum += generator_of(cloud->first + point).state * (uint64_t)cloud->labels[point];
        errors += cloud->labels[point] != true_class(cloud, point);
    }
    MPI_Allreduce(MPI_IN_PLACE, &peak, 1, MPI_LONG, MPI_MAX, MPI_COMM_WORLD);
    MPI_Allreduce(MPI_IN_PLACE, &checksum, 1, MPI_UINT64_T, MPI_SUM, MPI_COMM_WORLD);
    MPI_Allreduce(MPI_IN_PLACE, &errors, 1, MPI_UINT64_T, MPI_SUM, MPI_COMM_WORLD);
    if (cloud->first == 0) {
        printf("%.3f %ld %016" PRIx64 " %" PRIu64 " %" PRIu64 "\n", seconds, peak, checksum, errors,
               halo_points);
    }
}

int main(int argc, char **argv)
{
    if (argc != 7) {
        (void)fprintf(
            stderr,
            "usage: %s plain|spread|traffic denoiser|radius|nearest POINTS DIM DEGREE ROUNDS\n",
            argv[0]);
        return EXIT_FAILURE;
    }
    int rank = 0;
    int ranks = 0;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    const uint64_t total = strtoull(argv[3], NULL, 10);
    block cloud = {.first = total * (uint64_t)rank / (uint64_t)ranks,
                   .method = argv[2],
                   .dim = strtoul(argv[4], NULL, 10),
                   .degree = strtoul(argv[5], NULL, 10),
                   .rounds = strtoul(argv[6], NULL, 10)};
    cloud.n = (size_t)(total * (uint64_t)(rank + 1) / (uint64_t)ranks - cloud.first);
    const double dim = (double)cloud.dim;
    const double unit_ball = pow(M_PI, dim / 2) / tgamma(dim / 2 + 1);
    cloud.radius = pow((double)cloud.degree / (double)total / unit_ball, 1 / dim);
    fill_block(&cloud);
    if (strcmp(argv[1], "traffic") == 0) {
        (void)vote_spread(&cloud, true);
    } else {
        measure(&cloud, strcmp(argv[1], "plain") == 0);
    }
    brd_memory_free(cloud.coords);
    brd_memory_free(cloud.labels);
    MPI_Finalize();
    return EXIT_SUCCESS;
}
