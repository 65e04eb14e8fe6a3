#include "cli/commands/map/count.h"

#include "cli/commands/map/state.h"

/* What programs fill a raster with where they have no data. */
static const int32_t FILLERS[FILLER_COUNT] = {0, 255, -9999};

/* A map that was cut to a border, or turned, touches the raster's rim in a few places. */
static const double share_that_fills_the_rim = 0.9;

map_tally tally_start(whole_map *map, const class_list *classes)
{
    map->counts = (label_counts){0};
    return (map_tally){.map = map, .classes = classes};
}

/* Adds a run of points to `counts`. Classes that are new are listed, and the run counted again. */
static bool add_run(const map_tally *self, label_counts *counts, const int32_t *before,
                    const int32_t *after, const int32_t *truth, size_t n, cli_error *err)
{
    class_list *own = &self->map->work->data->classes;
    for (;;) {
        label_counts more = *counts;
        const int32_t unlisted = label_counts_add(
            &more, self->classes != NULL ? self->classes : own, before, after, truth, n);
        if (unlisted == BRD_UNLABELED || self->classes != NULL) {
            *counts = more;
            return true;
        }
        if (!label_counts_list_class(&self->map->counts, own, unlisted, err)) {
            return FAIL_AT(err, "%s", self->map->work->data->name);
        }
    }
}

static void count_rim(map_tally *self, const map_window *window, size_t own_row)
{
    const grid_shape *grid = &self->map->grid;
    const size_t row = window->all.top + window->own.top + own_row;
    const size_t left = window->all.left + window->own.left;
    const size_t width = window->own.columns;
    const bool is_edge = row == 0 || row + 1 == grid->rows;
    const int32_t *labels = window->labels + window_own_start(window, own_row);
    for (size_t column = 0; column < width; column += is_edge || width == 1 ? 1 : width - 1) {
        if (is_edge || left + column == 0 || left + column + 1 == grid->columns) {
            self->rim_cells++;
            for (size_t filler = 0; filler < FILLER_COUNT; filler++) {
                self->rim_fillers[filler] += labels[column] == FILLERS[filler];
            }
        }
    }
}

bool tally_add(map_tally *self, const map_window *window, const int32_t *after, cli_error *err)
{
    const size_t n = window->own.columns;
    /* A rehearsed review is scored against the reference that gave its answers. */
    const bool is_review = self->map->work->settings->command == COMMAND_REVIEW;
    const int32_t *truth = window->truth == NULL && is_review ? window->answers : window->truth;
    for (size_t row = 0; n > 0 && row < window->own.rows; row++) {
        const size_t first = window_own_start(window, row);
        if (!add_run(self, &self->map->counts, window->labels + first, after + first,
                     truth != NULL ? truth + first : NULL, n, err)) {
            return false;
        }
        uint32_t absent = 0;
        for (size_t point = 0; window->absent != NULL && point < n; point++) {
            absent += ((const uint8_t *)window->absent)[first + point];
        }
        self->absent += absent;
        if (self->map->is_grid) {
            count_rim(self, window, row);
        }
    }
    return true;
}

static void warn_of_background(const map_tally *self, const class_list *classes)
{
    const whole_map *map = self->map;
    for (size_t filler = 0; filler < FILLER_COUNT; filler++) {
        const int32_t label = FILLERS[filler];
        if ((double)self->rim_fillers[filler] >
                share_that_fills_the_rim * (double)self->rim_cells &&
            map->counts.before[class_slot(classes, label)] < map->counts.points &&
            map->work->settings->read.threshold == NULL && map->work->data->label_name != NULL &&
            !protection_of(&map->protection, label).muted) {
            report_warning(map->work->report,
                           "class %s fills the raster's rim; if it stands for no data, add "
                           "--ignore %s, or it counts as a class like any other",
                           describe_class(classes, label).text, in_digits(label).text);
        }
    }
}

void tally_finish(const map_tally *self)
{
    whole_map *map = self->map;
    const class_list *own = &map->work->data->classes;
    if (!map->is_grid) {
        return;
    }
    map->counts.points -= self->absent;
    map->counts.before[UNLABELED_SLOT] -= self->absent;
    map->counts.after[UNLABELED_SLOT] -= self->absent;
    map->input.points = map->counts.points;
    map->input.withheld = self->absent;
    if (!map->state->has_warned) {
        summarize_protection(map->work->report, &map->protection, &map->input, own);
        warn_of_background(self, self->classes != NULL ? self->classes : own);
    }
    map->state->has_warned = true;
}

typedef struct counting {
    map_tally tally;
    const map_pass *pass;
} counting;

static bool work_on_window(void *user, map_window *window, cli_error *err)
{
    const map_pass *pass = ((const counting *)user)->pass;
    return pass->work(pass->user, window, err);
}

static bool count_window(void *user, map_window *window, cli_error *err)
{
    map_tally *self = &((counting *)user)->tally;
    const map_pass *pass = ((const counting *)user)->pass;
    const int32_t *const others[] = {window->truth, window->answers, window->checked};
    label_counts unused = {0};
    for (size_t i = 0; self->map->is_grid && i < sizeof others / sizeof *others; i++) {
        if (others[i] != NULL &&
            !add_run(self, &unused, others[i], others[i], NULL, window->n, err)) {
            return false;
        }
    }
    return tally_add(self, window, window->labels, err) &&
           (pass->take == NULL || pass->take(pass->user, window, err));
}

bool map_count_and_visit(whole_map *map, const map_pass *pass, cli_error *err)
{
    counting self = {tally_start(map, NULL), pass};
    map_pass both = *pass;
    both.work = pass->work != NULL ? work_on_window : NULL;
    both.take = count_window;
    both.user = &self;
    if (!map_visit(map, &both, err)) {
        return false;
    }
    tally_finish(&self.tally);
    job_print_report(map->work);
    return true;
}

bool map_count(whole_map *map, cli_error *err)
{
    return map_count_and_visit(map, &(map_pass){.task = "counting the classes"}, err);
}
