/* The method cross: integrate a tensor-train interpolant exactly, and sample the rest.
 *   1. From a plain sample, find singular flats, an order of the axes, and a first pivot.
 *   2. Grow the train to a relative accuracy.
 *   3. Audit it with a fresh sample, whose worst points guide the next growth.
 *   4. Enlarge that sample if this is the cheaper way to the tolerance. Otherwise go to step 2.
 *
 * The words of this folder:
 * - entry: a point and a component, with the integrand's value there.
 * - fibre: the integrand along one axis through an entry.
 * - train, site, core, bond: the interpolant is a product of factors, the cores. Each stands at a
 *   site, which holds one variable, and a bond joins two sites. train.h has the formula.
 * - pivot: an entry through which a bond or an axis interpolates. Their count is its rank.
 * - flat: a singular plane such as x = z. The chart is the coordinates that align it with an axis.
 *   An integrand is tangled if it has a singular surface that no chart aligns.
 * - audit: a sample of the residual, the integrand minus the interpolant.
 * - witness: a point at which an audit found a large residual.
 * - seam: the boundary between two panels of an axis.
 * - grain: the spacing of the numbers that the integrand can tell apart. */
#include "core/stepper.h"
#include "methods/cross/audit.h"
#include "methods/cross/flats.h"
#include "methods/cross/growth.h"
#include "methods/cross/order.h"
#include "methods/cross/searches.h"
#include "methods/methods.h"
#include "numerics/numbers.h"
#include "sampling/staged.h"

static const int64_t FIRST_SAMPLE = 1024;
/* An audit begins with at least so many points, and costs about this share of the growth: a small
 * one overstates a heavy tail, and would call for more growth than is needed. */
static const double FEWEST_AUDITED = 2048, AUDIT_SHARE = 1.0 / 16;
/* An audit is believed from 1 / rtol points on, when it would meet a part of the box that matters
 * at an ordinary height; but within these bounds. */
static const double FEWEST_BELIEVED = 8192, MOST_BELIEVED = 65536;
/* An audit that is sized for the tolerance says little of what is far smaller, such as a corner
 * that no point met. So the error is at least the mass of one point, or this share of the
 * tolerance. */
static const double UNSEEN_BY_AUDIT = 0.25;
/* A residual whose tail is too heavy to judge must lie this far within the tolerance. */
static const double HEAVY_TAIL_MARGIN = 2;
enum { FLAT_STARTS = 3 };

/* The search for flats and an order, and the first growth, may take this many for each axis. */
static const int64_t EVALS_PER_AXIS = 2000;
static const double FIRST_TRAIN_ACCURACY = 1e-3, FINEST_ACCURACY = 1e-17;
/* The accuracy tightens by the factor that the audit lacks, and this margin; at most by this. */
static const double ACCURACY_MARGIN = 4, MOST_ACCURACY_GAIN = 100;
/* So many products in the interpolant take about as long as a dear evaluation: a few microseconds.
 * The audits may take as long as the budget would. */
static const double PRODUCTS_PER_EVAL = 65536;
/* An integral is said to cancel once it is known to be below this share of the integral of |f|. */
static const double AUDITED_ZERO = 1e-9;
/* No error is sought below this many times that of rounding. */
static const double ROUNDING_MARGIN = 16;
/* Growth makes the error fall as a power of its evaluations. Until measurements outweigh it, over
 * about this logarithm of their ratio, the power is taken to be that of a low rank or of a sample.
 */
static const double LOW_RANK_RATE = 3, SAMPLE_RATE = 0.5, PRIOR_SPAN = 2;
/* The flank of a peak that no point comes near shows only in a residual that is smaller still. So a
 * train grows beyond need while it is cheap beside its audit: up to this share, or down to this
 * relative error. */
static const double SPARE_GROWTH = 0.5, FAINTEST_FLANK = 1e-11;
enum { MOST_ROUNDS = 64 };
/* An audit leaves one part in UNAUDITED_PARTS of the budget unspent, and is not extended by less
 * than one part in LEAST_GAIN_PARTS. */
enum { UNAUDITED_PARTS = 5, LEAST_GAIN_PARTS = 64 };
/* An audit is extended to this multiple of the points that it seems to need, but within these
 * multiples of the points that it has. */
static const double AUDIT_MARGIN = 1.25, LEAST_AUDIT_GROWTH = 1.25, MOST_AUDIT_GROWTH = 4;
/* The train grows only while the budget holds this many times the allowance of its first growth. */
static const double FEWEST_GROWTHS_LEFT = 4;

typedef struct cross {
    run *run;
    tensor tensor;
    train train;
    residual_audit audit;
    double *integral, *error;
    bool is_tangled;
    growth_end growth;
    double growth_evals, audit_work;

    /* Of the latest audit. */
    double needed_points; /* to meet the goal of every component */
    bool is_blank;        /* every value was zero */
    bool cancels;         /* each component that misses its tolerance is zero within its error */
    bool is_exact;        /* no better train would show more */

    int nrounds;
    struct round {
        double growth_evals, needed_points;
    } first_round, last_round;
} cross;

static double believed_points(const cross *self) {
    const run *run = self->run;
    double share = 1;
    for (int c = 0; c < run->ncomp; c++)
        share = lesser(run_tolerance(run, self->integral, c) / fabs(self->integral[c]), share);
    return clamp(1 / share, FEWEST_BELIEVED, MOST_BELIEVED);
}

static double work_per_point(const cross *self) {
    return 1 + (double)train_size(&self->train) / PRODUCTS_PER_EVAL;
}

/* Pivots are chosen by their part in the error, as a share of the tolerance. */
static void weigh_components(cross *self) {
    const run *run = self->run;
    double *weights = self->train.component_weights, tightest = INFINITY;
    for (int c = 0; c < run->ncomp; c++) {
        weights[c] =
            larger(run->options.rtol * self->error[c], run_tolerance(run, self->integral, c));
        tightest = weights[c] > 0 ? lesser(tightest, weights[c]) : tightest;
    }
    for (int c = 0; c < run->ncomp; c++)
        weights[c] = weights[c] > tightest && isfinite(weights[c]) ? tightest / weights[c] : 1;
}

/* The tolerance, unless that is out of all reach. */
static double goal_of(const audit_estimate *estimate, double tolerance) {
    const bool may_be_zero = fabs(estimate->integral) <= estimate->error;
    return larger(tolerance, may_be_zero ? AUDITED_ZERO * estimate->magnitude
                                         : ROUNDING_MARGIN * estimate->rounding);
}

static void read_audit(cross *self) {
    const run *run = self->run;
    for (int c = 0; c < run->ncomp; c++) {
        const audit_estimate estimate = audit_read(&self->audit, c);
        self->integral[c] = estimate.integral;
        self->error[c] = estimate.error;
    }
    double shortfall = 0;
    self->is_blank = self->cancels = self->is_exact = true;
    for (int c = 0; c < run->ncomp; c++) {
        const audit_estimate estimate = audit_read(&self->audit, c);
        const double tolerance = run_tolerance(run, self->integral, c);
        const double goal = goal_of(&estimate, tolerance);
        const double error = estimate.error * (estimate.is_resolved ? 1 : HEAVY_TAIL_MARGIN);
        if (estimate.error > 0)
            shortfall = larger(shortfall, estimate.floor < goal
                                              ? (error - estimate.floor) / (goal - estimate.floor)
                                              : error / goal + MOST_ACCURACY_GAIN);
        self->is_blank &= estimate.magnitude == 0 && estimate.error == 0;
        self->cancels &= estimate.error <= tolerance || fabs(estimate.integral) <= estimate.error;
        self->is_exact &= estimate.error <= FAINTEST_FLANK * estimate.magnitude;
        const double unseen = estimate.magnitude / (double)audit_points(&self->audit);
        self->error[c] = larger(estimate.error, lesser(unseen, UNSEEN_BY_AUDIT * tolerance));
    }
    self->needed_points = (double)audit_points(&self->audit) * shortfall * shortfall;
    weigh_components(self);
}

static singint_status extend_audit(cross *self, double points) {
    residual_audit *audit = &self->audit;
    const int64_t before = audit_points(audit), left = run_evals_left(self->run);
    /* Some are kept for the witnesses, corners and seams, and for values that are not finite. */
    const int64_t affordable = before + left - left / UNAUDITED_PARTS - WITNESSES;
    const int64_t wanted = (int64_t)lesser(points, (double)affordable);
    if (wanted < before + STAGED_REPLICATES + before / LEAST_GAIN_PARTS)
        return SINGINT_BUDGET;
    singint_status status = audit_extend(audit, wanted);
    if (status != SINGINT_SUCCESS)
        return status;
    self->audit_work += (double)(wanted - before) * work_per_point(self);
    status = audit_seek_peaks(audit);
    if (status != SINGINT_SUCCESS && status != SINGINT_BUDGET)
        return status;
    read_audit(self);
    return run_report(self->run, self->integral, self->error);
}

static singint_status begin_audit(cross *self, int64_t points) {
    const singint_status status = audit_restart(&self->audit);
    return status == SINGINT_SUCCESS ? extend_audit(self, (double)points) : status;
}

static singint_status plant_train(cross *self) {
    residual_audit *audit = &self->audit;
    const int count = audit->nwitnesses;
    const int component = (int)audit->witnesses[0].at[self->run->ndim];
    /* The witnesses are the highest twentieth of the sample. If that reaches down to the mean, the
     * mass lies in peaks. */
    double lowest = INFINITY;
    for (int i = 0; i < count; i++)
        lowest = lesser(lowest, fabs(audit->witnesses[i].value));
    const bool is_concentrated =
        run_times_volume(self->run, lowest) < audit_read(audit, component).magnitude;
    entry starts[FLAT_STARTS];
    for (int i = 0; i < FLAT_STARTS; i++)
        starts[i] = audit->witnesses[(2 * i + 1) * count / (2 * FLAT_STARTS)];
    singint_status status = flats_find(&self->tensor, starts, FLAT_STARTS, &self->is_tangled);
    if (status == SINGINT_SUCCESS && self->tensor.chart.nshears) {
        train_lay_meshes(&self->train);
        for (int i = 0; i < count; i++)
            chart_from_box(&self->tensor.chart, audit->witnesses[i].at);
        status = begin_audit(self, FIRST_SAMPLE);
    }
    if (status == SINGINT_SUCCESS && is_concentrated)
        status = tensor_find_modes(&self->tensor, component, &audit->worst, audit->modes,
                                   &audit->nmodes);
    couplings couplings;
    int order[SINGINT_MAX_DIMENSIONS];
    if (status != SINGINT_SUCCESS || !audit->nwitnesses ||
        (status = order_measure(&self->tensor, audit->witnesses, audit->nwitnesses, &couplings)) !=
            SINGINT_SUCCESS)
        return status;
    order_arrange(&couplings, self->run->ndim, order);
    self->train.accuracy = FIRST_TRAIN_ACCURACY;
    self->growth = GROWTH_PAUSED;
    return train_start(&self->train, order, &audit->witnesses[0]);
}

/* The evaluations that the next growth may take: as many again as all before. */
static double growth_allowance(const cross *self) {
    return larger(self->growth_evals, (double)(EVALS_PER_AXIS * self->run->ndim));
}

static singint_status grow_and_audit(cross *self) {
    train *train = &self->train;
    run *run = self->run;
    singint_status status = train_is_empty(train) ? plant_train(self) : SINGINT_SUCCESS;
    if (status != SINGINT_SUCCESS || train_is_empty(train))
        return status;
    const double lack = sqrt(self->needed_points / believed_points(self));
    if (self->growth == GROWTH_SETTLED)
        train->accuracy /=
            lack <= 1 ? MOST_ACCURACY_GAIN : lesser(ACCURACY_MARGIN * lack, MOST_ACCURACY_GAIN);
    const int64_t before = run->nfev;
    train->last_eval =
        before + (int64_t)lesser(growth_allowance(self), (double)run_evals_left(run) / 2);
    train->witnesses = self->audit.witnesses;
    train->nwitnesses = self->audit.nwitnesses;
    status = train_grow(train, &self->growth);
    self->growth_evals += (double)(run->nfev - before);
    if (status == SINGINT_SUCCESS)
        status = begin_audit(self,
                             (int64_t)clamp(AUDIT_SHARE * self->growth_evals / work_per_point(self),
                                            FEWEST_AUDITED, MOST_BELIEVED));
    self->last_round = (struct round){self->growth_evals, self->needed_points};
    if (self->nrounds++ == 0)
        self->first_round = self->last_round;
    return status;
}

static bool can_grow(const cross *self) {
    const residual_audit *audit = &self->audit;
    if (train_is_empty(&self->train) &&
        !(audit->nwitnesses && fabs(audit->witnesses[0].value) > NEAR_UNDERFLOW))
        return false;
    return self->growth != GROWTH_FULL && self->nrounds < MOST_ROUNDS &&
           (train_is_empty(&self->train) || self->train.accuracy > FINEST_ACCURACY) &&
           (double)run_evals_left(self->run) >
               larger(growth_allowance(self),
                      FEWEST_GROWTHS_LEFT * (double)(EVALS_PER_AXIS * self->run->ndim));
}

static singint_status explain_end(cross *self) {
    run *run = self->run;
    if (!audit_points(&self->audit))
        return SINGINT_BUDGET;
    if (self->is_blank)
        return run_fail_blank(run);
    return run_fail(run, SINGINT_BUDGET,
                    self->is_tangled || self->growth == GROWTH_FULL
                        ? "The integrand has too high a rank to be interpolated, as on a slanted "
                          "or curved singular surface. Method qmc may reach a looser tolerance."
                        : NULL,
                    NULL);
}

static double growth_rate(const cross *self) {
    const struct round *first = &self->first_round, *last = &self->last_round;
    const double gain = log(first->needed_points / last->needed_points) / 2;
    const double prior = self->is_tangled ? SAMPLE_RATE : LOW_RANK_RATE;
    const double rate =
        (gain + prior * PRIOR_SPAN) / (log(last->growth_evals / first->growth_evals) + PRIOR_SPAN);
    return larger(rate, SAMPLE_RATE);
}

/* The costs of reaching the tolerance by a larger train and by a larger sample, in evaluations
 * beyond those of the smallest audit that is believed. */
static double cost_of_growing(const cross *self) {
    const double excess = larger(self->needed_points / believed_points(self), 1);
    return self->growth_evals * (pow(excess, 0.5 / growth_rate(self)) - 1);
}

static double cost_of_sampling(const cross *self) {
    return larger(self->needed_points - believed_points(self), 0) * work_per_point(self);
}

static bool should_grow(const cross *self) {
    if (train_is_empty(&self->train))
        return true;
    if (!self->is_exact &&
        self->growth_evals + growth_allowance(self) < SPARE_GROWTH * believed_points(self))
        return true;
    return cost_of_sampling(self) > larger(growth_allowance(self) / 2, cost_of_growing(self));
}

static singint_status advance(cross *self) {
    const double points = (double)audit_points(&self->audit);
    if (points == 0)
        return begin_audit(self, FIRST_SAMPLE);
    if (can_grow(self) && should_grow(self))
        return grow_and_audit(self);
    const double believed = believed_points(self), work = work_per_point(self);
    const double work_left = (double)self->run->options.max_evals - self->audit_work;
    const double wanted = clamp(AUDIT_MARGIN * self->needed_points, LEAST_AUDIT_GROWTH * points,
                                MOST_AUDIT_GROWTH * points);
    return extend_audit(self, lesser(larger(wanted, lesser(believed, MOST_AUDIT_GROWTH * points)),
                                     points + work_left / work));
}

static bool is_believed(const cross *self) {
    const double points = (double)audit_points(&self->audit);
    return self->is_blank ? staged_believes_blank(self->run, points)
                          : points + STAGED_REPLICATES > believed_points(self);
}

static singint_status step(void *state, bool *goes_on) {
    cross *self = state;
    run *run = self->run;
    const singint_status status = advance(self);
    if (status != SINGINT_SUCCESS)
        return status == SINGINT_BUDGET ? explain_end(self) : status;
    const double points = (double)audit_points(&self->audit);
    *goes_on = !is_believed(self) || self->needed_points > points;
    if (*goes_on || run_converged(run, self->integral, self->error))
        return SINGINT_SUCCESS;
    return self->cancels ? run_fail_cancelled(run) : SINGINT_ROUNDOFF;
}

/* Where all is zero so far, no method finds the rest sooner. */
static double forecast(const void *state) {
    const cross *self = state;
    if (self->nrounds == 0)
        return self->is_blank ? 0 : NAN;
    const double beyond =
        lesser(cost_of_sampling(self), can_grow(self) ? cost_of_growing(self) : INFINITY);
    const double cost =
        larger(beyond + believed_points(self) - (double)audit_points(&self->audit), 0);
    const bool is_hopeless =
        self->is_tangled && !should_grow(self) && cost > (double)run_evals_left(self->run);
    return is_hopeless ? INFINITY : lesser(cost, DBL_MAX);
}

static void release(void *state) {
    cross *self = state;
    if (!self)
        return;
    residual_audit_free(&self->audit);
    train_free(&self->train);
    tensor_free(&self->tensor);
    free(self->integral);
    free(self);
}

static void *start(run *run) {
    cross *self = calloc(1, sizeof *self);
    if (!self)
        return NULL;
    self->run = run;
    if (!(self->integral = calloc(2 * (size_t)run->ncomp, sizeof *self->integral)) ||
        tensor_init(&self->tensor, run) != SINGINT_SUCCESS ||
        train_init(&self->train, &self->tensor) != SINGINT_SUCCESS ||
        residual_audit_init(&self->audit, &self->train) != SINGINT_SUCCESS) {
        release(self);
        return NULL;
    }
    self->error = self->integral + run->ncomp;
    return self;
}

const stepper CROSS_STEPPER = {start, step, forecast, release};

singint_status cross_integrate(run *run) {
    return stepper_integrate(&CROSS_STEPPER, run);
}
