/* One run of `review`: the map, the session of its questions, and what came of the answers. */
#ifndef CLI_COMMANDS_REVIEW_RUN_H
#define CLI_COMMANDS_REVIEW_RUN_H

#include "cli/commands/assess/results.h"
#include "cli/commands/review/mender.h"

typedef struct review_run {
    whole_map map;
    session *asking;
    question_list plots; /* of --checked FILE */
    mender mending;
    class_list classes; /* those that are written */
    write_options how;

    map_audit audit;
    bool has_audit;            /* it has seen the mended map, ... */
    uint64_t audited_revision; /* ... as it was at this revision of the session */
    bool is_written;           /* the output, though it is not yet in its place */
    bool has_failed;           /* to finish, which spoils the outputs */
} review_run;

/* After the last pass: fills the summary and the report, and draws the plot. `page` is as in an
 * examiner's finish(). */
bool review_report_results(review_run *run, char **page, cli_error *err);

#endif
