/* The time and memory of a review of 100 checks, beside brd_denoise() on the same points.
 *
 *     review_speed [POINTS ...]     by default 1000000 and 10000000
 */
#include <malloc.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "brdenoise.h"
#include "support/rng.h"

enum { CHECKS = 100, CLASSES = 5 };

typedef struct scan {
    size_t n;
    size_t dim;
    double *coords;
    int32_t *truth;
    int32_t *readings;
    int32_t *labels;
} scan;

static atomic_size_t held;
static atomic_size_t peak;

static void *allocate(void *user, size_t size)
{
    (void)user;
    void *memory = malloc(size);
    const size_t bytes = malloc_usable_size(memory);
    const size_t now = atomic_fetch_add(&held, bytes) + bytes;
    size_t seen = atomic_load(&peak);
    while (now > seen && !atomic_compare_exchange_weak(&peak, &seen, now)) {
    }
    return memory;
}

static void release(void *user, void *memory)
{
    (void)user;
    atomic_fetch_sub(&held, malloc_usable_size(memory));
    free(memory);
}

static void must(brd_status status)
{
    if (status != BRD_OK) {
        (void)fprintf(stderr, "%s\n", brd_last_error());
        exit(1);
    }
}

static double seconds(void)
{
    struct timespec now;
    (void)clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* Wavy bands, with wrong patches and 15% of scattered errors. A third axis is a thin height. */
static void fill(const scan *s)
{
    rng random = {1};
    for (size_t i = 0; i < s->n; i++) {
        double *point = s->coords + i * s->dim;
        for (size_t axis = 0; axis < s->dim; axis++) {
            point[axis] = rng_unit(&random) * (axis < 2 ? 1 : 0.01);
        }
        s->truth[i] = (int32_t)(CLASSES * point[0] + 1 + 0.5 * sin(9 * point[1])) % CLASSES;
        const bool in_patch = sin(13 * point[0]) * sin(11 * point[1]) > 0.8;
        s->readings[i] = rng_unit(&random) < 0.15 ? (int32_t)rng_below(&random, CLASSES)
                                                  : (s->truth[i] + 2 * in_patch) % CLASSES;
    }
}

/* Returns the time of the slowest question. */
static double review(const brd_context *context, const scan *s)
{
    brd_cloud *cloud = NULL;
    brd_denoiser *denoiser = NULL;
    brd_reviewer *reviewer = NULL;
    must(brd_cloud_create(context, s->coords, s->n, s->dim, &cloud));
    must(brd_denoiser_create(NULL, cloud, s->readings, s->n, &denoiser));
    must(brd_reviewer_create(NULL, denoiser, CHECKS, &reviewer));
    brd_denoiser_free(denoiser);
    brd_cloud_free(cloud);
    double slowest = 0;
    while (brd_reviewer_stop_reason(reviewer) == BRD_REVIEWER_UNFINISHED) {
        const double start = seconds();
        size_t point = 0;
        size_t count = 0;
        must(brd_reviewer_ask(reviewer, &point, 1, &count));
        must(brd_reviewer_tell(reviewer, point, s->truth[point]));
        slowest = fmax(slowest, seconds() - start);
    }
    must(brd_reviewer_labels(reviewer, s->labels, s->n));
    brd_reviewer_free(reviewer);
    return slowest;
}

static double percent_wrong(const scan *s)
{
    size_t wrong = 0;
    for (size_t i = 0; i < s->n; i++) {
        wrong += s->labels[i] != s->truth[i];
    }
    return 100 * (double)wrong / (double)s->n;
}

/* The bytes are counted in a run of their own, since a caller's allocator forgoes huge pages. */
static double bytes_a_point(const scan *s)
{
    brd_context *context = NULL;
    must(brd_context_create(&context));
    must(brd_context_set_threads(context, 0));
    must(brd_context_set_allocator(context, allocate, release, NULL));
    atomic_store(&peak, 0);
    (void)review(context, s);
    brd_context_free(context);
    return (double)atomic_load(&peak) / (double)s->n;
}

static void print_row(const scan *s, size_t threads, double bytes)
{
    brd_context *context = NULL;
    must(brd_context_create(&context));
    must(brd_context_set_threads(context, threads));
    double start = seconds();
    must(brd_denoise(context, s->coords, s->n, s->dim, s->readings, s->labels));
    const double denoising = seconds() - start;
    const double denoised = percent_wrong(s);
    start = seconds();
    const double slowest = review(context, s);
    const double reviewing = seconds() - start;
    printf("| %zu | %zu | %zu | %.2f | %.2f | %.2f | %.1f | %.0f | %.2f | %.2f |\n", s->n, s->dim,
           brd_context_threads(context), denoising, reviewing, reviewing / denoising,
           1000 * slowest, bytes, denoised, percent_wrong(s));
    (void)fflush(stdout);
    brd_context_free(context);
}

static void measure(size_t n, size_t dim)
{
    const scan s = {n,
                    dim,
                    calloc(n, dim * sizeof(double)),
                    calloc(n, sizeof(int32_t)),
                    calloc(n, sizeof(int32_t)),
                    calloc(n, sizeof(int32_t))};
    if (s.coords == NULL || s.truth == NULL || s.readings == NULL || s.labels == NULL) {
        (void)fprintf(stderr, "no memory for %zu points\n", n);
        exit(1);
    }
    fill(&s);
    const double bytes = bytes_a_point(&s);
    print_row(&s, 1, bytes);
    print_row(&s, 0, bytes);
    free(s.coords);
    free(s.truth);
    free(s.readings);
    free(s.labels);
}

int main(int argc, char **argv)
{
    static char *const DEFAULTS[] = {"1000000", "10000000", NULL};
    puts("| points | dim | threads | denoise (s) | review (s) | ratio | slowest question "
         "(ms) | bytes a point | wrong, denoised (%) | wrong, reviewed (%) |\n"
         "|---|---|---|---|---|---|---|---|---|---|");
    for (char *const *word = argc > 1 ? argv + 1 : DEFAULTS; *word != NULL; word++) {
        char *end = NULL;
        const size_t n = strtoul(*word, &end, 10);
        if (*end != '\0' || n == 0) {
            (void)fprintf(stderr, "%s is not a count of points\n", *word);
            return 2;
        }
        measure(n, 2);
        measure(n, 3);
    }
    return 0;
}
