#include "review/site.h"

#include "base/memory.h"
#include "base/merge_sort.h"

void brdi_sites_reserve(const brd_context *context, brdi_sites *sites, size_t count,
                        brd_status *status)
{
    sites->bytes = brdi_grow(context, sites->bytes, &sites->capacity, count,
                             brdi_site_size(sites->dim), status);
}

static bool has_lower_point(void *sites, uint64_t a, uint64_t b)
{
    return brdi_site_at(sites, (size_t)a)->point < brdi_site_at(sites, (size_t)b)->point;
}

void brdi_sites_sort(brdi_sites *sites, uint64_t *order)
{
    for (size_t i = 0; i < sites->count; i++) {
        order[i] = i;
    }
    brdi_merge_sort(order, sites->count, order + sites->count, has_lower_point, sites);
}

brdi_recoding brdi_recoding_make(const brdi_classes *from, const brdi_classes *to)
{
    brdi_recoding recoding = {0};
    for (size_t code = 1; code <= from->count; code++) {
        recoding.codes[code] = brdi_classes_code(to, from->labels[code]);
        recoding.changes |= recoding.codes[code] != code;
    }
    return recoding;
}

void brdi_recode(const brdi_recoding *recoding, brdi_site *site)
{
    if (!recoding->changes) {
        return;
    }
    brdi_point_features *features = &site->features;
    features->reading = recoding->codes[features->reading];
    features->denoised = recoding->codes[features->denoised];
    for (size_t scale = 0; scale < BRDI_SHARE_SCALES; scale++) {
        brdi_shares *shares = &features->shares[scale];
        for (size_t rank = 0; rank < BRDI_KEPT_CLASSES && shares->roots[rank] > 0; rank++) {
            shares->classes[rank] = (uint8_t)(recoding->codes[shares->classes[rank] + 1] - 1);
        }
    }
}

void brdi_sites_recode(const brdi_recoding *recoding, const brdi_sites *sites)
{
    for (size_t i = 0; recoding->changes && i < sites->count; i++) {
        brdi_recode(recoding, brdi_site_at(sites, i));
    }
}
