#include "support/brute_dynamics.h"

#include "base/random.h"
#include "dynamics/separators.h"
#include "support/check.h"
#include "support/separators_brute.h"
#include "support/worlds.h"

#include <stdlib.h>
#include <string.h>

/* Spelled out, so that a change to the library's numbers, which released results rest on, shows. */
#define ORDER_DRAWS ((brdi_purpose)1)
#define PICK_DRAWS ((brdi_purpose)2)
#define RULE_DRAWS ((brdi_purpose)3)

static bool is_voter(const brute_dynamics *game, size_t point)
{
    return game->labels[point] != BRD_UNLABELED && (game->muted == NULL || !game->muted[point]);
}

static uint64_t weight_of(const brute_graph *graph, size_t point, size_t other, double radius2)
{
    const double ratio2 =
        radius2 > 0 ? distance2(graph->coords, graph->dim, point, other) / radius2 : 0;
    return (uint64_t)floor(ldexp(1 / (1 + 3 * ratio2), 30));
}

static double radius2_of(const brute_graph *graph, size_t point)
{
    double farthest2 = 0;
    for (size_t arc = graph->starts[point]; arc < graph->starts[point + 1]; arc++) {
        farthest2 =
            fmax(farthest2, distance2(graph->coords, graph->dim, point, graph->neighbors[arc]));
    }
    return graph->radius >= 0 ? graph->radius * graph->radius : farthest2;
}

static void add_vote(brute_votes *tally, int32_t label, uint64_t weight)
{
    size_t place = 0;
    while (place < tally->count && tally->classes[place] < label) {
        place++;
    }
    if (place == tally->count || tally->classes[place] != label) {
        for (size_t later = tally->count++; later > place; later--) {
            tally->classes[later] = tally->classes[later - 1];
            tally->votes[later] = tally->votes[later - 1];
        }
        tally->classes[place] = label;
        tally->votes[place] = 0;
    }
    tally->votes[place] += weight;
    tally->total += weight;
    tally->most = tally->votes[place] > tally->most ? tally->votes[place] : tally->most;
}

brute_votes brute_count(const brute_dynamics *game, size_t point)
{
    const brute_graph *graph = game->graph;
    const bool weighted = game->rule == BRD_RULE_WEIGHTED;
    const double radius2 = weighted ? radius2_of(graph, point) : 0;
    brute_votes tally = {0};
    for (size_t arc = graph->starts[point]; arc < graph->starts[point + 1]; arc++) {
        const size_t other = graph->neighbors[arc];
        if (is_voter(game, other)) {
            const uint64_t weight = weighted ? weight_of(graph, point, other, radius2) : 1;
            add_vote(&tally, game->labels[other], weight);
            tally.own += game->labels[other] == game->labels[point] ? weight : 0;
        }
    }
    return tally;
}

static int32_t sole_leader(const brute_votes *tally, int32_t otherwise)
{
    size_t leaders = 0;
    int32_t leader = otherwise;
    for (size_t index = 0; index < tally->count; index++) {
        if (tally->votes[index] == tally->most) {
            leaders++;
            leader = tally->classes[index];
        }
    }
    return leaders == 1 ? leader : otherwise;
}

static int32_t drawn_class(const brute_dynamics *game, const brute_votes *tally, uint64_t draw)
{
    double odds[BRD_MAX_CLASSES] = {0};
    double sum = 0;
    for (size_t index = 0; index < tally->count; index++) {
        odds[index] = exp(game->beta * (double)tally->votes[index] / (double)tally->total);
        sum += odds[index];
    }
    double left = brdi_random_unit(brdi_random(game->seed, RULE_DRAWS, game->round, draw).first);
    size_t index = 0;
    for (; index + 1 < tally->count && left >= odds[index] / sum; index++) {
        left -= odds[index] / sum;
    }
    return tally->classes[index];
}

static bool seeded_directions_agree(const brute_dynamics *game, const double *centre,
                                    const double *voters, const bool *holds, size_t count)
{
    const size_t dim = game->graph->dim;
    double *normals = must_calloc(game->directions * dim, sizeof *normals);
    brdi_separators_draw(game->seed, normals, game->directions, dim);
    size_t admissible = 0;
    size_t won = 0;
    for (const double *normal = normals; normal < normals + game->directions * dim; normal += dim) {
        size_t on[3] = {0}; /* below, on and above */
        size_t held[3] = {0};
        for (size_t voter = 0; voter < count; voter++) {
            double height = 0;
            for (size_t axis = 0; axis < dim; axis++) {
                height += normal[axis] * (voters[voter * dim + axis] - centre[axis]);
            }
            const size_t side = (size_t)(height >= 0) + (size_t)(height > 0);
            on[side]++;
            held[side] += holds[voter];
        }
        if (on[1] == 0 && 4 * on[0] >= count && 4 * on[2] >= count) {
            admissible++;
            won += 2 * held[0] > on[0] && 2 * held[2] > on[2];
        }
    }
    free(normals);
    return admissible > 0 && won == admissible;
}

static bool wins_everywhere(const brute_dynamics *game, size_t point, int32_t label)
{
    const brute_graph *graph = game->graph;
    const size_t dim = graph->dim;
    const size_t degree = graph->starts[point + 1] - graph->starts[point];
    const double *centre = graph->coords + point * dim;
    double *voters = must_calloc(degree * dim, sizeof *voters);
    bool *holds = must_calloc(degree, sizeof *holds);
    size_t count = 0;
    for (size_t arc = graph->starts[point]; arc < graph->starts[point + 1]; arc++) {
        const size_t other = graph->neighbors[arc];
        if (is_voter(game, other) && distance2(graph->coords, dim, point, other) > 0) {
            memcpy(voters + count * dim, graph->coords + other * dim, dim * sizeof *voters);
            holds[count++] = game->labels[other] == label;
        }
    }
    const bool wins =
        count > 0 && (dim <= 3 ? brute_separators_agree(dim, centre, voters, holds, count)
                               : seeded_directions_agree(game, centre, voters, holds, count));
    free(voters);
    free(holds);
    return wins;
}

/* The initial bearing's east and north parts, by spherical trigonometry on the degrees. */
static void bearing(const double *from, const double *to, double offset[2])
{
    const double radian = M_PI / 180;
    const bool from_pole = fabs(from[1]) == 90;
    const double apart = to[0] - (from_pole ? 0 : from[0]);
    const bool on_meridian = fmod(apart, 180) == 0 || fabs(to[1]) == 90;
    const double sin_from = sin(from[1] * radian);
    const double cos_from = from_pole ? 0 : cos(from[1] * radian);
    const double cos_to = fabs(to[1]) == 90 ? 0 : cos(to[1] * radian);
    const double cos_apart = fabs(fmod(apart, 180)) == 90 ? 0 : cos(apart * radian);
    offset[0] = on_meridian ? 0 : sin(apart * radian);
    offset[1] =
        to[1] == from[1] ? 0 : cos_from * sin(to[1] * radian) - sin_from * cos_to * cos_apart;
}

static bool lies_in_orthant(const brute_dynamics *game, size_t point, size_t other, size_t axes,
                            size_t orthant)
{
    double offset[3] = {0};
    if (game->lonlat != NULL) {
        bearing(game->lonlat + 2 * point, game->lonlat + 2 * other, offset);
    }
    for (size_t axis = 0; axis < axes; axis++) {
        if (game->lonlat == NULL) {
            offset[axis] =
                game->graph->coords[other * axes + axis] - game->graph->coords[point * axes + axis];
        }
        if ((orthant >> axis & 1) != 0 ? offset[axis] > 0 : offset[axis] < 0) {
            return false;
        }
    }
    return true;
}

static bool wins_every_orthant(const brute_dynamics *game, size_t point, int32_t label)
{
    const brute_graph *graph = game->graph;
    const size_t axes = game->lonlat != NULL ? 2 : graph->dim;
    const size_t orthants = (size_t)1 << axes;
    for (size_t orthant = 0; orthant < orthants; orthant++) {
        size_t remaining = 0;
        size_t inside = 0;
        size_t holding = 0;
        for (size_t arc = graph->starts[point]; arc < graph->starts[point + 1]; arc++) {
            const size_t other = graph->neighbors[arc];
            if (is_voter(game, other) && distance2(graph->coords, graph->dim, point, other) > 0) {
                const bool within = lies_in_orthant(game, point, other, axes, orthant);
                remaining++;
                inside += within;
                holding += within && game->labels[other] == label;
            }
        }
        if (4 * orthants * inside >= remaining && 2 * holding <= inside) {
            return false;
        }
    }
    return true;
}

int32_t brute_choice(const brute_dynamics *game, size_t point, uint64_t draw)
{
    const int32_t own = game->labels[point];
    const brute_votes tally = brute_count(game, point);
    if (tally.count == 0 || (game->frozen != NULL && game->frozen[point])) {
        return own;
    }
    if (game->rule == BRD_RULE_RANDOMIZED) {
        return drawn_class(game, &tally, draw);
    }
    if (game->rule != BRD_RULE_CONSERVATIVE && game->rule != BRD_RULE_ORTHANT) {
        return sole_leader(&tally, own);
    }
    for (size_t index = 0; index < tally.count; index++) {
        const int32_t label = tally.classes[index];
        if (label != own &&
            (game->rule == BRD_RULE_ORTHANT ? wins_every_orthant(game, point, label)
                                            : wins_everywhere(game, point, label))) {
            return label;
        }
    }
    return own;
}

static uint64_t id_of(const brute_dynamics *game, size_t point)
{
    return game->ids != NULL ? game->ids[point] : point;
}

static void sync_round(brute_dynamics *game, size_t n)
{
    int32_t *next = must_calloc(n, sizeof *next);
    for (size_t point = 0; point < n; point++) {
        next[point] = brute_choice(game, point, id_of(game, point));
    }
    memcpy(game->labels, next, n * sizeof *next);
    free(next);
}

static int compare_tickets(const void *a, const void *b)
{
    const uint64_t first = *(const uint64_t *)a;
    const uint64_t second = *(const uint64_t *)b;
    return (first > second) - (first < second);
}

static void random_order_round(brute_dynamics *game, size_t n)
{
    uint64_t *tickets = must_calloc(n, sizeof *tickets);
    for (size_t point = 0; point < n; point++) {
        const uint64_t bits = brdi_random(game->seed, ORDER_DRAWS, game->round, point).first;
        tickets[point] = (bits & ~(uint64_t)INT32_MAX) + point;
    }
    qsort(tickets, n, sizeof *tickets, compare_tickets);
    for (size_t turn = 0; turn < n; turn++) {
        const size_t point = tickets[turn] & INT32_MAX;
        game->labels[point] = brute_choice(game, point, id_of(game, point));
    }
    free(tickets);
}

static size_t picked_point(const brute_dynamics *game, size_t turn)
{
    const brdi_draw draw = brdi_random(game->seed, PICK_DRAWS, game->round, turn / 2);
    return (size_t)(brdi_random_unit(turn % 2 ? draw.second : draw.first) * (double)game->graph->n);
}

void brute_round(brute_dynamics *game)
{
    const size_t n = game->graph->n;
    if (game->schedule == BRD_SCHEDULE_SYNC) {
        sync_round(game, n);
    } else if (game->schedule == BRD_SCHEDULE_RANDOM_ORDER) {
        random_order_round(game, n);
    } else {
        const bool given = game->schedule == BRD_SCHEDULE_GIVEN_ORDER;
        for (size_t turn = 0; turn < (given ? game->order_count : n); turn++) {
            const size_t point = given ? game->order[turn] : picked_point(game, turn);
            game->labels[point] = brute_choice(game, point, turn);
        }
    }
    game->round++;
}
