#include "cli/serve/stretch.h"

#include <math.h>
#include <stdlib.h>

/* The range leaves out this share at each end, as a GIS does by default. It is then widened by a
 * share of itself, so that roofs and shadows keep some detail. */
static const double OUTLYING_SHARE = 0.02;
static const float HEADROOM = 0.12F;
/* The median is lifted towards this brightness, but by no more than a display's own gamma. */
static const double MIDDLE_BRIGHTNESS = 0.4;
static const double LEAST_EXPONENT = 1 / 2.2;

static int compare_floats(const void *a, const void *b)
{
    return (*(const float *)a > *(const float *)b) - (*(const float *)a < *(const float *)b);
}

void stretch_fit(float *sample, size_t count, bool starts_at_zero, stretch *out)
{
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        sample[kept] = sample[i];
        kept += isfinite(sample[i]) != 0;
    }
    qsort(sample, kept, sizeof *sample, compare_floats);
    size_t cut = (size_t)(OUTLYING_SHARE * (double)kept);
    cut = kept > 0 && sample[cut] < sample[kept - 1 - cut] ? cut : 0;
    const float low = kept > 0 && !starts_at_zero ? sample[cut] : 0;
    const float high = kept > 0 ? sample[kept - 1 - cut] : 0;
    const float margin = high > low ? HEADROOM * (high - low) : fabsf(low) + 1;
    out->low = starts_at_zero ? 0 : low - margin;
    const float range = high + margin - out->low;
    out->steps_per_unit = STRETCH_STEPS / range;
    const double middle = kept > 0 ? (sample[kept / 2] - out->low) / range : 1;
    const double exponent =
        fmax(log(MIDDLE_BRIGHTNESS) / log(fmin(middle, MIDDLE_BRIGHTNESS)), LEAST_EXPONENT);
    for (size_t step = 0; step < STRETCH_STEPS; step++) {
        out->levels[step] =
            (uint8_t)lround(255 * pow((double)step / (STRETCH_STEPS - 1), exponent));
    }
}
