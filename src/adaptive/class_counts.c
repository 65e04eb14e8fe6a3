/* Counts the voters of each class, and ranks the classes by size. */
#include "adaptive/class_counts.h"

#include "base/status.h"

#include <string.h>

static bool ranks_before(const int64_t *sizes, const int64_t *arrivals, size_t a, size_t b)
{
    return sizes[a] > sizes[b] || (sizes[a] == sizes[b] && arrivals[a] < arrivals[b]);
}

brd_status brdi_count_classes(const brdi_subdomain *subdomain, const brdi_code *readings,
                              const bool *votes, size_t n, brdi_class_counts *counts)
{
    *counts = (brdi_class_counts){0};
    int64_t sizes[BRDI_MAX_CODES] = {0};
    int64_t arrivals[BRDI_MAX_CODES] = {0};
    int64_t seen = 0;
    for (size_t point = 0; point < n; point++) {
        counts->held_voter_count += votes[point];
        if (votes[point] && !brdi_in_halo(subdomain, point) && sizes[readings[point]]++ == 0) {
            arrivals[readings[point]] = seen++;
        }
    }
    BRDI_TRY(brdi_sum_integers(subdomain, sizes, BRDI_MAX_CODES));
    BRDI_TRY(brdi_sum_integers(subdomain, arrivals, BRDI_MAX_CODES));
    for (size_t code = 0; code < BRDI_MAX_CODES; code++) {
        if (sizes[code] > 0) {
            size_t rank = counts->class_count++;
            for (; rank > 0 && ranks_before(sizes, arrivals, code, counts->codes[rank - 1]);
                 rank--) {
                counts->codes[rank] = counts->codes[rank - 1];
            }
            counts->codes[rank] = (brdi_code)code;
        }
    }
    memset(counts->class_of, -1, sizeof counts->class_of);
    for (size_t rank = 0; rank < counts->class_count; rank++) {
        counts->class_of[counts->codes[rank]] = (int16_t)rank;
        counts->sizes[rank] = (uint64_t)sizes[counts->codes[rank]];
        counts->voter_count += counts->sizes[rank];
    }
    return BRD_OK;
}
