#include "cli/formats/questions.h"

#include "cli/util/array.h"
#include "cli/util/library_calls.h"

static int by_key(const void *left, const void *right)
{
    const keyed_index *a = left;
    const keyed_index *b = right;
    return a->key != b->key ? (a->key > b->key) - (a->key < b->key)
                            : (a->index > b->index) - (a->index < b->index);
}

void sort_by_key(keyed_index *items, size_t count)
{
    qsort(items, count, sizeof *items, by_key);
}

keyed_index *questions_by_row(const question_list *list, cli_error *err)
{
    keyed_index *order = allocate(list->count, sizeof *order, err);
    for (size_t i = 0; order != NULL && i < list->count; i++) {
        order[i] = (keyed_index){list->items[i].row, i};
    }
    if (order != NULL) {
        sort_by_key(order, list->count);
    }
    return order;
}

sheet_row *sheet_add_row(question_sheet *sheet, size_t line, cli_error *err)
{
    if (!array_make_room(&sheet->rows, sheet->count, &sheet->capacity, sizeof *sheet->rows)) {
        (void)FAIL_MEMORY(err);
        return NULL;
    }
    sheet->rows[sheet->count] = (sheet_row){.line = line};
    return &sheet->rows[sheet->count++];
}

const char *sheet_cell(const sheet_row *row, size_t column)
{
    return column < row->cells.count ? row->cells.names[column] : "";
}

bool sheet_set_cell(sheet_row *row, size_t column, const char *text, cli_error *err)
{
    if (column == NO_COLUMN) {
        return true;
    }
    while (row->cells.count <= column) {
        if (!columns_add(&row->cells, strdup(""), err)) {
            return false;
        }
    }
    char *copy = strdup(text);
    if (copy == NULL) {
        return FAIL_MEMORY(err);
    }
    free(row->cells.names[column]);
    row->cells.names[column] = copy;
    row->is_changed = true;
    return true;
}

void sheet_clear(question_sheet *sheet)
{
    for (size_t i = 0; i < sheet->count; i++) {
        columns_clear(&sheet->rows[i].cells);
    }
    free(sheet->rows);
    columns_clear(&sheet->columns);
    *sheet = (question_sheet){0};
}
