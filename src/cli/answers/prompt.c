#include "cli/answers/prompt.h"

#include <inttypes.h>
#include <limits.h>
#include <stdarg.h>
#include <stdlib.h>
#include <unistd.h>

void show_place(const char *progress, const map_places *places, uint64_t row,
                const map_place *there)
{
    const size_t line = places->line_of != NULL ? places->line_of(places->self, row) : 0;
    (void)fprintf(stderr, "\n[%s] row %" PRIu64, progress, row + 1);
    if (line > 0) {
        (void)fprintf(stderr, " (line %zu)", line);
    }
    for (size_t axis = 0; axis < places->dim; axis++) {
        (void)fputs(axis == 0 ? ": " : ", ", stderr);
        print_safely(stderr, places->coord_names[axis]);
        (void)fprintf(stderr, " = %.12g", there->coords[axis]);
    }
    (void)fputc('\n', stderr);
}

bool read_reply(const char *prompt, phrase *reply)
{
    char *line = NULL;
    size_t capacity = 0;
    print_safely(stderr, prompt);
    const bool ended = getline(&line, &capacity, stdin) < 0;
    *reply = phrase_of(sv_trim(sv_of(ended ? "" : line)));
    if (ended || !isatty(STDIN_FILENO)) {
        (void)fputc('\n', stderr); /* no terminal has echoed one */
    }
    free(line);
    return !ended;
}

size_t match_reply(const char *reply, const char *const *choices, size_t count)
{
    const bool is_word = strchr("0123456789+-.", reply[0]) == NULL;
    size_t match = reply[0] == '\0' ? REPLY_AMBIGUOUS : REPLY_UNKNOWN;
    for (size_t choice = 0; choice < count; choice++) {
        if (strcmp(reply, choices[choice]) == 0) {
            return choice;
        }
        if (is_word && strncasecmp(reply, choices[choice], strlen(reply)) == 0) {
            match = match == REPLY_UNKNOWN ? choice : REPLY_AMBIGUOUS;
        }
    }
    return match;
}

void say(const char *format, ...)
{
    char line[PATH_MAX + sizeof(phrase)];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    print_safely(stderr, line);
    (void)fputc('\n', stderr);
}
