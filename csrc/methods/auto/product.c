#include "methods/auto/product.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "core/random.h"
#include "sampling/sampler.h"

enum { LINES = 6, LINE_NODES = 48, HIGHEST_ORDER = LINE_NODES / 2 - 2, LOWEST_ORDER = 2 };

/* The foreseen errors are planned to stay below these many tolerances. */
static const double PLANNED_ERROR = 0.48, PLANNED_COARSER_ERROR = 4;
/* So few lines can underrate the error by this factor. */
static const double FORESIGHT_MARGIN = 2;
/* One order more is trusted to leave no less than this share of the error. */
static const double FASTEST_FALL = 0.25;
/* The two rules may differ by this many times what was foreseen. */
static const double SURPRISE = 3;
static const double ROUNDING = 64 * DBL_EPSILON;
static const int NEWTON_STEPS = 6;
static const uint64_t LINE_STREAM = 0x6c696e65;

/* On [-1, 1], with weights that sum to 1. */
typedef struct gauss_rule {
    double nodes[LINE_NODES], weights[LINE_NODES];
} gauss_rule;

static void legendre_up_to(int degree, double t, double *values) {
    values[0] = 1;
    values[1] = t;
    for (int n = 2; n <= degree; n++)
        values[n] = ((2 * n - 1) * t * values[n - 1] - (n - 1) * values[n - 2]) / n;
}

static void build_gauss(gauss_rule *rule, int order) {
    for (int i = 0; i < order; i++) {
        double t = cos(acos(-1) * (i + 0.75) / (order + 0.5)), slope = 1, values[LINE_NODES + 1];
        for (int step = 0; step < NEWTON_STEPS; step++) {
            legendre_up_to(order, t, values);
            slope = order * (values[order - 1] - t * values[order]) / (1 - t * t);
            t -= values[order] / slope;
        }
        rule->nodes[i] = t;
        rule->weights[i] = 1 / ((1 - t * t) * slope * slope);
    }
}

static double to_box(const run *run, int axis, double t) {
    return run->lower[axis] + (run->upper[axis] - run->lower[axis]) * (1 + t) / 2;
}

typedef struct line_study {
    gauss_rule rule;
    /* Row n gives the Legendre coefficient of degree 2 n, the first that order n gets wrong. */
    double analysis[LINE_NODES / 2][LINE_NODES];
    double errors[SINGINT_MAX_DIMENSIONS][LINE_NODES / 2]; /* by axis and order, in tolerances */
    double x[SINGINT_MAX_DIMENSIONS * LINE_NODES], values[];
} line_study;

static void prepare_analysis(line_study *study) {
    build_gauss(&study->rule, LINE_NODES);
    for (int i = 0; i < LINE_NODES; i++) {
        double legendre[LINE_NODES];
        legendre_up_to(LINE_NODES - 1, study->rule.nodes[i], legendre);
        for (int n = 0; n < LINE_NODES / 2; n++)
            study->analysis[n][i] = (4 * n + 1) * study->rule.weights[i] * legendre[2 * n];
    }
}

/* The rule of order n gives the Legendre polynomial of degree 2 n a mean just short of
 * sqrt(pi / (8 n + 2)) instead of zero, and the higher ones about as much. */
static void add_line_errors(const run *run, const double *integral, line_study *study, int axis) {
    double worst[LINE_NODES / 2] = {0};
    for (int c = 0; c < run->ncomp; c++) {
        const double *values = study->values + (size_t)c * LINE_NODES;
        double tail = 0;
        for (int n = LINE_NODES / 2 - 1; n > 0; n--) {
            double coefficient = 0;
            for (int i = 0; i < LINE_NODES; i++)
                coefficient += study->analysis[n][i] * values[i];
            tail += run_times_volume(run, fabs(coefficient));
            const double error = tail * sqrt(acos(-1) / (8 * n + 2));
            worst[n] = fmax(worst[n], error > 0 ? error / run_tolerance(run, integral, c) : 0);
        }
    }
    for (int n = 0; n < LINE_NODES / 2; n++)
        study->errors[axis][n] += worst[n] / LINES;
}

static singint_status study_lines(run *run, const double *integral, line_study *study) {
    random_stream random = random_start(run->options.seed, LINE_STREAM);
    for (int line = 0; line < LINES * run->ndim; line++) {
        const int axis = line % run->ndim;
        for (int k = 0; k < run->ndim; k++) {
            const double t = 2 * random_uniform(&random) - 1;
            for (int i = 0; i < LINE_NODES; i++)
                study->x[k * LINE_NODES + i] = to_box(run, k, k == axis ? study->rule.nodes[i] : t);
        }
        const singint_status status = run_evaluate(run, LINE_NODES, study->x, study->values);
        if (status != SINGINT_SUCCESS)
            return status;
        add_line_errors(run, integral, study, axis);
    }
    return SINGINT_SUCCESS;
}

/* Raises the order of the axis that is furthest from the goals, until they are met. */
static void choose_orders(int ndim, const line_study *study, product_plan *plan) {
    for (int k = 0; k < ndim; k++)
        plan->orders[k] = LOWEST_ORDER;
    for (;;) {
        double fine = 1, coarse = 1, greatest_need = -1;
        int neediest = 0;
        plan->error = plan->coarser_error = 0;
        for (int k = 0; k < ndim; k++) {
            const double *errors = study->errors[k] + plan->orders[k];
            const double need = fmax(errors[0] / PLANNED_ERROR, errors[-1] / PLANNED_COARSER_ERROR);
            plan->error += errors[0];
            plan->coarser_error += errors[-1];
            fine *= plan->orders[k];
            coarse *= plan->orders[k] - 1;
            neediest = need > greatest_need ? k : neediest;
            greatest_need = fmax(greatest_need, need);
        }
        if (plan->error <= PLANNED_ERROR && plan->coarser_error <= PLANNED_COARSER_ERROR) {
            plan->cost = fine + coarse;
            return;
        }
        if (++plan->orders[neediest] > HIGHEST_ORDER)
            return;
    }
}

singint_status product_plan_for(run *run, const double *integral, product_plan *plan) {
    plan->cost = INFINITY;
    if (run_evals_left(run) < 2 * LINES * LINE_NODES * run->ndim)
        return SINGINT_SUCCESS;
    line_study *study = calloc(1, sizeof *study + (size_t)run->ncomp * LINE_NODES * sizeof(double));
    if (!study)
        return SINGINT_NO_MEMORY;
    prepare_analysis(study);
    const singint_status status = study_lines(run, integral, study);
    if (status == SINGINT_SUCCESS)
        choose_orders(run->ndim, study, plan);
    free(study);
    return status;
}

typedef struct lattice {
    int orders[SINGINT_MAX_DIMENSIONS], next[SINGINT_MAX_DIMENSIONS];
    gauss_rule rules[SINGINT_MAX_DIMENSIONS];
    int64_t capacity;
    double *x, *weights, *values;
} lattice;

static void list_nodes(const run *run, lattice *lattice, int64_t size) {
    for (int64_t i = 0; i < size; i++) {
        lattice->weights[i] = 1;
        for (int k = 0; k < run->ndim; k++) {
            lattice->x[k * size + i] = lattice->rules[k].nodes[lattice->next[k]];
            lattice->weights[i] *= lattice->rules[k].weights[lattice->next[k]];
        }
        for (int k = 0; k < run->ndim && ++lattice->next[k] == lattice->orders[k]; k++)
            lattice->next[k] = 0;
    }
}

/* The weighted means of f and of |f|, by the rule that is `lowering` orders below the plan. */
static singint_status sum_lattice(run *run, lattice *lattice, const product_plan *plan,
                                  int lowering, double *means, double *magnitudes) {
    int64_t left = 1;
    for (int k = 0; k < run->ndim; k++) {
        left *= lattice->orders[k] = plan->orders[k] - lowering;
        build_gauss(&lattice->rules[k], lattice->orders[k]);
        for (int i = 0; i < lattice->orders[k]; i++)
            lattice->rules[k].nodes[i] = to_box(run, k, lattice->rules[k].nodes[i]);
    }
    memset(means, 0, (size_t)run->ncomp * sizeof *means);
    memset(magnitudes, 0, (size_t)run->ncomp * sizeof *magnitudes);
    for (int64_t size; left > 0; left -= size) {
        size = left < lattice->capacity ? left : lattice->capacity;
        list_nodes(run, lattice, size);
        const singint_status status = run_evaluate(run, size, lattice->x, lattice->values);
        if (status != SINGINT_SUCCESS)
            return status;
        for (int64_t c = 0; c < run->ncomp; c++) {
            double sum = 0;
            for (int64_t i = 0; i < size; i++) {
                const double term = lattice->weights[i] * lattice->values[c * size + i];
                sum += term;
                magnitudes[c] += fabs(term);
            }
            means[c] += sum;
        }
    }
    return SINGINT_SUCCESS;
}

static void judge(const run *run, const product_plan *plan, const double *coarser, double *integral,
                  double *magnitudes_then_errors) {
    const double fall = fmax(FASTEST_FALL, plan->error / plan->coarser_error);
    for (int c = 0; c < run->ncomp; c++)
        integral[c] = run_times_volume(run, integral[c]);
    for (int c = 0; c < run->ncomp; c++) {
        const double rounding = ROUNDING * run_times_volume(run, magnitudes_then_errors[c]);
        const double tolerance = run_tolerance(run, integral, c);
        const double difference = fabs(integral[c] - run_times_volume(run, coarser[c]));
        const bool foreseen = difference <= SURPRISE * plan->coarser_error * tolerance + rounding;
        magnitudes_then_errors[c] =
            foreseen
                ? fmax(FORESIGHT_MARGIN * plan->error * tolerance, fall * difference) + rounding
                : INFINITY;
    }
}

singint_status product_apply(run *run, const product_plan *plan, double *integral, double *error) {
    lattice lattice = {.capacity = sampler_batch_points(run->ncomp)};
    const int64_t numbers = lattice.capacity * (run->ndim + 1 + run->ncomp);
    double *coarser = malloc((size_t)(run->ncomp + numbers) * sizeof *coarser);
    if (!coarser)
        return SINGINT_NO_MEMORY;
    lattice.x = coarser + run->ncomp;
    lattice.weights = lattice.x + lattice.capacity * run->ndim;
    lattice.values = lattice.weights + lattice.capacity;
    singint_status status = sum_lattice(run, &lattice, plan, 1, coarser, error);
    if (status == SINGINT_SUCCESS)
        status = sum_lattice(run, &lattice, plan, 0, integral, error);
    if (status == SINGINT_SUCCESS)
        judge(run, plan, coarser, integral, error);
    free(coarser);
    return status;
}
