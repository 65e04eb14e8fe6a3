/* What each band of a raster is: labels, probabilities, colours, a mask or a measurement. It is
 * decided here alone, from the options, the bands' descriptions and a sample of their cells. */
#include <math.h>
#include <stdlib.h>

#include "cli/formats/gdal/raster_source.h"
#include "cli/util/array.h"
#include "cli/util/number.h"
#include "cli/util/wording.h"

enum { SAMPLED_PIECES = 8, SAMPLED_CELLS = 8192, MOST_SAMPLED_VALUES = 1 << 21 };

/* Probabilities add up to one of these totals. Each may have been rounded or cut to a whole number
 * or to two decimals, and a few cells, as at a resampled rim, may be further off. */
static const double USUAL_TOTALS[] = {1, 100, 255, 1000, 10000, 65535};
static const double LEAST_SHARE_WITH_TOTAL = 0.95;

/* Colours are classes only if each stands for many cells; a photograph's do not. */
enum { LEAST_CELLS_A_COLOR = 16 };

/* A measurement takes many values, and steps from one cell to the next by a little of its range:
 * often if it is rough, and all but always by very little if it is smooth. Classes jump anywhere,
 * so that half of their steps are above 0.29 of the range. */
enum { LEAST_MEASURED_VALUES = 32 };
static const double SMALL_STEP = 0.125;
static const double LEAST_SHARE_OF_ROUGH_PAIRS = 0.25;
static const double LEAST_SHARE_OF_SMOOTH_STEPS = 0.9;

static const double *sampled(const band_sample *sample, size_t band)
{
    return sample->values + band * sample->stride;
}

/* Takes up to `wanted` cells with data, unless the piece has only zeros. */
static bool sample_piece(raster *map, raster_window piece, size_t wanted, band_sample *sample,
                         cli_error *err)
{
    const size_t size = piece.rows * piece.columns;
    const double *values = map->source->values;
    bool *absent = map->source->absent;
    bool is_blank = true;
    for (size_t band = 0; band < map->file.band_count; band++) {
        if (!raster_read_band(map, band, piece, false, err)) {
            return false;
        }
        for (size_t i = 0; i < size; i++) {
            absent[i] = isnan(values[i]) && (band == 0 || absent[i]);
            is_blank &= !(fabs(values[i]) > 0);
        }
    }
    size_t present = 0;
    for (size_t i = 0; i < size; i++) {
        present += !absent[i];
    }
    /* An odd step does not keep to a few columns. */
    const size_t step = (present + wanted - 1) / wanted | 1;
    const size_t first = sample->count;
    for (size_t i = 0, seen = 0; !is_blank && i < size && sample->count < first + wanted; i++) {
        if (!absent[i] && seen++ / 2 % step == 0) {
            sample->cells[sample->count++] = (raster_window){
                piece.row + i / piece.columns, piece.column + i % piece.columns, 1, 1};
        }
    }
    for (size_t band = 0; !is_blank && band < map->file.band_count; band++) {
        if (!raster_read_band(map, band, piece, false, err)) {
            return false;
        }
        for (size_t i = first; i < sample->count; i++) {
            const raster_window cell = sample->cells[i];
            sample->values[band * sample->stride + i] =
                values[(cell.row - piece.row) * piece.columns + cell.column - piece.column];
        }
    }
    return true;
}

bool band_sample_take(raster *map, band_sample *sample, cli_error *err)
{
    const raster_file *file = &map->file;
    const size_t fitting = MOST_SAMPLED_VALUES / file->band_count;
    *sample = (band_sample){.stride = fitting < SAMPLED_CELLS ? fitting : SAMPLED_CELLS};
    if (!array_resize(&sample->cells, sample->stride, sizeof *sample->cells) ||
        !array_resize(&sample->values, sample->stride * file->band_count, sizeof *sample->values)) {
        return FAIL_MEMORY(err);
    }
    const raster_window largest = raster_largest_piece(file);
    const size_t across = (file->grid.columns + largest.columns - 1) / largest.columns;
    const size_t down = (file->grid.rows + largest.rows - 1) / largest.rows;
    const size_t count = across * down < SAMPLED_PIECES ? across * down : SAMPLED_PIECES;
    bool done = true;
    for (size_t i = 0; done && i < count; i++) {
        const size_t index = (2 * i + 1) * across * down / (2 * count);
        const size_t row = index / across * largest.rows;
        /* With many rows of pieces, the indices could all fall in one column. */
        const size_t column =
            (down < count ? index % across : (3 * i % count * 2 + 1) * across / (2 * count)) *
            largest.columns;
        raster_window piece = {0};
        (void)raster_next_piece(
            file, (raster_window){row, column, file->grid.rows - row, file->grid.columns - column},
            &piece);
        done = sample_piece(map, piece, sample->stride / count, sample, err);
    }
    /* What little data there is may lie anywhere. */
    for (raster_window piece = {0};
         done && sample->count == 0 && raster_next_piece(file, raster_whole(file), &piece);) {
        done = sample_piece(map, piece, sample->stride, sample, err);
    }
    return done;
}

void band_sample_free(band_sample *sample)
{
    free(sample->cells);
    free(sample->values);
}

/* Of the values that are not NaN. */
typedef struct value_summary {
    double least;
    double most;
    double median;
    size_t count;
    size_t distinct;
    bool has_fraction;
} value_summary;

static value_summary summarize(const double *values, size_t count)
{
    double sorted[SAMPLED_CELLS];
    value_summary found = {0};
    for (size_t i = 0; i < count; i++) {
        sorted[found.count] = values[i];
        found.count += isnan(values[i]) ? 0 : 1;
    }
    if (found.count == 0) {
        return found;
    }
    sort_doubles(sorted, found.count);
    for (size_t i = 0; i < found.count; i++) {
        found.distinct += i == 0 || sorted[i] != sorted[i - 1];
        found.has_fraction |= sorted[i] != floor(sorted[i]);
    }
    found.least = sorted[0];
    found.median = sorted[found.count / 2];
    found.most = sorted[found.count - 1];
    return found;
}

const char *band_name(const raster *map, size_t band)
{
    const char *name = gdal.GDALGetDescription(raster_file_band(&map->file, band));
    const name_key key = name_key_of(sv_of(name));
    string_view rest = sv_of(key.text);
    const bool counts_bands =
        (sv_skip(&rest, "band") || sv_skip(&rest, "layer") || sv_skip(&rest, "b")) &&
        sv_is(rest, in_digits((int32_t)band + 1).text);
    return counts_bands || sv_is_empty(sv_trim(sv_of(name))) ? "" : name;
}

static int interpretation(const raster *map, size_t band)
{
    return gdal.GDALGetRasterColorInterpretation(raster_file_band(&map->file, band));
}

/* Whether four bands of bytes could be shares of one whole, as an opaque colour cannot. */
static bool could_be_shares(const band_sample *sample)
{
    enum { ROUNDING = 4 };
    bool has_others = false;
    for (size_t i = 0; i < sample->count; i++) {
        const double others = fmax(sampled(sample, 0)[i], 0) + fmax(sampled(sample, 1)[i], 0) +
                              fmax(sampled(sample, 2)[i], 0);
        if (others + sampled(sample, 3)[i] > UINT8_MAX + ROUNDING) {
            return false;
        }
        has_others |= others > 0;
    }
    return has_others;
}

/* GDAL calls the fourth of four bands of bytes alpha unasked. A true one has no other name, and is
 * opaque somewhere unless it is 0 everywhere. */
static bool is_alpha(const raster *map, const band_sample *sample, size_t band)
{
    if (band == 0 || interpretation(map, band) != GCI_ALPHA_BAND) {
        return false;
    }
    if (map->file.band_count != 4 || map->source->bands[band].type != GDT_BYTE) {
        return true;
    }
    const char *name = band_name(map, band);
    const double most = summarize(sampled(sample, band), sample->count).most;
    return name[0] != '\0' ? name_is_listed(sv_of(name), "alpha,mask,alpha band")
                           : (most == 0 || most == UINT8_MAX) && !could_be_shares(sample);
}

static bool list_columns(raster *map, const band_sample *sample, cli_error *err)
{
    column_list *columns = &map->source->columns;
    for (size_t i = 0; i < map->file.band_count; i++) {
        const string_view description =
            sv_trim(sv_of(gdal.GDALGetDescription(raster_file_band(&map->file, i))));
        const phrase unnamed =
            is_alpha(map, sample, i) ? phrase_format("alpha") : phrase_format("band_%zu", i + 1);
        if (!columns_add(columns,
                         sv_copy(sv_is_empty(description) ? sv_of(unnamed.text) : description),
                         err)) {
            return false;
        }
    }
    return columns_add(columns, strdup("x"), err) && columns_add(columns, strdup("y"), err);
}

typedef struct band_set {
    size_t count;
    size_t bands[BRD_MAX_CLASSES + 1];
} band_set;

static band_set spare_bands(const raster *map, const band_sample *sample)
{
    band_set spare = {0};
    for (size_t i = 0; i < map->file.band_count && spare.count <= BRD_MAX_CLASSES; i++) {
        if (!column_has_role(&map->source->roles, i) && !is_alpha(map, sample, i)) {
            spare.bands[spare.count++] = i;
        }
    }
    return spare;
}

/* The total that the bands add up to, if they look like probabilities; otherwise 0. Any other total
 * than the usual ones, such as a count of votes, must be exact. */
static double common_total(const raster *map, const band_sample *sample, const band_set *set)
{
    double sums[SAMPLED_CELLS] = {0};
    double step = 0;
    size_t equal_count = 0;
    if (set->count < 2 || set->count > BRD_MAX_CLASSES) {
        return 0;
    }
    for (size_t i = 0; i < sample->count; i++) {
        double sum = 0;
        bool are_equal = true;
        for (size_t k = 0; k < set->count; k++) {
            const raster_band *band = &map->source->bands[set->bands[k]];
            const double value = sampled(sample, set->bands[k])[i];
            sum += isnan(value) ? 0 : value * band->scale + band->offset;
            are_equal &= value == sampled(sample, set->bands[0])[i];
            step = fmax(step, value > 1 && value == floor(value) ? band->scale : 0);
        }
        sums[i] = sum != 0 ? sum : NAN;
        equal_count += are_equal && sum != 0;
    }
    const value_summary found = summarize(sums, sample->count);
    /* The years of one map mostly agree, which probabilities do only where they say nothing. */
    if (2 * equal_count > found.count) {
        return 0;
    }
    double slack = 1e-4 * found.median;
    for (size_t k = 0; k < sizeof USUAL_TOTALS / sizeof *USUAL_TOTALS; k++) {
        const double usual_slack =
            fmin(fmax(step, 0.01 * USUAL_TOTALS[k]) * (double)set->count, 0.15 * USUAL_TOTALS[k]);
        slack = fabs(found.median - USUAL_TOTALS[k]) <= usual_slack ? usual_slack : slack;
    }
    size_t near = 0;
    for (size_t i = 0; i < sample->count; i++) {
        near += fabs(sums[i] - found.median) <= slack;
    }
    return found.median > 0 && (double)near >= LEAST_SHARE_WITH_TOTAL * (double)found.count
               ? found.median
               : 0;
}

/* How many colours an RGB image of classes has; 0 for anything else. Three years of classes are
 * called RGB too, and are grey wherever they agree. */
static size_t count_class_colors(const raster *map, const band_sample *sample, const band_set *set)
{
    for (size_t band = 0; band < 3; band++) {
        if (set->count != 3 || set->bands[band] != band ||
            map->source->bands[band].type != GDT_BYTE ||
            interpretation(map, band) != GCI_RED_BAND + (int)band ||
            !name_is_listed(sv_of(band_name(map, band)), ",r,g,b,red,green,blue")) {
            return 0;
        }
    }
    double colors[SAMPLED_CELLS] = {0};
    size_t greys = 0;
    size_t hues = 0;
    for (size_t i = 0; i < sample->count; i++) {
        const double red = fmax(sampled(sample, 0)[i], 0);
        const double green = fmax(sampled(sample, 1)[i], 0);
        const double blue = fmax(sampled(sample, 2)[i], 0);
        colors[i] = (red * 256 + green) * 256 + blue;
        greys += red == green && red == blue && red != 0 && red != UINT8_MAX;
        hues += red != green || red != blue;
    }
    /* Where years differ, they take the values that they agree on elsewhere. */
    bool is_grey_level[256] = {[0] = true, [UINT8_MAX] = true};
    for (size_t i = 0; i < sample->count; i++) {
        is_grey_level[(int)colors[i] & 0xff] |= (int)colors[i] % 0x010101 == 0;
    }
    size_t mixed = 0;
    for (size_t i = 0; i < sample->count; i++) {
        const int color = (int)colors[i];
        mixed += color % 0x010101 != 0 && is_grey_level[color >> 16] &&
                 is_grey_level[color >> 8 & 0xff] && is_grey_level[color & 0xff];
    }
    const size_t distinct = summarize(colors, sample->count).distinct;
    const bool are_years = 4 * greys > hues && 2 * mixed > hues;
    const bool are_few = distinct <= BRD_MAX_CLASSES &&
                         (distinct <= 8 || distinct * LEAST_CELLS_A_COLOR <= sample->count);
    return are_years || !are_few ? 0 : distinct > 0 ? distinct : 1;
}

static bool looks_measured(const raster *map, const band_sample *sample, size_t band)
{
    const double *values = sampled(sample, band);
    const value_summary found = summarize(values, sample->count);
    void *handle = map->source->bands[band].handle;
    if (found.distinct < LEAST_MEASURED_VALUES || gdal.GDALGetRasterColorTable(handle) != NULL ||
        gdal.GDALGetRasterCategoryNames(handle) != NULL || gdal.GDALGetDefaultRAT(handle) != NULL) {
        return false;
    }
    const double range = found.most - found.least;
    double steps = 0;
    double small_steps = 0;
    double smooth_steps = 0;
    for (size_t i = 1; i < sample->count; i += 2) {
        const double step = fabs(values[i] - values[i - 1]);
        steps += step > 0;
        small_steps += step > 0 && step <= SMALL_STEP * range;
        smooth_steps += step > 0 && step <= range / (LEAST_MEASURED_VALUES - 1);
    }
    const bool is_rough = small_steps > LEAST_SHARE_OF_ROUGH_PAIRS * (double)found.count / 2 &&
                          2 * small_steps > steps;
    const bool is_smooth =
        steps >= LEAST_MEASURED_VALUES && smooth_steps >= LEAST_SHARE_OF_SMOOTH_STEPS * steps;
    return found.distinct > BRD_MAX_CLASSES || is_rough || is_smooth;
}

static void take_as_probabilities(raster_source *source, const band_set *set)
{
    memcpy(source->roles.attributes + ATTRIBUTE_PROBABILITIES, set->bands,
           set->count * sizeof *set->bands);
    source->roles.probability_count = set->count;
    source->roles.attribute_count = ATTRIBUTE_PROBABILITIES + set->count;
}

static bool assume_one_band(raster *map, const band_sample *sample, const band_set *set,
                            bool is_map, cli_error *err)
{
    const size_t band = set->bands[0];
    const raster_band *from = &map->source->bands[band];
    const value_summary found = summarize(sampled(sample, band), sample->count);
    const bool is_scaled = from->scale < 1 && found.most > 1;
    if (is_map && (found.has_fraction || is_scaled) &&
        found.least * from->scale + from->offset >= 0 &&
        found.most * from->scale + from->offset <= 1 + 1e-6) {
        take_as_probabilities(map->source, set);
        return true;
    }
    if (found.has_fraction || looks_measured(map, sample, band)) {
        return FAIL(
            err,
            "its values, from %.6g to %.6g, look like a measurement and not like classes; give "
            "--value %zu and --threshold T, or --probabilities %zu if they are one class's%s",
            found.least, found.most, band + 1, band + 1,
            found.has_fraction
                ? ""
                : phrase_format(", or --label %zu if they are classes", band + 1).text);
    }
    map->source->roles.label = band;
    return true;
}

/* Where no option or name says which bands hold the labels, those without a role do. */
static bool assume_roles(raster *map, const band_sample *sample, label_need need, raster_use use,
                         cli_error *err)
{
    /* Pure red, green and blue add up to 255 too, but probabilities take many more values. */
    enum { MOST_COLORS_WITH_A_TOTAL = 8 };
    raster_source *source = map->source;
    const band_set spare = spare_bands(map, sample);
    const size_t colors = count_class_colors(map, sample, &spare);
    const double total = common_total(map, sample, &spare);
    const bool are_few = spare.count > 0 && spare.count <= BRD_MAX_CLASSES;
    if (use == FOR_PROBABILITIES) {
        if (!are_few) {
            return FAIL(err, "it must have from 1 to %d bands of probabilities", BRD_MAX_CLASSES);
        }
        take_as_probabilities(source, &spare);
    } else if (spare.count == 1) {
        return assume_one_band(map, sample, &spare, use == FOR_MAP, err) || need == LABELS_OPTIONAL;
    } else if (colors > 0 && (total == 0 || (colors <= MOST_COLORS_WITH_A_TOTAL && total != 100))) {
        source->roles.label = 0;
        source->origin = LABELS_BY_COLOR;
    } else if (total > 0 || (sample->count == 0 && are_few)) {
        take_as_probabilities(source, &spare);
    } else if (need != LABELS_OPTIONAL) {
        error_set(err, false, "%s; the bands are ",
                  use == FOR_MAP ? "name the band of classes with --label, or those of "
                                   "probabilities with --probabilities"
                                 : "it must have one band of classes, or one described as 'label'");
        error_append_list(err, (const char *const *)source->columns.names, map->file.band_count);
        return false;
    }
    return true;
}

static bool check_roles(const raster *map, cli_error *err)
{
    const column_roles *roles = &map->source->roles;
    const size_t count = map->file.band_count;
    bool are_bands = roles->label == NO_COLUMN || roles->label < count;
    for (size_t i = 0; i < roles->attribute_count; i++) {
        are_bands &= i == ATTRIBUTE_GROUP || roles->attributes[i] == NO_COLUMN ||
                     roles->attributes[i] < count;
    }
    return are_bands ||
           FAIL(err, "classes and probabilities must come from a band, and the last is band %zu",
                count);
}

bool raster_choose_roles(raster *map, const read_options *given, raster_use use,
                         const band_sample *sample, cli_error *err)
{
    raster_source *source = map->source;
    column_roles *roles = &source->roles;
    const size_t count = map->file.band_count;
    const phrase centre = phrase_format("%zu,%zu", count + 1, count + 2);
    const label_need need = use == FOR_MASK ? LABELS_UNUSED : given->need;
    read_options options = *given;
    options.coords = options.coords != NULL ? options.coords : centre.text;
    options.need = need == LABELS_UNUSED ? need : LABELS_OPTIONAL;
    if (!list_columns(map, sample, err) ||
        !columns_choose(&source->columns, &options, roles, err) || !check_roles(map, err)) {
        return false;
    }
    const bool lacks_labels =
        roles->label == NO_COLUMN && roles->probability_count == 0 && need != LABELS_UNUSED;
    if ((lacks_labels || use == FOR_PROBABILITIES) && !assume_roles(map, sample, need, use, err)) {
        return false;
    }
    if (source->origin != LABELS_BY_COLOR) {
        source->origin = options.value != NULL          ? LABELS_BY_THRESHOLD
                         : roles->label != NO_COLUMN    ? LABELS_IN_BAND
                         : roles->probability_count > 0 ? LABELS_BY_PROBABILITY
                                                        : NO_LABELS;
    }
    for (size_t alpha = 1; alpha < count; alpha++) {
        for (size_t i = 0;
             i < count && !column_has_role(roles, alpha) && is_alpha(map, sample, alpha); i++) {
            source->bands[i].alpha = source->bands[alpha].handle;
        }
    }
    return true;
}
