/* What the contenders of race.py share, in C and C++: the job, the clock and the report.
 *
 *   CONTENDER INPUT OUTPUT N DIM METHOD SIZE ROUNDS THREADS REPEATS
 *
 * INPUT holds N by DIM doubles and then N int32 labels, and OUTPUT gets the labels. SIZE is the
 * radius or the number of neighbours. The report is names and values, a line for each repeat. */
#ifndef BENCH_RACE_H
#define BENCH_RACE_H

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

typedef struct race_job {
    const char *output;
    size_t n;
    size_t dim;
    /* sync, random-order, conservative, orthant, nearest, nearest-by-index or adaptive */
    const char *method;
    double size;
    size_t rounds;
    size_t threads;
    size_t repeats;
    double *coords;
    int32_t *labels;
    int32_t *result;
    double bytes_at_start;
} race_job;

static inline void race_require(int holds, const char *problem)
{
    if (!holds) {
        (void)fprintf(stderr, "%s\n", problem);
        exit(1);
    }
}

static inline double race_clock(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* "VmRSS:" is the resident memory, and "VmHWM:" its peak. */
static inline double race_memory(const char *field)
{
    FILE *status = fopen("/proc/self/status", "r");
    race_require(status != NULL, "cannot read /proc/self/status");
    char line[256];
    double kibibytes = 0;
    while (fgets(line, sizeof line, status) != NULL) {
        if (strncmp(line, field, strlen(field)) == 0) {
            kibibytes = strtod(line + strlen(field), NULL);
        }
    }
    (void)fclose(status);
    return 1024 * kibibytes;
}

static inline race_job race_start(int argc, char **argv)
{
    race_require(argc == 10, "this program is run by race.py");
    race_job job;
    job.output = argv[2];
    job.n = strtoul(argv[3], NULL, 10);
    job.dim = strtoul(argv[4], NULL, 10);
    job.method = argv[5];
    job.size = strtod(argv[6], NULL);
    job.rounds = strtoul(argv[7], NULL, 10);
    job.threads = strtoul(argv[8], NULL, 10);
    job.repeats = strtoul(argv[9], NULL, 10);
    job.coords = (double *)malloc(job.n * job.dim * sizeof(double));
    job.labels = (int32_t *)malloc(job.n * sizeof(int32_t));
    job.result = (int32_t *)malloc(job.n * sizeof(int32_t));
    FILE *input = fopen(argv[1], "rb");
    race_require(input && job.coords && job.labels && job.result, "cannot load the input");
    race_require(fread(job.coords, job.dim * sizeof(double), job.n, input) == job.n &&
                     fread(job.labels, sizeof(int32_t), job.n, input) == job.n,
                 "the input is cut");
    (void)fclose(input);
    memcpy(job.result, job.labels, job.n * sizeof(int32_t));
    job.bytes_at_start = race_memory("VmRSS:");
    return job;
}

static inline void race_finish(race_job *job)
{
    printf("bytes %.0f\n", race_memory("VmHWM:") - job->bytes_at_start);
    FILE *output = fopen(job->output, "wb");
    race_require(output && fwrite(job->result, sizeof(int32_t), job->n, output) == job->n &&
                     fclose(output) == 0,
                 "cannot write the labels");
    free(job->coords);
    free(job->labels);
    free(job->result);
}

#endif
