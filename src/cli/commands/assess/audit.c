#include "cli/commands/assess/audit.h"

#include "cli/util/library_calls.h"

enum {
    /* The cells that go to the library in one call. */
    LONGEST_RUN = 4096,
    /* Checks that can be drawn in place of skipped ones, besides as many as the sample has. */
    SPARE_CHECKS = 1000
};

bool audit_create(whole_map *map, size_t size, const question_list *asked, map_audit *out,
                  cli_error *err)
{
    const job *work = map->work;
    const options *settings = work->settings;
    const size_t most = (SIZE_MAX - SPARE_CHECKS) / 2;
    *out = (map_audit){.map = map, .is_of_1_1 = asked != NULL && audit_is_unstratified(asked)};
    out->capacity = size == 0 ? 0 : 2 * (size < most ? size : most) + SPARE_CHECKS;
    const bool has_page = settings->serve || options_report_is_html(settings);
    return succeeded(
               brd_assessment_create(work->context, out->capacity, settings->seed, &out->frame),
               err) &&
           (!map->is_grid || cell_areas_create(&map->grid, work->data->crs,
                                               audit_is_in_degrees(out), &out->areas, err)) &&
           (!has_page || overview_create(map, &out->overview, err));
}

void audit_free(map_audit *audit)
{
    brd_assessment_free(audit->frame);
    cell_areas_free(&audit->areas);
    overview_free(&audit->overview);
    *audit = (map_audit){0};
}

bool audit_is_in_degrees(const map_audit *audit)
{
    const job *work = audit->map->work;
    return work->settings->read.lonlat || work->data->units == UNITS_DEGREES;
}

/* How many of the `most` points from this one on are consecutive rows. */
static size_t run_length(const map_window *window, size_t point, size_t most)
{
    const uint64_t first = window_row(window, point);
    size_t length = most < LONGEST_RUN ? most : LONGEST_RUN;
    while (window_row(window, point + length - 1) != first + length - 1) {
        length = (length + 1) / 2;
    }
    return length;
}

/* The run's labels, with BRD_UNLABELED for the points that are not assessed. */
static const int32_t *assessed_labels(const map_audit *audit, const map_window *window,
                                      size_t point, const int32_t *labels, size_t count,
                                      int32_t *restrict spare)
{
    if (window->muted == NULL && window->answers == NULL) {
        return labels;
    }
    memcpy(spare, labels, count * sizeof *spare);
    for (size_t i = 0; window->muted != NULL && i < count; i++) {
        const bool is_assessed = audit->is_of_1_1 ? options_let_change(&audit->map->protection,
                                                                       window->labels[point + i])
                                                  : !window->muted[point + i];
        spare[i] = is_assessed ? spare[i] : BRD_UNLABELED;
    }
    for (size_t i = 0; window->answers != NULL && i < count; i++) {
        spare[i] = window->answers[point + i] == BRD_UNLABELED ? BRD_UNLABELED : spare[i];
    }
    return spare;
}

static bool add_run(map_audit *audit, const map_window *window, size_t point, const int32_t *labels,
                    const double *confidence, size_t count, cli_error *err)
{
    int32_t spare[LONGEST_RUN];
    double areas[LONGEST_RUN];
    const uint64_t row = window_row(window, point);
    /* The rows of a folder run tile by tile, and its cells across all tiles. */
    const uint64_t cell =
        (uint64_t)(window->all.top + point / window->all.columns) * audit->map->grid.columns +
        window->all.left + point % window->all.columns;
    const bool areas_vary = audit->areas.lattice != NULL;
    if (areas_vary) {
        cell_areas_along(&audit->areas, cell, count, areas);
    }
    size_t absent = 0;
    for (size_t i = 0; window->absent != NULL && i < count; i++) {
        absent += window->absent[point + i];
    }
    audit->points += count - absent;
    labels = assessed_labels(audit, window, point, labels, count, spare);
    overview_add(&audit->overview, window, point, audit->map->is_grid ? cell : row, labels, count);
    return succeeded(brd_assessment_add_cells(audit->frame, row, labels, confidence,
                                              areas_vary ? areas : NULL, count),
                     err);
}

bool audit_add(map_audit *audit, const map_window *window, const int32_t *labels,
               const double *confidence, cli_error *err)
{
    for (size_t line = 0; line < window->own.rows; line++) {
        const size_t end = window_own_start(window, line) + window->own.columns;
        for (size_t point = end - window->own.columns; point < end;) {
            const size_t count = run_length(window, point, end - point);
            if (!add_run(audit, window, point, labels + point,
                         confidence != NULL ? confidence + point : NULL, count, err)) {
                return false;
            }
            point += count;
        }
    }
    return true;
}

/* A question of the audit that has a stratum, or else any of its questions; NULL if it has none. */
static const question *example_of(const question_list *asked)
{
    const question *found = NULL;
    for (size_t i = 0; i < asked->count; i++) {
        const question *item = &asked->items[i];
        if (item->kind == QUESTION_AUDIT && (found == NULL || found->stratum.size == 0)) {
            found = item;
        }
    }
    return found;
}

bool audit_is_unstratified(const question_list *asked)
{
    const question *example = example_of(asked);
    return example != NULL && example->stratum.size == 0;
}

/* A first draw of one check makes one stratum of the whole map. */
static brd_status fix_strata(map_audit *audit, size_t size)
{
    const brd_status status =
        audit->draw_size == 0 ? brd_assessment_draw(audit->frame, size) : BRD_OK;
    if (status == BRD_OK && audit->draw_size == 0) {
        audit->draw_size = (uint32_t)size;
    }
    return status;
}

static audit_stratum stratum_of(const map_audit *audit, size_t index)
{
    audit_stratum stratum = {.id = (uint32_t)index, .draw_size = audit->draw_size};
    (void)brd_assessment_stratum(audit->frame, index, &stratum.size, &stratum.area);
    return stratum;
}

bool audit_has_same_strata(map_audit *audit, const question_list *asked)
{
    const question *example = example_of(asked);
    if (example == NULL || example->stratum.size == 0) {
        return true;
    }
    bool same = fix_strata(audit, example->stratum.draw_size) == BRD_OK;
    for (size_t i = 0; same && i < asked->count; i++) {
        const audit_stratum *saved = &asked->items[i].stratum;
        same = saved->size == 0 || saved->size == stratum_of(audit, saved->id).size;
    }
    return same;
}

static int by_row(const void *a, const void *b)
{
    return (*(const uint64_t *)a > *(const uint64_t *)b) -
           (*(const uint64_t *)a < *(const uint64_t *)b);
}

bool audit_list_checks(const map_audit *audit, const question_list *asked, question_list *out,
                       cli_error *err)
{
    const size_t known = audit->is_of_1_1 ? audit->known.count : 0;
    uint64_t *rows = allocate(asked->count, sizeof *rows, err);
    *out = (question_list){.items = allocate(asked->count + known, sizeof *out->items, err)};
    const bool done = rows != NULL && out->items != NULL;
    for (size_t i = 0; done && i < asked->count; i++) {
        rows[i] = asked->items[i].row;
        out->items[out->count++] = asked->items[i];
    }
    if (done && known > 0) {
        qsort(rows, asked->count, sizeof *rows, by_row);
    }
    for (size_t i = 0; done && i < known; i++) {
        const question *item = &audit->known.items[i];
        if (bsearch(&item->row, rows, asked->count, sizeof *rows, by_row) == NULL) {
            out->items[out->count++] = *item;
        }
    }
    free(rows);
    return done;
}

/* Goes through the draw from its start, and extends it as need be. */
static bool take_new_rows(map_audit *audit, const uint64_t *taken, size_t taken_count, size_t most,
                          question *out, size_t *count, cli_error *err)
{
    for (size_t check = 0; *count < most && check < audit->capacity; check++) {
        const size_t wanted = check + most - *count;
        if (check == brd_assessment_check_count(audit->frame) &&
            !succeeded(brd_assessment_draw(audit->frame,
                                           wanted < audit->capacity ? wanted : audit->capacity),
                       err)) {
            return false;
        }
        uint64_t row = 0;
        size_t stratum = 0;
        if (brd_assessment_check(audit->frame, check, &row, &stratum, NULL, NULL, NULL) != BRD_OK) {
            break; /* every point is drawn */
        }
        if (bsearch(&row, taken, taken_count, sizeof *taken, by_row) == NULL) {
            out[(*count)++] = (question){.row = row,
                                         .kind = QUESTION_AUDIT,
                                         .answer = BRD_UNLABELED,
                                         .suggested = BRD_UNLABELED,
                                         .stratum = stratum_of(audit, stratum)};
        }
    }
    return true;
}

bool audit_choose(map_audit *audit, const question_list *asked, size_t most, question *out,
                  size_t *count, cli_error *err)
{
    const job *work = audit->map->work;
    *count = 0;
    if (most == 0 || brd_assessment_class_count(audit->frame) == 0) {
        return true;
    }
    if (!audit_has_same_strata(audit, asked)) {
        if (!audit->has_warned) {
            report_warning(work->report,
                           "the map has changed since its sample was drawn; the sample still "
                           "holds, but cannot grow. To draw a new one, delete the audit's rows");
        }
        audit->has_warned = true;
        return true;
    }
    const bool is_old = audit->is_of_1_1;
    question_list checks;
    uint64_t *taken = audit_list_checks(audit, asked, &checks, err)
                          ? allocate(checks.count, sizeof *taken, err)
                          : NULL;
    size_t taken_count = 0;
    for (size_t i = 0; taken != NULL && i < checks.count; i++) {
        taken[taken_count] = checks.items[i].row;
        taken_count += is_old || checks.items[i].kind == QUESTION_AUDIT;
    }
    free(checks.items);
    if (taken == NULL) {
        return false;
    }
    qsort(taken, taken_count, sizeof *taken, by_row);
    const bool is_simple = is_old || work->settings->design == DESIGN_RANDOM;
    const bool done = succeeded(fix_strata(audit, is_simple ? 1 : most), err) &&
                      take_new_rows(audit, taken, taken_count, most, out, count, err);
    for (size_t i = 0; is_old && i < *count; i++) {
        out[i].stratum = (audit_stratum){0};
    }
    free(taken);
    return done;
}
