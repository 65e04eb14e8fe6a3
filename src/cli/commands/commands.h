/* The commands, each a command_body for job_run(). */
#ifndef CLI_COMMANDS_COMMANDS_H
#define CLI_COMMANDS_COMMANDS_H

#include "cli/commands/job.h"

bool assess_command(job *work, cli_error *err);
bool denoise_command(job *work, cli_error *err);
bool learn_command(job *work, cli_error *err);
bool predict_command(job *work, cli_error *err);
bool review_command(job *work, cli_error *err);
bool simulate_command(job *work, cli_error *err);

#endif
