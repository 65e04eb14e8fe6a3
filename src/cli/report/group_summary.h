/* The figures of each group of a denoising with --group. */
#ifndef CLI_REPORT_GROUP_SUMMARY_H
#define CLI_REPORT_GROUP_SUMMARY_H

#include "cli/report/summary.h"

enum { MOST_GROUPS_SHOWN = 20 };

/* Set the first three members, and zero the rest. */
typedef struct group_summary {
    run_report *report;
    const options *settings;
    const class_list *classes;

    size_t count;
    size_t unfitted; /* groups that the adaptive denoiser left alone */
    const char *first_unfitted;
    struct group_line {
        const char *name;
        uint64_t points;
        uint64_t changed;
    } shown[MOST_GROUPS_SHOWN];
} group_summary;

/* Puts a group in the JSON report. `name` must outlive the summary. */
void group_summary_add(group_summary *summary, const char *name, const denoise_figures *figures);

/* Lists the first groups in the summary, and warns of those left alone. Nothing if there is none.
 */
void summarize_groups(const group_summary *summary);

#endif
