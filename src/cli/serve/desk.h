/* The work as it stands at the page: the question in hand, its stage, and at last its outcome. */
#ifndef CLI_SERVE_DESK_H
#define CLI_SERVE_DESK_H

#include "cli/serve/scene.h"

typedef enum work_stage {
    STAGE_REVIEW,
    STAGE_REVIEWED, /* the person looks over the mended map, before any audit is drawn */
    STAGE_AUDIT,
    STAGE_AUDITED,
    STAGE_FINISHED
} work_stage;

/* So many places, spread over the map, tell what share of it has changed. */
enum { WATCHED_PLACES = 8192 };

typedef struct desk {
    const options *settings;
    run_report *report;
    session *asking;
    scene map;

    uint64_t revision; /* grows with every change */
    work_stage stage;
    question asked;    /* its row is NO_ROW if there is none */
    cli_error trouble; /* why the next question could not be made; "" if it could */
    bool wants_audit;

    json_t
        *spots; /* where each check lies, by its row, since a survey would read a file for each */
    json_t *giveaways;               /* the columns that an audit hides, once they are needed */
    int32_t watched[WATCHED_PLACES]; /* their labels at the last look */
    uint64_t watched_revision;       /* 0 before the first */
    double changed_lately;

    char *summary;     /* once finished */
    char *report_page; /* likewise, and only with an audit */
} desk;

/* The arguments outlive the desk, which must not move. Close it after a failure too. */
bool desk_open(const options *settings, run_report *report, session *asking,
               const scene_source *source, desk *work, cli_error *err);

void desk_close(desk *work);

/* Notes a change to the session, and takes up its next question. A failure to make that is kept in
 * `trouble`, since the change itself is safe. */
void desk_advance(desk *work);

bool desk_is_blind(const desk *work);

/* Whether answers change the map, so that it has a before and an after. */
bool desk_mends(const desk *work);

/* The shares of the map that differ from the input, and that the last change changed. */
bool desk_measure_changes(desk *work, double *all, double *lately, cli_error *err);

bool desk_finish(desk *work, cli_error *err);

#endif
