#include "cli/plot/dots.h"

#include "cli/util/library_calls.h"

#include <math.h>

enum { SAMPLES = 3 }; /* along each side of a pixel */

static uint32_t lottery_ticket(size_t point)
{
    const uint32_t spread = (uint32_t)point * 0x9e3779b1U;
    return (spread ^ spread >> 15) * 0x85ebca6bU;
}

static bool covers(const view *axes, size_t point, size_t other)
{
    const dataset *data = axes->data;
    if (data->dim == 3 && axes->scores == NULL) {
        const double rise = data->coords[3 * point + 2] - data->coords[3 * other + 2];
        if (rise != 0) {
            return rise > 0;
        }
    }
    return lottery_ticket(point) > lottery_ticket(other);
}

/* The view leaves a margin round the points, but a large dot may still cross the frame. */
static void place_dot(const dot_map *dots, size_t point, double radius)
{
    const int columns = SAMPLES * dots->axes->width;
    const int rows = SAMPLES * dots->axes->height;
    const position pixel = view_locate(dots->axes, point);
    const position centre = {SAMPLES * pixel.x, SAMPLES * pixel.y};
    const int left = centre.x > radius ? (int)(centre.x - radius) : 0;
    const int top = centre.y > radius ? (int)(centre.y - radius) : 0;
    for (int y = top; y < rows && y < centre.y + radius; y++) {
        for (int x = left; x < columns && x < centre.x + radius; x++) {
            const position offset = {x + 0.5 - centre.x, y + 0.5 - centre.y};
            uint32_t *sample = &dots->top[(size_t)y * (size_t)columns + (size_t)x];
            if (offset.x * offset.x + offset.y * offset.y <= radius * radius &&
                (*sample == 0 || covers(dots->axes, point, *sample - 1))) {
                *sample = (uint32_t)point + 1;
            }
        }
    }
}

bool dot_map_create(const view *axes, const int32_t *labels, const int32_t *earlier, dot_map *out,
                    cli_error *err)
{
    const size_t n = axes->data->n;
    const size_t pixels = (size_t)axes->width * (size_t)axes->height;
    *out = (dot_map){axes, allocate(pixels, sizeof *out->top * SAMPLES * SAMPLES, err)};
    if (out->top == NULL) {
        return false;
    }
    /* Dots nearly fill the panel whatever their number, but a lone change must stay visible. */
    const double smallest = earlier != NULL ? 0.9 : 0.35;
    const double boldness = axes->data->dim == 3 ? 0.85 : 0.52; /* in 3-D many lie beneath others */
    const double radius = fmin(fmax(boldness * sqrt((double)pixels / (double)n), smallest), 5);
    for (size_t point = 0; point < n; point++) {
        if (earlier == NULL || labels[point] != earlier[point]) {
            place_dot(out, point, SAMPLES * radius);
        }
    }
    return true;
}

void dot_map_free(dot_map *dots)
{
    free(dots->top);
    dots->top = NULL;
}

void dot_map_paint(const dot_map *dots, canvas *picture, position corner, dot_color color_of,
                   const void *user)
{
    const size_t columns = SAMPLES * (size_t)dots->axes->width;
    for (int y = 0; y < dots->axes->height; y++) {
        for (int x = 0; x < dots->axes->width; x++) {
            const uint32_t *first = &dots->top[SAMPLES * ((size_t)y * columns + (size_t)x)];
            color mean = COLOR_PAPER;
            double covered = 0;
            for (size_t i = 0; i < (size_t)SAMPLES * SAMPLES; i++) {
                const uint32_t sample = first[i / SAMPLES * columns + i % SAMPLES];
                if (sample != 0) {
                    covered++;
                    mean = color_mix(mean, color_of(user, sample - 1), 1 / covered);
                }
            }
            canvas_blend(picture, (int)corner.x + x, (int)corner.y + y, mean,
                         covered / (SAMPLES * SAMPLES));
        }
    }
}
