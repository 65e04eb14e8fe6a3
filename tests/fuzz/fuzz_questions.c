/* libFuzzer target: the reader and the writer of the table of questions of `review`. */
#include "cli/answers/sheets.h"
#include "fuzz/round_trip.h"

enum { CHECKED_ROW = 6 };

static bool is_same_question(const question *a, const question *b)
{
    return a->row == b->row && (a->kind == QUESTION_AUDIT) == (b->kind == QUESTION_AUDIT);
}

static bool parse(const dataset *data, const void *bytes, size_t size, class_list *classes,
                  question_list *list)
{
    cli_error err;
    REQUIRE(class_list_copy(&data->classes, classes, &err));
    *list = (question_list){0};
    if (!use_table(bytes, size, data, classes, list, (line_set[LINE_REMARKS]){0}, NULL, NULL,
                   &err)) {
        REQUIRE(list->items == NULL && err.message[0] != '\0' &&
                strpbrk(err.message, "\n\r\x1b") == NULL);
        return false;
    }
    for (size_t i = 0; i < list->count; i++) {
        REQUIRE(list->items[i].row < data->row_count && is_listed(classes, list->items[i].answer));
        for (size_t j = 0; j < i; j++) {
            REQUIRE(!is_same_question(&list->items[i], &list->items[j]));
        }
    }
    return true;
}

static const question *find_question(const question_list *list, const question *item)
{
    for (size_t i = 0; i < list->count; i++) {
        if (is_same_question(&list->items[i], item)) {
            return &list->items[i];
        }
    }
    return NULL;
}

/* After a check is added or changed, the file has it and every other answer. */
static void check_extended(const dataset *data, const uint8_t *bytes, size_t size,
                           class_list *classes, const question_list *list)
{
    question added = {.row = CHECKED_ROW,
                      .kind = QUESTION_FREE,
                      .answer = data->labels[0],
                      .suggested = BRD_UNLABELED};
    written file = {0};
    cli_error err;
    FILE *stream = open_memstream(&file.bytes, &file.size);
    REQUIRE(stream != NULL);
    const bool done = use_table(bytes, size, data, classes, NULL, NULL, &(question_list){1, &added},
                                stream, &err);
    REQUIRE(fclose(stream) == 0);
    class_list classes_again = {0};
    question_list again = {0};
    if (done && parse(data, file.bytes, file.size, &classes_again, &again)) {
        REQUIRE(find_question(&again, &added) != NULL &&
                find_question(&again, &added)->answer == added.answer);
        for (size_t i = 0; i < list->count; i++) {
            const question *old = &list->items[i];
            const question *same = find_question(&again, old);
            class_digits digits[2];
            REQUIRE(old->answer == BRD_UNLABELED || is_same_question(old, &added) ||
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
