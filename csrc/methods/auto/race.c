#include "methods/auto/race.h"

#include "core/catalog.h"
#include "core/stepper.h"

typedef struct contender {
    run run;
    const stepper *stepper; /* NULL if it cannot be paused */
    void *state;
    singint_status status; /* of its latest step */
} contender;

typedef struct race {
    run *run;
    const traits *traits;
    plan plan;
    contender contenders[MOST_CONTENDERS];
} race;

static singint_status enter(race *race, int turn) {
    contender *self = &race->contenders[turn];
    const singint_method method = race->plan.contenders[turn].method;
    if (!run_start_child(race->run, method, &self->run))
        return SINGINT_NO_MEMORY;
    /* A spike that the probe found serves as a hint, since no point of a sample may come near it.
     */
    if (race->traits->has_spike && self->run.options.npoints == 0) {
        self->run.options.points = race->traits->spike;
        self->run.options.npoints = 1;
    }
    self->stepper = catalog_find(method)->stepper;
    return !self->stepper || (self->state = self->stepper->start(&self->run)) ? SINGINT_SUCCESS
                                                                              : SINGINT_NO_MEMORY;
}

static void take_step(race *race, int turn) {
    contender *self = &race->contenders[turn];
    prospect *prospect = &race->plan.contenders[turn];
    run *run = race->run;
    const int64_t before = run->nfev, left = run_evals_left(run);
    bool goes_on = false;
    if (self->stepper) {
        run_resume_child(run, &self->run, left);
        self->status = self->stepper->step(self->state, &goes_on);
    } else {
        const double limit = plan_attempt_limit(&race->plan, turn, (double)left);
        run_resume_child(run, &self->run, limit < (double)left ? (int64_t)limit : left);
        self->status = catalog_find(prospect->method)->integrate(&self->run);
    }
    run_pause_child(run, &self->run);
    prospect->spent += (double)(run->nfev - before);
    if (goes_on) {
        const double forecast = self->stepper->forecast(self->state);
        prospect->forecast = isnan(forecast) ? prospect->forecast : forecast;
        self->status = SINGINT_BUDGET;
    } else {
        prospect->forecast = INFINITY;
    }
}

/* A small error may come from not having seen a peak, so it counts only if the other allows it. */
static bool improves_on(const run *own, const run *other) {
    const double other_shortfall = run_shortfall(other, other->integral, other->error);
    return run_shortfall(own, own->integral, own->error) < other_shortfall &&
           (isinf(other_shortfall) || run_agrees(other, own->integral, own->error));
}

/* Picks the result when no contender has succeeded. The one that has spent most is taken, unless
 * another agrees with it and has a smaller error. */
static singint_status settle(race *race) {
    const contender *best = NULL;
    double most_spent = -1;
    for (int i = 0; i < race->plan.count; i++)
        if (race->contenders[i].run.integral && race->plan.contenders[i].spent > most_spent) {
            best = &race->contenders[i];
            most_spent = race->plan.contenders[i].spent;
        }
    if (!best)
        return SINGINT_BUDGET;
    const contender *judge = best; /* whose verdict stands */
    for (const contender *one = race->contenders; one < race->contenders + race->plan.count;
         one++) {
        if (one->run.integral && improves_on(&one->run, &best->run))
            best = one;
        if (one->status == SINGINT_ROUNDOFF && judge->status != SINGINT_ROUNDOFF)
            judge = one;
    }
    run *run = race->run;
    if (run->ndim <= MOST_NESTED || !improves_on(run, &best->run))
        run_adopt(run, &best->run);
    if (judge->status != SINGINT_ROUNDOFF)
        judge = best;
    return run_fail(run, judge->status, judge->run.reason,
                    judge->run.has_where ? judge->run.where : NULL);
}

/* Whether a verdict of roundoff concerns the integral itself, and not just how close this method's
 * points can come to a singularity. */
static bool bars_all_methods(const run *run) {
    if (run->method == SINGINT_CROSS)
        return true;
    for (int c = 0; c < run->ncomp; c++)
        if (run->error[c] > run_tolerance(run, run->integral, c) &&
            run->error[c] >= fabs(run->integral[c]))
            return true;
    return false;
}

static singint_status compete(race *race) {
    bool seems_barred = false;
    for (int turn; (turn = plan_next_turn(&race->plan, (double)run_evals_left(race->run),
                                          seems_barred)) >= 0;) {
        contender *self = &race->contenders[turn];
        if (!self->run.integral && enter(race, turn) != SINGINT_SUCCESS)
            return SINGINT_NO_MEMORY;
        take_step(race, turn);
        seems_barred |= self->status == SINGINT_ROUNDOFF && bars_all_methods(&self->run);
        if (self->status != SINGINT_BUDGET && self->status != SINGINT_ROUNDOFF) {
            run_adopt(race->run, &self->run);
            return self->status;
        }
    }
    return settle(race);
}

singint_status race_run(run *run, const traits *traits, plan plan) {
    race race = {.run = run, .traits = traits, .plan = plan};
    const singint_status status = compete(&race);
    for (contender *one = race.contenders; one < race.contenders + plan.count; one++) {
        if (one->stepper)
            one->stepper->release(one->state);
        run_free_child(&one->run);
    }
    return status;
}
