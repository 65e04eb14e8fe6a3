/* The adaptive denoiser on any number of ranks does as well as in one process. */
#include "mpi/ranks.h"
#include "support/sites.h"

#include <stdlib.h>
#include <string.h>

enum { CLASSES = 3, WIDEST_SCALE = 4096 };

static const int32_t columns[CLASSES] = {2, 0, 1};

/* A site and the settings for it. Arrays are for the whole site, or NULL. */
typedef struct trial {
    site s;
    dealing deal;
    bool lonlat;
    size_t threads;
    brd_strength strength;
    const bool *frozen;
    const bool *muted;
    const float *probabilities;
} trial;

typedef struct outcome {
    int32_t *labels; /* of the whole site */
    double *confidence;
    double noise_rate;
    brd_denoiser_stop stop;
    uint64_t changed;
    uint64_t disagreeing;
    uint64_t halo_points;
} outcome;

static outcome new_outcome(size_t n)
{
    return (outcome){.labels = must_calloc(n + 1, sizeof(int32_t)),
                     .confidence = must_calloc(n + 1, sizeof(double))};
}

static void free_outcome(outcome *result)
{
    free(result->labels);
    free(result->confidence);
}

static outcome run_alone(const trial *t)
{
    const site *s = &t->s;
    outcome result = new_outcome(s->n);
    brd_cloud *cloud = NULL;
    brd_denoiser *denoiser = NULL;
    assert_ok(t->lonlat ? brd_cloud_create_lonlat(NULL, s->coords, s->n, &cloud)
                        : brd_cloud_create(NULL, s->coords, s->n, s->dim, &cloud));
    assert_ok(brd_denoiser_create(NULL, cloud, s->readings, s->n, &denoiser));
    assert_ok(brd_denoiser_set_strength(denoiser, t->strength));
    assert_ok(brd_denoiser_set_frozen(denoiser, t->frozen, t->frozen != NULL ? s->n : 0));
    assert_ok(brd_denoiser_set_muted(denoiser, t->muted, t->muted != NULL ? s->n : 0));
    if (t->probabilities != NULL) {
        assert_ok(
            brd_denoiser_set_probabilities(denoiser, columns, CLASSES, t->probabilities, s->n));
    }
    assert_ok(brd_denoiser_run(denoiser));
    assert_ok(brd_denoiser_labels(denoiser, result.labels, s->n));
    assert_ok(brd_denoiser_confidence(denoiser, result.confidence, s->n));
    result.noise_rate = brd_denoiser_noise_rate(denoiser);
    result.stop = brd_denoiser_stop_reason(denoiser);
    result.disagreeing = brd_denoiser_disagreeing_count(denoiser);
    brd_denoiser_free(denoiser);
    brd_cloud_free(cloud);
    return result;
}

static void set_marks(const scene *world, const bool *marks, brd_mpi_denoiser *denoiser,
                      brd_status (*set)(brd_mpi_denoiser *, const bool *, size_t))
{
    if (marks != NULL) {
        bool *own = own_rows(world, marks, sizeof *marks);
        assert_ok(set(denoiser, own, world->own_count));
        free(own);
    }
}

/* Gives every rank the results of all. */
static outcome collect(const scene *world, const brd_mpi_denoiser *denoiser)
{
    outcome result = new_outcome(world->n);
    outcome own = new_outcome(world->own_count);
    assert_ok(brd_mpi_denoiser_labels(denoiser, own.labels, world->own_count));
    assert_ok(brd_mpi_denoiser_confidence(denoiser, own.confidence, world->own_count));
    for (size_t row = 0; row < world->own_count; row++) {
        result.labels[world->own[row]] = own.labels[row];
        result.confidence[world->own[row]] = own.confidence[row];
    }
    free_outcome(&own);
    MPI_Allreduce(MPI_IN_PLACE, result.labels, (int)world->n, MPI_INT32_T, MPI_SUM, comm);
    MPI_Allreduce(MPI_IN_PLACE, result.confidence, (int)world->n, MPI_DOUBLE, MPI_SUM, comm);
    result.noise_rate = brd_mpi_denoiser_noise_rate(denoiser);
    result.stop = brd_mpi_denoiser_stop_reason(denoiser);
    result.changed = brd_mpi_denoiser_changed_count(denoiser);
    result.disagreeing = brd_mpi_denoiser_disagreeing_count(denoiser);
    result.halo_points = brd_mpi_denoiser_halo_point_count(denoiser);
    return result;
}

static outcome run_spread(const trial *t)
{
    scene world = scene_of_site(&t->s, t->deal);
    world.lonlat = t->lonlat;
    brd_context *context = context_with_threads(t->threads > 0 ? t->threads : 1);
    brd_mpi_denoiser *denoiser = NULL;
    assert_ok(spread_denoiser(context, &world, &denoiser));
    assert_ok(brd_mpi_denoiser_set_strength(denoiser, t->strength));
    set_marks(&world, t->frozen, denoiser, brd_mpi_denoiser_set_frozen);
    set_marks(&world, t->muted, denoiser, brd_mpi_denoiser_set_muted);
    if (t->probabilities != NULL) {
        float *own = own_rows(&world, t->probabilities, CLASSES * sizeof *own);
        assert_ok(
            brd_mpi_denoiser_set_probabilities(denoiser, columns, CLASSES, own, world.own_count));
        free(own);
    }
    assert_ok(brd_mpi_denoiser_run(denoiser));
    assert_int_equal(brd_mpi_denoiser_point_count(denoiser), world.n);
    assert_in_range(brd_mpi_denoiser_largest_share(denoiser), world.n / ranks,
                    world.n / ranks * 101 / 100 + 2);
    const outcome result = collect(&world, denoiser);
    brd_mpi_denoiser_free(denoiser);
    brd_context_free(context);
    free_scene(&world);
    return result;
}

/* On sites this small, the order of the points alone moves one process's errors by up to 5%. One
 * rank that has them in order must agree exactly. */
static void assert_as_good(const trial *t, const outcome *spread)
{
    const site *s = &t->s;
    outcome alone = run_alone(t);
    double differing = 0;
    double confidence_gap = 0;
    uint64_t changed = 0;
    for (size_t point = 0; point < s->n; point++) {
        differing += spread->labels[point] != alone.labels[point];
        confidence_gap += fabs(spread->confidence[point] - alone.confidence[point]);
        changed += spread->labels[point] != s->readings[point];
        assert_true(t->frozen == NULL || !t->frozen[point] ||
                    spread->labels[point] == s->readings[point]);
    }
    const double n = (double)s->n;
    if (ranks == 1 && t->deal == DEAL_BLOCKS) {
        assert_near(differing + confidence_gap, 0, 0);
    }
    assert_int_equal(spread->stop, alone.stop);
    assert_int_equal(spread->changed, changed);
    assert_near(differing, 0, 0.02 * n);
    assert_near(confidence_gap, 0, 0.02 * n);
    assert_near(spread->noise_rate, alone.noise_rate, 0.005);
    assert_near((double)spread->disagreeing, (double)alone.disagreeing, 0.005 * n);
    if (s->n > 0) {
        const double errors = n * error_rate(s, alone.labels);
        assert_true(n * error_rate(s, spread->labels) <= 1.05 * errors + 3 * sqrt(differing));
    }
    free_outcome(&alone);
}

/* Returns the points in all halos. */
static uint64_t check(const trial *t, brd_denoiser_stop stop)
{
    outcome spread = run_spread(t);
    assert_int_equal(spread.stop, stop);
    if (rank == 0) {
        assert_as_good(t, &spread);
    }
    free_outcome(&spread);
    return spread.halo_points;
}

/* A strip `length` long and 1 wide, so that halos are a small part of it. Its classes repeat in
 * wavy bands. Readings are taken at a place blurred by `blur`, and then flipped at the given rate.
 */
static site strip(size_t n, size_t dim, double length, double blur, double flips)
{
    site s = banded_site(n, dim, 1, n + dim);
    for (size_t point = 0; point < n; point++) {
        double *at = s.coords + point * dim;
        at[0] *= length;
        const double band = 30 + 1.5 * at[0] + 0.3 * sin(6 * at[dim - 1]);
        s.truth[point] = (int32_t)band % CLASSES;
        s.readings[point] = (int32_t)(band + blur * rng_normal(&s.random)) % CLASSES;
        if (rng_unit(&s.random) < flips) {
            s.readings[point] = (int32_t)rng_below(&s.random, CLASSES);
        }
    }
    return s;
}

/* Along a thin strip each side of a cut needs half of the widest scale from the other, counted in
 * the `copies` of each voter. A few times that is the price of granting whole boxes. */
static void assert_halos_suit_a_strip(uint64_t halo_points, uint64_t copies)
{
    const uint64_t least = (ranks - 1) * WIDEST_SCALE * copies;
    assert_in_range(halo_points, least, 5 * least);
}

TEST(flips_and_blurred_borders_on_a_strip)
{
    trial flipped = {.s = strip(60000, 2, 30, 0, 0.4)};
    trial blurred = {.s = strip(30000, 3, 10, 0.25, 0), .deal = DEAL_BUT_FIRST};
    assert_halos_suit_a_strip(check(&flipped, BRD_DENOISER_FITTED), 1);
    (void)check(&blurred, BRD_DENOISER_FITTED);
    site_free(&flipped.s);
    site_free(&blurred.s);
}

TEST(strengths_marks_and_probabilities)
{
    enum { N = 6000 };
    static bool frozen[N];
    static bool muted[N];
    static float probabilities[N][CLASSES];
    trial t = {.s = strip(N, 2, 4, 0, 0.3), .deal = DEAL_BLOCKS, .frozen = frozen, .muted = muted};
    for (size_t point = 0; point < N; point++) {
        frozen[point] = point % 7 == 0;
        muted[point] = point % 5 == 0;
        t.s.readings[point] = muted[point] ? 1 : t.s.readings[point];
        for (size_t column = 0; column < CLASSES; column++) {
            const int votes =
                (columns[column] == t.s.readings[point]) + (columns[column] == t.s.truth[point]);
            probabilities[point][column] = (float)(votes + 0.9 * rng_unit(&t.s.random));
        }
    }
    for (int strength = BRD_STRENGTH_AUTO; strength <= BRD_STRENGTH_SMOOTH; strength++) {
        t.strength = (brd_strength)strength;
        (void)check(&t, BRD_DENOISER_FITTED);
    }
    t.strength = BRD_STRENGTH_AUTO;
    t.probabilities = probabilities[0];
    (void)check(&t, BRD_DENOISER_FITTED);
    /* Now the probabilities alone make the voters. */
    for (size_t point = 0; point < N; point++) {
        t.s.readings[point] = BRD_UNLABELED;
    }
    assert_true(check(&t, BRD_DENOISER_FITTED) >= (ranks - 1) * WIDEST_SCALE / 2);
    site_free(&t.s);
}

/* Alone, such a rank would find no regions and change nothing. */
TEST(ranks_that_see_one_class_or_one_region_share_the_model)
{
    trial t = {.s = strip(40000, 2, 40, 0, 0), .deal = DEAL_BLOCKS};
    for (size_t point = 0; point < t.s.n; point++) {
        const double x = t.s.coords[2 * point];
        t.s.truth[point] = x > 38;
        const bool flipped = x > 16 && rng_unit(&t.s.random) < 0.1;
        t.s.readings[point] = t.s.truth[point] != flipped;
    }
    (void)check(&t, BRD_DENOISER_FITTED);
    site_free(&t.s);
}

TEST(ranks_without_a_voter_get_the_nearest_from_afar)
{
    enum { N = 30000 };
    static bool muted[N];
    trial t = {.s = strip(N, 2, 10, 0, 0.2), .muted = muted};
    for (size_t point = 0; point < N; point++) {
        const double x = t.s.coords[2 * point];
        t.s.truth[point] = t.s.coords[2 * point + 1] > 0.5;
        t.s.readings[point] = x > 7 ? BRD_UNLABELED : t.s.truth[point] != (point % 9 == 0);
        muted[point] = x > 4.5;
    }
    outcome spread = run_spread(&t);
    assert_int_equal(spread.stop, BRD_DENOISER_FITTED);
    /* So far from any voter, a slight tilt of the border moves many labels. */
    if (rank == 0) {
        outcome alone = run_alone(&t);
        assert_true(error_rate(&t.s, spread.labels) < 2 * error_rate(&t.s, alone.labels));
        assert_true(error_rate(&t.s, spread.labels) < 0.15);
        free_outcome(&alone);
    }
    assert_true(ranks == 1 || spread.halo_points >= WIDEST_SCALE);
    free_outcome(&spread);
    site_free(&t.s);
}

/* A radius that suited the sparse end would take in all of the dense one, and so would a box that
 * held a stray point. */
TEST(halos_stay_small_however_uneven_the_density)
{
    trial t = {.s = strip(60000, 1, 30, 0, 0.3)};
    for (size_t point = 0; point < t.s.n; point++) {
        t.s.coords[point] = exp(t.s.coords[point]);
    }
    t.s.coords[0] = 1e100;
    t.s.coords[1] = -1e100;
    const uint64_t halo_points = check(&t, BRD_DENOISER_FITTED);
    assert_in_range(halo_points, (ranks - 1) * WIDEST_SCALE, 8 * (ranks - 1) * WIDEST_SCALE);
    site_free(&t.s);
}

TEST(copies_do_not_use_up_a_halo)
{
    enum { DISTINCT = 25000, COPIES = 6 };
    trial t = {.s = strip((size_t)DISTINCT * COPIES, 1, 30, 0, 0.3)};
    for (size_t point = DISTINCT; point < t.s.n; point++) {
        t.s.coords[point] = t.s.coords[point - DISTINCT];
        t.s.truth[point] = t.s.truth[point - DISTINCT];
        t.s.readings[point] = t.s.readings[point - DISTINCT];
    }
    assert_halos_suit_a_strip(check(&t, BRD_DENOISER_FITTED), COPIES);
    site_free(&t.s);
}

TEST(longitudes_and_latitudes_across_the_date_line)
{
    trial t = {.s = strip(15000, 2, 10, 0, 0.3), .lonlat = true};
    for (size_t point = 0; point < t.s.n; point++) {
        double *longitude = &t.s.coords[2 * point];
        *longitude += *longitude < 5 ? 175 : -185;
    }
    (void)check(&t, BRD_DENOISER_FITTED);
    site_free(&t.s);
}

TEST(clouds_with_nothing_to_estimate)
{
    const size_t sizes[] = {0, 1, 3, 31};
    for (size_t index = 0; index < COUNT_OF(sizes); index++) {
        trial t = {.s = strip(sizes[index], 2, 1, 0, 0.3), .deal = DEAL_BUT_FIRST};
        (void)check(&t, BRD_DENOISER_TOO_FEW_POINTS);
        site_free(&t.s);
    }
    trial mixed = {.s = strip(3000, 2, 1, 0, 0)};
    for (size_t point = 0; point < mixed.s.n; point++) {
        mixed.s.readings[point] = point % 5 == 0;
    }
    (void)check(&mixed, BRD_DENOISER_NO_REGIONS);
    memset(mixed.s.readings, 0, mixed.s.n * sizeof *mixed.s.readings);
    (void)check(&mixed, BRD_DENOISER_FITTED);
    site_free(&mixed.s);
}

TEST(the_same_input_gives_the_same_bits_for_any_thread_count)
{
    trial t = {.s = strip(12000, 2, 10, 0.25, 0.1)};
    outcome first = run_spread(&t);
    t.threads = 2;
    outcome second = run_spread(&t);
    assert_memory_equal(first.labels, second.labels, t.s.n * sizeof *first.labels);
    assert_memory_equal(first.confidence, second.confidence, t.s.n * sizeof *first.confidence);
    free_outcome(&first);
    free_outcome(&second);
    site_free(&t.s);
}

TEST(later_runs_take_new_settings)
{
    site s = strip(3000, 2, 1, 0, 0);
    for (size_t point = 0; point < s.n; point++) {
        s.truth[point] = s.coords[2 * point] > 0.5;
        s.readings[point] = s.truth[point] != (point % 4 == 0);
    }
    scene world = scene_of_site(&s, DEAL_SHUFFLED);
    brd_mpi_denoiser *denoiser = NULL;
    assert_ok(spread_denoiser(NULL, &world, &denoiser));
    assert_ok(brd_mpi_denoiser_run(denoiser));
    const uint64_t changed = brd_mpi_denoiser_changed_count(denoiser);
    const double noise_rate = brd_mpi_denoiser_noise_rate(denoiser);
    assert_near((double)changed, 750, 75);
    bool all[3000];
    set_marks(&world, memset(all, true, sizeof all), denoiser, brd_mpi_denoiser_set_frozen);
    assert_ok(brd_mpi_denoiser_run(denoiser));
    assert_int_equal(brd_mpi_denoiser_changed_count(denoiser), 0);
    assert_ok(brd_mpi_denoiser_set_frozen(denoiser, NULL, 0));
    assert_ok(brd_mpi_denoiser_run(denoiser));
    assert_int_equal(brd_mpi_denoiser_changed_count(denoiser), changed);
    assert_ok(brd_mpi_denoiser_set_height_axis(denoiser, 0));
    assert_ok(brd_mpi_denoiser_run(denoiser));
    assert_true(brd_mpi_denoiser_noise_rate(denoiser) != noise_rate);
    brd_mpi_denoiser_free(denoiser);
    free_scene(&world);
    site_free(&s);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(flips_and_blurred_borders_on_a_strip),
        cmocka_unit_test(strengths_marks_and_probabilities),
        cmocka_unit_test(ranks_that_see_one_class_or_one_region_share_the_model),
        cmocka_unit_test(ranks_without_a_voter_get_the_nearest_from_afar),
        cmocka_unit_test(halos_stay_small_however_uneven_the_density),
        cmocka_unit_test(copies_do_not_use_up_a_halo),
        cmocka_unit_test(longitudes_and_latitudes_across_the_date_line),
        cmocka_unit_test(clouds_with_nothing_to_estimate),
        cmocka_unit_test(the_same_input_gives_the_same_bits_for_any_thread_count),
        cmocka_unit_test(later_runs_take_new_settings),
    };
    return run_on_all_ranks(tests, COUNT_OF(tests));
}
