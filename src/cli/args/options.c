#include "cli/args/options.h"

#include "cli/util/paths.h"

bool options_are_adaptive(const options *settings)
{
    return !settings->given[OPTION_RADIUS] && !settings->given[OPTION_DEGREE] &&
           !settings->given[OPTION_NEIGHBORS] && !settings->given[OPTION_LINKS] &&
           settings->from == NULL;
}

bool options_report_is_html(const options *settings)
{
    return has_extension(settings->report, (const char *const[]){"html", "htm", NULL});
}

bool options_name_standard_output(const options *settings)
{
    return is_standard_stream(settings->output) || is_standard_stream(settings->report) ||
           is_standard_stream(settings->plot);
}
