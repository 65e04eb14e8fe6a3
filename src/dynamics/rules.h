/* The rules, and the workspace in which one thread applies them. */
#ifndef BRDI_RULES_H
#define BRDI_RULES_H

#include "brdenoise/dynamics.h"
#include "dynamics/separators.h"
#include "dynamics/tally.h"

typedef struct brdi_rule_settings {
    brd_rule rule;
    uint64_t seed;
    uint64_t round; /* keys the draws */
    double beta;
    uint64_t *ids; /* [slot], or NULL for the caller's indices */
    brdi_separators separators;
} brdi_rule_settings;

typedef struct brdi_workspace {
    _Alignas(64) const brdi_label_planes *labels;
    const brdi_rule_settings *settings;
    brdi_tally tally;
    brdi_histogram histogram;
    /* Room for the largest neighbourhood, where the rule needs it. */
    uint32_t *neighbors;
    double *distances2;
    double *voters; /* the point itself comes first */
    bool *holds;
    void *geometry;
    brdi_orthant_counts *orthant_counts; /* for each class of the histogram */
} brdi_workspace;

/* One workspace for each of the context's threads; NULL with a failure in the sticky `status`. */
brdi_workspace *brdi_workspaces_create(const brd_context *context, const brdi_label_planes *labels,
                                       const brdi_rule_settings *settings, brd_status *status);
void brdi_workspaces_free(brdi_workspace *workspaces, size_t count);

/* In a round that gives each point one turn, its id keys its draw. Elsewhere the turn's number
 * does. */
#define BRDI_ONLY_TURN UINT64_MAX

/* The code that a slot would take now. */
brdi_code brdi_choose_code(brdi_workspace *work, size_t slot, uint64_t turn);

/* The same for some lanes of a leaf. It returns those that would change. If there are any,
 * `choices` has the leaf's 64 codes after the change. */
uint64_t brdi_choose_leaf(brdi_workspace *work, size_t leaf, uint64_t lanes, brdi_code *choices);

/* Each rule decides from the workspace's histogram of plain counts, which it may overwrite. It
 * returns BRDI_NO_CLASS to let the point keep its label. */
brdi_code brdi_rule_majority(brdi_workspace *work);
brdi_code brdi_rule_weighted(brdi_workspace *work, size_t slot);
brdi_code brdi_rule_randomized(brdi_workspace *work, size_t slot, uint64_t turn);
brdi_code brdi_rule_conservative(brdi_workspace *work, size_t slot);
brdi_code brdi_rule_orthant(brdi_workspace *work, size_t slot);

/* The codes that all 64 lanes of a leaf take under the majority rule. If a bound
 * shows that none of `lanes` changes, it writes nothing and returns false. */
bool brdi_rule_majority_leaf(brdi_workspace *work, size_t leaf, uint64_t lanes, brdi_code *choices);

/* Fills the workspace's histogram with a slot's weighted votes. */
void brdi_histogram_weigh(brdi_workspace *work, size_t slot);

#endif
