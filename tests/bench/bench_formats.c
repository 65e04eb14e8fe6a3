/* How fast tables are read, and what reading and writing a LAS file costs beside denoising it.
 *
 *     bench_formats tables [FOLDER]
 *     bench_formats las [FOLDER [POINTS]]
 *
 * The files are made in FOLDER (/tmp unless given), so they are read from the page cache. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "brdenoise.h"
#include "cli/formats/dataset.h"
#include "cli/io/output.h"
#include "cli/io/sink.h"
#include "cli/util/scalar.h"
#include "support/rng.h"

enum { TABLE_ROWS = 1000000, REPEATS = 3 };

static cli_error err;

static void need(bool done)
{
    if (!done) {
        (void)fprintf(stderr, "bench_formats: %s%s\n", err.message, brd_last_error());
        exit(EXIT_FAILURE);
    }
}

static double now(void)
{
    struct timespec time;
    (void)clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

typedef struct table_style {
    const char *name;
    char separator;
    char decimal_mark;
    uint8_t decimals;
    bool words;
    encoding encoding;
} table_style;

/* Returns the size of the file. */
static double make_table(const char *path, const table_style *style)
{
    FILE *stream = fopen(path, "wb");
    sink *out;
    need(stream != NULL && sink_open(stream, &style->encoding, &out, &err));
    rng random = {1};
    for (size_t i = 0; i <= TABLE_ROWS; i++) {
        static const char *const LABELS[2][3] = {{"0", "1", "2"}, {"forest", "water", "prairié"}};
        char line[128] = "x,y,label\n";
        if (i > 0) {
            (void)snprintf(line, sizeof line, "%.*f,%.*f,%s\n", style->decimals,
                           100 * rng_unit(&random), style->decimals, -100 * rng_unit(&random),
                           LABELS[style->words][rng_below(&random, 3)]);
        }
        for (char *at = line; *at != '\0'; at++) {
            *at = (char)(*at == ',' ? style->separator : *at == '.' ? style->decimal_mark : *at);
        }
        sink_put_text(out, line);
    }
    sink_close(out);
    const double size = (double)ftell(stream);
    need(fclose(stream) == 0);
    return size;
}

static void time_tables(const char *path)
{
    static const table_style STYLES[] = {
        {"6 decimals", ',', '.', 6, false, {"", false}},
        {"18 digits", ',', '.', 16, false, {"", false}},
        {"whole numbers, tabs", '\t', '.', 0, false, {"", false}},
        {"decimal commas, words", ';', ',', 6, true, {"", false}},
        {"spaces, words", ' ', '.', 6, true, {"", false}},
        {"Windows-1252, words", ';', ',', 6, true, {"WINDOWS-1252", false}},
        {"UTF-16, words", '\t', '.', 6, true, {"UTF-16", false}}};
    printf("%-24s %8s %8s %16s\n", "a million rows", "MB", "MB/s", "million rows/s");
    for (size_t i = 0; i < sizeof STYLES / sizeof *STYLES; i++) {
        const double size = make_table(path, &STYLES[i]) / 1e6;
        double best = INFINITY;
        for (int repeat = 0; repeat < REPEATS; repeat++) {
            dataset *data;
            const double start = now();
            need(dataset_read(path, &(read_options){0}, &data, &err));
            best = fmin(best, now() - start);
            need(data->n == TABLE_ROWS && data->classes.count == 3);
            dataset_free(data);
        }
        printf("%-24s %8.1f %8.0f %16.1f\n", STYLES[i].name, size, size / best,
               TABLE_ROWS / 1e6 / best);
    }
}

static void put(uint8_t *at, scalar_kind kind, uint8_t size, double value)
{
    scalar_store(at, (scalar_type){kind, size}, false, value);
}

/* LAS 1.2 in point format 1: rolling ground at 10 points a square metre, in strips as a scanner
 * lays them, with patches of two classes and a tenth of the labels flipped. */
static void make_las(const char *path, size_t count)
{
    uint8_t header[227] = {'L', 'A', 'S', 'F', [24] = 1, [25] = 2, [104] = 1};
    uint8_t record[28] = {0};
    put(header + 94, SCALAR_UNSIGNED, 2, sizeof header);
    put(header + 96, SCALAR_UNSIGNED, 4, sizeof header);
    put(header + 105, SCALAR_UNSIGNED, 2, sizeof record);
    put(header + 107, SCALAR_UNSIGNED, 4, (double)count);
    for (size_t axis = 0; axis < 3; axis++) {
        put(header + 131 + 8 * axis, SCALAR_FLOAT, 8, 0.001);
    }
    FILE *stream = fopen(path, "wb");
    need(stream != NULL && fwrite(header, sizeof header, 1, stream) == 1);
    const double side = sqrt((double)count / 10);
    rng random = {2};
    for (size_t i = 0; i < count; i++) {
        const double x = side * (double)i / (double)count + rng_unit(&random);
        const double y = side * rng_unit(&random);
        const double height = sin(x / 30) * sin(y / 30);
        put(record, SCALAR_SIGNED, 4, 1000 * x);
        put(record + 4, SCALAR_SIGNED, 4, 1000 * y);
        put(record + 8, SCALAR_SIGNED, 4, 5000 * height);
        record[15] = (height > 0) != (rng_unit(&random) < 0.1) ? 2 : 5;
        need(fwrite(record, sizeof record, 1, stream) == 1);
    }
    need(fflush(stream) == 0 && fsync(fileno(stream)) == 0 && fclose(stream) == 0);
}

/* The program's cheapest way: two rounds of the majority rule, on every core. */
static void denoise(const dataset *data, int32_t *labels)
{
    brd_context *context = NULL;
    brd_cloud *cloud = NULL;
    brd_graph *graph = NULL;
    brd_dynamics *dynamics = NULL;
    need(brd_context_create(&context) == BRD_OK && brd_context_set_threads(context, 0) == BRD_OK &&
         brd_cloud_create(context, data->coords, data->n, data->dim, &cloud) == BRD_OK &&
         brd_graph_create_radius(NULL, cloud, 1.25, &graph) == BRD_OK &&
         brd_dynamics_create(NULL, graph, data->labels, data->n, &dynamics) == BRD_OK &&
         brd_dynamics_run(dynamics, 2) == BRD_OK &&
         brd_dynamics_labels(dynamics, labels, data->n) == BRD_OK);
    printf("%zu points, %.0f neighbours each\n", data->n,
           (double)brd_graph_arc_count(graph) / (double)data->n);
    brd_dynamics_free(dynamics);
    brd_graph_free(graph);
    brd_cloud_free(cloud);
    brd_context_free(context);
}

static double time_write(const char *path, const char *name, const dataset *data,
                         const int32_t *labels)
{
    output *file;
    const double start = now();
    need(output_open(path, &file, &err) &&
         dataset_write(data, &(write_options){.name = name}, labels, NULL, output_stream(file),
                       &err) &&
         output_commit(file, &err));
    return now() - start;
}

static void time_laz(const char *path, const dataset *data, const int32_t *labels)
{
    if (!dataset_check_write(data, &(write_options){.name = "a.laz"}, &err)) {
        printf("%s\n", err.message);
        return;
    }
    const double writing = time_write(path, "a.laz", data, labels);
    const double start = now();
    dataset *again;
    need(dataset_read(path, &(read_options){0}, &again, &err));
    printf("as LAZ: write %.2f s, read %.2f s\n", writing, now() - start);
    dataset_free(again);
}

static void time_las(const char *path, size_t count)
{
    make_las(path, count);
    dataset *data;
    const double start = now();
    need(dataset_read(path, &(read_options){0}, &data, &err));
    const double reading = now() - start;
    int32_t *labels = malloc(count * sizeof *labels);
    need(labels != NULL);
    denoise(data, labels);
    const double denoising = now() - start - reading;
    const double replacing = time_write(path, NULL, data, labels);
    need(unlink(path) == 0);
    const double writing = time_write(path, NULL, data, labels);
    printf("read %.2f s, denoise %.2f s\n", reading, denoising);
    printf("write a new file    %.2f s: files take %.2f of the time to denoise\n", writing,
           (reading + writing) / denoising);
    printf("replace the input   %.2f s: files take %.2f of the time to denoise\n", replacing,
           (reading + replacing) / denoising);
    time_laz(path, data, labels);
    free(labels);
    dataset_free(data);
}

int main(int argc, char **argv)
{
    char path[4096];
    (void)snprintf(path, sizeof path, "%s/bench_formats.%ld", argc > 2 ? argv[2] : "/tmp",
                   (long)getpid());
    if (argc > 1 && strcmp(argv[1], "tables") == 0) {
        time_tables(path);
    } else if (argc > 1 && strcmp(argv[1], "las") == 0) {
        time_las(path, argc > 3 ? strtoul(argv[3], NULL, 10) : 10000000);
    } else {
        (void)fprintf(stderr, "usage: bench_formats tables [FOLDER] | las [FOLDER [POINTS]]\n");
        return 2;
    }
    return unlink(path) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
