#include "cli/commands/map/pass.h"

#include "cli/commands/map/state.h"
#include "cli/commands/map/strip_sieve.h"
#include "cli/util/library_calls.h"

#include <pthread.h>
#include <stdatomic.h>

static pthread_mutex_t files = PTHREAD_MUTEX_INITIALIZER;

void lock_files(void)
{
    (void)pthread_mutex_lock(&files);
}

void unlock_files(void)
{
    (void)pthread_mutex_unlock(&files);
}

/* A step through which the windows go one at a time, in their order. */
typedef struct turnstile {
    size_t next;
    pthread_mutex_t lock;
    pthread_cond_t turn_ended;
} turnstile;

/* Each lane reads the next window, works on it, and waits for its turns. */
typedef struct pipeline {
    whole_map *map;
    const map_pass *pass;
    size_t count;
    size_t step;
    size_t next_to_read; /* under the lock of the files */
    turnstile taking;
    strip_sieve sieve; /* under `taking` */
    turnstile finishing;
    atomic_bool is_doomed; /* some window has failed, so no more are read or taken */
    bool has_failed;       /* under `finishing` */
    cli_error *err;        /* that of the first window to fail, whichever lane is faster */
} pipeline;

typedef struct lane {
    pipeline *shared;
    brd_context *context; /* with its part of the threads, or NULL for the job's */
    map_window window;
    pthread_t thread;
} lane;

static bool mark_points(const whole_map *map, map_window *window, cli_error *err)
{
    if (!protects_some(&map->protection)) {
        window->frozen = window->absent;
        return true;
    }
    if (!window_provide(window, &window->frozen, sizeof(bool), err) ||
        !window_provide(window, &window->muted, sizeof(bool), err)) {
        return false;
    }
    mark_protected_points(&map->protection, window->labels, window->n, window->frozen,
                          window->muted);
    for (size_t point = 0; window->absent != NULL && point < window->n; point++) {
        window->frozen[point] |= window->absent[point];
    }
    return true;
}

static bool read_window(const whole_map *map, map_window *window, cli_error *err)
{
    if (map->is_one_window) {
        window_borrow(window, map->work->data);
        return true;
    }
    return map->is_grid ? mosaic_read(map->state->rasters, window, err)
                        : survey_read(map->state->scans, window, err);
}

static void await_turn(turnstile *gate, size_t index)
{
    (void)pthread_mutex_lock(&gate->lock);
    while (gate->next != index) {
        (void)pthread_cond_wait(&gate->turn_ended, &gate->lock);
    }
}

static void end_turn(turnstile *gate, size_t step)
{
    gate->next += step;
    (void)pthread_cond_broadcast(&gate->turn_ended);
    (void)pthread_mutex_unlock(&gate->lock);
}

static void take_turns(pipeline *shared, map_window *window, bool done, cli_error *err)
{
    const map_pass *pass = shared->pass;
    await_turn(&shared->taking, window->index);
    if (shared->count > 1) {
        progress_bar *bar = &shared->map->work->bar;
        progress_hold(bar, pass->task, (double)(window->index + 1) / (double)shared->count);
        (void)progress_update(bar, pass->task, 0);
    }
    done = done && !shared->is_doomed &&
           (pass->take == NULL || pass->take(pass->user, window, err)) &&
           (!pass->sieves || strip_sieve_pass(&shared->sieve, shared->map, window, err));
    if (!done) {
        shared->is_doomed = true;
    }
    end_turn(&shared->taking, shared->step);

    await_turn(&shared->finishing, window->index);
    if (!shared->has_failed &&
        !(done && (pass->finish == NULL || pass->finish(pass->user, window, err)))) {
        *shared->err = *err;
        shared->has_failed = true;
        shared->is_doomed = true;
    }
    end_turn(&shared->finishing, shared->step);
}

static void *run_lane(void *argument)
{
    pipeline *shared = ((lane *)argument)->shared;
    map_window *window = &((lane *)argument)->window;
    const map_pass *pass = shared->pass;
    for (cli_error err = {0};;) {
        window_reset(window);
        lock_files();
        window->index = shared->next_to_read;
        const bool is_left = window->index < shared->count && !shared->is_doomed;
        shared->next_to_read += is_left ? shared->step : 0;
        bool done = is_left && read_window(shared->map, window, &err);
        unlock_files();
        if (!is_left) {
            return NULL;
        }
        done = done && mark_points(shared->map, window, &err) &&
               (pass->work == NULL || pass->work(pass->user, window, &err));
        take_turns(shared, window, done, &err);
    }
}

bool pass_plan(whole_map *map, const map_pass *pass, window_plan *out, cli_error *err)
{
    *out = (window_plan){.count = 1, .lanes = 1, .point_count = map->input.points};
    return map->is_one_window ||
           (map->is_grid ? mosaic_plan(map->state->rasters, pass->halo.count, pass->is_sample,
                                       pass->may_span_tiles, out, err)
                         : survey_plan(map->state->scans, pass->halo, pass->is_sample, out, err));
}

bool pass_run(whole_map *map, const map_pass *pass, const window_plan *plan, cli_error *err)
{
    const size_t threads = brd_context_threads(map->work->context);
    const size_t limits[] = {threads, plan->lanes, plan->count,
                             pass->share_count > 0 ? 1 : threads};
    size_t lane_count = MOST_LANES;
    for (size_t i = 0; i < sizeof limits / sizeof *limits; i++) {
        lane_count = limits[i] > 0 && limits[i] < lane_count ? limits[i] : lane_count;
    }
    pipeline shared = {
        .map = map,
        .pass = pass,
        .count = plan->count,
        .step = pass->share_count > 0 ? pass->share_count : 1,
        .next_to_read = pass->share,
        .taking = {pass->share, PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER},
        .finishing = {pass->share, PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER},
        .err = err};
    lane lanes[MOST_LANES] = {{0}};
    for (size_t index = 0; index < lane_count; index++) {
        lane *own = &lanes[index];
        const bool divides = lane_count > 1 && pass->work != NULL;
        if (divides &&
            !(succeeded(brd_context_create(&own->context), err) &&
              succeeded(brd_context_set_threads(own->context, (threads + index) / lane_count),
                        err))) {
            shared.has_failed = true;
            shared.is_doomed = true;
        }
        own->shared = &shared;
        own->window =
            (map_window){.lane = index, .context = divides ? own->context : map->work->context};
    }
    if (plan->count > 1) {
        progress_hold(&map->work->bar, pass->task, 0);
    }
    /* Where the system refuses a thread, the other lanes do its part. */
    size_t started = 1;
    while (started < lane_count &&
           pthread_create(&lanes[started].thread, NULL, run_lane, &lanes[started]) == 0) {
        started++;
    }
    (void)run_lane(&lanes[0]);
    for (size_t index = 0; index < lane_count; index++) {
        if (index > 0 && index < started) {
            (void)pthread_join(lanes[index].thread, NULL);
        }
        window_free(&lanes[index].window);
        brd_context_free(lanes[index].context);
    }
    window_free(&shared.sieve.held);
    progress_hold(&map->work->bar, NULL, 0);
    return !shared.has_failed;
}

bool map_visit(whole_map *map, const map_pass *pass, cli_error *err)
{
    window_plan plan;
    return pass_plan(map, pass, &plan, err) && pass_run(map, pass, &plan, err);
}

static bool read_near(whole_map *map, uint64_t row, size_t side, bool is_centred, window_halo halo,
                      map_window *window, cli_error *err)
{
    struct map_state *state = map->state;
    window_reset(window);
    window->context = map->work->context;
    lock_files();
    const bool done = map->is_one_window ? read_window(map, window, err)
                      : map->is_grid     ? mosaic_read_at(state->rasters, row, side, is_centred,
                                                          halo.count, window, err)
                                         : survey_read_at(state->scans, row, halo, window, err);
    unlock_files();
    return done && (window->n == 0 || mark_points(map, window, err));
}

bool map_read_at(whole_map *map, uint64_t row, window_halo halo, map_window *window, cli_error *err)
{
    return read_near(map, row, CHIP_SIDE, false, halo, window, err);
}

bool map_read_around(whole_map *map, uint64_t row, size_t side, window_halo halo,
                     map_window *window, cli_error *err)
{
    return read_near(map, row, side, true, halo, window, err);
}
