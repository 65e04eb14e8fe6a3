#include "review/sample.h"

#include "base/memory.h"

/* A wide map's numbers come in runs a row apart, which one step of the hash leaves in a lattice. */
static bool is_taken(const brdi_site_sample *sample, size_t point)
{
    return brdi_hash_step(brdi_hash_step(0, point), 0) <= UINT64_MAX >> sample->halvings;
}

void brdi_sample_reserve(const brd_context *context, brdi_site_sample *sample,
                         const brd_review_window *window, brd_status *status)
{
    const size_t room = brdi_min_size(sample->sites.count + window->cloud->n, sample->most + 1);
    if (sample->sites.dim != window->cloud->dim) { /* then it is still empty */
        sample->sites.dim = window->cloud->dim;
        sample->sites.capacity = 0;
    }
    brdi_sites_reserve(context, &sample->sites, room, status);
    sample->order = brdi_grow(context, sample->order, &sample->order_capacity, room + room / 2,
                              sizeof *sample->order, status);
}

static void halve(brdi_site_sample *sample)
{
    brdi_sites *sites = &sample->sites;
    const size_t count = sites->count;
    sample->halvings++;
    sites->count = 0;
    for (size_t i = 0; i < count; i++) {
        if (is_taken(sample, brdi_site_at(sites, i)->point)) {
            brdi_site_copy(brdi_site_at(sites, sites->count++), brdi_site_at(sites, i), sites->dim);
        }
    }
}

void brdi_sample_add(brdi_site_sample *sample, const brd_review_window *window,
                     const brdi_recoding *recoding, const bool *marks)
{
    brdi_sites *sites = &sample->sites;
    for (size_t slot = 0; slot < window->cloud->n; slot++) {
        if (!is_taken(sample, brdi_window_point(window, slot)) ||
            brdi_has_bit(window->frozen, slot) ||
            (marks != NULL && !marks[brdi_point_at(window->cloud, slot)])) {
            continue;
        }
        brdi_site *site = brdi_site_at(sites, sites->count++);
        brdi_window_site(window, slot, site);
        brdi_recode(recoding, site);
        /* Only a caller that gives one number to a host of points gets to the last halving. */
        while (sites->count > sample->most && sample->halvings < 63) {
            halve(sample);
        }
        sites->count = brdi_min_size(sites->count, sample->most);
    }
    brdi_sites_sort(sites, sample->order);
}

void brdi_sample_release(brdi_site_sample *sample)
{
    brdi_free(sample->sites.bytes);
    brdi_free(sample->order);
}
