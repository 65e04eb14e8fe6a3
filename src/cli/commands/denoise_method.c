#include "cli/commands/denoise_method.h"

#include "cli/commands/map/strip_sieve.h"
#include "cli/util/library_calls.h"

#include <math.h>

/* A radius that is a whole number of cells takes in the cells at that distance, however the size of
 * a cell and the ratio of its sides were rounded. */
static const double grid_radius_slack = 2e-7;

/* How far --min-size sees past a tile's edge: so many times its size, up to a limit in cells. */
enum { SIEVE_SIGHT = 4, MOST_SIEVE_SIGHT = 1024 };

static bool denoise_adaptively(const method *self, const brd_cloud *cloud, map_window *window,
                               denoise_figures *figures, cli_error *err)
{
    const size_t n = window->n;
    if (self->map->work->settings->strength == BRD_STRENGTH_NONE && window->confidence == NULL) {
        memcpy(window->result, window->labels, n * sizeof *window->result);
        return true;
    }
    brd_denoiser *denoiser = NULL;
    const bool done = map_configure_denoiser(self->map, window, cloud, &denoiser, err) &&
                      succeeded(brd_denoiser_run(denoiser), err) &&
                      succeeded(brd_denoiser_labels(denoiser, window->result, n), err) &&
                      (window->confidence == NULL ||
                       succeeded(brd_denoiser_confidence(denoiser, window->confidence, n), err));
    if (done) {
        figures->denoiser_stop = brd_denoiser_stop_reason(denoiser);
        figures->noise_rate = brd_denoiser_noise_rate(denoiser);
        figures->disagreeing = brd_denoiser_disagreeing_count(denoiser);
        figures->held_back = brd_denoiser_held_back(denoiser);
        if (self->map->work->settings->min_size > 0 && self->map->is_folder) {
            /* The halo was denoised too, so the own points' part is an estimate. */
            figures->disagreeing = figures->disagreeing * window_own_count(window) / n;
        }
    }
    brd_denoiser_free(denoiser);
    return done;
}

/* A group with too few points for the degree joins them all, where a whole input is refused. */
static bool find_radius(const whole_map *map, const brd_cloud *cloud, double *radius,
                        cli_error *err)
{
    const size_t n = brd_cloud_point_count(cloud);
    size_t degree = (size_t)map->work->settings->degree;
    if (map->work->data->group_of != NULL && degree >= n) {
        degree = n - 1;
    }
    *radius = 0;
    return degree == 0 ||
           succeeded(brd_graph_radius_for_degree(NULL, cloud, degree, radius), err) ||
           FAIL_AT(err, "--degree");
}

static brd_status link_points(const method *self, const brd_cloud *cloud, size_t k, brd_graph **out)
{
    return self->map->work->settings->links != NULL
               ? brd_graph_create_edges(NULL, cloud, self->neighbours.ends, self->neighbours.count,
                                        out)
               : brd_graph_create_knn(NULL, cloud, k, out);
}

static bool build_graph(const method *self, const brd_cloud *cloud, brd_graph **graph,
                        double *radius, cli_error *err)
{
    const options *settings = self->map->work->settings;
    if (settings->given[OPTION_LINKS] || settings->given[OPTION_NEIGHBORS]) {
        return succeeded(link_points(self, cloud, (size_t)settings->neighbors, graph), err);
    }
    *radius = self->radius;
    return (self->has_radius || find_radius(self->map, cloud, radius, err)) &&
           succeeded(brd_graph_create_radius(NULL, cloud, *radius, graph), err);
}

/* The randomized rule draws by a point's place in the whole map. */
static bool number_points(const whole_map *map, map_window *window, brd_dynamics *dynamics,
                          cli_error *err)
{
    if (map->is_grid && !window_provide(window, &window->ranks, sizeof *window->ranks, err)) {
        return false;
    }
    for (size_t cell = 0; map->is_grid && cell < window->n; cell++) {
        const uint64_t row = window->all.top + cell / window->all.columns;
        window->ranks[cell] =
            row * map->grid.columns + window->all.left + cell % window->all.columns;
    }
    return window->ranks == NULL ||
           succeeded(brd_dynamics_set_ids(dynamics, window->ranks, window->n), err);
}

static bool configure_dynamics(const whole_map *map, map_window *window, brd_dynamics *dynamics,
                               cli_error *err)
{
    const options *settings = map->work->settings;
    return succeeded(brd_dynamics_set_rule(dynamics, (brd_rule)settings->rule), err) &&
           succeeded(brd_dynamics_set_schedule(dynamics, (brd_schedule)settings->schedule), err) &&
           succeeded(brd_dynamics_set_seed(dynamics, settings->seed), err) &&
           (!settings->given[OPTION_BETA] ||
            succeeded(brd_dynamics_set_beta(dynamics, settings->beta), err)) &&
           (!settings->given[OPTION_DIRECTIONS] ||
            succeeded(brd_dynamics_set_directions(dynamics, (size_t)settings->directions), err)) &&
           (settings->rule != BRD_RULE_RANDOMIZED || number_points(map, window, dynamics, err)) &&
           (window->frozen == NULL ||
            succeeded(brd_dynamics_set_frozen(dynamics, window->frozen, window->n), err)) &&
           (window->muted == NULL ||
            succeeded(brd_dynamics_set_muted(dynamics, window->muted, window->n), err));
}

static void measure_graph(const brd_graph *graph, denoise_figures *figures)
{
    figures->median_degree = brd_graph_median_degree(graph);
    figures->arcs = brd_graph_arc_count(graph);
    figures->isolated = brd_graph_isolated_count(graph);
}

static bool measure_own_points(const brd_graph *graph, const map_window *window,
                               denoise_figures *figures, cli_error *err)
{
    size_t *degrees = allocate(window->n, sizeof *degrees, err);
    const bool done =
        degrees != NULL && succeeded(brd_graph_degrees(graph, degrees, window->n), err);
    for (size_t own = 0; done && own < window->own.columns; own++) {
        figures->arcs += degrees[window->own.left + own];
        figures->isolated += degrees[window->own.left + own] == 0;
    }
    figures->lacks_median = true;
    free(degrees);
    return done;
}

static bool denoise_by_vote(const method *self, const brd_cloud *cloud, map_window *window,
                            denoise_figures *figures, cli_error *err)
{
    const whole_map *map = self->map;
    const size_t n = window->n;
    brd_graph *graph = NULL;
    brd_dynamics *dynamics = NULL;
    const bool done =
        build_graph(self, cloud, &graph, &figures->radius, err) &&
        succeeded(brd_dynamics_create(NULL, graph, window->labels, n, &dynamics), err) &&
        configure_dynamics(map, window, dynamics, err) &&
        succeeded(brd_dynamics_run(dynamics, (size_t)map->work->settings->rounds), err) &&
        succeeded(brd_dynamics_labels(dynamics, window->result, n), err) &&
        (window->confidence == NULL ||
         succeeded(brd_dynamics_vote_shares(dynamics, window->confidence, n), err)) &&
        (map->is_grid || map->is_one_window || measure_own_points(graph, window, figures, err));
    if (done && map->is_one_window) {
        measure_graph(graph, figures);
    }
    figures->rounds = brd_dynamics_rounds_done(dynamics);
    figures->voting_stop = brd_dynamics_stop_reason(dynamics);
    brd_dynamics_free(dynamics);
    brd_graph_free(graph);
    return done;
}

/* A raster that was read as points still has cells that touch. */
static bool sieve_scattered_cells(const options *settings, map_window *window, cli_error *err)
{
    const dataset *data = window->points;
    int32_t *cells = allocate(data->row_count, sizeof *cells, err);
    for (size_t row = 0, point = 0; cells != NULL && row < data->row_count; row++) {
        const bool counts = dataset_point_in_row(data, row + 1, &point) &&
                            (window->muted == NULL || !window->muted[point]);
        cells[row] = counts ? window->result[point] : BRD_UNLABELED;
    }
    const bool done = cells != NULL &&
                      succeeded(brd_sieve_grid(window->context, data->grid.rows, data->grid.columns,
                                               options_connectivity(settings),
                                               (size_t)settings->min_size, NULL, cells),
                                err);
    for (size_t point = 0; done && point < window->n; point++) {
        const int32_t label = cells[dataset_row(data, point) - 1];
        window->result[point] = label != BRD_UNLABELED ? label : window->result[point];
    }
    free(cells);
    return done;
}

static bool sieve_points(const method *self, const brd_cloud *cloud, map_window *window,
                         cli_error *err)
{
    const options *settings = self->map->work->settings;
    const size_t size = (size_t)settings->min_size;
    if (self->map->is_grid) {
        return succeeded(brd_sieve_grid(window->context, window->all.rows, window->all.columns,
                                        options_connectivity(settings), size, window->muted,
                                        window->result),
                         err);
    }
    if (window->points != NULL && window->points->is_raster) {
        return sieve_scattered_cells(settings, window, err);
    }
    brd_graph *graph = NULL;
    const bool done =
        succeeded(link_points(self, cloud, options_connectivity(settings), &graph), err) &&
        succeeded(brd_sieve(NULL, graph, size, window->muted, window->result, window->n), err);
    brd_graph_free(graph);
    return done;
}

/* A single grid is sieved as it is written. */
static bool sieves_windows(const whole_map *map)
{
    return map->work->settings->min_size > 1 && (!map->is_grid || map->is_folder);
}

static bool sieve_window(const method *self, const brd_cloud *cloud, map_window *window,
                         cli_error *err)
{
    int32_t *unsieved = NULL;
    if (!window_provide(window, &unsieved, sizeof *unsieved, err)) {
        return false;
    }
    memcpy(unsieved, window->result, window->n * sizeof *unsieved);
    if (!sieve_points(self, cloud, window, err)) {
        return false;
    }
    settle_sieved_points(window, unsieved, 0, window->n);
    return true;
}

bool method_sieve(whole_map *map, map_window *window, cli_error *err)
{
    brd_cloud *cloud = NULL;
    const bool done =
        !sieves_windows(map) || (map_make_cloud(map, window, &cloud, err) &&
                                 sieve_window(&(method){.map = map}, cloud, window, err));
    brd_cloud_free(cloud);
    return done;
}

bool method_run(const method *self, map_window *window, denoise_figures *figures, cli_error *err)
{
    const job *work = self->map->work;
    brd_cloud *cloud = NULL;
    *figures = (denoise_figures){0};
    if (!map_make_cloud(self->map, window, &cloud, err)) {
        return false;
    }
    if (window->points == work->data && work->picture == NULL) {
        /* The cloud has its own copy, and memory peaks in what follows. */
        free(work->data->coords);
        work->data->coords = window->coords = NULL;
    }
    const bool done = (options_are_adaptive(work->settings)
                           ? denoise_adaptively(self, cloud, window, figures, err)
                           : denoise_by_vote(self, cloud, window, figures, err)) &&
                      (!sieves_windows(self->map) || sieve_window(self, cloud, window, err));
    brd_cloud_free(cloud);
    return done;
}

/* The whole counts as fitted if any part does, and its noise is the mean over those parts. It has
 * stopped early only if all have. */
void method_add_figures(const denoise_figures *part, uint64_t points, denoise_figures *sums,
                        uint64_t *weight)
{
    if (part->denoiser_stop == BRD_DENOISER_NOT_RUN && part->voting_stop == BRD_DYNAMICS_NOT_RUN) {
        return;
    }
    if (part->denoiser_stop == BRD_DENOISER_FITTED && points > 0) {
        *weight += points;
        sums->noise_rate +=
            (part->noise_rate - sums->noise_rate) * (double)points / (double)*weight;
    }
    if (part->denoiser_stop == BRD_DENOISER_FITTED || sums->denoiser_stop == BRD_DENOISER_NOT_RUN ||
        sums->denoiser_stop == BRD_DENOISER_TOO_FEW_POINTS) {
        sums->denoiser_stop = part->denoiser_stop;
    }
    if (sums->voting_stop != BRD_DYNAMICS_ALL_ROUNDS &&
        (sums->voting_stop != BRD_DYNAMICS_CYCLE || part->voting_stop == BRD_DYNAMICS_ALL_ROUNDS)) {
        sums->voting_stop = part->voting_stop;
    }
    sums->disagreeing += part->disagreeing;
    sums->held_back |= part->held_back;
    sums->radius = part->radius;
    sums->median_degree = part->median_degree;
    sums->lacks_median |= part->lacks_median;
    sums->arcs += part->arcs;
    sums->isolated += part->isolated;
    sums->rounds = part->rounds > sums->rounds ? part->rounds : sums->rounds;
}

/* Those of a full grid as wide as the map, scaled to the map's points. */
bool method_measure_grid(const method *self, denoise_figures *figures, cli_error *err)
{
    const whole_map *map = self->map;
    const options *settings = map->work->settings;
    const size_t columns = (size_t)fmin((double)map->grid.columns, BRD_MAX_POINTS);
    const size_t rows = (size_t)fmin((double)map->grid.rows, BRD_MAX_POINTS / (double)columns);
    const map_window whole = {.all = {.rows = rows, .columns = columns}};
    brd_cloud *cloud = NULL;
    brd_graph *graph = NULL;
    const bool done = map_make_cloud(map, &whole, &cloud, err) &&
                      succeeded(brd_graph_create_radius(NULL, cloud, self->radius, &graph), err);
    const double scale = (double)map->counts.points / ((double)rows * (double)columns);
    double unit = 0;
    (void)map_row_spacing(map, &unit);
    measure_graph(graph, figures);
    figures->arcs = (uint64_t)round(scale * (double)figures->arcs);
    figures->isolated = (uint64_t)round(scale * (double)figures->isolated);
    figures->radius = settings->given[OPTION_RADIUS] ? settings->radius : self->radius * unit;
    brd_graph_free(graph);
    brd_cloud_free(cloud);
    return done;
}

/* One radius for all windows, from that in the middle of the map. */
static bool find_shared_radius(method *self, cli_error *err)
{
    whole_map *map = self->map;
    const double degree = (double)map->work->settings->degree;
    const window_halo halo = {.count = map->is_grid ? (size_t)(4 * sqrt(degree)) : 0};
    map_window window = {0};
    brd_cloud *cloud = NULL;
    const bool done = map_read_at(map, map->row_count / 2, halo, &window, err) &&
                      map_make_cloud(map, &window, &cloud, err) &&
                      find_radius(map, cloud, &self->radius, err);
    brd_cloud_free(cloud);
    window_free(&window);
    self->has_radius = true;
    return done;
}

/* A halo larger than any map is as good as an infinite one. */
static size_t as_count(double count)
{
    return (size_t)fmin(count, BRD_MAX_POINTS);
}

/* Each round carries a label one neighbourhood further, and counting the last votes sees one more.
 */
static bool prepare_vote(method *self, cli_error *err)
{
    const whole_map *map = self->map;
    const options *settings = map->work->settings;
    const bool counts_votes = settings->confidence || settings->confidence_to != NULL;
    const double steps = fmax(1, (double)settings->rounds + counts_votes);
    double unit = 1;
    const double row_spacing = map->is_grid ? map_row_spacing(map, &unit) : 1;
    self->has_radius = settings->given[OPTION_RADIUS];
    self->radius = settings->radius / unit * (map->is_grid ? 1 + grid_radius_slack : 1);
    if (settings->given[OPTION_DEGREE] && !map->is_one_window && !find_shared_radius(self, err)) {
        return false;
    }
    if (map->is_grid) {
        self->halo.count = as_count(steps * floor(self->radius / fmin(row_spacing, 1)));
    } else if (settings->given[OPTION_NEIGHBORS]) {
        self->halo.count = as_count((steps + 1) * (steps + 1) * (double)settings->neighbors);
    } else {
        self->halo.distance = steps * self->radius;
    }
    return true;
}

bool method_settle(whole_map *map, method *out, cli_error *err)
{
    const options *settings = map->work->settings;
    const bool needs_model = settings->strength != BRD_STRENGTH_NONE || settings->confidence ||
                             settings->confidence_to != NULL;
    *out = (method){.map = map};
    if (!(options_are_adaptive(settings) ? !needs_model || map_fit_model(map, err)
                                         : prepare_vote(out, err))) {
        return false;
    }
    if (options_are_adaptive(settings) && needs_model) {
        out->halo = map_model_halo(map);
    }
    if (sieves_windows(map)) {
        const double sight = fmin(SIEVE_SIGHT * (double)settings->min_size, MOST_SIEVE_SIGHT);
        const double count = (double)out->halo.count;
        out->halo.count = as_count(map->is_grid ? count + sight : pow(sqrt(count) + sight / 2, 2));
    }
    return true;
}
