/* The adaptive denoiser on made-up errors of the kinds that sensors and classifiers make. */
#include "support/check.h"
#include "support/sites.h"
#include "support/worlds.h"

#include <stdlib.h>
#include <string.h>

static double x_of(const site *s, size_t point)
{
    return s->coords[point * s->dim];
}

static double y_of(const site *s, size_t point)
{
    return s->coords[point * s->dim + 1];
}

/* The share of the wrong readings that are left. */
static double errors_left(site *s, brd_strength strength)
{
    return error_at(s, strength) / error_rate(s, s->readings);
}

/* A threshold on a smooth field plus each sensor's own noise. */
static site sensor_site(size_t n, double deviation)
{
    site s = banded_site(n, 2, 2, 1);
    for (size_t point = 0; point < n; point++) {
        const double field = y_of(&s, point) - 0.5 - 0.2 * sin(6 * x_of(&s, point));
        s.truth[point] = field > 0;
        s.readings[point] = field + deviation * rng_normal(&s.random) > 0;
    }
    return s;
}

/* A square image in three bands, with squares `width` across in which a share `filled` of the
 * pixels is misread. */
static site image_with_clumps(size_t side, size_t clumps, size_t width, double filled)
{
    site s = banded_site(side * side, 2, 1, 1);
    for (size_t point = 0; point < s.n; point++) {
        const size_t row = point / side;
        s.coords[2 * point] = (double)(point % side);
        s.coords[2 * point + 1] = (double)row;
        s.truth[point] = s.readings[point] = (int32_t)(3 * (point % side) / side);
    }
    for (size_t clump = 0; clump < clumps; clump++) {
        const size_t corner =
            rng_below(&s.random, side - width) * side + rng_below(&s.random, side - width);
        const int32_t wrong = (s.truth[corner] + 1) % 3;
        for (size_t i = 0; i < width * width; i++) {
            int32_t *reading = &s.readings[corner + i / width * side + i % width];
            *reading = rng_unit(&s.random) < filled ? wrong : *reading;
        }
    }
    return s;
}

TEST(errors_that_crowd_towards_the_boundary_are_removed)
{
    site s = sensor_site(6000, 0.2);
    assert_near(error_rate(&s, s.readings), 0.16, 0.02);
    assert_near(error_at(&s, BRD_STRENGTH_AUTO), 0, 0.03);
    site_free(&s);
}

TEST(a_quiet_half_does_not_hide_a_noisy_one)
{
    site s = banded_site(6000, 2, 2, 1);
    for (size_t point = 0; point < s.n; point++) {
        s.readings[point] ^= rng_unit(&s.random) < (y_of(&s, point) < 0.5 ? 0.35 : 0.05);
    }
    assert_near(error_at(&s, BRD_STRENGTH_AUTO), 0, 0.03);
    site_free(&s);
}

/* The many boundaries keep the softmax soft, and its tail must not excuse the flips. */
TEST(a_few_flips_are_removed_from_a_map_of_small_discs)
{
    site s = banded_site(40000, 2, 1, 1);
    for (size_t point = 0; point < s.n; point++) {
        s.truth[point] =
            hypot(fmod(7 * x_of(&s, point), 1) - 0.5, fmod(7 * y_of(&s, point), 1) - 0.5) < 0.12;
    }
    flip_readings(&s, 2, 0.002);
    assert_near(errors_left(&s, BRD_STRENGTH_AUTO), 0, 0.25);
    flip_readings(&s, 2, 0);
    assert_near(error_at(&s, BRD_STRENGTH_AUTO), 0, 0);
    site_free(&s);
}

TEST(one_stray_class_does_not_hide_the_noise)
{
    site s = banded_site(3000, 2, 2, 1);
    flip_readings(&s, 2, 0.1);
    s.readings[7] = 99;
    assert_near(error_at(&s, BRD_STRENGTH_AUTO), 0, 0.012);
    site_free(&s);
}

TEST(classes_that_are_confused_in_pairs_are_cleaned)
{
    site s = banded_site(6000, 2, 4, 1);
    for (size_t point = 0; point < s.n; point++) {
        s.readings[point] ^= rng_unit(&s.random) < 0.16;
    }
    assert_near(error_at(&s, BRD_STRENGTH_AUTO), 0, 0.03);
    site_free(&s);
}

/* Moves the second half of the points onto the first. */
static void share_positions(site *s)
{
    memcpy(s->coords + s->n, s->coords, s->n * sizeof *s->coords);
    memcpy(s->truth + s->n / 2, s->truth, s->n / 2 * sizeof *s->truth);
}

TEST(copied_rows_get_the_labels_that_they_get_alone)
{
    site s = banded_site(6000, 2, 2, 1);
    share_positions(&s);
    flip_readings(&s, 2, 0.1);
    memcpy(s.readings + s.n / 2, s.readings, s.n / 2 * sizeof *s.readings);
    assert_near(error_at(&s, BRD_STRENGTH_AUTO), 0, 0.015);
    int32_t alone[3000];
    assert_ok(brd_denoise(NULL, s.coords, s.n / 2, 2, s.readings, alone));
    assert_memory_equal(s.labels, alone, sizeof alone);
    assert_memory_equal(s.labels + s.n / 2, alone, sizeof alone);
    site_free(&s);
}

/* The classes change every point or two, so only the other readings at a place can mend one. */
TEST(independent_readings_at_one_place_count)
{
    enum { READINGS = 7 };
    site s = banded_site((size_t)700 * READINGS, 1, 2, 1);
    for (size_t point = 0; point < s.n; point++) {
        const size_t place = point / READINGS;
        s.coords[point] = (double)place;
        s.truth[point] = (int32_t)rng_below(&(rng){place}, 2);
    }
    flip_readings(&s, 2, 0.1);
    assert_near(errors_left(&s, BRD_STRENGTH_AUTO), 0, 0.2);
    site_free(&s);
}

/* The odd count makes some groups of 16 points straddle two stations. */
TEST(a_crowd_does_not_drown_out_the_next_station)
{
    enum { READINGS = 2001 };
    site s = banded_site((size_t)12 * READINGS, 1, 2, 1);
    for (size_t point = 0; point < s.n; point++) {
        const size_t station = point / READINGS;
        s.coords[point] = (double)station;
        s.truth[point] = (int32_t)(station % 2);
    }
    flip_readings(&s, 2, 0.1);
    assert_near(error_at(&s, BRD_STRENGTH_AUTO), 0, 0);
    assert_near(error_at(&s, BRD_STRENGTH_SMOOTH), 0, 0);
    site_free(&s);
}

TEST(rows_with_other_probabilities_are_no_copies)
{
    site s = banded_site(2000, 2, 2, 1);
    share_positions(&s);
    flip_readings(&s, 2, 0.1);
    memcpy(s.readings + s.n / 2, s.readings, s.n / 2 * sizeof *s.readings);
    float probabilities[2000][2];
    for (size_t point = 0; point < s.n; point++) {
        probabilities[point][s.readings[point]] = 1;
        probabilities[point][!s.readings[point]] = point < s.n / 2 ? 0 : 1;
    }
    brd_denoiser *denoiser = site_denoiser(NULL, &s);
    assert_ok(
        brd_denoiser_set_probabilities(denoiser, (int32_t[]){0, 1}, 2, probabilities[0], s.n));
    assert_ok(brd_denoiser_run(denoiser));
    take_results(denoiser, &s);
    size_t surer = 0;
    for (size_t point = 0; point < s.n / 2; point++) {
        surer += s.labels[point] == s.readings[point] &&
                 s.confidence[point] > s.confidence[point + s.n / 2];
    }
    assert_true(surer > 50);
    brd_denoiser_free(denoiser);
    site_free(&s);
}

TEST(ragged_clumps_go_unless_the_strength_is_cautious)
{
    site s = image_with_clumps(90, 300, 3, 0.5);
    assert_near(errors_left(&s, BRD_STRENGTH_AUTO), 0, 0.35);
    assert_near(errors_left(&s, BRD_STRENGTH_CAUTIOUS), 1, 0.1);
    site_free(&s);
}

TEST(patches_go_only_if_the_strength_is_smooth)
{
    site s = image_with_clumps(120, 30, 5, 1);
    assert_near(errors_left(&s, BRD_STRENGTH_AUTO), 1, 0.02);
    assert_near(errors_left(&s, BRD_STRENGTH_SMOOTH), 0, 0.3);
    site_free(&s);
}

TEST(the_cautious_strength_removes_flips_and_keeps_small_true_patches)
{
    site s = banded_site(10000, 2, 2, 1);
    flip_readings(&s, 2, 0.1);
    assert_near(errors_left(&s, BRD_STRENGTH_CAUTIOUS), 0, 0.2);
    site_free(&s);
    s = image_with_clumps(90, 300, 3, 0.7);
    memcpy(s.truth, s.readings, s.n * sizeof *s.truth);
    assert_near(error_at(&s, BRD_STRENGTH_CAUTIOUS), 0, 0.001);
    site_free(&s);
}

TEST(clean_thin_beds_stay)
{
    for (size_t thickness = 4; thickness <= 16; thickness *= 2) {
        site s = banded_site(5000, 1, 1, thickness);
        int32_t bed = 0;
        for (size_t point = 0; point < s.n; point++) {
            if (rng_below(&s.random, thickness) == 0) {
                bed = (bed + 1 + (int32_t)rng_below(&s.random, 3)) % 4;
            }
            s.coords[point] = (double)point;
            s.truth[point] = s.readings[point] = bed;
        }
        assert_near(error_at(&s, BRD_STRENGTH_AUTO), 0, 0.005);
        site_free(&s);
    }
}

static double error_with_height(site *s, int32_t axis)
{
    brd_denoiser *denoiser = site_denoiser(NULL, s);
    assert_ok(brd_denoiser_set_height_axis(denoiser, axis));
    assert_ok(brd_denoiser_run(denoiser));
    take_results(denoiser, s);
    brd_denoiser_free(denoiser);
    return error_rate(s, s->labels);
}

/* Low plants stand a tenth of the points' spacing above the ground, ever more of them along x. */
static site ground_and_plants(size_t dim)
{
    site s = banded_site(8000, dim, 1, 1);
    const double spacing = pow((double)s.n, -1 / (double)(dim - 1));
    for (size_t point = 0; point < s.n; point++) {
        s.truth[point] = s.readings[point] = rng_unit(&s.random) < 2 * x_of(&s, point) - 0.5;
        s.coords[point * dim + dim - 1] = spacing / 10 * s.truth[point];
    }
    return s;
}

TEST(classes_that_interleave_by_height_stay)
{
    site s = ground_and_plants(3);
    assert_near(error_with_height(&s, BRD_HEIGHT_AUTO), 0, 0.001);
    assert_true(error_with_height(&s, BRD_HEIGHT_NONE) > 0.05);
    site_free(&s);
    s = ground_and_plants(2);
    assert_near(error_with_height(&s, 1), 0, 0.001);
    assert_true(error_with_height(&s, BRD_HEIGHT_AUTO) > 0.05);
    site_free(&s);
}

/* The classifier sees each class's signal plus Gaussian noise, and gives Bayes' probabilities. */
TEST(probabilities_leave_fewer_errors_than_labels_alone)
{
    site s = banded_site(6000, 2, 1, 1);
    const int32_t classes[] = {2, 1, 0};
    const double signal = 1.2;
    float *probabilities = must_calloc(3 * s.n, sizeof *probabilities);
    for (size_t point = 0; point < s.n; point++) {
        s.truth[point] = ((int32_t)(6 * x_of(&s, point)) + (int32_t)(6 * y_of(&s, point))) % 3;
        float *row = probabilities + 3 * point;
        size_t best = 0;
        for (size_t column = 0; column < 3; column++) {
            const double seen =
                signal * (classes[column] == s.truth[point]) + rng_normal(&s.random);
            row[column] = (float)exp(signal * seen);
            best = row[column] > row[best] ? column : best;
        }
        s.readings[point] = classes[best];
    }
    const double without = errors_left(&s, BRD_STRENGTH_AUTO);
    brd_denoiser *denoiser = site_denoiser(NULL, &s);
    assert_ok(brd_denoiser_set_probabilities(denoiser, classes, 3, probabilities, s.n));
    assert_ok(brd_denoiser_run(denoiser));
    take_results(denoiser, &s);
    assert_near(error_rate(&s, s.labels) / error_rate(&s, s.readings), 0, 0.95 * without);
    brd_denoiser_free(denoiser);
    free(probabilities);
    site_free(&s);
}

TEST(threads_and_cpu_levels_give_the_same_bits_after_sweeps)
{
    site s = sensor_site(5000, 0.2);
    s.readings[1] = BRD_UNLABELED;
    assert_same_bits_everywhere(&s);
    site_free(&s);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(errors_that_crowd_towards_the_boundary_are_removed),
        cmocka_unit_test(a_quiet_half_does_not_hide_a_noisy_one),
        cmocka_unit_test(a_few_flips_are_removed_from_a_map_of_small_discs),
        cmocka_unit_test(one_stray_class_does_not_hide_the_noise),
        cmocka_unit_test(classes_that_are_confused_in_pairs_are_cleaned),
        cmocka_unit_test(copied_rows_get_the_labels_that_they_get_alone),
        cmocka_unit_test(independent_readings_at_one_place_count),
        cmocka_unit_test(a_crowd_does_not_drown_out_the_next_station),
        cmocka_unit_test(rows_with_other_probabilities_are_no_copies),
        cmocka_unit_test(ragged_clumps_go_unless_the_strength_is_cautious),
        cmocka_unit_test(patches_go_only_if_the_strength_is_smooth),
        cmocka_unit_test(the_cautious_strength_removes_flips_and_keeps_small_true_patches),
        cmocka_unit_test(clean_thin_beds_stay),
        cmocka_unit_test(classes_that_interleave_by_height_stay),
        cmocka_unit_test(probabilities_leave_fewer_errors_than_labels_alone),
        cmocka_unit_test(threads_and_cpu_levels_give_the_same_bits_after_sweeps),
    };
    return cmocka_run_group_tests_name("kinds of error", tests, NULL, NULL);
}
