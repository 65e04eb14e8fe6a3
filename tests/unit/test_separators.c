/* The conservative rule's geometry on votes small enough to work by hand. */
#include "dynamics/separators.h"
#include "support/check.h"

#include <math.h>
#include <string.h>

static const double origin[4] = {0};

/* `votes` has a letter for each voter: 'y' holds the class. */
static bool agree(brdi_separators separators, const double *centre, const double *voters,
                  const char *votes)
{
    bool holds[16];
    uint64_t scratch[512];
    const size_t count = strlen(votes);
    assert_true(brdi_separators_scratch_size(&separators, count) <= sizeof scratch);
    for (size_t voter = 0; voter < count; voter++) {
        holds[voter] = votes[voter] == 'y';
    }
    return brdi_separators_agree(&separators, centre, voters, holds, count, scratch);
}

TEST(a_side_needs_a_quarter_of_the_voters_and_no_tie)
{
    const brdi_separators line = {.dim = 1};
    const double voters[] = {-1, 1, 2, 3, 4, -2};
    assert_true(agree(line, origin, voters, "yyyy"));
    assert_true(agree(line, origin, voters, "yyyn"));
    assert_false(agree(line, origin, voters, "yyyyy"));
    assert_false(agree(line, origin, voters, "yyyyyn"));
    assert_false(agree(line, origin, voters, "y"));
    assert_false(agree(line, origin, voters, ""));
}

TEST(no_separator_parts_voters_on_one_ray)
{
    const double centre[] = {0.1, 0.1, 0.1};
    double voters[] = {0.3, 0.3, 0.3, 1e9, 1e9, 1e9};
    assert_false(agree((brdi_separators){.dim = 3}, centre, voters, "yy"));
    voters[4] = nextafter(1e9, 0);
    assert_true(agree((brdi_separators){.dim = 3}, centre, voters, "yy"));
}

TEST(every_great_circle_meets_the_antipode)
{
    const brdi_separators sphere = {.dim = 3, .on_sphere = true};
    const double centre[] = {0, 3, 4};
    const double voters[] = {5, 0, 0, -5, 0, 0, 0, -3, -4};
    assert_true(agree(sphere, centre, voters, "yy"));
    assert_false(agree(sphere, centre, voters, "yyy"));
}

TEST(above_three_dimensions_only_the_given_directions_count)
{
    /* The first meets a voter, the second is won on both sides, and the third ties one. */
    const double directions[] = {0, 0, 1, 0, 1, 0, 0, 0, 0, 0, 0, 1};
    const double voters[] = {-1, 0, 0, 1, 1, 0, 1, 1, 1, 0, -1, -1, 1, 0, -1, -1};
    brdi_separators separators = {.dim = 4, .directions = directions, .direction_count = 1};
    assert_false(agree(separators, origin, voters, "yyyy"));
    separators.direction_count = 2;
    assert_true(agree(separators, origin, voters, "yyyn"));
    separators.direction_count = 3;
    assert_false(agree(separators, origin, voters, "yyyn"));
}

TEST(directions_spread_evenly_and_follow_the_seed)
{
    enum { COUNT = 4000, DIM = 4 };
    static double many[COUNT * DIM];
    double few[2 * DIM];
    brdi_separators_draw(1, many, COUNT, DIM);
    brdi_separators_draw(1, few, 2, DIM);
    assert_memory_equal(few, many, sizeof few);
    /* Worked out in Python, from the published definition of Philox4x32-10. */
    const double released[2 * DIM] = {3790925731, 3566159585, -4184211337, -3384658813,
                                      -143648185, 780450615,  -3957863381, -4276598323};
    assert_memory_equal(few, released, sizeof few);
    brdi_separators_draw(2, few, 2, DIM);
    assert_memory_not_equal(few, many, sizeof few);

    size_t sectors[16] = {0};
    for (size_t direction = 0; direction < COUNT; direction++) {
        const double angle = atan2(many[direction * DIM], many[direction * DIM + 3]);
        sectors[(size_t)(8 * (1 + angle / M_PI)) % 16]++;
    }
    for (size_t sector = 0; sector < 16; sector++) {
        assert_in_range(sectors[sector], 190, 310); /* 250, within four deviations */
    }
}

TEST(a_scratch_size_that_overflows_cannot_be_allocated)
{
    const brdi_separators plane = {.dim = 2};
    assert_true(brdi_separators_scratch_size(&plane, SIZE_MAX / 16) == SIZE_MAX);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_side_needs_a_quarter_of_the_voters_and_no_tie),
        cmocka_unit_test(no_separator_parts_voters_on_one_ray),
        cmocka_unit_test(every_great_circle_meets_the_antipode),
        cmocka_unit_test(above_three_dimensions_only_the_given_directions_count),
        cmocka_unit_test(directions_spread_evenly_and_follow_the_seed),
        cmocka_unit_test(a_scratch_size_that_overflows_cannot_be_allocated),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
