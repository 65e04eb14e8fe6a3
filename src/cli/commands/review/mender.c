#include "cli/commands/review/mender.h"

#include "cli/commands/review/known.h"
#include "cli/util/library_calls.h"

bool mender_refit(mender *self, cli_error *err)
{
    size_t row = 0;
    for (size_t last = SIZE_MAX; brd_reviewer_unlocated_check(self->reviewer, &row); last = row) {
        const measured_window *around =
            row != last ? window_cache_get(&self->cache, row, true, err) : NULL;
        if (around == NULL) {
            return row == last && FAIL(err, "row %zu is no point of the map", row + 1);
        }
        if (!succeeded(brd_reviewer_locate_checks(self->reviewer, around->measures), err)) {
            return false;
        }
    }
    return succeeded(brd_reviewer_keep_fit(self->reviewer), err);
}

void mender_free(mender *self)
{
    window_cache_clear(&self->cache);
    window_free(&self->plain);
    free(self->known.items);
    brd_reviewer_free(self->reviewer);
}

bool mender_take(mender *self, const question *item, cli_error *err)
{
    brd_reviewer *reviewer = self->reviewer;
    const size_t row = (size_t)item->row;
    const int32_t label =
        item->answer != BRD_UNLABELED ? item->answer : known_class(&self->known, item->row);
    if (item->kind == QUESTION_CHOSEN && !question_waits(item) &&
        brd_reviewer_tell(reviewer, row, item->answer) == BRD_OK) {
        return true; /* it was pending */
    }
    (void)brd_reviewer_withdraw(reviewer, row);
    if (item->kind == QUESTION_FREE || label != item->answer) {
        return succeeded(brd_reviewer_add_checks(reviewer, &row, &label, 1), err);
    }
    return succeeded(brd_reviewer_add_pending(reviewer, &row, 1, BRD_CHECK_CHOSEN), err) &&
           (question_waits(item) || succeeded(brd_reviewer_tell(reviewer, row, label), err));
}

/* The search for candidates. With --answers they are the points that have one. */
typedef struct candidate_search {
    mender *self;
    brd_review_window *lanes[MOST_LANES];
    uint64_t points;
    uint64_t answerable;
    bool has_found;
} candidate_search;

static size_t count_answerable(const map_window *window)
{
    size_t count = 0;
    for (size_t point = 0; window->answers != NULL && point < window->n; point++) {
        count += window->answers[point] != BRD_UNLABELED;
    }
    return window->answers != NULL ? count : window->n;
}

static bool count_candidates(void *user, map_window *window, cli_error *err)
{
    candidate_search *search = user;
    (void)err;
    search->points += window->n;
    search->answerable += count_answerable(window);
    return true;
}

static bool measure_candidates(void *user, map_window *window, cli_error *err)
{
    candidate_search *search = user;
    return search->self->map->is_one_window || count_answerable(window) == 0 ||
           measure_window(search->self->map, window, &search->lanes[window->lane], err);
}

static bool add_candidates(void *user, map_window *window, cli_error *err)
{
    candidate_search *search = user;
    mender *self = search->self;
    if (count_answerable(window) == 0) {
        return true;
    }
    const size_t n = window->answers != NULL ? window->n : 0;
    bool *marks = allocate(n, sizeof *marks, err);
    for (size_t point = 0; marks != NULL && point < n; point++) {
        marks[point] = window->answers[point] != BRD_UNLABELED;
    }
    brd_review_window **lane = &search->lanes[window->lane];
    const brd_review_window *measures =
        *lane != NULL ? *lane : window_cache_whole_map(&self->cache);
    const bool done =
        marks != NULL &&
        succeeded(brd_reviewer_add_window(self->reviewer, measures, n > 0 ? marks : NULL, n), err);
    search->has_found = true;
    brd_review_window_free(*lane);
    *lane = NULL;
    free(marks);
    return done;
}

/* The reviewer also takes its scales from these windows. Chips of a large grid are enough, unless
 * so few points have an answer that they might miss them. */
static bool find_candidates(mender *self, cli_error *err)
{
    enum { SPARSE_ONE_IN = 16 };
    const options *settings = self->map->work->settings;
    candidate_search search = {.self = self};
    const map_pass count = {
        .task = "reading answers", .is_sample = true, .take = count_candidates, .user = &search};
    if (settings->given[OPTION_ANSWERS] && !map_visit(self->map, &count, err)) {
        return false;
    }
    const map_pass pass = {.task = "measuring",
                           .halo = map_model_halo(self->map),
                           .is_sample = self->map->is_grid &&
                                        SPARSE_ONE_IN * search.answerable >= search.points,
                           .work = measure_candidates,
                           .take = add_candidates,
                           .user = &search};
    const bool done = map_visit(self->map, &pass, err);
    for (size_t lane = 0; lane < MOST_LANES; lane++) {
        brd_review_window_free(search.lanes[lane]);
    }
    return done &&
           (search.has_found || !settings->given[OPTION_ANSWERS] ||
            FAIL(err,
                 "--answers %s holds no answer; to give answers yourself, use --ask, "
                 "--serve or --interactive",
                 settings->answers_file != NULL ? settings->answers_file : settings->read.answers));
}

static bool add_known(const mender *self, cli_error *err)
{
    const size_t count = self->known.count;
    size_t *rows = allocate(count, sizeof *rows, err);
    int32_t *labels = allocate(count, sizeof *labels, err);
    bool done = rows != NULL && labels != NULL;
    for (size_t i = 0; done && i < count; i++) {
        rows[i] = (size_t)self->known.items[i].row;
        labels[i] = self->known.items[i].answer;
    }
    done = done && succeeded(brd_reviewer_add_checks(self->reviewer, rows, labels, count), err);
    free(labels);
    free(rows);
    return done;
}

/* The session counts the budget, so the reviewer's is without limit. */
bool mender_create(whole_map *map, const question_list *plots, mender *out, cli_error *err)
{
    const size_t rows = (size_t)map->row_count;
    *out = (mender){.map = map, .cache.map = map};
    return map_fit_model(map, err) &&
           succeeded(brd_reviewer_create_for_map(map->work->context, rows, rows, &out->reviewer),
                     err) &&
           succeeded(brd_reviewer_set_seed(out->reviewer, map->work->settings->seed), err) &&
           known_gather(map, plots, &out->known, err) && add_known(out, err) &&
           (!map->is_one_window || window_cache_get(&out->cache, 0, false, err) != NULL) &&
           find_candidates(out, err);
}

/* The reviewer hands out the points that wait first. */
bool mender_choose(mender *self, size_t most, question *out, size_t *count, cli_error *err)
{
    const size_t waiting = brd_reviewer_pending_count(self->reviewer);
    size_t *rows = allocate(waiting + most, sizeof *rows, err);
    int32_t *suggested = allocate(most, sizeof *suggested, err);
    size_t asked = 0;
    bool done = rows != NULL && suggested != NULL && mender_refit(self, err) &&
                succeeded(brd_reviewer_ask(self->reviewer, rows, waiting + most, &asked), err);
    *count = done ? asked - waiting : 0;
    done = done && (*count == 0 || succeeded(brd_reviewer_suggest(self->reviewer, rows + waiting,
                                                                  *count, suggested, NULL),
                                             err));
    for (size_t i = 0; done && i < *count; i++) {
        out[i] = (question){.row = rows[waiting + i], .suggested = suggested[i]};
    }
    free(suggested);
    free(rows);
    return done;
}

/* A pass measures its own windows, so the cache makes way for them. */
bool mender_begin_pass(mender *self, map_pass *pass, cli_error *err)
{
    pass->halo = map_model_halo(self->map);
    if (!mender_refit(self, err)) {
        return false;
    }
    if (!self->map->is_one_window) {
        window_cache_clear(&self->cache);
    }
    return true;
}

bool mender_mend(const mender *self, const map_window *window, int32_t *labels, double *confidence,
                 cli_error *err)
{
    const brd_review_window *kept = window_cache_whole_map(&self->cache);
    brd_review_window *own = NULL;
    const bool done =
        (kept != NULL || measure_window(self->map, window, &own, err)) &&
        succeeded(brd_reviewer_window_results(self->reviewer, kept != NULL ? kept : own, NULL,
                                              window->n, labels, confidence),
                  err);
    brd_review_window_free(own);
    return done;
}
