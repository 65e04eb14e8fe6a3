#include "cli/report/progress.h"

#include "cli/util/wording.h"

#include <math.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

enum { CELLS = 30, LINE_WIDTH = 80 };
static const double seconds_between_draws = 0.1;

static double now(void)
{
    struct timespec time = {0};
    (void)clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

progress_bar progress_start(FILE *stream, double delay)
{
    return (progress_bar){.terminal = isatty(fileno(stream)) ? stream : NULL,
                          .next_draw = now() + delay};
}

/* A line that wrapped could not be drawn over. */
static int usable_width(FILE *terminal)
{
    struct winsize size = {0};
    const bool known = ioctl(fileno(terminal), TIOCGWINSZ, &size) == 0 && size.ws_col > 0;
    return (known && size.ws_col < LINE_WIDTH ? size.ws_col : LINE_WIDTH) - 1;
}

static void show(progress_bar *bar, const char *line)
{
    bar->shown = usable_width(bar->terminal);
    (void)fprintf(bar->terminal, "\r%-*.*s", bar->shown, bar->shown, line);
    (void)fflush(bar->terminal);
}

bool progress_update(void *user, const char *task, double fraction)
{
    progress_bar *bar = user;
    if (bar->terminal == NULL || now() < bar->next_draw) {
        return true;
    }
    bar->next_draw = now() + seconds_between_draws;
    const bool held = bar->held_task != NULL;
    const double done = fmin(fmax(held ? bar->held_fraction : fraction, 0), 1);
    char cells[CELLS + 1] = "";
    for (int cell = 0; cell < CELLS; cell++) {
        cells[cell] = cell < (int)(done * CELLS) ? '#' : '.';
    }
    show(bar, phrase_format("%3d%% [%s] %s", (int)(done * 100), cells, held ? bar->held_task : task)
                  .text);
    return true;
}

void progress_hold(progress_bar *bar, const char *task, double fraction)
{
    bar->held_task = task;
    bar->held_fraction = fraction;
}

void progress_announce(progress_bar *bar, const char *task)
{
    if (bar->terminal != NULL) {
        show(bar, phrase_format("%s ...", task).text);
    }
}

void progress_clear(progress_bar *bar)
{
    if (bar->shown > 0) {
        (void)fprintf(bar->terminal, "\r%*s\r", bar->shown, "");
        (void)fflush(bar->terminal);
        bar->shown = 0;
    }
}
