/* `auto` above three dimensions: sampling, unless the integrand is smooth and a rule is cheaper. */
#include <math.h>
#include <stdlib.h>

#include "methods/auto/product.h"
#include "methods/auto/texture.h"
#include "methods/auto/watch.h"
#include "methods/ir/ir.h"
#include "methods/methods.h"

/* DCUHRE goes first with a little less than the least sampling would cost. */
static const int64_t HEAD_START = 7000;
/* Its early errors are cautious and then fall steeply. Within this factor of the tolerance, a
 * second head start mostly ends the run. */
static const double NEARLY_THERE = 10;
/* A product rule this cheap is applied without first asking what sampling would cost. */
static const double CHEAP_PRODUCT = 100000;
/* The pilot is a loose run of qmc, with at most this many evaluations and share of the budget. */
static const double PILOT_RTOL = 3e-3;
static const int64_t PILOT_EVALS = 1000000, PILOT_PARTS = 4;
/* Down to this tolerance, sampling a concentrated integrand costs less than a rule and a pilot. */
static const double EASY_RTOL = 3e-4;
/* On a smooth integrand the error of qmc falls about as evaluations^-0.8, and that of DCUHRE
 * as the eighth power of the side of a cell. */
static const double SAMPLING_RATE = 0.8, RULE_ORDER = 8, TRIAL_PARTS = 8;
/* The search beside peaks adds one part in this many to the cost of the rule. */
static const int64_t SEARCH_PARTS = 4;
/* A rule is believed within this many errors of another estimate. */
static const double AGREEMENT = 2;
/* A pilot whose error is over this share of the integral of |f| has met something unforeseen. */
static const double VAGUEST_PILOT = 0.05;

typedef struct race {
    run *run;
    ir_driver *rule;
    texture texture;
    watch watch;
    product_plan plan; /* its cost is zero until it is made, and infinite once it has failed */
    double *pilot_integral, *pilot_error, *product_integral, *product_error;
} race;

/* A spike that the lines found serves as a hint, since no point of a sample may come near it. */
static singint_status sample(run *run, const texture *texture) {
    const singint_options asked = run->options;
    if (texture->has_spike && asked.npoints == 0) {
        run->options.points = texture->spike;
        run->options.npoints = 1;
    }
    run->method = SINGINT_QMC;
    const singint_status status = qmc_integrate(run);
    run->options = asked;
    return status;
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
    const singint_status status = sample(run, &race->texture);
    run->options = asked;
    memcpy(race->pilot_integral, run->integral, (size_t)run->ncomp * sizeof(double));
    memcpy(race->pilot_error, run->error, (size_t)run->ncomp * sizeof(double));
    return is_open(status) ? run_fail(run, status, NULL, NULL) : status;
}

/* The largest ratio of an error to its tolerance, and at least 1. */
static double shortfall(const run *run, const double *integral, const double *error) {
    double largest = 1;
    for (int c = 0; c < run->ncomp; c++)
        largest = fmax(largest, error[c] / run_tolerance(run, integral, c));
    return largest;
}

/* What it would take to meet the tolerance, if the error falls as evaluations^-rate. */
static double project_cost(const run *run, const double *integral, const double *error,
                           int64_t evaluations, double rate) {
    return (double)evaluations * pow(shortfall(run, integral, error), 1 / rate);
}

/* DCUHRE gets a part of what sampling would cost, and goes on only if it then promises to win. */
static singint_status advance_rule(race *race, double sampling_cost) {
    const run *run = race->run;
    ir_driver *rule = race->rule;
    const double left = (double)run_evals_left(run);
    const int64_t trial = ir_evals(rule) + (int64_t)(fmin(sampling_cost, left) / TRIAL_PARTS);
    const singint_status status = ir_advance(rule, NULL, trial);
    if (status != SINGINT_BUDGET || ir_evals(rule) == 0 ||
        project_cost(run, ir_integral(rule), ir_error(rule), ir_evals(rule),
                     RULE_ORDER / run->ndim) > sampling_cost)
        return status;
    return ir_advance(rule, NULL, sampling_cost < left / 2 ? (int64_t)sampling_cost : INT64_MAX);
}

/* A large cell beside a peak can hold a slice of it that none of its nodes feels, and the pilot is
 * too rough to tell. So the largest cells are halved before the rule is believed. */
static singint_status search_beside_peaks(const race *race) {
    ir_driver *rule = race->rule;
    const singint_status status = ir_explore(rule, ir_evals(rule) + ir_evals(rule) / SEARCH_PARTS);
    return status == SINGINT_SUCCESS ? ir_advance(rule, NULL, INT64_MAX) : status;
}

static bool agree(const run *run, const double *integral, const double *error,
                  const double *rough_integral, const double *rough_error) {
    for (int c = 0; c < run->ncomp; c++)
        if (!(fabs(integral[c] - rough_integral[c]) <= AGREEMENT * rough_error[c] + error[c]))
            return false;
    return true;
}

/* Whether the pilot can check DCUHRE, which agrees with it and knows at least as much. */
static bool rule_holds(const race *race) {
    const run *run = race->run;
    const double *integral = ir_integral(race->rule), *error = ir_error(race->rule);
    for (int c = 0; c < run->ncomp; c++)
        if (race->pilot_error[c] >
                VAGUEST_PILOT * ir_magnitude(race->rule)[c] + run->options.atol ||
            error[c] > fmax(race->pilot_error[c], run_tolerance(run, integral, c)))
            return false;
    return watch_is_satisfied(&race->watch) &&
           agree(run, integral, error, race->pilot_integral, race->pilot_error);
}

/* Applies the product rule if it costs at most `limit`, and checks it against a rough estimate.
 * SINGINT_BUDGET means that the race goes on. */
static singint_status try_product(race *race, double limit, const double *rough_integral,
                                  const double *rough_error) {
    run *run = race->run;
    singint_status status = SINGINT_SUCCESS;
    if (race->plan.cost == 0)
        status = product_plan_for(run, rough_integral, &race->plan);
    if (status != SINGINT_SUCCESS)
        return status;
    if (race->plan.cost > fmin(limit, (double)run_evals_left(run)))
        return SINGINT_BUDGET;
    status = product_apply(run, &race->plan, race->product_integral, race->product_error);
    race->plan.cost = INFINITY;
    if (status != SINGINT_SUCCESS)
        return status;
    if (!run_converged(run, race->product_integral, race->product_error) ||
        !agree(run, race->product_integral, race->product_error, rough_integral, rough_error))
        return SINGINT_BUDGET;
    run->method = SINGINT_IR;
    return run_report(run, race->product_integral, race->product_error);
}

/* The pilot tells what sampling would cost, and a rule may spend about as much instead. */
static singint_status race_with_pilot(race *race) {
    run *run = race->run;
    const int64_t before = run->nfev;
    singint_status status = run_pilot(race);
    if (!is_open(status) ||
        (status == SINGINT_SUCCESS && run_converged(run, run->integral, run->error)))
        return status;
    if (status == SINGINT_BUDGET && race->texture.kind == TEXTURE_PEAKED)
        return sample(run, &race->texture); /* nothing could check a rule */
    const int64_t pilot_evals = run->nfev - before;
    const double cost =
        project_cost(run, race->pilot_integral, race->pilot_error, pilot_evals, SAMPLING_RATE);
    if (race->texture.kind == TEXTURE_BROAD && status == SINGINT_SUCCESS) {
        status = try_product(race, cost, race->pilot_integral, race->pilot_error);
        if (status != SINGINT_BUDGET)
            return status;
    }
    status = advance_rule(race, cost);
    if (status == SINGINT_SUCCESS && race->texture.kind == TEXTURE_PEAKED)
        status = search_beside_peaks(race);
    if (!is_open(status))
        return status;
    const bool can_sample = run_evals_left(run) > pilot_evals;
    if (rule_holds(race) && (status != SINGINT_BUDGET || !can_sample))
        return accept_rule(race, status);
    return can_sample ? sample(run, &race->texture) : SINGINT_BUDGET;
}

static singint_status give_head_start(const race *race) {
    ir_driver *rule = race->rule;
    const singint_status status = ir_advance(rule, NULL, HEAD_START);
    if (status == SINGINT_BUDGET && ir_evals(rule) > 0 &&
        shortfall(race->run, ir_integral(rule), ir_error(rule)) <= NEARLY_THERE)
        return ir_advance(rule, NULL, 2 * HEAD_START);
    return status;
}

static singint_status integrate_smooth(race *race) {
    if (race->texture.kind == TEXTURE_BROAD) {
        singint_status status = give_head_start(race);
        if (status != SINGINT_BUDGET)
            return is_open(status) ? accept_rule(race, status) : status;
        if (isfinite(ir_error(race->rule)[0]))
            status =
                try_product(race, CHEAP_PRODUCT, ir_integral(race->rule), ir_error(race->rule));
        if (status != SINGINT_BUDGET)
            return status;
        if (ir_evals(race->rule) > 0 &&
            run_evals_left(race->run) < PILOT_PARTS * HEAD_START) { /* too little for a pilot */
            status = ir_advance(race->rule, NULL, INT64_MAX);
            return is_open(status) ? accept_rule(race, status) : status;
        }
    }
    return race_with_pilot(race);
}

singint_status auto_many_integrate(run *run) {
    texture texture = {.kind = TEXTURE_ROUGH};
    singint_status status = SINGINT_SUCCESS;
    if (run_evals_left(run) >= texture_cost(run->ndim) + ir_least_default_evals(run->ndim))
        status = texture_measure(run, &texture);
    if (status != SINGINT_SUCCESS)
        return status;
    /* A caller who gives hints knows of something that the chords may have missed. */
    if (texture.kind == TEXTURE_BROAD && run->options.npoints > 0)
        texture.kind = TEXTURE_PEAKED;
    if (texture.kind == TEXTURE_ROUGH ||
        (texture.kind == TEXTURE_PEAKED && run->options.rtol >= EASY_RTOL))
        return sample(run, &texture);
    race race = {.run = run, .texture = texture, .watch = watch_start(run, &texture)};
    race.rule = ir_start(run, &(ir_setup){.evaluate = watch_evaluate, .context = &race.watch});
    race.pilot_integral = malloc(4 * (size_t)run->ncomp * sizeof(double));
    status = SINGINT_NO_MEMORY;
    if (race.rule && race.pilot_integral) {
        race.pilot_error = race.pilot_integral + run->ncomp;
        race.product_integral = race.pilot_error + run->ncomp;
        race.product_error = race.product_integral + run->ncomp;
        status = integrate_smooth(&race);
    }
    ir_free(race.rule);
    free(race.pilot_integral);
    return status;
}
