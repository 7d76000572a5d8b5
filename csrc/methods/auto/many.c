/* `auto` above three dimensions: sampling, unless the integrand is smooth and DCUHRE is cheaper. */
#include <math.h>
#include <stdlib.h>

#include "methods/auto/texture.h"
#include "methods/ir/ir.h"
#include "methods/methods.h"

/* DCUHRE goes first with about what the least sampling would cost. */
static const int64_t HEAD_START = 16384;
/* The pilot is a loose run of qmc, with at most this many evaluations and share of the budget. */
static const double PILOT_RTOL = 3e-3;
static const int64_t PILOT_EVALS = 1000000, PILOT_PARTS = 4;
/* Down to this tolerance, sampling a concentrated integrand costs less than a rule and a pilot. */
static const double EASY_RTOL = 3e-4;
/* On a smooth integrand the error of qmc falls about as evaluations^-0.8. */
static const double SAMPLING_RATE = 0.8;
/* DCUHRE is believed within this many errors of the pilot. */
static const double AGREEMENT = 2;
/* A pilot whose error is over this share of the integral of |f| has met something unforeseen. */
static const double VAGUEST_PILOT = 0.05;

typedef struct race {
    run *run;
    ir_driver *rule;
    double *pilot_integral, *pilot_error;
} race;

static singint_status sample(run *run) {
    run->method = SINGINT_QMC;
    return qmc_integrate(run);
}

static bool is_open(singint_status status) {
    return status == SINGINT_SUCCESS || status == SINGINT_BUDGET || status == SINGINT_ROUNDOFF;
}

/* Publishes the result of DCUHRE, which ended with `status`. */
static singint_status accept_rule(race *race, singint_status status) {
    run *run = race->run;
    run->method = SINGINT_IR;
    const singint_status reported = run_report(run, ir_integral(race->rule), ir_error(race->rule));
    if (reported != SINGINT_SUCCESS || status == SINGINT_SUCCESS)
        return reported;
    return ir_explain(run, race->rule, status);
}

static singint_status run_pilot(race *race) {
    run *run = race->run;
    const singint_options asked = run->options;
    const int64_t share = run_evals_left(run) / PILOT_PARTS;
    run->options.rtol = fmax(asked.rtol, PILOT_RTOL);
    run->options.max_evals = run->nfev + (share < PILOT_EVALS ? share : PILOT_EVALS);
    const singint_status status = sample(run);
    run->options = asked;
    memcpy(race->pilot_integral, run->integral, (size_t)run->ncomp * sizeof(double));
    memcpy(race->pilot_error, run->error, (size_t)run->ncomp * sizeof(double));
    return is_open(status) ? run_fail(run, status, NULL, NULL) : status;
}

static double sampling_cost(const race *race, int64_t pilot_evals) {
    double shortfall = 1;
    for (int c = 0; c < race->run->ncomp; c++)
        shortfall = fmax(shortfall,
                         race->pilot_error[c] / run_tolerance(race->run, race->pilot_integral, c));
    return (double)pilot_evals * pow(shortfall, 1 / SAMPLING_RATE);
}

/* Whether the pilot can check DCUHRE, which agrees with it and knows at least as much. */
static bool rule_holds(const race *race) {
    const double *integral = ir_integral(race->rule), *error = ir_error(race->rule);
    for (int c = 0; c < race->run->ncomp; c++) {
        const double pilot_error = race->pilot_error[c];
        if (pilot_error > VAGUEST_PILOT * ir_magnitude(race->rule)[c] + race->run->options.atol ||
            !(fabs(integral[c] - race->pilot_integral[c]) <= AGREEMENT * pilot_error + error[c]) ||
            error[c] > fmax(pilot_error, run_tolerance(race->run, integral, c)))
            return false;
    }
    return true;
}

/* The pilot tells what sampling would cost, and DCUHRE may spend as much before it gives way. */
static singint_status race_with_pilot(race *race, texture texture) {
    run *run = race->run;
    const int64_t before = run->nfev;
    singint_status status = run_pilot(race);
    if (!is_open(status) ||
        (status == SINGINT_SUCCESS && run_converged(run, run->integral, run->error)))
        return status;
    if (status == SINGINT_BUDGET && texture == TEXTURE_PEAKED) /* nothing could check the rule */
        return sample(run);
    const int64_t pilot_evals = run->nfev - before;
    const double left = (double)run_evals_left(run), cost = sampling_cost(race, pilot_evals);
    const double allowance = cost < left ? fmin(cost, left - cost) / 2 : left;
    status = ir_advance(race->rule, NULL, ir_evals(race->rule) + (int64_t)allowance);
    if (!is_open(status))
        return status;
    const bool can_sample = run_evals_left(run) > pilot_evals;
    if (rule_holds(race) && (status != SINGINT_BUDGET || !can_sample))
        return accept_rule(race, status);
    return can_sample ? sample(run) : SINGINT_BUDGET;
}

static singint_status integrate_smooth(race *race, texture texture) {
    if (texture == TEXTURE_BROAD) {
        const singint_status status = ir_advance(race->rule, NULL, HEAD_START);
        if (status != SINGINT_BUDGET)
            return is_open(status) ? accept_rule(race, status) : status;
    }
    return race_with_pilot(race, texture);
}

singint_status auto_many_integrate(run *run) {
    texture texture = TEXTURE_ROUGH;
    singint_status status = SINGINT_SUCCESS;
    if (run_evals_left(run) >= texture_cost(run->ndim) + ir_least_default_evals(run->ndim))
        status = texture_measure(run, &texture);
    if (status != SINGINT_SUCCESS)
        return status;
    if (texture == TEXTURE_BROAD && run->options.npoints > 0)
        texture = TEXTURE_PEAKED; /* the caller knows of something that the chords may have missed */
    if (texture == TEXTURE_ROUGH || (texture == TEXTURE_PEAKED && run->options.rtol >= EASY_RTOL))
        return sample(run);
    race race = {run, ir_start(run, NULL), malloc(2 * (size_t)run->ncomp * sizeof(double)), NULL};
    status = SINGINT_NO_MEMORY;
    if (race.rule && race.pilot_integral) {
        race.pilot_error = race.pilot_integral + run->ncomp;
        status = integrate_smooth(&race, texture);
    }
    ir_free(race.rule);
    free(race.pilot_integral);
    return status;
}
