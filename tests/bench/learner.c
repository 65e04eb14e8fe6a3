/* The default learner beside uncertainty sampling on LIBSVM, and the kernel learner at its limits.
 *
 *     learner [-s SEEDS] [-w WORLD] [RIO.csv]     errors and time per query
 *     learner -l                                  the kernel learner's time and memory
 *
 * The peer tries every C and every start below on the first seeds, and goes on with its best few;
 * the best of those over all the seeds is reported. */
#include "cli/formats/dataset.h"
#include "learner_peer.h"

#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

enum { POINTS = 10000, MOST_DIM = 20, TRIAL_SEEDS = 8, FINALISTS = 3 };

typedef enum shape { LINE, OFFSET_LINE, RARE_CLASS, SINE, RIO } shape;

typedef struct setting {
    const char *name;
    shape shape;
    bool denoised;
    size_t dim;
    size_t budget;
    double bandwidth; /* negative for a hyperplane, and 0 for the one that our learner picks */
    size_t seeds;
} setting;

static const setting SETTINGS[] = {
    {"denoised line", LINE, true, 2, 30, -1, 400},
    {"clean line 0.4 from the origin", OFFSET_LINE, false, 2, 30, -1, 50},
    {"denoised sine, bandwidth 0.1", SINE, true, 2, 30, 0.1, 50},
    {"denoised sine, bandwidth 0.1", SINE, true, 2, 100, 0.1, 50},
    {"Rio survey, bandwidth picked", RIO, false, 2, 200, 0, 50},
    {"clean, 5 dimensions", LINE, false, 5, 50, -1, 50},
    {"clean, 20 dimensions", LINE, false, 20, 100, -1, 50},
    {"clean, a class of 2%", RARE_CLASS, false, 2, 30, -1, 50},
};

static const double COSTS[] = {1, 10, 100, 1e3, 1e4, 1e5};
static const double RANDOM_SHARES[] = {0, 0.25, 0.5};
enum { COST_COUNT = 6, PEERS = 3 * COST_COUNT };

typedef struct tally {
    double *errors; /* [seed] */
    size_t runs;
    double seconds;
} tally;

static double processor_seconds(void)
{
    return (double)clock() / CLOCKS_PER_SEC;
}

static void denoise(const world *w, uint64_t seed)
{
    brd_graph *graph = NULL;
    brd_dynamics *dynamics = NULL;
    must(brd_sim_flip_random(seed, 0.35, w->answers, w->n));
    must(brd_graph_create_radius(NULL, w->cloud, 0.1, &graph));
    must(brd_dynamics_create(NULL, graph, w->answers, w->n, &dynamics));
    must(brd_dynamics_run(dynamics, 100));
    must(brd_dynamics_labels(dynamics, w->answers, w->n));
    brd_dynamics_free(dynamics);
    brd_graph_free(graph);
}

static void simulate(const setting *s, uint64_t seed, const world *w)
{
    double normal[MOST_DIM];
    must(brd_sim_ball(seed, w->coords, w->total, w->dim));
    must(brd_sim_separator(seed, normal, w->dim));
    /* A chord at 0.895 cuts 2% off the unit disc. */
    const double offset = s->shape == OFFSET_LINE ? 0.4 : s->shape == RARE_CLASS ? 0.895 : 0;
    for (size_t point = 0; point < w->total; point++) {
        w->truth[point] = dot(normal, w->coords + point * w->dim, w->dim) >= offset ? 1 : -1;
    }
    if (s->shape == SINE) {
        must(brd_sim_sine_labels(w->coords, w->total, w->dim, w->truth));
    }
}

/* A clean pool can be learned without any error, so those worlds are scored on fresh points. */
static world make_world(const setting *s, size_t n, uint64_t seed, const dataset *rio)
{
    world w = {.n = s->shape == RIO ? rio->n : n, .dim = s->dim};
    w.first_scored = s->denoised || s->shape == RIO ? 0 : w.n;
    w.total = w.first_scored + w.n;
    w.coords = must_allocate(w.total * w.dim, sizeof *w.coords);
    w.truth = must_allocate(w.total, sizeof *w.truth);
    w.answers = must_allocate(w.n, sizeof *w.answers);
    if (s->shape == RIO) {
        memcpy(w.coords, rio->coords, w.n * w.dim * sizeof *w.coords);
        for (size_t point = 0; point < w.n; point++) {
            w.truth[point] = rio->labels[point] == 1 ? 1 : -1;
        }
    } else {
        simulate(s, seed, &w);
    }
    memcpy(w.answers, w.truth, w.n * sizeof *w.answers);
    must(brd_cloud_create(NULL, w.coords, w.n, w.dim, &w.cloud));
    if (s->denoised) {
        denoise(&w, seed);
    }
    return w;
}

static void free_world(const world *w)
{
    brd_cloud_free(w->cloud);
    free(w->coords);
    free(w->truth);
    free(w->answers);
}

static brd_status oracle(void *answers, size_t point, int32_t *label)
{
    *label = ((const int32_t *)answers)[point];
    return BRD_OK;
}

static brd_model *learn(const world *w, const setting *s, uint64_t seed)
{
    brd_learner *learner = start_learner(w, s->budget, s->bandwidth, seed);
    brd_model *model = NULL;
    must(brd_learner_run(learner, oracle, w->answers));
    must(brd_learner_model(learner, &model));
    brd_learner_free(learner);
    return model;
}

static double error_of_model(const world *w, const brd_model *model)
{
    int32_t *predicted = must_allocate(w->n, sizeof *predicted);
    must(brd_model_predict(model, w->coords + w->first_scored * w->dim, w->n, w->dim, predicted));
    size_t wrong = 0;
    for (size_t i = 0; i < w->n; i++) {
        wrong += predicted[i] != w->truth[w->first_scored + i];
    }
    free(predicted);
    return 100.0 * (double)wrong / (double)w->n;
}

/* Returns the bandwidth used, or -1. */
static double run_ours(const world *w, const setting *s, uint64_t seed, tally *t)
{
    const double start = processor_seconds();
    brd_model *model = learn(w, s, seed);
    t->seconds += processor_seconds() - start;
    t->errors[t->runs++] = error_of_model(w, model);
    const double bandwidth = s->bandwidth < 0 ? -1 : brd_model_bandwidth(model);
    brd_model_free(model);
    return bandwidth;
}

static void run_peer(const world *w, const peer_options *options, tally *t)
{
    const double start = processor_seconds();
    peer p = peer_learn(w, options);
    t->seconds += processor_seconds() - start;
    t->errors[t->runs++] = peer_error(&p);
    peer_free(&p);
}

static double mean_error(const tally *t)
{
    double sum = 0;
    for (size_t run = 0; run < t->runs; run++) {
        sum += t->errors[run];
    }
    return sum / (double)t->runs;
}

/* Of the mean difference, since both saw the same worlds. */
static double standard_error(const tally *a, const tally *b)
{
    const double mean = mean_error(a) - mean_error(b);
    double sum = 0;
    for (size_t run = 0; run < a->runs; run++) {
        sum += pow(a->errors[run] - b->errors[run] - mean, 2);
    }
    return sqrt(sum) / (double)a->runs;
}

/* Keeps the `count` best of the peers that are still in, and returns the very best. */
static size_t keep_best(const tally *peers, bool *dropped, size_t count)
{
    size_t ranks[PEERS] = {0};
    for (size_t i = 0; i < PEERS; i++) {
        for (size_t j = 0; j < PEERS; j++) {
            const double lead = mean_error(&peers[i]) - mean_error(&peers[j]);
            ranks[i] += !dropped[j] && (lead > 0 || (lead == 0 && j < i));
        }
    }
    size_t best = 0;
    for (size_t i = 0; i < PEERS; i++) {
        dropped[i] = dropped[i] || ranks[i] >= count;
        best = !dropped[i] && ranks[i] == 0 ? i : best;
    }
    return best;
}

static void compare(const setting *s, size_t seeds, const dataset *rio)
{
    double *errors = must_allocate((PEERS + 1) * seeds, sizeof *errors);
    tally ours = {.errors = errors + PEERS * seeds};
    tally peers[PEERS];
    bool dropped[PEERS] = {false};
    for (size_t i = 0; i < PEERS; i++) {
        peers[i] = (tally){.errors = errors + i * seeds};
    }
    for (size_t seed = 0; seed < seeds; seed++) {
        const world w = make_world(s, POINTS, seed, rio);
        peer_options options = {s->budget, run_ours(&w, s, seed, &ours), seed, 0, 0};
        for (size_t i = 0; i < PEERS; i++) {
            options.cost = COSTS[i % COST_COUNT];
            options.random_share = RANDOM_SHARES[i / COST_COUNT];
            if (!dropped[i]) {
                run_peer(&w, &options, &peers[i]);
            }
        }
        free_world(&w);
        if (seed + 1 == TRIAL_SEEDS * seeds / 50) {
            (void)keep_best(peers, dropped, FINALISTS);
        }
    }
    const size_t best = keep_best(peers, dropped, 1);
    const double per_query = 1e6 / (double)(seeds * s->budget);
    printf("%-31s %6zu %5zu %6.3f%% %6.3f%% %5.2f %6.3f %6g %5.0f%% %7.0f %7.0f\n", s->name,
           s->budget, seeds, mean_error(&ours), mean_error(&peers[best]),
           mean_error(&ours) / mean_error(&peers[best]), standard_error(&ours, &peers[best]),
           COSTS[best % COST_COUNT], 100 * RANDOM_SHARES[best / COST_COUNT],
           ours.seconds * per_query, peers[best].seconds * per_query);
    (void)fflush(stdout);
    free(errors);
}

/* Smallest first, since the peak is the whole process's. */
static void measure_limits(void)
{
    const size_t sizes[][2] = {{10000, 1000}, {1000000, 200}, {100000, BRD_MAX_KERNEL_LABELS}};
    printf("%8s %6s %8s %8s %7s\n", "points", "labels", "seconds", "peak MB", "error");
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++) {
        const setting s = {.shape = SINE, .dim = 2, .budget = sizes[i][1], .bandwidth = 0.1};
        const world w = make_world(&s, sizes[i][0], 0, NULL);
        double error = 0;
        tally t = {.errors = &error};
        (void)run_ours(&w, &s, 0, &t);
        struct rusage usage;
        (void)getrusage(RUSAGE_SELF, &usage);
        printf("%8zu %6zu %8.2f %8ld %6.3f%%\n", w.n, s.budget, t.seconds, usage.ru_maxrss / 1024,
               error);
        (void)fflush(stdout);
        free_world(&w);
    }
}

static dataset *read_rio(const char *path)
{
    const read_options options = {
        .coords = "longitude,latitude", .value = "total_field_anomaly_nt", .threshold = "100"};
    dataset *rio = NULL;
    cli_error err;
    if (!dataset_read(path, &options, &rio, &err)) {
        give_up(err.message);
    }
    return rio;
}

int main(int argc, char **argv)
{
    size_t seeds = 0;
    size_t only = 0;
    for (int option = getopt(argc, argv, "ls:w:"); option != -1;
         option = getopt(argc, argv, "ls:w:")) {
        if (option == 'l') {
            measure_limits();
            return 0;
        }
        if (option == '?') {
            give_up("usage: learner [-s SEEDS] [-w WORLD] [RIO.csv], or learner -l");
        }
        *(option == 's' ? &seeds : &only) = strtoul(optarg, NULL, 10);
    }
    dataset *rio = optind < argc ? read_rio(argv[optind]) : NULL;
    printf("%-31s %6s %5s %7s %7s %5s %6s %6s %6s %7s %7s\n", "world", "labels", "seeds", "ours",
           "LIBSVM", "ratio", "s.e.", "C", "random", "our us", "its us");
    for (size_t i = 0; i < sizeof SETTINGS / sizeof *SETTINGS; i++) {
        const setting *s = &SETTINGS[i];
        if ((only == 0 || only == i + 1) && (s->shape != RIO || rio != NULL)) {
            compare(s, seeds > 0 ? seeds : s->seeds, rio);
        }
    }
    dataset_free(rio);
    return 0;
}
