#include "assess/frame.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "base/status.h"

#include <inttypes.h>
#include <string.h>

/* The confidence below which each level after the first begins. The steps are about even in the
 * standard deviation of an error, which is what Neyman's allocation follows. */
static const double LEVEL_BELOW[BRDI_CONFIDENCE_LEVELS - 1] = {0.99, 0.96, 0.9, 0.8, 0.65};

/* The surest levels are trusted less than they claim: a few confident errors in a large stratum
 * with few checks would cost far more variance than the checks saved. */
static const double LEVEL_ERROR_RATE[BRDI_CONFIDENCE_LEVELS] = {0.02, 0.04, 0.08, 0.15, 0.28, 0.45};

/* So many groups of cells are screened against one bound on the keys, before it is tightened. */
enum { GROUPS_AT_ONCE = 2048 };

/* What a run adds to each bin. */
typedef struct run_totals {
    uint64_t cells[BRDI_MAX_CODES][BRDI_CONFIDENCE_LEVELS];
    double areas[BRDI_MAX_CODES][BRDI_CONFIDENCE_LEVELS];
} run_totals;

double brdi_level_error_rate(size_t level)
{
    return LEVEL_ERROR_RATE[level];
}

static size_t level_of(const brdi_cell_run *run, size_t i)
{
    size_t level = 0;
    for (size_t step = 0; run->confidence != NULL && step < BRDI_COUNT_OF(LEVEL_BELOW); step++) {
        level += run->confidence[i] < LEVEL_BELOW[step];
    }
    return level;
}

/* SplitMix64 (Steele, Lea and Flood, 2014) at a place in its stream. Every cell of the map needs a
 * key, and Philox would take longer than reading the map. */
static uint64_t random_bits(uint64_t offset, uint64_t place)
{
    uint64_t bits = offset + place * UINT64_C(0x9e3779b97f4a7c15);
    bits = (bits ^ bits >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    bits = (bits ^ bits >> 27) * UINT64_C(0x94d049bb133111eb);
    return bits ^ bits >> 31;
}

static void clear_totals(run_totals *totals, size_t first_code, size_t count)
{
    memset(totals->cells[first_code], 0, count * sizeof *totals->cells);
    memset(totals->areas[first_code], 0, count * sizeof *totals->areas);
}

static brd_status add_class(brdi_classes *classes, int32_t label, run_totals *totals)
{
    if (classes->count == BRD_MAX_CLASSES) {
        return BRDI_FAIL(BRD_ERR_LIMIT, "the map has more than %d classes", BRD_MAX_CLASSES);
    }
    const size_t place = brdi_classes_cell(classes, label);
    classes->labels[++classes->count] = label;
    classes->cells[place] = (brdi_code)classes->count;
    clear_totals(totals, classes->count, 1);
    return BRD_OK;
}

static brd_status check_cell(const brdi_cell_run *run, size_t i)
{
    if (run->confidence != NULL && !(run->confidence[i] >= 0 && run->confidence[i] <= 1)) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "the confidence of cell %" PRIu64 " is %g, not 0 to 1",
                         run->first + i, run->confidence[i]);
    }
    if (run->areas != NULL && !(run->areas[i] > 0 && run->areas[i] <= BRD_MAX_COORDINATE)) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "the area of cell %" PRIu64 " is %g", run->first + i,
                         run->areas[i]);
    }
    return BRD_OK;
}

/* Counts the run, and adds its new classes to `classes`. Without areas it sums none. */
static brd_status count_run(brdi_classes *classes, const brdi_cell_run *run, run_totals *totals)
{
    const bool plain = run->confidence == NULL && run->areas == NULL;
    const int32_t *labels = run->labels;
    const size_t count = run->count;
    clear_totals(totals, 0, classes->count + 1);
    for (size_t i = 0; i < count; i++) {
        brdi_code code = brdi_classes_code(classes, labels[i]);
        if (code == BRDI_NO_CLASS) {
            if (labels[i] == BRD_UNLABELED) {
                continue;
            }
            BRDI_TRY(add_class(classes, labels[i], totals));
            code = (brdi_code)classes->count;
        }
        if (plain) {
            totals->cells[code][i % 4]++; /* four sums do not wait for each other */
        } else {
            BRDI_TRY(check_cell(run, i));
            const size_t level = level_of(run, i);
            totals->cells[code][level]++;
            totals->areas[code][level] += run->areas != NULL ? run->areas[i] : 0;
        }
    }
    for (size_t code = 1; plain && code <= classes->count; code++) {
        uint64_t *sums = totals->cells[code];
        sums[0] += sums[1] + sums[2] + sums[3];
        sums[1] = sums[2] = sums[3] = 0;
    }
    return BRD_OK;
}

/* Puts `cell` in the place of the top of a heap. */
static void replace_top(brdi_keyed_cell *heap, size_t count, brdi_keyed_cell cell)
{
    size_t at = 0;
    for (size_t child = 1; child < count; child = 2 * at + 1) {
        child += child + 1 < count && heap[child + 1].key > heap[child].key;
        if (heap[child].key <= cell.key) {
            break;
        }
        heap[at] = heap[child];
        at = child;
    }
    heap[at] = cell;
}

static void offer(brdi_frame_bin *bin, size_t capacity, brdi_keyed_cell cell)
{
    if (bin->kept_count < capacity) {
        size_t at = bin->kept_count++;
        for (; at > 0 && bin->kept[(at - 1) / 2].key < cell.key; at = (at - 1) / 2) {
            bin->kept[at] = bin->kept[(at - 1) / 2];
        }
        bin->kept[at] = cell;
    } else if (cell.key < bin->kept[0].key) {
        replace_top(bin->kept, capacity, cell);
    }
}

/* No bin that the run touches would keep a greater key. */
static uint64_t key_bound(const brdi_sampling_frame *frame, const run_totals *totals)
{
    uint64_t bound = 0;
    for (size_t code = 1; code <= frame->classes.count; code++) {
        for (size_t level = 0; level < BRDI_CONFIDENCE_LEVELS; level++) {
            const brdi_frame_bin *bin = &frame->bins[code][level];
            if (totals->cells[code][level] > 0) {
                const bool full = bin->kept_count == frame->capacity;
                const uint64_t greatest = full ? bin->kept[0].key : UINT64_MAX;
                bound = greatest > bound ? greatest : bound;
            }
        }
    }
    return bound;
}

/* Whether a byte of `word` is at most `limit`; it may say so wrongly from 128 up. */
static bool has_byte_up_to(uint64_t word, uint64_t limit)
{
    const uint64_t ones = UINT64_MAX / UINT8_MAX;
    return limit >= 128 || ((word - ones * (limit + 1)) & ~word & ones << 7) != 0;
}

static void offer_cell(brdi_sampling_frame *frame, const brdi_cell_run *run, size_t i,
                       uint64_t top_byte)
{
    const uint64_t cell = run->first + i;
    const uint64_t key = top_byte << 56 | random_bits(frame->key_offsets[1], cell) >> 8;
    const brdi_code code = brdi_classes_code(&frame->classes, run->labels[i]);
    offer(&frame->bins[code][level_of(run, i)], frame->capacity,
          (brdi_keyed_cell){key, cell, run->areas != NULL ? run->areas[i] : 1});
}

/* One random word gives the top bytes of the keys of eight cells, which rules out most at once. */
static void keep_least_keys(brdi_sampling_frame *frame, const brdi_cell_run *run,
                            const run_totals *totals)
{
    const uint64_t first_group = run->first / 8;
    const uint64_t groups = (run->first + run->count - 1) / 8 - first_group + 1;
    const uint64_t offset = frame->key_offsets[0];
    uint64_t limit = 0;
    for (uint64_t group = 0; group < groups; group++) {
        limit = group % GROUPS_AT_ONCE == 0 ? key_bound(frame, totals) >> 56 : limit;
        uint64_t bytes = random_bits(offset, first_group + group);
        if (!has_byte_up_to(bytes, limit)) {
            continue;
        }
        for (uint64_t member = 0; member < 8; member++, bytes >>= 8) {
            const uint64_t i = 8 * group + member - run->first % 8; /* before the run, it wraps */
            if ((bytes & UINT8_MAX) <= limit && i < run->count && run->labels[i] != BRD_UNLABELED) {
                offer_cell(frame, run, (size_t)i, bytes & UINT8_MAX);
            }
        }
    }
}

static brd_status make_room(const brd_context *context, brdi_sampling_frame *frame,
                            size_t class_count, const run_totals *totals)
{
    brd_status status = BRD_OK;
    for (size_t code = 1; code <= class_count; code++) {
        for (size_t level = 0; level < BRDI_CONFIDENCE_LEVELS; level++) {
            brdi_frame_bin *bin = &frame->bins[code][level];
            const size_t needed = brdi_min_size(
                frame->capacity, bin->kept_count + (size_t)totals->cells[code][level]);
            if (needed > bin->kept_capacity) {
                bin->kept = brdi_grow(context, bin->kept, &bin->kept_capacity, needed,
                                      sizeof *bin->kept, &status);
            }
        }
    }
    return status;
}

static void adopt_classes(brdi_sampling_frame *frame, const brdi_classes *classes)
{
    for (size_t code = frame->classes.count + 1; code <= classes->count; code++) {
        size_t at = code - 1;
        for (; at > 0 && classes->labels[frame->rising[at - 1]] > classes->labels[code]; at--) {
            frame->rising[at] = frame->rising[at - 1];
        }
        frame->rising[at] = (brdi_code)code;
    }
    frame->classes = *classes;
}

brd_status brdi_frame_add(const brd_context *context, brdi_sampling_frame *frame,
                          const brdi_cell_run *run)
{
    brdi_classes classes = frame->classes;
    run_totals totals;
    BRDI_TRY(count_run(&classes, run, &totals));
    BRDI_TRY(make_room(context, frame, classes.count, &totals));
    adopt_classes(frame, &classes);
    for (size_t code = 1; code <= classes.count; code++) {
        for (size_t level = 0; level < BRDI_CONFIDENCE_LEVELS; level++) {
            const uint64_t cells = totals.cells[code][level];
            brdi_frame_bin *bin = &frame->bins[code][level];
            bin->cells += cells;
            bin->area += run->areas != NULL ? totals.areas[code][level] : (double)cells;
        }
    }
    if (frame->capacity > 0 && run->count > 0) {
        keep_least_keys(frame, run, &totals);
    }
    return BRD_OK;
}

void brdi_frame_sort(brdi_sampling_frame *frame)
{
    for (size_t index = 0; index < frame->classes.count * BRDI_CONFIDENCE_LEVELS; index++) {
        const brdi_frame_bin *bin = brdi_frame_bin_at(frame, index);
        for (size_t count = bin->kept_count; count > 1; count--) {
            const brdi_keyed_cell last = bin->kept[count - 1];
            bin->kept[count - 1] = bin->kept[0];
            replace_top(bin->kept, count - 1, last);
        }
    }
}

void brdi_frame_release(brdi_sampling_frame *frame)
{
    for (size_t code = 0; code < BRDI_MAX_CODES; code++) {
        for (size_t level = 0; level < BRDI_CONFIDENCE_LEVELS; level++) {
            brdi_free(frame->bins[code][level].kept);
        }
    }
}
