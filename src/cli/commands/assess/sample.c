#include "cli/commands/assess/sample.h"

#include "cli/answers/places.h"
#include "cli/util/library_calls.h"
#include "cli/util/paths.h"

#include <math.h>

static const double square_metres_in_a_hectare = 1e4;

static bool is_review(const map_audit *audit)
{
    return audit->map->work->settings->command == COMMAND_REVIEW;
}

static int by_row(const void *a, const void *b)
{
    const uint64_t first = ((const sample_unit *)a)->asked->row;
    const uint64_t second = ((const sample_unit *)b)->asked->row;
    return (first > second) - (first < second);
}

/* In the order of the rows, each tile or block of the map is read once. */
static bool look_up_units(audit_sample *sample, cli_error *err)
{
    const map_audit *audit = sample->audit;
    const size_t count = sample->asked->count;
    const map_places *places = NULL;
    sample->known = NOT_SAMPLED;
    sample->units = allocate(count, sizeof *sample->units, err);
    sample->strata = allocate(count + BRD_MAX_CLASSES, sizeof *sample->strata, err);
    if (sample->units == NULL || sample->strata == NULL ||
        !map_get_places(audit->map, &places, err)) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        sample->units[i] = (sample_unit){.asked = &sample->asked->items[i], .area = 1};
    }
    qsort(sample->units, count, sizeof *sample->units, by_row);
    for (sample_unit *unit = sample->units; unit < sample->units + count; unit++) {
        map_place found;
        if (!places->at_row(places->self, unit->asked->row, &found, err)) {
            return false;
        }
        unit->label = unit->reading = found.exists ? found.reading : BRD_UNLABELED;
        if (found.exists) {
            memcpy(unit->xy, found.coords, (places->dim > 1 ? 2 : 1) * sizeof *unit->xy);
        }
        if (found.exists && audit->areas.lattice != NULL) {
            cell_areas_along(&audit->areas, grid_cell_holding(&audit->map->grid, unit->xy), 1,
                             &unit->area);
        }
    }
    return true;
}

static bool look_up_mended_labels(const audit_sample *sample, cli_error *err)
{
    const map_audit *audit = sample->audit;
    const size_t count = sample->asked->count;
    uint64_t *rows = allocate(count, sizeof *rows, err);
    int32_t *labels = allocate(count, sizeof *labels, err);
    bool done = rows != NULL && labels != NULL;
    for (size_t i = 0; done && i < count; i++) {
        rows[i] = sample->units[i].asked->row;
    }
    done = done && audit->mended_labels(audit->mender, rows, count, labels, err);
    for (size_t i = 0; done && i < count; i++) {
        sample->units[i].label = labels[i];
    }
    free(rows);
    free(labels);
    return done;
}

void sample_free(audit_sample *sample)
{
    free(sample->listed.items);
    free(sample->units);
    free(sample->strata);
}

/* The cells that are mapped as the class at `index`. Its id is the class. */
static audit_stratum class_stratum(const map_audit *audit, size_t index)
{
    audit_stratum stratum = {0};
    int32_t label = 0;
    (void)brd_assessment_class(audit->frame, index, &label, &stratum.size, &stratum.area);
    stratum.id = (uint32_t)label;
    return stratum;
}

static audit_stratum whole_stratum(const map_audit *audit)
{
    audit_stratum whole = {0};
    for (size_t index = 0; index < brd_assessment_class_count(audit->frame); index++) {
        whole.size += class_stratum(audit, index).size;
        whole.area += class_stratum(audit, index).area;
    }
    return whole;
}

/* The strata that were saved with the questions, and one for any whose rows are all gone. */
static bool take_saved_strata(audit_sample *sample, cli_error *err)
{
    audit_stratum rest = whole_stratum(sample->audit);
    const double rounding = 1e-6 * rest.area;
    bool fits = true;
    for (size_t i = 0; i < sample->asked->count; i++) {
        const audit_stratum *saved = &sample->units[i].asked->stratum;
        size_t at = 0;
        while (at < sample->stratum_count &&
               (sample->strata[at].id != saved->id || sample->strata[at].size != saved->size)) {
            at++;
        }
        sample->units[i].stratum = saved->size > 0 ? at : NOT_SAMPLED;
        if (saved->size > 0 && at == sample->stratum_count) {
            sample->strata[sample->stratum_count++] = *saved;
            fits &= saved->size <= rest.size;
            rest.size -= saved->size;
            rest.area -= saved->area;
        }
    }
    if (rest.size > 0 && sample->stratum_count > 0) {
        sample->strata[sample->stratum_count++] = rest;
    }
    return sample->stratum_count == 0 ||
           (fits && (rest.size > 0 ? rest.area > 0 : fabs(rest.area) <= rounding)) ||
           FAIL(err,
                "the sample was drawn from other ground than is assessed now; give the options "
                "that it was drawn with, or draw a new one");
}

/* Release 1.1 drew from the points that it could change and had no check of. Those that it had
 * count as known. */
static void take_one_stratum(audit_sample *sample)
{
    audit_stratum rest = whole_stratum(sample->audit);
    audit_stratum known = {0};
    for (size_t i = 0; i < sample->asked->count; i++) {
        sample_unit *unit = &sample->units[i];
        const bool is_assessed = unit->label != BRD_UNLABELED &&
                                 options_let_change(&sample->audit->map->protection, unit->reading);
        const bool is_drawn = is_assessed && unit->asked->kind == QUESTION_AUDIT;
        const bool is_known = is_assessed && !is_drawn && unit->asked->answer != BRD_UNLABELED &&
                              known.size + 1 < rest.size;
        unit->stratum = is_drawn ? 0 : is_known ? 1 : NOT_SAMPLED;
        known.size += is_known;
        known.area += is_known ? unit->area : 0;
    }
    sample->strata[0] =
        (audit_stratum){.size = rest.size - known.size, .area = rest.area - known.area};
    sample->strata[1] = known;
    sample->stratum_count = known.size > 0 ? 2 : 1;
    sample->known = 1;
}

bool sample_from_session(map_audit *audit, session *asking, audit_sample *sample, cli_error *err)
{
    *sample = (audit_sample){
        .audit = audit, .asked = &sample->listed, .classes = session_classes(asking)};
    const bool done = audit_list_checks(audit, session_questions(asking), &sample->listed, err) &&
                      look_up_units(sample, err) &&
                      (audit->mended_labels == NULL || look_up_mended_labels(sample, err));
    if (done && audit->is_of_1_1) {
        take_one_stratum(sample);
        return true;
    }
    return done && take_saved_strata(sample, err);
}

/* Plots that fall where nothing is assessed are no checks. */
static bool take_stated_design(audit_sample *sample, cli_error *err)
{
    const map_audit *audit = sample->audit;
    const job *work = audit->map->work;
    const size_t classes = brd_assessment_class_count(audit->frame);
    const bool is_simple = work->settings->design == DESIGN_RANDOM;
    for (size_t index = 0; index < classes; index++) {
        sample->strata[index] = class_stratum(audit, index);
    }
    size_t outside = 0;
    for (size_t i = 0; i < sample->asked->count; i++) {
        sample_unit *unit = &sample->units[i];
        size_t at = 0;
        while (at < classes && sample->strata[at].id != (uint32_t)unit->label) {
            at++;
        }
        unit->stratum = at == classes ? NOT_SAMPLED : is_simple ? 0 : at;
        outside += at == classes;
    }
    sample->stratum_count = is_simple ? 1 : classes;
    sample->strata[0] = is_simple ? whole_stratum(audit) : sample->strata[0];
    if (outside > 0 && outside < sample->asked->count) {
        report_warning(work->report, "left out %s where the map has no class to assess",
                       counted(outside, "check").text);
    }
    return outside < sample->asked->count ||
           FAIL(err, "--checked has no check where the map has a class to assess");
}

bool sample_from_checked(map_audit *audit, const question_list *checked, const class_list *classes,
                         audit_sample *sample, cli_error *err)
{
    *sample = (audit_sample){
        .audit = audit, .asked = checked, .classes = classes, .is_drawn_elsewhere = true};
    return look_up_units(sample, err) && take_stated_design(sample, err);
}

/* Which map is judged, and what becomes of the skips. */
typedef enum scenario { AS_ANSWERED, SKIPS_WRONG, SKIPS_RIGHT, BEFORE_REVIEW } scenario;

static brd_status add_check(const sample_unit *unit, scenario supposed, brd_assessment *to)
{
    const int32_t label = supposed == BEFORE_REVIEW ? unit->reading : unit->label;
    int32_t truth = unit->asked->answer;
    if (unit->asked->is_skipped && (supposed == SKIPS_WRONG || supposed == SKIPS_RIGHT)) {
        truth = supposed == SKIPS_RIGHT ? label : label == 0;
    }
    return brd_assessment_add_check(to, unit->asked->row, unit->stratum, label, truth, unit->area);
}

static bool add_stratum(const audit_sample *sample, size_t index, scenario supposed,
                        brd_assessment *to, cli_error *err)
{
    const audit_stratum *stratum = &sample->strata[index];
    uint64_t checks = 0;
    for (size_t i = 0; i < sample->asked->count; i++) {
        checks += sample->units[i].stratum == index;
    }
    const uint64_t cells =
        checks > stratum->size ? checks : stratum->size; /* plots may share one */
    brd_status status = brd_assessment_add_stratum(to, cells, stratum->area);
    for (size_t i = 0; status == BRD_OK && i < sample->asked->count; i++) {
        if (sample->units[i].stratum == index) {
            status = add_check(&sample->units[i], supposed, to);
        }
    }
    if (status == BRD_OK && checks == 0 && sample->is_drawn_elsewhere) {
        /* An unanswered check tells which class the stratum is, and so spares the others. */
        status =
            brd_assessment_add_check(to, NO_ROW, index, (int32_t)stratum->id, BRD_UNLABELED, 1);
    }
    return succeeded(status, err);
}

/* The sample as the library takes it. Free it after a failure too. */
static bool make_assessment(const audit_sample *sample, scenario supposed, brd_assessment **out,
                            cli_error *err)
{
    bool done = succeeded(brd_assessment_create(sample->audit->map->work->context, 0, 0, out), err);
    for (size_t index = 0; done && index < sample->stratum_count; index++) {
        done = add_stratum(sample, index, supposed, *out, err);
    }
    return done;
}

static bool overall_accuracy(const audit_sample *sample, scenario supposed, estimate *out,
                             cli_error *err)
{
    brd_assessment *assessment = NULL;
    const bool done = make_assessment(sample, supposed, &assessment, err) &&
                      estimate_of(assessment, BRD_MEASURE_OVERALL_ACCURACY, 0, 0, out, err);
    brd_assessment_free(assessment);
    return done;
}

bool sample_has(const audit_sample *sample, const sample_unit *unit)
{
    return unit->stratum != NOT_SAMPLED && unit->stratum != sample->known;
}

static sample_design design_of(const audit_sample *sample)
{
    if (sample->stratum_count <= 1 || sample->known != NOT_SAMPLED) {
        return SAMPLE_SIMPLE;
    }
    if (sample->is_drawn_elsewhere) {
        return SAMPLE_BY_CLASS;
    }
    if (!audit_has_same_strata(sample->audit, sample->asked)) {
        return SAMPLE_BY_OTHER_MAP;
    }
    return is_review(sample->audit) ? SAMPLE_BY_CONFIDENCE : SAMPLE_BY_CLASS;
}

bool sample_figures(const audit_sample *sample, accuracy *figures, cli_error *err)
{
    const map_audit *audit = sample->audit;
    const options *settings = audit->map->work->settings;
    const audit_stratum whole = whole_stratum(audit);
    *figures =
        (accuracy){.name = settings->output != NULL && !is_standard_stream(settings->output)
                               ? settings->output
                               : audit->map->work->data->name,
                   .classes = sample->classes,
                   .noun = audit->map->is_grid ? "cell" : "point",
                   .design = design_of(sample),
                   .is_drawn_elsewhere = sample->is_drawn_elsewhere,
                   .areas_vary = audit->areas.lattice != NULL,
                   .hectares = whole.area * audit->areas.square_metres / square_metres_in_a_hectare,
                   .left_out = audit->points - whole.size,
                   .margin = settings->precision};
    for (size_t i = 0; i < sample->asked->count; i++) {
        const sample_unit *unit = &sample->units[i];
        figures->answers += sample_has(sample, unit) && unit->asked->answer != BRD_UNLABELED;
        figures->skipped += sample_has(sample, unit) && unit->asked->is_skipped;
        figures->waiting += sample_has(sample, unit) && question_waits(unit->asked);
    }
    estimate worst;
    estimate best;
    brd_assessment *assessment = NULL;
    const bool done = overall_accuracy(sample, SKIPS_WRONG, &worst, err) &&
                      overall_accuracy(sample, SKIPS_RIGHT, &best, err) &&
                      make_assessment(sample, AS_ANSWERED, &assessment, err) &&
                      accuracy_estimate(figures, audit->frame, assessment, err);
    brd_assessment_free(assessment);
    figures->if_skips_wrong = done ? worst.value : 0;
    figures->if_skips_right = done ? best.value : 0;
    return done;
}

bool sample_accuracy_before(const audit_sample *sample, estimate *out, cli_error *err)
{
    return overall_accuracy(sample, BEFORE_REVIEW, out, err);
}

bool sample_checks_needed(const audit_sample *sample, double margin, uint64_t *count,
                          cli_error *err)
{
    brd_assessment *assessment = NULL;
    const bool done = make_assessment(sample, AS_ANSWERED, &assessment, err) &&
                      succeeded(brd_assessment_checks_needed(
                                    assessment, BRD_MEASURE_OVERALL_ACCURACY, 0, 0, margin, count),
                                err);
    brd_assessment_free(assessment);
    return done;
}
