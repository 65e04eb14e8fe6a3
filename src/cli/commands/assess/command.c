/* `assess`: estimates a map's accuracy and the areas of its classes, from a random sample. */
#include "cli/commands/commands.h"

#include "cli/answers/checked.h"
#include "cli/answers/sources.h"
#include "cli/commands/assess/results.h"
#include "cli/commands/assess/sample.h"
#include "cli/commands/serve.h"
#include "cli/util/array.h"
#include "cli/util/library_calls.h"

/* --precision begins with so many checks, or so many a class, and learns from them how many more
 * it needs. */
enum { PILOT_CHECKS = 100, PILOT_CHECKS_A_CLASS = 10 };

typedef struct assess_run {
    whole_map map;
    map_audit audit;
    session *asking;
    bool has_tried_to_finish;
    question_list checked;
    size_t checked_capacity;
} assess_run;

/* A simple random sample of a map that is half right needs 1 / P^2 checks, and floors add to it. */
static size_t most_checks(const options *settings)
{
    return settings->given[OPTION_PRECISION]
               ? (size_t)(2 / (settings->precision * settings->precision)) + PILOT_CHECKS
               : (size_t)settings->sample;
}

static bool list_checked_column(assess_run *run, const map_window *window, cli_error *err)
{
    question_list *list = &run->checked;
    for (size_t line = 0; line < window->own.rows; line++) {
        const size_t start = window_own_start(window, line);
        for (size_t point = start; point < start + window->own.columns; point++) {
            if (window->checked[point] == BRD_UNLABELED) {
                continue;
            }
            if (!array_make_room(&list->items, list->count, &run->checked_capacity,
                                 sizeof *list->items)) {
                return FAIL_MEMORY(err);
            }
            list->items[list->count++] = (question){.row = window_row(window, point),
                                                    .kind = QUESTION_FREE,
                                                    .answer = window->checked[point]};
        }
    }
    return true;
}

static bool take_window(void *user, map_window *window, cli_error *err)
{
    assess_run *run = user;
    return audit_add(&run->audit, window, window->labels, NULL, err) &&
           (window->checked == NULL || list_checked_column(run, window, err));
}

static bool read_map(assess_run *run, size_t size, cli_error *err)
{
    const map_pass pass = {.task = "reading", .take = take_window, .user = run};
    const question_list *asked = run->asking != NULL ? session_questions(run->asking) : NULL;
    audit_free(&run->audit);
    return audit_create(&run->map, size, asked, &run->audit, err) &&
           map_count_and_visit(&run->map, &pass, err) &&
           (brd_assessment_class_count(run->audit.frame) > 0 ||
            FAIL(err, "%s has no point to assess: none has a class%s", run->map.work->data->name,
                 run->map.work->settings->given[OPTION_ANSWERS] ? " and an answer" : ""));
}

static bool choose(void *self, question_kind kind, size_t most, question *out, size_t *count,
                   cli_error *err)
{
    assess_run *run = self;
    return audit_choose(&run->audit, session_questions(run->asking),
                        kind == QUESTION_AUDIT ? most : 0, out, count, err);
}

/* Grows the sample by a tenth at least, so that it does not creep up on the first lucky interval.
 */
static bool size_for_precision(void *self, size_t *size, cli_error *err)
{
    assess_run *run = self;
    const options *settings = run->map.work->settings;
    const size_t answers = session_progress_of(run->asking).answered[QUESTION_AUDIT];
    audit_sample sample = {0};
    uint64_t needed = 0;
    const bool done =
        answers == 0 || (sample_from_session(&run->audit, run->asking, &sample, err) &&
                         sample_checks_needed(&sample, settings->precision, &needed, err));
    sample_free(&sample);
    if (needed > answers) {
        needed = needed > answers + answers / 10 ? needed : answers + answers / 10;
        needed = needed < most_checks(settings) ? needed : most_checks(settings);
        *size = needed > *size ? (size_t)needed : *size;
    }
    return done;
}

static bool finish(void *self, char **page, cli_error *err)
{
    assess_run *run = self;
    job *work = run->map.work;
    if (run->has_tried_to_finish && !job_renew(work, err)) {
        return false;
    }
    run->has_tried_to_finish = true;
    summarize_input(work->report, work->settings, &run->map.input);
    answers_summarize(run->asking, work->settings, work->report);
    return audit_report(&run->audit, run->asking, page, err) && job_finish_writing(work, err) &&
           job_commit(work, err);
}

static bool ask(assess_run *run, const map_places *places, cli_error *err)
{
    job *work = run->map.work;
    const options *settings = work->settings;
    const bool has_precision = settings->given[OPTION_PRECISION];
    const examiner asker = {.self = run,
                            .choose = choose,
                            .audit_size = has_precision ? size_for_precision : NULL,
                            .finish = finish};
    const size_t by_class = PILOT_CHECKS_A_CLASS * brd_assessment_class_count(run->audit.frame);
    const size_t pilot = by_class > PILOT_CHECKS ? by_class : PILOT_CHECKS;
    if (!session_open(settings, places, work->report, &run->asking, err)) {
        return false;
    }
    const size_t size = has_precision ? pilot : (size_t)settings->sample;
    const question_list *asked = session_questions(run->asking);
    const size_t room = size + asked->count;
    const bool frame_serves = room <= run->audit.capacity && !audit_is_unstratified(asked);
    return (frame_serves || read_map(run, room + most_checks(settings), err)) &&
           session_start(run->asking, &asker, 0, size, err) &&
           (settings->serve ? serve_session(&run->map, run->asking, err)
                            : answers_gather(run->asking, settings, &work->bar, err)) &&
           session_finish(run->asking, NULL, err);
}

static bool take_checked(assess_run *run, const map_places *places, cli_error *err)
{
    job *work = run->map.work;
    const options *settings = work->settings;
    class_list classes = {0};
    summarize_input(work->report, settings, &run->map.input);
    const bool done = class_list_copy(places->classes, &classes, err) &&
                      (settings->checked_file == NULL ||
                       checked_read(settings->checked_file, settings, places, &classes,
                                    work->report, &run->checked, err)) &&
                      audit_report_checked(&run->audit, &run->checked, &classes, err);
    class_list_clear(&classes);
    return done;
}

bool assess_command(job *work, cli_error *err)
{
    const options *settings = work->settings;
    assess_run run = {0};
    read_options how = settings->read;
    how.prefer_denoised = true;
    const map_places *places = NULL;
    const bool done = serve_check(settings, err) && map_open(work, &how, &run.map, err) &&
                      read_map(&run, most_checks(settings), err) &&
                      map_get_places(&run.map, &places, err) &&
                      (settings->given[OPTION_CHECKED] ? take_checked : ask)(&run, places, err);
    session_close(run.asking);
    free(run.checked.items);
    audit_free(&run.audit);
    map_close(&run.map);
    return done;
}
