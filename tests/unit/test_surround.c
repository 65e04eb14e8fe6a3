/* What is measured around a point or a cell, against brute force. */
#include "brdenoise.h"
#include "support/check.h"
#include "support/sites.h"
#include "surround/blocks.h"
#include "surround/constants.h"
#include "surround/surround.h"

#include <stdlib.h>

enum { ROWS = 45, COLUMNS = 51, N = ROWS * COLUMNS };

/* A site whose every group has been measured. */
typedef struct measured {
    brdi_feature_plan plan;
    int16_t classes[N];
    uint8_t roles[N];
    char *features;
    size_t group_of[N];
    size_t lane_of[N];
} measured;

static const brdi_features *features_at(const measured *m, size_t point)
{
    return (const void *)(m->features + m->group_of[point] * brdi_features_size(&m->plan));
}

static void measure_groups(brdi_surround *surround, measured *m)
{
    brdi_probe *probe = NULL;
    assert_ok(brdi_start_probe(surround, 0, &probe));
    m->features = must_calloc(brdi_group_count(surround), brdi_features_size(&m->plan));
    for (size_t group = 0; group < brdi_group_count(surround); group++) {
        brdi_features *features = (void *)(m->features + group * brdi_features_size(&m->plan));
        brdi_measure_near(probe, group, features);
        brdi_measure_patches(probe, features);
        brdi_measure_far(probe, features);
        uint32_t points[BRDI_LANES];
        for (uint64_t left = brdi_group_points(surround, group, points); left != 0;) {
            const size_t lane = brdi_take_bit(&left);
            m->group_of[points[lane]] = group;
            m->lane_of[points[lane]] = lane;
        }
    }
}

/* The first classes are taken as the common ones. */
static measured *measure(const site *s, size_t classes, int32_t height_axis)
{
    measured *m = must_calloc(1, sizeof *m);
    brd_cloud *cloud = NULL;
    assert_ok(s->columns == 0 ? brd_cloud_create(NULL, s->coords, N, s->dim, &cloud)
                              : brd_cloud_create_grid(NULL, ROWS, COLUMNS, 1, 1, &cloud));
    for (size_t point = 0; point < N; point++) {
        const bool reads = s->readings[point] != BRD_UNLABELED;
        m->classes[point] = (int16_t)(reads ? s->readings[point] : BRDI_NO_READING);
        m->roles[point] = reads ? BRDI_VOTES | BRDI_WANTED : BRDI_WANTED;
    }
    m->plan = brdi_plan_features(N, height_axis);
    brdi_plan_classes(&m->plan, (uint64_t[BRD_MAX_CLASSES]){N, N, N}, classes);
    const brdi_readings readings = {cloud, m->classes, m->roles, 5, 2};
    brdi_surround *surround = NULL;
    assert_ok(brdi_surround_create(&cloud->context, &readings, &m->plan, &surround));
    measure_groups(surround, m);
    brdi_surround_free(surround);
    brd_cloud_free(cloud);
    return m;
}

static void measured_free(measured *m)
{
    free(m->features);
    free(m);
}

static double share_at(const measured *m, size_t point, int32_t c, brdi_scale scale)
{
    int16_t classes[BRDI_LANES] = {0};
    int16_t shares[BRDI_LANES];
    classes[m->lane_of[point]] = (int16_t)c;
    brdi_pick_shares(&m->plan, features_at(m, point), classes, scale, shares);
    return (double)shares[m->lane_of[point]] / BRDI_SHARE_UNIT;
}

static void assert_own_reading_is_unseen(site *s, int32_t height_axis)
{
    flip_readings(s, 3, 0.3);
    measured *before = measure(s, 3, height_axis);
    for (size_t point = 200; point < N; point += 311) {
        s->readings[point] = (s->readings[point] + 1) % 3;
        measured *after = measure(s, 3, height_axis);
        s->readings[point] = before->classes[point];
        const size_t lane = before->lane_of[point];
        const brdi_features *was = features_at(before, point);
        const brdi_features *is = features_at(after, point);
        int others_saw = 0;
        for (size_t i = 0; i < brdi_share_index(&before->plan, 3, 0); i++) {
            assert_near(was->values[i][lane], is->values[i][lane], 1); /* by rounding */
            others_saw += abs(was->values[i][lane ^ 1] - is->values[i][lane ^ 1]);
        }
        assert_true(others_saw > 20);
        measured_free(after);
    }
    measured_free(before);
    site_free(s);
}

TEST(a_point_never_sees_its_own_reading)
{
    site scan = banded_site(N, 3, 3, 1);
    assert_own_reading_is_unseen(&scan, 2);
    site grid = grid_site(ROWS, COLUMNS, 1);
    assert_own_reading_is_unseen(&grid, BRD_HEIGHT_NONE);
}

static double distance2_between(const site *s, size_t a, size_t b)
{
    return pow(s->coords[2 * a] - s->coords[2 * b], 2) +
           pow(s->coords[2 * a + 1] - s->coords[2 * b + 1], 2);
}

/* The middle of a cell's block along one axis, on which the first block starts at `-offset`. */
static double block_middle(double coordinate, double offset)
{
    return floor((coordinate + offset) / 4) * 4 + 1.5 - offset;
}

static double brute_share(const site *s, size_t point, int32_t c, double radius2, bool by_blocks,
                          double *total)
{
    double own = 0;
    double all = brdi_empty_vote;
    for (size_t other = 0; other < N; other++) {
        const double *at = s->coords + 2 * other;
        const double distance2 = by_blocks
                                     ? pow(block_middle(at[0], 2) - s->coords[2 * point], 2) +
                                           pow(block_middle(at[1], 1) - s->coords[2 * point + 1], 2)
                                     : distance2_between(s, point, other);
        const double weight = pow(fmax(1 - distance2 / (brdi_overreach * radius2), 0), 2);
        if (other != point && s->readings[other] != BRD_UNLABELED) {
            all += weight;
            own += s->readings[other] == c ? weight : 0;
        }
    }
    *total = all;
    return own / all;
}

/* With 40 classes some have no row, and one of those leads in a corner. */
TEST(a_grid_has_the_shares_of_its_kernels_with_holes_edges_and_many_classes)
{
    const double radii2[] = {1, 2, 5, 20, 136 / M_PI, 512 / M_PI};
    for (int32_t classes = 3; classes <= 40; classes += 37) {
        site s = grid_site(ROWS, COLUMNS, 1);
        flip_readings(&s, classes, 0.4);
        for (size_t point = 0; point < N; point++) {
            if (point % COLUMNS < 14 && point / COLUMNS < 14) {
                s.readings[point] = (int32_t)rng_below(&s.random, (size_t)classes);
            }
            if (point % 23 == 0 || (point % COLUMNS > 30 && point / COLUMNS > 30)) {
                s.readings[point] = BRD_UNLABELED;
            }
        }
        measured *m = measure(&s, (size_t)classes, BRD_HEIGHT_NONE);
        for (size_t point = 0; point < N; point += 7) {
            for (brdi_scale scale = BRDI_VOTERS_3; scale <= BRDI_VOTERS_512; scale++) {
                const int32_t c = (int32_t)(point % 3);
                const bool by_blocks = scale > BRDI_VOTERS_64;
                double total = 0;
                const double share = brute_share(&s, point, c, radii2[scale], by_blocks, &total);
                /* The weights are rounded, which shows where few voters are in reach. */
                assert_near(share_at(m, point, c, scale), share, by_blocks ? 0.3 / total : 0.005);
            }
        }
        measured_free(m);
        site_free(&s);
    }
}

/* The size of a cell's patch within its 64 nearest, and the squared distance of the farthest. */
static size_t brute_patch(const site *s, size_t point, double *farthest2)
{
    size_t members[N] = {point};
    bool taken[N] = {0};
    size_t size = 1;
    taken[point] = true;
    for (size_t next = 0; next < size; next++) {
        *farthest2 = fmax(*farthest2, distance2_between(s, point, members[next]));
        for (size_t other = 0; other < N; other++) {
            if (!taken[other] && s->readings[other] == s->readings[point] &&
                distance2_between(s, members[next], other) <= 2 &&
                distance2_between(s, point, other) <= 20) {
                taken[other] = true;
                members[size++] = other;
            }
        }
    }
    return size;
}

/* As points, the search is approximate at the rim, so only the patches that end nearer count. */
TEST(a_patch_is_what_touches_by_edges_and_corners)
{
    site s = grid_site(ROWS, COLUMNS, 1);
    flip_readings(&s, 3, 0.45);
    measured *grid = measure(&s, 3, BRD_HEIGHT_NONE);
    s.columns = 0;
    measured *points = measure(&s, 3, BRD_HEIGHT_NONE);
    size_t sizes_seen = 0;
    for (size_t point = 0; point < N; point += 2) {
        if (share_at(grid, point, s.readings[point], BRDI_VOTERS_64) > 0.45) {
            continue;
        }
        double farthest2 = 0;
        const size_t size = brute_patch(&s, point, &farthest2);
        assert_int_equal(features_at(grid, point)->patch_size[grid->lane_of[point]], size);
        assert_near(features_at(grid, point)->patch_reach[grid->lane_of[point]],
                    BRDI_REACH_UNIT * sqrt(farthest2 / 20), 1);
        const bool inland = point % COLUMNS - 5 < COLUMNS - 10 && point / COLUMNS - 5 < ROWS - 10;
        if (inland && farthest2 <= 5) {
            assert_int_equal(features_at(points, point)->patch_size[points->lane_of[point]], size);
            sizes_seen |= (size_t)1 << size;
        }
    }
    assert_true(brdi_popcount(sizes_seen) >= 5);
    measured_free(grid);
    measured_free(points);
    site_free(&s);
}

/* A wood that was scanned in lines is a little thinner across them than it is tall. */
TEST(a_block_is_uniform_if_every_cell_within_reach_votes_for_one_class)
{
    enum { REACH = 2, SPAN = (2 * REACH + 1) * BRDI_BLOCK_SIDE };
    int16_t classes[N] = {[22 * COLUMNS + 9] = 1};
    uint8_t roles[N];
    memset(roles, BRDI_VOTES, sizeof roles);
    roles[25 * COLUMNS + 38] = BRDI_WANTED;
    brd_cloud *cloud = NULL;
    assert_ok(brd_cloud_create_grid(NULL, ROWS, COLUMNS, 1, 1, &cloud));
    const brdi_readings readings = {cloud, classes, roles, 0, 0};
    brdi_blocks blocks;
    assert_ok(brdi_blocks_init(&cloud->context, &readings, &blocks));
    size_t uniform_blocks = 0;
    for (size_t block = 0; block < blocks.rows * blocks.columns; block++) {
        bool uniform = true;
        for (size_t cell = 0; cell < SPAN * SPAN; cell++) { /* these wrap round before the grid */
            const size_t y = (block / blocks.columns - REACH) * BRDI_BLOCK_SIDE + cell / SPAN;
            const size_t x = (block % blocks.columns - REACH) * BRDI_BLOCK_SIDE + cell % SPAN;
            uniform &= y < ROWS && x < COLUMNS && classes[y * COLUMNS + x] == 0 &&
                       roles[y * COLUMNS + x] == BRDI_VOTES;
        }
        assert_int_equal(brdi_uniform_class(&blocks, block, REACH), uniform ? 0 : BRDI_NO_READING);
        uniform_blocks += uniform;
    }
    assert_true(uniform_blocks > 10);
    brdi_blocks_clear(&blocks);
    brd_cloud_free(cloud);
}

TEST(the_height_is_the_last_axis_unless_another_is_clearly_thinner)
{
    brd_cloud *cloud = NULL;
    assert_ok(brd_cloud_create(NULL, (double[]){0, 0, 0}, 1, 3, &cloud));
    assert_int_equal(brdi_choose_height_axis(cloud, BRD_HEIGHT_AUTO, (double[]){33, 42, 37}), 2);
    assert_int_equal(brdi_choose_height_axis(cloud, BRD_HEIGHT_AUTO, (double[]){42, 27, 41}), 1);
    assert_int_equal(brdi_choose_height_axis(cloud, 0, (double[]){42, 27, 41}), 0);
    brd_cloud_free(cloud);
}

TEST(the_exponential_and_logarithms_match_libm)
{
    for (int step = 0; step < 4000; step++) {
        const float x = (float)step / 100;
        assert_near(brdi_decay(x) / exp(-(double)x), 1, 1e-5);
        assert_near(brdi_log(exp(-10.0 * x)), -10.0 * x, 1e-9);
        assert_near(brdi_log_float(expf(20 - x)), 20 - (double)x, 1e-5);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_point_never_sees_its_own_reading),
        cmocka_unit_test(a_grid_has_the_shares_of_its_kernels_with_holes_edges_and_many_classes),
        cmocka_unit_test(a_patch_is_what_touches_by_edges_and_corners),
        cmocka_unit_test(a_block_is_uniform_if_every_cell_within_reach_votes_for_one_class),
        cmocka_unit_test(the_height_is_the_last_axis_unless_another_is_clearly_thinner),
        cmocka_unit_test(the_exponential_and_logarithms_match_libm),
    };
    return cmocka_run_group_tests_name("surround", tests, NULL, NULL);
}
