/* The program brdenoise: reads the command line and runs one command. */
#include "cli/args/conflicts.h"
#include "cli/args/help.h"
#include "cli/args/parser.h"
#include "cli/commands/commands.h"
#include "cli/openblas.h"
#include "cli/util/paths.h"

#include <stdlib.h>

static bool uses_openblas(command chosen)
{
    return chosen == COMMAND_LEARN || chosen == COMMAND_REVIEW;
}

int main(int argc, char **argv)
{
    static const char program[] = "brdenoise";
    static const command_body bodies[] = {
        [COMMAND_ASSESS] = assess_command, [COMMAND_DENOISE] = denoise_command,
        [COMMAND_LEARN] = learn_command,   [COMMAND_PREDICT] = predict_command,
        [COMMAND_REVIEW] = review_command, [COMMAND_SIMULATE] = simulate_command};
    reserve_standard_streams();
    options settings;
    cli_error err;
    const bool done = parse_arguments(argc, argv, &settings, &err) &&
                      (settings.help || settings.version
                           ? help_print(program, &settings, &err)
                           : check_conflicts(&settings, &err) &&
                                 (!uses_openblas(settings.command) || prepare_openblas(&err)) &&
                                 job_run(program, &settings, bodies[settings.command], &err));
    return done ? EXIT_SUCCESS : help_explain(program, settings.command, &err);
}
