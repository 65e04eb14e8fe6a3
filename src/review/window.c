#include "review/window.h"

#include "adaptive/denoiser.h"
#include "base/memory.h"
#include "base/status.h"

brd_status brdi_window_make(const brd_context *context, const brd_denoiser *denoiser,
                            const size_t *points, brd_review_window **out)
{
    const brd_cloud *cloud = denoiser->cloud;
    brd_status status = BRD_OK;
    brd_review_window *window = brdi_alloc_zeroed(context, 1, sizeof *window, &status);
    BRDI_TRY(status);
    size_t *numbers = NULL;
    const brdi_part parts[] = {BRDI_PART(window->frozen, cloud->leaf_count),
                               BRDI_PART(window->halo, cloud->leaf_count),
                               BRDI_PART(numbers, points != NULL ? cloud->n : 0)};
    if (brdi_alloc_parts(context, parts, BRDI_COUNT_OF(parts), &status) == NULL) {
        brdi_free(window);
        return status;
    }
    window->cloud = brdi_cloud_retain(cloud);
    window->origin[0] = denoiser->origin_column;
    window->origin[1] = denoiser->origin_row;
    window->classes = denoiser->classes;
    (void)brdi_cloud_mark(cloud, "frozen", denoiser->frozen, cloud->n, window->frozen);
    (void)brdi_cloud_mark(cloud, "halo", denoiser->halo, denoiser->halo != NULL ? cloud->n : 0,
                          window->halo);
    for (size_t leaf = 0; leaf < cloud->leaf_count; leaf++) {
        window->frozen[leaf] |= window->halo[leaf];
    }
    window->points = points != NULL ? numbers : NULL;
    window->end_point = points != NULL ? 0 : cloud->n;
    for (size_t slot = 0; points != NULL && slot < cloud->n; slot++) {
        numbers[slot] = points[brdi_point_at(cloud, slot)];
        if (!brdi_has_bit(window->halo, slot)) {
            window->end_point =
                brdi_max_size(window->end_point, brdi_min_size(numbers[slot], SIZE_MAX - 1) + 1);
        }
    }
    *out = window;
    return BRD_OK;
}

brd_status brd_review_window_create(const brd_context *context, const brd_denoiser *denoiser,
                                    const size_t *points, size_t n, brd_review_window **out)
{
    BRDI_REQUIRE(out);
    *out = NULL;
    BRDI_REQUIRE(denoiser);
    if (points != NULL || n > 0) {
        BRDI_TRY(brdi_check_per_point("points", points, n, denoiser->cloud->n));
    }
    context = brdi_context_choose(context, &denoiser->context);
    brd_review_window *window = NULL;
    BRDI_TRY(brdi_window_make(context, denoiser, points, &window));
    const brd_status status = brdi_window_measure(context, denoiser, window);
    if (status != BRD_OK) {
        brd_review_window_free(window);
        return status;
    }
    *out = window;
    return BRD_OK;
}

void brd_review_window_free(brd_review_window *window)
{
    if (window != NULL) {
        brd_cloud_free(window->cloud);
        brdi_free(window->features);
        brdi_free(window->own_shares);
        brdi_free(window->frozen);
    }
    brdi_free(window);
}

static brdi_shares shares_of_class(brdi_code code)
{
    return code == BRDI_NO_CLASS ? (brdi_shares){{0}, {0}}
                                 : (brdi_shares){{(uint8_t)(code - 1)}, {BRDI_WHOLE_ROOT}};
}

void brdi_window_site(const brd_review_window *window, size_t slot, brdi_site *site)
{
    const brd_cloud *cloud = window->cloud;
    site->point = brdi_window_point(window, slot);
    const brdi_stored_features *stored = &window->features[slot];
    brdi_point_features *features = &site->features;
    features->shares[BRDI_SHARES_OWN] =
        window->own_shares != NULL ? window->own_shares[slot] : shares_of_class(stored->reading);
    memcpy(&features->shares[BRDI_SHARES_NEAR], stored->around, sizeof stored->around);
    memcpy(features->heights, stored->heights, sizeof stored->heights);
    features->confidence = stored->confidence;
    features->reading = stored->reading;
    features->denoised = stored->denoised;
    if (cloud->is_grid) { /* the origin is added first, so that every window gives the same bits */
        const uint32_t columns = (uint32_t)cloud->grid.columns;
        const uint64_t row = window->origin[1] + (uint32_t)slot / columns;
        const uint64_t column = window->origin[0] + (uint32_t)slot % columns;
        site->coords[0] = (double)column * cloud->grid.column_spacing;
        site->coords[1] = (double)row * cloud->grid.row_spacing;
    } else {
        brdi_slot_row(cloud, slot, site->coords);
    }
}
