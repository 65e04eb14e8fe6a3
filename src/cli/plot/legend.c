#include "cli/plot/legend.h"

#include "cli/plot/boundary.h"
#include "cli/plot/text.h"

#include <math.h>

static const color other_color = 0x777777;
static const color unlabeled_color = 0xc4c4c4;

static void add_entry(legend *key, symbol shape, color ink, phrase text)
{
    key->entries[key->count++] = (legend_entry){shape, ink, text};
}

/* How many classes are more frequent, or as frequent and earlier. */
static size_t rank_of(const uint64_t *counts, size_t class_count, size_t slot)
{
    size_t rank = 0;
    for (size_t other = 0; other < class_count; other++) {
        rank += counts[other] > counts[slot] || (counts[other] == counts[slot] && other < slot);
    }
    return rank;
}

static phrase describe_class(const dataset *data, const char *threshold, const class_list *classes,
                             size_t slot)
{
    const char *name = classes->names[slot];
    const bool is_side = strcmp(name, "0") == 0 || strcmp(name, "1") == 0;
    if (threshold != NULL && data->label_name != NULL && is_side) {
        return phrase_format("%s: %s %s %s", name, data->label_name,
                             classes->values[slot] == 1 ? ">" : "\u2264", threshold);
    }
    const char *meaning = class_legend_get(&classes->legend, classes->values[slot]).name;
    return meaning != NULL ? phrase_format("%s %s", name, meaning)
                           : phrase_format("class %s", name);
}

/* Where the palette has too few colours to go round, the largest classes get them. */
static void add_classes(legend *key, const dataset *data, const char *threshold,
                        const uint64_t counts[SLOT_COUNT])
{
    const class_list *classes = key->classes;
    size_t others = 0;
    for (size_t slot = 0; slot < classes->count; slot++) {
        const int32_t value = classes->values[slot];
        const size_t rank = rank_of(counts, classes->count, slot);
        const bool colored = counts[slot] > 0 && rank < PALETTE_SIZE;
        key->colors[slot] = other_color;
        if (colored) {
            const bool by_rank = classes->count > PALETTE_SIZE &&
                                 class_legend_get(&classes->legend, value).color == NO_COLOR;
            key->colors[slot] = by_rank ? palette_color(rank) : class_color(classes, value);
            add_entry(key, SYMBOL_DOT, key->colors[slot],
                      describe_class(data, threshold, classes, slot));
        }
        others += counts[slot] > 0 && !colored;
    }
    if (others > 0) {
        add_entry(key, SYMBOL_DOT, other_color,
                  phrase_format("%zu other class%s", others, others > 1 ? "es" : ""));
    }
    key->colors[UNLABELED_SLOT] = unlabeled_color;
    if (counts[UNLABELED_SLOT] > 0) {
        add_entry(key, SYMBOL_DOT, unlabeled_color, phrase_format("unlabelled"));
    }
}

void legend_make(const figure *plot, const char *threshold, legend *out)
{
    uint64_t counts[SLOT_COUNT] = {0};
    bool shows_changes = false;
    for (size_t i = 0; i < plot->panel_count; i++) {
        shows_changes |= plot->panels[i].earlier != NULL;
        for (size_t point = 0; point < plot->data->n; point++) {
            counts[class_slot(plot->classes, plot->panels[i].labels[point])]++;
        }
    }
    for (size_t i = 0; i < plot->query_count; i++) {
        if (plot->query_answers[i] != BRD_UNLABELED) {
            counts[class_slot(plot->classes, plot->query_answers[i])]++;
        }
    }
    out->classes = plot->classes;
    out->count = 0;
    add_classes(out, plot->data, threshold, counts);
    if (shows_changes) {
        add_entry(out, SYMBOL_DOT, COLOR_UNCHANGED, phrase_format("unchanged"));
    }
    if (plot->model != NULL) {
        add_entry(out, SYMBOL_BOUNDARY, COLOR_TEXT, phrase_format("boundary"));
    }
    if (plot->query_count > 0) {
        add_entry(out, SYMBOL_QUERY, COLOR_PAPER,
                  phrase_format("point asked about, coloured by its answer"));
    }
}

color legend_color(const legend *key, int32_t label)
{
    return key->colors[class_slot(key->classes, label)];
}

void query_draw(cairo_t *picture, position centre, size_t query_count, color ink)
{
    /* Beyond this many, the marks together keep the area that this many have, down to a limit. */
    const double full_size_count = 100;
    const double scale = fmax(sqrt(fmin(full_size_count / (double)query_count, 1)), 0.4);
    draw_disc(picture, centre, 6.5 * scale, COLOR_TEXT);
    draw_disc(picture, centre, 5 * scale, ink);
}

static void draw_symbol(cairo_t *picture, position centre, symbol shape, color ink)
{
    if (shape == SYMBOL_BOUNDARY) {
        cairo_move_to(picture, centre.x - 9, centre.y);
        cairo_line_to(picture, centre.x + 9, centre.y);
        draw_path(picture, BOUNDARY_WIDTH, ink);
    } else if (shape == SYMBOL_QUERY) {
        query_draw(picture, centre, 1, ink);
    } else {
        draw_disc(picture, centre, 8, ink);
    }
}

int legend_draw(const legend *key, cairo_t *picture, position corner, int width)
{
    enum { LINE_HEIGHT = 28, SYMBOL_WIDTH = 24, ENTRY_GAP = 26 };
    static const text_style style = {.height = 14, .ink = COLOR_TEXT};
    position at = {0, LINE_HEIGHT / 2.0};
    for (size_t i = 0; i < key->count; i++) {
        const legend_entry *entry = &key->entries[i];
        const double length = SYMBOL_WIDTH + text_width(entry->text.text, &style);
        if (at.x > 0 && at.x + length > width) {
            at = (position){0, at.y + LINE_HEIGHT};
        }
        if (picture != NULL) {
            const position start = {corner.x + at.x, corner.y + at.y};
            draw_symbol(picture, (position){start.x + 9, start.y}, entry->shape, entry->ink);
            text_draw(picture, (position){start.x + SYMBOL_WIDTH, start.y + style.height / 2},
                      entry->text.text, &style);
        }
        at.x += length + ENTRY_GAP;
    }
    return (int)at.y + LINE_HEIGHT / 2;
}
