/* Reads a file as the program would, for quality.py. It prints the dimension on a line, and then
 * each labelled point's coordinates and label as raw doubles.
 *
 *     quality_points FILE [coords=A,B] [label=COLUMN] [value=COLUMN threshold=T] [unlabeled=V] */
#include "cli/formats/dataset.h"

#include <string.h>

static bool set_option(read_options *options, const char *setting)
{
    const struct {
        const char *prefix;
        const char **text;
    } known[] = {{"coords=", &options->coords},
                 {"label=", &options->label},
                 {"value=", &options->value},
                 {"threshold=", &options->threshold},
                 {"unlabeled=", &options->unlabeled}};
    for (size_t i = 0; i < sizeof known / sizeof *known; i++) {
        const size_t length = strlen(known[i].prefix);
        if (strncmp(setting, known[i].prefix, length) == 0) {
            *known[i].text = setting + length;
            return true;
        }
    }
    return false;
}

static bool write_points(const dataset *data)
{
    bool written = printf("%zu\n", data->dim) > 0;
    for (size_t point = 0; written && point < data->n; point++) {
        const double *coords = data->coords + point * data->dim;
        const double label = data->labels[point];
        written = data->labels[point] == BRD_UNLABELED ||
                  (fwrite(coords, sizeof *coords, data->dim, stdout) == data->dim &&
                   fwrite(&label, sizeof label, 1, stdout) == 1);
    }
    return written && fflush(stdout) == 0;
}

int main(int argc, char **argv)
{
    read_options options = {0};
    bool understood = argc >= 2;
    for (int i = 2; understood && i < argc; i++) {
        understood = set_option(&options, argv[i]);
    }
    if (!understood) {
        (void)fputs("give a file, then any of coords= label= value= threshold= unlabeled=\n",
                    stderr);
        return 2;
    }
    cli_error err;
    dataset *data = NULL;
    if (!dataset_read(argv[1], &options, &data, &err)) {
        (void)fprintf(stderr, "%s\n", err.message);
        return 1;
    }
    const bool written = write_points(data);
    dataset_free(data);
    return written ? 0 : 1;
}
