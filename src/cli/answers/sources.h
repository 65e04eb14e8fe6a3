/* The sources of answers that need no server. */
#ifndef CLI_ANSWERS_SOURCES_H
#define CLI_ANSWERS_SOURCES_H

#include "cli/answers/session.h"
#include "cli/report/progress.h"

/* Drives a started session by --ask, --interactive or --answers; with none it does nothing. */
bool answers_gather(session *asking, const options *settings, progress_bar *bar, cli_error *err);

/* Adds to the report where the answers came from, what waits or was skipped, and what to do next.
 */
void answers_summarize(const session *asking, const options *settings, run_report *report);

#endif
