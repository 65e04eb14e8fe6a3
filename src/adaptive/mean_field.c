/* Keeps the groups of the Potts model and every voter's posterior, and runs the sweeps. */
#include "adaptive/mean_field.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "base/status.h"

/* Posteriors are kept in these units. */
enum { CERTAIN = 255 };
_Static_assert(CERTAIN *BRDI_LANE_NEIGHBOURS <= UINT16_MAX, "a lane's votes fit 16 bits");

/* The start has done most of the work. Twice as many sweeps changed the errors left by under 1%. */
enum { SWEEPS = 5 };

/* The part of its last posterior that a voter keeps in a sweep. Without it the points of a grid
 * would swap labels in step. */
static const float damping = 0.4F;

/* A classifier may err between two classes that show no noise. Where it gives probabilities, they
 * protect the reading, and the confusion matrix adds no more than these log odds. */
static const float informed_protection = 3;

/* A class is read as itself at least so often, however the other rates add up. */
static const double least_kept = 0.05;

/* A voter's two likeliest classes, which is all that its neighbours are told. */
typedef struct message {
    uint8_t classes[2];
    uint8_t weights[2];
} message;

/* What changing a reading to another class gains, besides the group's own odds. */
typedef struct transition {
    float coupling; /* for each unit by which the class leads among the neighbours */
    float log_odds; /* from the confusion matrix and the classes' sizes */
    float relief;   /* added to that where the reading has a probability */
} transition;

typedef struct worker_state {
    /* Both are [true class][reading] in posterior units, and share one block. */
    int64_t *confusion;         /* of the groups that the worker has just swept */
    int64_t *settled_confusion; /* of those that it added, and that no sweep changes */
    char *chunk;                /* the groups of the chunk being added */
    size_t used;
} worker_state;

struct brdi_mean_field {
    brdi_field_input input;
    const brdi_groups *voters;
    size_t group_count;
    size_t chunk_count;
    void *arrays; /* the block that holds the five below */
    char **chunks;
    worker_state *workers;
    transition *transitions; /* [class][reading] */
    message *current;        /* [slot] */
    message *next;
    brdi_estimate *estimates; /* set for the last sweep */
};

brdi_mean_field *brdi_mean_field_create(brdi_field_input input, brd_status *status)
{
    brdi_mean_field *field = brdi_alloc_zeroed(input.context, 1, sizeof *field, status);
    if (field == NULL) {
        return NULL;
    }
    const size_t classes = input.plan->class_count;
    field->input = input;
    field->voters = input.plan->pyramid->voters;
    field->group_count = field->voters->count + input.nonvoters->count;
    field->chunk_count = (field->group_count + BRDI_GROUPS_PER_CHUNK - 1) / BRDI_GROUPS_PER_CHUNK;
    const brdi_part parts[] = {BRDI_PART(field->chunks, field->chunk_count),
                               BRDI_PART(field->workers, input.context->threads),
                               BRDI_PART(field->transitions, classes * classes),
                               BRDI_PART(field->current, field->voters->cloud->n),
                               BRDI_PART(field->next, field->voters->cloud->n)};
    field->arrays = brdi_alloc_parts(input.context, parts, BRDI_COUNT_OF(parts), status);
    if (field->arrays == NULL) {
        brdi_free(field);
        return NULL;
    }
    memset(field->chunks, 0, field->chunk_count * sizeof *field->chunks);
    memset(field->workers, 0, input.context->threads * sizeof *field->workers);
    return field;
}

void brdi_mean_field_free(brdi_mean_field *field)
{
    if (field == NULL) {
        return;
    }
    for (size_t chunk = 0; chunk < field->chunk_count; chunk++) {
        brdi_free(field->chunks[chunk]);
    }
    for (size_t worker = 0; worker < field->input.context->threads; worker++) {
        brdi_free(field->workers[worker].confusion);
        brdi_free(field->workers[worker].chunk);
    }
    brdi_free(field->arrays);
    brdi_free(field);
}

/* A worker's memory is made on first use. */
static brd_status open_worker(const brdi_mean_field *field, worker_state *worker)
{
    brd_status status = BRD_OK;
    const size_t classes = field->input.plan->class_count;
    if (worker->confusion == NULL) {
        worker->confusion = brdi_alloc_zeroed(field->input.context, 2 * classes * classes,
                                              sizeof(int64_t), &status);
        BRDI_TRY(status);
        worker->settled_confusion = worker->confusion + classes * classes;
    }
    if (worker->chunk == NULL) {
        const size_t largest = brdi_potts_size(BRDI_MOST_ROWS, BRDI_MOST_NEIGHBOURS);
        worker->chunk = brdi_alloc(field->input.context, BRDI_GROUPS_PER_CHUNK, largest, &status);
    }
    return status;
}

/* Publishes a group of voters' posteriors for the next sweep. */
BRDI_INLINE void send_messages(const brdi_mean_field *field, size_t group,
                               const brdi_potts_group *potts, brdi_lanes *posterior)
{
    /* A key is a weight with its row in the lowest bits. Earlier rows win ties. */
    const int32_t last_row = BRDI_MOST_ROWS - 1;
    int32_t keys[2][BRDI_LANES];
    BRDI_EACH_LANE (lane) {
        keys[0][lane] = last_row;
        keys[1][lane] = last_row;
    }
    for (size_t row = 0; row < potts->row_count; row++) {
        BRDI_EACH_LANE (lane) {
            const int32_t weight = (int32_t)(posterior[row][lane] * CERTAIN + 0.5F);
            brdi_keep_top_two(weight * BRDI_MOST_ROWS + last_row - (int32_t)row, &keys[0][lane],
                              &keys[1][lane]);
        }
    }
    for (size_t lane = 0; lane < brdi_group_size(field->voters, group); lane++) {
        message *out = &field->next[brdi_lane_slot(field->voters, group, lane)];
        for (size_t rank = 0; rank < 2; rank++) {
            out->classes[rank] = potts->row_class[~keys[rank][lane] & last_row];
            out->weights[rank] = (uint8_t)(keys[rank][lane] / BRDI_MOST_ROWS);
        }
    }
}

static void count_confusions(const brdi_mean_field *field, size_t group,
                             const brdi_potts_group *potts, int64_t *confusion)
{
    const size_t classes = field->input.plan->class_count;
    uint64_t lanes = brdi_own_lanes(field->voters, group);
    while (lanes != 0) {
        const size_t lane = brdi_take_bit(&lanes);
        const message sent = field->next[brdi_lane_slot(field->voters, group, lane)];
        confusion[sent.classes[0] * classes + potts->reference[lane]] += sent.weights[0];
        confusion[sent.classes[1] * classes + potts->reference[lane]] += sent.weights[1];
    }
}

/* Keeps the group that was written at the end of the worker's chunk, and then any full chunk. */
static brd_status keep_group(brdi_mean_field *field, worker_state *state, size_t index,
                             const brdi_potts_group *potts)
{
    state->used += brdi_potts_size(potts->row_count, potts->neighbour_count);
    if (index < field->voters->count) {
        count_confusions(field, index, potts,
                         potts->settled ? state->settled_confusion : state->confusion);
    }
    brd_status status = BRD_OK;
    if ((index + 1) % BRDI_GROUPS_PER_CHUNK == 0 || index + 1 == field->group_count) {
        char *chunk = brdi_alloc(field->input.context, 1, state->used, &status);
        if (chunk != NULL) {
            field->chunks[index / BRDI_GROUPS_PER_CHUNK] = memcpy(chunk, state->chunk, state->used);
        }
        state->used = 0;
    }
    return status;
}

brd_status brdi_mean_field_add(brdi_mean_field *field, size_t worker, size_t index,
                               const brdi_potts_source *source)
{
    worker_state *state = &field->workers[worker];
    BRDI_TRY(open_worker(field, state));
    brdi_potts_group *potts = (brdi_potts_group *)(void *)(state->chunk + state->used);
    brdi_lanes start[BRDI_MOST_ROWS];
    brdi_make_potts_group(field->input.plan->cpu, source, potts, start);
    if (index < field->voters->count) {
        send_messages(field, index, potts, start);
    }
    return keep_group(field, state, index, potts);
}

brd_status brdi_mean_field_add_decided(brdi_mean_field *field, size_t worker, size_t index,
                                       const brdi_estimate estimates[BRDI_LANES])
{
    worker_state *state = &field->workers[worker];
    BRDI_TRY(open_worker(field, state));
    brdi_potts_group *potts = (brdi_potts_group *)(void *)(state->chunk + state->used);
    *potts = (brdi_potts_group){.settled = true};
    const size_t voters = index < field->voters->count ? brdi_group_size(field->voters, index) : 0;
    for (size_t lane = 0; lane < voters; lane++) {
        const size_t slot = brdi_lane_slot(field->voters, index, lane);
        potts->reference[lane] = brdi_slot_reading(field->input.plan->pyramid, slot);
        field->next[slot] = (message){{(uint8_t)estimates[lane].choice, 0}, {CERTAIN, 0}};
    }
    return keep_group(field, state, index, potts);
}

/* Adds to `counts` how often the class `truth` gave each reading. The last sweep's counts for it
 * are used up. */
static brd_status collect_confusion(const brdi_mean_field *field, size_t truth, int64_t *counts)
{
    const size_t classes = field->input.plan->class_count;
    for (size_t worker = 0; worker < field->input.context->threads; worker++) {
        const worker_state *state = &field->workers[worker];
        for (size_t reading = 0; state->confusion != NULL && reading < classes; reading++) {
            const size_t pair = truth * classes + reading;
            counts[reading] += state->confusion[pair] + state->settled_confusion[pair];
            state->confusion[pair] = 0;
        }
    }
    return brdi_sum_integers(&field->input.plan->subdomain, counts, classes);
}

/* Writes the chance of each reading from the class `truth`, and returns the class's size. */
static double estimate_confusion(const brdi_mean_field *field, size_t truth, const int64_t *counts,
                                 double *chances)
{
    const brdi_feature_plan *plan = field->input.plan;
    const size_t classes = plan->class_count;
    double size = 0;
    for (size_t reading = 0; reading < classes; reading++) {
        /* One more voter, spread over the readings, keeps a class that has vanished defined. */
        chances[reading] = (double)counts[reading] / CERTAIN + 1 / (double)classes;
        size += chances[reading];
    }
    double kept = 1;
    for (size_t reading = 0; reading < classes; reading++) {
        const double share = field->input.noise->shares[truth * classes + reading];
        const double flipped =
            field->input.model->parameters[BRDI_FLIP_RATE] * plan->flip_targets[reading];
        chances[reading] = flipped + share * share * brdi_max(chances[reading] / size - flipped, 0);
        kept -= reading == truth ? 0 : chances[reading];
    }
    chances[truth] = brdi_max(kept, least_kept);
    return size;
}

static brd_status update_transitions(const brdi_mean_field *field)
{
    const size_t classes = field->input.plan->class_count;
    const brdi_noise *noise = field->input.noise;
    float log_sizes[BRD_MAX_CLASSES];
    float log_kept[BRD_MAX_CLASSES];
    for (size_t truth = 0; truth < classes; truth++) {
        int64_t counts[BRD_MAX_CLASSES] = {0};
        BRDI_TRY(collect_confusion(field, truth, counts));
        double chances[BRD_MAX_CLASSES] = {0};
        log_sizes[truth] = (float)brdi_log(estimate_confusion(field, truth, counts, chances));
        for (size_t reading = 0; reading < classes; reading++) {
            field->transitions[truth * classes + reading].log_odds =
                brdi_log_float((float)chances[reading]);
        }
        log_kept[truth] = field->transitions[truth * classes + truth].log_odds;
    }
    for (size_t truth = 0; truth < classes; truth++) {
        for (size_t reading = 0; reading < classes; reading++) {
            transition *change = &field->transitions[truth * classes + reading];
            const float share = noise->shares[truth * classes + reading];
            const float by_reading = change->log_odds - log_kept[reading];
            const float by_size = log_sizes[truth] - log_sizes[reading];
            const float noisy =
                noise->weights.reading * by_reading + noise->weights.class_size * by_size;
            change->log_odds = by_reading + share * (noisy - by_reading);
            change->relief = (1 - share) * brdi_at_least(-by_reading - informed_protection, 0);
            change->coupling = share * noise->weights.coupling;
        }
    }
    return BRD_OK;
}

/* By how much each row's class leads the lane's reference, as a share of its neighbours. */
BRDI_INLINE void gather_messages(const brdi_mean_field *field, const brdi_potts_group *potts,
                                 brdi_lanes *leads)
{
    uint16_t votes[BRD_MAX_CLASSES][BRDI_LANES];
    uint16_t degrees[BRDI_LANES] = {0};
    memset(votes, 0, field->input.plan->class_count * sizeof *votes);
    const uint32_t *slots = brdi_potts_slots(potts);
    const uint16_t *lanes = brdi_potts_lanes(potts);
    for (size_t i = 0; i < potts->neighbour_count; i++) {
        const message heard = field->current[slots[i]];
        const uint16_t listeners = lanes[i];
        uint16_t masks[BRDI_LANES];
        BRDI_EACH_LANE (lane) {
            masks[lane] = (uint16_t) - ((listeners & brdi_lane_bits[lane]) == brdi_lane_bits[lane]);
            degrees[lane] = (uint16_t)(degrees[lane] - masks[lane]);
        }
        for (size_t rank = 0; rank < 2; rank++) {
            uint16_t *sums = votes[heard.classes[rank]];
            const uint16_t weight = heard.weights[rank];
            BRDI_EACH_LANE (lane) {
                sums[lane] = (uint16_t)(sums[lane] + (masks[lane] & weight));
            }
        }
    }
    brdi_lanes of_reference;
    brdi_lanes per_vote;
    for (size_t lane = 0; lane < BRDI_LANES; lane++) {
        of_reference[lane] = votes[potts->reference[lane]][lane];
    }
    BRDI_EACH_LANE (lane) {
        per_vote[lane] = 1 / brdi_at_least((float)degrees[lane] * CERTAIN, 1);
    }
    for (size_t row = 0; row < potts->row_count; row++) {
        const uint16_t *sums = votes[potts->row_class[row]];
        BRDI_EACH_LANE (lane) {
            leads[row][lane] = ((float)sums[lane] - of_reference[lane]) * per_vote[lane];
        }
    }
}

/* Writes each row's posterior. What is missing from their sum belongs to a reference with no row.
 */
BRDI_INLINE void update_group(const brdi_mean_field *field, const brdi_potts_group *potts,
                              brdi_lanes *posterior)
{
    const size_t classes = field->input.plan->class_count;
    gather_messages(field, potts, posterior);
    brdi_lanes lacks_row;
    brdi_lanes has_reading;
    brdi_lanes informed;
    BRDI_EACH_LANE (lane) {
        lacks_row[lane] = 1;
        has_reading[lane] = (float)((potts->reading_lanes & brdi_lane_bits[lane]) != 0);
        informed[lane] = (float)((potts->informed_lanes & brdi_lane_bits[lane]) != 0);
    }
    for (size_t row = 0; row < potts->row_count; row++) {
        const transition *from = field->transitions + potts->row_class[row] * classes;
        transition changes[BRDI_LANES];
        for (size_t lane = 0; lane < BRDI_LANES; lane++) {
            changes[lane] = from[potts->reference[lane]];
        }
        BRDI_EACH_LANE (lane) {
            const float other = (float)(potts->reference[lane] != potts->row_class[row]);
            const float fixed = (float)potts->log_odds[row][lane] * (1.0F / BRDI_ODDS_UNIT);
            posterior[row][lane] = other * (fixed + changes[lane].coupling * posterior[row][lane] +
                                            has_reading[lane] * changes[lane].log_odds +
                                            informed[lane] * changes[lane].relief);
            lacks_row[lane] *= other;
        }
    }
    brdi_softmax(posterior, potts->row_count, lacks_row, posterior);
}

/* Mixes in the last sweep's posteriors. */
BRDI_INLINE void damp(const brdi_mean_field *field, size_t group, const brdi_potts_group *potts,
                      brdi_lanes *posterior)
{
    int32_t classes[2][BRDI_LANES];
    brdi_lanes weights[2];
    for (size_t lane = 0; lane < BRDI_LANES; lane++) {
        const message last = field->current[brdi_lane_slot(field->voters, group, lane)];
        for (size_t rank = 0; rank < 2; rank++) {
            classes[rank][lane] = last.classes[rank];
            weights[rank][lane] = last.weights[rank];
        }
    }
    for (size_t row = 0; row < potts->row_count; row++) {
        const int32_t own = potts->row_class[row];
        BRDI_EACH_LANE (lane) {
            const float last = (float)(classes[0][lane] == own) * weights[0][lane] +
                               (float)(classes[1][lane] == own) * weights[1][lane];
            posterior[row][lane] += damping * (last * (1.0F / CERTAIN) - posterior[row][lane]);
        }
    }
}

static void write_estimates(const brdi_mean_field *field, size_t index,
                            const brdi_potts_group *potts, brdi_lanes *posterior)
{
    const bool voting = index < field->voters->count;
    const brdi_groups *groups = voting ? field->voters : field->input.nonvoters;
    const size_t group = voting ? index : index - field->voters->count;
    for (size_t lane = 0; lane < brdi_group_size(groups, group); lane++) {
        const size_t point = brdi_slot_point(groups, brdi_lane_slot(groups, group, lane));
        const int16_t reading = field->input.problem->readings[point];
        float doubt = 0;
        for (size_t row = 0; row < potts->row_count; row++) {
            doubt += potts->row_class[row] == reading ? 0 : posterior[row][lane];
        }
        brdi_decide(potts->row_class, potts->row_count, &posterior[0][lane], reading, doubt,
                    &field->estimates[point]);
    }
}

BRDI_INLINE void sweep_chunk(const brdi_mean_field *field, size_t begin, size_t end,
                             int64_t *confusion)
{
    const char *at = field->chunks[begin / BRDI_GROUPS_PER_CHUNK];
    for (size_t index = begin; index < end; index++) {
        const brdi_potts_group *potts = (const brdi_potts_group *)(const void *)at;
        at += brdi_potts_size(potts->row_count, potts->neighbour_count);
        brdi_lanes posterior[BRDI_MOST_ROWS];
        if (field->estimates != NULL && potts->row_count > 0) {
            update_group(field, potts, posterior);
            write_estimates(field, index, potts, posterior);
        } else if (!potts->settled) {
            update_group(field, potts, posterior);
            damp(field, index, potts, posterior);
            send_messages(field, index, potts, posterior);
            count_confusions(field, index, potts, confusion);
        }
    }
}

static void sweep_chunk_on(brdi_cpu cpu, const brdi_mean_field *field, size_t begin, size_t end,
                           int64_t *confusion);
BRDI_FOR_EACH_CPU(sweep_chunk_on, sweep_chunk,
                  (const brdi_mean_field *field, size_t begin, size_t end, int64_t *confusion),
                  (field, begin, end, confusion))

static brd_status sweep_groups(void *user, size_t begin, size_t end, size_t worker)
{
    const brdi_mean_field *field = user;
    BRDI_TRY(open_worker(field, &field->workers[worker]));
    sweep_chunk_on(field->input.plan->cpu, field, begin, end, field->workers[worker].confusion);
    return BRD_OK;
}

brd_status brdi_mean_field_solve(brdi_mean_field *field, brdi_estimate *estimates)
{
    /* Settled groups send nothing more, so both buffers start with their messages. */
    memcpy(field->current, field->next, field->voters->cloud->n * sizeof *field->next);
    for (size_t sweep = 1; sweep <= SWEEPS; sweep++) {
        message *const last = field->next;
        field->next = field->current;
        field->current = last;
        BRDI_TRY(update_transitions(field));
        /* The points that do not vote tell nobody, so only the last sweep takes them. */
        field->estimates = sweep == SWEEPS ? estimates : NULL;
        const size_t count = sweep == SWEEPS ? field->group_count : field->voters->count;
        BRDI_TRY(brdi_parallel_stage(field->input.context, "smoothing",
                                     (double)(sweep - 1) / SWEEPS, (double)sweep / SWEEPS, count,
                                     BRDI_GROUPS_PER_CHUNK, sweep_groups, field));
    }
    return BRD_OK;
}
