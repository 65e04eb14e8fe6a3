/* `denoise --group`. */
#include "support/shell.h"

/* a.csv and b.csv cover one disc with different boundaries; both.csv takes their rows in turn. */
static void write_samples(void)
{
    assert_prints(
        "brdenoise simulate --points 500 --rate 0.15 --seed 1 -q -o a.csv && "
        "brdenoise simulate --points 500 --rate 0.15 --seed 2 -q -o b.csv && "
        "sed '1s/$/,sample/; 2,$s/$/,A/' a.csv >both.csv && sed '1d; s/$/,B/' b.csv >rest && "
        "{ head -n 1 both.csv; sed 1d both.csv | paste -d '\\n' - rest; } >mixed && mv mixed "
        "both.csv",
        "");
}

TEST(each_group_gets_the_labels_of_a_file_of_its_own)
{
    static const char *const methods[] = {"", "--strength smooth --only-change 1",
                                          "--radius 0.2 --rule weighted", "--degree 12",
                                          "--neighbors 7 --schedule random-order"};
    write_samples();
    for (size_t i = 0; i < COUNT_OF(methods); i++) {
        const transcript run =
            shell("run() { brdenoise denoise \"$@\" %s --labels-only --confidence -q; }; "
                  "run a.csv >a && run b.csv >b && paste -d '\\n' a b >apart && run both.csv "
                  "--group sample | cmp - apart",
                  methods[i]);
        assert_string_equal(run.out, "");
        assert_int_equal(run.status, 0);
    }
}

TEST(the_report_has_the_figures_of_each_group)
{
    static const char *const members[] = {"points", "changed",     "error_before",
                                          "error",  "disagreeing", "estimated_noise",
                                          "stop",   "classes"};
    write_samples();
    json_t *alone = json_deep_copy(shell_report("brdenoise denoise b.csv --truth truth -o out"));
    const json_t *facts =
        shell_report("brdenoise denoise both.csv --truth truth --group sample -o out");
    const json_t *groups = json_object_get(facts, "groups");
    assert_int_equal(json_array_size(groups), 2);
    const json_t *a = json_array_get(groups, 0);
    const json_t *b = json_array_get(groups, 1);
    assert_string_equal(report_word(b, "group"), "B");
    for (size_t i = 0; i < COUNT_OF(members); i++) {
        assert_true(json_equal(json_object_get(b, members[i]), json_object_get(alone, members[i])));
    }
    assert_near(report_number(facts, "changed"),
                report_number(a, "changed") + report_number(b, "changed"), 0);
    assert_near(report_number(facts, "estimated_noise"),
                (report_number(a, "estimated_noise") + report_number(b, "estimated_noise")) / 2,
                1e-12);
    json_decref(alone);
}

TEST(links_count_only_within_a_group)
{
    shell_write("in.csv", "x,label,well\n0,a,1\n1,b,2\n2,b,2\n3,c,1\n4,d,2\n");
    shell_write("links.csv", "from,to\n1,2\n1,3\n1,4\n5,3\n");
    const transcript run =
        shell("brdenoise denoise in.csv --group well --links links.csv --rounds 1 --labels-only");
    assert_string_equal(run.out, "c\nb\nd\na\nb\n");
    assert_contains(run.err, "left out 2 links from one group to another");
}

TEST(a_tiny_group_does_not_stop_the_others)
{
    write_samples();
    assert_says("echo 0,0,1,1,C >>both.csv && brdenoise denoise both.csv --group sample -o out", 0,
                "left 1 of the 3 groups unchanged (the first is 'C')");
    assert_says("brdenoise denoise both.csv --group sample --degree 12 -o out", 0,
                "degree 12 in each group");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        shell_test(each_group_gets_the_labels_of_a_file_of_its_own),
        shell_test(the_report_has_the_figures_of_each_group),
        shell_test(links_count_only_within_a_group),
        shell_test(a_tiny_group_does_not_stop_the_others),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
