#include "cli/commands/denoise_groups.h"

#include "cli/util/library_calls.h"

/* Items sorted by group: those of group g are order[starts[g]] up to order[starts[g + 1]]. */
typedef struct buckets {
    size_t *starts;
    size_t *order;
} buckets;

typedef struct partition {
    buckets points;
    buckets links; /* those between two groups are in one more bucket at the end */
    size_t *place; /* of each point within its group */
} partition;

/* A counting sort, which keeps the order within each bucket. */
static bool sort_into_buckets(const uint32_t *keys, size_t n, size_t bucket_count, buckets *out,
                              cli_error *err)
{
    out->starts = allocate(bucket_count + 2, sizeof *out->starts, err);
    out->order = allocate(n, sizeof *out->order, err);
    if (out->starts == NULL || out->order == NULL) {
        return false;
    }
    for (size_t i = 0; i < n; i++) {
        out->starts[keys[i] + 2]++;
    }
    for (size_t bucket = 2; bucket < bucket_count + 2; bucket++) {
        out->starts[bucket] += out->starts[bucket - 1];
    }
    for (size_t i = 0; i < n; i++) {
        out->order[out->starts[keys[i] + 1]++] = i;
    }
    return true;
}

static size_t bucket_size(const buckets *sorted, size_t bucket)
{
    return sorted->starts[bucket + 1] - sorted->starts[bucket];
}

static bool partition_links(const dataset *data, const links *list, buckets *out, cli_error *err)
{
    uint32_t *keys = allocate(list->count, sizeof *keys, err);
    for (size_t i = 0; keys != NULL && i < list->count; i++) {
        const uint32_t group = data->group_of[list->ends[2 * i]];
        keys[i] =
            group == data->group_of[list->ends[2 * i + 1]] ? group : (uint32_t)data->groups.count;
    }
    const bool done =
        keys != NULL && sort_into_buckets(keys, list->count, data->groups.count + 1, out, err);
    free(keys);
    return done;
}

static bool partition_create(const dataset *data, const links *list, partition *out, cli_error *err)
{
    out->place = allocate(data->n, sizeof *out->place, err);
    if (out->place == NULL ||
        !sort_into_buckets(data->group_of, data->n, data->groups.count, &out->points, err)) {
        return false;
    }
    for (size_t i = 0; i < data->n; i++) {
        const size_t point = out->points.order[i];
        out->place[point] = i - out->points.starts[data->group_of[point]];
    }
    return partition_links(data, list, &out->links, err);
}

static void partition_free(partition *parts)
{
    free(parts->points.starts);
    free(parts->points.order);
    free(parts->links.starts);
    free(parts->links.order);
    free(parts->place);
}

/* Copies the group's items of `all`, unless that is NULL, to one of the arrays of `own`. */
static bool gather(const void *all, size_t item_size, const size_t *order, map_window *own,
                   void *array, cli_error *err)
{
    char *items = NULL;
    if (all != NULL && !window_provide(own, &items, item_size, err)) {
        return false;
    }
    for (size_t i = 0; all != NULL && i < own->n; i++) {
        memcpy(items + i * item_size, (const char *)all + order[i] * item_size, item_size);
    }
    memcpy(array, &items, sizeof items);
    return true;
}

static bool gather_group(const map_window *all, const size_t *order, size_t n, map_window *own,
                         cli_error *err)
{
    const dataset *data = all->points;
    window_reset(own);
    own->n = n;
    own->all = own->own = (rectangle){.rows = 1, .columns = n};
    return gather(all->coords, data->dim * sizeof(double), order, own, &own->coords, err) &&
           gather(all->labels, sizeof(int32_t), order, own, &own->labels, err) &&
           gather(all->truth, sizeof(int32_t), order, own, &own->truth, err) &&
           gather(all->probabilities, data->probability_count * sizeof(float), order, own,
                  &own->probabilities, err) &&
           gather(all->frozen, sizeof(bool), order, own, &own->frozen, err) &&
           gather(all->muted, sizeof(bool), order, own, &own->muted, err) &&
           window_provide(own, &own->result, sizeof(int32_t), err) &&
           (all->confidence == NULL || window_provide(own, &own->confidence, sizeof(double), err));
}

/* The group's links, between the places that their ends have in it. */
static links links_within(const links *all, const partition *parts, size_t group, size_t *ends)
{
    const size_t *order = parts->links.order + parts->links.starts[group];
    const size_t count = bucket_size(&parts->links, group);
    for (size_t end = 0; end < 2 * count; end++) {
        ends[end] = parts->place[all->ends[2 * order[end / 2] + end % 2]];
    }
    return (links){.count = count, .ends = ends};
}

static void scatter_results(const map_window *own, const size_t *order, map_window *all)
{
    for (size_t i = 0; i < own->n; i++) {
        all->result[order[i]] = own->result[i];
        if (all->confidence != NULL) {
            all->confidence[order[i]] = own->confidence[i];
        }
    }
}

bool denoise_groups(const method *plan, map_window *all, group_summary *summary,
                    denoise_figures *sums, cli_error *err)
{
    job *work = plan->map->work;
    const dataset *data = all->points;
    const size_t group_count = data->groups.count;
    size_t *ends = allocate(plan->neighbours.count, 2 * sizeof *ends, err);
    partition parts = {0};
    map_window own = {.context = all->context};
    uint64_t fitted_points = 0;
    bool done = ends != NULL && partition_create(data, &plan->neighbours, &parts, err);
    if (done && bucket_size(&parts.links, group_count) > 0) {
        report_warning(work->report, "left out %s from one group to another",
                       counted(bucket_size(&parts.links, group_count), "link").text);
    }
    for (size_t group = 0; done && group < group_count; group++) {
        const size_t *order = parts.points.order + parts.points.starts[group];
        if (group_count > 1) {
            progress_hold(&work->bar, "denoising the groups",
                          (double)parts.points.starts[group] / (double)all->n);
        }
        method within = *plan;
        within.neighbours = links_within(&plan->neighbours, &parts, group, ends);
        denoise_figures figures;
        done = (gather_group(all, order, bucket_size(&parts.points, group), &own, err) &&
                method_run(&within, &own, &figures, err)) ||
               FAIL_AT(err, "group '%.60s'", data->groups.names[group]);
        if (done) {
            scatter_results(&own, order, all);
            (void)label_counts_add(&figures.counts, &data->classes, own.labels, own.result,
                                   own.truth, own.n);
            group_summary_add(summary, data->groups.names[group], &figures);
            method_add_figures(&figures, own.n - figures.counts.before[UNLABELED_SLOT], sums,
                               &fitted_points);
        }
    }
    progress_hold(&work->bar, NULL, 0);
    window_free(&own);
    partition_free(&parts);
    free(ends);
    return done;
}
