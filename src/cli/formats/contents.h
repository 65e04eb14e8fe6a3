/* What a dataset holds, and what is written back: the terms that callers and formats share. */
#ifndef CLI_FORMATS_CONTENTS_H
#define CLI_FORMATS_CONTENTS_H

#include <stddef.h>
#include <stdint.h>

#include "cli/formats/classes.h"
#include "cli/formats/groups.h"
#include "cli/formats/kinds.h"
#include "cli/io/output.h"

/* What the file itself says of its first two coordinates. */
typedef enum stated_units { UNITS_UNSTATED, UNITS_DEGREES, UNITS_LENGTH } stated_units;

/* The cells of a raster, whose rows of data run along its top line first. The corner of the cell at
 * (column, row) is x = t[0] + column t[1] + row t[2], y = t[3] + column t[4] + row t[5]. */
typedef struct grid_shape {
    size_t rows;
    size_t columns;
    double transform[6];
} grid_shape;

enum { MAX_WARNINGS = 12 };

/* Read-only to callers, who may however free `coords` and set it to NULL once they have copied it.
 *
 * Rows are counted from 1: a table's rows of data, a LAS file's records, a PLY file's vertices, a
 * raster's cells, a layer's features. A row without coordinates, a withheld LAS record and a cell
 * without data are not points. They are in none of these
 * arrays, so they neither vote nor change, and they are written back as they came. */
typedef struct dataset {
    file_kind kind;
    char *name;       /* the path, or "standard input" */
    size_t n;         /* points: at least 1 */
    size_t dim;       /* 1 to BRD_MAX_DIM */
    double *coords;   /* n by dim, row-major, finite */
    int32_t *labels;  /* n; without label_name, the most probable classes or all BRD_UNLABELED */
    int32_t *truth;   /* n, in the same classes as the labels; NULL without --truth */
    int32_t *answers; /* the same for --answers */
    int32_t *checked; /* and for --checked */
    class_list classes;
    int32_t height_axis; /* as brd_denoiser_set_height_axis() takes it */

    /* With `holds_answers`: the first line of a table that has a place but is no row, or 0. */
    size_t passed_line;

    uint32_t *group_of; /* n places in `groups`; NULL without --group */
    group_list groups;

    size_t probability_count; /* columns; 0 without --probabilities */
    int32_t probability_classes[BRD_MAX_CLASSES];
    float *probabilities; /* n by probability_count, row-major, finite and not negative */

    char **coord_names; /* dim, as the file spells them; "1", "2" ... without a header */
    char *label_name;   /* the column of the labels or values, or NULL if there is none */
    bool from_denoised; /* prefer_denoised found its column */
    stated_units units;
    char *crs; /* of the first two coordinates, as well-known text or "EPSG:N"; or NULL */
    bool is_raster;
    grid_shape grid;      /* of a raster */
    bool has_las_classes; /* the labels are a LAS file's classification */
    bool marks_overlap;   /* class 12 is no class of surface, as in LAS formats 0 to 5 */
    size_t row_count;     /* n, and the rows that are not points */
    size_t withheld;      /* how many of those are withheld LAS records, or cells without data */
    size_t warning_count;
    char *warnings[MAX_WARNINGS]; /* sentences for the user, in the manner of an error's */

    struct dataset_source *source;
} dataset;

/* What is written back.
 *
 * Table   gains the column `denoised` or `predicted`, and `confidence`, each in place of an older.
 * LAS     takes labels in the field that they came from, and predictions in its classification. A
 *         confidence goes to extra bytes. Labels from a threshold need labels_only.
 * PLY     takes denoised labels in the property that they came from. Predictions, and labels from
 *         a threshold, go to a property `predicted` or `denoised`; a confidence to `confidence`.
 * Raster  takes labels in the band that they came from. Any others make a new raster of one band.
 * Layer   gains fields, as a table gains columns.
 * Labels only: a line for every row, point or not; the confidence follows after a comma. */
typedef struct write_options {
    bool labels_only;
    bool confidence;
    bool predicted;            /* the labels are a model's, not the denoised input */
    const class_list *classes; /* their names; NULL for the dataset's own */
    const char *name; /* the output's, without any .gz, or NULL; it chooses between LAS and LAZ */
    output *file; /* for the files that belong beside it, such as a shapefile's table; or NULL */
    void (*warn)(void *user, const char *sentence); /* or NULL */
    void *user;
} write_options;

#endif
