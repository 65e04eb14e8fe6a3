/* The summary of an input and of its denoising, with their warnings. It is made from plain figures,
 * which may as well be sums over many files or processes. */
#ifndef CLI_REPORT_SUMMARY_H
#define CLI_REPORT_SUMMARY_H

#include "brdenoise.h"
#include "cli/report/label_counts.h"
#include "cli/report/report.h"
#include "cli/util/wording.h"

typedef struct input_figures {
    const char *name;
    uint64_t points;
    uint64_t withheld;
    uint64_t without_coordinates;
    size_t dim;
    char *const *coord_names;
    const char *label_name; /* NULL if there are no labels */
    size_t probability_count;
    stated_units units;
    bool is_raster;
    bool has_las_classes;
    bool marks_overlap;
    phrase reserved; /* the classes that LAS reserves, if it has any */
    size_t tiles;    /* 0 unless it is a folder */
} input_figures;

typedef struct denoise_figures {
    label_counts counts;

    /* After voting */
    double radius; /* that of --radius or --degree */
    uint64_t median_degree;
    bool lacks_median; /* it does not add up over the tiles of a survey */
    uint64_t arcs;
    uint64_t isolated;
    uint64_t rounds;
    brd_dynamics_stop voting_stop;

    /* After --from, with `isolated` for the points that none reached */
    const char *from_label_name; /* NULL for a raster's most probable classes */
    uint64_t from_points;
    double farthest; /* from a point that was reached to its nearest */

    /* After the adaptive denoiser */
    brd_denoiser_stop denoiser_stop;
    double noise_rate;
    uint64_t disagreeing;
    bool held_back;
} denoise_figures;

input_figures input_figures_of(const dataset *data);

void summarize_input(run_report *report, const options *settings, const input_figures *input);

void summarize_denoising(run_report *report, const options *settings, const class_list *classes,
                         const denoise_figures *figures);

/* Parts of that summary which `review` shares. `truth_name` is the column or file of the truth. */
void summarize_changes(run_report *report, const char *truth_name, const class_list *classes,
                       const label_counts *counts);
void summarize_min_size(run_report *report, const options *settings);
void summarize_denoiser_settings(run_report *report, const options *settings);

/* How the method ended, as the JSON report puts it. */
const char *stop_key(const options *settings, const denoise_figures *figures);

/* The JSON array of each class that occurs, with its counts before and after. */
json_t *class_counts_json(const class_list *classes, const label_counts *counts);

/* A class for people: "2", or with a name in the legend "2 (Ground)". */
phrase describe_class(const class_list *classes, int32_t label);

/* Warns of each class that had points and has none left. */
void warn_of_lost_classes(run_report *report, const class_list *classes,
                          const label_counts *counts);

/* "7.94% wrong", of the points with a truth. */
phrase describe_wrong(uint64_t wrong, const label_counts *counts);

/* The method and its settings in a few words, such as "majority rule, sync schedule, radius 2". */
phrase describe_method(const options *settings, const denoise_figures *figures);

#endif
