/* A figure's colours and markers, and the legend that explains them. */
#ifndef CLI_PLOT_LEGEND_H
#define CLI_PLOT_LEGEND_H

#include "cli/plot/view.h"
#include "cli/report/label_counts.h"

#define COLOR_UNCHANGED 0xebebebU

typedef enum symbol { SYMBOL_DOT, SYMBOL_QUERY, SYMBOL_BOUNDARY } symbol;

typedef struct legend_entry {
    symbol shape;
    color ink;
    phrase text;
} legend_entry;

enum { MAX_LEGEND_ENTRIES = PALETTE_SIZE + 5 };

typedef struct legend {
    const class_list *classes;
    color colors[SLOT_COUNT];
    size_t count;
    legend_entry entries[MAX_LEGEND_ENTRIES];
} legend;

/* The most frequent classes are listed in their colours, and any others share a grey.
 * `threshold` is the
 * text of --threshold, or NULL. */
void legend_make(const figure *plot, const char *threshold, legend *out);

color legend_color(const legend *key, int32_t label);

/* Marks a point that was asked about. The more there are, the smaller each mark is. */
void query_draw(cairo_t *picture, position centre, size_t query_count, color ink);

/* Flows the entries into lines of `width` pixels from `corner`, and returns their height. With a
 * NULL picture it only measures. */
int legend_draw(const legend *key, cairo_t *picture, position corner, int width);

#endif
