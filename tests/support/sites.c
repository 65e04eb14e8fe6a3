#include "support/sites.h"

#include "support/check.h"

#include <math.h>
#include <stdlib.h>

site banded_site(size_t n, size_t dim, int32_t classes, uint64_t seed)
{
    site s = {.n = n, .dim = dim, .random = {seed}};
    s.coords = must_calloc(n * dim + 1, sizeof *s.coords);
    s.truth = must_calloc(n + 1, sizeof *s.truth);
    s.readings = must_calloc(n + 1, sizeof *s.readings);
    s.labels = must_calloc(n + 1, sizeof *s.labels);
    s.confidence = must_calloc(n + 1, sizeof *s.confidence);
    for (size_t i = 0; i < n * dim; i++) {
        s.coords[i] = rng_unit(&s.random);
    }
    for (size_t point = 0; point < n; point++) {
        s.truth[point] = (int32_t)(s.coords[point * dim] * classes);
        s.readings[point] = s.truth[point];
    }
    return s;
}

site grid_site(size_t rows, size_t columns, uint64_t seed)
{
    site s = banded_site(rows * columns, 2, 1, seed);
    s.columns = columns;
    for (size_t point = 0; point < s.n; point++) {
        const size_t row = point / columns;
        const double x = s.coords[2 * point] = (double)(point % columns);
        const double y = s.coords[2 * point + 1] = (double)row;
        const double field = sin(x / 13 + (double)seed) + sin(y / 17 + x / 29);
        s.truth[point] = s.readings[point] = (field > -0.5) + (field > 0.5);
    }
    return s;
}

void site_free(site *s)
{
    free(s->coords);
    free(s->truth);
    free(s->readings);
    free(s->labels);
    free(s->confidence);
}

void flip_readings(site *s, int32_t classes, double rate)
{
    for (size_t point = 0; point < s->n; point++) {
        const int32_t step = 1 + (int32_t)rng_below(&s->random, (size_t)classes - 1);
        const bool flipped = rng_unit(&s->random) < rate;
        s->readings[point] = flipped ? (s->truth[point] + step) % classes : s->truth[point];
    }
}

brd_denoiser *site_denoiser(const brd_context *context, const site *s)
{
    brd_cloud *cloud = NULL;
    brd_denoiser *denoiser = NULL;
    assert_ok(s->columns == 0
                  ? brd_cloud_create(NULL, s->coords, s->n, s->dim, &cloud)
                  : brd_cloud_create_grid(NULL, s->n / s->columns, s->columns, 1, 1, &cloud));
    assert_ok(brd_denoiser_create(context, cloud, s->readings, s->n, &denoiser));
    brd_cloud_free(cloud);
    return denoiser;
}

void take_results(const brd_denoiser *denoiser, site *s)
{
    assert_ok(brd_denoiser_labels(denoiser, s->labels, s->n));
    assert_ok(brd_denoiser_confidence(denoiser, s->confidence, s->n));
    s->noise_rate = brd_denoiser_noise_rate(denoiser);
    s->stop = brd_denoiser_stop_reason(denoiser);
    for (size_t point = 0; point < s->n; point++) {
        assert_near(s->confidence[point], 0.5, 0.5);
    }
}

void denoise_site(const brd_context *context, site *s)
{
    brd_denoiser *denoiser = site_denoiser(context, s);
    assert_ok(brd_denoiser_run(denoiser));
    take_results(denoiser, s);
    brd_denoiser_free(denoiser);
}

void assert_same_bits_everywhere(site *s)
{
    const char *const levels[] = {"avx2", "avx512", "neon"};
    use_cpu_level("portable");
    denoise_site(NULL, s);
    site other = *s;
    other.labels = must_calloc(s->n, sizeof *s->labels);
    other.confidence = must_calloc(s->n, sizeof *s->confidence);
    for (size_t level = 0; level < COUNT_OF(levels); level++) {
        /* The first runs even on a CPU that lacks it, so that threads are always tried. */
        if (!use_cpu_level(levels[level]) && level > 0) {
            continue;
        }
        brd_context *context = context_with_threads(3 + level);
        denoise_site(context, &other);
        assert_memory_equal(other.labels, s->labels, s->n * sizeof *s->labels);
        assert_memory_equal(other.confidence, s->confidence, s->n * sizeof *s->confidence);
        assert_near(other.noise_rate, s->noise_rate, 0);
        brd_context_free(context);
    }
    use_cpu_level(NULL);
    free(other.labels);
    free(other.confidence);
}

double error_rate(const site *s, const int32_t *labels)
{
    size_t wrong = 0;
    for (size_t point = 0; point < s->n; point++) {
        wrong += labels[point] != s->truth[point];
    }
    return (double)wrong / (double)s->n;
}

double error_at(site *s, brd_strength strength)
{
    brd_denoiser *denoiser = site_denoiser(NULL, s);
    assert_ok(brd_denoiser_set_strength(denoiser, strength));
    assert_ok(brd_denoiser_run(denoiser));
    take_results(denoiser, s);
    brd_denoiser_free(denoiser);
    return error_rate(s, s->labels);
}
