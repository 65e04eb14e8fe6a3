/* A point's doubt falls with its margin, the lead of its best class, counted in standard deviations
 * of the process, and counts for more between rare classes. A shortlist is drawn from the points
 * most in doubt, and the winner is the one
 * whose answer would take the most variance from the other doubtful points. The variance does not
 * depend on the answer, so a batch takes each pick into account before the next. */
#include "review/selection.h"

#include "base/bits.h"
#include "base/memory.h"
#include "base/numbers.h"
#include "base/parallel.h"
#include "base/random.h"
#include "base/status.h"

#include <math.h>

enum { TARGETS = 384, BLOCKS_PER_CHUNK = 4 };

/* How fast a point's chance of being drawn falls with its margin, for the shortlist and for the
 * targets, and how fast the worth of its answer does. Higher values refine the borders that are
 * known, and lower ones find more patches that look right. */
static const float SHORTLIST_DECAY = 3;
static const float TARGET_DECAY = 2;
static const float GAIN_DECAY = 1;
/* A point is worth the shares of its two best classes to this power, summed. At -1 each class would
 * count alike, as in a mean IoU, and at 0 each point. Classes rarer than the least share are worth
 * hardly more than it, or single points of them would draw every question. */
static const float RARITY_POWER = -0.75F;
static const float LEAST_SHARE = 0.005F;
static const float LEAST_VARIANCE = 1e-6F;

typedef struct selector {
    const brd_context *context;
    const brdi_selection_request *request;
    const brdi_covariance *covariance;
    size_t block_count;
    size_t rank; /* the examples, and the points taken into account since */
    size_t most_rank;
    brdi_row *whitened;       /* [block][most_rank]: their covariances with the points, whitened */
    brdi_row *shortlisted;    /* [most_rank]: the same for the shortlist */
    float *margins;           /* [point]; infinite once it is pending */
    uint8_t (*leaders)[2];    /* [point]: its two best classes */
    float *worths;            /* [point]: what its label is worth, by the rarity of those classes */
    float *variances;         /* [point] */
    float *chances;           /* [point] */
    brdi_point_block *blocks; /* [worker] */
    brdi_row *scores;         /* [worker][class] */
    size_t observed;          /* the point being taken into account */
    float observed_scale;
} selector;

/* A point's column of `whitened`, whose entries lie BRDI_BLOCK_LANES apart. */
static const float *whitened_column(const selector *s, size_t point)
{
    return (const float *)(s->whitened + point / BRDI_BLOCK_LANES * s->most_rank) +
           point % BRDI_BLOCK_LANES;
}

static const brdi_site *site_of(const selector *s, size_t point)
{
    return brdi_site_at(s->request->sites, point);
}

static void load_block(const selector *s, size_t index, brdi_point_block *block)
{
    const size_t first = index * BRDI_BLOCK_LANES;
    block->count = brdi_min_size(s->request->sites->count - first, BRDI_BLOCK_LANES);
    for (size_t lane = 0; lane < block->count; lane++) {
        block->sites[lane] = site_of(s, first + lane);
    }
    brdi_point_block_load(block, s->covariance);
}

/* A class not yet seen scores 0, which gives a margin even where only one is known. */
static void find_margins(const selector *s, const brdi_row *scores, size_t first)
{
    for (size_t lane = 0; lane < BRDI_BLOCK_LANES; lane++) {
        float best = 0;
        float second = 0;
        uint8_t *leaders = s->leaders[first + lane];
        leaders[0] = leaders[1] = 0;
        for (size_t c = 0; c < s->covariance->class_count; c++) {
            const float score = scores[c].lanes[lane];
            if (score > best) {
                leaders[1] = best > 0 ? leaders[0] : (uint8_t)c;
                leaders[0] = (uint8_t)c;
                second = best;
                best = score;
            } else if (score > second) {
                leaders[1] = (uint8_t)c;
                second = score;
            }
        }
        s->margins[first + lane] = best - second;
    }
}

static void weigh_by_rarity(const selector *s)
{
    const size_t count = s->request->sites->count;
    float worths[BRD_MAX_CLASSES] = {0};
    for (size_t point = 0; point < count; point++) {
        worths[s->leaders[point][0]]++;
    }
    for (size_t c = 0; c < s->covariance->class_count; c++) {
        worths[c] = powf(worths[c] / (float)count + LEAST_SHARE, RARITY_POWER);
    }
    for (size_t point = 0; point < count; point++) {
        s->worths[point] = worths[s->leaders[point][0]] + worths[s->leaders[point][1]];
    }
}

static void reduce_variances(const brdi_row *restrict row, float *restrict variances)
{
    for (size_t lane = 0; lane < BRDI_BLOCK_LANES; lane++) {
        variances[lane] -= row->lanes[lane] * row->lanes[lane];
    }
}

static brd_status assess_blocks(void *argument, size_t begin, size_t end, size_t worker)
{
    const selector *s = argument;
    const brdi_process *process = s->request->process;
    const float prior_variance = brdi_covariance_variance(s->covariance);
    brdi_row *scores = s->scores + worker * process->covariance.class_count;
    for (size_t index = begin; index < end; index++) {
        brdi_row *rows = s->whitened + index * s->most_rank;
        float *variances = s->variances + index * BRDI_BLOCK_LANES;
        load_block(s, index, &s->blocks[worker]);
        brdi_process_covariances(process, &s->blocks[worker], rows);
        brdi_process_scores(process, &s->blocks[worker], rows, scores);
        find_margins(s, scores, index * BRDI_BLOCK_LANES);
        brdi_process_whiten(process, 0, rows);
        for (size_t lane = 0; lane < BRDI_BLOCK_LANES; lane++) {
            variances[lane] = prior_variance;
        }
        for (size_t i = 0; i < process->count; i++) {
            reduce_variances(&rows[i], variances);
        }
    }
    return BRD_OK;
}

/* The covariance of a point with a block, given all that was taken into account. */
static brdi_row remaining_covariance(const selector *s, size_t point, const brdi_point_block *block,
                                     const brdi_row *whitened)
{
    brdi_row prior;
    brdi_row explained = {{0}};
    brdi_covariance_row(s->covariance->cpu, s->covariance, block, site_of(s, point), &prior);
    brdi_add_rows(s->covariance->cpu, whitened_column(s, point), BRDI_BLOCK_LANES, whitened,
                  s->rank, &explained);
    for (size_t lane = 0; lane < BRDI_BLOCK_LANES; lane++) {
        prior.lanes[lane] -= explained.lanes[lane];
    }
    return prior;
}

static brd_status update_blocks(void *argument, size_t begin, size_t end, size_t worker)
{
    const selector *s = argument;
    for (size_t index = begin; index < end; index++) {
        brdi_row *rows = s->whitened + index * s->most_rank;
        load_block(s, index, &s->blocks[worker]);
        rows[s->rank] = remaining_covariance(s, s->observed, &s->blocks[worker], rows);
        for (size_t lane = 0; lane < BRDI_BLOCK_LANES; lane++) {
            rows[s->rank].lanes[lane] *= s->observed_scale;
        }
        reduce_variances(&rows[s->rank], s->variances + index * BRDI_BLOCK_LANES);
    }
    return BRD_OK;
}

static float variance_of(const selector *s, size_t point)
{
    return s->variances[point] > LEAST_VARIANCE ? s->variances[point] : LEAST_VARIANCE;
}

static float standard_margin(const selector *s, size_t point)
{
    return s->margins[point] / sqrtf(variance_of(s, point));
}

/* Takes into account that a point will be answered: one more row of the Cholesky factor. */
static void observe(selector *s, size_t point)
{
    s->observed = point;
    s->observed_scale = 1 / sqrtf(variance_of(s, point) + s->request->process->noise);
    s->margins[point] = INFINITY;
    (void)brdi_parallel_for(s->context, NULL, s->block_count, BLOCKS_PER_CHUNK, update_blocks, s);
    s->rank++;
}

/* Draws from 1 to `most` distinct points that are not pending, by systematic sampling. */
static size_t draw_doubtful(const selector *s, float decay, double offset, size_t most,
                            size_t *points)
{
    const size_t count = s->request->sites->count;
    float least = INFINITY;
    for (size_t point = 0; point < count; point++) {
        s->chances[point] = standard_margin(s, point);
        least = s->chances[point] < least ? s->chances[point] : least;
    }
    double total = 0;
    for (size_t point = 0; point < count; point++) {
        s->chances[point] = s->worths[point] * expf(decay * (least - s->chances[point]));
        total += s->chances[point];
    }
    size_t drawn = 0;
    for (size_t point = 0; point < count && drawn < most; point++) {
        offset += s->chances[point] * (double)most / total;
        if (offset >= 1) {
            offset -= floor(offset);
            points[drawn++] = point;
        }
    }
    return drawn;
}

static void load_shortlist(const selector *s, const size_t *shortlist, size_t count)
{
    s->blocks->count = count;
    memset(s->shortlisted, 0, s->rank * sizeof *s->shortlisted);
    for (size_t lane = 0; lane < count; lane++) {
        s->blocks->sites[lane] = site_of(s, shortlist[lane]);
        const float *column = whitened_column(s, shortlist[lane]);
        for (size_t i = 0; i < s->rank; i++) {
            s->shortlisted[i].lanes[lane] = column[i * BRDI_BLOCK_LANES];
        }
    }
    brdi_point_block_load(s->blocks, s->covariance);
}

static size_t pick(const selector *s, brdi_draw draw)
{
    size_t shortlist[BRDI_BLOCK_LANES] = {0};
    size_t targets[TARGETS];
    const size_t count = draw_doubtful(s, SHORTLIST_DECAY, brdi_random_unit(draw.first),
                                       BRDI_BLOCK_LANES, shortlist);
    const size_t target_count =
        draw_doubtful(s, TARGET_DECAY, brdi_random_unit(draw.second), TARGETS, targets);
    load_shortlist(s, shortlist, count);
    brdi_row gains = {{0}};
    for (size_t i = 0; i < target_count; i++) {
        const brdi_row covariances = remaining_covariance(s, targets[i], s->blocks, s->shortlisted);
        const float weight = 1 / sqrtf(variance_of(s, targets[i]));
        for (size_t lane = 0; lane < BRDI_BLOCK_LANES; lane++) {
            /* Else a point would gain from having been drawn twice. */
            const float other = (float)(s->blocks->sites[lane] != site_of(s, targets[i]));
            gains.lanes[lane] += other * weight * covariances.lanes[lane] * covariances.lanes[lane];
        }
    }
    size_t best = shortlist[0];
    float highest = -INFINITY;
    for (size_t lane = 0; lane < count; lane++) {
        const size_t point = shortlist[lane];
        const float worth =
            logf(gains.lanes[lane] / (variance_of(s, point) + s->request->process->noise)) -
            GAIN_DECAY * standard_margin(s, point);
        if (worth > highest) {
            highest = worth;
            best = point;
        }
    }
    return best;
}

static void choose(selector *s, size_t *chosen)
{
    const brdi_selection_request *request = s->request;
    (void)brdi_parallel_for(s->context, NULL, s->block_count, BLOCKS_PER_CHUNK, assess_blocks, s);
    weigh_by_rarity(s);
    for (size_t point = 0; point < request->pending_count; point++) {
        observe(s, point);
    }
    for (size_t turn = 0; turn < request->wanted; turn++) {
        const size_t point = pick(
            s, brdi_random(request->seed, BRDI_RANDOM_REVIEWER, request->round, UINT64_MAX - turn));
        chosen[turn] = point;
        if (turn + 1 < request->wanted) {
            observe(s, point);
        }
    }
}

brd_status brdi_select_checks(const brd_context *context, const brdi_selection_request *request,
                              size_t *chosen)
{
    const brdi_process *process = request->process;
    selector s = {.context = context,
                  .request = request,
                  .covariance = &process->covariance,
                  .block_count = brdi_words(request->sites->count),
                  .rank = process->count,
                  .most_rank = process->count + request->pending_count + request->wanted};
    const size_t room = s.block_count * BRDI_BLOCK_LANES;
    const brdi_part parts[] = {
        BRDI_PART(s.whitened, s.block_count * s.most_rank),
        BRDI_PART(s.shortlisted, s.most_rank),
        BRDI_PART(s.margins, room),
        BRDI_PART(s.leaders, room),
        BRDI_PART(s.worths, room),
        BRDI_PART(s.variances, room),
        BRDI_PART(s.chances, room),
        BRDI_PART(s.scores, context->threads * process->covariance.class_count)};
    brd_status status = BRD_OK;
    void *arrays = brdi_alloc_parts(context, parts, BRDI_COUNT_OF(parts), &status);
    s.blocks = brdi_point_blocks_create(context, s.covariance, context->threads, &status);
    if (status == BRD_OK) {
        choose(&s, chosen);
    }
    brdi_free(s.blocks);
    brdi_free(arrays);
    return status;
}
