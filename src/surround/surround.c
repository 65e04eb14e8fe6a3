/* Hands each measure to the code for points or for grids. */
#include "surround/surround.h"

#include "base/memory.h"
#include "base/status.h"
#include "surround/grid_kernels.h"
#include "surround/grid_patches.h"
#include "surround/interior.h"
#include "surround/point_patches.h"

struct brdi_probe {
    const brdi_surround *surround;
    brdi_point_workspace *points; /* one of these two is NULL */
    brdi_grid_workspace *grid;
    const brdi_groups *groups; /* the voters or the others: where the present group is */
    size_t group;
};

struct brdi_surround {
    const brd_context *context;
    const brdi_readings *readings;
    const brdi_feature_plan *plan;
    brdi_cpu cpu;
    bool on_grid;
    brdi_blocks blocks;
    brdi_kernel_tables *tables;
    brdi_groups voters;
    brdi_groups others; /* wanted, but without a vote */
    brdi_pyramid pyramid;
    brdi_probe probes[]; /* [worker] */
};

static brd_status prepare_points(brdi_surround *surround)
{
    const brd_context *context = surround->context;
    const brdi_readings *readings = surround->readings;
    brd_cloud *cloud = NULL;
    BRDI_TRY(brdi_cloud_as_points(context, readings->cloud, &cloud));
    brd_status status = brdi_groups_init(context, cloud, readings->roles, BRDI_VOTES, BRDI_VOTES,
                                         &surround->voters);
    if (status == BRD_OK && surround->voters.point_of != NULL) {
        status = brdi_groups_init(context, cloud, readings->roles, BRDI_VOTES | BRDI_WANTED,
                                  BRDI_WANTED, &surround->others);
    }
    brd_cloud_free(cloud);
    BRDI_TRY(status);
    return brdi_pyramid_init(context, &surround->voters, readings->classes,
                             surround->plan->level_count, &surround->pyramid);
}

brd_status brdi_surround_create(const brd_context *context, const brdi_readings *readings,
                                const brdi_feature_plan *plan, brdi_surround **out)
{
    brd_status status = BRD_OK;
    brdi_surround *surround = *out = brdi_alloc_zeroed(
        context, 1, sizeof *surround + context->threads * sizeof *surround->probes, &status);
    BRDI_TRY(status);
    surround->context = context;
    surround->readings = readings;
    surround->plan = plan;
    surround->cpu = brdi_cpu_detect();
    surround->on_grid = readings->cloud->is_grid && !plan->layered;
    if (!surround->on_grid) {
        return prepare_points(surround);
    }
    surround->tables = brdi_kernel_tables_create(context, plan->level_count, &status);
    BRDI_TRY(status);
    return brdi_blocks_init(context, readings, &surround->blocks);
}

void brdi_surround_free(brdi_surround *surround)
{
    if (surround == NULL) {
        return;
    }
    for (size_t worker = 0; worker < surround->context->threads; worker++) {
        brdi_point_workspace_free(surround->probes[worker].points);
        brdi_free(surround->probes[worker].grid);
    }
    brdi_free(surround->tables);
    brdi_blocks_clear(&surround->blocks);
    brdi_pyramid_clear(&surround->pyramid);
    brdi_groups_clear(&surround->others);
    brdi_groups_clear(&surround->voters);
    brdi_free(surround);
}

size_t brdi_voter_group_count(const brdi_surround *surround)
{
    return surround->on_grid ? surround->blocks.rows * surround->blocks.columns
                             : surround->voters.count;
}

size_t brdi_group_count(const brdi_surround *surround)
{
    return brdi_voter_group_count(surround) + surround->others.count;
}

/* Turns `group` into its place among the groups that are returned. */
static const brdi_groups *groups_of(const brdi_surround *surround, size_t *group)
{
    if (*group < surround->voters.count) {
        return &surround->voters;
    }
    *group -= surround->voters.count;
    return &surround->others;
}

uint32_t brdi_group_points(const brdi_surround *surround, size_t group, uint32_t *points)
{
    BRDI_ASSERT(group < brdi_group_count(surround));
    if (surround->on_grid) {
        return brdi_block_cells(&surround->blocks, group, points);
    }
    const brdi_groups *groups = groups_of(surround, &group);
    for (size_t lane = 0; lane < BRDI_LANES; lane++) {
        points[lane] = (uint32_t)brdi_slot_point(groups, brdi_lane_slot(groups, group, lane));
    }
    return (uint32_t)brdi_low_bits(brdi_group_size(groups, group));
}

brd_status brdi_start_probe(brdi_surround *surround, size_t worker, brdi_probe **out)
{
    brdi_probe *probe = *out = &surround->probes[worker];
    brd_status status = BRD_OK;
    probe->surround = surround;
    if (surround->on_grid && probe->grid == NULL) {
        probe->grid = brdi_alloc_zeroed(surround->context, 1, sizeof *probe->grid, &status);
    } else if (!surround->on_grid && probe->points == NULL) {
        probe->points = brdi_point_workspace_create(surround->context, &surround->pyramid, &status);
    }
    if (probe->points != NULL) {
        brdi_point_workspace_start(probe->points);
    }
    return status;
}

static void measure_levels(const brdi_probe *probe, size_t begin, size_t end,
                           brdi_features *features)
{
    const brdi_surround *surround = probe->surround;
    for (size_t level = begin; level < end; level++) {
        if (surround->on_grid) {
            const brdi_grid_level job = {surround->plan, &surround->blocks, surround->tables,
                                         probe->group, level};
            brdi_measure_grid_level(surround->cpu, &job, probe->grid, features);
        } else {
            const brdi_point_level job = {surround->plan, surround->cpu, probe->groups,
                                          probe->group, level};
            brdi_measure_point_level(&job, probe->points, features);
        }
    }
}

void brdi_guess_patches(const brdi_feature_plan *plan, brdi_features *features)
{
    int16_t own[BRDI_LANES];
    brdi_pick_shares(plan, features, features->reading, BRDI_VOTERS_64, own);
    BRDI_EACH_LANE (lane) {
        const bool most = own[lane] > BRDI_SHARE_UNIT / 2;
        const int size = own[lane] * brdi_ring_sizes[0] / (BRDI_SHARE_UNIT + 1);
        features->patch_size[lane] = (uint8_t)(most ? size : 1);
        features->patch_reach[lane] = most ? BRDI_REACH_UNIT : 0;
    }
}

void brdi_measure_near(brdi_probe *probe, size_t group, brdi_features *features)
{
    const brdi_surround *surround = probe->surround;
    uint32_t points[BRDI_LANES];
    const uint32_t lanes = brdi_group_points(surround, group, points);
    for (size_t lane = 0; lane < BRDI_LANES; lane++) {
        const bool held = (lanes >> lane & 1) != 0;
        features->reading[lane] =
            (int16_t)(held ? surround->readings->classes[points[lane]] : BRDI_NO_READING);
    }
    probe->groups = surround->on_grid ? NULL : groups_of(surround, &group);
    probe->group = group;
    measure_levels(probe, 0, 1, features);
    brdi_guess_patches(surround->plan, features);
}

void brdi_measure_patches(brdi_probe *probe, brdi_features *features)
{
    const brdi_surround *surround = probe->surround;
    uint32_t lanes = 0;
    for (size_t lane = 0; lane < BRDI_LANES; lane++) {
        const bool guessed_alone = features->patch_reach[lane] == 0;
        lanes |= (uint32_t)(guessed_alone && features->reading[lane] != BRDI_NO_READING) << lane;
    }
    if (surround->on_grid) {
        brdi_measure_grid_patches(surround->cpu, surround->tables, probe->grid, lanes, features);
    } else {
        brdi_measure_point_patches(&surround->pyramid, &probe->points->search, lanes, features);
    }
}

void brdi_measure_far(brdi_probe *probe, brdi_features *features)
{
    measure_levels(probe, 1, probe->surround->plan->level_count, features);
}

void brdi_guess_far(const brdi_feature_plan *plan, brdi_features *features)
{
    for (size_t i = BRDI_LEVEL_COVARIATES; i < plan->covariate_count; i++) {
        memcpy(features->values[i], features->values[i % BRDI_LEVEL_COVARIATES],
               sizeof *features->values);
    }
    for (size_t level = 1; level < plan->level_count; level++) {
        const size_t steered = brdi_steered_kernel(true, brdi_is_layered(plan, level));
        for (size_t kernel = 0; kernel <= steered; kernel++) {
            size_t near = kernel < BRDI_CELL_RINGS ? 0 : kernel - BRDI_CELL_RINGS + BRDI_RINGS;
            near = kernel == steered ? brdi_steered_kernel(false, plan->layered) : near;
            for (size_t row = 0; row < features->row_count; row++) {
                int16_t(*shares)[BRDI_LANES] = features->values + brdi_share_index(plan, row, 0);
                memcpy(shares[plan->first_kernel[level] + kernel], shares[near], sizeof *shares);
            }
        }
    }
}

float brdi_measure_spacing(const brdi_probe *probe)
{
    return probe->surround->on_grid ? probe->surround->tables->spacing
                                    : brdi_point_spacing(probe->points);
}

uint32_t brdi_find_interior(brdi_probe *probe, size_t first, const float *shares, float lead,
                            int16_t *region, int16_t readings[BRDI_LANES][BRDI_LANES])
{
    const brdi_surround *surround = probe->surround;
    BRDI_ASSERT(!surround->on_grid);
    const brdi_coarse_look look = {
        surround->cpu, &surround->pyramid, surround->plan->level_count, first, shares, lead};
    return brdi_look_for_interior(&look, &probe->points->search, region, readings);
}

int16_t brdi_uniform_surroundings(const brdi_surround *surround, size_t group)
{
    if (!surround->on_grid) {
        return BRDI_NO_READING;
    }
    const size_t reach = surround->tables->levels[surround->plan->level_count - 1].reach;
    return brdi_uniform_class(&surround->blocks, group, reach);
}

size_t brdi_grid_halo(const brdi_feature_plan *plan)
{
    return (brdi_block_reach(plan->level_count - 1) + 1) * BRDI_BLOCK_SIDE - 1;
}
