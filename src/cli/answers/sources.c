#include "cli/answers/sources.h"

#include "cli/answers/answer_words.h"
#include "cli/answers/fields.h"
#include "cli/answers/prompt.h"
#include "cli/formats/delimited.h"
#include "cli/util/library_calls.h"

enum { MOST_CLASSES_IN_PROMPT = 8 };

/* A rehearsal asks for one more place at a time for each this many answers. By then one answer
 * changes little, and a fit is costly. */
enum { ANSWERS_PER_PLACE_ASKED = 160, LARGEST_BATCH = 64 };

static size_t answers_so_far(const session_progress *progress)
{
    return progress->answered[QUESTION_CHOSEN] + progress->answered[QUESTION_AUDIT];
}

/* Answers all that wait, which are the latest, from --answers. `count` gets their number. */
static bool answer_batch(session *asking, size_t *count, cli_error *err)
{
    const map_places *places = session_places(asking);
    const question_list *all = session_questions(asking);
    const session_progress now = session_progress_of(asking);
    *count = now.waiting[QUESTION_CHOSEN] + now.waiting[QUESTION_AUDIT];
    const question_list batch = {*count, *count > 0 ? all->items + all->count - *count : NULL};
    keyed_index *order = questions_by_row(&batch, err);
    int32_t *answers = allocate(batch.count, sizeof *answers, err);
    bool done = order != NULL && answers != NULL;
    for (size_t i = 0; done && i < batch.count; i++) {
        done = places->answer_at(places->self, order[i].key, &answers[order[i].index], err);
    }
    for (size_t i = 0; done && i < batch.count; i++) {
        done = session_answer(asking, batch.items[i].row, batch.items[i].kind, answers[i], err);
    }
    free(answers);
    free(order);
    return done;
}

static bool rehearse(session *asking, progress_bar *bar, cli_error *err)
{
    bool done = true;
    for (size_t count = 1; done && count > 0;) {
        const session_progress now = session_progress_of(asking);
        const size_t answers = now.answered[QUESTION_CHOSEN];
        const size_t batch = answers / ANSWERS_PER_PLACE_ASKED;
        progress_hold(bar, answers < now.budget ? "reviewing" : NULL,
                      (double)answers / ((double)now.budget + 1));
        done = session_ask(asking,
                           batch < 1               ? 1
                           : batch < LARGEST_BATCH ? batch
                                                   : LARGEST_BATCH,
                           err) &&
               answer_batch(asking, &count, err);
    }
    progress_hold(bar, NULL, 0);
    return done;
}

static bool show_question(const session *asking, const question *item, cli_error *err)
{
    const map_places *places = session_places(asking);
    const session_progress now = session_progress_of(asking);
    const bool is_audit = item->kind == QUESTION_AUDIT;
    map_place there;
    if (!places->at_row(places->self, item->row, &there, err)) {
        return false;
    }
    show_place(phrase_format("%s%zu of %zu", is_audit ? "audit " : "", now.answered[item->kind] + 1,
                             is_audit ? now.audit_size : now.budget)
                   .text,
               places, item->row, &there);
    class_digits digits[2];
    if (!is_audit) {
        say("reading %s, suggested %s", class_title(places->classes, there.reading, &digits[0]),
            class_title(session_classes(asking), item->suggested, &digits[1]));
    }
    return true;
}

/* The classes' titles, and then the words that steer. */
enum { CHOICE_SKIP, CHOICE_QUIT, CHOICE_UNDO, STEERING_CHOICES };
typedef struct choice_list {
    size_t classes;
    const char *words[BRD_MAX_CLASSES + STEERING_CHOICES];
} choice_list;

static choice_list list_choices(const class_list *classes)
{
    choice_list choices = {.classes = classes->count};
    class_digits unused;
    for (size_t i = 0; i < classes->count; i++) {
        choices.words[i] = class_title(classes, classes->values[i], &unused);
    }
    choices.words[classes->count + CHOICE_SKIP] = "skip";
    choices.words[classes->count + CHOICE_QUIT] = "quit";
    choices.words[classes->count + CHOICE_UNDO] = "undo";
    return choices;
}

static phrase make_prompt(const choice_list *choices)
{
    phrase list = {""};
    for (size_t i = 0; i < choices->classes; i++) {
        list = phrase_format("%s%.24s, ", list.text, choices->words[i]);
    }
    const bool lists = choices->classes > 0 && choices->classes <= MOST_CLASSES_IN_PROMPT;
    return phrase_format("%sskip or quit? ", lists ? list.text : "a class, ");
}

typedef enum reply_kind { REPLY_ANSWERS, REPLY_UNDOES, REPLY_QUITS, REPLY_UNCLEAR } reply_kind;

/* A word that is refused can still be typed again. */
static reply_kind understand_word(session *asking, const char *reply, question *item)
{
    class_list tried = {0};
    class_digits digits;
    cli_error refusal;
    const bool taken = class_list_copy(session_classes(asking), &tried, &refusal) &&
                       answer_understand(reply, session_places(asking), &tried, item, &refusal) &&
                       (item->answer == BRD_UNLABELED ||
                        session_add_class(asking, class_name(&tried, item->answer, &digits),
                                          &item->answer, &refusal));
    class_list_clear(&tried);
    if (!taken) {
        say("%s", refusal.message);
    }
    return taken ? REPLY_ANSWERS : REPLY_UNCLEAR;
}

static reply_kind understand(session *asking, const choice_list *choices, const char *reply,
                             question *item)
{
    const class_list *classes = session_classes(asking);
    item->answer = BRD_UNLABELED;
    if (answer_find_class(classes, reply, &item->answer)) {
        return REPLY_ANSWERS;
    }
    /* Undo must be spelled out, so that "u" still means "urban". The table would read NA as no
     * answer, and so it stands for a skip here. */
    if (strcasecmp(reply, choices->words[classes->count + CHOICE_UNDO]) == 0) {
        return REPLY_UNDOES;
    }
    const size_t match = reply[0] != '\0' && is_missing_label(sv_of(reply))
                             ? classes->count + CHOICE_SKIP
                             : match_reply(reply, choices->words, classes->count + CHOICE_UNDO);
    if (match < classes->count) {
        say("taken as %s", choices->words[match]);
        item->answer = classes->values[match];
    }
    return match == REPLY_UNKNOWN                  ? understand_word(asking, reply, item)
           : match == classes->count + CHOICE_QUIT ? REPLY_QUITS
           : match <= classes->count + CHOICE_SKIP ? REPLY_ANSWERS
                                                   : REPLY_UNCLEAR;
}

/* The end of the input quits too. */
static reply_kind get_reply(session *asking, question *item)
{
    reply_kind kind = REPLY_UNCLEAR;
    while (kind == REPLY_UNCLEAR) {
        const choice_list choices = list_choices(session_classes(asking));
        phrase reply;
        kind = read_reply(make_prompt(&choices).text, &reply)
                   ? understand(asking, &choices, reply.text, item)
                   : REPLY_QUITS;
    }
    return kind;
}

static void greet(const session *asking)
{
    const session_progress now = session_progress_of(asking);
    const choice_list choices = list_choices(session_classes(asking));
    if (session_questions(asking)->count > 0) {
        say("Resuming from %s, which holds %s.", session_path(asking),
            counted(answers_so_far(&now), "answer").text);
    } else {
        say("Each answer is saved in %s; the same command resumes, and `undo` takes one back.",
            session_path(asking));
    }
    for (size_t i = 0; choices.classes > MOST_CLASSES_IN_PROMPT && i < choices.classes; i++) {
        (void)fputs(i == 0 ? "The classes are " : ", ", stderr);
        print_safely(stderr, choices.words[i]);
        (void)fputs(i + 1 == choices.classes ? ".\n" : "", stderr);
    }
}

static bool undo_last(session *asking, cli_error *err)
{
    const question_list *list = session_questions(asking);
    for (size_t i = list->count; i-- > 0;) {
        if (!question_waits(&list->items[i]) && list->items[i].kind != QUESTION_FREE) {
            return session_withdraw(asking, list->items[i].row, list->items[i].kind, err);
        }
    }
    return true;
}

static bool ask_in_terminal(session *asking, progress_bar *bar, cli_error *err)
{
    progress_clear(bar);
    greet(asking);
    bool done = true;
    for (reply_kind kind = REPLY_ANSWERS; done && kind != REPLY_QUITS;) {
        question next;
        done = session_next(asking, &next, err);
        progress_clear(bar);
        if (!done || next.row == NO_ROW || !(done = show_question(asking, &next, err))) {
            break;
        }
        kind = get_reply(asking, &next);
        done = kind == REPLY_UNDOES
                   ? undo_last(asking, err)
                   : kind == REPLY_QUITS ||
                         session_answer(asking, next.row, next.kind, next.answer, err);
    }
    (void)fputc('\n', stderr);
    return done;
}

bool answers_gather(session *asking, const options *settings, progress_bar *bar, cli_error *err)
{
    if (settings->interactive) {
        return ask_in_terminal(asking, bar, err);
    }
    if (settings->ask != NULL) {
        return session_ask(asking, (size_t)settings->batch, err);
    }
    return session_places(asking)->answer_at == NULL || rehearse(asking, bar, err);
}

static void list_queries(const session *asking, run_report *report)
{
    const question_list *list = session_questions(asking);
    report_set(report, "queries", json_array());
    for (const question *item = list->items; list->count > 0 && item < list->items + list->count;
         item++) {
        class_digits digits;
        if (!question_waits(item)) {
            report_append(report, "queries",
                          json_pack("{s:I, s:s, s:o}", "row", (json_int_t)item->row + 1, "kind",
                                    QUESTION_KIND_NAMES[item->kind], "answer",
                                    item->is_skipped
                                        ? json_null()
                                        : report_string(class_name(session_classes(asking),
                                                                   item->answer, &digits))));
        }
    }
}

void answers_summarize(const session *asking, const options *settings, run_report *report)
{
    const session_progress now = session_progress_of(asking);
    const bool is_review = settings->command == COMMAND_REVIEW;
    const bool is_live = settings->interactive || settings->serve;
    const size_t waiting = now.waiting[QUESTION_CHOSEN] + now.waiting[QUESTION_AUDIT];
    const bool is_spent = answers_so_far(&now) >= now.budget + now.audit_size;
    const bool is_exhausted = !is_spent && now.is_exhausted && waiting == 0;
    if (session_path(asking) != NULL) {
        report_line(report, "answers from", "%s%s", is_live ? "you, kept in " : "",
                    session_path(asking));
    } else if (settings->given[OPTION_ANSWERS]) {
        report_line(report, "answers from", "%s%s", settings->answers_file != NULL ? "" : "column ",
                    settings->answers_file != NULL ? settings->answers_file
                                                   : settings->read.answers);
    }
    const size_t answers = now.answered[is_review ? QUESTION_CHOSEN : QUESTION_AUDIT];
    report_line(report, "answers", "%s of %s%s", with_commas(answers).text,
                with_commas(is_review ? now.budget : now.audit_size).text,
                is_spent       ? (is_review ? "; the budget is spent" : "")
                : is_exhausted ? "; no point is left to ask"
                : is_live      ? "; the same command resumes"
                               : "");
    if (waiting > 0 && !is_live) {
        report_line(report, "waiting", "%s, %s of them new", counted(waiting, "question").text,
                    with_commas(now.added).text);
        report_note(report,
                    "Fill in the column `answer` of %s with each point's true class, or with "
                    "`skip`. Then run the same command again.",
                    session_path(asking));
    }
    if (now.skipped > 0) {
        report_line(report, "skipped", "%s", with_commas(now.skipped).text);
    }
    if (is_review) {
        report_set_count(report, "budget", now.budget);
    }
    report_set_count(report, "answers", answers);
    report_set_count(report, "waiting", is_live ? 0 : waiting);
    report_set_text(report, "stop",
                    is_spent       ? "budget_spent"
                    : is_exhausted ? "pool_exhausted"
                    : is_live      ? "quit"
                                   : "waiting");
    list_queries(asking, report);
    report_set_count(report, "skipped", now.skipped);
}
