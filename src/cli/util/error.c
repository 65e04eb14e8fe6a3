#include "cli/util/error.h"

#include <stdarg.h>
#include <stdio.h>

#include "cli/util/string_view.h"

void problem_set(problem *why, bool usage, const char *format, ...)
{
    /* The old message may be one of the arguments. */
    problem next = {.usage = usage};
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(next.message, sizeof next.message, format, arguments);
    va_end(arguments);
    for (char *letter = next.message; *letter != '\0'; letter++) {
        if ((unsigned char)*letter < ' ' || *letter == '\x7f') {
            *letter = '?';
        }
    }
    *why = next;
}

void problem_locate(problem *why, const char *format, ...)
{
    char place[sizeof why->message / 2];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(place, sizeof place, format, arguments);
    va_end(arguments);
    problem_set(why, why->usage, "%s: %s", place, why->message);
}

void problem_append_list(problem *why, const char *const *items, size_t count)
{
    enum { MOST_ITEMS = 24, FULL_ENOUGH = 640 };
    size_t shown = 0;
    for (; shown < count && shown < MOST_ITEMS && strlen(why->message) < FULL_ENOUGH; shown++) {
        problem_set(why, why->usage, "%s%s'%.*s'", why->message, shown > 0 ? ", " : "",
                    SHOWN(span_of(items[shown])));
    }
    if (shown < count) {
        problem_set(why, why->usage, "%s and %zu more", why->message, count - shown);
    }
}
