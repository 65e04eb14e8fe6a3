#include "cli/report/accuracy_text.h"

#include <math.h>
#include <stdarg.h>
#include <stdlib.h>

enum {
    /* With fewer, the interval of a user's accuracy of 80% is about 40 points wide or more. */
    ENOUGH_CHECKS = 20,
    MOST_CLASSES_NAMED = 8
};

phrase in_percent(double share)
{
    if (isnan(share) || share == 0 || share == 1) {
        return phrase_format("%s", isnan(share) ? "-" : share == 0 ? "0" : "100");
    }
    /* Two digits of a small share, and enough of a large one to tell it from 100. */
    const double wanted = fmax(-1 - floor(log10(share)), -2 - floor(log10(2 * (1 - share))));
    const int decimals = (int)fmin(fmax(wanted, 1), 4);
    return phrase_format("%.*f", decimals, 100 * share);
}

phrase in_hectares(double area, double size)
{
    if (isnan(area) || area == 0) {
        return phrase_format("%s", area == 0 ? "0" : "-");
    }
    return size >= 100 ? with_commas((uint64_t)llround(fmin(area, 1e18)))
                       : phrase_format("%.*f", (int)fmin(8, 2 - floor(log10(size))), area);
}

phrase describe_interval(estimate share, double hectares, const char *dash)
{
    const estimate area = estimate_times(share, hectares);
    const phrase low = hectares > 0 ? in_hectares(area.low, area.high) : in_percent(share.low);
    const phrase high = hectares > 0 ? in_hectares(area.high, area.high) : in_percent(share.high);
    if (strcmp(low.text, high.text) == 0) { /* rounding would leave it no width */
        const double unit = hectares > 0 ? hectares : 100;
        return phrase_format("%.3f%s%.3f", unit * share.low, dash, unit * share.high);
    }
    return phrase_format("%s%s%s", low.text, dash, high.text);
}

static const char *const strata_words[] = {[SAMPLE_BY_CLASS] = "the map's classes",
                                           [SAMPLE_BY_CONFIDENCE] =
                                               "the map's classes and the confidence of its labels",
                                           [SAMPLE_BY_OTHER_MAP] = "another version of the map"};

phrase describe_design(const accuracy *figures)
{
    return figures->design == SAMPLE_SIMPLE ? phrase_format("simple random")
                                            : phrase_format("%zu strata, from %s", figures->strata,
                                                            strata_words[figures->design]);
}

bool has_too_few_checks(const class_accuracy *own)
{
    return own->checks < ENOUGH_CHECKS && own->checks < own->cells;
}

static void print_percent(FILE *stream, estimate share)
{
    const phrase interval = phrase_format("(%s)", describe_interval(share, 0, "-").text);
    (void)fprintf(stream, "%6s %-15s", in_percent(share.value).text,
                  isnan(share.value) ? "" : interval.text);
}

/* Names come last, so that the columns line up in every script. */
static void print_name(const accuracy *figures, const class_accuracy *own, FILE *stream)
{
    class_digits digits;
    print_safely(stream, class_title(figures->classes, own->label, &digits));
    (void)fputc('\n', stream);
}

static void print_areas(const accuracy *figures, FILE *stream)
{
    const double hectares = figures->hectares;
    int width = 0;
    for (size_t row = 0; hectares > 0 && row < figures->class_count; row++) {
        const phrase interval = describe_interval(figures->of_class[row].share, hectares, "-");
        width = (int)fmax(width, 3 * (double)strlen(interval.text) / 2 + 6);
    }
    (void)fprintf(stream, "\nmapped %%  %-22s%-*sclass\n", "true share %", width,
                  hectares > 0 ? "true hectares" : "");
    for (size_t row = 0; row < figures->class_count; row++) {
        const class_accuracy *own = &figures->of_class[row];
        const estimate area = estimate_times(own->share, hectares);
        const phrase text = phrase_format("%s (%s)", in_hectares(area.value, area.high).text,
                                          describe_interval(own->share, hectares, "-").text);
        (void)fprintf(stream, "%8s  ", in_percent(own->mapped_share).text);
        print_percent(stream, own->share);
        (void)fprintf(stream, "%-*s", width, hectares > 0 ? text.text : "");
        print_name(figures, own, stream);
    }
}

void accuracy_print(const accuracy *figures, FILE *stream)
{
    (void)fprintf(stream, "Overall accuracy: %s%% (%s). Brackets hold 95%% intervals.\n\n",
                  in_percent(figures->overall.value).text,
                  describe_interval(figures->overall, 0, "-").text);
    (void)fprintf(stream, "%8s  %-22s%-22sclass\n", "checks", "user's accuracy %", "producer's %");
    for (size_t row = 0; row < figures->class_count; row++) {
        const class_accuracy *own = &figures->of_class[row];
        (void)fprintf(stream, "%8s  ", with_commas(own->checks).text);
        print_percent(stream, own->users);
        print_percent(stream, own->producers);
        print_name(figures, own, stream);
    }
    print_areas(figures, stream);
}

__attribute__((format(printf, 2, 3))) static void append(caution *to, const char *format, ...)
{
    const size_t used = strlen(to->text);
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(to->text + used, sizeof to->text - used, format, arguments);
    va_end(arguments);
}

static bool name_thin_classes(const accuracy *figures, caution *out)
{
    size_t count = 0;
    for (size_t row = 0; row < figures->class_count; row++) {
        const class_accuracy *own = &figures->of_class[row];
        if (has_too_few_checks(own) && ++count <= MOST_CLASSES_NAMED) {
            class_digits digits;
            const string_view title = sv_of(class_title(figures->classes, own->label, &digits));
            append(out, "%s '%.*s' (%zu)", count == 1 ? "Classes with too few checks:" : ",",
                   SHOWN(title), own->checks);
        }
    }
    if (count > MOST_CLASSES_NAMED) {
        append(out, " and %zu more", count - MOST_CLASSES_NAMED);
    }
    if (count > 0) {
        append(out, ". With fewer than %d, read the interval and not the estimate.", ENOUGH_CHECKS);
    }
    return count > 0;
}

size_t accuracy_cautions(const accuracy *figures, caution out[MOST_CAUTIONS])
{
    memset(out, 0, MOST_CAUTIONS * sizeof *out);
    caution *next = out;
    if (figures->answers == 0) {
        append(next, "No check has an answer yet, so there is no estimate.");
        return 1;
    }
    if (figures->waiting > 0) {
        append(next++,
               "The sample is unfinished, with %s to go. Until then the figures hold only if the "
               "checks were answered in their random order.",
               counted(figures->waiting, "check").text);
    }
    if (figures->skipped > 0) {
        next->is_grave = figures->if_skips_wrong < figures->overall.low;
        append(next++,
               "Skips may bias the result: the figures leave out %s, as if like the others. If the "
               "map is wrong at every skip, its overall accuracy is %s%%; if right, %s%%.",
               counted(figures->skipped, "skipped check").text,
               in_percent(figures->if_skips_wrong).text, in_percent(figures->if_skips_right).text);
    }
    if (figures->unanswered_share > 0) {
        next->is_grave = figures->waiting == 0;
        append(next++,
               "Strata that cover %s%% of the map have no answered check. The estimates leave "
               "them out, and the intervals allow for anything there.",
               in_percent(figures->unanswered_share).text);
    }
    next += name_thin_classes(figures, next);
    if (figures->left_out > 0) {
        append(next++,
               "The figures leave out %s that had no class, a class that is set aside, or no "
               "answer to look up.",
               counted(figures->left_out, figures->noun).text);
    }
    return (size_t)(next - out);
}

static void write_design(const accuracy *figures, FILE *text)
{
    const size_t size = figures->answers + figures->skipped + figures->waiting;
    (void)fprintf(text,
                  "Accuracy and area were estimated as Olofsson et al. (2014) recommend, from a %s "
                  "random sample of %s of the map's %s",
                  figures->design == SAMPLE_SIMPLE ? "simple" : "stratified",
                  with_commas(size).text, counted(figures->cells, figures->noun).text);
    if (figures->design != SAMPLE_SIMPLE) {
        (void)fprintf(text, ", in %zu strata defined by %s", figures->strata,
                      strata_words[figures->design]);
    }
    if (figures->is_drawn_elsewhere) {
        (void)fputs(". The sample was drawn beforehand, and its design is as its authors state",
                    text);
    } else if (figures->design != SAMPLE_SIMPLE) {
        (void)fputs(figures->design == SAMPLE_BY_CLASS
                        ? ". Strata were sampled in proportion to their area"
                        : ". Strata were sampled by Neyman allocation",
                    text);
        (void)fputs(", with a floor for rare classes", text);
    }
    if (figures->answers < size) {
        (void)fprintf(text,
                      ". A reference class was found for %s; the rest were treated as missing at "
                      "random within their strata",
                      with_commas(figures->answers).text);
    }
}

char *accuracy_method(const accuracy *figures)
{
    char *paragraph = NULL;
    size_t size = 0;
    FILE *text = open_memstream(&paragraph, &size);
    if (text == NULL) {
        return NULL;
    }
    write_design(figures, text);
    (void)fprintf(
        text,
        ". %s. The error matrix, the accuracies and the areas were computed with the estimators of "
        "Stehman (2014), and their standard errors with the finite population correction. The 95%% "
        "confidence intervals are Clopper-Pearson intervals, extended to unequal weights in the "
        "manner of Fay and Feuer (1997), and take the reference classes to be right. The software "
        "was brdenoise %s.",
        figures->areas_vary
            ? "Each cell was weighted by its area on the WGS 84 ellipsoid"
            : phrase_format("Every %s was taken to have the same area", figures->noun).text,
        brd_version());
    if (fclose(text) != 0) {
        free(paragraph);
        return NULL;
    }
    return paragraph;
}
