/* Denoisers in several threads that fit one model. tests/mpi has the same across processes. */
#include "support/check.h"
#include "support/sites.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

enum { N = 3000, CLASSES = 3, PARTS = 3 };

static const int32_t classes[CLASSES] = {0, 1, 2};
static const bool no_halo[N] = {false};

/* Errors that favour one class, so that the mean field runs too. */
static site noisy_bands(size_t dim)
{
    site s = banded_site(N, dim, CLASSES, 1);
    for (size_t point = 0; point < N; point++) {
        const double blurred = s.coords[point * dim] + 0.15 * rng_normal(&s.random);
        s.readings[point] = (blurred > 1.0 / 3) + (blurred > 2.0 / 3);
    }
    return s;
}

typedef struct team {
    pthread_barrier_t barrier;
    const double *values[PARTS];
    size_t counts[PARTS];
} team;

typedef struct member {
    team *all;
    size_t index;
    brd_denoiser *denoiser;
    brd_status status;
} member;

static brd_status sum_over_team(void *user, double *values, size_t count)
{
    const member *self = user;
    double *sums = calloc(count, sizeof *sums);
    bool fits = sums != NULL;
    self->all->values[self->index] = values;
    self->all->counts[self->index] = count;
    pthread_barrier_wait(&self->all->barrier);
    for (size_t part = 0; part < PARTS; part++) {
        fits = fits && self->all->counts[part] == count;
        for (size_t i = 0; fits && i < count; i++) {
            sums[i] += self->all->values[part][i];
        }
    }
    pthread_barrier_wait(&self->all->barrier);
    if (fits) {
        memcpy(values, sums, count * sizeof *sums);
    }
    free(sums);
    return fits ? BRD_OK : BRD_ERR_STATE;
}

static void *run_member(void *user)
{
    member *self = user;
    self->status = brd_denoiser_run(self->denoiser);
    return NULL;
}

/* Two subdomains each hold the whole site and own a side of it, and the third is empty. So they
 * sample the voters that one denoiser does, and only the path of the fit can differ. */
static void assert_team_matches_one_denoiser(site *s)
{
    team all;
    member members[PARTS];
    pthread_t threads[PARTS];
    bool halos[PARTS][N];
    const site empty = {.dim = s->dim};
    assert_int_equal(pthread_barrier_init(&all.barrier, NULL, PARTS), 0);
    for (size_t part = 0; part < PARTS; part++) {
        const site *held = part < 2 ? s : &empty;
        for (size_t point = 0; point < N; point++) {
            halos[part][point] = (s->coords[point * s->dim] < 0.3) == (part == 0);
        }
        members[part] = (member){&all, part, site_denoiser(NULL, held), BRD_OK};
        assert_ok(brd_denoiser_set_subdomain(members[part].denoiser, halos[part], held->n, classes,
                                             CLASSES, sum_over_team, &members[part]));
        assert_int_equal(pthread_create(&threads[part], NULL, run_member, &members[part]), 0);
    }
    denoise_site(NULL, s);
    size_t differing = 0;
    size_t changed = 0;
    for (size_t part = 0; part < PARTS; part++) {
        assert_int_equal(pthread_join(threads[part], NULL), 0);
        assert_ok(members[part].status);
        const size_t n = brd_denoiser_point_count(members[part].denoiser);
        int32_t labels[N];
        double confidence[N];
        assert_ok(brd_denoiser_labels(members[part].denoiser, labels, n));
        assert_ok(brd_denoiser_confidence(members[part].denoiser, confidence, n));
        for (size_t point = 0; point < n; point++) {
            const bool halo = halos[part][point];
            assert_near(confidence[point], halo ? 0 : s->confidence[point], halo ? 0 : 0.15);
            assert_true(!halo || labels[point] == s->readings[point]);
            differing += !halo && labels[point] != s->labels[point];
            changed += labels[point] != s->readings[point];
        }
    }
    assert_in_range(differing, 0, N / 1000);
    assert_true(changed > N / 10);
    for (size_t part = 0; part < PARTS; part++) {
        assert_int_equal(brd_denoiser_changed_count(members[part].denoiser), changed);
        assert_near(brd_denoiser_noise_rate(members[part].denoiser), s->noise_rate, 1e-3);
        brd_denoiser_free(members[part].denoiser);
    }
    pthread_barrier_destroy(&all.barrier);
}

TEST(subdomains_fit_the_model_of_one_denoiser)
{
    for (size_t dim = 2; dim <= 3; dim++) {
        site s = noisy_bands(dim);
        assert_team_matches_one_denoiser(&s);
        site_free(&s);
    }
}

TEST(subdomains_agree_on_copies)
{
    site s = noisy_bands(2);
    memcpy(s.coords + N, s.coords, N * sizeof *s.coords);
    memcpy(s.readings + N / 2, s.readings, N / 2 * sizeof *s.readings);
    assert_team_matches_one_denoiser(&s);
    site_free(&s);
}

/* A sum over one subdomain, which fails when the countdown is 0. */
// NOLINTNEXTLINE(readability-non-const-parameter): the type is brd_sum_fn
static brd_status sum_alone(void *user, double *values, size_t count)
{
    assert_true(values != NULL && count > 0);
    long *countdown = user;
    return (*countdown)-- == 0 ? BRD_ERR_SOLVER : BRD_OK;
}

TEST(a_failed_sum_is_the_last_and_leaves_no_result)
{
    site s = noisy_bands(2);
    site alone = noisy_bands(2);
    long countdown = 0;
    brd_denoiser *denoiser = site_denoiser(NULL, &s);
    assert_ok(
        brd_denoiser_set_subdomain(denoiser, no_halo, N, classes, CLASSES, sum_alone, &countdown));
    long turn = 0;
    for (brd_status status; (status = brd_denoiser_run(denoiser)) != BRD_OK; countdown = ++turn) {
        assert_fails(status, BRD_ERR_SOLVER, "the sum over the subdomains returned");
        assert_int_equal(countdown, -1);
        assert_int_equal(brd_denoiser_stop_reason(denoiser), BRD_DENOISER_NOT_RUN);
    }
    assert_true(turn > 20);
    take_results(denoiser, &s);
    denoise_site(NULL, &alone);
    assert_memory_equal(s.confidence, alone.confidence, N * sizeof *s.confidence);
    brd_denoiser_free(denoiser);
    site_free(&alone);
    site_free(&s);
}

/* As if a second subdomain had 100 voters of the first class. */
static brd_status add_voters(void *user, double *values, size_t count)
{
    (void)user;
    if (count > BRD_MAX_CLASSES) {
        values[1] += 100;
    }
    return BRD_OK;
}

TEST(bad_subdomains_are_refused)
{
    site s = noisy_bands(2);
    brd_denoiser *denoiser = site_denoiser(NULL, &s);
    assert_fails(brd_denoiser_set_subdomain(denoiser, no_halo, 1, classes, 3, add_voters, NULL),
                 BRD_ERR_ARGUMENT, "halo has length 1");
    assert_fails(brd_denoiser_set_subdomain(denoiser, no_halo, N, NULL, 3, add_voters, NULL),
                 BRD_ERR_ARGUMENT, "classes is NULL");
    assert_fails(brd_denoiser_set_subdomain(denoiser, no_halo, N, classes, 2, add_voters, NULL),
                 BRD_ERR_ARGUMENT, "reads 2, which is not among classes");
    bool muted[N];
    memset(muted, true, sizeof muted);
    assert_ok(brd_denoiser_set_muted(denoiser, muted, N));
    assert_ok(brd_denoiser_set_subdomain(denoiser, no_halo, N, classes, 3, add_voters, NULL));
    assert_fails(brd_denoiser_run(denoiser), BRD_ERR_ARGUMENT, "has no voter");
    assert_ok(brd_denoiser_set_subdomain(denoiser, NULL, 0, NULL, 0, NULL, NULL));
    assert_ok(brd_denoiser_run(denoiser));
    assert_int_equal(brd_denoiser_stop_reason(denoiser), BRD_DENOISER_TOO_FEW_POINTS);
    brd_denoiser_free(denoiser);
    site_free(&s);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(subdomains_fit_the_model_of_one_denoiser),
        cmocka_unit_test(subdomains_agree_on_copies),
        cmocka_unit_test(a_failed_sum_is_the_last_and_leaves_no_result),
        cmocka_unit_test(bad_subdomains_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
