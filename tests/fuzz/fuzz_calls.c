/* libFuzzer target: sequences of calls, with allocations that fail and progress that is cancelled
 * where the input says. A failure must be one that the headers allow, with its outputs untouched.
 */
#include "fuzz/saved.h"
#include "fuzz/script.h"
#include "support/handles.h"

enum { MOST_CALLS = 48 };

typedef struct player {
    script in;
    brd_context *context;
    handles held;     /* each is NULL while it has not been made, and is passed all the same */
    size_t countdown; /* to the allocation or progress call that is refused; 0 for none */
    brd_status injected;
} player;

static bool refuses(player *s, brd_status status)
{
    if (s->countdown == 0 || --s->countdown > 0) {
        return false;
    }
    s->injected = status;
    return true;
}

static void *allocate(void *user, size_t size)
{
    return refuses(user, BRD_ERR_MEMORY) ? NULL : malloc(size);
}

static void release(void *user, void *memory)
{
    (void)user;
    free(memory);
}

static bool progress(void *user, const char *task, double fraction)
{
    REQUIRE(task[0] != '\0' && fraction >= 0 && fraction <= 1);
    return !refuses(user, BRD_ERR_CANCELLED);
}

static void require_between(const double *values, size_t count, double low, double high)
{
    for (size_t i = 0; i < count; i++) {
        REQUIRE(values[i] >= low && values[i] <= high);
    }
}

/* Clouds and graphs */

static brd_status set_memory_limit(player *s)
{
    return brd_context_set_memory_limit(s->context, take_byte(&s->in) * 4096);
}

static brd_status make_cloud(player *s)
{
    static const size_t DIMS[] = {2, 2, 2, 3, 3, 1, 4, 9};
    const size_t kind = take_below(&s->in, 4);
    const size_t size = take_byte(&s->in);
    const size_t n = size < 248 ? size % 140 : size + 50;
    const size_t dim = kind == 3 ? 2 : DIMS[take_below(&s->in, 8)];
    const double *coords = take_coords(&s->in, n, dim);
    brd_cloud_free(s->held.cloud);
    switch (kind) {
    case 3:
        return brd_cloud_create_lonlat(s->context, coords, n, &s->held.cloud);
    case 2:
        return brd_cloud_create_strided(s->context, coords, n, dim - take_below(&s->in, 2),
                                        dim * sizeof *coords, &s->held.cloud);
    default:
        return brd_cloud_create(s->context, coords, n, dim, &s->held.cloud);
    }
}

static brd_status make_graph_of_degree(player *s)
{
    const size_t degree = take_count(&s->in);
    double radius = -1;
    s->held.graph = NULL;
    brd_status status = brd_graph_radius_for_degree(NULL, s->held.cloud, degree, &radius);
    if (status == BRD_OK) {
        status = brd_graph_create_radius(NULL, s->held.cloud, radius, &s->held.graph);
        REQUIRE(status != BRD_ERR_ARGUMENT);
        REQUIRE(status != BRD_OK || brd_graph_median_degree(s->held.graph) >= degree);
    }
    return status;
}

static brd_status make_graph(player *s)
{
    brd_graph_free(s->held.graph);
    switch (take_below(&s->in, 4)) {
    case 0:
        return brd_graph_create_radius(NULL, s->held.cloud, take_real(&s->in), &s->held.graph);
    case 1:
        return brd_graph_create_knn(s->context, s->held.cloud, take_count(&s->in), &s->held.graph);
    case 2:
        return make_graph_of_degree(s);
    default: {
        const size_t count = take_byte(&s->in);
        const size_t *edges = take_points(&s->in, 2 * count, brd_cloud_point_count(s->held.cloud));
        return brd_graph_create_edges(NULL, s->held.cloud, edges, count, &s->held.graph);
    }
    }
}

static brd_status list_neighbors(player *s)
{
    const size_t point = take_count(&s->in);
    const size_t capacity = take_byte(&s->in);
    size_t *neighbors = NEW_OUTPUT(&s->in, size_t, capacity);
    size_t *count = NEW_OUTPUT(&s->in, size_t, 1);
    const brd_status status = brd_graph_neighbors(s->held.graph, point, neighbors, capacity, count);
    for (size_t i = 0; status == BRD_OK && capacity > 0 && i < *count; i++) {
        REQUIRE(neighbors[i] != point && neighbors[i] < brd_graph_point_count(s->held.graph));
        REQUIRE(i == 0 || neighbors[i - 1] < neighbors[i]);
    }
    return status;
}

static brd_status flip_pockets(player *s)
{
    const size_t n = take_length(&s->in, brd_graph_point_count(s->held.graph));
    int32_t *labels = NEW_INPUT(&s->in, int32_t, n);
    for (size_t i = 0; i < n; i++) {
        labels[i] = 1;
    }
    return brd_sim_flip_pockets(NULL, s->held.graph, n, take_real(&s->in), labels, n);
}

/* The dynamics */

static brd_status make_dynamics(player *s)
{
    const size_t n = take_length(&s->in, brd_graph_point_count(s->held.graph));
    brd_dynamics_free(s->held.dynamics);
    return brd_dynamics_create(NULL, s->held.graph, take_labels(&s->in, n), n, &s->held.dynamics);
}

static brd_status set_dynamics(player *s)
{
    script *in = &s->in;
    const size_t n = take_length(in, brd_dynamics_point_count(s->held.dynamics));
    switch (take_below(in, 12)) {
    case 0:
        return brd_dynamics_set_order(s->held.dynamics, take_points(in, n / 2, n), n / 2);
    case 1:
        return brd_dynamics_set_seed(s->held.dynamics, take_count(in));
    case 2:
        return brd_dynamics_set_beta(s->held.dynamics, take_real(in));
    case 3:
        return brd_dynamics_set_directions(s->held.dynamics, take_count(in));
    case 4:
        return brd_dynamics_set_frozen(s->held.dynamics, take_marks(in, n), n);
    case 5:
        return brd_dynamics_set_muted(s->held.dynamics, take_marks(in, n), n);
    case 6:
        return brd_dynamics_set_ids(s->held.dynamics, NEW_INPUT(in, uint64_t, n), n);
    case 7:
        return brd_dynamics_set_rounds_total(s->held.dynamics, take_count(in));
    case 8:
        return brd_dynamics_set_labels(s->held.dynamics, take_labels(in, n), n);
    case 9:
        return brd_dynamics_set_schedule(s->held.dynamics, (brd_schedule)take_below(in, 5));
    default:
        return brd_dynamics_set_rule(s->held.dynamics, (brd_rule)take_below(in, 6));
    }
}

static brd_status give_readings(player *s)
{
    const size_t count = take_byte(&s->in);
    const size_t *points = take_points(&s->in, count, brd_dynamics_point_count(s->held.dynamics));
    const int32_t *labels = take_labels(&s->in, count);
    const brd_status status = brd_dynamics_set_labels_at(s->held.dynamics, points, labels, count);
    if (status == BRD_OK && count > 0) {
        int32_t label = 0;
        REQUIRE_OK(brd_dynamics_labels_at(s->held.dynamics, &points[count - 1], &label, 1));
        REQUIRE(label == labels[count - 1]);
    }
    return status;
}

/* The class counts are those of the labels. */
static void check_class_counts(player *s)
{
    const size_t n = brd_dynamics_point_count(s->held.dynamics);
    const size_t count = brd_dynamics_class_count(s->held.dynamics);
    int32_t *labels = NEW_INPUT(&s->in, int32_t, n);
    int32_t *classes = NEW_INPUT(&s->in, int32_t, count);
    size_t *after = NEW_INPUT(&s->in, size_t, count);
    REQUIRE_OK(brd_dynamics_labels(s->held.dynamics, labels, n));
    REQUIRE_OK(brd_dynamics_classes(s->held.dynamics, classes, NULL, after, count));
    for (size_t index = 0; index < count; index++) {
        size_t members = 0;
        for (size_t point = 0; point < n; point++) {
            members += labels[point] == classes[index];
        }
        REQUIRE(members == after[index] && (index == 0 || classes[index - 1] < classes[index]));
    }
}

static brd_status run_dynamics(player *s)
{
    const size_t rounds = take_below(&s->in, 5);
    const uint64_t before = brd_dynamics_rounds_total(s->held.dynamics);
    const brd_status status = brd_dynamics_run(s->held.dynamics, rounds);
    if (status == BRD_OK) {
        REQUIRE(brd_dynamics_rounds_total(s->held.dynamics) == before + rounds);
        REQUIRE(brd_dynamics_rounds_done(s->held.dynamics) <= rounds);
        check_class_counts(s);
    }
    return status;
}

static brd_status ask_dynamics(player *s)
{
    const size_t n = take_length(&s->in, brd_dynamics_point_count(s->held.dynamics));
    size_t *count = NEW_OUTPUT(&s->in, size_t, 1);
    const size_t question = take_below(&s->in, 5);
    if (question == 0) {
        return brd_dynamics_voterless_count(s->held.dynamics, count);
    }
    if (question == 1) {
        return brd_dynamics_last_changes(s->held.dynamics, NEW_OUTPUT(&s->in, size_t, n / 2), n / 2,
                                         count);
    }
    const size_t length = question == 2 ? 1 : n;
    double *values = NEW_OUTPUT(&s->in, double, length);
    const brd_status status = question == 2 ? brd_dynamics_largest_gain(s->held.dynamics, values)
                              : question == 3
                                  ? brd_dynamics_payoffs(s->held.dynamics, values, n)
                                  : brd_dynamics_vote_shares(s->held.dynamics, values, n);
    require_between(values, status == BRD_OK ? length : 0, question == 3 ? -1 : 0,
                    question == 2 ? 2 : 1);
    return status;
}

/* The adaptive denoiser */

static brd_status create_denoiser(player *s)
{
    const size_t n = take_length(&s->in, brd_cloud_point_count(s->held.cloud));
    brd_denoiser_free(s->held.denoiser);
    return brd_denoiser_create(NULL, s->held.cloud, take_labels(&s->in, n), n, &s->held.denoiser);
}

static brd_status use_denoiser(player *s)
{
    const size_t points = brd_denoiser_point_count(s->held.denoiser);
    const size_t n = take_length(&s->in, points);
    switch (take_below(&s->in, 9)) {
    case 4:
        return brd_denoiser_set_strength(s->held.denoiser, (brd_strength)take_below(&s->in, 4));
    case 5:
        return brd_denoiser_set_height_axis(s->held.denoiser, (int32_t)take_below(&s->in, 6) - 3);
    case 6: {
        const size_t count = take_below(&s->in, 4);
        const int32_t *classes = take_labels(&s->in, count);
        const double *values = take_coords(&s->in, n, count);
        float *rows = NEW_INPUT(&s->in, float, n *count);
        for (size_t i = 0; values != NULL && rows != NULL && i < n * count; i++) {
            rows[i] = fabs(values[i]) < 1e38 ? (float)fabs(values[i]) : NAN;
        }
        return brd_denoiser_set_probabilities(s->held.denoiser, classes, count, rows, n);
    }
    case 0:
        return brd_denoiser_set_frozen(s->held.denoiser, take_marks(&s->in, n), n);
    case 1:
        return brd_denoiser_set_muted(s->held.denoiser, take_marks(&s->in, n), n);
    case 2:
        return brd_denoiser_labels(s->held.denoiser, NEW_OUTPUT(&s->in, int32_t, n), n);
    case 3: {
        const size_t capacity = take_byte(&s->in);
        size_t *count = NEW_OUTPUT(&s->in, size_t, 1);
        double *chances = NEW_OUTPUT(&s->in, double, capacity);
        const brd_status status = brd_denoiser_suspects(
            s->held.denoiser, NEW_OUTPUT(&s->in, size_t, capacity), chances, capacity, count);
        require_between(chances, status == BRD_OK ? *count : 0, 0, 1);
        return status;
    }
    default: {
        const brd_status status = brd_denoiser_run(s->held.denoiser);
        if (status == BRD_OK) {
            double *confidence = NEW_INPUT(&s->in, double, points);
            REQUIRE_OK(brd_denoiser_confidence(s->held.denoiser, confidence, points));
            require_between(confidence, points, 0, 1);
            require_between(&(double){brd_denoiser_noise_rate(s->held.denoiser)}, 1, 0, 1);
        }
        return status;
    }
    }
}

/* The learner and its model */

static brd_status make_learner(player *s)
{
    brd_learner_free(s->held.learner);
    return brd_learner_create(NULL, s->held.cloud, take_count(&s->in), &s->held.learner);
}

static brd_status set_learner(player *s)
{
    switch (take_below(&s->in, 6)) {
    case 0:
        return brd_learner_set_strategy(s->held.learner, (brd_strategy)take_below(&s->in, 3));
    case 1:
        return brd_learner_set_intercept(s->held.learner, take_below(&s->in, 2) == 1);
    case 2:
        return brd_learner_set_gaussian_kernel(s->held.learner, take_real(&s->in));
    case 3:
        return brd_learner_set_seed(s->held.learner, take_count(&s->in));
    case 4: {
        const int32_t *classes = take_labels(&s->in, 2);
        return brd_learner_set_classes(s->held.learner, classes[0], classes[1]);
    }
    default:
        return brd_learner_set_class_names(s->held.learner, "dry",
                                           take_rarely(&s->in) ? NULL : "wet");
    }
}

/* Answers with either class or a skip, or leaves the point pending. */
static brd_status ask_and_tell(player *s)
{
    const size_t capacity = take_below(&s->in, 9);
    size_t *points = NEW_OUTPUT(&s->in, size_t, capacity);
    size_t *count = NEW_OUTPUT(&s->in, size_t, 1);
    const brd_status status = brd_learner_ask(s->held.learner, points, capacity, count);
    if (status != BRD_OK) {
        return status;
    }
    REQUIRE((*count == 0) == (brd_learner_stop_reason(s->held.learner) != BRD_LEARNER_UNFINISHED));
    const int32_t answers[2] = {brd_learner_negative_class(s->held.learner),
                                brd_learner_positive_class(s->held.learner)};
    for (size_t i = 0; i < *count; i++) {
        const size_t choice = take_below(&s->in, 8);
        if (choice < 7) {
            const int32_t label = choice < 6 ? answers[choice % 2] : BRD_UNLABELED;
            REQUIRE_OK(brd_learner_tell(s->held.learner, points[i], label));
            REQUIRE(brd_learner_tell(s->held.learner, points[i], label) == BRD_ERR_STATE);
        }
    }
    const brd_learner *learner = s->held.learner;
    REQUIRE(brd_learner_answer_count(learner) + brd_learner_pending_count(learner) <=
            brd_learner_budget(learner));
    return BRD_OK;
}

/* The cloud may be another by now; but what was saved is never badly formed. */
static brd_status reload_learner(player *s)
{
    const size_t size = brd_learner_saved_size(s->held.learner);
    uint8_t *bytes = NEW_INPUT(&s->in, uint8_t, size);
    brd_learner *loaded = NULL;
    brd_status status = brd_learner_save(s->held.learner, bytes, size);
    if (status == BRD_OK) {
        status = brd_learner_load(NULL, s->held.cloud, bytes, size, &loaded);
    }
    if (loaded != NULL) {
        brd_learner_free(s->held.learner);
        s->held.learner = loaded;
    }
    return status;
}

static brd_status make_model(player *s)
{
    brd_model_free(s->held.model);
    const brd_status status = brd_learner_model(s->held.learner, &s->held.model);
    if (status != BRD_OK) {
        return status;
    }
    const size_t size = brd_model_saved_size(s->held.model);
    uint8_t *bytes = NEW_INPUT(&s->in, uint8_t, size);
    brd_model *loaded = NULL;
    REQUIRE_OK(brd_model_save(s->held.model, bytes, size));
    REQUIRE_OK(brd_model_load(NULL, bytes, size, &loaded));
    check_predictions(loaded);
    brd_model_free(loaded);
    return BRD_OK;
}

static brd_status predict(player *s)
{
    const size_t n = take_below(&s->in, 20);
    const size_t dim = take_length(&s->in, brd_model_dim(s->held.model));
    const double *coords = take_coords(&s->in, n, dim);
    return brd_model_predict(s->held.model, coords, n, dim, NEW_OUTPUT(&s->in, int32_t, n));
}

/* The script */

typedef brd_status (*call)(player *s);

static void perform(player *s, call next)
{
    s->countdown = take_below(&s->in, 8) == 7 ? take_below(&s->in, 64) : 0;
    s->injected = BRD_OK;
    (void)brd_set_last_error(BRD_OK, "");
    const brd_status status = next(s);
    if (s->injected != BRD_OK) {
        require(status == s->injected, brd_last_error(), __FILE__, __LINE__);
    } else {
        require(status == BRD_OK || status == BRD_ERR_ARGUMENT || status == BRD_ERR_STATE ||
                    status == BRD_ERR_LIMIT,
                brd_last_error(), __FILE__, __LINE__);
    }
    REQUIRE(status == BRD_OK || (brd_last_error()[0] != '\0' && outputs_are_untouched(&s->in)));
    free_arrays(&s->in);
}

static void perform_script(player *s)
{
    static const call OPENING[] = {make_cloud, make_graph, make_dynamics, create_denoiser,
                                   make_learner};
    /* The calls that do the most work are listed more than once. */
    static const call CALLS[] = {set_memory_limit, make_cloud,     make_graph,      list_neighbors,
                                 flip_pockets,     make_dynamics,  set_dynamics,    set_dynamics,
                                 set_dynamics,     give_readings,  run_dynamics,    run_dynamics,
                                 run_dynamics,     ask_dynamics,   create_denoiser, use_denoiser,
                                 make_learner,     set_learner,    set_learner,     ask_and_tell,
                                 ask_and_tell,     reload_learner, make_model,      predict};
    for (size_t index = 0; index < sizeof OPENING / sizeof *OPENING; index++) {
        perform(s, OPENING[index]);
    }
    for (size_t done = 0; done < MOST_CALLS && s->in.next < s->in.end; done++) {
        perform(s, CALLS[take_below(&s->in, sizeof CALLS / sizeof *CALLS)]);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    static const char *const LEVELS[] = {"avx512", "avx2", "portable"};
    player s = {.in = {.next = bytes, .end = bytes + size}};
    REQUIRE(setenv("BRD_CPU", LEVELS[take_below(&s.in, 3)], 1) == 0);
    REQUIRE_OK(brd_context_create(&s.context));
    REQUIRE_OK(brd_context_set_allocator(s.context, allocate, release, &s));
    REQUIRE_OK(brd_context_set_progress(s.context, progress, &s));
    perform_script(&s);
    brd_context_free(s.context);
    handles_free(&s.held);
    return 0;
}
