/* `denoise` with a neighbourhood, on inputs small enough to work out on paper. */
#include "support/shell.h"

#include <stdio.h>
#include <string.h>

/* Writes line.csv: a point at each x, with a letter of `labels` each; '?' is unlabelled. */
static void write_line(const double *x, const char *labels)
{
    FILE *stream = fopen("line.csv", "w");
    assert_non_null(stream);
    (void)fputs("x,label\n", stream);
    for (size_t i = 0; labels[i] != '\0'; i++) {
        (void)fprintf(stream, "%g,%.*s\n", x != NULL ? x[i] : (double)i, labels[i] != '?',
                      &labels[i]);
    }
    assert_int_equal(fclose(stream), 0);
}

/* Returns what went to standard error. */
static const char *assert_vote(const char *arguments, const char *expected)
{
    const transcript run = shell("brdenoise denoise line.csv --labels-only -o labels %s && "
                                 "sed 's/^NA$/?/' labels | tr -d '\\n'",
                                 arguments);
    if (strcmp(run.out, expected) != 0) {
        fail_msg("%s gave \"%s\", not \"%s\"\n%s", arguments, run.out, expected, run.err);
    }
    return run.err;
}

TEST(a_table_gains_a_column_and_keeps_the_rest)
{
    shell_write("in.csv", "name,x,y,label\np,0,0,dry\nq,0,1,dry\nr,1,0,wet\ns,1,1,dry\n");
    const char *expected = "name,x,y,label,denoised\np,0,0,dry,dry\nq,0,1,dry,dry\n"
                           "r,1,0,wet,dry\ns,1,1,dry,dry\n";
    assert_prints("brdenoise denoise in.csv --radius 2", expected);
    assert_prints("brdenoise denoise - --radius=2 -o - <in.csv", expected);
    assert_prints("brdenoise denoise in.csv --radius 2 -o in.csv && cat in.csv", expected);
    assert_prints("brdenoise denoise in.csv --radius 2", expected);
}

TEST(the_default_is_two_sync_rounds)
{
    write_line(NULL, "ABAB");
    assert_vote("--radius 1 --rounds 0", "ABAB");
    assert_vote("--radius 1 --rounds 1", "BABA");
    write_line(NULL, "A????");
    assert_contains(assert_vote("--radius 1", "AAA??"), "2, as asked");
}

TEST(the_summary_says_why_it_stopped)
{
    write_line(NULL, "AB");
    assert_contains(assert_vote("--radius 1 --rounds 1e9", "AB"), "stopped on a 2-cycle");
    write_line(NULL, "AABB");
    assert_contains(assert_vote("--radius 1 --rounds 9", "AABB"), "1, stopped at a fixed point");
}

TEST(a_class_that_vanishes_is_warned_of)
{
    write_line(NULL, "AAAAAAABBB");
    const char *warnings = assert_vote("--radius 100 --quiet", "AAAAAAAAAA");
    assert_contains(warnings, "warning: class B is gone: it had 3 points");
    assert_ptr_equal(strchr(warnings, '\n'), warnings + strlen(warnings) - 1);
}

TEST(isolation_is_warned_of_when_it_is_the_rule)
{
    write_line(NULL, "ABAB");
    assert_contains(assert_vote("--radius 0.5", "ABAB"), "warning: all points are isolated");
    write_line((const double[]){0, 0.1, 5, 7, 9}, "AABAB");
    assert_contains(assert_vote("--radius 0.5", "AABAB"), "most points (60.00%) are isolated");
    write_line((const double[]){0, 0.1, 7, 9}, "AAAB");
    assert_string_equal(assert_vote("--radius 0.5 -q", "AAAB"), "");
}

TEST(input_without_a_label_is_warned_of)
{
    write_line(NULL, "11");
    assert_contains(assert_vote("--radius 1 --unlabeled 1", "11"), "no point has a label");
}

TEST(only_the_named_classes_change)
{
    write_line(NULL, "22216");
    assert_vote("--radius 9 --rounds 1", "22222");
    assert_vote("--radius 9 --rounds 1 --only-change 1", "22226");
    assert_vote("--radius 9 --rounds 1 --only-change '6, 1'", "22222");
    assert_vote("--radius 9 --rounds 1 --only-change 1 --unlabeled 1", "22226");
    assert_contains(assert_vote("--radius 9 --only-change 9", "22216"), "class 9, which no point");
    write_line(NULL, "AAAB?");
    assert_vote("--radius 9 --only-change NA", "AAABA");
    assert_vote("--radius 9 --only-change B", "AAAA?");
}

TEST(a_listed_class_is_told_from_a_value_that_means_no_label)
{
    shell_write("in.csv", "x,v\n0,9\n0,9\n0,9\n0,2\n0,0\n");
    assert_prints("brdenoise denoise in.csv --radius 1 --labels-only --value v --threshold 5 "
                  "--unlabeled 0 --only-change 0 | head -n 4",
                  "1\n1\n1\n1\n");
    assert_prints("brdenoise denoise in.csv --radius 1 --labels-only --label v "
                  "--unlabeled 0.0 --only-change 0",
                  "9\n9\n9\n2\n9\n");
}

TEST(an_ignored_class_neither_votes_nor_changes)
{
    write_line(NULL, "77712");
    assert_vote("--radius 9 --rounds 1 --ignore 7", "77721");
    assert_vote("--radius 9 --rounds 1 --ignore 7 --only-change 1", "77722");
}

TEST(a_wrong_list_of_classes_is_refused)
{
    write_line(NULL, "AAB");
    assert_says("brdenoise denoise line.csv --ignore C", 1, "--ignore: ");
    assert_says("brdenoise denoise line.csv --ignore A,", 2, "empty place");
    assert_says("brdenoise denoise line.csv --ignore A --only-change A", 2, "both name class A");
}

TEST(neighbours_meet_across_the_date_line)
{
    /* A thousandth of a degree of the equator is 111.2 m. */
    shell_write("line.csv", "lon,lat,label\n179.9995,0,A\n-179.9995,0,B\n");
    assert_contains(assert_vote("--coords lon,lat --lonlat --radius 200 --rounds 1", "BA"),
                    "200 m");
    assert_contains(assert_vote("--coords lon,lat --lonlat --radius 111 --rounds 1", "AB"),
                    "in metres");
}

TEST(degrees_under_a_radius_in_metres_are_warned_of)
{
    static const struct {
        const char *table;
        const char *arguments;
        bool warns;
    } cases[] = {
        {"x,y,label\n-42.1,-22.3,A\n-42.4,-22.1,A\n", "--radius 500", true},
        {"x,y,label\n35.1,139.3,A\n35.4,139.1,A\n", "--radius 500", true},
        {"lon,lat,label\n-170,-60,A\n170,70,A\n", "--radius 50", true},
        {"x,y,label\n-42.1,-22.3,A\n-42.4,-22.1,A\n", "--radius 0.5", false},
        {"x,y,label\n-42.1,-22.3,A\n-42.4,-22.1,A\n", "--radius 500 --lonlat", false},
        {"x,y,label\n642.1,22.3,A\n642.4,22.1,A\n", "--radius 500", false},
        {"x,y,label\n0.5,0.5,A\n80.1,80.2,A\n", "--radius 5", false},
        {"x,y,label\n0,0,A\n9,9,A\n", "--radius 100", false},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        shell_write("in.csv", cases[i].table);
        const transcript run =
            shell("brdenoise denoise in.csv --coords 1,2 %s", cases[i].arguments);
        assert_int_equal(run.status, 0);
        assert_int_equal(strstr(run.err, "look like degrees") != NULL, cases[i].warns);
    }
}

TEST(each_point_hears_its_nearest)
{
    write_line((const double[]){0, 1, 3, 7}, "ABCD");
    assert_contains(assert_vote("--neighbors 1 --rounds 1", "BABC"), "1 nearest");
}

TEST(degree_picks_the_radius)
{
    write_line((const double[]){0, 1, 3, 7, 15}, "AAAAA");
    const json_t *facts = shell_report("brdenoise denoise line.csv --degree 1");
    assert_near(report_number(facts, "radius"), 2, 1e-15);
    assert_near(report_number(facts, "median_degree"), 1, 0);
    assert_says("brdenoise denoise line.csv --degree 5", 1, "--degree: ");
}

TEST(links_name_rows_from_1)
{
    write_line(NULL, "ABCD");
    shell_write("links.txt", "1 4\n2 3\n");
    assert_vote("--links links.txt --rounds 1", "DCBA");
    assert_says("echo 1 5 | brdenoise denoise line.csv --links -", 1, "5");
    shell_write("line.csv", "x,label\n0,A\n,B\n2,C\n3,D\n");
    const char *summary = assert_vote("--links links.txt --rounds 1", "DBCA");
    assert_contains(summary, "left out 1 link ");
}

TEST(each_rule_is_the_one_named)
{
    /* At radius 1 the middle point hears A with weight 0.97, and two B with 0.25 each. */
    write_line((const double[]){-1, 0, 0.1, 1}, "BCAB");
    assert_vote("--radius 1 --rounds 1 --only-change C", "BBAB");
    assert_vote("--radius 1 --rounds 1 --only-change C --rule weighted", "BAAB");
    assert_vote("--radius 1 --rounds 1 --only-change C --rule conservative", "BCAB");
    assert_vote("--radius 1 --rounds 1 --only-change C --rule randomized --beta 1000", "BBAB");
}

TEST(an_asynchronous_schedule_ends_a_cycle)
{
    write_line(NULL, "AB");
    static const char *const schedules[] = {"random-order", "random-pick"};
    for (size_t i = 0; i < COUNT_OF(schedules); i++) {
        const transcript run = shell("brdenoise denoise line.csv --radius 1 --schedule %s "
                                     "--labels-only | uniq | wc -l",
                                     schedules[i]);
        assert_string_equal(run.out, "1\n");
        assert_contains(run.err, schedules[i]);
    }
}

TEST(the_seed_matters_and_the_threads_do_not)
{
    assert_prints("brdenoise simulate --points 3000 -o in.csv && "
                  "vote() { brdenoise denoise in.csv --radius 0.1 --rule randomized \"$@\"; } && "
                  "vote --threads 1 >a && vote --threads 3 >b && vote --seed 1 >c && "
                  "vote --beta 0 >d && cmp a b && ! cmp -s a c && ! cmp -s a d",
                  "");
}

TEST(directions_apply_above_three_dimensions)
{
    assert_prints("brdenoise simulate --points 500 --dim 4 -o in.csv && "
                  "vote() { brdenoise denoise in.csv --degree 30 --rule conservative \"$@\"; } && "
                  "vote >a && vote --directions 256 >b && vote --directions 1 >c && "
                  "cmp a b && ! cmp -s a c",
                  "");
    write_line(NULL, "AB");
    assert_says("brdenoise denoise line.csv --radius 1 --rule conservative --directions 9", 1,
                "the rule is exact");
}

TEST(the_orthant_rule_needs_every_side_and_at_most_three_coordinates)
{
    /* Points 2 and 7 are outvoted on both sides. Point 5 is outvoted on its left only. */
    write_line(NULL, "ABAABBABB");
    assert_vote("--radius 1 --rounds 1 --rule orthant", "BAAABBBBB");
    /* Points 3 and 4 are outvoted overall, but one of their sides is tied. */
    write_line(NULL, "AABAB");
    assert_vote("--radius 2 --rounds 1 --rule orthant", "AABAB");
    assert_vote("--radius 2 --rounds 1", "AAABB");
    assert_says(
        "brdenoise simulate --points 50 --dim 4 | brdenoise denoise - --radius 1 --rule orthant", 1,
        "limit of 3 dimensions");
}

TEST(confidence_is_the_share_of_the_vote)
{
    write_line(NULL, "AAAAB");
    assert_prints("brdenoise denoise line.csv --radius 9 --rounds 0 --confidence --labels-only | "
                  "awk -F, '{ printf \"%s %g \", $1, $2 }'",
                  "A 0.75 A 0.75 A 0.75 A 0.75 B 0 ");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        shell_test(a_table_gains_a_column_and_keeps_the_rest),
        shell_test(the_default_is_two_sync_rounds),
        shell_test(the_summary_says_why_it_stopped),
        shell_test(a_class_that_vanishes_is_warned_of),
        shell_test(isolation_is_warned_of_when_it_is_the_rule),
        shell_test(input_without_a_label_is_warned_of),
        shell_test(only_the_named_classes_change),
        shell_test(a_listed_class_is_told_from_a_value_that_means_no_label),
        shell_test(an_ignored_class_neither_votes_nor_changes),
        shell_test(a_wrong_list_of_classes_is_refused),
        shell_test(neighbours_meet_across_the_date_line),
        shell_test(degrees_under_a_radius_in_metres_are_warned_of),
        shell_test(each_point_hears_its_nearest),
        shell_test(degree_picks_the_radius),
        shell_test(links_name_rows_from_1),
        shell_test(each_rule_is_the_one_named),
        shell_test(an_asynchronous_schedule_ends_a_cycle),
        shell_test(the_seed_matters_and_the_threads_do_not),
        shell_test(directions_apply_above_three_dimensions),
        shell_test(the_orthant_rule_needs_every_side_and_at_most_three_coordinates),
        shell_test(confidence_is_the_share_of_the_vote),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
