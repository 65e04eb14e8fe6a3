#include "cli/report/advice.h"

/* These only decide what is said. Real classifiers get 3% of their labels wrong or more, so a
 * change of under 1% leaves most such errors. */
static const double few_of_all = 0.01;

/* Borders make some true labels disagree, but not three in four where noise is scattered. */
static const double few_of_the_disagreeing = 0.25;

static bool is_few(uint64_t part, double share, uint64_t whole)
{
    return (double)part < share * (double)whole;
}

/* A sentence and a space, or nothing where a warning has given the reason. */
static const char *reason_for(const options *settings, const denoise_figures *figures)
{
    if (settings->only_change != NULL) {
        return "Only the classes of --only-change could change. ";
    }
    if (!options_are_adaptive(settings)) {
        return figures->isolated > figures->counts.points / 2
                   ? ""
                   : "Few points were outvoted by their neighbours. ";
    }
    if (figures->denoiser_stop != BRD_DENOISER_FITTED) {
        return "";
    }
    if (is_few(figures->disagreeing, few_of_all, figures->counts.points)) {
        return "Almost every label agrees with its surroundings. ";
    }
    if (settings->strength == BRD_STRENGTH_CAUTIOUS) {
        return "--strength cautious changes only what is surely scattered noise. ";
    }
    return "Most of the points that disagree were kept: they look like true borders, layers or "
           "small regions, not like scattered noise. ";
}

static phrase remedies_for(const options *settings)
{
    if (!options_are_adaptive(settings)) {
        return phrase_format("A wider neighbourhood removes larger patches, true ones too. ");
    }
    return phrase_format("%s%s",
                         settings->strength != BRD_STRENGTH_SMOOTH
                             ? "If the true regions are large, try --strength smooth. "
                             : "",
                         !settings->given[OPTION_PROBABILITIES] && !settings->across_ranks
                             ? "If a classifier made the labels, add its --probabilities. "
                             : "");
}

void explain_changes(run_report *report, const options *settings, const denoise_figures *figures)
{
    const label_counts *counts = &figures->counts;
    const bool changed_little =
        is_few(counts->changed, few_of_all, counts->points) ||
        is_few(counts->changed, few_of_the_disagreeing, figures->disagreeing);
    if (settings->min_size > 0 || figures->denoiser_stop == BRD_DENOISER_TOO_FEW_POINTS) {
        return;
    }
    if (figures->held_back) {
        report_note(report,
                    "The map looks finely divided, so thin lines and small patches were kept as "
                    "true detail. If they are errors, try --strength smooth or --min-size N; "
                    "`brdenoise review` tells which they are from a few checks.");
        return;
    }
    if (!changed_little || settings->from != NULL || settings->strength == BRD_STRENGTH_NONE ||
        counts->before[UNLABELED_SLOT] == counts->points) {
        return;
    }
    report_note(report,
                "%sFew changes do not mean few errors: wrong labels that lie in patches look like "
                "true regions, and go unseen.",
                reason_for(settings, figures));
    report_note(report, "%s`brdenoise review` finds wrong patches from a few checks.",
                remedies_for(settings).text);
}
