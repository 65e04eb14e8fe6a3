#include "cli/commands/review/known.h"

#include <stdlib.h>

#include "cli/util/array.h"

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
static void merge_known(question_list *known, run_report *report)
{
    question *items = known->items;
    size_t kept = 0;
    size_t disputed = 0;
    qsort(items, known->count, sizeof *items, by_row);
    for (size_t first = 0, end = 0; first < known->count; first = end) {
        bool agree = true;
        for (; end < known->count && items[end].row == items[first].row; end++) {
            agree &= items[end].answer == items[first].answer;
        }
        items[kept] = items[first];
        kept += agree;
        disputed += agree ? 0 : end - first;
    }
    known->count = kept;
    if (disputed > 0) {
        report_warning(report,
                       "%s are not used, since they give one point of the map different classes",
                       counted(disputed, "plot").text);
    }
}

bool known_gather(whole_map *map, const question_list *plots, question_list *out, cli_error *err)
{
    check_search search = {.found = out};
    const map_pass pass = {.task = "reading checks", .take = take_checked_column, .user = &search};
    *out = (question_list){0};
    bool done = map->work->settings->read.checked == NULL || map_visit(map, &pass, err);
    for (size_t i = 0; done && i < plots->count; i++) {
        done = add_known(&search, plots->items[i].row, plots->items[i].answer, err);
    }
    if (done && out->count > 0) {
        merge_known(out, map->work->report);
    }
    return done;
}

int32_t known_class(const question_list *known, uint64_t row)
{
    const question *found = known->count == 0 ? NULL
                                              : bsearch(&(question){.row = row}, known->items,
                                                        known->count, sizeof *found, by_row);
    return found != NULL ? found->answer : BRD_UNLABELED;
}
