#include "cli/args/options.h"

#include "cli/util/paths.h"

#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

bool options_are_adaptive(const options *settings)
{
    return !settings->given[OPTION_RADIUS] && !settings->given[OPTION_DEGREE] &&
           !settings->given[OPTION_NEIGHBORS] && !settings->given[OPTION_LINKS] &&
           settings->from == NULL;
}

bool is_folder(const char *path)
{
    struct stat status;
    return path != NULL && !is_standard_stream(path) && stat(path, &status) == 0 &&
           S_ISDIR(status.st_mode);
}

bool names_a_file(const char *value)
{
    static const char *const endings[] = {"tif", "tiff", "asc", "png",  "las",     "laz",
                                          "csv", "tsv",  "shp", "gpkg", "geojson", NULL};
    return has_extension(value, endings) ||
           (strpbrk(value, "./") != NULL && access(value, F_OK) == 0);
}

const char *options_truth_name(const options *settings)
{
    if (settings->given[OPTION_TRUTH]) {
        return settings->truth_file != NULL ? settings->truth_file : settings->read.truth;
    }
    return settings->answers_file != NULL ? settings->answers_file : settings->read.answers;
}

size_t options_connectivity(const options *settings)
{
    return settings->connectivity == CONNECTIVITY_4 ? 4 : 8;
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
