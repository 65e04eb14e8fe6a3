#include "cli/mpi/usage.h"

#include "brdenoise.h"
#include "cli/conflicts.h"
#include "cli/formats/output.h"
#include "cli/help.h"
#include "cli/parser.h"
#include "cli/paths.h"
#include "cli/syntax.h"

static const char *const refusals[OPTION_COUNT] = {
    [OPTION_DEGREE] = "--degree needs all the points in one place, since the radius decides how "
                      "they are shared out; `brdenoise denoise TILE --degree D` prints a --radius",
    [OPTION_NEIGHBORS] = "--neighbors does not work across ranks, since the nearest points may lie "
                         "beyond any halo; give --radius",
    [OPTION_LINKS] = "--links does not work across ranks, since a link may reach beyond any halo; "
                     "give --radius",
    [OPTION_PLOT] = "--plot needs all the points in one process; plot a tile with brdenoise"};

static bool check_method(const options *settings, problem *why)
{
    for (size_t id = 0; id < OPTION_COUNT; id++) {
        if (settings->given[id] && refusals[id] != NULL) {
            return FAIL_USAGE(why, "%s", refusals[id]);
        }
    }
    if (options_are_adaptive(settings)) {
        return FAIL_USAGE(why, "give --radius: the adaptive denoiser does not work across ranks, "
                               "since its neighbourhoods may reach beyond any halo");
    }
    return settings->schedule == BRD_SCHEDULE_SYNC ||
           FAIL_USAGE(why,
                      "--schedule %s does not work across ranks, since each update waits for the "
                      "one before it; use sync",
                      schedule_names[settings->schedule]);
}

static bool check_streams(const options *settings, problem *why)
{
    if (is_standard_stream(settings->input)) {
        return FAIL_USAGE(why,
                          "INPUT cannot be standard input, since each rank reads its own part");
    }
    return settings->labels_only ||
           (settings->output != NULL && !is_standard_stream(settings->output)) ||
           FAIL_USAGE(why, "name a file or a folder with -o, or add --labels-only: mpirun passes "
                           "standard output through a terminal, which is no way for LAS");
}

bool usage_parse(int argc, char *const *argv, options *out, problem *why)
{
    const bool parsed = parse_arguments(argc, argv, out, why);
    if (parsed && (out->help || out->version)) {
        return true;
    }
    if (out->command != COMMAND_DENOISE) {
        out->command = COMMAND_NONE;
        return FAIL_USAGE(why, "the one command is denoise; brdenoise has the others, which do not "
                               "need MPI");
    }
    return parsed && check_conflicts(out, why) && check_method(out, why) && check_streams(out, why);
}

bool usage_print(const char *program, problem *why)
{
    output *page = NULL;
    if (!output_open(NULL, &page, why)) {
        return false;
    }
    /* The last four describe tables. */
    bool omitted[OPTION_COUNT] = {[OPTION_SCHEDULE] = true,
                                  [OPTION_SEPARATOR] = true,
                                  [OPTION_DECIMAL] = true,
                                  [OPTION_ENCODING] = true,
                                  [OPTION_HEADER] = true};
    for (size_t id = 0; id < OPTION_COUNT; id++) {
        omitted[id] |= refusals[id] != NULL;
    }
    (void)fprintf(output_stream(page),
                  "Usage: mpirun -n N %s denoise INPUT -o OUTPUT --radius R [OPTION...]\n\n"
                  "Cleans the classes of a LAS file, or of a folder of LAS tiles, by sync rounds\n"
                  "of voting on N ranks. The labels are those that one process would give. A\n"
                  "folder comes back as a folder of the same tiles, with no seams. The ranks on a\n"
                  "machine share its cores; --threads sets the count for each rank.\n",
                  program);
    help_print_options(output_stream(page), COMMAND_DENOISE, omitted);
    return output_commit(page, why);
}
