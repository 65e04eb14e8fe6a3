/* libFuzzer target: the edge-list reader. */
#include "cli/formats/table/links.h"
#include "fuzz/round_trip.h"

/* The links, written out as plain row numbers, are read as the same links. */
static void check_written_again(const dataset *data, const links *found)
{
    written file = {0};
    FILE *stream = open_memstream(&file.bytes, &file.size);
    REQUIRE(stream != NULL && fputs("from,to\n", stream) >= 0);
    for (size_t i = 0; i < 2 * found->count; i++) {
        REQUIRE(found->ends[i] < data->n);
        (void)fprintf(stream, "%zu%c", dataset_row(data, found->ends[i]), i % 2 == 0 ? ',' : '\n');
    }
    REQUIRE(fclose(stream) == 0);
    links again;
    cli_error err;
    REQUIRE(links_read_memory("in", file.bytes, file.size, data, &again, &err));
    REQUIRE(again.count == found->count && again.dropped == 0);
    for (size_t i = 0; i < 2 * found->count; i++) {
        REQUIRE(again.ends[i] == found->ends[i]);
    }
    free(again.ends);
    free(file.bytes);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    static const char TABLE[] = "x,label\n1,a\n,a\n3,a\n4,a\n5,a\n,a\n7,a\n8,a\n9,a\n10,a\n";
    static dataset *data;
    if (data == NULL) {
        data = read_checked(TABLE, sizeof TABLE - 1, &(read_options){0});
    }
    links found;
    cli_error err;
    if (links_read_memory("in", bytes, size, data, &found, &err)) {
        check_written_again(data, &found);
        free(found.ends);
    } else {
        REQUIRE(found.ends == NULL);
        check_message(err.message);
    }
    return 0;
}
