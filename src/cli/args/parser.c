#include "cli/args/parser.h"

#include "cli/args/option_table.h"
#include "cli/util/number.h"
#include "cli/util/paths.h"
#include "cli/util/spelling.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

static const options defaults = {.command = COMMAND_NONE,
                                 .radius = 0.1,
                                 .rounds = 2,
                                 .batch = 20,
                                 .design = DESIGN_STRATIFIED,
                                 .points = 10000,
                                 .dim = 2,
                                 .rate = 0.35};

static bool read_number(const char *text, double *number)
{
    return number_parse(sv_of(text), '.', number) && isfinite(*number);
}

/* Takes digits, or a form such as 1e6 where a double holds it exactly. */
static bool read_whole(const char *text, uint64_t *whole)
{
    if (count_parse(sv_of(text), whole)) {
        return true;
    }
    double number = 0;
    if (strpbrk(text, "eE") == NULL || !read_number(text, &number) || number != floor(number) ||
        number < 0 || number > 0x1p53) {
        return false;
    }
    *whole = (uint64_t)number;
    return true;
}

static bool parse_whole(const option_syntax *option, const char *text, uint64_t *out,
                        cli_error *err)
{
    if (!read_whole(text, out) || *out < option->least || *out > option->most) {
        return FAIL_USAGE(err, "%s takes a whole number from %" PRIu64 " to %" PRIu64 ", not '%s'",
                          option->name, option->least, option->most, text);
    }
    return true;
}

static bool parse_number(const option_syntax *option, const char *text, double *out, cli_error *err)
{
    const bool valid = read_number(text, out) && *out >= 0;
    if (option->most > 0 && !(valid && *out <= (double)option->most)) {
        return FAIL_USAGE(err, "%s takes a number from 0 to %" PRIu64 ", not '%s'", option->name,
                          option->most, text);
    }
    return valid || FAIL_USAGE(err, "%s takes a number of 0 or more, not '%s'", option->name, text);
}

/* Ends the failure's message with the candidate that is closest to `word`, if any is close. */
static bool fail_suggesting(cli_error *err, const char *word, const char *const *candidates,
                            size_t count)
{
    const char *closest = nearest_spelling(word, candidates, count);
    return closest != NULL && FAIL_USAGE(err, "%s; did you mean %s?", err->message, closest);
}

static bool parse_choice(const option_syntax *option, const char *text, int *out, cli_error *err)
{
    const char *const *choices = option->choices;
    size_t count = 0;
    for (; choices[count] != NULL; count++) {
        if (strcmp(choices[count], text) == 0) {
            *out = (int)count;
            return true;
        }
    }
    error_set(err, true, "%s takes", option->name);
    for (size_t i = 0; i < count; i++) {
        const char *joint = i + 1 < count ? ", " : " or ";
        error_set(err, true, "%s%s%s", err->message, i == 0 ? " " : joint, choices[i]);
    }
    error_set(err, true, "%s, not '%s'", err->message, text);
    return fail_suggesting(err, text, choices, count);
}

static bool store(const option_syntax *option, const char *text, options *settings, cli_error *err)
{
    void *field = (char *)settings + option->offset;
    if (option->kind == VALUE_NONE) {
        *(bool *)field = true;
        return text == NULL || FAIL_USAGE(err, "%s takes no value", option->name);
    }
    if (text == NULL || text[0] == '\0') {
        return FAIL_USAGE(err, "%s needs a value: %s %s", option->name, option->name,
                          option->placeholder);
    }
    if (settings->given[option->id]) {
        return FAIL_USAGE(err, "%s is given twice", option->name);
    }
    switch (option->kind) {
    case VALUE_WHOLE:
        return parse_whole(option, text, field, err);
    case VALUE_NUMBER:
        return parse_number(option, text, field, err);
    case VALUE_CHOICE:
        return parse_choice(option, text, field, err);
    default:
        *(const char **)field = text;
        return true;
    }
}

static bool is_named(const option_syntax *option, const char *name)
{
    return strcmp(option->name, name) == 0 ||
           (option->letter != NULL && strcmp(option->letter, name) == 0);
}

static const option_syntax *find_option(command which, const char *name)
{
    for (const option_syntax *option = option_table; option->name != NULL; option++) {
        if (command_takes(which, option) && is_named(option, name)) {
            return option;
        }
    }
    return NULL;
}

static bool fail_unknown_option(command which, const char *name, cli_error *err)
{
    if (which == COMMAND_ASSESS && strcmp(name, "--truth") == 0) {
        return FAIL_USAGE(err, "assess takes the true classes of its sample from --answers");
    }
    for (command other = 0; other < COMMAND_NONE; other++) {
        if (find_option(other, name) != NULL) {
            return which == COMMAND_NONE
                       ? FAIL_USAGE(err, "the command comes first, before %s", name)
                       : FAIL_USAGE(err, "%s is an option of %s, not of %s", name,
                                    command_table[other].name, command_table[which].name);
        }
    }
    const char *names[OPTION_COUNT];
    size_t count = 0;
    for (const option_syntax *option = option_table; option->name != NULL; option++) {
        if (command_takes(which, option)) {
            names[count++] = option->name;
        }
    }
    error_set(err, true, "unknown option %s", name);
    return fail_suggesting(err, name, names, count);
}

/* Takes the option at `**next` and its value, which follows an `=` or is the next argument. Names
 * are never abbreviated, so that a later release can add options without breaking a script. */
static bool parse_option(char *const **next, options *settings, cli_error *err)
{
    const char *argument = *(*next)++;
    const char *equals = strchr(argument, '=');
    char name[64];
    (void)snprintf(name, sizeof name, "%.*s", (int)strcspn(argument, "="), argument);
    const option_syntax *option = find_option(settings->command, name);
    if (option == NULL) {
        return fail_unknown_option(settings->command, name, err);
    }
    const char *text = equals != NULL ? equals + 1 : NULL;
    if (option->kind != VALUE_NONE && text == NULL && **next != NULL &&
        strncmp(**next, "--", 2) != 0) {
        text = *(*next)++;
    }
    if (!store(option, text, settings, err)) {
        return false;
    }
    settings->given[option->id] = true;
    return true;
}

static bool parse_command(const char *word, options *settings, cli_error *err)
{
    const char *names[COMMAND_NONE];
    for (command which = 0; which < COMMAND_NONE; which++) {
        names[which] = command_table[which].name;
        if (strcmp(word, names[which]) == 0) {
            settings->command = which;
            return true;
        }
    }
    error_set(err, true, "unknown command '%s'", word);
    return fail_suggesting(err, word, names, COMMAND_NONE);
}

static bool parse_operand(const char *word, options *settings, cli_error *err)
{
    if (settings->command == COMMAND_NONE) {
        return parse_command(word, settings, err);
    }
    if (settings->command == COMMAND_PREDICT && settings->model == NULL) {
        settings->model = word;
    } else if (settings->command != COMMAND_SIMULATE && settings->input == NULL) {
        settings->input = word;
    } else {
        return FAIL_USAGE(err, "unexpected argument '%s'; name an output with -o", word);
    }
    return true;
}

/* The checks on what may share standard output know it by one name. */
static void shorten_standard_output(const char **path)
{
    if (*path != NULL && (strcmp(*path, "/dev/stdout") == 0 || strcmp(*path, "/dev/fd/1") == 0)) {
        *path = "-";
    }
}

/* Beside a folder of tiles, the name of another folder is no column either. */
static void tell_file_from_column(const char *map, const char **column, const char **file)
{
    if (*column != NULL && (names_a_file(*column) || (is_folder(map) && is_folder(*column)))) {
        *file = *column;
        *column = NULL;
    }
}

bool parse_arguments(int argc, char *const *argv, options *out, cli_error *err)
{
    *out = defaults;
    char *const *next = argv + (argc > 0 ? 1 : 0);
    if (*next != NULL && strcmp(*next, "help") == 0) {
        out->help = true;
        return next[1] == NULL || parse_command(next[1], out, err);
    }
    bool only_operands = false;
    while (*next != NULL && !out->help && !out->version) {
        if (only_operands || (*next)[0] != '-' || is_standard_stream(*next)) {
            if (!parse_operand(*next++, out, err)) {
                return false;
            }
        } else if (strcmp(*next, "--") == 0) {
            only_operands = true;
            next++;
        } else if (!parse_option(&next, out, err)) {
            return false;
        }
    }
    if (out->command != COMMAND_LEARN && out->command != COMMAND_PREDICT) {
        out->read.lonlat_may_have_height = true;
        tell_file_from_column(out->input, &out->read.probabilities, &out->probabilities_file);
        tell_file_from_column(out->input, &out->read.truth, &out->truth_file);
        tell_file_from_column(out->input, &out->read.answers, &out->answers_file);
        tell_file_from_column(out->input, &out->read.checked, &out->checked_file);
    }
    shorten_standard_output(&out->output);
    shorten_standard_output(&out->report);
    shorten_standard_output(&out->plot);
    shorten_standard_output(&out->state);
    shorten_standard_output(&out->ask);
    return true;
}
