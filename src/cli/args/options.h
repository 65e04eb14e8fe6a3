/* What the command line asks for. */
#ifndef CLI_ARGS_OPTIONS_H
#define CLI_ARGS_OPTIONS_H

#include "cli/formats/dataset.h"

typedef enum command {
    COMMAND_ASSESS,
    COMMAND_DENOISE,
    COMMAND_LEARN,
    COMMAND_PREDICT,
    COMMAND_REVIEW,
    COMMAND_SIMULATE,
    COMMAND_NONE
} command;

typedef enum option_id {
    OPTION_OUTPUT,
    OPTION_LABELS_ONLY,
    OPTION_CONFIDENCE,
    OPTION_CONFIDENCE_TO,
    OPTION_REPORT,
    OPTION_PLOT,
    OPTION_STRENGTH,
    OPTION_HEIGHT,
    OPTION_PROBABILITIES,
    OPTION_MIN_SIZE,
    OPTION_CONNECTIVITY,
    OPTION_RADIUS,
    OPTION_DEGREE,
    OPTION_NEIGHBORS,
    OPTION_LINKS,
    OPTION_RULE,
    OPTION_SCHEDULE,
    OPTION_ROUNDS,
    OPTION_BETA,
    OPTION_DIRECTIONS,
    OPTION_FROM,
    OPTION_FROM_LABEL,
    OPTION_ONLY_CHANGE,
    OPTION_IGNORE,
    OPTION_MASK,
    OPTION_BUDGET,
    OPTION_STRATEGY,
    OPTION_NO_INTERCEPT,
    OPTION_KERNEL,
    OPTION_BANDWIDTH,
    OPTION_CLASSES,
    OPTION_INTERACTIVE,
    OPTION_STATE,
    OPTION_ASK,
    OPTION_BATCH,
    OPTION_ANSWERS,
    OPTION_CHECKED,
    OPTION_AUDIT,
    OPTION_NEW_CLASS,
    OPTION_SERVE,
    OPTION_IMAGE,
    OPTION_PORT,
    OPTION_SAMPLE,
    OPTION_PRECISION,
    OPTION_DESIGN,
    OPTION_POINTS,
    OPTION_DIM,
    OPTION_BOUNDARY,
    OPTION_NOISE,
    OPTION_RATE,
    OPTION_COORDS,
    OPTION_LONLAT,
    OPTION_LABEL,
    OPTION_VALUE,
    OPTION_THRESHOLD,
    OPTION_UNLABELED,
    OPTION_TRUTH,
    OPTION_GROUP,
    OPTION_LAYER,
    OPTION_SEPARATOR,
    OPTION_DECIMAL,
    OPTION_ENCODING,
    OPTION_HEADER,
    OPTION_SEED,
    OPTION_THREADS,
    OPTION_QUIET,
    OPTION_HELP,
    OPTION_VERSION,
    OPTION_COUNT
} option_id;

enum { CONNECTIVITY_8, CONNECTIVITY_4 };
enum { DESIGN_RANDOM, DESIGN_STRATIFIED };
enum { BOUNDARY_LINEAR, BOUNDARY_SINE };
enum { NOISE_RANDOM, NOISE_POCKETS };

/* Each field holds the option of its name, or the default. Text points into argv, or is NULL. */
typedef struct options {
    command command;
    bool across_ranks; /* the program is brdenoise-mpi, which lacks some options */
    bool is_silent;    /* it is one of that program's ranks, for which another speaks */
    bool given[OPTION_COUNT];

    const char *model;
    const char *input;
    read_options read;

    /* Files that cover the same ground as INPUT. Where one of the first four options names a file,
     * it is here, and its place in `read`, which is for a column, holds NULL. */
    const char *probabilities_file;
    const char *truth_file;
    const char *answers_file;
    const char *checked_file;
    const char *mask;

    const char *output;
    const char *report;
    const char *plot;
    const char *confidence_to;
    bool labels_only;
    bool confidence;

    int strength; /* a brd_strength */
    int connectivity;
    uint64_t min_size;

    double radius;
    uint64_t degree;
    uint64_t neighbors;
    const char *links;
    int rule;     /* a brd_rule */
    int schedule; /* a brd_schedule */
    uint64_t rounds;
    double beta;
    uint64_t directions;
    const char *from;
    const char *from_label;
    const char *only_change;
    const char *ignore;

    uint64_t budget;
    int strategy; /* a brd_strategy */
    int kernel;   /* a brd_kernel */
    double bandwidth;
    const char *classes;
    const char *state;
    bool no_intercept;
    bool interactive;
    bool serve;

    const char *ask;
    uint64_t batch;
    uint64_t audit;
    const char *new_class;
    const char *image;
    uint64_t port;

    uint64_t sample;
    double precision;
    int design;

    int boundary;
    uint64_t points;
    uint64_t dim;
    double rate;
    int noise;

    bool quiet;
    bool help; /* with this or `version`, nothing but `command` is meaningful */
    bool version;
    uint64_t seed;
    uint64_t threads;
} options;

/* Whether there is no neighbourhood and no --from, which leaves `denoise` to the adaptive denoiser.
 */
bool options_are_adaptive(const options *settings);

/* `path` may be NULL. */
bool is_folder(const char *path);

/* Whether the value of an option that takes a column or a file is a file. A plain word is a column
 * even where a file has that name, and a missing file is still known by its ending. */
bool names_a_file(const char *value);

/* The column or the file of --truth, or else of --answers, or NULL. */
const char *options_truth_name(const options *settings);

/* 4 or 8. */
size_t options_connectivity(const options *settings);

/* Whether --report names a page, and not JSON. */
bool options_report_is_html(const options *settings);

/* Whether one of the files that the options name is standard output. */
bool options_name_standard_output(const options *settings);

#endif
