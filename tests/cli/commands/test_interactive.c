/* `learn --interactive`, with the person's typing piped in. */
#include "support/shell.h"

#include <string.h>

#define ASK "brdenoise learn sites.csv --budget 8 --interactive --classes sand,silt "

static void write_sites(void)
{
    assert_prints("brdenoise simulate --points 300 | cut -d, -f1,2 >sites.csv", "");
}

static void assert_answers(const json_t *facts, const char *const *expected, size_t count)
{
    const json_t *queries = json_object_get(facts, "queries");
    assert_int_equal(json_array_size(queries), count);
    for (size_t i = 0; i < count; i++) {
        const char *answer =
            json_string_value(json_object_get(json_array_get(queries, i), "answer"));
        assert_string_equal(answer != NULL ? answer : "skipped", expected[i]);
    }
}

TEST(a_person_may_answer_skip_and_quit)
{
    write_sites();
    /* "s" fits three choices, so like the empty line and "mud" it is asked again. */
    const json_t *facts =
        shell_report("printf 'sand\\ns\\n\\nmud\\n SI \\r\\nsk\\nsa\\nq\\nsand\\n' | " ASK "-o m");
    assert_answers(facts, (const char *const[]){"sand", "silt", "skipped", "sand"}, 4);
    assert_near(report_number(facts, "answers"), 3, 0);
    assert_string_equal(report_word(facts, "stop"), "quit");
    assert_prints("ls -A", "m\nm.state\nsites.csv\n");
}

TEST(the_question_names_the_row_and_its_place)
{
    shell_write("one.csv", "A title\nx,y\n1.5,-2\n");
    assert_says("brdenoise learn one.csv --budget 3 --interactive", 0,
                "[1 of 3] row 1 (line 3): x = 1.5, y = -2\n0, 1, skip or quit? ");
}

TEST(a_number_is_not_guessed_from_its_start)
{
    shell_write("in.csv", "x,label\n0,10\n1,2\n");
    assert_answers(
        shell_report("printf '1\\n2\\n' | brdenoise learn in.csv --budget 1 --interactive"),
        (const char *const[]){"2"}, 1);
    assert_prints("ls -A", "in.csv\nin.csv.state\n");
}

TEST(resuming_gives_what_one_sitting_would)
{
    write_sites();
    shell_write("typed", "sand\nsilt\nskip\nsilt\nsand\nsand\nsilt\nsand\nsilt\n");
    assert_prints(ASK "-o whole <typed >whole.txt && head -n 4 typed | " ASK
                      "-o parts >/dev/null && "
                      "tail -n 5 typed | " ASK "-o parts >parts.txt && "
                      "cmp whole parts && cmp whole.txt parts.txt",
                  "");
    const transcript finished = shell(ASK "-o parts");
    assert_contains(finished.err, "which holds 8 answers");
    assert_null(strstr(finished.err, "skip or quit"));
}

TEST(an_answer_is_saved_before_the_next_question)
{
    write_sites();
    /* The copy is taken while the program waits for its second answer. */
    assert_says(": >asked; { echo sand; n=0; until grep -q '2 of 8' asked || [ $n = 3000 ]; do "
                "sleep 0.01; n=$((n + 1)); done; cp kept copy; } | " ASK
                "--state kept 2>asked && " ASK "--state copy",
                0, "which holds 1 answer.");
}

TEST(answers_under_the_default_name_are_not_lost)
{
    write_sites();
    assert_says("echo sand | " ASK "&& " ASK "-o m", 0, "quit and add --state sites.csv.state\n");
    assert_says(ASK "--report sites.csv.state", 2, "would be overwritten");
    assert_says(ASK "-o m --state sites.csv.state && test -s m", 0, "which holds 1 answer.");
}

TEST(quitting_at_once_makes_no_file)
{
    write_sites();
    assert_says("echo quit | " ASK "-o m --plot p.png", 0, "no model was made");
    assert_prints("ls -A", "sites.csv\n");
}

TEST(answers_that_cannot_be_saved_are_not_asked_for)
{
    write_sites();
    const transcript run = shell("echo sand | " ASK "--state absent/kept");
    assert_int_equal(run.status, 1);
    assert_null(strstr(run.err, "skip or quit"));
}

TEST(saved_answers_are_not_resumed_under_other_settings)
{
    static const struct {
        const char *begun;
        const char *resumed;
        const char *words;
    } cases[] = {
        {"--budget 8", "--budget 9", "with --budget 8"},
        {"--budget 8", "--budget 8 --strategy paper", "with --strategy tuned"},
        {"--budget 8", "--budget 8 --no-intercept", "without --no-intercept"},
        {"--budget 8 --kernel gaussian", "--budget 8", "with --kernel gaussian"},
        {"--budget 8 --kernel gaussian --bandwidth 2", "--budget 8 --kernel gaussian",
         "with --bandwidth 2"},
        {"--budget 8 --seed 5", "--budget 8", "with --seed 5"},
        {"--budget 8", "--budget 8 --classes 1,2", "with --classes 0,1"},
        {"--budget 8", "--budget 8 --coords y,x", "cloud"},
    };
    write_sites();
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const transcript run = shell(
            "ask() { echo 1 | brdenoise learn sites.csv --interactive --state kept \"$@\"; }; "
            "rm -f kept; ask %s && cp kept copy && ! ask %s && cmp kept copy",
            cases[i].begun, cases[i].resumed);
        assert_contains(run.err, "cannot resume from kept");
        assert_contains(run.err, cases[i].words);
        assert_int_equal(run.status, 0);
    }
    assert_says("head -c 30 copy >kept && " ASK "--state kept", 1, "cannot resume from kept");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        shell_test(a_person_may_answer_skip_and_quit),
        shell_test(the_question_names_the_row_and_its_place),
        shell_test(a_number_is_not_guessed_from_its_start),
        shell_test(resuming_gives_what_one_sitting_would),
        shell_test(an_answer_is_saved_before_the_next_question),
        shell_test(answers_under_the_default_name_are_not_lost),
        shell_test(quitting_at_once_makes_no_file),
        shell_test(answers_that_cannot_be_saved_are_not_asked_for),
        shell_test(saved_answers_are_not_resumed_under_other_settings),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
