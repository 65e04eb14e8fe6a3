/* What a session does for the page: answers that are changed, withdrawn and added anywhere. */
#include "cli/answers/places.h"
#include "cli/answers/session.h"
#include "support/datasets.h"
#include "support/shell.h"

#define HEADER "query,row,x,y,reading,suggested,kind,answer\n"
enum { ELM, OAK, POINTS = 6 };

typedef struct fixture {
    options settings;
    dataset *data;
    map_places places;
    run_report *report;
    session *asking;
    bool is_asked[POINTS];
    cli_error err;
} fixture;

static bool take(void *user, const question *item, cli_error *err)
{
    (void)err;
    ((fixture *)user)->is_asked[item->row] = item->kind != QUESTION_FREE || !question_waits(item);
    return true;
}

/* The first row that is free. */
static bool choose(void *user, question_kind kind, size_t most, question *out, size_t *count,
                   cli_error *err)
{
    fixture *self = user;
    (void)err;
    *count = 0;
    for (size_t row = 0; row < POINTS && *count < most; row++) {
        if (!self->is_asked[row]) {
            self->is_asked[row] = true;
            out[(*count)++] =
                (question){.row = row, .suggested = OAK, .stratum.size = kind == QUESTION_AUDIT};
        }
    }
    return true;
}

static bool labels(void *user, const uint64_t *rows, size_t count, int32_t *before, int32_t *after,
                   cli_error *err)
{
    (void)user, (void)rows, (void)count, (void)err;
    *before = *after = OAK;
    return true;
}

static void start(fixture *self, size_t budget, size_t audit_size)
{
    *self = (fixture){.settings = {.command = COMMAND_REVIEW, .serve = true, .state = "s.csv"}};
    self->data =
        must_read(text_blob("x,y,label\n0,0,oak\n1,0,oak\n2,0,oak\n3,0,oak\n4,0,elm\n5,0,elm\n"),
                  (read_options){0});
    const examiner asker = {.self = self, .take = take, .choose = choose, .labels = labels};
    assert_true(
        places_of_dataset(self->data, &self->places, &self->err) &&
        report_create("test", &self->settings, &self->report, &self->err) &&
        session_open(&self->settings, &self->places, self->report, &self->asking, &self->err) &&
        session_start(self->asking, &asker, budget, audit_size, &self->err));
}

static void stop(fixture *self)
{
    session_close(self->asking);
    report_free(self->report);
    places_close(&self->places);
    dataset_free(self->data);
}

static uint64_t next_row(fixture *self)
{
    question next;
    assert_true(session_next(self->asking, &next, &self->err));
    return next.row;
}

TEST(each_change_is_in_the_file_when_the_call_returns)
{
    fixture f;
    start(&f, 3, 0);
    assert_int_equal(next_row(&f), 0);
    assert_true(session_answer(f.asking, 5, QUESTION_FREE, OAK, &f.err));
    assert_int_equal(next_row(&f), 0);
    assert_true(session_answer(f.asking, 0, QUESTION_CHOSEN, ELM, &f.err));
    assert_prints("cat s.csv", HEADER "1,6,5,0,elm,,free,oak\n2,1,0,0,oak,oak,chosen,elm\n");
    int32_t ash;
    assert_true(session_add_class(f.asking, "ash", &ash, &f.err) &&
                session_answer(f.asking, 0, QUESTION_CHOSEN, ash, &f.err) &&
                session_withdraw(f.asking, 5, QUESTION_FREE, &f.err));
    assert_prints("cat s.csv", HEADER "2,1,0,0,oak,oak,chosen,new:ash\n");
    assert_int_equal(next_row(&f), 1);
    assert_true(session_withdraw(f.asking, 0, QUESTION_CHOSEN, &f.err));
    assert_int_equal(next_row(&f), 0);
    assert_prints("cat s.csv", HEADER "2,1,0,0,oak,oak,chosen,\n");
    stop(&f);
}

TEST(a_change_that_cannot_be_written_changes_nothing)
{
    fixture f;
    start(&f, 3, 0);
    assert_int_equal(next_row(&f), 0);
    assert_prints("mkdir s.csv", "");
    assert_false(session_answer(f.asking, 0, QUESTION_CHOSEN, ELM, &f.err));
    assert_int_equal(session_progress_of(f.asking).answered[QUESTION_CHOSEN], 0);
    assert_prints("rmdir s.csv", "");
    assert_true(session_answer(f.asking, next_row(&f), QUESTION_CHOSEN, ELM, &f.err));
    assert_prints("cat s.csv", HEADER "1,1,0,0,oak,oak,chosen,elm\n");
    stop(&f);
}

TEST(a_smaller_budget_drops_only_questions_that_wait)
{
    fixture f;
    start(&f, 4, 0);
    assert_true(session_ask(f.asking, 4, &f.err) &&
                session_answer(f.asking, 2, QUESTION_CHOSEN, ELM, &f.err));
    assert_prints("sed -i '5s/$/elm/' s.csv", ""); /* saved from a spreadsheet meanwhile */
    assert_false(session_set_budget(f.asking, 0, &f.err));
    assert_true(session_set_budget(f.asking, 1, &f.err));
    assert_int_equal(next_row(&f), NO_ROW);
    assert_prints("cat s.csv", HEADER "3,3,2,0,oak,oak,chosen,elm\n4,4,3,0,oak,oak,chosen,elm\n");
    assert_true(session_set_budget(f.asking, 2, &f.err));
    assert_int_equal(next_row(&f), 0);
    stop(&f);
}

TEST(an_audit_is_saved_whole_and_ends_the_free_checks)
{
    fixture f;
    start(&f, 1, 3);
    assert_true(session_answer(f.asking, next_row(&f), QUESTION_CHOSEN, ELM, &f.err));
    assert_false(session_progress_of(f.asking).is_blind);
    assert_int_equal(next_row(&f), 1);
    assert_true(session_progress_of(f.asking).is_blind);
    assert_prints("grep -c audit s.csv", "3\n");
    assert_false(session_answer(f.asking, 5, QUESTION_FREE, OAK, &f.err));
    stop(&f);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        shell_test(each_change_is_in_the_file_when_the_call_returns),
        shell_test(a_change_that_cannot_be_written_changes_nothing),
        shell_test(a_smaller_budget_drops_only_questions_that_wait),
        shell_test(an_audit_is_saved_whole_and_ends_the_free_checks),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
