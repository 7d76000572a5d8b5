#include "rig.h"

#include <stdio.h>

#include "methods/locate/line/panel.h"

static void require(bool holds, const char *what) {
    if (!holds) {
        fprintf(stderr, "The rig could not %s.\n", what);
        exit(EXIT_FAILURE);
    }
}

static int refuse(int ndim, int64_t npoints, const double *x, int ncomp, double *values,
                  void *data) {
    return 1;
}

static void start_run(rig *rig, rig_plan plan) {
    singint_problem problem;
    singint_result result;
    singint_problem_init(&problem);
    singint_result_init(&result);
    problem.ndim = plan.ndim ? plan.ndim : 1;
    problem.ncomp = plan.ncomp ? plan.ncomp : 1;
    problem.lower = rig->lower;
    problem.upper = rig->upper;
    problem.batch = plan.batch ? plan.batch : refuse;
    for (int axis = 0; axis < RIG_AXES; axis++) {
        rig->lower[axis] = plan.lower;
        rig->upper[axis] = plan.upper;
    }
    plan.options.size = sizeof plan.options;
    plan.options.rtol = plan.options.rtol || plan.options.atol ? plan.options.rtol : 1e-9;
    require(request_read(&rig->request, &problem, &plan.options, &result) == SINGINT_SUCCESS,
            "make a request");
    evaluator_start(&rig->evaluator, &rig->request.problem, &rig->request.options);
    domain *domain = &rig->evaluator.domain;
    if (problem.ndim == 1)
        domain_unmap(domain);
    rig->run = (run){.ndim = problem.ndim,
                     .ncomp = problem.ncomp,
                     .infinite_lower = domain->infinite_lower,
                     .infinite_upper = domain->infinite_upper,
                     .stretch = domain->stretch,
                     .options = rig->request.options,
                     .integral = rig->integral,
                     .error = rig->error,
                     .evaluator = &rig->evaluator};
    memcpy(rig->run.lower, domain->lower, sizeof domain->lower);
    memcpy(rig->run.upper, domain->upper, sizeof domain->upper);
}

singint_status rig_start(rig *rig, rig_plan plan) {
    memset(rig, 0, sizeof *rig);
    start_run(rig, plan);
    run *run = &rig->run;
    const setting shared = {.ncomp = run->ncomp,
                            .is_lone = run->ndim == 1,
                            .takes_principal_value = run->options.principal_value,
                            .accuracy = run->options.rtol,
                            .first_depth = 4e-6,
                            .coarse = chebyshev_usual_rule(COARSE_DEGREE),
                            .fine = chebyshev_usual_rule(FINE_DEGREE),
                            .scratch = rig->scratch};
    singint_status status = SINGINT_SUCCESS;
    for (int has_errors = 0; has_errors < 2; has_errors++)
        store_start(&rig->stores[has_errors], run->ncomp, has_errors);
    for (int axis = 0; status == SINGINT_SUCCESS && axis < run->ndim; axis++) {
        rig->levels[axis] =
            (level){.axis = axis, .setting = shared, .store = &rig->stores[axis + 1 < run->ndim]};
        status = level_start(&rig->levels[axis], run);
    }
    for (int component = 0; component < RIG_COMPONENTS; component++)
        rig->target[component] = run->options.rtol;
    rig->setting = rig->levels[0].setting;
    rig->setting.is_careful = rig->setting.is_lone;
    rig->setting.rounding_gain = 1;
    rig->setting.target = rig->target;
    rig->setting.grain = 1.0 / FEWEST_SEGMENTS;
    return status;
}

void rig_free(rig *rig) {
    for (int axis = 0; axis < RIG_AXES; axis++)
        level_free(&rig->levels[axis]);
    store_free(&rig->stores[0]);
    store_free(&rig->stores[1]);
    evaluator_free(&rig->evaluator);
}

segment *rig_segment(rig *rig, double a, double b) {
    require(store_reserve(rig->levels[0].store, 1), "make a segment");
    segment *segment = store_take(rig->levels[0].store);
    segment->a = a;
    segment->b = b;
    segment->map = (stretch){0};
    segment_clear_accounts(segment, rig->run.ncomp);
    for (int component = 0; component < rig->run.ncomp; component++)
        for (int slot = 0; slot < MAX_NODES; slot++)
            segment_values(segment, component)[slot] = segment_errors(segment, component)[slot] =
                segment_stuck(segment, component)[slot] = 0;
    return segment;
}

line *rig_line(rig *rig, int axis, line *parent, double position, double leverage) {
    level *level = &rig->levels[axis];
    const job job = {
        .parent = parent, .position = position, .leverage = leverage, .errand = NO_LINK};
    require(level_launch(level, &rig->run, job), "start a line");
    return &level->tasks.items[level->running - 1]->line;
}

double power_law(double x, double centre, double power) {
    return pow(fabs(x - centre), -power);
}

int sample(segment *segment, curve curve) {
    int count = 0;
    for (; segment; segment = segment->attached)
        for (int slot = 0; slot < MAX_NODES; slot++)
            if (segment->wanted >> slot & 1) {
                segment->values[slot] = curve.f(segment->x[slot], curve.centre, curve.parameter);
                count++;
            }
    return count;
}

const account *read_panel(segment *segment, const setting *setting, int degree, curve curve) {
    panel_lay(segment, setting, degree);
    sample(segment, curve);
    panel_read(segment, setting);
    return segment->accounts;
}

tail_finding descend(rig *rig, segment *tail, heading heading, double start, curve curve) {
    store *store = rig->levels[0].store;
    tail_finding finding = tail_start(tail, &rig->setting, store, heading, 0, start, false);
    for (int round = 0; finding == TAIL_GOES_ON && round < 1000; round++) {
        sample(tail, curve);
        finding = tail_read(tail, &rig->setting, store);
    }
    return finding;
}
