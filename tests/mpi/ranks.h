/* Tests that run on every rank, and a cloud that every rank knows whole and hands in a part of. */
#ifndef TESTS_MPI_RANKS_H
#define TESTS_MPI_RANKS_H

#include "brdenoise-mpi.h"
#include "support/check.h"
#include "support/sites.h"
#include "support/worlds.h"

/* The tests' communicator has the world's ranks in reverse, so using the world instead shows. */
extern MPI_Comm comm;
extern size_t rank;
extern size_t ranks;

/* Starts MPI, runs the tests with rank 0 reporting, and ends the job at the first failure. */
int run_on_all_ranks(const struct CMUnitTest *tests, size_t count);

/* Like assert_fails(), and the message is the same on every rank. */
#define assert_all_fail(call, status, words)                                                       \
    do {                                                                                           \
        assert_fails(call, status, words);                                                         \
        assert_same_message();                                                                     \
    } while (0)

void assert_same_message(void);

typedef enum dealing {
    DEAL_SHUFFLED,  /* any point to any rank, in any order */
    DEAL_BUT_FIRST, /* the same, but rank 0 gets none unless it is alone */
    DEAL_BLOCKS,    /* in order, so that the ids may be left out */
    DEAL_COUNT
} dealing;

typedef struct scene {
    size_t n;
    size_t dim;
    bool lonlat;
    double radius;
    size_t k; /* if not 0, the graph is of so many nearest points */
    double *coords;
    int32_t *labels;
    size_t own_count;
    uint64_t *own; /* the points that this rank hands in */
} scene;

/* Takes over `coords`. Labels are random, of `classes` classes; one point in 20 has none. */
scene make_scene(double *coords, size_t n, size_t dim, double radius, size_t classes, dealing deal);

/* Uniform from -1 to 1 in 2-D, with about 12 neighbours and 3 classes. */
scene plain_scene(size_t n);

/* Uniform too, but all save one point in 50 are drawn a million times closer to the centre. */
scene spot_scene(size_t n, size_t dim);

/* With copies of the site's coordinates and readings. */
scene scene_of_site(const site *s, dealing deal);

void free_scene(scene *world);

/* This rank's rows of an array over the whole cloud. Release with free(). */
void *own_rows(const scene *world, const void *whole, size_t size);

brd_status spread_graph(const brd_context *context, const scene *world, brd_mpi_graph **out);
brd_status spread_dynamics(const scene *world, const brd_mpi_graph *graph, brd_mpi_dynamics **out);
brd_status spread_denoiser(const brd_context *context, const scene *world, brd_mpi_denoiser **out);

/* The same scene on all ranks together, and in one process. */
typedef struct twins {
    const scene *world;
    brd_mpi_graph *spread_graph;
    brd_mpi_dynamics *spread;
    brd_graph *whole_graph;
    brd_dynamics *whole;
} twins;

twins make_twins(const brd_context *context, const scene *world);
void free_twins(twins *pair);
void set_twins_rule(const twins *pair, brd_rule rule);
void assert_same_labels(const twins *pair);

/* Runs both, and compares their labels and what they say of the run. */
void run_twins(const twins *pair, size_t rounds);

#endif
