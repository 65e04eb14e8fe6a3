/* libFuzzer target: the reader and the writer of the table of questions of `review`. */
#include "cli/formats/table/questions.h"
#include "fuzz/round_trip.h"

enum { UNASKED_POINT = 5 };

static bool parse(const dataset *data, const void *bytes, size_t size, class_list *classes,
                  question_list *list)
{
    cli_error err;
    REQUIRE(class_list_copy(&data->classes, classes, &err));
    if (!questions_parse(bytes, size, data, classes, list, &err)) {
        REQUIRE(list->items == NULL && err.message[0] != '\0' &&
                strpbrk(err.message, "\n\r\x1b") == NULL);
        return false;
    }
    for (size_t i = 0; i < list->count; i++) {
        REQUIRE(list->items[i].point < data->n && is_listed(classes, list->items[i].answer));
        for (size_t j = 0; j < i; j++) {
            REQUIRE(list->items[i].point != list->items[j].point);
        }
    }
    return true;
}

static const question *find_point(const question_list *list, size_t point)
{
    for (size_t i = 0; i < list->count; i++) {
        if (list->items[i].point == point) {
            return &list->items[i];
        }
    }
    return NULL;
}

/* Adding a row keeps every byte, and if the file is read again, every answer. */
static void check_extended(const dataset *data, const uint8_t *bytes, size_t size,
                           const class_list *classes, const question_list *list)
{
    question added = {
        .point = UNASKED_POINT, .answer = data->labels[0], .suggested = BRD_UNLABELED};
    written file = {0};
    cli_error err;
    FILE *stream = open_memstream(&file.bytes, &file.size);
    REQUIRE(stream != NULL);
    const bool done =
        questions_extend(bytes, size, data, classes, &(question_list){1, &added}, stream, &err);
    REQUIRE(fclose(stream) == 0);
    class_list classes_again = {0};
    question_list again = {0};
    if (done && list->count > 0) {
        REQUIRE(file.size > size && memcmp(file.bytes, bytes, size) == 0);
    }
    if (done && parse(data, file.bytes, file.size, &classes_again, &again)) {
        for (size_t i = 0; i < list->count; i++) {
            const question *old = &list->items[i];
            const question *same = find_point(&again, old->point);
            class_digits digits[2];
            REQUIRE(old->answer == BRD_UNLABELED ||
                    (same != NULL &&
                     strcmp(class_name(classes, old->answer, &digits[0]),
                            class_name(&classes_again, same->answer, &digits[1])) == 0));
        }
    }
    free(again.items);
    class_list_clear(&classes_again);
    free(file.bytes);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    static const char TABLE[] = "x,y,label\n1,0,a\n,,a\n3,0,b\n4,0.5,2\n5,0,\n6,0,a\n7,0,a\n";
    static dataset *data;
    if (data == NULL) {
        data = read_checked(TABLE, sizeof TABLE - 1, &(read_options){0});
    }
    class_list classes = {0};
    question_list list;
    if (parse(data, bytes, size, &classes, &list)) {
        check_extended(data, bytes, size, &classes, &list);
    }
    free(list.items);
    class_list_clear(&classes);
    return 0;
}
