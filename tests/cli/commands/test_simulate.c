/* `simulate`, with its tables checked by awk. */
#include "support/shell.h"

#include <stdlib.h>

static double measure(const char *arguments, const char *count_if)
{
    const transcript run =
        shell("brdenoise simulate %s | awk -F, 'NR > 1 && (%s) { n++ } END { print n / (NR - 1) }'",
              arguments, count_if);
    assert_int_equal(run.status, 0);
    return strtod(run.out, NULL);
}

TEST(columns_are_named_for_the_dimension)
{
    assert_prints("for d in 1 2 3 4; do brdenoise simulate --points 1 --dim $d | sed 1!d; done",
                  "x,label,truth\nx,y,label,truth\nx,y,z,label,truth\nx1,x2,x3,x4,label,truth\n");
}

TEST(the_defaults_are_the_papers)
{
    assert_prints("brdenoise simulate -o out.csv && wc -l <out.csv", "10001\n");
    assert_near(measure("", "$3 != $4"), 0.35, 0.02);
    assert_near(measure("", "$4 == 1"), 0.5, 0.02);
    assert_near(measure("", "$1 * $1 + $2 * $2 > 1"), 0, 0);
}

TEST(the_sine_boundary_is_the_stated_curve)
{
    assert_near(
        measure("--boundary sine --rate 0", "($2 > sin(3.141592653589793 * $1) / 3) != ($3 == 1)"),
        0, 0);
}

TEST(a_pocket_has_the_radius_given)
{
    assert_near(measure("--noise pockets --rate 0.2", "$3 != $4"), 0.21, 0.01);
    assert_near(measure("--noise pockets --rate 0.2 --radius 2 --points 1e2", "$3 != $4"), 1, 0);
}

TEST(the_summary_counts_the_wrong_labels)
{
    assert_says("brdenoise simulate --points 1200 --rate 1", 0, "1,200 (100%), at random");
    assert_string_equal(shell("brdenoise simulate --points 5 -q").err, "");
}

TEST(a_seed_gives_one_table)
{
    assert_prints(
        "draw() { brdenoise simulate --points 50 \"$@\"; } && draw >a && draw --seed 0 >b && "
        "draw --seed 18446744073709551615 >c && cmp a b && ! cmp -s a c",
        "");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        shell_test(columns_are_named_for_the_dimension),
        shell_test(the_defaults_are_the_papers),
        shell_test(the_sine_boundary_is_the_stated_curve),
        shell_test(a_pocket_has_the_radius_given),
        shell_test(the_summary_counts_the_wrong_labels),
        shell_test(a_seed_gives_one_table),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
