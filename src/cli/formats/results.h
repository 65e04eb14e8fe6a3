/* New labels on their way to a file, row by row. */
#ifndef CLI_FORMATS_RESULTS_H
#define CLI_FORMATS_RESULTS_H

#include "cli/formats/format.h"
#include "cli/util/wording.h"

/* The columns that a file may gain. */
enum { LABEL, CONFIDENCE, MOST_RESULTS };

struct results {
    const dataset *data;
    const write_options *options;
    const int32_t *labels;
    const double *confidence;
    bool empties_confidence; /* an earlier run left one, and no new one is asked for */
    size_t row;              /* the next, counted from 0 */
    size_t point;
};

/* How many of those columns are being written. */
static inline size_t results_count(const results *rows)
{
    return rows->options->confidence || rows->empties_confidence ? MOST_RESULTS : 1;
}

typedef struct row_result {
    bool is_point;
    int32_t label;     /* a row that is no point keeps its own, and has no prediction */
    double confidence; /* NaN where there is none */
} row_result;

row_result results_next(results *rows);

/* How the input spells the label of the result last taken, if not as its class is named; otherwise
 * NULL. It holds no quote or backslash, and is no formula. */
const char *results_spelling(const results *rows, row_result result);

/* Tells the user of something that the result loses. */
void results_warn(const results *rows, const char *sentence);

/* A column of results, and the older one that it replaces or NO_COLUMN. */
typedef struct result_column {
    const char *name;
    size_t index;
} result_column;

/* Notes what the columns that have the name of a result hold, once the dataset is read. */
bool results_survey_columns(dataset *data, cli_error *err);

/* A `denoised` or `predicted` that holds anything but the classes being written is the user's own,
 * and is kept; the results then go to `denoised_2` or `predict_2`. The name is NULL if that is the
 * user's too. */
result_column results_label_column(const dataset *data, const write_options *options);

/* A `confidence` that does not follow the labels' column is the user's own, and is kept. An earlier
 * run's is emptied if no new one is asked for, since it is not of the new labels. */
result_column results_confidence_column(const dataset *data, const write_options *options);

/* The names of the classes that are being written. */
const class_list *results_classes(const dataset *data, const write_options *options);

/* Refuses classes that are words, which a file of that `kind` could not name. */
bool results_check_numeric(const dataset *data, const write_options *options, const char *kind,
                           cli_error *err);

/* Refuses a label outside the range that `place` can hold. */
bool results_check_range(const results *rows, double least, double most, const char *place,
                         cli_error *err);

/* Each class as the text of a cell. */
typedef struct label_cells {
    class_list classes;
    char *unlabeled;
    char separator;
    class_digits spare;
    phrase quoted;
} label_cells;

/* `missing` stands for no label, unless --unlabeled gave a name. Free after a failure too. */
bool label_cells_init(label_cells *cells, const results *rows, char separator, const char *missing,
                      cli_error *err);

/* Of the result that was last taken from `rows`. */
const char *label_cell(label_cells *cells, const results *rows, row_result result);

void label_cells_free(label_cells *cells);

bool results_write_labels_only(results *rows, FILE *stream, cli_error *err);

#endif
