/* From measured values to brightness, judged from a sample of them. */
#ifndef CLI_SERVE_STRETCH_H
#define CLI_SERVE_STRETCH_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { STRETCH_STEPS = 1024 };

typedef struct stretch {
    float low;
    float steps_per_unit;
    uint8_t levels[STRETCH_STEPS];
} stretch;

/* Spreads all but the sample's extremes from 0 to 255, and lifts a dark middle, as under clouds. It
 * reorders the sample, in which NaN is passed over. A stretch from zero keeps the hues of true
 * colours. */
void stretch_fit(float *sample, size_t count, bool starts_at_zero, stretch *out);

static inline uint8_t stretch_level(const stretch *scale, float value)
{
    const float step = (value - scale->low) * scale->steps_per_unit;
    return scale->levels[step >= STRETCH_STEPS ? STRETCH_STEPS - 1 : step > 0 ? (size_t)step : 0];
}

#endif
