/* Counting votes, for a whole leaf or for one point. */
#ifndef BRDI_TALLY_H
#define BRDI_TALLY_H

#include "dynamics/label_planes.h"

/* One point's votes: the classes that have any, in rising order. */
typedef struct brdi_histogram {
    size_t count;
    uint64_t total;
    brdi_code codes[BRDI_MAX_CODES];
    uint64_t votes[BRDI_MAX_CODES];
} brdi_histogram;

/* A leaf's votes. */
typedef struct brdi_tally {
    /* From brdi_tally_bound(): */
    size_t leaf;
    size_t count;
    brdi_code codes[BRDI_MAX_CODES];  /* those found nearby, rising; BRDI_NO_CLASS may be one */
    uint32_t spanned[BRDI_MAX_CODES]; /* [code]; must start as zeros */
    size_t leader;                    /* where the most frequent one is in `codes` */
    uint32_t most_against;            /* no point has more neighbours with another code */
    /* From brdi_tally_count(): room for a row of 64 for each code, filled in the order of `codes`.
     */
    uint32_t *votes;
    void *scratch; /* on a grid, for its stencil or for one cell's neighbours */
    size_t paired; /* the leaves that brdi_tally_pair() found worth it */
} brdi_tally;

/* Bounds the votes by counting the neighbours of all 64 points together, which is often enough to
 * settle a majority. On a grid it counts them outright, and `leader` and `most_against` say
 * nothing.
 */
void brdi_tally_bound(brdi_tally *tally, const brdi_label_planes *labels, size_t leaf);

/* Counts the votes of the leaf last bounded. The leader gets what the others leave of each degree,
 * so two classes take one pass over the masks, and a region of one class takes none. */
void brdi_tally_count(brdi_tally *tally, const brdi_label_planes *labels);

/* On a grid, finds the codes that a leaf takes under the majority rule without counting any class,
 * if the number of classes at the leaf last counted says that this is quicker. */
bool brdi_tally_pair(brdi_tally *tally, const brdi_label_planes *labels, size_t leaf,
                     brdi_code *choices);

void brdi_tally_histogram(const brdi_tally *tally, size_t lane, brdi_histogram *histogram);

/* The same histogram for one slot alone. It uses only the tally's scratch. */
void brdi_histogram_count(const brdi_tally *tally, const brdi_label_planes *labels, size_t slot,
                          brdi_histogram *histogram);

BRDI_INLINE void brdi_histogram_clear(brdi_histogram *histogram)
{
    histogram->count = 0;
    histogram->total = 0;
}

/* Appends a class, unless it is none or has no votes. */
BRDI_INLINE void brdi_histogram_add(brdi_histogram *histogram, brdi_code code, uint64_t votes)
{
    votes = code == BRDI_NO_CLASS ? 0 : votes;
    histogram->codes[histogram->count] = code;
    histogram->votes[histogram->count] = votes;
    histogram->count += votes != 0;
    histogram->total += votes;
}

/* The most votes that any class has. `winner` is that class, or BRDI_NO_CLASS without a sole one.
 */
uint64_t brdi_histogram_most(const brdi_histogram *histogram, brdi_code *winner);

uint64_t brdi_histogram_votes_for(const brdi_histogram *histogram, brdi_code code);

#endif
