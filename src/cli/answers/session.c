#include "cli/answers/session.h"

#include <inttypes.h>

#include "cli/answers/answer_table.h"
#include "cli/answers/answer_words.h"
#include "cli/answers/checked.h"
#include "cli/answers/sheet_read.h"
#include "cli/util/array.h"
#include "cli/util/library_calls.h"

/* A batch is seldom longer, and each of these steps may cost a fit. */
enum { SUGGESTIONS_AHEAD = 64 };

struct session {
    const options *settings;
    const map_places *places;
    run_report *report;
    answer_table table;
    class_list classes;
    examiner asker;
    question_list questions;
    size_t unfiled;       /* so many at the end of the list wait, and are not in the table yet */
    size_t first_waiting; /* none before this one does */
    session_progress progress;
    bool is_exhausted[QUESTION_KINDS];
    bool is_finished;
};

static void count_question(session *self, const question *item, bool adds)
{
    session_progress *progress = &self->progress;
    size_t *count = item->is_skipped       ? &progress->skipped
                    : question_waits(item) ? &progress->waiting[item->kind]
                                           : &progress->answered[item->kind];
    *count = adds ? *count + 1 : *count - 1;
    progress->is_blind |= item->kind == QUESTION_AUDIT;
}

static size_t asked(const session *self, question_kind kind)
{
    return self->progress.answered[kind] + self->progress.waiting[kind];
}

bool session_open(const options *settings, const map_places *places, run_report *report,
                  session **out, cli_error *err)
{
    session *self = *out = allocate(1, sizeof *self, err);
    if (self == NULL) {
        return false;
    }
    *self = (session){.settings = settings, .places = places, .report = report};
    const bool done = class_list_copy(places->classes, &self->classes, err) &&
                      answer_add_classes(settings->new_class, places, &self->classes, err) &&
                      answer_table_open(settings, places, report, &self->classes, &self->table,
                                        &self->questions, err);
    for (size_t i = 0; done && i < self->questions.count; i++) {
        count_question(self, &self->questions.items[i], true);
    }
    if (!done) {
        session_close(self);
        *out = NULL;
    }
    return done;
}

void session_close(session *self)
{
    if (self != NULL) {
        answer_table_close(&self->table);
        class_list_clear(&self->classes);
        free(self->questions.items);
        free(self);
    }
}

static bool tell_examiner(const session *self, const question *item, cli_error *err)
{
    return self->asker.take == NULL || self->asker.take(self->asker.self, item, err);
}

/* The table wins over a smaller option, so that no answer is dropped. */
static size_t widened(const session *self, option_id option, const char *name, size_t given,
                      size_t held)
{
    if (held > given && self->settings->given[option]) {
        report_warning(self->report, "%s already holds %s, more than %s %s; all are kept",
                       self->table.path, counted(held, "question").text, name,
                       with_commas(given).text);
    }
    return held > given ? held : given;
}

/* Clears the doubt about each question, of the batch from `first` on, whose `suggested` is what the
 * examiner would suggest now. Answers may have come in any order, so with those the reading will
 * do. */
static bool confirm_suggestions(session *self, size_t first, bool *is_doubtful, cli_error *err)
{
    const question_list *list = &self->questions;
    bool done = true;
    for (size_t i = first; done && i < list->count && i - first < SUGGESTIONS_AHEAD; i++) {
        const question *item = &list->items[i];
        int32_t reading = BRD_UNLABELED;
        int32_t label = BRD_UNLABELED;
        if (is_doubtful[i]) {
            done = session_labels(self, &item->row, 1, &reading, &label, err);
            is_doubtful[i] =
                item->suggested != label &&
                (item->suggested != reading || self->progress.answered[QUESTION_CHOSEN] == 0);
        }
    }
    return done;
}

/* Nothing says whether a person has typed over `suggested`. But if not, it is what the examiner
 * suggests at some moment while it learns of the questions before it. */
static bool replay(session *self, cli_error *err)
{
    const question_list *list = &self->questions;
    bool *is_doubtful = allocate(list->count, sizeof *is_doubtful, err);
    bool done = is_doubtful != NULL;
    for (size_t i = 0; done && i < list->count; i++) {
        is_doubtful[i] =
            question_waits(&list->items[i]) && list->items[i].suggested != BRD_UNLABELED;
    }
    line_set lines = {0};
    for (size_t i = 0; done && i < list->count; i++) {
        const question *item = &list->items[i];
        done = (!self->table.audit_only || item->kind == QUESTION_AUDIT ||
                FAIL(err,
                     "this question was not drawn at random, so it cannot be part of a sample")) &&
               confirm_suggestions(self, i, is_doubtful, err) && tell_examiner(self, item, err);
        if (!done) {
            error_locate(err, "%s: %s %zu", self->table.path, self->table.line_word, item->line);
        } else if (is_doubtful[i]) {
            line_set_add(&lines, item->line);
        }
    }
    free(is_doubtful);
    if (lines.count > 0) {
        report_warning(self->report,
                       "%s: %s: 'answer' is empty, and 'suggested' is not the class that would be "
                       "suggested; if you typed it there, move it to 'answer'",
                       self->table.path, line_set_describe(&lines, self->table.line_word).text);
    }
    return done;
}

bool session_start(session *self, const examiner *asker, size_t budget, size_t audit_size,
                   cli_error *err)
{
    const bool audit_only = self->table.audit_only;
    self->asker = *asker;
    if (self->table.lacks_kinds && !audit_only && audit_size > 0 &&
        asked(self, QUESTION_CHOSEN) > budget) {
        return FAIL(err, "%s needs its column 'kind' to tell the audit's questions from the others",
                    self->table.path);
    }
    self->progress.budget =
        widened(self, OPTION_BUDGET, "--budget", budget, asked(self, QUESTION_CHOSEN));
    self->progress.audit_size =
        widened(self, audit_only ? OPTION_SAMPLE : OPTION_AUDIT,
                audit_only ? "--sample" : "--audit", audit_size, asked(self, QUESTION_AUDIT));
    return replay(self, err);
}

const map_places *session_places(const session *self)
{
    return self->places;
}

const char *session_path(const session *self)
{
    return self->table.path;
}

bool session_read_checked(session *self, const char *path, question_list *out, cli_error *err)
{
    return checked_read(path, self->settings, self->places, &self->classes, self->report, out, err);
}

const class_list *session_classes(const session *self)
{
    return &self->classes;
}

const question_list *session_questions(const session *self)
{
    return &self->questions;
}

session_progress session_progress_of(const session *self)
{
    return self->progress;
}

/* The end of the list, with room for `count` more. NULL after a failure. */
static question *make_room(session *self, size_t count, cli_error *err)
{
    question_list *list = &self->questions;
    if (!array_resize(&list->items, list->count + count, sizeof *list->items)) {
        (void)FAIL_MEMORY(err);
        return NULL;
    }
    return list->items + list->count;
}

/* Lets the examiner choose `count` more, or as many as the kind has room for. */
static bool choose(session *self, question_kind kind, size_t count, cli_error *err)
{
    enum { MOST_AT_ONCE = 1 << 16 };
    session_progress *progress = &self->progress;
    const size_t size = kind == QUESTION_AUDIT ? progress->audit_size : progress->budget;
    const size_t room = size > asked(self, kind) ? size - asked(self, kind) : 0;
    count = count < room ? count : room;
    for (size_t chosen = 0; count > 0 && !self->is_exhausted[kind]; count -= chosen) {
        const size_t most = count < MOST_AT_ONCE ? count : MOST_AT_ONCE;
        question *added = make_room(self, most, err);
        for (size_t i = 0; added != NULL && i < most; i++) {
            added[i] = (question){.suggested = BRD_UNLABELED};
        }
        if (added == NULL ||
            !self->asker.choose(self->asker.self, kind, most, added, &chosen, err)) {
            return false;
        }
        for (question *item = added; item < added + chosen; item++) {
            *item =
                (question){.row = item->row,
                           .kind = kind,
                           .answer = BRD_UNLABELED,
                           .suggested = kind == QUESTION_AUDIT ? BRD_UNLABELED : item->suggested,
                           .stratum = item->stratum};
            count_question(self, item, true);
        }
        self->questions.count += chosen;
        self->unfiled += chosen;
        progress->added += chosen;
        self->is_exhausted[kind] = chosen == 0;
        progress->is_exhausted |= chosen == 0;
    }
    return true;
}

static bool file_new_questions(session *self, cli_error *err)
{
    if (self->unfiled == 0) {
        return true;
    }
    const question_list added = {self->unfiled,
                                 self->questions.items + self->questions.count - self->unfiled};
    const bool done = answer_table_put(&self->table, &self->classes, &added, false, err);
    self->unfiled = done ? 0 : self->unfiled;
    return done;
}

/* The audit is of the finished map, so it begins when no chosen question is left. Its sample is
 * fixed when it is drawn, so it is drawn whole and saved at once. */
static bool fill_batch(session *self, size_t batch, cli_error *err)
{
    session_progress *now = &self->progress;
    const examiner *asker = &self->asker;
    const size_t waiting = now->waiting[QUESTION_CHOSEN];
    if (!choose(self, QUESTION_CHOSEN, batch > waiting ? batch - waiting : 0, err)) {
        return false;
    }
    const bool is_complete = now->answered[QUESTION_AUDIT] >= now->audit_size;
    return now->waiting[QUESTION_CHOSEN] > 0 ||
           ((!is_complete || asker->audit_size == NULL ||
             asker->audit_size(asker->self, &now->audit_size, err)) &&
            choose(self, QUESTION_AUDIT, SIZE_MAX, err) && file_new_questions(self, err));
}

bool session_ask(session *self, size_t batch, cli_error *err)
{
    return fill_batch(self, batch, err) && file_new_questions(self, err);
}

bool session_next(session *self, question *out, cli_error *err)
{
    if (!fill_batch(self, 1, err)) {
        return false;
    }
    const question_list *list = &self->questions;

    const question_kind kind =
        self->progress.waiting[QUESTION_CHOSEN] > 0 ? QUESTION_CHOSEN : QUESTION_AUDIT;
    *out = (question){.row = NO_ROW, .answer = BRD_UNLABELED, .suggested = BRD_UNLABELED};
    for (size_t i = self->first_waiting; out->row == NO_ROW && i < list->count; i++) {
        *out =
            question_waits(&list->items[i]) && list->items[i].kind == kind ? list->items[i] : *out;
    }
    return true;
}

/* The count of questions if there is none. Most answers are for the first that waits. */
static size_t find_question(const session *self, uint64_t row, question_kind kind)
{
    const question_list *list = &self->questions;
    for (size_t i = 0; i < list->count; i++) {
        const size_t at = (self->first_waiting + i) % list->count;
        if (list->items[at].row == row &&
            (list->items[at].kind == QUESTION_AUDIT) == (kind == QUESTION_AUDIT)) {
            return at;
        }
    }
    return list->count;
}

static void remove_question(session *self, size_t at)
{
    question_list *list = &self->questions;
    self->unfiled -= at + self->unfiled >= list->count;
    self->first_waiting = 0;
    self->is_exhausted[QUESTION_CHOSEN] = false;
    list->count--;
    memmove(list->items + at, list->items + at + 1, (list->count - at) * sizeof *list->items);
}

/* Puts `item` on disk, and only then at that place of the list, which may be its end. */
static bool record(session *self, size_t at, question item, cli_error *err)
{
    question_list *list = &self->questions;
    const bool is_new = at == list->count;
    if (self->is_finished) {
        return FAIL(err, "the results are written; run the command again to go on");
    }
    if ((is_new && make_room(self, 1, err) == NULL) ||
        !answer_table_put(&self->table, &self->classes, &(question_list){1, &item}, false, err)) {
        return false;
    }
    if (!is_new) {
        count_question(self, &list->items[at], false);
    }
    list->count += is_new;
    /* It now lies in the table, and so moves before those that do not. */
    const size_t filed = list->count - self->unfiled - is_new;
    if (at >= filed) {
        memmove(list->items + filed + 1, list->items + filed, (at - filed) * sizeof *list->items);
        self->unfiled -= !is_new;
        at = filed;
    }
    list->items[at] = item;
    self->first_waiting = at < self->first_waiting ? at : self->first_waiting;
    while (self->first_waiting < list->count &&
           !question_waits(&list->items[self->first_waiting])) {
        self->first_waiting++;
    }
    self->progress.revision += item.kind != QUESTION_AUDIT;
    if (item.kind == QUESTION_FREE && question_waits(&item)) {
        remove_question(self, at);
    } else {
        count_question(self, &item, true);
    }
    return tell_examiner(self, &item, err);
}

static bool check_free_place(const session *self, uint64_t row, int32_t label, cli_error *err)
{
    map_place there;
    if (self->asker.labels == NULL || self->progress.is_blind) {
        return FAIL(err, "no check can be added once the audit has begun");
    }
    return (label != BRD_UNLABELED || FAIL(err, "a check needs a class")) &&
           self->places->at_row(self->places->self, row, &there, err) &&
           (there.exists || FAIL(err, "%.200s has no point there", self->places->name));
}

static bool fail_unasked(uint64_t row, cli_error *err)
{
    return FAIL(err, "row %" PRIu64 " was not asked about", row + 1);
}

bool session_answer(session *self, uint64_t row, question_kind kind, int32_t label, cli_error *err)
{
    const size_t at = find_question(self, row, kind);
    const bool is_new = at == self->questions.count;
    if (is_new && kind != QUESTION_FREE) {
        return fail_unasked(row, err);
    }
    if (is_new && !check_free_place(self, row, label, err)) {
        return false;
    }
    if (label != BRD_UNLABELED && !class_is_listed(&self->classes, label) &&
        (class_legend_get(&self->classes.legend, label).name == NULL
             ? !FAIL(err, "there is no class %" PRId32, label)
             : !session_add_class(self, in_digits(label).text, &label, err))) {
        return false;
    }
    question item = is_new ? (question){.row = row, .kind = kind, .suggested = BRD_UNLABELED}
                           : self->questions.items[at];
    item.answer = label;
    item.is_skipped = label == BRD_UNLABELED;
    const bool done = record(self, at, item, err);
    /* An answer in place of a skip may be one more than was planned. */
    session_progress *progress = &self->progress;
    size_t *size = item.kind == QUESTION_AUDIT ? &progress->audit_size : &progress->budget;
    *size = item.kind != QUESTION_FREE && asked(self, item.kind) > *size ? asked(self, item.kind)
                                                                         : *size;
    return done;
}

/* Drops the latest questions of a kind that wait, until no more than `size` are asked. */
static bool drop_surplus(session *self, question_kind kind, size_t size, uint64_t spared,
                         cli_error *err)
{
    for (size_t at = self->questions.count; at-- > 0 && asked(self, kind) > size;) {
        question item = self->questions.items[at];
        if (item.kind != kind || !question_waits(&item) || item.row == spared) {
            continue;
        }
        if (!answer_table_put(&self->table, &self->classes, &(question_list){1, &item}, true,
                              err)) {
            return false;
        }
        count_question(self, &item, false);
        remove_question(self, at);
        item.kind = QUESTION_FREE; /* one that waits is no more */
        if (kind == QUESTION_CHOSEN && !tell_examiner(self, &item, err)) {
            return false;
        }
    }
    return true;
}

bool session_withdraw(session *self, uint64_t row, question_kind kind, cli_error *err)
{
    const size_t at = find_question(self, row, kind);
    if (at == self->questions.count) {
        return fail_unasked(row, err);
    }
    question item = self->questions.items[at];
    item.answer = BRD_UNLABELED;
    item.is_skipped = false;
    /* The question that replaced a skip is no longer needed. */
    return record(self, at, item, err) &&
           (item.kind != QUESTION_CHOSEN ||
            drop_surplus(self, item.kind, self->progress.budget, row, err));
}

bool session_add_class(session *self, const char *name, int32_t *label, cli_error *err)
{
    const examiner *asker = &self->asker;
    class_list tried = {0};
    const bool done = class_list_copy(&self->classes, &tried, err) &&
                      answer_add_class(sv_trim(sv_of(name)), self->places, &tried, label, err) &&
                      (tried.count == self->classes.count || asker->check_classes == NULL ||
                       asker->check_classes(asker->self, &tried, err)) &&
                      class_list_copy(&tried, &self->classes, err);
    class_list_clear(&tried);
    return done;
}

bool session_set_budget(session *self, size_t budget, cli_error *err)
{
    const size_t answers = self->progress.answered[QUESTION_CHOSEN];
    if (budget < answers) {
        return FAIL(err, "the budget cannot be less than the %s", counted(answers, "answer").text);
    }
    if (self->asker.labels == NULL && budget > 0) {
        return FAIL(err, "a sample has no budget");
    }
    if (!drop_surplus(self, QUESTION_CHOSEN, budget, NO_ROW, err)) {
        return false;
    }
    self->progress.budget = budget;
    return true;
}

bool session_labels(session *self, const uint64_t *rows, size_t count, int32_t *before,
                    int32_t *after, cli_error *err)
{
    if (self->asker.labels != NULL) {
        return self->asker.labels(self->asker.self, rows, count, before, after, err);
    }
    map_place there;
    for (size_t i = 0; i < count; i++) {
        if (!self->places->at_row(self->places->self, rows[i], &there, err)) {
            return false;
        }
        const int32_t label = there.exists ? there.reading : BRD_UNLABELED;
        if (before != NULL) {
            before[i] = label;
        }
        if (after != NULL) {
            after[i] = label;
        }
    }
    return true;
}

bool session_finish(session *self, char **page, cli_error *err)
{
    if (page != NULL) {
        *page = NULL;
    }
    self->is_finished = self->is_finished || self->asker.finish(self->asker.self, page, err);
    return self->is_finished;
}
