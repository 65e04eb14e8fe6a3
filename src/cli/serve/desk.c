#include "cli/serve/desk.h"

#include <math.h>

#include "cli/util/library_calls.h"

bool desk_mends(const desk *work)
{
    return work->settings->command == COMMAND_REVIEW;
}

bool desk_is_blind(const desk *work)
{
    return work->stage == STAGE_AUDIT || work->stage == STAGE_AUDITED;
}

void desk_advance(desk *work)
{
    session_progress progress = session_progress_of(work->asking);
    const bool is_spent = progress.answered[QUESTION_CHOSEN] >= progress.budget &&
                          progress.waiting[QUESTION_CHOSEN] == 0;
    const bool is_audit = progress.is_blind || work->wants_audit || !desk_mends(work);
    work->revision++;
    work->trouble.message[0] = '\0';
    work->asked.row = NO_ROW;
    if (is_spent && !is_audit) {
        work->stage = STAGE_REVIEWED;
    } else if (!session_next(work->asking, &work->asked, &work->trouble)) {
        work->asked.row = NO_ROW;
        work->stage = is_audit ? STAGE_AUDIT : STAGE_REVIEW;
    } else if (work->asked.row != NO_ROW) {
        work->stage = work->asked.kind == QUESTION_AUDIT ? STAGE_AUDIT : STAGE_REVIEW;
    } else {
        work->stage = is_audit ? STAGE_AUDITED : STAGE_REVIEWED;
    }
}

bool desk_open(const options *settings, run_report *report, session *asking,
               const scene_source *source, desk *work, cli_error *err)
{
    *work =
        (desk){.settings = settings, .report = report, .asking = asking, .spots = json_object()};
    desk_advance(work);
    if (work->trouble.message[0] != '\0') {
        return FAIL(err, "%s", work->trouble.message);
    }
    return (work->spots != NULL || FAIL_MEMORY(err)) &&
           scene_open(asking, source, settings->image, &work->map, err);
}

void desk_close(desk *work)
{
    scene_close(&work->map);
    json_decref(work->spots);
    json_decref(work->giveaways);
    free(work->summary);
    free(work->report_page);
}

bool desk_measure_changes(desk *work, double *all, double *lately, cli_error *err)
{
    const scene_source *source = &work->map.source;
    const size_t items =
        source->grid != NULL ? source->grid->rows * source->grid->columns : source->about->n;
    const size_t count = items < WATCHED_PLACES ? items : WATCHED_PLACES;
    uint64_t rows[WATCHED_PLACES] = {0};
    int32_t before[WATCHED_PLACES];
    int32_t after[WATCHED_PLACES];
    for (size_t i = 0; i < count; i++) {
        rows[i] = scene_item_row(&work->map, count < items ? spread_evenly(i, items) : i);
    }
    if (!session_labels(work->asking, rows, count, before, after, err)) {
        return false;
    }
    double labeled = 0;
    double changed = 0;
    double fresh = 0;
    for (size_t i = 0; i < count; i++) {
        labeled += after[i] != BRD_UNLABELED;
        changed += after[i] != before[i];
        fresh += after[i] != work->watched[i];
        work->watched[i] = after[i];
    }
    if (work->watched_revision != work->revision) {
        const bool is_next =
            work->watched_revision > 0 && work->watched_revision + 1 == work->revision;
        work->changed_lately = is_next ? fresh / fmax(labeled, 1) : 0;
    }
    work->watched_revision = work->revision;
    *all = changed / fmax(labeled, 1);
    *lately = work->changed_lately;
    return true;
}

bool desk_finish(desk *work, cli_error *err)
{
    if (!session_finish(work->asking, &work->report_page, err)) {
        return false;
    }
    size_t size = 0;
    FILE *stream = open_memstream(&work->summary, &size);
    if (stream != NULL) {
        report_print(work->report, stream);
        (void)fclose(stream);
    }
    (void)fputs(work->summary != NULL ? work->summary : "", stderr);
    work->revision++;
    work->stage = STAGE_FINISHED;
    work->asked.row = NO_ROW;
    return true;
}
