#include "cli/serve/stretch.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>

/* The share that is cut at each end, as a GIS does by default. */
static const double CLIPPED_SHARE = 0.02;
/* The median is lifted towards this brightness, but by no more than a display's own gamma. */
static const double MIDDLE_BRIGHTNESS = 0.42;
static const double LEAST_EXPONENT = 1 / 2.2;

static int compare_floats(const void *a, const void *b)
{
    return (*(const float *)a > *(const float *)b) - (*(const float *)a < *(const float *)b);
}

void stretch_fit(float *sample, size_t count, stretch *out)
{
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        sample[kept] = sample[i];
        kept += isfinite(sample[i]) != 0;
    }
    qsort(sample, kept, sizeof *sample, compare_floats);
    size_t cut = (size_t)(CLIPPED_SHARE * (double)kept);
    cut = kept > 0 && sample[cut] < sample[kept - 1 - cut] ? cut : 0;
    const float median = kept > 0 ? sample[kept / 2] : 0;
    const bool varies = kept > 0 && sample[cut] < sample[kept - 1 - cut];
    const float range = varies ? sample[kept - 1 - cut] - sample[cut] : 2;
    out->low = varies ? sample[cut] : median - 1;
    out->steps_per_unit = STRETCH_STEPS / range;
    const double middle = fmin((median - out->low) / range, MIDDLE_BRIGHTNESS);
    const double exponent = fmax(log(MIDDLE_BRIGHTNESS) / log(middle), LEAST_EXPONENT);
    for (size_t step = 0; step < STRETCH_STEPS; step++) {
        out->levels[step] =
            (uint8_t)lround(255 * pow((double)step / (STRETCH_STEPS - 1), exponent));
    }
}
