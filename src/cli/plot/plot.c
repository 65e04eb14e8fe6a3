#include "cli/plot/plot.h"

#include "cli/plot/boundary.h"
#include "cli/plot/dots.h"
#include "cli/plot/legend.h"
#include "cli/plot/text.h"
#include "cli/util/paths.h"

#include <math.h>
#include <string.h>

enum { MARGIN = 24, TITLE_HEIGHT = 34, PANEL_GAP = 26, AXIS_HEIGHT = 62, CAPTION_HEIGHT = 28 };

/* How much white goes into the points beneath queries, so that the marks stand out. */
static const double paleness = 0.68;

typedef struct page {
    const figure *plot;
    view axes;
    legend key;
    dot_map dots; /* of all points */
    picture_format format;
    cairo_t *picture;
} page;

typedef struct brush {
    const legend *key;
    const panel *content;
} brush;

static color point_color(const void *user, size_t point)
{
    const brush *paint = user;
    const color ink = legend_color(paint->key, paint->content->labels[point]);
    const bool pale = paint->content->shows_queries && paint->content->earlier == NULL;
    return pale ? color_mix(ink, COLOR_PAPER, paleness) : ink;
}

static color color_if_changed(const void *user, size_t point)
{
    const panel *content = ((const brush *)user)->content;
    return content->labels[point] != content->earlier[point] ? point_color(user, point)
                                                             : COLOR_UNCHANGED;
}

static bool draw_points(page *sheet, const panel *content, position corner, cli_error *err)
{
    const brush paint = {&sheet->key, content};
    if (content->earlier == NULL) {
        dot_map_paint(&sheet->dots, sheet->picture, corner, point_color, &paint);
        return true;
    }
    /* The changed points are drawn again on top, so that none is hidden. */
    dot_map changed;
    if (!dot_map_create(&sheet->axes, content->labels, content->earlier, &changed, err)) {
        return false;
    }
    dot_map_paint(&sheet->dots, sheet->picture, corner, color_if_changed, &paint);
    dot_map_paint(&changed, sheet->picture, corner, point_color, &paint);
    dot_map_free(&changed);
    return true;
}

static void draw_queries(page *sheet, position corner)
{
    const figure *plot = sheet->plot;
    for (size_t i = 0; i < plot->query_count; i++) {
        if (plot->query_answers[i] != BRD_UNLABELED) {
            const position place = view_locate(&sheet->axes, plot->query_points[i]);
            query_draw(sheet->picture, (position){corner.x + place.x, corner.y + place.y},
                       plot->query_count, legend_color(&sheet->key, plot->query_answers[i]));
        }
    }
}

static void draw_title(cairo_t *picture, const panel *content, position corner)
{
    static const text_style title_style = {.height = 18, .ink = COLOR_TEXT, .bold = true};
    static const text_style remark_style = {.height = 15, .ink = COLOR_FAINT_TEXT};
    position start = {corner.x - 2, corner.y - 13};
    text_draw(picture, start, content->title, &title_style);
    start.x += text_width(content->title, &title_style) + 14;
    text_draw(picture, start, content->remark.text, &remark_style);
}

static position panel_corner(const page *sheet, size_t index)
{
    const view *axes = &sheet->axes;
    const double before = (double)index;
    position corner = {MARGIN + view_left_margin(axes), MARGIN + TITLE_HEIGHT};
    if (axes->stacked) {
        corner.y += before * (axes->height + PANEL_GAP + TITLE_HEIGHT);
    } else {
        corner.x += before * (axes->width + PANEL_GAP);
    }
    return corner;
}

static bool draw_panel(page *sheet, size_t index, cli_error *err)
{
    const figure *plot = sheet->plot;
    const panel *content = &plot->panels[index];
    const position corner = panel_corner(sheet, index);
    if (!draw_points(sheet, content, corner, err) ||
        (plot->model != NULL &&
         !boundary_draw(plot->model, &sheet->axes, sheet->picture, corner, err))) {
        return false;
    }
    if (content->shows_queries) {
        draw_queries(sheet, corner);
    }
    view_draw_axes(&sheet->axes, sheet->picture, corner, sheet->axes.stacked || index == 0,
                   !sheet->axes.stacked || index + 1 == plot->panel_count);
    draw_title(sheet->picture, content, corner);
    return true;
}

/* Starts a picture that holds the panels, and draws the legend and the caption below them. */
static void lay_out(page *sheet, FILE *stream)
{
    static const text_style caption_style = {.height = 13, .ink = COLOR_FAINT_TEXT};
    const figure *plot = sheet->plot;
    const phrase shown = plot->thinning > 1
                             ? phrase_format("1 cell in %zu each way", plot->thinning)
                             : counted(plot->data->n, "point");
    const phrase caption =
        phrase_format("%s, %s: %s", basename(plot->data->name), shown.text, plot->caption.text);
    const position last = panel_corner(sheet, plot->panel_count - 1);
    const position footer = {panel_corner(sheet, 0).x, last.y + sheet->axes.height + AXIS_HEIGHT};
    const int width =
        (int)fmax(last.x + sheet->axes.width - footer.x, text_width(caption.text, &caption_style));
    const double baseline =
        footer.y + legend_draw(&sheet->key, NULL, footer, width) + CAPTION_HEIGHT;
    sheet->picture = drawing_start(sheet->format, (int)footer.x + width + MARGIN,
                                   (int)baseline + MARGIN, stream);
    legend_draw(&sheet->key, sheet->picture, footer, width);
    text_draw(sheet->picture, (position){footer.x, baseline}, caption.text, &caption_style);
}

bool plot_write(const figure *plot, const options *settings, FILE *stream, cli_error *err)
{
    static const char *const svg[] = {"svg", NULL};
    page sheet = {.plot = plot,
                  .format = has_extension(settings->plot, svg) ? PICTURE_SVG : PICTURE_PNG};
    legend_make(plot, settings->read.threshold, &sheet.key);
    bool done = view_create(plot, &sheet.axes, err) &&
                dot_map_create(&sheet.axes, NULL, NULL, &sheet.dots, err);
    if (done) {
        lay_out(&sheet, stream);
    }
    for (size_t index = 0; done && index < plot->panel_count; index++) {
        done = draw_panel(&sheet, index, err);
    }
    done = done && drawing_finish(sheet.picture, sheet.format, stream, err);
    cairo_destroy(sheet.picture);
    dot_map_free(&sheet.dots);
    view_free(&sheet.axes);
    return done;
}
