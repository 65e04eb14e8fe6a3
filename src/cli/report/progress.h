/* A progress bar on one line of a terminal. It stays hidden while work is quick. */
#ifndef CLI_REPORT_PROGRESS_H
#define CLI_REPORT_PROGRESS_H

#include <stdbool.h>
#include <stdio.h>

typedef struct progress_bar {
    FILE *terminal;        /* NULL for a bar that never shows */
    double next_draw;      /* on the monotonic clock, in seconds */
    int shown;             /* characters now on the line */
    const char *held_task; /* see progress_hold() */
    double held_fraction;
} progress_bar;

/* A bar that first shows after `delay` seconds, and only if `stream` is a terminal. */
progress_bar progress_start(FILE *stream, double delay);

/* A brd_progress_fn whose `user` is the bar. It never cancels. */
bool progress_update(void *user, const char *task, double fraction);

/* Shows this in place of every update until it is called with NULL, so that the many short steps
 * of one long task do not make the bar flicker. */
void progress_hold(progress_bar *bar, const char *task, double fraction);

/* Names, at once, a long task that will not tell how far it is. */
void progress_announce(progress_bar *bar, const char *task);

/* Wipes the line, so that other text can be printed. */
void progress_clear(progress_bar *bar);

#endif
