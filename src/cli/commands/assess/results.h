/* From the answers of an audit to its report. */
#ifndef CLI_COMMANDS_ASSESS_RESULTS_H
#define CLI_COMMANDS_ASSESS_RESULTS_H

#include "cli/answers/session.h"
#include "cli/commands/assess/audit.h"

/* Adds the accuracy to the summary and the JSON, and writes --report if that is a page. Unless
 * `page` is NULL, it gets that page too, to free(). */
bool audit_report(map_audit *audit, session *asking, char **page, cli_error *err);

/* The same for checks that were drawn elsewhere, as --design says. */
bool audit_report_checked(map_audit *audit, const question_list *checked, const class_list *classes,
                          cli_error *err);

#endif
