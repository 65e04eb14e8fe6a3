/* Questions about places of a map, with their answers: the terms that sessions and files share. */
#ifndef CLI_FORMATS_QUESTIONS_H
#define CLI_FORMATS_QUESTIONS_H

#include "cli/formats/classes.h"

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
    uint64_t size; /* its places */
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
    size_t line; /* of the file as it was opened; 0 for a later question */
} question;

typedef struct question_list {
    size_t count;
    question *items; /* in the order of asking; to free() */
} question_list;

static inline bool question_waits(const question *item)
{
    return item->answer == BRD_UNLABELED && !item->is_skipped;
}

/* What a map has in one row. */
typedef struct place {
    bool exists; /* false for a row that is no point, or lies past the end */
    int32_t reading;
    double coords[BRD_MAX_DIM];
} place;

/* A map, as far as questions need it. It need not be in memory. */
typedef struct map_places {
    const char *name;
    size_t dim;
    const char *const *coord_names;
    const class_list *classes;
    const char *crs;     /* as GDAL takes it; NULL if the map states none */
    bool has_semicolons; /* it is a table with that separator, and with this mark: */
    char decimal_mark;

    void *self;
    bool (*at_row)(void *self, uint64_t row, place *out, cli_error *err);
    /* The cell that holds `coords`, or the nearest point by the first `dim` of them; NO_ROW off the
     * map. Of equals it gives `preferred`, if that is one. */
    bool (*nearest)(void *self, const double *coords, size_t dim, uint64_t preferred, uint64_t *row,
                    cli_error *err);
    /* The class that --answers gives, or BRD_UNLABELED. NULL without that option. */
    bool (*answer_at)(void *self, uint64_t row, int32_t *answer, cli_error *err);
    /* The line of a table on which the row starts. May be NULL. */
    size_t (*line_of)(void *self, uint64_t row);
    void (*free_self)(void *self);
} map_places;

#endif
