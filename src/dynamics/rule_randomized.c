/* The randomized rule: a softmax over the voters' shares. */
#include "base/elementary.h"
#include "base/random.h"
#include "dynamics/rules.h"

static uint64_t id_of(const brdi_workspace *work, size_t slot)
{
    const uint64_t *ids = work->settings->ids;
    return ids != NULL ? ids[slot] : brdi_point_at(work->labels->graph->cloud, slot);
}

brdi_code brdi_rule_randomized(brdi_workspace *work, size_t slot, uint64_t turn)
{
    const brdi_rule_settings *settings = work->settings;
    const brdi_histogram *histogram = &work->histogram;
    brdi_code winner = BRDI_NO_CLASS;
    const uint64_t most = brdi_histogram_most(histogram, &winner);
    if (histogram->count < 2) {
        return winner;
    }
    /* Shares are taken relative to the largest, so that no beta overflows. */
    double running_sums[BRDI_MAX_CODES];
    double sum = 0;
    for (size_t index = 0; index < histogram->count; index++) {
        const double behind = (double)(most - histogram->votes[index]) / (double)histogram->total;
        sum += behind > 0 ? brdi_exp(-settings->beta * behind) : 1;
        running_sums[index] = sum;
    }
    const uint64_t item = turn == BRDI_ONLY_TURN ? id_of(work, slot) : turn;
    const brdi_draw bits = brdi_random(settings->seed, BRDI_RANDOM_RULE, settings->round, item);
    const double target = brdi_random_unit(bits.first) * sum;
    size_t index = 0;
    while (index + 1 < histogram->count && running_sums[index] <= target) {
        index++;
    }
    return histogram->codes[index];
}
