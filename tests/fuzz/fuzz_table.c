/* libFuzzer target: the table reader and writer. */
#include "cli/formats/format.h"
#include "cli/formats/read_options.h"
#include "cli/formats/results.h"
#include "cli/formats/table/table.h"
#include "fuzz/round_trip.h"

/* Every byte of the input is in the output, in order. */
static void check_text_is_kept(const uint8_t *bytes, size_t size, written file)
{
    size_t kept = 0;
    for (size_t i = 0; i < file.size && kept < size; i++) {
        kept += (uint8_t)file.bytes[i] == bytes[kept];
    }
    REQUIRE(kept == size);
}

/* A new column can tip a guess about a table of junk, so the layout is given for the second
 * reading, and the result counts where the same lines were again taken for data. */
static void check_read_back(const dataset *data, const int32_t *labels, written file)
{
    const table *sheet = data->source->state;
    char header[24];
    (void)snprintf(header, sizeof header, "%zu", sheet->layout.header.line);
    const read_options options = {.separator = separator_name(sheet->layout.separator),
                                  .decimal = sheet->decimal_mark == ',' ? "comma" : "point",
                                  .encoding = sheet->encoding.name[0] != '\0' ? sheet->encoding.name
                                                                              : "utf-8",
                                  .header = sheet->layout.header.at != NULL ? header : NULL,
                                  .label = "denoised"};
    dataset *again = read_checked(file.bytes, file.size, &options);
    if (again != NULL && again->dim == data->dim && again->row_count == data->row_count &&
        memcmp(again->source->lines, data->source->lines, data->row_count * sizeof(size_t)) == 0 &&
        memcmp(again->source->roles.coords, data->source->roles.coords,
               data->dim * sizeof(size_t)) == 0) {
        check_same_points(data, labels, again);
    }
    dataset_free(again);
}

static void check_table(const uint8_t *bytes, size_t size, const read_options *options)
{
    dataset *data = read_checked(bytes, size, options);
    if (data != NULL && data->kind == FILE_TABLE) {
        const table *sheet = data->source->state;
        int32_t *labels = shifted_labels(data);
        const written file = write_checked(data, (write_options){.confidence = size % 2}, labels);
        const bool goes_elsewhere =
            results_label_column(data, &(write_options){0}).name != NULL &&
            strcmp(results_label_column(data, &(write_options){0}).name, "denoised") != 0;
        const bool only_adds =
            !goes_elsewhere && columns_named(&data->source->columns, "denoised") == NO_COLUMN &&
            columns_named(&data->source->columns, "denoised_confidence") == NO_COLUMN &&
            sv_is_empty(sheet->gslib_count);
        if (file.bytes != NULL && only_adds) {
            check_text_is_kept(bytes, size, file);
        }
        if (file.bytes != NULL && options->unlabeled == NULL && !goes_elsewhere) {
            check_read_back(data, labels, file);
        }
        free(file.bytes);
        free(write_checked(data, (write_options){.labels_only = true}, labels).bytes);
        free(labels);
    }
    dataset_free(data);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    static const read_options OTHERS[] = {
        {.value = "3", .threshold = "1", .unlabeled = "9,none"},
        {.coords = "2,1", .label = "3", .truth = "1", .header = "2"},
        {.lonlat = true, .need = LABELS_OPTIONAL, .prefer_denoised = true, .header = "none"},
        {.coords = "1", .label = "2", .separator = "space", .decimal = "comma"},
        {.probabilities = "p", .group = "1", .height = "3"},
        {.need = LABELS_EXPECTED, .answers = "3", .checked = "4"},
        {.need = LABELS_UNUSED, .encoding = "utf-8"}};
    check_table(bytes, size, &(read_options){0});
    check_table(bytes, size, &OTHERS[size % (sizeof OTHERS / sizeof *OTHERS)]);
    dataset *beside = NULL;
    cli_error err;
    (void)dataset_read_memory(
        "in", bytes, size,
        &(read_options){.is_beside = true, .probabilities = size % 2 ? "" : NULL}, &beside, &err);
    dataset_free(beside);
    return 0;
}
