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

/* One group's copy of the dataset's arrays, and its results. */
typedef struct group_arrays {
    double *coords;
    int32_t *labels;
    int32_t *truth;
    float *probabilities;
    size_t *link_ends;
    brd_cloud *cloud;
    method_output out;
} group_arrays;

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

static bool partition_links(const method_input *all, buckets *out, cli_error *err)
{
    const dataset *data = all->data;
    const links *list = &all->neighbours;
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

static bool partition_create(const method_input *all, partition *out, cli_error *err)
{
    const dataset *data = all->data;
    out->place = allocate(data->n, sizeof *out->place, err);
    if (out->place == NULL ||
        !sort_into_buckets(data->group_of, data->n, data->groups.count, &out->points, err)) {
        return false;
    }
    for (size_t i = 0; i < data->n; i++) {
        const size_t point = out->points.order[i];
        out->place[point] = i - out->points.starts[data->group_of[point]];
    }
    return partition_links(all, &out->links, err);
}

static void partition_free(partition *parts)
{
    free(parts->points.starts);
    free(parts->points.order);
    free(parts->links.starts);
    free(parts->links.order);
    free(parts->place);
}

/* Copies the group's items of `all` to a new array, whose pointer goes to `out`. NULL gives NULL.
 */
static bool gather(const void *all, size_t item_size, const buckets *sorted, size_t group,
                   void *out, cli_error *err)
{
    const size_t count = bucket_size(sorted, group);
    const size_t *order = sorted->order + sorted->starts[group];
    char *items = all != NULL ? allocate(count, item_size, err) : NULL;
    for (size_t i = 0; items != NULL && i < count; i++) {
        memcpy(items + i * item_size, (const char *)all + order[i] * item_size, item_size);
    }
    memcpy(out, &items, sizeof items);
    return all == NULL || items != NULL;
}

static bool gather_group(const method_input *all, const method_output *out, const partition *parts,
                         size_t group, group_arrays *own, cli_error *err)
{
    const dataset *data = all->data;
    const buckets *points = &parts->points;
    if (!gather(data->coords, data->dim * sizeof *data->coords, points, group, &own->coords, err) ||
        !gather(data->labels, sizeof *data->labels, points, group, &own->labels, err) ||
        !gather(data->truth, sizeof *data->truth, points, group, &own->truth, err) ||
        !gather(data->probabilities, data->probability_count * sizeof *data->probabilities, points,
                group, &own->probabilities, err) ||
        !gather(out->labels, sizeof *out->labels, points, group, &own->out.labels, err) ||
        !gather(out->confidence, sizeof *out->confidence, points, group, &own->out.confidence,
                err) ||
        !gather(all->neighbours.ends, 2 * sizeof *own->link_ends, &parts->links, group,
                &own->link_ends, err)) {
        return false;
    }
    for (size_t end = 0; own->link_ends != NULL && end < 2 * bucket_size(&parts->links, group);
         end++) {
        own->link_ends[end] = parts->place[own->link_ends[end]];
    }
    return true;
}

static void scatter_results(const method_output *own, const buckets *points, size_t group,
                            method_output *out)
{
    for (size_t i = 0; i < bucket_size(points, group); i++) {
        const size_t point = points->order[points->starts[group] + i];
        out->labels[point] = own->labels[i];
        if (out->confidence != NULL) {
            out->confidence[point] = own->confidence[i];
        }
    }
}

static void group_arrays_free(group_arrays *own)
{
    brd_cloud_free(own->cloud);
    free(own->coords);
    free(own->labels);
    free(own->truth);
    free(own->probabilities);
    free(own->link_ends);
    free(own->out.labels);
    free(own->out.confidence);
}

static bool denoise_group(job *work, const method_input *all, const partition *parts, size_t group,
                          method_output *out, group_summary *summary, cli_error *err)
{
    const dataset *data = all->data;
    group_arrays own = {0};
    method_input in = *all;
    in.n = bucket_size(&parts->points, group);
    bool done = gather_group(all, out, parts, group, &own, err) &&
                job_make_cloud(work, own.coords, in.n, &own.cloud, err);
    in.cloud = own.cloud;
    in.labels = own.labels;
    in.probabilities = own.probabilities;
    in.neighbours = (links){.count = bucket_size(&parts->links, group), .ends = own.link_ends};
    done = done && method_run(&in, &own.out, err);
    if (done) {
        scatter_results(&own.out, &parts->points, group, out);
        label_counts_add(&own.out.figures.counts, &data->classes, own.labels, own.out.labels,
                         own.truth, in.n);
        group_summary_add(summary, data->groups.names[group], &own.out.figures, &out->figures);
    }
    group_arrays_free(&own);
    return done || FAIL_AT(err, "group '%.60s'", data->groups.names[group]);
}

bool denoise_groups(job *work, const method_input *all, method_output *out, group_summary *summary,
                    cli_error *err)
{
    const size_t group_count = all->data->groups.count;
    partition parts = {0};
    bool done = partition_create(all, &parts, err);
    if (done && bucket_size(&parts.links, group_count) > 0) {
        report_warning(work->report, "left out %s from one group to another",
                       counted(bucket_size(&parts.links, group_count), "link").text);
    }
    for (size_t group = 0; done && group < group_count; group++) {
        if (group_count > 1) {
            progress_hold(&work->bar, "denoising the groups",
                          (double)parts.points.starts[group] / (double)all->n);
        }
        done = denoise_group(work, all, &parts, group, out, summary, err);
    }
    progress_hold(&work->bar, NULL, 0);
    partition_free(&parts);
    return done;
}
