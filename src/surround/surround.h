/* What lies around each point of a cloud or cell of a grid: class shares at several scales,
 * heights, and the point's patch. Nothing is stored for a point. The points are measured on demand,
 * in groups of 16 that lie close together, by a probe for each thread.
 *
 * A grid's features depend on nothing beyond brdi_grid_halo(). Those of other points depend
 * slightly on the order of the tree, and on the groups that the probe has measured before. */
#ifndef BRDI_SURROUND_H
#define BRDI_SURROUND_H

#include "surround/features.h"
#include "surround/readings.h"

typedef struct brdi_surround brdi_surround;
typedef struct brdi_probe brdi_probe;

/* So many groups are a good share of a parallel loop. Start the probe anew for each. */
enum { BRDI_GROUPS_PER_CHUNK = 64 };

/* The readings and the plan must outlive the surround. Some point must vote, unless it is a grid.
 * The plan may lose a level meanwhile. Free the surround after a failure too. */
brd_status brdi_surround_create(const brd_context *context, const brdi_readings *readings,
                                const brdi_feature_plan *plan, brdi_surround **out);
void brdi_surround_free(brdi_surround *surround);

/* Every point that votes or is wanted lies in one group, and the voters lie in the first ones. */
size_t brdi_group_count(const brdi_surround *surround);
size_t brdi_voter_group_count(const brdi_surround *surround);

/* Writes a group's points, and returns a bit for each lane that holds one. */
uint32_t brdi_group_points(const brdi_surround *surround, size_t group, uint32_t *points);

/* The probe of a worker of base/parallel.h, which is made on first use and has forgotten the groups
 * that it measured. */
brd_status brdi_start_probe(brdi_surround *surround, size_t worker, brdi_probe **out);

/* The features of a group come in three steps, of which the last two may be left out. The first
 * measures the shares among single voters, and the second the patches of points in a minority. */
void brdi_measure_near(brdi_probe *probe, size_t group, brdi_features *features);
void brdi_measure_patches(brdi_probe *probe, brdi_features *features);
void brdi_measure_far(brdi_probe *probe, brdi_features *features);

/* In place of the second step, and part of the first: a point whose reading has most of the votes
 * is in a patch with all of them, and any other is alone. */
void brdi_guess_patches(const brdi_feature_plan *plan, brdi_features *features);

/* In place of the last step: each wider kernel and covariate repeats its counterpart. */
void brdi_guess_far(const brdi_feature_plan *plan, brdi_features *features);

/* Before the last step: the mean distance of the voters under the narrowest kernel, over that under
 * the kernel of 17 voters. It is 1 if all are equally far. */
float brdi_measure_spacing(const brdi_probe *probe);

/* A coarse look, not on a grid, at 16 groups from `first`, a multiple of 16, for those that lie
 * deep inside a region, where `shares[region]` of the voters read the region's class and `lead` is
 * how many more do so than outside. It writes their readings and `region`, and returns a bit for
 * each. */
uint32_t brdi_find_interior(brdi_probe *probe, size_t first, const float *shares, float lead,
                            int16_t *region, int16_t readings[BRDI_LANES][BRDI_LANES]);

/* The cells on each side of a grid's cell that its features can depend on. */
size_t brdi_grid_halo(const brdi_feature_plan *plan);

/* The one class that fills all of a grid's group and its kernels, or else BRDI_NO_READING. The
 * groups of which this gives the same class have the same features. */
int16_t brdi_uniform_surroundings(const brdi_surround *surround, size_t group);

#endif
