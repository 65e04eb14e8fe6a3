#include "adaptive/enlargement.h"

#include "base/memory.h"
#include "base/status.h"
#include "surround/constants.h"
#include "surround/lanes.h"

static void note_change(brdi_repeats *repeats, uint64_t line)
{
    repeats->changing_lines++;
    for (size_t period = 1; period <= BRDI_LONGEST_PERIOD; period++) {
        repeats->remainders[period - 1] |= (uint16_t)(1U << line % period);
    }
}

/* Resampling spreads the repeats evenly, so the runs of equal lines differ by at most one. */
static bool is_even(uint16_t starts, size_t period)
{
    const size_t shortest = period / brdi_popcount(starts);
    uint64_t left = starts | (uint64_t)starts << period;
    size_t last = brdi_take_bit(&left);
    bool even = true;
    while (left != 0) {
        const size_t next = brdi_take_bit(&left);
        even &= next - last == shortest || next - last == shortest + 1;
        last = next;
    }
    return even;
}

/* Takes the pattern that chance would least likely have kept all the changes to. */
static void judge(brdi_repeats *repeats)
{
    double best = brdi_enlargement_evidence;
    repeats->period = 1;
    repeats->starts = 0;
    for (size_t period = 2; repeats->changing_lines > 0 && period <= BRDI_LONGEST_PERIOD;
         period++) {
        const uint16_t starts = repeats->remainders[period - 1];
        const double factor = (double)period / (double)brdi_popcount(starts);
        const double evidence =
            (double)repeats->changing_lines * brdi_log(factor) - (double)period * M_LN2;
        if (evidence > best && is_even(starts, period)) {
            best = evidence;
            repeats->period = period;
            repeats->starts = starts;
        }
    }
}

BRDI_INLINE uint8_t differ(const brdi_readings *readings, size_t a, size_t b)
{
    return (uint8_t)(readings->roles[a] & readings->roles[b] & BRDI_VOTES &
                     -(readings->classes[a] != readings->classes[b]));
}

brd_status brdi_look_for_enlargement(const brd_context *context, const brdi_readings *readings,
                                     brdi_enlargement *enlargement)
{
    const brdi_grid grid = readings->cloud->grid;
    const brdi_readings cells = *readings;
    brd_status status = BRD_OK;
    uint8_t *restrict column_changes = brdi_alloc_zeroed(context, grid.columns, 1, &status);
    BRDI_TRY(status);
    for (size_t row = 0; row < grid.rows; row++) {
        const size_t first = row * grid.columns;
        for (size_t column = 1; column < grid.columns; column++) {
            column_changes[column] |= differ(&cells, first + column, first + column - 1);
        }
        uint8_t row_changes = 0;
        for (size_t cell = first; row > 0 && cell < first + grid.columns; cell++) {
            row_changes |= differ(&cells, cell, cell - grid.columns);
        }
        if (row_changes != 0) {
            note_change(&enlargement->rows, readings->origin_row + row);
        }
    }
    for (size_t column = 1; column < grid.columns; column++) {
        if (column_changes[column] != 0) {
            note_change(&enlargement->columns, readings->origin_column + column);
        }
    }
    brdi_free(column_changes);
    judge(&enlargement->rows);
    judge(&enlargement->columns);
    return BRD_OK;
}

uint64_t brdi_original_line(const brdi_repeats *repeats, uint64_t line)
{
    if (repeats->starts == 0) {
        return line;
    }
    const uint64_t begun = repeats->starts & brdi_low_bits((size_t)(line % repeats->period) + 1);
    return line / repeats->period * brdi_popcount(repeats->starts) + brdi_popcount(begun);
}

size_t brdi_enlarged_lines(const brdi_repeats *repeats, size_t lines)
{
    return repeats->starts == 0 ? lines
                                : (lines / brdi_popcount(repeats->starts) + 2) * repeats->period;
}
