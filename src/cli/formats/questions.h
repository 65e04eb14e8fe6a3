/* Questions about places of a map, with their answers: the terms that sessions and files share. */
#ifndef CLI_FORMATS_QUESTIONS_H
#define CLI_FORMATS_QUESTIONS_H

#include "cli/formats/columns.h"
#include "cli/formats/contents.h"

/* A row names a place: a table's row of data, a record, a vertex, a feature, or a raster's cell
 * (line * width + column). It counts from 0 here, and from 1 wherever people see it. The rows of a
 * folder run on from one tile to the next. */
#define NO_ROW UINT64_MAX

typedef enum question_kind {
    QUESTION_CHOSEN, /* by the reviewer; its answer counts against the budget */
    QUESTION_AUDIT,  /* drawn at random, and blind: its answer changes no label */
    QUESTION_FREE,   /* a check that nobody asked for, which costs no budget */
    QUESTION_KINDS
} question_kind;

/* Where an audit's question was drawn. Zeroed, it is the whole map, as in release 1.1. */
typedef struct audit_stratum {
    uint32_t id;
    uint32_t draw_size; /* the checks for which the strata were chosen */
    uint64_t size;      /* its places */
    double area;
} audit_stratum;

/* A place has at most two: one of the audit, and one of another kind. */
typedef struct question {
    uint64_t row;
    question_kind kind;
    bool is_skipped;
    int32_t answer;    /* BRD_UNLABELED while it waits, and if it is skipped */
    int32_t suggested; /* BRD_UNLABELED in an audit, and where it is no longer known */
    audit_stratum stratum;
    size_t line;        /* of the file as it was opened; 0 for a later question */
    uint64_t filed_row; /* what the file calls its row, from 1; 0 if it does not say */
} question;

typedef struct question_list {
    size_t count;
    question *items; /* in the order of asking; to free() */
} question_list;

static inline bool question_waits(const question *item)
{
    return item->answer == BRD_UNLABELED && !item->is_skipped;
}

/* An item of a list, to be visited in the order of the keys. A map is looked at by rising row,
 * since a row in another tile may cost the reading of that tile. */
typedef struct keyed_index {
    uint64_t key;
    size_t index;
} keyed_index;

void sort_by_key(keyed_index *items, size_t count);

/* The questions by rising row, to free(); NULL after a failure. */
keyed_index *questions_by_row(const question_list *list, cli_error *err);

/* What a map has in one row. */
typedef struct map_place {
    bool exists; /* false for a row that is no point, or lies past the end */
    int32_t reading;
    double coords[BRD_MAX_DIM];
} map_place;

/* A map, as far as questions need it. It need not be in memory. */
typedef struct map_places {
    const char *name;
    size_t dim;
    const char *const *coord_names;
    const class_list *classes;
    const char *crs;     /* as GDAL takes it; NULL if the map states none */
    grid_shape grid;     /* of a single raster; zeroed otherwise */
    bool has_semicolons; /* it is a table with that separator, and with this mark: */
    char decimal_mark;

    void *self;
    bool (*at_row)(void *self, uint64_t row, map_place *out, cli_error *err);
    /* The cell that holds `coords`, or the nearest point by the first `dim` of them; NO_ROW off the
     * map. A row that is `preferred` wins among equals, and no distance is then too far. */
    bool (*nearest)(void *self, const double *coords, size_t dim, uint64_t preferred, uint64_t *row,
                    cli_error *err);
    /* The class that --answers gives, or BRD_UNLABELED. NULL without that option. */
    bool (*answer_at)(void *self, uint64_t row, int32_t *answer, cli_error *err);
    /* The line of a table on which the row starts. May be NULL. */
    size_t (*line_of)(void *self, uint64_t row);
    void (*free_self)(void *self);
} map_places;

/* A file of questions as cells of text, whether it is a table or a layer. Its reader fills it in,
 * and its writer carries the changes over to the file. */
typedef struct sheet_row {
    size_t line;       /* or the feature's id; 0 for a row that is to be added */
    column_list cells; /* those at the end may be missing */
    bool is_changed;
    bool is_dropped;
} sheet_row;

typedef struct question_sheet {
    column_list columns; /* none while there is no file; a column without a header is called "" */
    size_t filed_columns;
    sheet_row *rows;
    size_t count;
    size_t capacity;
    const char *line_word; /* "line" or "feature" */
    char decimal_mark;
} question_sheet;

/* Adds a row without cells. NULL after a failure. */
sheet_row *sheet_add_row(question_sheet *sheet, size_t line, cli_error *err);

/* Empty if the row has no such cell, as for NO_COLUMN. */
const char *sheet_cell(const sheet_row *row, size_t column);

/* Takes a copy of `text`. NO_COLUMN does nothing. */
bool sheet_set_cell(sheet_row *row, size_t column, const char *text, cli_error *err);

void sheet_clear(question_sheet *sheet);

#endif
