/* Chooses the planes that give each rank an equal share of the points.
 *
 * Each rank samples its own points, and the samples stay where they are. A plane is found by radix
 * selection on histograms summed over the ranks, for all the ranges of one depth at once. Every
 * decision rests on sums of integers, so all ranks make the same one. */
#include "mpi/cuts.h"

#include <math.h>
#include <string.h>

enum {
    SAMPLES_PER_RANK = 1 << 16, /* leaves shares within about 1% of their mean */
    DIGIT_BITS = 8,
    BINS = 1 << DIGIT_BITS,
    DIGITS_PER_WORD = 64 / DIGIT_BITS,
    KEY_WORDS = 2,  /* the position along the axis, then the serial number */
    SLAB_PARTS = 16 /* without a radius, a plane is judged by one such part of the samples a side */
};

static const uint64_t SIGN_BIT = UINT64_C(1) << 63;

/* The search for the plane of one range of ranks. */
typedef struct search {
    brdi_mpi_ranks range;
    uint64_t key[KEY_WORDS]; /* the digits found so far, then zeros */
    uint64_t wanted;         /* of the samples with those digits, how many belong below */
    bool found;
    double slab;       /* how far the samples around the plane spread along the axis */
    double least_cost; /* of the best plane so far */
} search;

typedef struct sample {
    uint64_t serial;
    uint32_t search; /* that of the range it lies in */
    bool in_play;    /* its key starts with the digits found so far */
} sample;

typedef struct bisection {
    const brdi_mpi_communicator *comm;
    size_t axes;
    bool has_radius;
    double reach;
    brdi_mpi_cut *cuts;
    sample *samples;
    double *positions; /* [sample][axis] */
    size_t sample_count;
    search
        *searches; /* the 2^depth ranges of this depth, of which some may have one rank or none */
    size_t search_count;
    uint64_t *counts; /* [search][BINS] */
} bisection;

/* Integers that order as the doubles do. */
static uint64_t key_of(double value)
{
    const double unsigned_zero = value + 0.0;
    uint64_t bits = 0;
    memcpy(&bits, &unsigned_zero, sizeof bits);
    return (bits & SIGN_BIT) != 0 ? ~bits : bits | SIGN_BIT;
}

static double value_of(uint64_t key)
{
    const uint64_t bits = (key & SIGN_BIT) != 0 ? key ^ SIGN_BIT : ~key;
    double value = 0;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static size_t digit_shift(size_t place)
{
    return (DIGITS_PER_WORD - 1 - place % DIGITS_PER_WORD) * DIGIT_BITS;
}

static size_t digit_of(const uint64_t key[KEY_WORDS], size_t place)
{
    return key[place / DIGITS_PER_WORD] >> digit_shift(place) & (BINS - 1);
}

/* One point from each run of `stride` serial numbers. Its place in the run follows the golden
 * ratio, so that no period in the order of the points can bias the sample. */
static void draw_samples(bisection *job, const brdi_mpi_points *points, uint64_t stride)
{
    const uint64_t end = points->first_serial + points->n;
    for (uint64_t run = points->first_serial / stride; run * stride < end; run++) {
        const uint64_t fraction = run * UINT64_C(0x9e3779b97f4a7c15) >> 32;
        const uint64_t serial = run * stride + (fraction * stride >> 32);
        if (serial >= points->first_serial && serial < end) {
            double spare[BRDI_MPI_SPHERE_AXES];
            memcpy(job->positions + job->sample_count * job->axes,
                   brdi_mpi_position(points, (size_t)(serial - points->first_serial), spare),
                   job->axes * sizeof(double));
            job->samples[job->sample_count++] = (sample){.serial = serial};
        }
    }
}

static bool needs_cut(const search *part)
{
    return part->range.high - part->range.low > 1;
}

static void count_digits(const bisection *job, size_t axis, size_t place)
{
    memset(job->counts, 0, job->search_count * BINS * sizeof *job->counts);
    for (size_t index = 0; index < job->sample_count; index++) {
        sample *point = &job->samples[index];
        const search *part = &job->searches[point->search];
        const uint64_t key[KEY_WORDS] = {key_of(job->positions[index * job->axes + axis]),
                                         point->serial};
        point->in_play = place == 0 || (point->in_play &&
                                        digit_of(key, place - 1) == digit_of(part->key, place - 1));
        job->counts[(size_t)point->search * BINS + digit_of(key, place)] += point->in_play;
    }
    brdi_mpi_sum(job->comm, job->counts, job->search_count * BINS);
}

/* The lower half gets samples in proportion to its ranks, and `shift` more SLAB_PARTS of them. */
static void start_search(search *part, const uint64_t *counts, int shift)
{
    uint64_t total = 0;
    for (size_t bin = 0; bin < BINS; bin++) {
        total += counts[bin];
    }
    part->found = total == 0 || !needs_cut(part);
    part->key[0] = part->found ? key_of(0) : 0;
    part->key[1] = 0;
    if (!part->found) {
        const brdi_mpi_ranks range = part->range;
        part->wanted = total * (brdi_mpi_middle(range) - range.low) / (range.high - range.low);
        part->wanted += (uint64_t)(shift * (int64_t)(total / SLAB_PARTS));
    }
}

static void choose_digit(search *part, const uint64_t *counts, size_t place)
{
    uint64_t digit = 0;
    while (counts[digit] <= part->wanted) {
        part->wanted -= counts[digit++];
    }
    part->key[place / DIGITS_PER_WORD] |= digit << digit_shift(place);
    part->found = part->wanted == 0;
}

/* Keys are distinct, so every search ends by the last digit. */
static void select_keys(const bisection *job, size_t axis, int shift)
{
    bool all_found = false;
    for (size_t place = 0; !all_found; place++) {
        count_digits(job, axis, place);
        all_found = true;
        for (size_t index = 0; index < job->search_count; index++) {
            search *part = &job->searches[index];
            if (place == 0) {
                start_search(part, job->counts + index * BINS, shift);
            }
            if (!part->found) {
                choose_digit(part, job->counts + index * BINS, place);
            }
            all_found &= part->found;
        }
    }
}

static void measure_slabs(const bisection *job, size_t axis)
{
    for (int side = -1; side <= 1; side += 2) {
        select_keys(job, axis, side);
        for (size_t index = 0; index < job->search_count; index++) {
            search *part = &job->searches[index];
            part->slab = (side > 0 ? part->slab : 0) + side * value_of(part->key[0]);
        }
    }
}

/* The best axis gives the smallest halo: its plane has the fewest points within reach or, without a
 * radius, the widest slab. Unlike the widest axis, neither is misled by outliers. */
static void keep_better_cuts(const bisection *job, size_t axis)
{
    uint64_t *near = job->counts;
    memset(near, 0, job->search_count * sizeof *near);
    for (size_t index = 0; index < job->sample_count; index++) {
        const size_t part = job->samples[index].search;
        const double at = value_of(job->searches[part].key[0]);
        near[part] += fabs(job->positions[index * job->axes + axis] - at) <= job->reach;
    }
    brdi_mpi_sum(job->comm, near, job->search_count);
    for (size_t index = 0; index < job->search_count; index++) {
        search *part = &job->searches[index];
        const double cost = job->has_radius ? (double)near[index] : -part->slab;
        if (needs_cut(part) && (axis == 0 || cost < part->least_cost)) {
            part->least_cost = cost;
            job->cuts[brdi_mpi_middle(part->range)] =
                (brdi_mpi_cut){axis, value_of(part->key[0]), part->key[1]};
        }
    }
}

static void descend(bisection *job)
{
    for (size_t index = 0; index < job->sample_count; index++) {
        sample *point = &job->samples[index];
        const search *part = &job->searches[point->search];
        const bool upper =
            needs_cut(part) && brdi_mpi_is_above(&job->cuts[brdi_mpi_middle(part->range)],
                                                 job->positions + index * job->axes, point->serial);
        point->search = 2 * point->search + upper;
    }
    for (size_t index = job->search_count; index-- > 0;) {
        const brdi_mpi_ranks range = job->searches[index].range;
        job->searches[2 * index] = (search){.range = brdi_mpi_half(range, false)};
        job->searches[2 * index + 1] = (search){.range = brdi_mpi_half(range, true)};
    }
    job->search_count *= 2;
}

static void bisect(bisection *job)
{
    job->searches[0] = (search){.range = {0, (uint32_t)job->comm->size}};
    for (job->search_count = 1; job->search_count < job->comm->size; descend(job)) {
        for (size_t axis = 0; axis < job->axes; axis++) {
            if (!job->has_radius) {
                measure_slabs(job, axis);
            }
            select_keys(job, axis, 0);
            keep_better_cuts(job, axis);
        }
    }
}

brd_status brdi_mpi_choose_cuts(const brd_context *context, const brdi_mpi_communicator *comm,
                                const brdi_mpi_points *points, brdi_mpi_cut *cuts)
{
    const uint64_t stride = points->total / ((uint64_t)SAMPLES_PER_RANK * comm->size) + 1;
    const size_t most_samples = (size_t)(points->n / stride) + 2;
    bisection job = {.comm = comm,
                     .axes = brdi_mpi_points_axes(points),
                     .has_radius = points->has_radius,
                     .reach = brdi_mpi_points_reach(points),
                     .cuts = cuts};
    brd_status status = BRD_OK;
    job.samples = brdi_mpi_alloc(context, most_samples, sizeof(sample), &status);
    job.positions = brdi_mpi_alloc(context, most_samples, job.axes * sizeof(double), &status);
    job.searches = brdi_mpi_alloc(context, 2 * comm->size, sizeof(search), &status);
    job.counts = brdi_mpi_alloc(context, comm->size, BINS * sizeof *job.counts, &status);
    status = brdi_mpi_agree(comm, status);
    if (status == BRD_OK) {
        draw_samples(&job, points, stride);
        bisect(&job);
    }
    brd_memory_free(job.samples);
    brd_memory_free(job.positions);
    brd_memory_free(job.searches);
    brd_memory_free(job.counts);
    return status;
}
