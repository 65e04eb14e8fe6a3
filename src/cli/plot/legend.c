#include "cli/plot/legend.h"

#include "cli/plot/boundary.h"
#include "cli/plot/font.h"

/* Okabe and Ito's palette, which readers with any common colour blindness can tell apart. */
static const color palette[CLASS_COLORS] = {0x0072b2, 0xe69f00, 0x009e73, 0xcc79a7,
                                            0x000000, 0xf0e442, 0x56b4e9, 0xd55e00};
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

/* The meanings that every version of LAS gives its classes. */
static const char *meaning_of(const dataset *data, int32_t value)
{
    static const char *const meanings[] = {"never classified",
                                           "unclassified",
                                           "ground",
                                           "low vegetation",
                                           "medium vegetation",
                                           "high vegetation",
                                           "building",
                                           "low noise",
                                           NULL,
                                           "water"};
    const bool standard = data->kind == FILE_LAS && data->label_name != NULL &&
                          strcmp(data->label_name, "classification") == 0;
    return standard && value >= 0 && (size_t)value < sizeof meanings / sizeof *meanings
               ? meanings[value]
               : NULL;
}

/* The palette's most distinct colours go to the largest classes; but two classes are always blue
 * and then orange, so that the plots of one job agree. */
static void add_classes(legend *key, const dataset *data, const uint64_t counts[SLOT_COUNT])
{
    const class_list *classes = key->classes;
    size_t present = 0;
    for (size_t slot = 0; slot < classes->count; slot++) {
        present += counts[slot] > 0;
    }
    size_t others = 0;
    for (size_t slot = 0; slot < classes->count; slot++) {
        const size_t rank = present > 2 ? rank_of(counts, classes->count, slot) : key->count;
        const bool colored = counts[slot] > 0 && rank < CLASS_COLORS;
        key->colors[slot] = colored ? palette[rank] : other_color;
        if (colored) {
            const char *meaning = meaning_of(data, classes->values[slot]);
            add_entry(key, SYMBOL_DOT, key->colors[slot],
                      meaning != NULL ? phrase_format("%s %s", classes->names[slot], meaning)
                                      : phrase_format("class %s", classes->names[slot]));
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

void legend_make(const figure *plot, legend *out)
{
    uint64_t counts[SLOT_COUNT] = {0};
    for (size_t i = 0; i < plot->panel_count; i++) {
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
    add_classes(out, plot->data, counts);
    if (plot->panels[plot->panel_count - 1].earlier != NULL) {
        add_entry(out, SYMBOL_DOT, COLOR_UNCHANGED, phrase_format("unchanged"));
    }
    if (plot->model != NULL) {
        add_entry(out, SYMBOL_BOUNDARY, COLOR_TEXT, phrase_format("boundary"));
    }
    if (plot->query_count > 0) {
        add_entry(out, SYMBOL_QUERY, COLOR_PAPER, phrase_format("query, coloured by its answer"));
    }
}

color legend_color(const legend *key, int32_t label)
{
    return key->colors[class_slot(key->classes, label)];
}

void symbol_draw(canvas *picture, position centre, symbol shape, color ink)
{
    if (shape == SYMBOL_BOUNDARY) {
        const position ends[2] = {{centre.x - 9, centre.y}, {centre.x + 9, centre.y}};
        canvas_strokes(picture, ends, 1, BOUNDARY_RADIUS, ink);
    } else if (shape == SYMBOL_QUERY) {
        canvas_disc(picture, centre, 6.5, COLOR_TEXT);
        canvas_disc(picture, centre, 5, ink);
    } else {
        canvas_disc(picture, centre, 8, ink);
    }
}

int legend_draw(const legend *key, canvas *picture, position corner, int width)
{
    enum { LINE_HEIGHT = 28, SYMBOL_WIDTH = 24, ENTRY_GAP = 26 };
    static const text_style style = {.height = 14, .ink = COLOR_TEXT};
    position at = {0, LINE_HEIGHT / 2.0};
    for (size_t i = 0; i < key->count; i++) {
        const legend_entry *entry = &key->entries[i];
        const double length = SYMBOL_WIDTH + font_width(entry->text.text, &style);
        if (at.x > 0 && at.x + length > width) {
            at = (position){0, at.y + LINE_HEIGHT};
        }
        if (picture != NULL) {
            const position start = {corner.x + at.x, corner.y + at.y};
            symbol_draw(picture, (position){start.x + 9, start.y}, entry->shape, entry->ink);
            font_draw(picture, (position){start.x + SYMBOL_WIDTH, start.y + style.height / 2},
                      entry->text.text, &style);
        }
        at.x += length + ENTRY_GAP;
    }
    return (int)at.y + LINE_HEIGHT / 2;
}
