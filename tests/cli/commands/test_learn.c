/* `learn` with the file answering, and `predict`. */
#include "support/shell.h"

#include <string.h>

/* A grid of 20 by 20 in map coordinates, which is wet east of x = 500,125. */
static void write_grid(void)
{
    assert_prints("awk 'BEGIN { print \"x,y,label\"; for (i = 0; i < 400; i++) "
                  "print 500000 + i % 20 * 10 \",\" 6000000 + int(i / 20) * 10 \",\" "
                  "(i % 20 > 12 ? \"wet\" : \"dry\") }' >grid.csv",
                  "");
}

TEST(the_papers_pipeline_finds_the_boundary)
{
    const json_t *facts =
        shell_report("brdenoise simulate | brdenoise denoise - --radius 0.1 --rounds 100 | "
                     "brdenoise learn - --budget 30 --strategy paper --no-intercept --truth truth");
    assert_string_equal(report_word(facts, "label_column"), "denoised");
    assert_string_equal(report_word(facts, "strategy"), "paper");
    assert_string_equal(report_word(facts, "stop"), "budget_spent");
    assert_int_equal(json_array_size(json_object_get(facts, "queries")), 30);
    assert_near(report_number(facts, "intercept"), 0, 0);
    assert_near(report_number(facts, "error"), 0, 0.06);
}

TEST(answers_come_from_the_denoised_column_unless_another_is_named)
{
    shell_write("in.csv", "x,label,denoised\n0,a,p\n1,b,q\n");
    transcript run = shell("brdenoise learn in.csv --budget 2");
    assert_contains(run.err, "the denoised labels");
    assert_contains(run.out, "class q where");
    run = shell("brdenoise learn in.csv --budget 2 --label label");
    assert_null(strstr(run.err, "denoised"));
    assert_contains(run.out, "class b where");
}

static void assert_printed_boundary_is_the_models(void)
{
    assert_prints("brdenoise learn grid.csv --budget 25 -o m >printed && "
                  "score=$(sed -n 's/^boundary: \\(.*\\) = 0$/\\1/p' printed) && "
                  "brdenoise predict m grid.csv | awk -F, \"NR > 1 { x = \\$1; y = \\$2; "
                  "same += ($score >= 0) == (\\$4 == \\\"wet\\\") } END { print same }\"",
                  "400\n");
}

TEST(the_printed_boundary_is_the_models)
{
    write_grid();
    assert_printed_boundary_is_the_models();
    /* The same grid, shrunk to steps of 1e-9 near (0.7, 0.3). */
    assert_prints("awk -F, 'NR == 1 { print; next } { printf \"%.12f,%.12f,%s\\n\", "
                  "0.7 + ($1 - 5e5) * 1e-10, 0.3 + ($2 - 6e6) * 1e-10, $3 }' grid.csv >small && "
                  "mv small grid.csv",
                  "");
    assert_printed_boundary_is_the_models();
}

TEST(each_query_is_printed_with_its_row_and_answer)
{
    write_grid();
    assert_prints("brdenoise learn grid.csv --budget 12 | awk 'NR > 4 { n++; i = $2 - 1; "
                  "right += $1 == n && $3 == 500000 + i % 20 * 10 && "
                  "$4 == 6000000 + int(i / 20) * 10 && ($5 == \"wet\") == (i % 20 > 12) } "
                  "END { print n, right }'",
                  "12 12\n");
}

TEST(predict_uses_the_models_class_names)
{
    write_grid();
    shell_write("new.csv",
                "x,y,seen\n500000,6000100,wet\n500190,6000100,wet\n500000,6000090,bog\n");
    const json_t *facts = shell_report("brdenoise learn grid.csv --budget 25 -o m >/dev/null && "
                                       "brdenoise predict m new.csv -o out.csv --truth seen");
    assert_prints("cat out.csv", "x,y,seen,predicted\n500000,6000100,wet,dry\n"
                                 "500190,6000100,wet,wet\n500000,6000090,bog,dry\n");
    assert_near(report_number(facts, "points_with_truth"), 2, 0);
    assert_near(report_number(facts, "error"), 0.5, 0);
    assert_prints("brdenoise learn grid.csv --budget 25 -o - | "
                  "brdenoise predict - new.csv --labels-only",
                  "dry\nwet\ndry\n");
    assert_prints("brdenoise learn grid.csv --budget 25 -o /dev/stdout | cmp - m", "");
    assert_says("brdenoise predict m new.csv --coords x,y --truth x", 0,
                "has neither class dry nor class wet");
}

TEST(a_models_classes_may_differ_only_in_case)
{
    shell_write("in.csv", "x,label\n0,a\n1,a\n2,A\n3,A\n");
    shell_write("new.csv", "x,seen\n0,a\n3,a\n");
    assert_prints("brdenoise learn in.csv --budget 4 -o m >/dev/null && "
                  "brdenoise predict m new.csv --coords x --labels-only && "
                  "brdenoise predict m new.csv --coords x --labels-only --truth seen",
                  "a\nA\na\nA\n");
}

TEST(the_model_is_saved_though_nobody_reads_the_queries)
{
    write_grid();
    assert_prints("brdenoise learn grid.csv --budget 400 --strategy paper -o m | true; ls",
                  "grid.csv\nm\n");
}

TEST(a_kernel_learns_a_curve)
{
    assert_prints("brdenoise simulate --points 2000 --boundary sine --rate 0 -o in.csv", "");
    const json_t *facts = shell_report(
        "brdenoise learn in.csv --budget 60 --kernel gaussian --bandwidth 0.4 --truth truth -o m");
    assert_near(report_number(facts, "bandwidth"), 0.4, 0);
    const double error = report_number(facts, "error");
    assert_near(error, 0, 0.03);
    facts = shell_report("brdenoise predict m in.csv --label label");
    assert_near(report_number(facts, "disagreement"), error, 0);
}

TEST(a_model_remembers_that_it_takes_degrees)
{
    shell_write("in.csv", "x,y,label\n178,0,w\n179,1,w\n179,-1,w\n-179,1,e\n-179,-1,e\n-178,0,e\n");
    shell_write("new.csv", "x,y\n182,0\n-182,0\n");
    assert_contains(shell("brdenoise learn in.csv --lonlat --budget 6 -o m").out, "sin(lat)");
    assert_prints("brdenoise predict m new.csv --labels-only", "e\nw\n");
    assert_says(
        "brdenoise learn in.csv --budget 6 -o flat && brdenoise predict flat new.csv --lonlat", 1,
        "learned without --lonlat");
}

TEST(predict_refuses_what_is_not_its_model)
{
    write_grid();
    assert_says(
        "brdenoise learn grid.csv --budget 9 -o m && brdenoise predict m grid.csv --coords x", 1,
        "takes 2 coordinates, but grid.csv gives 1");
    assert_says("head -c 40 m >cut && brdenoise predict cut grid.csv", 1, "model cut: ");
    assert_says("brdenoise predict grid.csv m", 1, "model grid.csv: ");
    assert_says("brdenoise predict absent grid.csv", 1, "No such file");
    assert_says("brdenoise predict . grid.csv", 1, "Is a directory");
    assert_says("truncate -s 1G huge && brdenoise predict huge grid.csv", 1, "too large");
}

TEST(two_of_many_classes_must_be_chosen)
{
    shell_write("in.csv", "x,label\n0,a\n1,a\n2,b\n3,\n4,c\n5,c\n");
    assert_says("brdenoise learn in.csv --budget 9", 1, "has 3; choose two, as in --classes a,b");
    const json_t *facts = shell_report("brdenoise learn in.csv --budget 9 --classes c,a");
    assert_near(report_number(facts, "pool"), 4, 0);
    assert_near(report_number(facts, "answers"), 4, 0);
    assert_near(report_number(facts, "disagreement"), 0, 0);
    assert_string_equal(report_word(facts, "stop"), "pool_exhausted");
    assert_prints(
        "brdenoise learn in.csv --budget 9 --classes c,a | awk 'NR > 4 { print $2 $4 }' | sort",
        "1a\n2a\n5c\n6c\n");
    assert_says("brdenoise learn in.csv --budget 9 --classes a", 2, "takes two classes");
    assert_says("brdenoise learn in.csv --budget 9 --classes a,b,c", 2, "takes two classes");
    assert_says("brdenoise learn in.csv --budget 9 --classes a,A", 1, "one and the same");
    assert_says("brdenoise learn in.csv --budget 9 --classes a,d", 1, "--classes: ");
    assert_says("brdenoise learn in.csv --budget 9 --classes a,7", 0, "class 7, which no point");
    assert_says("brdenoise learn in.csv --budget 9 --classes 7,8", 1, "use --interactive");
}

TEST(one_class_gives_a_model_and_a_warning)
{
    static const char *const classes[] = {"1", "0", "-1", "wet"};
    for (size_t i = 0; i < COUNT_OF(classes); i++) {
        const transcript run =
            shell("c=%s; printf \"x,label\\n0,$c\\n1,$c\\n\" >in.csv && "
                  "brdenoise learn in.csv --budget 9 -o m | grep -q \"class $c everywhere\" && "
                  "test \"$(brdenoise predict m in.csv --labels-only | uniq)\" = $c",
                  classes[i]);
        assert_contains(run.err, "warning: every answer names one class");
        assert_int_equal(run.status, 0);
    }
}

TEST(the_seed_changes_the_papers_queries)
{
    write_grid();
    assert_prints("ask() { brdenoise learn grid.csv --budget 12 --strategy paper \"$@\"; } && "
                  "ask >a && ask --threads 1 >b && ask --seed 1 >c && cmp a b && ! cmp -s a c",
                  "");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        shell_test(the_papers_pipeline_finds_the_boundary),
        shell_test(answers_come_from_the_denoised_column_unless_another_is_named),
        shell_test(the_printed_boundary_is_the_models),
        shell_test(each_query_is_printed_with_its_row_and_answer),
        shell_test(predict_uses_the_models_class_names),
        shell_test(a_models_classes_may_differ_only_in_case),
        shell_test(the_model_is_saved_though_nobody_reads_the_queries),
        shell_test(a_kernel_learns_a_curve),
        shell_test(a_model_remembers_that_it_takes_degrees),
        shell_test(predict_refuses_what_is_not_its_model),
        shell_test(two_of_many_classes_must_be_chosen),
        shell_test(one_class_gives_a_model_and_a_warning),
        shell_test(the_seed_changes_the_papers_queries),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
