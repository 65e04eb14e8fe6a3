#include "cli/formats/table/first_rows.h"

#include "cli/formats/table/wkt.h"
#include "cli/util/number.h"

enum { SAMPLE_BYTES = 1 << 20, FEWEST_ROWS = 16, NAMED_ROWS = 64 };

/* What empty lines and comments may cost the sample, in bytes, and what each costs beyond its own.
 */
enum { MOST_IDLE_COST = 16 << 20, LINE_COST = 16 };

/* Finds where the sample ends. Comments are not counted, since there may be many. But the
 * sample is gone through some thirty times, so it does not reach past millions of idle lines. */
static void measure(row_sample *rows)
{
    cursor place = rows->start;
    size_t plain = 0;
    size_t marked = 0;
    size_t bytes = 0;
    size_t idle_cost = 0;
    bool last_is_marked = false;
    while (!cursor_at_end(&place) && plain < SAMPLE_ROWS && idle_cost < MOST_IDLE_COST &&
           (bytes < SAMPLE_BYTES || plain < FEWEST_ROWS)) {
        const size_t mark = comment_mark_size(&place);
        const string_view line = cursor_take_line(&place);
        const bool is_blank = sv_is_empty(sv_trim(line));
        idle_cost += is_blank || mark > 0 ? sv_size(line) + LINE_COST : 0;
        if (!is_blank) {
            last_is_marked = mark > 0 && mark < sv_size(line) && !is_gap(line.start[mark]);
            marked += last_is_marked;
            plain += mark == 0;
            bytes += mark == 0 ? sv_size(line) : 0;
        }
    }
    /* With at most a header and a title unmarked, the marked lines are the table. */
    rows->marks_are_data = last_is_marked && plain <= 2 && marked > plain;
    rows->end = place.at;
    place = rows->start;
    while (rows->marks_are_data && !cursor_at_end(&place) &&
           place.line - rows->start.line < SAMPLE_ROWS) {
        (void)cursor_take_line(&place);
        rows->end = place.at;
    }
}

bool sample_next(row_sample *rows, cursor *place)
{
    while (place->at < rows->end) {
        const size_t mark = rows->marks_are_data ? 0 : comment_mark_size(place);
        rows->row_is_comment = mark > 0;
        rows->row_start = *place;
        rows->row_start.at += mark;
        cursor after = rows->row_start;
        cli_error ignored;
        const bool split = row_take(&after, rows->separator, &rows->row, &ignored) &&
                           (mark == 0 || after.line == place->line + 1);
        if (!split) {
            (void)cursor_take_line(place);
            continue;
        }
        *place = after;
        if (row_filled(&rows->row) > 0) {
            return true;
        }
    }
    return false;
}

static size_t count_numbers(const table_row *cells)
{
    size_t count = 0;
    for (size_t i = 0; i < cells->count; i++) {
        count += is_number_or_point(cell_text(cells->cells[i]));
    }
    return count;
}

/* Takes the next row that holds a number, and returns how many; 0 at the end. */
static size_t next_numeric(row_sample *rows, cursor *place)
{
    while (sample_next(rows, place)) {
        const size_t numbers = rows->row_is_comment ? 0 : count_numbers(&rows->row);
        if (numbers > 0) {
            return numbers;
        }
    }
    return 0;
}

static void find_width(row_sample *rows, size_t least_width)
{
    struct {
        size_t width;
        size_t numbers;
    } widths[SAMPLE_ROWS];
    size_t distinct = 0;
    size_t most = 0;
    size_t fewest_cells = SIZE_MAX;
    size_t most_filled = 0;
    cursor place = rows->start;
    for (size_t numbers; distinct < SAMPLE_ROWS && (numbers = next_numeric(rows, &place)) > 0;) {
        const size_t width = rows->row.count;
        if (width < least_width) {
            continue;
        }
        const size_t filled = row_filled(&rows->row);
        most_filled = filled > most_filled ? filled : most_filled;
        fewest_cells = width < fewest_cells ? width : fewest_cells;
        size_t i = 0;
        while (i < distinct && widths[i].width != width) {
            i++;
        }
        widths[i].numbers = numbers + (i < distinct ? widths[i].numbers : 0);
        widths[i].width = width;
        distinct += i == distinct;
        rows->numeric_rows++;
        if (widths[i].numbers > most || (widths[i].numbers == most && width > rows->width)) {
            most = widths[i].numbers;
            rows->width = width;
        }
    }
    rows->ragged = fewest_cells < most_filled;
}

/* Whether a cell such as "5;2" or "1.5 2.5" holds cells of another separator's. */
static bool is_unfinished(string_view cell, char separator)
{
    string_view text = sv_trim(cell);
    /* Between commas, "5 200" is more likely the middle of "1,5 200,5" than a number. */
    if (cell_is_quoted(cell) || (separator != ',' && is_number(text))) {
        return false;
    }
    for (const char *other = "\t;|,"; *other != '\0'; other++) {
        string_view items = sv_has(text, *other) ? text : (string_view){0};
        string_view item;
        while (sv_take_item(&items, *other, &item)) {
            if (is_number(item)) {
                return true;
            }
        }
    }
    size_t run = 0;
    while (!sv_is_empty(text) && run < 2) {
        run = is_number(sv_take_word(&text)) ? run + 1 : 0;
    }
    return run == 2;
}

/* Returns whether the row has an unfinished cell. */
static bool weigh_row(row_sample *rows)
{
    bool unfinished = false;
    for (size_t i = 0; i < rows->width; i++) {
        const string_view text = cell_text(rows->cells[i]);
        if (is_number_or_point(text)) {
            rows->numeric_score[i] += 2;
        } else if (!is_missing_number(text)) {
            rows->numeric_score[i]--;
        }
        unfinished = unfinished || is_unfinished(rows->cells[i], rows->separator);
    }
    const size_t filled = row_filled(&rows->row);
    rows->filled = filled > rows->filled ? filled : rows->filled;
    return unfinished;
}

/* Row names are all different, and are counts or words. */
static bool could_name_row(string_view name, const string_view *earlier, size_t count)
{
    uint64_t number;
    for (size_t i = 0; i < count; i++) {
        if (sv_equals(name, earlier[i])) {
            return false;
        }
    }
    return count_parse(name, &number) || !is_number(name);
}

static void weigh_columns(row_sample *rows)
{
    memset(rows->numeric_score, 0, rows->width * sizeof *rows->numeric_score);
    string_view first_cells[NAMED_ROWS];
    size_t count = 0;
    size_t unfinished = 0;
    cursor place = rows->start;
    for (size_t numbers; (numbers = next_numeric(rows, &place)) > 0;) {
        if (rows->row.count != rows->width) {
            continue;
        }
        rows->numbers += numbers;
        unfinished += weigh_row(rows);
        if (count < NAMED_ROWS) {
            first_cells[count] = rows->cells[0];
            rows->first_cells_quoted &= cell_is_quoted(rows->cells[0]);
            rows->first_cells_differ &= could_name_row(rows->cells[0], first_cells, count);
        }
        count++;
    }
    rows->clean = 2 * unfinished < count;
    for (size_t i = 0; i < rows->width; i++) {
        rows->numeric_columns += rows->numeric_score[i] > 0;
    }
}

void sample_survey(row_sample *rows, cursor start, char separator, size_t least_width)
{
    memset(rows, 0, offsetof(row_sample, numeric_score));
    rows->start = start;
    rows->separator = separator;
    rows->first_cells_differ = true;
    rows->first_cells_quoted = true;
    rows->row.cells = rows->cells;
    measure(rows);
    find_width(rows, least_width);
    if (rows->width > 0) {
        weigh_columns(rows);
    }
}

cell_counts sample_count_cells(const row_sample *rows, size_t shift)
{
    cell_counts counts = {0};
    for (size_t i = 0; i < rows->row.count && i + shift < rows->width; i++) {
        const string_view text = cell_text(rows->cells[i]);
        double special;
        if (rows->numeric_score[i + shift] <= 0) {
            continue;
        }
        if (is_number_or_point(text)) {
            counts.numbers++;
        } else if (!is_missing_number(text) && !number_parse_special(text, &special)) {
            counts.words++;
        }
    }
    return counts;
}
