/* A session of questions and answers about one map.
 *
 * On one side is an examiner, `review` or `assess`, which chooses the questions and makes use of
 * the answers. On the other is a source of answers: --ask, --interactive, --answers or --serve. The
 * session keeps the table of answers between them. It holds that file against other writers, and
 * each change is on disk before the call returns. A call that cannot write changes nothing.
 * One thread uses a session at a time. */
#ifndef CLI_ANSWERS_SESSION_H
#define CLI_ANSWERS_SESSION_H

#include "cli/formats/questions.h"
#include "cli/report/report.h"

typedef struct session session;

typedef struct examiner {
    void *self;
    /* Learns of a question that it did not choose in this run, or of a change to an answer. One
     * that waits again was withdrawn, and a free check that waits is gone. May be NULL. */
    bool (*take)(void *self, const question *item, cli_error *err);
    /* Writes up to `most` new questions of that kind, CHOSEN or AUDIT: the row, and the suggested
     * class or the stratum. None means that no place is left. The session counts the budget and the
     * audit, replaces skips, and draws the whole audit once every chosen question has its answer.
     */
    bool (*choose)(void *self, question_kind kind, size_t most, question *out, size_t *count,
                   cli_error *err);
    /* Called whenever the audit has all its answers, and may raise `*size`. May be NULL. */
    bool (*audit_size)(void *self, size_t *size, cli_error *err);
    /* See session_labels(). NULL if answers change no label; there are then no free checks. */
    bool (*labels)(void *self, const uint64_t *rows, size_t count, int32_t *before, int32_t *after,
                   cli_error *err);
    /* Refuses classes that the output could not hold. May be NULL. */
    bool (*check_classes)(void *self, const class_list *classes, cli_error *err);
    /* Fills the report, and writes and commits every output. After a failure it may be called
     * again. If `page` is not NULL and there is an audit, it gets the report as HTML, to free(). */
    bool (*finish)(void *self, char **page, cli_error *err);
} examiner;

/* Locks and reads the table that --ask or --state names, or that --interactive and --serve keep
 * unasked. Call it before long work. With none of these options the answers stay in memory. The
 * arguments outlive the session. */
bool session_open(const options *settings, const map_places *places, run_report *report,
                  session **out, cli_error *err);
void session_close(session *self);

/* Gives the examiner the questions so far. A table that holds more than `budget` or `audit_size`
 * raises them, so that no answer is dropped. */
bool session_start(session *self, const examiner *asker, size_t budget, size_t audit_size,
                   cli_error *err);

const map_places *session_places(const session *self);
const char *session_path(const session *self); /* NULL if the answers stay in memory */

/* checked_read() with the session's classes. */
bool session_read_checked(session *self, const char *path, question_list *out, cli_error *err);

/* The map's classes, and those that were added on purpose. */
const class_list *session_classes(const session *self);

/* All questions in the order of asking. The list lasts until the next change. */
const question_list *session_questions(const session *self);

typedef struct session_progress {
    size_t budget;
    size_t audit_size;
    size_t answered[QUESTION_KINDS]; /* with a class */
    size_t waiting[QUESTION_KINDS];
    size_t skipped;
    size_t added;      /* the questions of this run */
    bool is_exhausted; /* no place is left to ask about */
    bool is_blind;     /* the audit has begun, so no class of the map may be shown */
    uint64_t revision; /* grows whenever labels may have changed */
} session_progress;

session_progress session_progress_of(const session *self);

/* Adds questions until `batch` of them wait, or the budget and the audit are used. */
bool session_ask(session *self, size_t batch, cli_error *err);

/* The first question that waits, which is chosen now if none does. Its row is NO_ROW at the end. */
bool session_next(session *self, question *out, cli_error *err);

/* Answers the question of that row and kind, or changes its answer. `label` is one of
 * session_classes(), or BRD_UNLABELED for a skip. QUESTION_FREE checks any place. */
bool session_answer(session *self, uint64_t row, question_kind kind, int32_t label, cli_error *err);

/* Takes an answer or a skip back. The question waits again; a free check goes. */
bool session_withdraw(session *self, uint64_t row, question_kind kind, cli_error *err);

/* Gives the class called `name`, which is added if there is none. The table keeps a new class from
 * the first answer that has it. */
bool session_add_class(session *self, const char *name, int32_t *label, cli_error *err);

/* Any budget from the chosen answers so far upwards. Questions that wait beyond it are dropped. */
bool session_set_budget(session *self, size_t budget, cli_error *err);

/* The input's labels at these rows, and those with all answers so far; either may be NULL. A row
 * that is no point has BRD_UNLABELED. */
bool session_labels(session *self, const uint64_t *rows, size_t count, int32_t *before,
                    int32_t *after, cli_error *err);

/* The examiner's finish(). Once that has succeeded, a further call does nothing. */
bool session_finish(session *self, char **page, cli_error *err);

#endif
