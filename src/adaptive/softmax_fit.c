/* Fisher scoring with backtracking, on the log likelihood plus a log prior. The linear algebra is
 * written out because LAPACK's results differ in their last bits from one CPU to another. */
#include "adaptive/softmax_fit.h"

#include "base/memory.h"
#include "base/status.h"

enum { MOST_STEPS = 40, MOST_SIGN_CHANGES = 6 };

static const double first_flip_rate = 0.25;
static const double least_flip_rate = 1e-7;
static const double most_flip_rate = 0.98; /* at 1 a reading says nothing */

/* A step is settled if it changes the log posterior by less than either of these. The share comes
 * to about 1 in the largest sample, where each step is dear and such a gain changes few labels. */
static const double settled_gain = 0.05;
static const double settled_share = 1e-5;

/* A step that loses is cut short. The next ones grow back slowly, or they would overshoot again. */
static const double step_cut = 1.0 / 3;
static const double step_growth = 1.5;

/* The kernels' weights add up to this at the first step, which makes a unanimous place certain. */
static const double first_total_weight = 12;

typedef struct fitter {
    brdi_likelihood parts[BRDI_LIKELIHOOD_PARTS];
    brdi_likelihood best; /* of the best model so far */
    double objective;     /* and its log posterior */
    double factor[BRDI_MOST_PARAMETERS][BRDI_MOST_PARAMETERS];
    const brdi_fit_input *input;
    const brdi_feature_plan *plan;
    size_t size; /* the number of parameters */
    bool flipless;
} fitter;

/* Flips give every class an equal share, but for a class so small that it cannot be receiving one.
 * That must not make the flip rate look low. */
static void share_flips(const brdi_class_counts *counts, float *targets)
{
    const double full =
        brdi_least_share * (double)counts->voter_count / (double)counts->class_count;
    double total = 0;
    for (size_t c = 0; c < counts->class_count; c++) {
        total += brdi_min((double)counts->sizes[c], full);
    }
    for (size_t c = 0; c < counts->class_count; c++) {
        targets[c] = (float)(brdi_min((double)counts->sizes[c], full) / total);
    }
}

void brdi_guess_softmax(const brdi_feature_plan *plan, const brdi_class_counts *counts,
                        brdi_softmax_fit *fit)
{
    *fit = (brdi_softmax_fit){.model.parameters[BRDI_FLIP_RATE] = first_flip_rate};
    share_flips(counts, fit->model.flip_targets);
    for (size_t kernel = 0; kernel < plan->kernel_count; kernel++) {
        fit->model.parameters[BRDI_FIRST_WEIGHT + kernel] =
            first_total_weight / (double)(plan->kernel_count - 1);
    }
    fit->model.parameters[BRDI_FIRST_WEIGHT + plan->unanimity] = brdi_unanimity_weight;
}

/* The prior mean of a parameter. */
static double centre(const brdi_feature_plan *plan, size_t index)
{
    if (index < BRDI_FIRST_WEIGHT || index >= brdi_bias_index(plan, 0)) {
        return 0;
    }
    if (index == BRDI_FIRST_WEIGHT + plan->unanimity) {
        return brdi_unanimity_weight;
    }
    const double width = (double)plan->kernel_voters[index - BRDI_FIRST_WEIGHT] / BRDI_LEAF;
    return brdi_kernel_weight * brdi_min(width, 1 / width);
}

/* One over the prior variance of a parameter other than the flip rate, on the side of its mean that
 * `offset` gives. A share of more voters varies less by chance and so can bear more weight. */
static double precision(const brdi_feature_plan *plan, size_t index, double offset)
{
    double spread = brdi_weight_spread;
    if (index < brdi_bias_index(plan, 0)) {
        spread *= sqrt((double)plan->kernel_voters[index - BRDI_FIRST_WEIGHT]);
        spread *= offset < 0 ? brdi_downward_spread : 1;
    }
    return 1 / (spread * spread);
}

/* A function's value and its first two derivatives. */
typedef struct taylor {
    double value;
    double slope;
    double curvature;
} taylor;

/* The log prior of the flip rate. It also counts one flip as seen, without which a few stray
 * readings would pass for the tail of the softmax. */
static taylor flip_prior(const fitter *f, double rate)
{
    const double voters = (double)f->input->sample->voter_count;
    const double lean = brdi_min(brdi_most_lean, voters / BRDI_LANES);
    const double wall = (1 - brdi_likeliest_flip_rate) * lean;
    const double room = 1 - rate;
    const double seen = rate + 1 / voters;
    return (taylor){lean * rate + wall * brdi_log(room) + brdi_log(seen),
                    lean - wall / room + 1 / seen, -wall / (room * room) - 1 / (seen * seen)};
}

static double log_prior_of_weights(const fitter *f, const double *parameters)
{
    double sum = 0;
    for (size_t a = BRDI_FIRST_WEIGHT; a < f->size; a++) {
        const double off = parameters[a] - centre(f->plan, a);
        sum -= 0.5 * precision(f->plan, a, off) * off * off;
    }
    return sum;
}

static double log_prior(const fitter *f, const double *parameters)
{
    return flip_prior(f, parameters[BRDI_FLIP_RATE]).value + log_prior_of_weights(f, parameters);
}

/* Solves in place by Cholesky's method, given the lower triangle. */
static void solve(double (*matrix)[BRDI_MOST_PARAMETERS], size_t size, double *vector)
{
    for (size_t a = 0; a < size; a++) {
        const double least_pivot = 1e-9 * matrix[a][a];
        for (size_t b = 0; b <= a; b++) {
            double rest = matrix[a][b];
            for (size_t k = 0; k < b; k++) {
                rest -= matrix[a][k] * matrix[b][k];
            }
            matrix[a][b] = b < a ? rest / matrix[b][b] : sqrt(brdi_max(rest, least_pivot));
        }
        for (size_t k = 0; k < a; k++) {
            vector[a] -= matrix[a][k] * vector[k];
        }
        vector[a] /= matrix[a][a];
    }
    for (size_t a = size; a-- > 0;) {
        vector[a] /= matrix[a][a];
        for (size_t k = 0; k < a; k++) {
            vector[k] -= matrix[a][k] * vector[a];
        }
    }
}

/* Replaces `to` by the peak of the quadratic model around `from`, under the priors that go with
 * the signs in `to`. If `pinned`, the flip rate stays as it is in `to`. */
static void find_peak(fitter *f, const double *from, bool pinned, double *to)
{
    double step[BRDI_MOST_PARAMETERS] = {0};
    for (size_t a = 0; a < f->size; a++) {
        for (size_t b = 0; b <= a; b++) {
            f->factor[a][b] = f->best.information[a][b];
        }
        const double stiffness =
            a == BRDI_FLIP_RATE ? 0 : precision(f->plan, a, to[a] - centre(f->plan, a));
        f->factor[a][a] += stiffness;
        step[a] = f->best.gradient[a] - stiffness * (from[a] - centre(f->plan, a));
    }
    const taylor prior = flip_prior(f, from[BRDI_FLIP_RATE]);
    step[BRDI_FLIP_RATE] += prior.slope;
    f->factor[BRDI_FLIP_RATE][BRDI_FLIP_RATE] -= prior.curvature;
    if (pinned) {
        const double stiff = 1e30;
        f->factor[BRDI_FLIP_RATE][BRDI_FLIP_RATE] = stiff;
        step[BRDI_FLIP_RATE] = stiff * (to[BRDI_FLIP_RATE] - from[BRDI_FLIP_RATE]);
    }
    solve(f->factor, f->size, step);
    for (size_t a = 0; a < f->size; a++) {
        to[a] = from[a] + step[a];
    }
}

/* Where a whole step leads. The flip rate goes only part of the way to either of its ends. */
static void propose(fitter *f, const double *from, double *to)
{
    memcpy(to, from, f->size * sizeof *to);
    const double rate = from[BRDI_FLIP_RATE];
    const double lowest = brdi_max(rate / 8, least_flip_rate);
    const double highest = (rate + most_flip_rate) / 2;
    bool pinned = f->flipless;
    for (size_t attempt = 0; attempt < MOST_SIGN_CHANGES; attempt++) {
        double before[BRDI_MOST_PARAMETERS];
        memcpy(before, to, sizeof before);
        find_peak(f, from, pinned, to);
        const double allowed = brdi_min(brdi_max(to[BRDI_FLIP_RATE], lowest), highest);
        bool again = !pinned && allowed != to[BRDI_FLIP_RATE];
        pinned |= again;
        to[BRDI_FLIP_RATE] = allowed;
        for (size_t a = BRDI_FIRST_WEIGHT; a < brdi_bias_index(f->plan, 0); a++) {
            again |= (to[a] < centre(f->plan, a)) != (before[a] < centre(f->plan, a));
        }
        if (!again) {
            break;
        }
    }
}

/* Laplace's approximation, at the model's flip rate. Each weight pays for the factor by which the
 * readings narrowed its prior, and that is on the diagonal of the Cholesky factor. */
static double log_marginal_likelihood(fitter *f, const double *parameters)
{
    double peak[BRDI_MOST_PARAMETERS];
    memcpy(peak, parameters, sizeof peak);
    find_peak(f, parameters, true, peak);
    double sum = f->best.value + log_prior_of_weights(f, parameters);
    for (size_t a = BRDI_FIRST_WEIGHT; a < f->size; a++) {
        const double prior = precision(f->plan, a, parameters[a] - centre(f->plan, a));
        sum -= brdi_log(f->factor[a][a] / sqrt(prior));
    }
    return sum;
}

static brd_status climb(fitter *f, brdi_softmax_model *model)
{
    brdi_softmax_model trial = *model;
    double peak[BRDI_MOST_PARAMETERS] = {0};
    double part = 1; /* of the way to the peak */
    size_t quiet_steps = 0;
    const char *task = f->flipless ? "testing for clean labels" : "estimating the noise";
    for (size_t step = 0; step < MOST_STEPS; step++) {
        BRDI_TRY(brd_context_report(f->input->context, task, (double)step / MOST_STEPS));
        BRDI_TRY(brdi_sum_likelihood(f->input, &trial, f->parts));
        const double gain = f->parts[0].value + log_prior(f, trial.parameters) - f->objective;
        if (step == 0 || gain > 0) {
            *model = trial;
            f->best = f->parts[0];
            f->objective += gain;
            part = brdi_min(part * step_growth, 1);
            propose(f, model->parameters, peak);
        } else {
            part *= step_cut;
        }
        /* One small gain may be a step across the peak. */
        const double settled = brdi_max(settled_gain, settled_share * fabs(f->objective));
        quiet_steps = step > 0 && fabs(gain) < settled ? quiet_steps + 1 : 0;
        if (quiet_steps == 2) {
            break;
        }
        for (size_t a = 0; a < f->size; a++) {
            trial.parameters[a] = model->parameters[a] + part * (peak[a] - model->parameters[a]);
        }
    }
    return BRD_OK;
}

brd_status brdi_improve_softmax(const brdi_fit_input *input, bool flipless, brdi_softmax_fit *fit)
{
    brd_status status = BRD_OK;
    fitter *f = brdi_alloc(input->context, 1, sizeof *f, &status);
    BRDI_TRY(status);
    f->input = input;
    f->plan = input->plan;
    f->size = brdi_bias_index(f->plan, f->plan->common_count);
    f->objective = 0;
    f->flipless = flipless;
    if (flipless) {
        fit->model.parameters[BRDI_FLIP_RATE] = least_flip_rate;
    }
    status = climb(f, &fit->model);
    if (status == BRD_OK) {
        fit->log_posterior = f->objective;
        fit->log_marginal_likelihood = log_marginal_likelihood(f, fit->model.parameters);
    }
    brdi_free(f);
    return status;
}
