#include "cli/args/help.h"

#include "cli/args/option_table.h"
#include "cli/io/output.h"
#include "cli/util/wording.h"

#include <stdlib.h>
#include <string.h>

enum { HELP_COLUMN = 24, LINE_WIDTH = 80 };

/* Fills the right-hand column, on a line of which `column` characters are already printed. */
static void print_wrapped(FILE *stream, int column, const char *text)
{
    while (*text != '\0') {
        const int length = (int)strcspn(text, " ");
        if (column + 1 + length > LINE_WIDTH) {
            (void)fputc('\n', stream);
            column = 0;
        }
        const int gap = column < HELP_COLUMN ? HELP_COLUMN - column : 1;
        (void)fprintf(stream, "%*s%.*s", gap, "", length, text);
        column += gap + length;
        text += length;
        text += strspn(text, " ");
    }
    (void)fputc('\n', stream);
}

void help_print_options(FILE *stream, command which, const char *const *rewording)
{
    const char *group = NULL;
    for (const option_syntax *option = option_table; option->name != NULL; option++) {
        const bool reworded = rewording != NULL && rewording[option->id] != NULL;
        const char *text = reworded ? rewording[option->id] : option->help;
        if (!command_takes(which, option) || text[0] == '\0') {
            continue;
        }
        if (option->group != group) {
            group = option->group;
            (void)fprintf(stream, "\n%s:\n", group);
        }
        char names[LINE_WIDTH];
        const bool lettered = option->letter != NULL;
        const int length =
            snprintf(names, sizeof names, "  %s%s%s %s", lettered ? option->letter : "",
                     lettered ? ", " : "", option->name,
                     option->kind != VALUE_NONE ? option->placeholder : "");
        (void)fputs(names, stream);
        print_wrapped(stream, length, text);
    }
}

static void print_command(FILE *stream, const char *program, command which)
{
    const command_syntax *syntax = &command_table[which];
    (void)fprintf(stream, "Usage: %s %s %s\n\n%s", program, syntax->name, syntax->usage,
                  syntax->description);
    help_print_options(stream, which, NULL);
    (void)fprintf(stream, "\nExamples:\n%s", syntax->examples);
}

static void print_overview(FILE *stream, const char *program)
{
    (void)fprintf(stream,
                  "Usage: %s COMMAND [ARGUMENT...]\n\n"
                  "Corrects wrong class labels on maps and points: from their surroundings, and\n"
                  "from a few checks that it chooses. It also estimates a map's accuracy, and\n"
                  "learns the boundary between two classes.\n\nCommands:\n",
                  program);
    for (command which = 0; which < COMMAND_NONE; which++) {
        (void)fprintf(stream, "  %-10s%s\n", command_table[which].name,
                      command_table[which].purpose);
    }
    help_print_options(stream, COMMAND_NONE, NULL);
    (void)fprintf(stream,
                  "\n`%s COMMAND --help` lists a command's options. Results go to standard\n"
                  "output, and the summary to standard error. The exit status is 0 when done, 1\n"
                  "after a failure and 2 for wrong usage.\n",
                  program);
}

bool help_print(const char *program, const options *settings, cli_error *err)
{
    output *page = NULL;
    if (!output_open(NULL, &page, err)) {
        return false;
    }
    FILE *stream = output_stream(page);
    if (settings->version) {
        (void)fprintf(stream, "%s %s\nkernels: %s\n", program, brd_version(), brd_cpu_level());
    } else if (settings->command == COMMAND_NONE) {
        print_overview(stream, program);
    } else {
        print_command(stream, program, settings->command);
    }
    return output_commit(page, err);
}

int help_explain(const char *program, command which, const cli_error *err)
{
    (void)fprintf(stderr, "%s: ", program);
    print_safely(stderr, err->message);
    (void)fputc('\n', stderr);
    if (!err->usage) {
        return EXIT_FAILURE;
    }
    const bool known = which != COMMAND_NONE;
    (void)fprintf(stderr, "Try '%s %s%s--help'.\n", program, known ? command_table[which].name : "",
                  known ? " " : "");
    return EXIT_USAGE;
}
