#include "search/climb.h"

#include "numerics/numbers.h"

objective objective_in_box(score_fn *score, void *data, int ndim, const double *lower,
                           const double *upper) {
    objective objective = {.score = score, .data = data, .ndim = ndim};
    for (int axis = 0; axis < ndim; axis++) {
        objective.lower[axis] = lower[axis];
        objective.upper[axis] = upper[axis];
        objective.units[axis] = upper[axis] - lower[axis];
    }
    return objective;
}

climb climb_from(const scored_point *start, double step) {
    climb climb = {.top = *start, .scale = 1};
    for (int axis = 0; axis < SINGINT_MAX_DIMENSIONS; axis++)
        climb.steps[axis] = step;
    return climb;
}

/* Writes those that lie strictly within the limits of the axis, and returns how many. */
static int lay_trials(const objective *objective, int count, const climb *climb, int axis,
                      scored_point *trials) {
    const double here = climb->top.at[axis], step = climb->steps[axis] * objective->units[axis];
    const double from = larger(here - fabs(step), objective->lower[axis]);
    const double to = lesser(here + fabs(step), objective->upper[axis]);
    int size = 0;
    for (int i = 0; step != 0 && i < count; i++) {
        const double place = count == 1 ? here + step : from + (to - from) * (i + 0.5) / count;
        trials[size] = climb->top;
        trials[size].at[axis] = place;
        size += objective->lower[axis] < place && place < objective->upper[axis];
    }
    return size;
}

/* A gain at the outermost trial may go on beyond it. Otherwise the top is nearer, or behind. */
static void take_best(const objective *objective, const climb_rule *rule, climb *climb, int axis,
                      const scored_point *trials, int count) {
    const double before = climb->top.score, origin = climb->top.at[axis];
    for (int i = 0; i < count; i++)
        if (trials[i].score > climb->top.score)
            climb->top = trials[i];
    const double reach = fabs(climb->steps[axis]) * objective->units[axis];
    const bool goes_on = climb->top.score > rule->least_gain * before &&
                         fabs(climb->top.at[axis] - origin) > reach * (1 - 2.0 / rule->trials);
    climb->steps[axis] *= goes_on ? rule->growth : -rule->shrinkage;
}

static singint_status move_along(const objective *objective, const climb_rule *rule, climb *climbs,
                                 int count, int axis) {
    scored_point trials[CLIMB_BATCH];
    int firsts[CLIMB_BATCH + 1] = {0};
    for (int i = 0; i < count; i++)
        firsts[i + 1] =
            firsts[i] + lay_trials(objective, rule->trials, climbs + i, axis, trials + firsts[i]);
    const singint_status status =
        firsts[count] ? objective->score(objective->data, firsts[count], trials) : SINGINT_SUCCESS;
    for (int i = 0; status == SINGINT_SUCCESS && i < count; i++)
        take_best(objective, rule, climbs + i, axis, trials + firsts[i], firsts[i + 1] - firsts[i]);
    return status;
}

static double longest_step(const climb *climb, int ndim) {
    double longest = 0;
    for (int axis = 0; axis < ndim; axis++)
        longest = larger(longest, fabs(climb->steps[axis]));
    return longest;
}

static void share_step(climb *climb, int ndim) {
    const double longest = longest_step(climb, ndim);
    for (int axis = 0; axis < ndim; axis++)
        if (climb->steps[axis] != 0)
            climb->steps[axis] = copysign(longest, climb->steps[axis]);
}

static singint_status sweep_together(const objective *objective, const climb_rule *rule,
                                     climb *climbs, int count) {
    double before[CLIMB_BATCH], longest[CLIMB_BATCH];
    for (int i = 0; i < count; i++) {
        before[i] = climbs[i].top.score;
        longest[i] = longest_step(climbs + i, objective->ndim);
    }
    singint_status status = SINGINT_SUCCESS;
    for (int axis = 0; status == SINGINT_SUCCESS && axis < objective->ndim; axis++)
        status = move_along(objective, rule, climbs, count, axis);
    for (int i = 0; i < count; i++) {
        const bool gains = climbs[i].top.score > rule->least_gain * before[i];
        climbs[i].idle_sweeps = gains ? 0 : climbs[i].idle_sweeps + 1;
        climbs[i].scale = gains ? longest[i] : climbs[i].scale;
        if (rule->shares_step)
            share_step(climbs + i, objective->ndim);
    }
    return status;
}

singint_status climb_sweep(const objective *objective, const climb_rule *rule, climb *climbs,
                           int count) {
    const int together = CLIMB_BATCH / rule->trials;
    singint_status status = SINGINT_SUCCESS;
    for (int done = 0; status == SINGINT_SUCCESS && done < count; done += together)
        status = sweep_together(objective, rule, climbs + done,
                                count - done < together ? count - done : together);
    return status;
}
