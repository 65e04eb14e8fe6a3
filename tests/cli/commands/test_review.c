/* `review`, with each source of answers. */
#include <stdlib.h>

#include "support/las_file.h"

#include "cli/answers/woodland.h"

TEST(a_rehearsal_mends_a_patch_that_denoising_cannot_see)
{
    write_map();
    const double patch = 100.0 / 900;
    assert_near(
        report_number(shell_report("brdenoise denoise map.csv --truth truth -o out.csv"), "error"),
        patch, 0.01);
    const json_t *facts =
        shell_report(REVIEW "--budget 30 --answers truth --confidence -o out.csv --plot p.png");
    assert_near(report_number(facts, "error_before"), patch, 1e-12);
    assert_near(report_number(facts, "error"), 0, patch / 2);
    assert_near(report_number(facts, "answers"), 30, 0);
    assert_int_equal(json_array_size(json_object_get(facts, "queries")), 30);
    assert_string_equal(report_word(facts, "stop"), "budget_spent");
    assert_prints("head -n 1 out.csv; head -c 4 p.png | tail -c 3",
                  "x,y,label,truth,denoised,confidence\nPNG");
}

TEST(only_the_answers_that_were_asked_for_are_revealed)
{
    write_map();
    assert_prints(
        REVIEW
        "--budget 8 --answers truth --labels-only --confidence --report r.json >honest && "
        "sed -n 's/.*\"row\": \\([0-9]*\\).*/\\1/p' r.json >asked && "
        "awk -F, -v OFS=, 'NR == FNR { asked[$1]; next } FNR > 1 && !(FNR - 1 in asked) { $4 = "
        "\"ash\" } 1' asked map.csv | "
        "brdenoise review - --budget 8 --answers truth --labels-only --confidence | cmp - honest",
        "");
}

TEST(an_empty_cell_is_not_on_offer)
{
    write_map();
    const json_t *facts = shell_report(
        "sed '5,$s/[a-z]*$//' map.csv | brdenoise review - --budget 9 --answers truth -o out.csv");
    assert_near(report_number(facts, "answers"), 3, 0);
    assert_near(report_number(facts, "skipped"), 0, 0);
    assert_string_equal(report_word(facts, "stop"), "pool_exhausted");
    assert_says("sed '2,$s/[a-z]*$//' map.csv | brdenoise review - --budget 9 --answers truth", 1,
                "holds no answer");
}

TEST(a_table_filled_in_one_by_one_gives_what_a_rehearsal_gives)
{
    write_map();
    assert_prints(
        REVIEW "--budget 4 --audit 2 --answers truth --confidence >rehearsed && for i in 1 2 3 4 5 "
               "6; do " ASK "--budget 4 --audit 2 --batch 1 && sh fill || exit; done && " ASK
               "--budget 4 --audit 2 --confidence && cmp out.csv rehearsed && cut -d, -f1,7 q.csv",
        "query,kind\n1,chosen\n2,chosen\n3,chosen\n4,chosen\n5,audit\n6,audit\n");
}

TEST(a_run_adds_a_question_for_each_one_that_was_settled)
{
    write_map();
    const json_t *facts = shell_report(ASK "--budget 25");
    assert_near(report_number(facts, "waiting"), 20, 0);
    assert_string_equal(report_word(facts, "stop"), "waiting");
    assert_prints("head -n 1 q.csv; cp q.csv first && " ASK "--budget 25 && cmp q.csv first",
                  "query,row,x,y,reading,suggested,kind,answer\n");
    facts = shell_report("sed -i '2s/$/oak/; 3s/$/skip/' q.csv && cp q.csv edited && " ASK
                         "--budget 25");
    assert_near(report_number(facts, "answers"), 1, 0);
    assert_near(report_number(facts, "skipped"), 1, 0);
    assert_prints("head -n 21 q.csv | cmp - edited && cut -d, -f2 q.csv | sort -u | wc -l", "23\n");
    /* The skip costs nothing, so 26 questions spend the budget. */
    facts = shell_report("sh fill && " ASK "--budget 25 && sh fill && " ASK "--budget 25");
    assert_string_equal(report_word(facts, "stop"), "budget_spent");
    assert_prints("wc -l <q.csv", "27\n");
}

TEST(a_table_that_a_spreadsheet_has_sorted_and_saved_goes_on_alike)
{
    write_map();
    assert_prints(ASK "--budget 12 --batch 6 && sh fill && "
                      "{ head -n 1 q.csv; sed 1d q.csv | sort -t, -k2,2nr; } | sed 's/,/;/g; "
                      "s/$/\\r/' >saved.csv && cp saved.csv before && " ASK
                      "--budget 12 --batch 6 && " REVIEW
                      "--ask saved.csv --budget 12 --batch 6 | cmp - out.csv && "
                      "tail -n 6 q.csv | sed 's/,/;/g; s/$/\\r/' | cat before - | cmp - saved.csv",
                  "");
}

TEST(a_smaller_budget_drops_no_answer)
{
    write_map();
    const json_t *facts = shell_report(ASK "--budget 6 && sh fill && " ASK "--budget 2");
    assert_near(report_number(facts, "answers"), 6, 0);
    assert_contains(json_string_value(json_array_get(json_object_get(facts, "warnings"), 0)),
                    "more than --budget 2");
}

TEST(a_misspelt_class_in_a_column_is_warned_of)
{
    write_map();
    assert_says("sed '2s/oak$/oka/' map.csv | brdenoise review - --checked truth --budget 0", 0,
                "no label is 'oka', so it is taken as a new class; did you mean 'oak'?");
}

TEST(a_refused_table_stays_as_it_is)
{
    write_map();
    assert_prints(ASK "--budget 4 && sh fill && cp q.csv kept && rm out.csv && sed 's/^[0-9]/1&/' "
                      "map.csv >other.csv",
                  "");
    assert_says("brdenoise review other.csv --ask q.csv --budget 9 -o out.csv", 1,
                "for another input");
    assert_says(REVIEW "--ask other.csv --budget 9 -o out.csv", 1, "no column 'row'");
    assert_says(REVIEW "--ask q.csv --budget 9 -o q.csv", 2, "would overwrite --ask");
    assert_says(REVIEW "--interactive --budget 9 -o map.csv.answers.csv", 2,
                "would be overwritten");
    assert_says(REVIEW "--ask /dev/null --budget 9", 1, "a plain file");
    assert_says(REVIEW "--ask absent/q.csv --budget 9", 1, "cannot write absent/q.csv");
    assert_prints("cmp q.csv kept && sed 's/^[0-9]/1&/' map.csv | cmp - other.csv && ls -A",
                  "fill\nkept\nmap.csv\nother.csv\nq.csv\n");
}

TEST(a_person_may_answer_skip_quit_and_resume)
{
    write_map();
    shell_write("typed", "oak\n\nE\nskip\nbirch\nnew:birch\nb\nash\n");
    const transcript run = shell(REVIEW "--budget 5 --interactive --state whole.csv <typed >whole");
    assert_contains(run.err, "[1 of 5] row ");
    assert_contains(run.err, "ash, elm, oak, skip or quit? ");
    assert_contains(run.err, "taken as elm");
    assert_contains(run.err, "'birch' is no class of map.csv");
    assert_prints("cut -d, -f8 whole.csv", "answer\noak\nelm\n?\nnew:birch\nnew:birch\nash\n");
    assert_string_equal(report_word(shell_report("{ head -n 6 typed; echo q; echo oak; } | " REVIEW
                                                 "--budget 5 --interactive -o parts"),
                                    "stop"),
                        "quit");
    assert_says("tail -n 2 typed | " REVIEW "--budget 5 --interactive -o parts", 0,
                "which holds 3 answers");
    assert_prints("cmp whole parts && cmp whole.csv map.csv.answers.csv", "");
}

TEST(an_answer_is_saved_before_the_next_question)
{
    write_map();
    assert_prints(": >asked; { echo oak; n=0; until grep -q '2 of 5' asked || [ $n = 3000 ]; do "
                  "sleep 0.01; n=$((n + 1)); done; cp s.csv copy; } | " REVIEW
                  "--budget 5 --interactive --state s.csv -o out.csv 2>asked && cut -d, -f8 copy",
                  "answer\noak\n");
}

TEST(questions_from_a_table_can_be_answered_by_typing)
{
    write_map();
    const json_t *facts =
        shell_report(ASK "--budget 3 && printf 'oak\\nelm\\n' | " REVIEW
                         "--budget 3 --interactive --state q.csv -o out.csv && " ASK "--budget 3");
    assert_near(report_number(facts, "answers"), 2, 0);
    assert_near(report_number(facts, "waiting"), 1, 0);
}

TEST(truth_known_beforehand_costs_no_budget)
{
    write_map();
    assert_prints("awk -F, -v OFS=, '{ print $0, NR == 1 ? \"seen\" : NR % 100 == 0 ? $4 : \"\" }' "
                  "map.csv >in.csv",
                  "");
    const json_t *facts = shell_report(
        "brdenoise review in.csv --checked seen --answers truth --budget 3 -o out.csv");
    assert_near(report_number(facts, "known"), 9, 0);
    assert_near(report_number(facts, "answers"), 3, 0);
    assert_prints("brdenoise review in.csv --checked seen --budget 0 | awk -F, 'NR > 1 && $5 != "
                  "\"\" { print $5 == $6 }' | uniq",
                  "1\n");
}

TEST(an_audit_of_every_point_gives_the_exact_shares)
{
    assert_prints("brdenoise simulate --points 60 --rate 0.3 -q -o in.csv", "");
    const json_t *facts =
        shell_report("brdenoise review in.csv --answers truth --budget 0 --audit 60 -o out.csv");
    const json_t *audit = json_object_get(facts, "audit");
    const json_t *before = json_object_get(audit, "before");
    assert_near(report_number(audit, "answers"), 60, 0);
    assert_near(report_number(before, "share"), report_number(facts, "error_before"), 1e-9);
    assert_true(report_number(before, "low") <= report_number(before, "share") &&
                report_number(before, "share") <= report_number(before, "high"));
    const double after = report_number(json_object_get(audit, "after"), "share");
    assert_near(
        after,
        report_number(shell_report("brdenoise denoise in.csv --truth truth -o out.csv"), "error"),
        1e-9);
}

TEST(without_labels_all_classes_come_from_the_answers)
{
    write_map();
    const json_t *facts = shell_report(
        "cut -d, -f1,2,4 map.csv | brdenoise review - --answers truth --budget 30 -o out.csv");
    assert_contains(json_string_value(json_array_get(json_object_get(facts, "warnings"), 0)),
                    "no column of labels");
    assert_near(report_number(facts, "error"), 0, 0.2);
}

TEST(las_and_ply_files_take_their_answers)
{
    assert_prints("cp \"$REPOSITORY\"/tests/fuzz/seeds/las/v14_format6.las in.las", "");
    shell_write("in.ply", "ply\nformat ascii 1.0\nelement vertex 2\nproperty float x\nproperty "
                          "float y\nproperty uchar label\nend_header\n0.1 0 1\n1 0 2\n");
    static const char *const kinds[] = {"las", "ply"};
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        const transcript run = shell("k=%s; ask() { brdenoise review in.$k --budget 1 --ask $k.csv "
                                     "-o out.$k; }; ask && sed -i '2s/$/new:9/' $k.csv && ask && "
                                     "brdenoise denoise out.$k --radius 0 --rounds 0 --labels-only "
                                     "| sed -n \"$(sed -n 2p $k.csv | cut -d, -f2)p\"",
                                     kinds[i]);
        assert_string_equal(run.out, "9\n");
    }
    assert_says("sed -i '2s/9$/roof/' las.csv && brdenoise review in.las --budget 1 --ask las.csv "
                "-o out.las",
                1, "no place for the class 'roof'");
    assert_says(
        "printf 'new:roof\\n6\\n' | brdenoise review in.las --budget 1 --interactive -o out.las", 0,
        "no place for the class 'roof'");
    assert_prints("cut -d, -f9 in.las.answers.csv", "answer\nbuilding\n");
}

TEST(a_class_that_the_answers_wear_away_is_warned_of)
{
    write_map();
    assert_says("awk -F, -v OFS=, '{ print $0, NR == 1 ? \"seen\" : $3 == \"elm\" ? \"ash\" : \"\" "
                "}' map.csv | "
                "brdenoise review - --checked seen --budget 0 -o out.csv",
                0, "warning: class elm");
}

TEST(strength_none_leaves_all_to_the_answers)
{
    write_map();
    assert_prints("sed -i '100s/oak,oak/elm,oak/' map.csv", "");
    assert_near(report_number(shell_report(ASK "--budget 1"), "changed"), 1, 0);
    assert_near(
        report_number(shell_report("rm q.csv && " ASK "--budget 1 --strength none"), "changed"), 0,
        0);
}

TEST(classes_that_las_reserves_are_neither_asked_about_nor_changed)
{
    enum { POINTS = 30, LOW_NOISE = 7 };
    const las_file scan = las_file_make(4, 6, POINTS);
    for (size_t i = 0; i < POINTS; i++) {
        las_file_record(&scan, i)[scan.class_byte] = i % 10 == 5 ? LOW_NOISE : 2;
    }
    FILE *file = fopen("in.las", "wb");
    assert_non_null(file);
    assert_int_equal(fwrite(scan.bytes.data, 1, scan.bytes.size, file), scan.bytes.size);
    assert_int_equal(fclose(file), 0);
    free(scan.bytes.data);
    assert_prints("yes ground | brdenoise review in.las --budget 30 --interactive --state q.csv -o "
                  "out.las && "
                  "cmp in.las out.las && sed 1d q.csv | cut -d, -f6 | uniq -c | xargs",
                  "27 ground\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        shell_test(a_rehearsal_mends_a_patch_that_denoising_cannot_see),
        shell_test(only_the_answers_that_were_asked_for_are_revealed),
        shell_test(an_empty_cell_is_not_on_offer),
        shell_test(a_table_filled_in_one_by_one_gives_what_a_rehearsal_gives),
        shell_test(a_run_adds_a_question_for_each_one_that_was_settled),
        shell_test(a_table_that_a_spreadsheet_has_sorted_and_saved_goes_on_alike),
        shell_test(a_smaller_budget_drops_no_answer),
        shell_test(a_misspelt_class_in_a_column_is_warned_of),
        shell_test(a_refused_table_stays_as_it_is),
        shell_test(a_person_may_answer_skip_quit_and_resume),
        shell_test(an_answer_is_saved_before_the_next_question),
        shell_test(questions_from_a_table_can_be_answered_by_typing),
        shell_test(truth_known_beforehand_costs_no_budget),
        shell_test(an_audit_of_every_point_gives_the_exact_shares),
        shell_test(without_labels_all_classes_come_from_the_answers),
        shell_test(las_and_ply_files_take_their_answers),
        shell_test(a_class_that_the_answers_wear_away_is_warned_of),
        shell_test(strength_none_leaves_all_to_the_answers),
        shell_test(classes_that_las_reserves_are_neither_asked_about_nor_changed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
