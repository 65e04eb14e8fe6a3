#include "cli/commands/review_mender.h"

#include <inttypes.h>

#include "cli/util/array.h"
#include "cli/util/library_calls.h"

/* About 500 MB of measures. The last window stays, however large it is. */
enum { MOST_CACHED_POINTS = 6 << 20 };

static window_halo halo_of(const mender *self)
{
    window_halo halo = map_model_halo(self->map);
    halo.count += self->map->is_one_window ? 0 : brd_review_window_halo();
    return halo;
}

static bool measure(const mender *self, const map_window *window, brd_review_window **out,
                    cli_error *err)
{
    size_t *rows = allocate(window->n, sizeof *rows, err);
    for (size_t run = 0; rows != NULL && run < window->own.rows; run++) {
        const size_t start = window_own_start(window, run);
        const uint64_t first = self->map->is_grid ? window_row(window, start) : 0;
        for (size_t i = 0; i < window->own.columns; i++) {
            rows[start + i] =
                (size_t)(self->map->is_grid ? first + i : window_row(window, start + i));
        }
    }
    brd_denoiser *denoiser = NULL;
    const bool done =
        rows != NULL && map_make_denoiser(self->map, window, &denoiser, err) &&
        succeeded(brd_review_window_create(window->context, denoiser, rows, window->n, out), err);
    brd_denoiser_free(denoiser);
    free(rows);
    return done;
}

static void forget_window(measured_window *cached)
{
    brd_review_window_free(cached->measures);
    window_free(&cached->window);
    *cached = (measured_window){0};
}

/* Frees the windows that were used longest ago until there is room, and gives a free place. */
static measured_window *make_room(mender *self)
{
    for (;;) {
        measured_window *oldest = NULL;
        measured_window *unused = NULL;
        size_t points = 0;
        for (measured_window *at = self->cache; at < self->cache + MOST_CACHED_WINDOWS; at++) {
            points += at->window.n;
            unused = at->measures == NULL ? at : unused;
            if (at->measures != NULL && (oldest == NULL || at->last_use < oldest->last_use)) {
                oldest = at;
            }
        }
        if (oldest == NULL || (unused != NULL && points <= MOST_CACHED_POINTS)) {
            return unused;
        }
        forget_window(oldest);
    }
}

/* The window of a row, measured. NULL after a failure. */
static const measured_window *window_at(mender *self, uint64_t row, cli_error *err)
{
    size_t point = 0;
    for (measured_window *at = self->cache; at < self->cache + MOST_CACHED_WINDOWS; at++) {
        if (at->measures != NULL &&
            (self->map->is_one_window || window_find_row(&at->window, row, &point))) {
            at->last_use = ++self->uses;
            return at;
        }
    }
    measured_window *added = make_room(self);
    if (!map_read_at(self->map, row, halo_of(self), &added->window, err) ||
        !measure(self, &added->window, &added->measures, err)) {
        forget_window(added);
        return NULL;
    }
    added->last_use = ++self->uses;
    return added;
}

/* Shows the reviewer the surroundings of each check that it has not seen, and fits it to all. */
static bool refit(mender *self, cli_error *err)
{
    size_t row = 0;
    for (size_t last = SIZE_MAX; brd_reviewer_unlocated_check(self->reviewer, &row); last = row) {
        const measured_window *around = row != last ? window_at(self, row, err) : NULL;
        if (around == NULL) {
            return row == last && FAIL(err, "row %zu is no point of the map", row + 1);
        }
        if (!succeeded(brd_reviewer_locate_checks(self->reviewer, around->measures), err)) {
            return false;
        }
    }
    return succeeded(brd_reviewer_keep_fit(self->reviewer), err);
}

typedef struct check_search {
    question_list *found;
    size_t capacity;
} check_search;

static bool add_known(check_search *search, uint64_t row, int32_t label, cli_error *err)
{
    question_list *list = search->found;
    if (!array_make_room(&list->items, list->count, &search->capacity, sizeof *list->items)) {
        return FAIL_MEMORY(err);
    }
    list->items[list->count++] = (question){.row = row, .answer = label};
    return true;
}

static bool take_checked_column(void *user, map_window *window, cli_error *err)
{
    bool done = true;
    for (size_t run = 0; window->checked != NULL && run < window->own.rows; run++) {
        const size_t start = window_own_start(window, run);
        for (size_t point = start; done && point < start + window->own.columns; point++) {
            done = window->checked[point] == BRD_UNLABELED ||
                   (window->absent != NULL && window->absent[point]) ||
                   add_known(user, window_row(window, point), window->checked[point], err);
        }
    }
    return done;
}

static int by_row(const void *left, const void *right)
{
    const uint64_t a = ((const question *)left)->row;
    const uint64_t b = ((const question *)right)->row;
    return (a > b) - (a < b);
}

/* Plots that share a cell count once, and not at all if they disagree. */
static void merge_known(mender *self)
{
    question *items = self->known.items;
    size_t kept = 0;
    size_t disputed = 0;
    qsort(items, self->known.count, sizeof *items, by_row);
    for (size_t first = 0, end = 0; first < self->known.count; first = end) {
        bool agree = true;
        for (; end < self->known.count && items[end].row == items[first].row; end++) {
            agree &= items[end].answer == items[first].answer;
        }
        items[kept] = items[first];
        kept += agree;
        disputed += agree ? 0 : end - first;
    }
    self->known.count = kept;
    if (disputed > 0) {
        report_warning(self->map->work->report,
                       "%s are not used, since they give one point of the map different classes",
                       counted(disputed, "plot").text);
    }
}

static bool gather_known(mender *self, const question_list *plots, cli_error *err)
{
    check_search search = {.found = &self->known};
    const map_pass pass = {.task = "reading checks", .take = take_checked_column, .user = &search};
    bool done = self->map->work->settings->read.checked == NULL || map_visit(self->map, &pass, err);
    for (size_t i = 0; done && i < plots->count; i++) {
        done = add_known(&search, plots->items[i].row, plots->items[i].answer, err);
    }
    if (!done || self->known.count == 0) {
        return done;
    }
    merge_known(self);
    size_t *rows = allocate(self->known.count, sizeof *rows, err);
    int32_t *labels = allocate(self->known.count, sizeof *labels, err);
    done = rows != NULL && labels != NULL;
    for (size_t i = 0; done && i < self->known.count; i++) {
        rows[i] = (size_t)self->known.items[i].row;
        labels[i] = self->known.items[i].answer;
    }
    done = done &&
           succeeded(brd_reviewer_add_checks(self->reviewer, rows, labels, self->known.count), err);
    free(labels);
    free(rows);
    return done;
}

void mender_free(mender *self)
{
    for (size_t i = 0; i < MOST_CACHED_WINDOWS; i++) {
        forget_window(&self->cache[i]);
    }
    window_free(&self->plain);
    free(self->known.items);
    brd_reviewer_free(self->reviewer);
}

int32_t mender_known_class(const mender *self, uint64_t row)
{
    const question *found = self->known.count == 0
                                ? NULL
                                : bsearch(&(question){.row = row}, self->known.items,
                                          self->known.count, sizeof *found, by_row);
    return found != NULL ? found->answer : BRD_UNLABELED;
}

bool mender_take(mender *self, const question *item, cli_error *err)
{
    brd_reviewer *reviewer = self->reviewer;
    const size_t row = (size_t)item->row;
    const int32_t label =
        item->answer != BRD_UNLABELED ? item->answer : mender_known_class(self, item->row);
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
           measure(search->self, window, &search->lanes[window->lane], err);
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
    const measured_window *whole =
        *lane == NULL && marks != NULL ? window_at(self, window_row(window, 0), err) : NULL;
    const bool done =
        marks != NULL && (*lane != NULL || whole != NULL) &&
        succeeded(brd_reviewer_add_window(self->reviewer, *lane != NULL ? *lane : whole->measures,
                                          n > 0 ? marks : NULL, n),
                  err);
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
                           .halo = halo_of(self),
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

/* The session counts the budget, so the reviewer's is without limit. */
bool mender_create(whole_map *map, const question_list *plots, mender *out, cli_error *err)
{
    const size_t rows = (size_t)map->row_count;
    *out = (mender){.map = map};
    return map_fit_model(map, err) &&
           succeeded(brd_reviewer_create_for_map(map->work->context, rows, rows, &out->reviewer),
                     err) &&
           succeeded(brd_reviewer_set_seed(out->reviewer, map->work->settings->seed), err) &&
           gather_known(out, plots, err) && find_candidates(out, err);
}

/* The reviewer hands out the points that wait first. */
bool mender_choose(mender *self, size_t most, question *out, size_t *count, cli_error *err)
{
    const size_t waiting = brd_reviewer_pending_count(self->reviewer);
    size_t *rows = allocate(waiting + most, sizeof *rows, err);
    int32_t *suggested = allocate(most, sizeof *suggested, err);
    size_t asked = 0;
    bool done = rows != NULL && suggested != NULL && refit(self, err) &&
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

/* Morton's order, in which any square of a power of two is one run. */
static uint64_t cell_key(const grid_shape *grid, uint64_t row)
{
    const uint64_t line = row / grid->columns;
    const uint64_t column = row % grid->columns;
    uint64_t key = 0;
    for (unsigned bit = 0; bit < 32 && (line | column) >> bit != 0; bit++) {
        key |= (line >> bit & 1) << (2 * bit + 1) | (column >> bit & 1) << 2 * bit;
    }
    return key;
}

typedef struct label_request {
    const uint64_t *rows;
    int32_t *before;
    int32_t *after;
    keyed_index *order;
    size_t count;
    size_t *points;  /* room for `count` */
    int32_t *labels; /* the same */
} label_request;

/* Serves the rows from `*next` on that lie in the window of that one, and moves past them. */
static bool serve_run(mender *self, const label_request *ask, size_t *next, cli_error *err)
{
    const keyed_index *run = ask->order + *next;
    const uint64_t first = ask->rows[run->index];
    const measured_window *measured = ask->after != NULL ? window_at(self, first, err) : NULL;
    const map_window *window = measured != NULL ? &measured->window : &self->plain;
    if (ask->after != NULL
            ? measured == NULL
            : (window->n == 0 || !window_find_row(window, first, ask->points)) &&
                  !map_read_at(self->map, first, (window_halo){0}, &self->plain, err)) {
        return false;
    }
    size_t count = 0;
    while (*next + count < ask->count &&
           window_find_row(window, ask->rows[run[count].index], &ask->points[count])) {
        count++;
    }
    if (measured != NULL && count > 0 &&
        !succeeded(brd_reviewer_window_results(self->reviewer, measured->measures, ask->points,
                                               count, ask->labels, NULL),
                   err)) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        if (ask->before != NULL) {
            ask->before[run[i].index] = window->labels[ask->points[i]];
        }
        if (ask->after != NULL) {
            ask->after[run[i].index] = ask->labels[i];
        }
    }
    *next += count > 0 ? count : 1;
    return true;
}

bool mender_labels(mender *self, const uint64_t *rows, size_t count, int32_t *before,
                   int32_t *after, cli_error *err)
{
    const whole_map *map = self->map;
    label_request ask = {.rows = rows,
                         .before = before,
                         .after = after,
                         .order = allocate(count, sizeof *ask.order, err),
                         .points = allocate(count, sizeof *ask.points, err),
                         .labels = allocate(count, sizeof *ask.labels, err)};
    bool done = ask.order != NULL && ask.points != NULL && ask.labels != NULL &&
                (after == NULL || refit(self, err));
    for (size_t i = 0; done && i < count; i++) {
        *(before != NULL ? &before[i] : ask.labels) = BRD_UNLABELED;
        *(after != NULL ? &after[i] : ask.labels) = BRD_UNLABELED;
        if (rows[i] < map->row_count) {
            ask.order[ask.count++] =
                (keyed_index){map->is_grid ? cell_key(&map->grid, rows[i]) : rows[i], i};
        }
    }
    if (done && !map->is_one_window) {
        sort_by_key(ask.order, ask.count);
    }
    for (size_t next = 0; done && next < ask.count;) {
        done = serve_run(self, &ask, &next, err);
    }
    free(ask.labels);
    free(ask.points);
    free(ask.order);
    return done;
}

/* A pass measures its own windows, so the cache makes way for them. */
bool mender_begin_pass(mender *self, map_pass *pass, cli_error *err)
{
    pass->halo = halo_of(self);
    if (!refit(self, err)) {
        return false;
    }
    for (size_t i = 0; !self->map->is_one_window && i < MOST_CACHED_WINDOWS; i++) {
        forget_window(&self->cache[i]);
    }
    return true;
}

bool mender_mend(const mender *self, const map_window *window, int32_t *labels, double *confidence,
                 cli_error *err)
{
    const brd_review_window *kept = NULL;
    for (size_t i = 0; kept == NULL && self->map->is_one_window && i < MOST_CACHED_WINDOWS; i++) {
        kept = self->cache[i].measures;
    }
    brd_review_window *own = NULL;
    const bool done =
        (kept != NULL || measure(self, window, &own, err)) &&
        succeeded(brd_reviewer_window_results(self->reviewer, kept != NULL ? kept : own, NULL,
                                              window->n, labels, confidence),
                  err);
    brd_review_window_free(own);
    return done;
}
