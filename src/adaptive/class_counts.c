#include "adaptive/class_counts.h"

#include "base/status.h"

/* Classes of one size go in order of first appearance, so renaming them changes nothing. Subdomains
 * add up the places that a class has in each one's order. */
brd_status brdi_count_classes(const brdi_subdomain *subdomain, const brdi_classes *codes,
                              const brdi_readings *readings, brdi_class_counts *counts)
{
    int64_t sizes[BRDI_MAX_CODES] = {0};
    int64_t arrivals[BRDI_MAX_CODES] = {0};
    int64_t seen = 0;
    for (size_t point = 0; point < readings->cloud->n; point++) {
        const int16_t code = readings->classes[point];
        if (readings->roles[point] == (BRDI_VOTES | BRDI_WANTED) && sizes[code]++ == 0) {
            arrivals[code] = seen++;
        }
    }
    BRDI_TRY(brdi_sum_integers(subdomain, sizes, BRDI_MAX_CODES));
    BRDI_TRY(brdi_sum_integers(subdomain, arrivals, BRDI_MAX_CODES));
    *counts = (brdi_class_counts){0};
    for (;;) {
        size_t first = BRDI_NO_CLASS;
        for (size_t code = 1; code <= codes->count; code++) {
            const bool earlier = first == BRDI_NO_CLASS || arrivals[code] < arrivals[first];
            first = sizes[code] > 0 && earlier ? code : first;
        }
        if (first == BRDI_NO_CLASS) {
            break;
        }
        counts->labels[counts->class_count] = codes->labels[first];
        counts->sizes[counts->class_count++] = (uint64_t)sizes[first];
        counts->voter_count += (uint64_t)sizes[first];
        sizes[first] = 0;
    }
    uint8_t rank_of[BRD_MAX_CLASSES];
    brdi_rank_classes(counts, rank_of);
    return BRD_OK;
}

brd_status brdi_add_class_counts(brdi_class_counts *whole, const brdi_class_counts *part,
                                 uint8_t *class_in_whole)
{
    for (size_t c = 0; c < part->class_count; c++) {
        size_t place = 0;
        while (place < whole->class_count && whole->labels[place] != part->labels[c]) {
            place++;
        }
        if (place == BRD_MAX_CLASSES) {
            return BRDI_FAIL(BRD_ERR_LIMIT, "the windows have more than %d classes between them",
                             BRD_MAX_CLASSES);
        }
        whole->class_count += place == whole->class_count;
        whole->labels[place] = part->labels[c];
        whole->sizes[place] += part->sizes[c];
        class_in_whole[c] = (uint8_t)place;
    }
    whole->voter_count += part->voter_count;
    return BRD_OK;
}

void brdi_rank_classes(brdi_class_counts *counts, uint8_t *rank_of)
{
    const brdi_class_counts before = *counts;
    for (size_t c = 0; c < before.class_count; c++) {
        size_t rank = 0;
        for (size_t other = 0; other < before.class_count; other++) {
            rank += before.sizes[other] + (other < c) > before.sizes[c];
        }
        rank_of[c] = (uint8_t)rank;
        counts->labels[rank] = before.labels[c];
        counts->sizes[rank] = before.sizes[c];
    }
}
