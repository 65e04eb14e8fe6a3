/* What a picture of labelled points shows: up to three panels over the same axes. */
#ifndef CLI_PLOT_FIGURE_H
#define CLI_PLOT_FIGURE_H

#include "brdenoise.h"
#include "cli/formats/dataset.h"
#include "cli/util/wording.h"

typedef struct panel {
    const char *title;
    phrase remark; /* follows the title */
    const int32_t *labels;
    const int32_t *earlier; /* unless NULL, points whose label is the same here are greyed */
    bool shows_queries;     /* marks the figure's queries, and pales the points beneath */
} panel;

enum { MAX_PANELS = 3 };

/* The axes are the first two coordinates, seen from above. With a model, every panel shows its
 * boundary; where that is not a curve in the plane, the second axis is the model's score. */
typedef struct figure {
    const dataset *data;
    size_t thinning; /* above 1, the data is one cell in so many of a raster, each way */
    bool lonlat;
    const class_list *classes;
    phrase caption;
    size_t panel_count;
    panel panels[MAX_PANELS];

    const brd_model *model; /* or NULL */

    /* The points that a learner or a reviewer asked about. They need no model. */
    size_t query_count;
    const size_t *query_points;
    const int32_t *query_answers; /* BRD_UNLABELED for a skipped point, which is not drawn */
} figure;

#endif
