/* Labels into and out of an engine, and counts of them. */
#include "base/parallel.h"
#include "base/status.h"
#include "dynamics/async.h"
#include "dynamics/schedules.h"

enum { LEAVES_PER_CHUNK = 512, POINTS_PER_CHUNK = LEAVES_PER_CHUNK * BRDI_LEAF };

typedef struct transfer {
    const brd_dynamics *engine;
    const int32_t *in;
    int32_t *out;
} transfer;

/* The codes wait in `before`, in the caller's order. Jumping about there is quicker than among the
 * labels, which are twice the size and seldom on huge pages. */
static brd_status encode_points(void *argument, size_t begin, size_t end, size_t worker)
{
    const transfer *job = argument;
    (void)worker;
    brdi_classes_encode(&job->engine->classes, job->in + begin, end - begin,
                        job->engine->before + begin);
    return BRD_OK;
}

static brd_status read_leaves(void *argument, size_t begin, size_t end, size_t worker)
{
    const transfer *job = argument;
    const brd_dynamics *engine = job->engine;
    const brd_cloud *cloud = engine->cloud;
    const size_t first = begin * BRDI_LEAF;
    const size_t last = brdi_min_size(end * BRDI_LEAF, cloud->n);
    const brdi_code *encoded = engine->before;
    brdi_code *readings = engine->readings;
    (void)worker;
    if (cloud->is_grid) {
        brdi_classes_encode(&engine->classes, job->in + first, last - first, readings + first);
    }
    for (size_t slot = first; !cloud->is_grid && slot < last; slot++) {
        __builtin_prefetch(&encoded[brdi_index_ahead(cloud->point_at, slot, last)]);
        readings[slot] = encoded[cloud->point_at[slot]];
    }
    memset(readings + last, BRDI_NO_CLASS, (end * BRDI_LEAF - last) * sizeof *readings);
    memcpy(engine->labels.codes + first, readings + first,
           (end - begin) * BRDI_LEAF * sizeof *readings);
    for (size_t leaf = begin; leaf < end; leaf++) {
        brdi_label_planes_index_leaf(&engine->labels, leaf);
    }
    return BRD_OK;
}

/* Leaves the codes and planes to be filled in, or fails and changes nothing. */
static brd_status adopt_classes(brd_dynamics *engine, const brdi_classes *classes)
{
    BRDI_TRY(brdi_label_planes_resize(&engine->labels, &engine->context, classes->count + 1));
    engine->classes = *classes;
    brdi_engine_invalidate(engine);
    return BRD_OK;
}

brd_status brd_dynamics_set_labels(brd_dynamics *dynamics, const int32_t *labels, size_t n)
{
    BRDI_REQUIRE(dynamics);
    BRDI_TRY(brdi_check_per_point("labels", labels, n, dynamics->cloud->n));
    brdi_classes classes = {0};
    BRDI_TRY(brdi_classes_add(&classes, labels, n));
    BRDI_TRY(adopt_classes(dynamics, &classes));
    transfer job = {.engine = dynamics, .in = labels};
    if (!dynamics->cloud->is_grid) {
        (void)brdi_parallel_for(&dynamics->context, NULL, n, POINTS_PER_CHUNK, encode_points, &job);
    }
    (void)brdi_parallel_for(&dynamics->context, NULL, dynamics->cloud->leaf_count, LEAVES_PER_CHUNK,
                            read_leaves, &job);
    brdi_label_planes_index_sums(&dynamics->labels);
    return BRD_OK;
}

static void count_codes(const brd_dynamics *engine, const brdi_code *codes, size_t *counts)
{
    memset(counts, 0, BRDI_MAX_CODES * sizeof *counts);
    for (size_t slot = 0; slot < engine->cloud->n; slot++) {
        counts[codes[slot]]++;
    }
}

/* Renumbers the codes for the classes in `labels` and those still in use. */
static brd_status admit_classes(brd_dynamics *engine, const int32_t *labels, size_t count)
{
    size_t read[BRDI_MAX_CODES];
    size_t held[BRDI_MAX_CODES];
    int32_t old_labels[BRDI_MAX_CODES];
    const size_t old_count = engine->classes.count + 1;
    count_codes(engine, engine->readings, read);
    count_codes(engine, engine->labels.codes, held);
    for (size_t code = 0; code < old_count; code++) {
        old_labels[code] =
            read[code] + held[code] > 0 ? engine->classes.labels[code] : BRD_UNLABELED;
    }
    brdi_classes classes = {0};
    BRDI_TRY(brdi_classes_add(&classes, old_labels, old_count));
    BRDI_TRY(brdi_classes_add(&classes, labels, count));
    BRDI_TRY(adopt_classes(engine, &classes));
    brdi_code *codes = engine->labels.codes;
    for (size_t slot = 0; slot < engine->cloud->n; slot++) {
        engine->readings[slot] = brdi_classes_code(&classes, old_labels[engine->readings[slot]]);
        codes[slot] = brdi_classes_code(&classes, old_labels[codes[slot]]);
    }
    brdi_engine_reindex(engine);
    return BRD_OK;
}

static bool knows_all(const brdi_classes *classes, const int32_t *labels, size_t count)
{
    for (size_t index = 0; index < count; index++) {
        if (classes->labels[brdi_classes_code(classes, labels[index])] != labels[index]) {
            return false;
        }
    }
    return true;
}

static void set_reading(brd_dynamics *engine, size_t slot, brdi_code code)
{
    engine->readings[slot] = code;
    if (code != engine->labels.codes[slot]) {
        brdi_label_planes_set(&engine->labels, slot, code);
        if (engine->tracking == BRDI_TRACKING_SYNC) {
            brdi_sync_note_edit(engine, slot);
        } else if (engine->tracking == BRDI_TRACKING_ASYNC) {
            brdi_async_note_edit(engine, slot);
        }
    }
}

brd_status brd_dynamics_set_labels_at(brd_dynamics *dynamics, const size_t *points,
                                      const int32_t *labels, size_t count)
{
    BRDI_REQUIRE(dynamics);
    BRDI_REQUIRE_ARRAY(labels, count);
    BRDI_TRY(brdi_check_points("points", points, count, dynamics->cloud->n));
    if (!knows_all(&dynamics->classes, labels, count)) {
        BRDI_TRY(admit_classes(dynamics, labels, count));
    }
    for (size_t index = 0; index < count; index++) {
        set_reading(dynamics, brdi_slot_of(dynamics->cloud, points[index]),
                    brdi_classes_code(&dynamics->classes, labels[index]));
    }
    return BRD_OK;
}

static int32_t label_of(const brd_dynamics *engine, size_t point)
{
    return engine->classes.labels[engine->labels.codes[brdi_slot_of(engine->cloud, point)]];
}

static brd_status write_points(void *argument, size_t begin, size_t end, size_t worker)
{
    const transfer *job = argument;
    const uint32_t *slot_of = job->engine->cloud->slot_of;
    const brdi_code *codes = job->engine->labels.codes;
    const int32_t *labels = job->engine->classes.labels;
    int32_t *out = job->out;
    (void)worker;
    if (job->engine->cloud->is_grid) {
        brdi_classes_decode(&job->engine->classes, codes + begin, end - begin, out + begin);
        return BRD_OK;
    }
    for (size_t point = begin; point < end; point++) {
        __builtin_prefetch(&codes[brdi_index_ahead(slot_of, point, end)]);
        out[point] = labels[codes[slot_of[point]]];
    }
    return BRD_OK;
}

brd_status brd_dynamics_labels(const brd_dynamics *dynamics, int32_t *out, size_t n)
{
    BRDI_REQUIRE(dynamics);
    BRDI_TRY(brdi_check_per_point("out", out, n, dynamics->cloud->n));
    transfer job = {.engine = dynamics, .out = out};
    return brdi_parallel_for(&dynamics->context, NULL, n, POINTS_PER_CHUNK, write_points, &job);
}

brd_status brd_dynamics_labels_at(const brd_dynamics *dynamics, const size_t *points, int32_t *out,
                                  size_t count)
{
    BRDI_REQUIRE(dynamics);
    BRDI_REQUIRE_ARRAY(out, count);
    BRDI_TRY(brdi_check_points("points", points, count, dynamics->cloud->n));
    for (size_t index = 0; index < count; index++) {
        out[index] = label_of(dynamics, points[index]);
    }
    return BRD_OK;
}

size_t brd_dynamics_changed_count(const brd_dynamics *dynamics)
{
    size_t changed = 0;
    for (size_t slot = 0; dynamics != NULL && slot < dynamics->cloud->n; slot++) {
        changed += dynamics->labels.codes[slot] != dynamics->readings[slot];
    }
    return changed;
}

brd_status brd_dynamics_last_changes(const brd_dynamics *dynamics, size_t *out, size_t capacity,
                                     size_t *count)
{
    BRDI_REQUIRE(dynamics);
    BRDI_REQUIRE_ARRAY(out, capacity);
    BRDI_REQUIRE(count);
    const brd_cloud *cloud = dynamics->cloud;
    const size_t changes = brdi_count_bits(dynamics->moved, cloud->leaf_count);
    if (out != NULL && changes > capacity) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "the last round changed %zu points, but capacity is %zu",
                         changes, capacity);
    }
    for (size_t leaf = 0; out != NULL && leaf < cloud->leaf_count; leaf++) {
        for (uint64_t lanes = dynamics->moved[leaf]; lanes != 0;) {
            *out++ = brdi_point_at(cloud, leaf * BRDI_LEAF + brdi_take_bit(&lanes));
        }
    }
    *count = changes;
    return BRD_OK;
}

size_t brd_dynamics_class_count(const brd_dynamics *dynamics)
{
    return dynamics != NULL ? dynamics->classes.count : 0;
}

static void write_counts(const brd_dynamics *engine, const brdi_code *codes, size_t *out)
{
    if (out != NULL) {
        size_t counts[BRDI_MAX_CODES];
        count_codes(engine, codes, counts);
        memcpy(out, counts + 1, engine->classes.count * sizeof *out);
    }
}

brd_status brd_dynamics_classes(const brd_dynamics *dynamics, int32_t *classes, size_t *before,
                                size_t *after, size_t count)
{
    BRDI_REQUIRE(dynamics);
    if (count != dynamics->classes.count) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "count is %zu, but there are %zu classes", count,
                         dynamics->classes.count);
    }
    if (classes != NULL) {
        memcpy(classes, dynamics->classes.labels + 1, count * sizeof *classes);
    }
    write_counts(dynamics, dynamics->readings, before);
    write_counts(dynamics, dynamics->labels.codes, after);
    return BRD_OK;
}
