#include "cli/plot/drawing.h"

#include <cairo-svg.h>
#include <errno.h>
#include <math.h>
#include <string.h>

static cairo_status_t write_bytes(void *stream, const unsigned char *bytes, unsigned int count)
{
    return fwrite(bytes, 1, count, stream) == count ? CAIRO_STATUS_SUCCESS
                                                    : CAIRO_STATUS_WRITE_ERROR;
}

cairo_t *drawing_start(picture_format format, int width, int height, FILE *stream)
{
    cairo_surface_t *surface = NULL;
    if (format == PICTURE_SVG) {
        surface = cairo_svg_surface_create_for_stream(write_bytes, stream, width, height);
        cairo_svg_surface_set_document_unit(surface, CAIRO_SVG_UNIT_PX);
    } else {
        surface = cairo_image_surface_create(CAIRO_FORMAT_RGB24, width, height);
    }
    cairo_t *picture = cairo_create(surface);
    cairo_surface_destroy(surface);
    draw_rectangle(picture, 0, 0, width, height, COLOR_PAPER);
    return picture;
}

static cairo_status_t write_surface(cairo_surface_t *surface, picture_format format, FILE *stream)
{
    if (format == PICTURE_PNG) {
        return cairo_surface_write_to_png_stream(surface, write_bytes, stream);
    }
    cairo_surface_finish(surface);
    return cairo_surface_status(surface);
}

bool drawing_finish(cairo_t *picture, picture_format format, FILE *stream, cli_error *err)
{
    cairo_status_t status = cairo_status(picture);
    if (status == CAIRO_STATUS_SUCCESS) {
        status = write_surface(cairo_get_target(picture), format, stream);
    }
    if (status == CAIRO_STATUS_NO_MEMORY) {
        return FAIL_MEMORY(err);
    }
    return status == CAIRO_STATUS_SUCCESS ||
           FAIL(err, "cannot write the plot: %s",
                status == CAIRO_STATUS_WRITE_ERROR ? strerror(errno)
                                                   : cairo_status_to_string(status));
}

static double channel_of(color ink, int shift)
{
    return ink >> shift & UINT8_MAX;
}

color color_mix(color from, color to, double share)
{
    color mixed = 0;
    for (int shift = 0; shift < 24; shift += 8) {
        const double level = (1 - share) * channel_of(from, shift) + share * channel_of(to, shift);
        mixed |= (color)lround(level) << shift;
    }
    return mixed;
}

void draw_with(cairo_t *picture, color ink)
{
    cairo_set_source_rgb(picture, channel_of(ink, 16) / UINT8_MAX, channel_of(ink, 8) / UINT8_MAX,
                         channel_of(ink, 0) / UINT8_MAX);
}

void draw_rectangle(cairo_t *picture, int left, int top, int width, int height, color ink)
{
    draw_with(picture, ink);
    cairo_rectangle(picture, left, top, width, height);
    cairo_fill(picture);
}

void draw_disc(cairo_t *picture, position centre, double radius, color ink)
{
    draw_with(picture, ink);
    cairo_arc(picture, centre.x, centre.y, radius, 0, 2 * M_PI);
    cairo_fill(picture);
}

void draw_path(cairo_t *picture, double width, color ink)
{
    draw_with(picture, ink);
    cairo_set_line_width(picture, width);
    cairo_set_line_cap(picture, CAIRO_LINE_CAP_ROUND);
    cairo_stroke(picture);
}
