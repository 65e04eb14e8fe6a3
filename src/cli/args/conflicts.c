#include "cli/args/conflicts.h"

#include "brdenoise.h"
#include "cli/args/option_table.h"
#include "cli/util/paths.h"

static const char *name_of(option_id id)
{
    const option_syntax *option = option_table;
    while (option->id != id) {
        option++;
    }
    return option->name;
}

/* Refuses option `id` unless `met`, which `needed` describes. */
static bool needs(const options *settings, option_id id, bool met, const char *needed,
                  cli_error *err)
{
    return !settings->given[id] || met || FAIL_USAGE(err, "%s needs %s", name_of(id), needed);
}

/* Refuses any two of `ids`, which end with OPTION_COUNT, and each of which does `what`. */
static bool at_most_one(const options *settings, const option_id *ids, const char *what,
                        cli_error *err)
{
    for (const option_id *first = ids; *first != OPTION_COUNT; first++) {
        for (const option_id *second = first + 1; *second != OPTION_COUNT; second++) {
            if (settings->given[*first] && settings->given[*second]) {
                return FAIL_USAGE(err, "%s and %s each %s; give only one", name_of(*first),
                                  name_of(*second), what);
            }
        }
    }
    return true;
}

/* needs() for each of `ids`, which end with OPTION_COUNT. */
static bool each_needs(const options *settings, const option_id *ids, bool met, const char *needed,
                       cli_error *err)
{
    for (; *ids != OPTION_COUNT; ids++) {
        if (!needs(settings, *ids, met, needed, err)) {
            return false;
        }
    }
    return true;
}

static bool check_from(const options *settings, cli_error *err)
{
    static const option_id others[] = {
        OPTION_DEGREE, OPTION_LINKS,      OPTION_RULE,     OPTION_SCHEDULE, OPTION_ROUNDS,
        OPTION_BETA,   OPTION_DIRECTIONS, OPTION_STRENGTH, OPTION_HEIGHT,   OPTION_PROBABILITIES,
        OPTION_GROUP,  OPTION_MIN_SIZE,   OPTION_COUNT};
    for (const option_id *id = others; *id != OPTION_COUNT; id++) {
        if (settings->given[*id]) {
            return FAIL_USAGE(err,
                              "%s does not go with --from, which only carries labels over; denoise "
                              "either file in a run of its own",
                              name_of(*id));
        }
    }
    return true;
}

static bool check_denoise(const options *settings, cli_error *err)
{
    static const option_id neighbourhoods[] = {OPTION_RADIUS, OPTION_DEGREE, OPTION_NEIGHBORS,
                                               OPTION_LINKS, OPTION_COUNT};
    static const option_id for_voting[] = {OPTION_RULE, OPTION_SCHEDULE,   OPTION_ROUNDS,
                                           OPTION_BETA, OPTION_DIRECTIONS, OPTION_COUNT};
    static const option_id for_adaptive[] = {OPTION_STRENGTH, OPTION_HEIGHT, OPTION_COUNT};
    const bool adaptive = options_are_adaptive(settings);
    if (settings->from != NULL) {
        return check_from(settings, err);
    }
    return needs(settings, OPTION_FROM_LABEL, false, "--from", err) &&
           at_most_one(settings, neighbourhoods, "choose the neighbours", err) &&
           each_needs(settings, for_voting, !adaptive,
                      "a neighbourhood: --radius, --degree, --neighbors or --links", err) &&
           each_needs(settings, for_adaptive, adaptive,
                      "the adaptive denoiser; leave out the neighbourhood", err) &&
           needs(settings, OPTION_PROBABILITIES, adaptive,
                 "the adaptive denoiser, since a vote counts only labels; leave out the "
                 "neighbourhood",
                 err) &&
           needs(settings, OPTION_BETA, settings->rule == BRD_RULE_RANDOMIZED, "--rule randomized",
                 err) &&
           needs(settings, OPTION_DIRECTIONS, settings->rule == BRD_RULE_CONSERVATIVE,
                 "--rule conservative", err);
}

static bool check_interactive(const options *settings, cli_error *err)
{
    return needs(settings, OPTION_STATE, settings->interactive || settings->serve,
                 settings->command == COMMAND_LEARN ? "--interactive" : "--interactive or --serve",
                 err) &&
           needs(settings, OPTION_STATE, !is_standard_stream(settings->state),
                 "a file, to resume from", err) &&
           needs(settings, OPTION_INTERACTIVE, !is_standard_stream(settings->input),
                 "a file as INPUT, since your answers come on standard input", err);
}

static bool asks_a_person(const options *settings)
{
    return settings->ask != NULL || settings->interactive || settings->serve;
}

/* The sources of answers, which `review` and `assess` share. */
static bool check_answers(const options *settings, bool has_questions, cli_error *err)
{
    static const option_id sources[] = {OPTION_ASK, OPTION_SERVE, OPTION_INTERACTIVE,
                                        OPTION_ANSWERS, OPTION_COUNT};
    static const option_id for_page[] = {OPTION_IMAGE, OPTION_PORT, OPTION_COUNT};
    if (has_questions && !asks_a_person(settings) && !settings->given[OPTION_ANSWERS]) {
        return FAIL_USAGE(err,
                          "%s needs a source of answers: --ask FILE, --serve, --interactive or "
                          "--answers COLUMN",
                          command_table[settings->command].name);
    }
    return at_most_one(settings, sources, "give the answers", err) &&
           needs(settings, OPTION_BATCH, settings->ask != NULL, "--ask", err) &&
           needs(settings, OPTION_STATE, settings->ask == NULL,
                 "--interactive or --serve; with --ask, that table keeps the answers", err) &&
           needs(settings, OPTION_ASK, !is_standard_stream(settings->ask),
                 "a file, to read the answers from", err) &&
           each_needs(settings, for_page, settings->serve, "--serve", err) &&
           needs(settings, OPTION_SERVE, !is_standard_stream(settings->input), "a file as INPUT",
                 err) &&
           needs(settings, OPTION_SERVE,
                 !options_name_standard_output(settings) &&
                     (settings->output != NULL || settings->command == COMMAND_ASSESS),
                 "files for its results (-o FILE), since the page's address goes to standard "
                 "output",
                 err) &&
           check_interactive(settings, err);
}

static bool check_review(const options *settings, cli_error *err)
{
    const bool asks_nothing =
        settings->budget == 0 && settings->audit == 0 && settings->given[OPTION_CHECKED];
    if (!settings->given[OPTION_BUDGET]) {
        return FAIL_USAGE(err, "review needs --budget B, the most points to ask about");
    }
    if (asks_a_person(settings) && is_same_file(settings->output, settings->input)) {
        return FAIL_USAGE(err,
                          "the output would overwrite INPUT, %s, which review reads again each "
                          "time that it goes on",
                          settings->input);
    }
    return check_answers(settings, !asks_nothing, err) &&
           needs(settings, OPTION_MIN_SIZE, !is_folder(settings->input),
                 "a single file in a review; run denoise --strength none --min-size on the output",
                 err) &&
           (!options_report_is_html(settings) || settings->audit > 0 ||
            FAIL_USAGE(err, "a report in HTML gives the map's accuracy, so it needs --audit N"));
}

static bool check_assess(const options *settings, cli_error *err)
{
    static const option_id samples[] = {OPTION_SAMPLE, OPTION_PRECISION, OPTION_CHECKED,
                                        OPTION_COUNT};
    static const option_id for_asking[] = {OPTION_ASK, OPTION_SERVE, OPTION_INTERACTIVE,
                                           OPTION_ANSWERS, OPTION_COUNT};
    const bool draws = settings->given[OPTION_SAMPLE] || settings->given[OPTION_PRECISION];
    if (!draws && !settings->given[OPTION_CHECKED]) {
        return FAIL_USAGE(err,
                          "assess needs a sample: --sample N, --precision P or --checked FILE");
    }
    return at_most_one(settings, samples, "choose the sample", err) &&
           needs(settings, OPTION_PRECISION,
                 settings->precision >= 0.001 && settings->precision < 0.5,
                 "a share of at least 0.001 and under 0.5, such as 0.03", err) &&
           needs(settings, OPTION_CHECKED, settings->given[OPTION_DESIGN],
                 "--design random or --design stratified, to say how those points were drawn",
                 err) &&
           each_needs(settings, for_asking, draws, "--sample or --precision", err) &&
           check_answers(settings, draws, err);
}

static bool check_learn(const options *settings, cli_error *err)
{
    if (!settings->given[OPTION_BUDGET]) {
        return FAIL_USAGE(err, "learn needs --budget B, the most labels to use");
    }
    return needs(settings, OPTION_BANDWIDTH, settings->kernel == BRD_KERNEL_GAUSSIAN,
                 "--kernel gaussian", err) &&
           check_interactive(settings, err);
}

static bool check_predict(const options *settings, cli_error *err)
{
    const read_options *read = &settings->read;
    return needs(settings, OPTION_UNLABELED,
                 read->label != NULL || read->value != NULL || read->truth != NULL,
                 "a column to apply to: --label, --value or --truth", err);
}

static bool check_simulate(const options *settings, cli_error *err)
{
    if (settings->boundary == BOUNDARY_SINE && settings->dim < 2) {
        return FAIL_USAGE(err, "--boundary sine needs --dim 2 or more");
    }
    return needs(settings, OPTION_RADIUS, settings->noise == NOISE_POCKETS,
                 "--noise pockets, whose size it sets", err);
}

typedef struct named_path {
    const char *name;
    const char *path;
} named_path;

static bool check_streams(const named_path *files, size_t count, const char *stream, cli_error *err)
{
    for (size_t i = 0; i < count; i++) {
        for (size_t j = i + 1; j < count; j++) {
            if (is_standard_stream(files[i].path) && is_standard_stream(files[j].path)) {
                return FAIL_USAGE(err, "%s and %s cannot both be standard %s", files[i].name,
                                  files[j].name, stream);
            }
        }
    }
    return true;
}

static bool check_files(const options *settings, cli_error *err)
{
    enum { OUTPUT = 0, WRITTEN = 6, INPUT = 15, FILES = 16 };
    const bool rewrites_input =
        settings->command != COMMAND_LEARN && settings->command != COMMAND_ASSESS;
    const named_path files[FILES] = {
        {"the output", settings->output == NULL && rewrites_input ? "-" : settings->output},
        {"--report", settings->report},
        {"--plot", settings->plot},
        {"--confidence-to", settings->confidence_to},
        {"--state", settings->state},
        {"--ask", settings->ask},
        {"--links", settings->links},
        {"--from", settings->from},
        {"--probabilities", settings->probabilities_file},
        {"--truth", settings->truth_file},
        {"--answers", settings->answers_file},
        {"--checked", settings->checked_file},
        {"--mask", settings->mask},
        {"--image", settings->image},
        {"MODEL", settings->model},
        {"INPUT", settings->input}};
    for (size_t i = 0; i < WRITTEN; i++) {
        for (size_t j = i + 1; j < FILES; j++) {
            const bool in_place =
                i == OUTPUT && j == INPUT && rewrites_input && !settings->labels_only;
            if (!in_place && is_same_file(files[i].path, files[j].path)) {
                return FAIL_USAGE(err, "%s would overwrite %s, %s", files[i].name, files[j].name,
                                  files[j].path);
            }
        }
    }
    return check_streams(files, WRITTEN, "output", err) &&
           check_streams(files + WRITTEN, FILES - WRITTEN, "input", err);
}

bool check_conflicts(const options *settings, cli_error *err)
{
    if (settings->command == COMMAND_NONE) {
        return FAIL_USAGE(err,
                          "give a command: assess, denoise, learn, predict, review or simulate");
    }
    if (settings->command == COMMAND_SIMULATE) {
        return check_simulate(settings, err);
    }
    if (settings->input == NULL) {
        return FAIL_USAGE(err, "%s needs %san INPUT file, or - for standard input",
                          command_table[settings->command].name,
                          settings->command == COMMAND_PREDICT ? "a MODEL and " : "");
    }
    return (settings->command != COMMAND_ASSESS || check_assess(settings, err)) &&
           (settings->command != COMMAND_DENOISE || check_denoise(settings, err)) &&
           (settings->command != COMMAND_LEARN || check_learn(settings, err)) &&
           (settings->command != COMMAND_PREDICT || check_predict(settings, err)) &&
           (settings->command != COMMAND_REVIEW || check_review(settings, err)) &&
           needs(settings, OPTION_CONNECTIVITY, settings->min_size > 0, "--min-size", err) &&
           needs(settings, OPTION_CONFIDENCE_TO, !is_standard_stream(settings->confidence_to),
                 "a file", err) &&
           read_options_check(&settings->read, err) && check_files(settings, err);
}

bool check_directions(const options *settings, size_t dim, cli_error *err)
{
    return !settings->given[OPTION_DIRECTIONS] || dim > 3 ||
           FAIL(err, "--directions needs more than 3 coordinates; with %zu the rule is exact", dim);
}
