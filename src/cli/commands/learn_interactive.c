/* `learn --interactive`: a person types each answer, and it is saved at once. */
#include "cli/commands/learn_run.h"

#include "cli/answers/kept_file.h"
#include "cli/answers/places.h"
#include "cli/answers/prompt.h"
#include "cli/args/option_table.h"
#include "cli/commands/saved_files.h"
#include "cli/util/library_calls.h"
#include "cli/util/paths.h"

#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define STATE_SUFFIX ".state"

enum { REPLY_SKIP = SIDES, REPLY_QUIT, REPLY_COUNT };

static bool is_ordinary_path(const char *path)
{
    struct stat status;
    return path != NULL && !is_standard_stream(path) &&
           (stat(path, &status) != 0 || S_ISREG(status.st_mode));
}

static bool name_state_file(const options *settings, char **path, cli_error *err)
{
    if (settings->state != NULL) {
        *path = strdup(settings->state);
    } else if (!is_ordinary_path(settings->output)) {
        *path = kept_file_name(settings->input, STATE_SUFFIX);
    } else if (asprintf(path, "%s" STATE_SUFFIX, settings->output) < 0) {
        *path = NULL;
    }
    if (*path == NULL) {
        return FAIL_MEMORY(err);
    }
    return !(is_same_file(*path, settings->report) || is_same_file(*path, settings->plot)) ||
           FAIL_USAGE(err, "your answers in %s would be overwritten; give another --state", *path);
}

static const char *saved_name(const brd_learner *learner, int32_t label)
{
    const char *name = brd_learner_class_name(learner, label);
    return name != NULL ? name : "";
}

static bool same_classes(const brd_learner *saved, const class_pair *pair, cli_error *err)
{
    const char *negative = saved_name(saved, brd_learner_negative_class(saved));
    const char *positive = saved_name(saved, brd_learner_positive_class(saved));
    return (strcmp(negative, pair->names[NEGATIVE]) == 0 &&
            strcmp(positive, pair->names[POSITIVE]) == 0) ||
           FAIL(err, "it was begun with --classes %s,%s", negative, positive);
}

static bool same_settings(const brd_learner *saved, const options *settings, cli_error *err)
{
    if (brd_learner_budget(saved) != settings->budget) {
        return FAIL(err, "it was begun with --budget %zu", brd_learner_budget(saved));
    }
    if ((int)brd_learner_strategy(saved) != settings->strategy) {
        return FAIL(err, "it was begun with --strategy %s",
                    strategy_names[brd_learner_strategy(saved)]);
    }
    if (brd_learner_has_intercept(saved) == settings->no_intercept) {
        return FAIL(err, "it was begun %s --no-intercept",
                    settings->no_intercept ? "without" : "with");
    }
    if ((int)brd_learner_kernel(saved) != settings->kernel) {
        return FAIL(err, "it was begun with --kernel %s", kernel_names[brd_learner_kernel(saved)]);
    }
    if (brd_learner_bandwidth(saved) != settings->bandwidth) {
        return FAIL(err, "it was begun with --bandwidth %.15g", brd_learner_bandwidth(saved));
    }
    return brd_learner_seed(saved) == settings->seed ||
           FAIL(err, "it was begun with --seed %" PRIu64, brd_learner_seed(saved));
}

static bool resume(const options *settings, learn_run *run, cli_error *err)
{
    brd_learner_free(run->learner);
    run->learner = NULL;
    if (!learner_read(run->state_path, run->cloud, &run->learner, err) ||
        !same_settings(run->learner, settings, err) ||
        !same_classes(run->learner, &run->pair, err)) {
        return FAIL(err,
                    "cannot resume from %s: %s; to start again, remove it or give another --state",
                    run->state_path, err->message);
    }
    say("Resuming from %s, which holds %s.", run->state_path,
        counted(brd_learner_answer_count(run->learner), "answer").text);
    return true;
}

/* Adding -o to save the model of an earlier sitting changes the name of the state file. */
static void point_to_earlier_answers(const options *settings)
{
    char *earlier = settings->state == NULL ? kept_file_name(settings->input, STATE_SUFFIX) : NULL;
    if (earlier != NULL && access(earlier, F_OK) == 0) {
        say("To go on from your earlier answers instead, quit and add --state %s", earlier);
    } else if (earlier != NULL) {
        kept_file_point_to_earlier(settings->input, STATE_SUFFIX, earlier);
    }
    free(earlier);
}

static bool begin(const options *settings, const learn_run *run)
{
    say("Each answer is saved in %s; the same command resumes.", run->state_path);
    point_to_earlier_answers(settings);
    return true;
}

/* Gives a side, REPLY_SKIP, or REPLY_QUIT, as the end of the input does too. */
static size_t get_reply(const class_pair *pair)
{
    const char *const choices[] = {pair->names[NEGATIVE], pair->names[POSITIVE], "skip", "quit"};
    const phrase prompt =
        phrase_format("%s, %s, skip or quit? ", choices[NEGATIVE], choices[POSITIVE]);
    size_t reply = REPLY_UNKNOWN;
    while (reply >= REPLY_COUNT) {
        phrase typed;
        reply = read_reply(prompt.text, &typed) ? match_reply(typed.text, choices, REPLY_COUNT)
                                                : REPLY_QUIT;
    }
    return reply;
}

static bool ask_until_done(job *work, const learn_run *run, const map_places *places,
                           cli_error *err)
{
    brd_learner *learner = run->learner;
    const int32_t labels[] = {brd_learner_negative_class(learner),
                              brd_learner_positive_class(learner), BRD_UNLABELED};
    for (;;) {
        size_t point = 0;
        size_t count = 0;
        if (!succeeded(brd_learner_ask(learner, &point, 1, &count), err)) {
            return false;
        }
        if (count == 0) {
            return true;
        }
        const uint64_t row = dataset_row(work->data, point) - 1;
        map_place there;
        if (!places->at_row(places->self, row, &there, err)) {
            return false;
        }
        progress_clear(&work->bar);
        show_place(phrase_format("%zu of %zu", brd_learner_answer_count(learner) + 1,
                                 brd_learner_budget(learner))
                       .text,
                   places, row, &there);
        const size_t reply = get_reply(&run->pair);
        if (reply == REPLY_QUIT) {
            return true;
        }
        if (!succeeded(brd_learner_tell(learner, point, labels[reply]), err) ||
            !learner_write(learner, run->state_path, err) ||
            !kept_file_sync(run->state_path, err)) {
            return false;
        }
    }
}

bool learn_interactively(job *work, learn_run *run, cli_error *err)
{
    file_lock lock = {0};
    map_places places = {0};
    const bool done = name_state_file(work->settings, &run->state_path, err) &&
                      kept_file_lock(run->state_path, &lock, err) &&
                      (access(run->state_path, F_OK) == 0 ? resume(work->settings, run, err)
                                                          : begin(work->settings, run)) &&
                      places_of_dataset(work->data, &places, err) &&
                      ask_until_done(work, run, &places, err);
    places_close(&places);
    kept_file_unlock(&lock);
    if (done) {
        progress_clear(&work->bar);
        (void)fputc('\n', stderr);
    }
    return done;
}
