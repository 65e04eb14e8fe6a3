#include "cli/util/error.h"

#include <stdarg.h>
#include <stdio.h>

#include "cli/util/string_view.h"

void error_set(cli_error *err, bool usage, const char *format, ...)
{
    /* The old message may be one of the arguments. */
    cli_error next = {.usage = usage};
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(next.message, sizeof next.message, format, arguments);
    va_end(arguments);
    mask_controls(next.message);
    *err = next;
}

void error_locate(cli_error *err, const char *format, ...)
{
    char place[sizeof err->message / 2];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(place, sizeof place, format, arguments);
    va_end(arguments);
    error_set(err, err->usage, "%s: %s", place, err->message);
}

void error_append_list(cli_error *err, const char *const *items, size_t count)
{
    enum { MOST_ITEMS = 24, FULL_ENOUGH = 640 };
    size_t shown = 0;
    for (; shown < count && shown < MOST_ITEMS && strlen(err->message) < FULL_ENOUGH; shown++) {
        error_set(err, err->usage, "%s%s'%.*s'", err->message, shown > 0 ? ", " : "",
                  SHOWN(sv_of(items[shown])));
    }
    if (shown < count) {
        error_set(err, err->usage, "%s and %zu more", err->message, count - shown);
    }
}
