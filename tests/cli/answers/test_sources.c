/* A person's answers to `review`: none is lost, misplaced or made into a class by a slip. */
#include <string.h>

#include "cli/answers/woodland.h"

TEST(a_slip_never_becomes_a_class)
{
    write_map();
    assert_says(ASK "--budget 2 && rm out.csv && sed -i '3s/$/ok/' q.csv && " ASK "--budget 2", 1,
                "q.csv: line 3: 'ok' is no class of map.csv; its classes are");
    assert_prints("ls", "fill\nmap.csv\nq.csv\n");
    assert_prints(ASK "--budget 2 --new-class ok && "
                      "sed -n \"$(($(sed -n 3p q.csv | cut -d, -f2) + 1))p\" out.csv | cut -d, -f5",
                  "ok\n");
}

TEST(an_answer_in_the_wrong_column_is_warned_of)
{
    write_map();
    const transcript clean = shell(ASK "--budget 3 && " ASK "--budget 3");
    assert_null(strstr(clean.err, "warning"));
    assert_says(
        "awk -F, -v OFS=, 'NR == 3 { $6 = $6 == \"oak\" ? \"elm\" : \"oak\" } 1' q.csv >t.csv "
        "&& " REVIEW "--budget 3 --ask t.csv",
        0, "t.csv: line 3: 'answer' is empty, and 'suggested' is not");
    assert_says("sed -i '4s/$/,oak/' q.csv && " ASK "--budget 3", 0,
                "q.csv: line 4: a cell beside the column 'answer' is filled");
}

TEST(a_batch_that_is_half_answered_gives_no_warning)
{
    assert_prints("brdenoise simulate --points 3000 --noise pockets --rate 0.3 -o map.csv && " ASK
                  "--budget 20 && "
                  "awk -F, -v OFS=, 'NR == FNR { truth[FNR - 1] = $4; next } FNR > 1 && FNR % 2 { "
                  "$8 = -truth[$2] } 1' map.csv q.csv >half.csv",
                  "");
    assert_null(strstr(shell(REVIEW "--budget 20 --ask half.csv").err, "suggested"));
}

TEST(answers_follow_their_places_when_the_input_loses_rows)
{
    write_map();
    shell_write("q.csv", "row,x,y,answer\n871,0,29,elm\n");
    assert_says("sed -i 2,151d map.csv && " ASK "--budget 1", 0, "found by its coordinates");
    assert_prints("grep ^0,29, out.csv", "0,29,oak,oak,elm\n");
    assert_prints("printf 'undo\\nash\\n' | " REVIEW
                  "--budget 2 --interactive --state q.csv -o out.csv && cat q.csv",
                  "row,x,y,answer\n871,0,29,ash\n");
}

TEST(a_second_writer_is_refused)
{
    write_map();
    const transcript run =
        shell(": >asked; ln -s s.csv link.csv; { echo oak; n=0; until grep -q '2 of 5' asked || "
              "[ $n = 3000 ]; do sleep 0.01; n=$((n + 1)); done; " REVIEW
              "--budget 5 --ask link.csv -o other.csv; echo elm; } | " REVIEW
              "--budget 5 --interactive --state s.csv -o out.csv 2>asked && cut -d, -f8 s.csv");
    assert_contains(run.err, "another run is writing answers to link.csv");
    assert_string_equal(run.out, "answer\noak\nelm\n");
}

TEST(a_full_disk_loses_no_answer)
{
    write_map();
    const transcript run =
        shell("yes oak | (ulimit -f 1; exec \"$BRDENOISE\" review map.csv --budget 90 "
              "--interactive --state s.csv) 2>&1 | tee >/dev/null /dev/stderr");
    assert_contains(run.err, "cannot write s.csv");
    size_t asked = 0;
    for (const char *at = run.err; (at = strstr(at, " of 90]")) != NULL; at++) {
        asked++;
    }
    const json_t *facts = shell_report(REVIEW "--budget 90 --interactive --state s.csv -o out.csv");
    assert_in_range(asked, 2, 89);
    assert_near(report_number(facts, "answers"), (double)asked - 1, 0);
}

TEST(inputs_of_one_name_have_their_own_answers)
{
    write_map();
    assert_prints("mkdir 2020 2021 && cp map.csv 2020 && cp map.csv 2021 && echo oak | "
                  "brdenoise review 2020/map.csv --budget 3 --interactive -o out.csv",
                  "");
    assert_near(report_number(shell_report("brdenoise review 2021/map.csv --budget 3 --interactive "
                                           "-o out.csv"),
                              "answers"),
                0, 0);
    assert_near(report_number(shell_report("brdenoise review \"$PWD\"/2020/./map.csv --budget 3 "
                                           "--interactive -o out.csv"),
                              "answers"),
                1, 0);
    assert_says(": >map.csv.answers.csv && brdenoise review 2021/map.csv --budget 3 --interactive",
                0, "add --state map.csv.answers.csv");
}

TEST(an_audit_ends_in_a_table_without_kinds)
{
    write_map();
    const json_t *facts = shell_report(
        ASK "--budget 2 && sh fill && cut -d, -f1-6,8 q.csv >cut && mv cut q.csv && " ASK
            "--budget 2 --audit 10 && cp q.csv first && " ASK "--budget 2 --audit 10");
    assert_near(report_number(facts, "waiting"), 10, 0);
    assert_prints("cmp q.csv first && head -n 1 q.csv && awk -F, '{ print NF }' q.csv | uniq",
                  "query,row,x,y,reading,suggested,answer,kind,draw\n9\n");
    assert_says("cut -d, -f1-7 first >q.csv && " ASK "--budget 2 --audit 10", 1,
                "needs its column 'kind'");
}

TEST(an_audit_is_blind_and_changes_no_label)
{
    write_map();
    assert_prints(ASK
                  "--budget 0 --audit 30 && cp out.csv before && sed 1d q.csv | cut -d, -f5-8 | "
                  "uniq && cut -d, -f9 q.csv | sort -u | wc -l",
                  ",,audit,\n31\n");
    const json_t *facts =
        shell_report("sed -i 's/,audit,,/,audit,new:pond,/' q.csv && " ASK "--budget 0 --audit 30");
    assert_near(report_number(json_object_get(facts, "audit"), "answers"), 30, 0);
    assert_prints("cmp before out.csv", "");
    const transcript typed =
        shell("echo oak | " REVIEW "--budget 0 --audit 5 --interactive -o out.csv");
    assert_contains(typed.err, "[audit 2 of 5]");
    assert_null(strstr(typed.err, "suggested"));
    assert_says("cut -d, -f1-8 q.csv >cut.csv && " REVIEW "--budget 0 --audit 30 --ask cut.csv", 1,
                "'draw' is missing");
}

TEST(a_table_is_read_in_the_code_page_of_its_input)
{
    /* The classes are "oak" and "elm" in Russian. */
    shell_write("map.csv", "x,y,label\n0,0,\xe4\xf3\xe1\n1,0,\xe2\xff\xe7\n2,0,\xe2\xff\xe7\n");
    shell_write("q.csv", "row,x,y,reading,answer\n1,0,0,\xe4\xf3\xe1,\xe2\xff\xe7\n");
    assert_prints(ASK "--budget 2 --encoding CP1251 && sed -n 2p out.csv && " ASK
                      "--budget 2 --encoding CP1251 && sed -n 3p q.csv | cut -d, -f4",
                  "0,0,\xe4\xf3\xe1,\xe2\xff\xe7\n\xe2\xff\xe7\n");
}

/* As `review map.csv --budget 4 --audit 3 --interactive` of release 1.1 wrote it. */
TEST(a_table_of_release_1_1_opens_with_every_answer)
{
    write_map();
    shell_write("q.csv", "query,row,x,y,reading,suggested,kind,answer\n"
                         "1,336,5,11,oak,oak,chosen,oak\n"
                         "2,465,14,15,ash,ash,chosen,elm\n"
                         "3,586,15,19,ash,ash,chosen,?\n"
                         "4,345,14,11,ash,ash,chosen,birch\n"
                         "5,495,14,16,ash,ash,chosen,ash\n"
                         "6,649,18,21,ash,ash,audit,oak\n"
                         "7,722,1,24,oak,oak,audit,ash\n"
                         "8,607,6,20,oak,oak,audit,elm\n");
    assert_says(ASK "--budget 4 --audit 3", 1, "name it with --new-class");
    const json_t *facts =
        shell_report("cp q.csv old && " ASK "--budget 4 --audit 3 --new-class birch");
    assert_near(report_number(facts, "answers"), 4, 0);
    assert_near(report_number(facts, "skipped"), 1, 0);
    assert_near(report_number(json_object_get(facts, "audit"), "answers"), 3, 0);
    assert_prints("cmp q.csv old", "");
    facts = shell_report(ASK "--budget 4 --audit 8 --new-class birch && sh fill && " ASK
                             "--budget 4 --audit 8 --new-class birch");
    assert_near(report_number(json_object_get(facts, "audit"), "answers"), 8, 0);
}

TEST(plots_in_a_table_are_matched_by_place)
{
    write_map();
    shell_write("plots.csv", "x,y,class\n25.2,24.9,Elm\n3,3,ash\n3.1,3,oak\n500,3,oak\n");
    const transcript run = shell(REVIEW "--budget 0 --checked plots.csv | grep ^25,25,");
    assert_string_equal(run.out, "25,25,oak,elm,elm\n");
    assert_contains(run.err, "1 of 4 plots lies off the map");
    assert_contains(run.err, "2 plots are not used");
    assert_says("echo 9,9,oka >>plots.csv && " REVIEW "--budget 0 --checked plots.csv", 1,
                "plots.csv: line 6: 'oka' is no class");
    /* Answers to one map serve for another of the same ground. */
    assert_near(
        report_number(shell_report(ASK "--budget 5 && sh fill && brdenoise review map.csv --label "
                                       "truth --budget 0 --checked q.csv -o out.csv"),
                      "known"),
        5, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        shell_test(a_slip_never_becomes_a_class),
        shell_test(an_answer_in_the_wrong_column_is_warned_of),
        shell_test(a_batch_that_is_half_answered_gives_no_warning),
        shell_test(answers_follow_their_places_when_the_input_loses_rows),
        shell_test(a_second_writer_is_refused),
        shell_test(a_full_disk_loses_no_answer),
        shell_test(inputs_of_one_name_have_their_own_answers),
        shell_test(an_audit_ends_in_a_table_without_kinds),
        shell_test(an_audit_is_blind_and_changes_no_label),
        shell_test(a_table_is_read_in_the_code_page_of_its_input),
        shell_test(a_table_of_release_1_1_opens_with_every_answer),
        shell_test(plots_in_a_table_are_matched_by_place),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
