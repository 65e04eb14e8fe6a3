/* `review --interactive`: a person types each answer, and it is saved at once. */
#include "cli/commands/review_run.h"

#define REPLY_UNKNOWN SIZE_MAX
bool read_reply(const char *prompt, phrase *reply);
size_t match_reply(const char *reply, const char *const *choices, size_t count);
void say(const char *format, ...) __attribute__((format(printf, 1, 2)));
#include "cli/formats/delimited.h"
#include "cli/util/library_calls.h"

enum { MOST_CLASSES_IN_PROMPT = 8 };

typedef enum reply_kind { REPLY_ANSWERS, REPLY_QUITS, REPLY_UNCLEAR } reply_kind;

static void show_point(const char *progress, const dataset *data, size_t point)
{
    (void)fprintf(stderr, "\n[%s] row %zu", progress, dataset_row(data, point));
    if (dataset_line(data, point) > 0) {
        (void)fprintf(stderr, " (line %zu)", dataset_line(data, point));
    }
    for (size_t axis = 0; axis < data->dim; axis++) {
        (void)fputs(axis == 0 ? ": " : ", ", stderr);
        print_safely(stderr, data->coord_names[axis]);
        (void)fprintf(stderr, " = %.12g", data->coords[point * data->dim + axis]);
    }
    (void)fputc('\n', stderr);
}

static void show_question(const dataset *data, const review_run *run, const question *item)
{
    const brd_reviewer *reviewer = run->reviewer;
    const phrase progress =
        item->is_audit
            ? phrase_format("audit %zu of %zu", brd_reviewer_audit_answer_count(reviewer) + 1,
                            brd_reviewer_audit_size(reviewer))
            : phrase_format("%zu of %zu", brd_reviewer_answer_count(reviewer) + 1,
                            brd_reviewer_budget(reviewer));
    class_digits digits[2];
    show_point(progress.text, data, item->point);
    say("reading %s, suggested %s",
        class_name(&run->classes, data->labels[item->point], &digits[0]),
        class_name(&run->classes, item->suggested, &digits[1]));
}

static phrase make_prompt(const class_list *classes)
{
    phrase list = {""};
    for (size_t i = 0; i < classes->count; i++) {
        list = phrase_format("%s%.24s, ", list.text, classes->names[i]);
    }
    const bool lists = classes->count > 0 && classes->count <= MOST_CLASSES_IN_PROMPT;
    return phrase_format("%sskip or quit? ", lists ? list.text : "a class, ");
}

/* A class that the output could not hold is refused now, while it can still be typed again. */
static reply_kind take_new_class(const job *work, review_run *run, const char *name, question *item)
{
    class_list tried = {0};
    write_options how = run->how;
    how.classes = &tried;
    cli_error refusal;
    const bool taken = class_list_copy(&run->classes, &tried, &refusal) &&
                       class_find_or_add(&tried, name, &item->answer, &refusal) &&
                       dataset_check_write(work->data, &how, &refusal) &&
                       class_list_copy(&tried, &run->classes, &refusal);
    class_list_clear(&tried);
    if (!taken) {
        say("%s", refusal.message);
        return REPLY_UNCLEAR;
    }
    if (work->data->classes.count > 0) {
        report_warning(work->report, "%s (a slip can be corrected in %s)",
                       describe_new_class(work->data, name).text, run->path);
    }
    return REPLY_ANSWERS;
}

static reply_kind understand(const job *work, review_run *run, const char *reply, question *item)
{
    const class_list *classes = &run->classes;
    cli_error ignored;
    if (class_find(classes, class_spelled_as_listed(classes, reply), &item->answer, &ignored) &&
        class_is_listed(classes, item->answer)) {
        return REPLY_ANSWERS;
    }
    const size_t skip = classes->count;
    const size_t quit = skip + 1;
    const char *choices[BRD_MAX_CLASSES + 2];
    memcpy(choices, classes->names, classes->count * sizeof *choices);
    choices[skip] = "skip";
    choices[quit] = "quit";
    /* The table would read NA as no answer, and so it stands for a skip here. */
    const size_t match = reply[0] != '\0' && is_missing_label(sv_of(reply))
                             ? skip
                             : match_reply(reply, choices, quit + 1);
    if (match == REPLY_UNKNOWN) {
        return take_new_class(work, run, reply, item);
    }
    if (match > skip) {
        return match == quit ? REPLY_QUITS : REPLY_UNCLEAR;
    }
    if (match < skip) {
        say("taken as %s", choices[match]); /* it may have been meant as a new class */
    }
    item->is_skipped = match == skip;
    item->answer = item->is_skipped ? BRD_UNLABELED : classes->values[match];
    return REPLY_ANSWERS;
}

/* False if the person quits, as the end of the input does too. */
static bool get_answer(job *work, review_run *run, question *item)
{
    progress_clear(&work->bar);
    show_question(work->data, run, item);
    reply_kind kind = REPLY_UNCLEAR;
    while (kind == REPLY_UNCLEAR) {
        phrase reply;
        kind = read_reply(make_prompt(&run->classes).text, &reply)
                   ? understand(work, run, reply.text, item)
                   : REPLY_QUITS;
    }
    job_print_report(work);
    return kind == REPLY_ANSWERS;
}

static void greet(const review_run *run)
{
    const size_t answers =
        brd_reviewer_answer_count(run->reviewer) + brd_reviewer_audit_answer_count(run->reviewer);
    if (run->earlier.count > 0) {
        say("Resuming from %s, which holds %s.", run->path, counted(answers, "answer").text);
    } else {
        say("Each answer is saved in %s; the same command resumes.", run->path);
    }
    for (size_t i = 0; run->classes.count > MOST_CLASSES_IN_PROMPT && i < run->classes.count; i++) {
        (void)fputs(i == 0 ? "The classes are " : ", ", stderr);
        print_safely(stderr, run->classes.names[i]);
        (void)fputs(i + 1 == run->classes.count ? ".\n" : "", stderr);
    }
}

bool review_ask_interactively(job *work, review_run *run, cli_error *err)
{
    job_print_report(work);
    greet(run);
    bool done = true;
    for (bool more = true; done && more;) {
        question_list next;
        done = review_next_questions(run, 1, &next, err);
        more = done && next.count > 0 && get_answer(work, run, next.items);
        if (more) {
            done =
                questions_append(run->path, work->data, &run->classes, &next, err) &&
                succeeded(brd_reviewer_tell(run->reviewer, next.items->point, next.items->answer),
                          err);
        }
        free(next.items);
    }
    progress_clear(&work->bar);
    (void)fputc('\n', stderr);
    return done;
}
