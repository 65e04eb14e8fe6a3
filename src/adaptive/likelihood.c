/* Sums the log likelihood over the sample, with its gradient and Fisher information. */
#include "adaptive/likelihood.h"

#include "base/parallel.h"
#include "base/random.h"
#include "base/status.h"

/* The information is most of the cost, and only steers the steps. So a large cloud takes it from
 * one in so many of the sample's groups. */
enum { LARGE_STRIDE = 4 };

typedef struct summation {
    const brdi_fit_input *input;
    const brdi_feature_plan *plan;
    const brdi_softmax_model *model;
    brdi_likelihood *parts;
    size_t size; /* the number of parameters */
} summation;

/* A derivative for each lane, by the flip rate and by each row's score. */
typedef struct derivative {
    brdi_lanes by_rate;
    brdi_lanes by_score[BRDI_MOST_ROWS];
} derivative;

/* That of the log likelihood of the lane's reading. */
BRDI_INLINE void differentiate(const summation *job, const brdi_features *features,
                               const brdi_posterior *chances, derivative *out)
{
    const float signal = (float)(1 - job->model->parameters[BRDI_FLIP_RATE]);
    brdi_lanes unflipped; /* the chance that the reading was not drawn anew */
    int32_t readings[BRDI_LANES];
    BRDI_EACH_LANE (lane) {
        const float per_likelihood = 1 / chances->likelihood[lane];
        out->by_rate[lane] =
            (chances->flip_target[lane] - chances->reading_prior[lane]) * per_likelihood;
        unflipped[lane] = signal * chances->reading_prior[lane] * per_likelihood;
        readings[lane] = features->reading[lane];
    }
    for (size_t row = 0; row < features->row_count; row++) {
        const int32_t own = features->row_class[row];
        BRDI_EACH_LANE (lane) {
            const float reads = brdi_choose(readings[lane] == own, 1, 0);
            out->by_score[row][lane] = unflipped[lane] * (reads - chances->prior[row][lane]);
        }
    }
}

/* The Fisher information is a sum of outer products, one for each possible reading: the derivative
 * of its chance, over the root of that chance. Adding those vectors up with random signs gives one
 * whose outer product is the same on average, at the cost of one. */
BRDI_INLINE void sketch_information(const summation *job, const brdi_features *features,
                                    const brdi_posterior *chances, size_t group, derivative *out)
{
    const float *targets = job->model->flip_targets;
    const float flip_rate = (float)job->model->parameters[BRDI_FLIP_RATE];
    const float signal = 1 - flip_rate;
    float rowless_target = 1;
    for (size_t row = 0; row < features->row_count; row++) {
        rowless_target -= targets[features->row_class[row]];
    }
    const brdi_draw draw = brdi_random(0, BRDI_RANDOM_DENOISER, 1, group);
    int32_t signs[BRDI_LANES];
    brdi_lanes total;
    /* All classes without a row count as one reading, whose chance is mostly that of a flip. */
    const bool all_rows = features->row_count == job->plan->class_count;
    const float rowless = all_rows ? 0 : sqrtf(brdi_at_least(rowless_target, 0) / flip_rate);
    BRDI_EACH_LANE (lane) {
        signs[lane] = (int32_t)(((uint32_t)draw.first + (uint32_t)lane) * 0x9e3779b9U >> 8);
        total[lane] = 0;
        out->by_rate[lane] = rowless;
    }
    for (size_t row = 0; row < features->row_count; row++) {
        const float target = targets[features->row_class[row]];
        BRDI_EACH_LANE (lane) {
            const float prior = chances->prior[row][lane];
            const float chance = flip_rate * target + signal * prior;
            const float weight = (float)((signs[lane] >> row & 2) - 1) / sqrtf(chance);
            out->by_rate[lane] += weight * (target - prior);
            out->by_score[row][lane] = weight * signal * prior;
            total[lane] += out->by_score[row][lane];
        }
    }
    for (size_t row = 0; row < features->row_count; row++) {
        BRDI_EACH_LANE (lane) {
            out->by_score[row][lane] -= total[lane] * chances->prior[row][lane];
        }
    }
}

/* 0 for a lane without a reading, and for a value so small that its products would be subnormal. */
BRDI_INLINE float if_it_counts(float value, int16_t reading)
{
    const int large = brdi_float_bits(fabsf(value)) > brdi_float_bits(1e-7F);
    return brdi_bits_float(brdi_float_bits(value) & -(large & (reading != BRDI_NO_READING)));
}

/* The chain rule, from scores to parameters. `slopes` has a row for each parameter. */
BRDI_INLINE void find_slopes(const summation *job, const brdi_features *features,
                             const derivative *given, brdi_lanes *slopes)
{
    const brdi_feature_plan *plan = job->plan;
    BRDI_EACH_LANE (lane) {
        slopes[BRDI_FLIP_RATE][lane] = if_it_counts(given->by_rate[lane], features->reading[lane]);
    }
    memset(slopes + BRDI_FIRST_WEIGHT, 0, (job->size - BRDI_FIRST_WEIGHT) * sizeof *slopes);
    for (size_t row = 0; row < features->row_count; row++) {
        brdi_lanes per_unit;
        BRDI_EACH_LANE (lane) {
            per_unit[lane] = if_it_counts(given->by_score[row][lane], features->reading[lane]) *
                             (1.0F / BRDI_SHARE_UNIT);
        }
        for (size_t kernel = 0; kernel < plan->kernel_count; kernel++) {
            const int16_t *shares = features->values[brdi_share_index(plan, row, kernel)];
            BRDI_EACH_LANE (lane) {
                slopes[BRDI_FIRST_WEIGHT + kernel][lane] += per_unit[lane] * (float)shares[lane];
            }
        }
        if (features->row_class[row] < plan->common_count) {
            brdi_lanes *own = slopes + brdi_bias_index(plan, features->row_class[row]);
            BRDI_EACH_LANE (lane) {
                own[0][lane] = per_unit[lane] * BRDI_SHARE_UNIT;
            }
            for (size_t covariate = 0; covariate < plan->covariate_count; covariate++) {
                BRDI_EACH_LANE (lane) {
                    own[1 + covariate][lane] =
                        per_unit[lane] * (float)features->values[covariate][lane];
                }
            }
        }
    }
}

/* `by_lane` is work space whose padding is zero. */
BRDI_INLINE void add_outer_products(brdi_lanes *slopes, size_t size,
                                    float (*by_lane)[BRDI_PADDED_PARAMETERS], brdi_likelihood *sum)
{
    for (size_t a = 0; a < size; a++) {
        for (size_t point = 0; point < BRDI_LANES; point++) {
            by_lane[point][a] = slopes[a][point];
        }
    }
    for (size_t b = 0; b < size; b += BRDI_LANES) {
        for (size_t a = b; a < size; a++) {
            BRDI_EACH_LANE (column) {
                float products = 0;
#pragma GCC unroll 16
                for (size_t point = 0; point < BRDI_LANES; point++) {
                    products += slopes[a][point] * by_lane[point][b + column];
                }
                sum->information[a][b + column] += products;
            }
        }
    }
}

/* The least flip rate keeps each factor above 1e-18, so their product cannot underflow. */
BRDI_INLINE double log_likelihood(const brdi_posterior *chances)
{
    double product = 1;
    for (size_t lane = 0; lane < BRDI_LANES; lane++) {
        product *= chances->likelihood[lane];
    }
    return brdi_log(product);
}

BRDI_INLINE void sum_part(const summation *job, size_t part)
{
    const size_t count = job->input->sample->count;
    const size_t stride = job->input->is_large ? LARGE_STRIDE : 1;
    brdi_likelihood *sum = &job->parts[part];
    sum->value = 0;
    memset(sum->information, 0, job->size * sizeof sum->information[0]);
    _Alignas(64) float by_lane[BRDI_LANES][BRDI_PADDED_PARAMETERS] = {{0}};
    _Alignas(64) brdi_lanes gradient[BRDI_MOST_PARAMETERS] = {{0}};
    const size_t end = (part + 1) * count / BRDI_LIKELIHOOD_PARTS;
    for (size_t i = part * count / BRDI_LIKELIHOOD_PARTS; i < end; i++) {
        const brdi_features *features = job->input->sample->groups[i].features;
        _Alignas(64) brdi_posterior chances;
        _Alignas(64) derivative change;
        _Alignas(64) brdi_lanes slopes[BRDI_MOST_PARAMETERS];
        brdi_find_posterior(job->input->cpu, job->plan, job->model, features, &chances);
        sum->value += log_likelihood(&chances);
        differentiate(job, features, &chances, &change);
        find_slopes(job, features, &change, slopes);
        for (size_t a = 0; a < job->size; a++) {
            BRDI_EACH_LANE (lane) {
                gradient[a][lane] += slopes[a][lane];
            }
        }
        if (i % stride == 0) {
            sketch_information(job, features, &chances, i, &change);
            find_slopes(job, features, &change, slopes);
            add_outer_products(slopes, job->size, by_lane, sum);
        }
    }
    for (size_t a = 0; a < job->size; a++) {
        for (size_t b = 0; b <= a; b++) {
            sum->information[a][b] *= (float)stride;
        }
        sum->gradient[a] = 0;
        for (size_t lane = 0; lane < BRDI_LANES; lane++) {
            sum->gradient[a] += gradient[a][lane];
        }
    }
}

static void sum_part_on(brdi_cpu cpu, const summation *job, size_t part);
BRDI_FOR_EACH_CPU(sum_part_on, sum_part, (const summation *job, size_t part), (job, part))

static brd_status sum_parts(void *user, size_t begin, size_t end, size_t worker)
{
    (void)worker;
    const summation *job = user;
    for (size_t part = begin; part < end; part++) {
        sum_part_on(job->input->cpu, job, part);
    }
    return BRD_OK;
}

/* The value, the gradient and the triangle travel as one array. */
static brd_status sum_subdomains(const brdi_subdomain *subdomain, size_t size, brdi_likelihood *sum)
{
    double packed[(BRDI_MOST_PARAMETERS + 1) * (BRDI_MOST_PARAMETERS + 2) / 2];
    size_t count = 0;
    packed[count++] = sum->value;
    for (size_t a = 0; a < size; a++) {
        packed[count++] = sum->gradient[a];
        for (size_t b = 0; b <= a; b++) {
            packed[count++] = sum->information[a][b];
        }
    }
    BRDI_TRY(brdi_sum_doubles(subdomain, packed, count));
    const double *next = packed;
    sum->value = *next++;
    for (size_t a = 0; a < size; a++) {
        sum->gradient[a] = *next++;
        for (size_t b = 0; b <= a; b++) {
            sum->information[a][b] = (float)*next++;
        }
    }
    return BRD_OK;
}

brd_status brdi_sum_likelihood(const brdi_fit_input *input, const brdi_softmax_model *model,
                               brdi_likelihood *parts)
{
    const brdi_feature_plan *plan = input->plan;
    summation job = {input, plan, model, parts, brdi_bias_index(plan, plan->common_count)};
    BRDI_TRY(brdi_parallel_for(input->context, NULL, BRDI_LIKELIHOOD_PARTS, 1, sum_parts, &job));
    for (size_t part = 1; part < BRDI_LIKELIHOOD_PARTS; part++) {
        parts[0].value += parts[part].value;
        for (size_t a = 0; a < job.size; a++) {
            parts[0].gradient[a] += parts[part].gradient[a];
            for (size_t b = 0; b <= a; b++) {
                parts[0].information[a][b] += parts[part].information[a][b];
            }
        }
    }
    return sum_subdomains(input->subdomain, job.size, parts);
}
