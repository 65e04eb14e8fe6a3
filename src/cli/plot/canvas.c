#include "cli/plot/canvas.h"

#include <math.h>
#include <png.h>
#include <stdlib.h>
#include <string.h>

enum { CHANNELS = 3 };

bool canvas_create(canvas *picture, int width, int height)
{
    const size_t size = (size_t)width * (size_t)height * CHANNELS;
    *picture = (canvas){.width = width, .height = height, .pixels = malloc(size)};
    if (picture->pixels == NULL) {
        return false;
    }
    memset(picture->pixels, UINT8_MAX, size);
    return true;
}

void canvas_free(canvas *picture)
{
    free(picture->pixels);
    picture->pixels = NULL;
}

static uint8_t channel_of(color ink, int channel)
{
    return (uint8_t)(ink >> (8 * (CHANNELS - 1 - channel)));
}

static uint8_t mix_channel(uint8_t from, uint8_t to, double share)
{
    return (uint8_t)lround(from + (to - from) * share);
}

color color_mix(color from, color to, double share)
{
    color mixed = 0;
    for (int channel = 0; channel < CHANNELS; channel++) {
        mixed = mixed << 8 | mix_channel(channel_of(from, channel), channel_of(to, channel), share);
    }
    return mixed;
}

void canvas_blend(canvas *picture, int x, int y, color ink, double coverage)
{
    if (x < 0 || y < 0 || x >= picture->width || y >= picture->height) {
        return;
    }
    uint8_t *pixel = picture->pixels + ((size_t)y * (size_t)picture->width + (size_t)x) * CHANNELS;
    for (int channel = 0; channel < CHANNELS; channel++) {
        pixel[channel] = mix_channel(pixel[channel], channel_of(ink, channel), coverage);
    }
}

void canvas_rectangle(canvas *picture, int left, int top, int width, int height, color ink)
{
    for (int y = top; y < top + height; y++) {
        for (int x = left; x < left + width; x++) {
            canvas_blend(picture, x, y, ink, 1);
        }
    }
}

void canvas_disc(canvas *picture, position centre, double radius, color ink)
{
    const position ends[2] = {centre, centre};
    canvas_strokes(picture, ends, 1, radius, ink);
}

static double distance_to_segment(position point, position from, position to)
{
    const position along = {to.x - from.x, to.y - from.y};
    const position offset = {point.x - from.x, point.y - from.y};
    const double square = along.x * along.x + along.y * along.y;
    const double projection = square > 0 ? (offset.x * along.x + offset.y * along.y) / square : 0;
    const double share = fmin(fmax(projection, 0), 1);
    const position gap = {offset.x - share * along.x, offset.y - share * along.y};
    return sqrt(gap.x * gap.x + gap.y * gap.y);
}

void canvas_strokes(canvas *picture, const position *ends, size_t count, double radius, color ink)
{
    position low = {picture->width, picture->height};
    position high = {0, 0};
    for (size_t end = 0; end < 2 * count; end++) {
        low = (position){fmin(low.x, ends[end].x), fmin(low.y, ends[end].y)};
        high = (position){fmax(high.x, ends[end].x), fmax(high.y, ends[end].y)};
    }
    const double reach = radius + 1;
    const int right = (int)fmin(high.x + reach, picture->width);
    const int bottom = (int)fmin(high.y + reach, picture->height);
    for (int y = (int)fmax(low.y - reach, 0); y <= bottom; y++) {
        for (int x = (int)fmax(low.x - reach, 0); x <= right; x++) {
            const position centre = {x + 0.5, y + 0.5};
            double distance = INFINITY;
            for (size_t i = 0; i < count; i++) {
                distance =
                    fmin(distance, distance_to_segment(centre, ends[2 * i], ends[2 * i + 1]));
            }
            canvas_blend(picture, x, y, ink, fmin(fmax(radius + 0.5 - distance, 0), 1));
        }
    }
}

bool canvas_write_png(const canvas *picture, FILE *stream)
{
    png_image image = {.version = PNG_IMAGE_VERSION,
                       .width = (png_uint_32)picture->width,
                       .height = (png_uint_32)picture->height,
                       .format = PNG_FORMAT_RGB};
    return png_image_write_to_stdio(&image, stream, 0, picture->pixels, 0, NULL) != 0;
}
