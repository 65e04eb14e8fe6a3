#include "cli/mpi/usage.h"

#include "brdenoise.h"
#include "cli/args/conflicts.h"
#include "cli/args/help.h"
#include "cli/args/option_table.h"
#include "cli/args/parser.h"
#include "cli/io/output.h"
#include "cli/util/paths.h"

static const char *const refusals[OPTION_COUNT] = {
    [OPTION_DEGREE] =
        ("--degree needs all the points in one place, since the radius decides how "
         "they are shared out; `brdenoise denoise TILE --degree D` prints a --radius"),
    [OPTION_LINKS] = ("--links does not work across ranks, since a link may reach beyond any halo; "
                      "give --radius or --neighbors"),
    [OPTION_PROBABILITIES] = ("--probabilities is not read across ranks; use brdenoise, or "
                              "brd_mpi_denoiser_set_probabilities() in the library"),
    [OPTION_GROUP] =
        "--group does not work across ranks, which share out one cloud by place; use brdenoise",
    [OPTION_FROM] = "--from does not work across ranks; run brdenoise on each tile",
    [OPTION_FROM_LABEL] = "--from-label needs --from, which does not work across ranks",
    [OPTION_PLOT] = "--plot needs all the points in one process; plot a tile with brdenoise"};

static bool check_method(const options *settings, cli_error *err)
{
    for (size_t id = 0; id < OPTION_COUNT; id++) {
        if (settings->given[id] && refusals[id] != NULL) {
            return FAIL_USAGE(err, "%s", refusals[id]);
        }
    }
    return settings->schedule == BRD_SCHEDULE_SYNC ||
           FAIL_USAGE(err,
                      "--schedule %s does not work across ranks, since each update waits for the "
                      "one before it; use sync",
                      schedule_names[settings->schedule]);
}

bool usage_check_scans(const options *settings, cli_error *err)
{
    const char *option = settings->min_size > 0            ? "--min-size"
                         : settings->mask != NULL          ? "--mask"
                         : settings->truth_file != NULL    ? "a file as --truth"
                         : settings->confidence_to != NULL ? "--confidence-to"
                                                           : NULL;
    return option == NULL ||
           FAIL_USAGE(err,
                      "across ranks, %s is for rasters; brdenoise takes a folder of LAS tiles too",
                      option);
}

static bool check_input(const options *settings, cli_error *err)
{
    if (settings->input == NULL) {
        return FAIL_USAGE(err,
                          "denoise needs an INPUT: a raster, a LAS file, or a folder of tiles");
    }
    return !is_standard_stream(settings->input) ||
           FAIL_USAGE(err, "INPUT cannot be standard input, since each rank reads its own part");
}

static bool check_output(const options *settings, cli_error *err)
{
    return settings->labels_only ||
           (settings->output != NULL && !is_standard_stream(settings->output)) ||
           FAIL_USAGE(err,
                      "name a file or a folder with -o, or add --labels-only: mpirun passes "
                      "standard output through a terminal, which would damage LAS or a raster");
}

bool usage_parse(int argc, char *const *argv, options *out, cli_error *err)
{
    const bool parsed = parse_arguments(argc, argv, out, err);
    if (parsed && (out->help || out->version)) {
        return true;
    }
    if (out->command != COMMAND_DENOISE) {
        out->command = COMMAND_NONE;
        return FAIL_USAGE(err, "the one command is denoise; brdenoise has the others, which do not "
                               "need MPI");
    }
    out->across_ranks = true;
    /* The shared checks come last, since their advice names what is refused here. */
    return parsed && check_input(out, err) && check_method(out, err) && check_output(out, err) &&
           check_conflicts(out, err);
}

bool usage_print(const char *program, cli_error *err)
{
    output *page = NULL;
    if (!output_open(NULL, &page, err)) {
        return false;
    }
    const char *rewording[OPTION_COUNT] = {
        [OPTION_OUTPUT] = "write here: a file, or a folder if INPUT is one",
        [OPTION_CONFIDENCE] =
            "with --labels-only, add each label's probability or share of the vote",
        [OPTION_COORDS] = "the coordinates (default: x, y, z)",
        [OPTION_LABEL] = "the labels (default: classification)",
        [OPTION_UNLABELED] = "values that mean no label",
        [OPTION_THREADS] =
            "threads for each rank (default 0: the ranks on a machine divide its cores)",
        /* Accepted, but with nothing to choose in sync rounds on LAS files */
        [OPTION_SCHEDULE] = "",
        [OPTION_LAYER] = "",
        [OPTION_SEPARATOR] = "",
        [OPTION_DECIMAL] = "",
        [OPTION_ENCODING] = "",
        [OPTION_HEADER] = ""};
    for (size_t id = 0; id < OPTION_COUNT; id++) {
        if (refusals[id] != NULL) {
            rewording[id] = "";
        }
    }
    (void)fprintf(
        output_stream(page),
        "Usage: mpirun -n N %s denoise INPUT -o OUTPUT [OPTION...]\n\n"
        "Cleans the classes of a raster, a LAS or LAZ file, or a folder of tiles, on N\n"
        "ranks. A folder comes back as a folder of the same tiles, with no seams. Rasters\n"
        "and sync rounds of voting get exactly one process's labels. On points, the\n"
        "adaptive denoiser's labels are as good as one process's, but not the same.\n",
        program);
    help_print_options(output_stream(page), COMMAND_DENOISE, rewording);
    (void)fprintf(output_stream(page), "\nExample:\n  mpirun -n 8 %s denoise tiles -o clean\n",
                  program);
    return output_commit(page, err);
}
