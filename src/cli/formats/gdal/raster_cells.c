/* A window of a raster as labels, probabilities and true classes. */
#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "cli/formats/gdal/raster_source.h"
#include "cli/util/array.h"
#include "cli/util/wording.h"

/* A piece, and where its first cell and its rows lie in the arrays of the window. */
typedef struct placed_piece {
    raster_window at;
    size_t first;
    size_t stride;
} placed_piece;

static placed_piece place(raster_window window, raster_window piece)
{
    return (placed_piece){piece,
                          (piece.row - window.row) * window.columns + piece.column - window.column,
                          window.columns};
}

/* `i` counts the cells of the piece, and `cell` is the same one's place in the window. */
/* NOLINTBEGIN(bugprone-macro-parentheses): those two are names that are being declared */
#define FOR_EACH_CELL(piece, i, cell)                                                              \
    for (size_t y_ = 0, i = 0; y_ < (piece).at.rows; y_++)                                         \
        for (size_t cell = (piece).first + y_ * (piece).stride, end_ = (i) + (piece).at.columns;   \
             (i) < end_; (i)++, (cell)++)
/* NOLINTEND(bugprone-macro-parentheses) */

static bool fail_in_cell(const raster *map, size_t band, raster_window piece, size_t i,
                         cli_error *err)
{
    const size_t row = piece.row + i / piece.columns;
    return FAIL_AT(err, "cell %zu, %.60s",
                   row * map->file.grid.columns + piece.column + i % piece.columns + 1,
                   map->source->columns.names[band]);
}

bool raster_read_band(raster *map, size_t band, raster_window piece, bool is_measured,
                      cli_error *err)
{
    raster_source *source = map->source;
    const raster_band *from = &source->bands[band];
    if (!gdal_check(band_read(from, piece, source->values, source->spare), UNREADABLE, err)) {
        return false;
    }
    const bool is_scaled = is_measured && (from->scale != 1 || from->offset != 0);
    for (size_t i = 0; is_scaled && i < piece.rows * piece.columns; i++) {
        source->values[i] = source->values[i] * from->scale + from->offset;
    }
    return true;
}

static bool read_whole_classes(raster *map, size_t band, placed_piece piece, int32_t *classes,
                               bool *no_data, cli_error *err)
{
    const raster_source *source = map->source;
    if (!gdal_check(band_read_whole(&source->bands[band], piece.at, classes + piece.first,
                                    piece.stride, source->spare),
                    UNREADABLE, err)) {
        return false;
    }
    if (no_data != NULL) {
        FOR_EACH_CELL(piece, i, cell)
        {
            no_data[cell] = classes[cell] == BRD_UNLABELED;
        }
    }
    for (size_t k = 0; k < source->parser.unlabeled_count; k++) {
        const double unlabeled = source->parser.unlabeled_numbers[k];
        FOR_EACH_CELL(piece, i, cell)
        {
            classes[cell] = classes[cell] == unlabeled ? BRD_UNLABELED : classes[cell];
        }
    }
    return true;
}

/* The classes of the values that have been read. */
static bool take_values(raster *map, size_t band, bool by_threshold, placed_piece piece,
                        int32_t *classes, bool *no_data, cli_error *err)
{
    const double *values = map->source->values;
    label_parser *parser = &map->source->parser;
    int32_t slot = BRD_UNLABELED;
    FOR_EACH_CELL(piece, i, cell)
    {
        if ((i == 0 || values[i] != values[i - 1]) &&
            !(by_threshold ? label_parser_take_value(parser, values[i], &slot, err)
                           : label_parser_take_number(parser, values[i], &slot, err))) {
            return fail_in_cell(map, band, piece.at, i, err);
        }
        classes[cell] = label_parser_class(parser, slot);
        if (no_data != NULL) {
            no_data[cell] = isnan(values[i]);
        }
    }
    return true;
}

static bool read_classes(raster *map, size_t band, placed_piece piece, int32_t *classes,
                         bool *no_data, cli_error *err)
{
    return map->source->bands[band].is_whole
               ? read_whole_classes(map, band, piece, classes, no_data, err)
               : raster_read_band(map, band, piece.at, false, err) &&
                     take_values(map, band, false, piece, classes, no_data, err);
}

/* A no-data value such as 0 is part of many colours, so it counts only if all three have it. */
static bool read_colors(raster *map, placed_piece piece, const raster_cells *cells, cli_error *err)
{
    raster_source *source = map->source;
    for (size_t band = 0; band < 3; band++) {
        const int32_t stand_in =
            isnan(source->bands[band].no_data) ? 0 : (int32_t)source->bands[band].no_data & 0xff;
        if (!raster_read_band(map, band, piece.at, false, err)) {
            return false;
        }
        FOR_EACH_CELL(piece, i, cell)
        {
            const bool is_absent = isnan(source->values[i]);
            source->absent[i] = is_absent && (band == 0 || source->absent[i]);
            cells->labels[cell] = (band == 0 ? 0 : cells->labels[cell] << 8) |
                                  (is_absent ? stand_in : (int32_t)source->values[i] & 0xff);
        }
    }
    FOR_EACH_CELL(piece, i, cell)
    {
        source->values[i] = source->absent[i] ? NAN : (double)cells->labels[cell];
    }
    return take_values(map, 0, false, piece, cells->labels, cells->no_data, err);
}

/* One band of probabilities, into its place in each cell's row. With `decides`, the labels follow
 * the most probable so far; a tie goes to the first, and zeros give no label. */
static bool read_probability(raster *map, size_t column, bool decides, placed_piece piece,
                             const raster_cells *cells, cli_error *err)
{
    raster_source *source = map->source;
    const probability_plan *plan = &source->plan;
    const size_t band = source->roles.attributes[ATTRIBUTE_PROBABILITIES + column];
    if (!raster_read_band(map, band, piece.at, true, err)) {
        return false;
    }
    FOR_EACH_CELL(piece, i, cell)
    {
        /* No data is often 0, so it counts as a probability of 0 unless every band has it. */
        const bool is_absent = isnan(source->values[i]);
        const double value = is_absent ? 0 : source->values[i];
        if (value < 0 || value > FLT_MAX) {
            return probability_check(value, err) || fail_in_cell(map, band, piece.at, i, err);
        }
        source->absent[i] = is_absent && (column == 0 || source->absent[i]);
        if (decides && plan->form == OF_THE_FOREGROUND) {
            cells->labels[cell] =
                is_absent ? BRD_UNLABELED : plan->classes[value > plan->certain / 2];
        } else if (decides && (column == 0 || (float)value > source->best[i])) {
            source->best[i] = (float)value;
            cells->labels[cell] = source->best[i] > 0 ? plan->classes[column] : BRD_UNLABELED;
        }
        if (cells->probabilities == NULL) {
            continue;
        }
        float *row = cells->probabilities + cell * plan->count;
        if (plan->form == ONE_FOR_EACH_CLASS) {
            row[column] = (float)value;
        } else if (is_absent) {
            memset(row, 0, plan->count * sizeof *row);
        } else {
            probabilities_spread(plan, (float)value, cells->labels[cell], row);
        }
    }
    return true;
}

static bool read_probabilities(raster *map, bool decides, placed_piece piece,
                               const raster_cells *cells, cli_error *err)
{
    const raster_source *source = map->source;
    const bool is_wanted = decides || (cells->probabilities != NULL && source->plan.count > 0);
    for (size_t column = 0; is_wanted && column < source->roles.probability_count; column++) {
        if (!read_probability(map, column, decides, piece, cells, err)) {
            return false;
        }
    }
    if (decides && cells->no_data != NULL) {
        FOR_EACH_CELL(piece, i, cell)
        {
            cells->no_data[cell] = source->absent[i];
        }
    }
    return true;
}

/* Without labels, the first band still shows where the map is. */
static bool read_extent(raster *map, placed_piece piece, const raster_cells *cells, cli_error *err)
{
    if (!raster_read_band(map, 0, piece.at, false, err)) {
        return false;
    }
    FOR_EACH_CELL(piece, i, cell)
    {
        cells->labels[cell] = BRD_UNLABELED;
        if (cells->no_data != NULL) {
            cells->no_data[cell] = isnan(map->source->values[i]);
        }
    }
    return true;
}

static bool read_labels(raster *map, placed_piece piece, const raster_cells *cells, cli_error *err)
{
    const size_t band = map->source->roles.label;
    switch (map->source->origin) {
    case LABELS_IN_BAND:
        return read_classes(map, band, piece, cells->labels, cells->no_data, err);
    case LABELS_BY_THRESHOLD:
        return raster_read_band(map, band, piece.at, true, err) &&
               take_values(map, band, true, piece, cells->labels, cells->no_data, err);
    case LABELS_BY_COLOR:
        return read_colors(map, piece, cells, err);
    case LABELS_BY_PROBABILITY:
        return true;
    default:
        return read_extent(map, piece, cells, err);
    }
}

static bool read_own_bands(raster *map, raster_window window, const raster_cells *cells,
                           cli_error *err)
{
    const raster_source *source = map->source;
    int32_t *const true_classes[CLASS_ATTRIBUTE_COUNT] = {[ATTRIBUTE_TRUTH] = cells->truth,
                                                          [ATTRIBUTE_ANSWER] = cells->answers,
                                                          [ATTRIBUTE_CHECKED] = cells->checked};
    bool done = true;
    for (raster_window at = {0}; done && raster_next_piece(&map->file, window, &at);) {
        const placed_piece piece = place(window, at);
        done = read_labels(map, piece, cells, err) &&
               read_probabilities(map, source->origin == LABELS_BY_PROBABILITY, piece, cells, err);
        for (size_t i = 0; done && i < CLASS_ATTRIBUTE_COUNT; i++) {
            const size_t band = source->roles.attributes[i];
            done = band == NO_COLUMN || true_classes[i] == NULL ||
                   read_classes(map, band, piece, true_classes[i], NULL, err);
        }
    }
    return done;
}

static bool apply_mask(raster *mask, placed_piece piece, const raster_cells *cells, cli_error *err)
{
    if (!raster_read_band(mask, 0, piece.at, false, err)) {
        return false;
    }
    FOR_EACH_CELL(piece, i, cell)
    {
        const bool is_hidden = !(fabs(mask->source->values[i]) > 0);
        cells->labels[cell] = is_hidden ? BRD_UNLABELED : cells->labels[cell];
        if (cells->no_data != NULL) {
            cells->no_data[cell] |= is_hidden;
        }
    }
    return true;
}

static bool read_beside(raster *other, raster_use use, raster_window window,
                        const raster_cells *cells, cli_error *err)
{
    if (use == FOR_TRUTH || use == FOR_ANSWERS) {
        int32_t *classes = use == FOR_TRUTH ? cells->truth : cells->answers;
        return classes == NULL ||
               read_own_bands(other, window, &(raster_cells){.labels = classes}, err);
    }
    bool done = true;
    for (raster_window at = {0}; done && raster_next_piece(&other->file, window, &at);) {
        done = use == FOR_MASK ? apply_mask(other, place(window, at), cells, err)
                               : read_probabilities(other, false, place(window, at), cells, err);
    }
    return done;
}

bool raster_read_cells(raster *map, raster_window window, const raster_cells *cells, bool is_masked,
                       cli_error *err)
{
    /* A writer may come back for the cells that keep their values. */
    if (map->source->origin == LABELS_IN_BAND && window.columns == map->file.grid.columns) {
        raster_file_cache_rows(&map->file, window.rows);
    }
    if (!read_own_bands(map, window, cells, err)) {
        return false;
    }
    for (raster_use use = 0; use < (is_masked ? FOR_MAP : FOR_MASK); use++) {
        raster *other = map->source->beside[use];
        if (other != NULL && !read_beside(other, use, window, cells, err)) {
            return FAIL_AT(err, "%s", other->file.name);
        }
    }
    return true;
}

bool raster_read(raster *map, raster_window window, const raster_cells *cells, cli_error *err)
{
    return raster_read_cells(map, window, cells, true, err) || FAIL_AT(err, "%s", map->file.name);
}

bool raster_list_classes(raster *map, cli_error *err)
{
    const raster_window largest = raster_largest_piece(&map->file);
    label_parser *parser = &map->source->parser;
    int32_t *labels = NULL;
    bool done =
        array_resize(&labels, largest.rows * largest.columns, sizeof *labels) || FAIL_MEMORY(err);
    for (raster_window at = {0};
         done && raster_next_piece(&map->file, raster_whole(&map->file), &at);) {
        done = read_labels(map, place(at, at), &(raster_cells){.labels = labels}, err);
        for (size_t i = 0; done && i < at.rows * at.columns; i++) {
            int32_t slot;
            done = (i > 0 && labels[i] == labels[i - 1]) ||
                   label_parser_take_number(parser, labels[i], &slot, err);
        }
    }
    free(labels);
    return done && label_parser_finish(parser, &map->classes, err);
}
