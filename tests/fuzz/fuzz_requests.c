/* libFuzzer target: the page's requests, one a line, as "GET path name=value name=value". The first
 * byte chooses the map. */
#include <string.h>

#include "cli/answers/places.h"
#include "cli/serve/desk.h"
#include "cli/serve/routes.h"
#include "fuzz/target.h"

enum { POINTS = 6, MOST_REQUESTS = 12 };

static const char *const TABLES[] = {
    "x,y,label,note\n0,0,a,p\n1,0,a,q\n2,5,b,r\n3,1,b,\n4,4,a,<s>\n9,9,b,t\n",
    "x,y,z,label,intensity\n0,0,0,1,5\n1,0,2,1,6\n2,5,0,2,7\n3,1,9,2,8\n4,4,1,1,9\n1e9,9,0,2,1\n",
    "x,y,z,label\n7,7,7,1\n7,7,7,1\n7,7,7,2\n7,7,7,2\n7,7,7,1\n7,7,7,2\n"};

static bool is_asked(const desk *work, uint64_t row, question_kind kind)
{
    const question_list *list = session_questions(work->asking);
    bool found = false;
    for (size_t i = 0; i < list->count; i++) {
        found |= list->items[i].row == row &&
                 (list->items[i].kind == QUESTION_AUDIT) == (kind == QUESTION_AUDIT);
    }
    return found;
}

static bool choose_in_order(void *self, question_kind kind, size_t most, question *out,
                            size_t *count, cli_error *err)
{
    (void)err;
    *count = 0;
    for (uint64_t row = 0; row < POINTS && *count < most; row++) {
        if (!is_asked(self, row, kind)) {
            out[(*count)++].row = row;
        }
    }
    return true;
}

/* No request may so much as look at the map's classes during the audit. */
static bool give_labels(void *self, const uint64_t *rows, size_t count, int32_t *before,
                        int32_t *after, cli_error *err)
{
    (void)err;
    const desk *work = self;
    REQUIRE(!desk_is_blind(work));
    for (size_t i = 0; i < count; i++) {
        REQUIRE(rows[i] < POINTS);
        before[i] = work->map.source.about->labels[rows[i]];
        if (after != NULL) {
            after[i] = work->map.source.about->labels[0];
        }
    }
    return true;
}

static bool finish_at_once(void *self, char **page, cli_error *err)
{
    (void)self;
    (void)page;
    (void)err;
    return true;
}

/* The query is a run of strings that ends with an empty one. */
static const char *find_argument(void *query, const char *name)
{
    for (const char *word = query; *word != '\0'; word += strlen(word) + 1) {
        if (strncmp(word, name, strlen(name)) == 0 && word[strlen(name)] == '=') {
            return word + strlen(name) + 1;
        }
    }
    return NULL;
}

static void send_request(desk *work, const char *line)
{
    char *words = calloc(strlen(line) + 4, 1);
    REQUIRE(words != NULL);
    for (size_t i = 0; line[i] != '\0'; i++) {
        words[i] = (char)(line[i] == ' ' ? '\0' : line[i]);
    }
    char *path = words + strlen(words) + 1;
    char *reply = NULL;
    size_t size = 0;
    exchange call = {.is_post = strcmp(words, "POST") == 0,
                     .path = path,
                     .argument = find_argument,
                     .query = path + strlen(path) + 1,
                     .body = open_memstream(&reply, &size)};
    cli_error err = {0};
    REQUIRE(call.body != NULL);
    const bool done = routes_answer(work, &call, &err);
    REQUIRE(fclose(call.body) == 0);
    REQUIRE(done ? call.type != NULL && size > 0 : err.message[0] != '\0');
    free(reply);
    free(words);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    static const options settings = {.command = COMMAND_REVIEW, .input = "map", .output = "out"};
    static desk work;
    const char *table = TABLES[size > 0 ? bytes[0] % (sizeof TABLES / sizeof *TABLES) : 0];
    dataset *data = NULL;
    const examiner asker = {
        .self = &work, .choose = choose_in_order, .labels = give_labels, .finish = finish_at_once};
    map_places places;
    run_report *report = NULL;
    session *asking = NULL;
    cli_error err;
    REQUIRE(dataset_read_memory("map", table, strlen(table), &(read_options){0}, &data, &err) &&
            places_of_dataset(data, &places, &err) &&
            report_create("brdenoise", &settings, &report, &err) &&
            session_open(&settings, &places, report, &asking, &err) &&
            session_start(asking, &asker, 2, 2, &err) &&
            desk_open(&settings, report, asking, &(scene_source){.about = data}, &work, &err));
    char *script = strndup((const char *)bytes, size);
    REQUIRE(script != NULL);
    char *rest = script;
    for (size_t i = 0; rest != NULL && i < MOST_REQUESTS; i++) {
        send_request(&work, strsep(&rest, "\n"));
    }
    free(script);
    desk_close(&work);
    session_close(asking);
    report_free(report);
    places_close(&places);
    dataset_free(data);
    return 0;
}
