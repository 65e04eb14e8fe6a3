/* Says what the figures of a denoising do not show, so that few changes are not taken for few
 * errors. */
#ifndef CLI_REPORT_ADVICE_H
#define CLI_REPORT_ADVICE_H

#include "cli/report/summary.h"

/* Adds nothing unless little changed. Then it notes why, that patches go unseen, and what to try.
 */
void explain_changes(run_report *report, const options *settings, const denoise_figures *figures);

#endif
