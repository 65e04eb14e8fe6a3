/* What the adaptive denoiser achieves where the truth is known, and what it leaves alone. */
#include "support/check.h"
#include "support/sites.h"
#include "support/worlds.h"

#include <stdlib.h>

static void assert_cleans_to(site *s, double error)
{
    denoise_site(NULL, s);
    assert_near(error_rate(s, s->labels), 0, error);
    site_free(s);
}

TEST(flips_are_removed_measured_and_judged_with_honest_confidence)
{
    const double rates[] = {0.01, 0.1, 0.2, 0.35};
    for (size_t i = 0; i < COUNT_OF(rates); i++) {
        site s = banded_site(10000, 2, 2, i);
        flip_readings(&s, 2, rates[i]);
        denoise_site(NULL, &s);
        assert_near(error_rate(&s, s.labels), 0, rates[i] / 10);
        assert_near(s.noise_rate, error_rate(&s, s.readings), 0.02);
        double expected_error = 0;
        for (size_t point = 0; point < s.n; point++) {
            expected_error += (1 - s.confidence[point]) / (double)s.n;
        }
        assert_near(expected_error, error_rate(&s, s.labels), 0.015);
        site_free(&s);
    }
}

TEST(every_dimension_is_cleaned)
{
    const size_t dims[] = {1, 3, 4, 10};
    for (size_t i = 0; i < COUNT_OF(dims); i++) {
        site s = banded_site(3000, dims[i], 2, i);
        flip_readings(&s, 2, 0.2);
        assert_cleans_to(&s, 0.08);
    }
    site s = banded_site(300, BRD_MAX_DIM, 2, 1);
    for (size_t point = 0; point < s.n; point++) {
        s.coords[point * s.dim] += 20 * s.truth[point];
    }
    flip_readings(&s, 2, 0.2);
    assert_cleans_to(&s, 0.03);
}

TEST(all_256_classes_are_cleaned)
{
    site s = banded_site(10000, 1, BRD_MAX_CLASSES, 1);
    flip_readings(&s, BRD_MAX_CLASSES, 0.3);
    assert_cleans_to(&s, 0.03);
}

TEST(a_class_of_two_percent_survives)
{
    site s = banded_site(10000, 2, 1, 1);
    for (size_t point = 0; point < s.n; point++) {
        s.truth[point] = hypot(s.coords[2 * point] - 0.5, s.coords[2 * point + 1] - 0.5) < 0.08;
    }
    flip_readings(&s, 2, 0.2);
    assert_cleans_to(&s, 0.005);
}

/* A vote would push the boundary into the noisy class, and the light rate can pass for flips. */
TEST(noise_in_one_class_only_is_removed)
{
    const double rates[] = {0.08, 0.3};
    for (size_t i = 0; i < 4; i++) {
        const double rate = rates[i % 2];
        site s = banded_site(10000, 2 + i / 2, 2, i);
        flip_readings(&s, 2, rate);
        for (size_t point = 0; point < s.n; point++) {
            s.readings[point] |= s.truth[point];
        }
        assert_cleans_to(&s, rate / 10);
    }
}

TEST(one_stray_reading_in_a_crisp_cloud_is_put_right)
{
    site s = banded_site(200, 2, 2, 1);
    for (size_t point = 0; point < s.n; point++) {
        s.coords[2 * point] += s.truth[point];
    }
    s.readings[0] = !s.truth[0];
    assert_cleans_to(&s, 0);
}

/* Two sheets a third of the points' spacing apart, on rolling ground. */
TEST(thin_layers_are_told_apart_whichever_axis_is_up)
{
    for (size_t up = 0; up < 3; up++) {
        site s = banded_site(6000, 3, 1, up);
        for (size_t point = 0; point < s.n; point++) {
            double *coords = s.coords + 3 * point;
            s.truth[point] = coords[up] > 0.5;
            coords[up] = 0.004 * s.truth[point] + 0.01 * sin(6 * coords[(up + 1) % 3]);
        }
        flip_readings(&s, 2, 0.2);
        assert_cleans_to(&s, 0.012);
    }
}

TEST(unlabelled_points_take_the_class_around_them)
{
    site s = banded_site(10000, 2, 3, 1);
    flip_readings(&s, 3, 0.1);
    for (size_t point = s.n / 10; point < s.n; point++) {
        s.readings[point] = BRD_UNLABELED;
    }
    assert_cleans_to(&s, 0.04);
}

TEST(longitudes_work_across_the_date_line)
{
    site s = banded_site(4000, 2, 2, 1);
    flip_readings(&s, 2, 0.2);
    for (size_t point = 0; point < s.n; point++) {
        s.coords[2 * point] += s.coords[2 * point] < 0.25 ? 179.75 : -180.25;
    }
    brd_cloud *cloud = NULL;
    brd_denoiser *denoiser = NULL;
    assert_ok(brd_cloud_create_lonlat(NULL, s.coords, s.n, &cloud));
    assert_ok(brd_denoiser_create(NULL, cloud, s.readings, s.n, &denoiser));
    assert_ok(brd_denoiser_run(denoiser));
    take_results(denoiser, &s);
    assert_near(error_rate(&s, s.labels), 0, 0.02);
    brd_denoiser_free(denoiser);
    brd_cloud_free(cloud);
    site_free(&s);
}

TEST(any_unit_and_any_stray_point_will_do)
{
    const double units[] = {1e-200, 1e-20, 1, 1e140};
    for (size_t i = 0; i < COUNT_OF(units); i++) {
        site s = banded_site(3000, 2 + i % 2, 2, i);
        flip_readings(&s, 2, 0.2);
        for (size_t k = 0; k < s.n * s.dim; k++) {
            s.coords[k] *= units[i];
        }
        s.coords[0] = -BRD_MAX_COORDINATE;
        s.coords[s.dim + 1] = BRD_MAX_COORDINATE;
        assert_cleans_to(&s, 0.05);
    }
}

TEST(crowds_at_one_position_vote_together)
{
    site s = banded_site(20000, 2, 2, 1);
    for (size_t point = 0; point < s.n; point++) {
        s.coords[2 * point] = s.truth[point];
        s.coords[2 * point + 1] = 0;
    }
    flip_readings(&s, 2, 0.2);
    assert_cleans_to(&s, 0.001);
}

/* But for one point: the cut may leave it alone in its cluster, just as a stray reading is. */
TEST(clean_labels_stay_in_every_shape_and_size)
{
    const size_t sizes[] = {32, 63, 64, 65, 129, 257, 2049};
    for (point_shape shape = 0; shape < SHAPE_COUNT; shape++) {
        for (size_t i = 0; i < COUNT_OF(sizes); i++) {
            site s = banded_site(sizes[i], 1 + i % 4, 1, i);
            free(s.coords);
            s.coords = make_points(shape, s.n, s.dim, &s.random);
            for (size_t point = 0; point < s.n; point++) {
                s.truth[point] = s.coords[point * s.dim] > s.coords[s.n / 2 * s.dim];
            }
            flip_readings(&s, 2, 0);
            assert_cleans_to(&s, 1.5 / (double)s.n);
        }
    }
}

TEST(pockets_are_not_made_worse)
{
    site s = banded_site(10000, 2, 2, 1);
    for (size_t point = 0; point < s.n; point++) {
        s.readings[point] ^=
            sin(40 * s.coords[2 * point]) * sin(40 * s.coords[2 * point + 1]) > 0.7;
    }
    assert_cleans_to(&s, error_rate(&s, s.readings) + 0.001);
}

/* Large enough to be sampled, with points that do not vote. */
TEST(threads_and_cpu_levels_give_the_same_bits)
{
    const struct {
        size_t n;
        size_t dim;
        int32_t classes;
    } cases[] = {{3000, 3, 4}, {2500, 5, 2}, {24000, 2, 20}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        site s = banded_site(cases[i].n, cases[i].dim, cases[i].classes, i);
        flip_readings(&s, cases[i].classes, 0.25);
        s.readings[1] = BRD_UNLABELED;
        assert_same_bits_everywhere(&s);
        assert_cleans_to(&s, 0.1);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(flips_are_removed_measured_and_judged_with_honest_confidence),
        cmocka_unit_test(every_dimension_is_cleaned),
        cmocka_unit_test(all_256_classes_are_cleaned),
        cmocka_unit_test(a_class_of_two_percent_survives),
        cmocka_unit_test(noise_in_one_class_only_is_removed),
        cmocka_unit_test(one_stray_reading_in_a_crisp_cloud_is_put_right),
        cmocka_unit_test(thin_layers_are_told_apart_whichever_axis_is_up),
        cmocka_unit_test(unlabelled_points_take_the_class_around_them),
        cmocka_unit_test(longitudes_work_across_the_date_line),
        cmocka_unit_test(any_unit_and_any_stray_point_will_do),
        cmocka_unit_test(crowds_at_one_position_vote_together),
        cmocka_unit_test(clean_labels_stay_in_every_shape_and_size),
        cmocka_unit_test(pockets_are_not_made_worse),
        cmocka_unit_test(threads_and_cpu_levels_give_the_same_bits),
    };
    return cmocka_run_group_tests_name("adaptive", tests, NULL, NULL);
}
