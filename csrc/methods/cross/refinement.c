/* A panel that does not resolve a fibre is split:
 *   at a jump, kink, singularity or narrow peak inside it;
 *   towards an end that is singular, whose exponent it then takes;
 *   or else in the middle. */
#include "methods/cross/growth.h"
#include "methods/cross/searches.h"
#include "numerics/divergence.h"
#include "numerics/numbers.h"
#include "search/exponent.h"

/* Of the threshold for pivots: a fibre's error must not pass for a new fibre. */
static const double MESH_SHARE = 0.25;
/* The part of a panel that stays at a singular end. The rest then has eight digits. */
static const double GRADING = 0.25;
static const double SPECTRUM_ROUNDING = 256 * DBL_EPSILON; /* in the tail of a resolved function */

/* An exponent is measured at so many distances, the rungs: from this share of the panel, each this
 * ratio nearer than the last, while they are above this many spacings of the numbers. */
enum { RUNGS = 11 };
static const double FIRST_RUNG = 0x1p-8, RUNG_RATIO = 16, RUNG_GRAINS = 256;
static const double STEADY_EXPONENT =
    1e-4; /* its change from rung to rung; log x has 20 times that */
static const double MILDEST_EXPONENT = 4; /* beyond this, polynomials do well enough */
/* An exponent within this many of its changes from a multiple of 1/2 is taken to be that
 * multiple. */
static const double HALF_INTEGER_CHANGES = 4;
/* Roughness that is confined to this share of a panel, against an end, belongs to that end. */
static const double END_WINDOW = 0.125;

/* What shows that a panel is wrong. */
typedef enum symptom { SPECTRUM, AT_ANCHOR, AT_FAR_END, AT_PIVOT } symptom;

typedef struct fault {
    double error;
    symptom symptom;
    const entry *fibre;
} fault;

typedef struct refinement {
    train *train;
    int axis, count;
    basis *basis;
    double weights[MOST_FIBRES]; /* of each fibre's other indices */
} refinement;

static void keep_worse(fault *worst, double error, symptom symptom, const entry *fibre) {
    if (error > worst->error)
        *worst = (fault){error, symptom, fibre};
}

static fault examine_panel(const refinement *self, int index) {
    const mesh *mesh = &self->basis->mesh;
    const mesh_panel *panel = &mesh->panels[index];
    const double length = panel_width(panel) / interval_length(&mesh->range);
    const double rise = 1 + panel->exponent, gap = mesh->rule->node[0];
    const double unseen[] = {pow(gap, rise) / rise, gap};
    double powers[PANEL_SAMPLES], at_ends[2][GAUSS_NODES];
    for (int i = 0; i < PANEL_SAMPLES; i++) {
        const double share = panel_share(panel, mesh_sample_place(mesh, panel, i));
        powers[i] = panel_power(panel, share);
        if (i >= GAUSS_NODES)
            legendre_cardinals(mesh->rule, share, at_ends[i - GAUSS_NODES]);
    }
    fault worst = {0};
    for (int k = 0; k < self->count; k++) {
        const entry *fibre = &self->basis->skeleton.pivots.items[k];
        const double *samples = block_at(&self->basis->samples, index, k);
        double smooth[PANEL_SAMPLES], noise = NEAR_UNDERFLOW;
        for (int i = 0; i < PANEL_SAMPLES; i++) {
            smooth[i] = samples[i] / powers[i];
            noise = larger(noise, SPECTRUM_ROUNDING * fabs(smooth[i]));
        }
        const double weight = self->weights[k] * length, tail = legendre_tail(mesh->rule, smooth);
        keep_worse(&worst, (tail - noise) * weight / rise, SPECTRUM, fibre);
        for (int end = 0; end < 2; end++) {
            const double miss =
                smooth[GAUSS_NODES + end] - dot_product(GAUSS_NODES, at_ends[end], smooth);
            keep_worse(&worst, (fabs(miss) - noise) * weight * unseen[end],
                       end ? AT_FAR_END : AT_ANCHOR, fibre);
        }
        const double x = fibre->at[self->axis], share = panel_share(panel, x);
        if (share > 0 && share < 1) {
            double parts[GAUSS_NODES];
            legendre_cardinals(mesh->rule, share, parts);
            const double power = panel_power(panel, share);
            const double miss = fibre->value / power - dot_product(GAUSS_NODES, parts, smooth);
            /* Where the spectrum shows the error too, it tells better what to do. */
            if (fabs(miss) > noise + GAUSS_NODES * tail)
                keep_worse(&worst,
                           MESH_SHARE * fabs(miss) * power * self->weights[k] *
                               mesh_weight_in(mesh, panel, x),
                           AT_PIVOT, fibre);
        }
    }
    return worst;
}

/* NaN unless the ladder shows a steady one. */
static double steady_exponent(int count, const double *distances, const double *values) {
    const exponent_estimate found = ladder_exponent(count, distances, values);
    if (!(found.uncertainty < STEADY_EXPONENT))
        return NAN;
    const double half_integer = round(2 * found.exponent) / 2;
    return fabs(found.exponent - half_integer) <=
                   HALF_INTEGER_CHANGES * found.uncertainty + SPECTRUM_ROUNDING
               ? half_integer
               : found.exponent;
}

static singint_status measure_exponent(const refinement *self, const entry *fibre,
                                       mesh_panel *panel) {
    const double nearest = RUNG_GRAINS * interval_grain(&self->basis->mesh.range, panel->anchor);
    double distances[RUNGS], values[RUNGS];
    int count = 0;
    for (double share = FIRST_RUNG; count < RUNGS && share * panel_width(panel) > nearest;
         share /= RUNG_RATIO, count++) {
        const double x = panel_place(panel, share);
        distances[count] = fabs(x - panel->anchor);
        tensor_ask_along(self->train->tensor, fibre, self->axis, x, &values[count]);
    }
    const singint_status status = tensor_flush(self->train->tensor);
    const double exponent =
        status == SINGINT_SUCCESS ? steady_exponent(count, distances, values) : NAN;
    if (divergence_verdict(-exponent, STEADY_EXPONENT) == CONVERGES &&
        exponent < (panel->is_measured ? panel->exponent + STEADY_EXPONENT : MILDEST_EXPONENT)) {
        panel->exponent = exponent == round(exponent) ? 0 : exponent;
        panel->is_measured = true;
    }
    return status;
}

/* Sets `x`, and `end` to the end of the panel towards which it is graded, or NaN. */
static singint_status choose_break(const refinement *self, const mesh_panel *panel,
                                   const fault *fault, double *x, double *end) {
    const double lower = lesser(panel->anchor, panel->far_end), width = panel_width(panel);
    const zoom_window window = {.lower = lower,
                                .upper = larger(panel->anchor, panel->far_end),
                                .finest_at_end = END_WINDOW * width};
    sharpest_spot found = {.position = fault->fibre->at[self->axis]};
    const singint_status status =
        fault->symptom == SPECTRUM
            ? tensor_zoom(self->train->tensor, fault->fibre, self->axis, window, &found)
            : SINGINT_SUCCESS;
    *end = fault->symptom == AT_ANCHOR    ? panel->anchor
           : fault->symptom == AT_FAR_END ? panel->far_end
           : found.end                    ? (found.end < 0 ? window.lower : window.upper)
                                          : NAN;
    *x = !isnan(*end) ? *end + GRADING * width * (*end == lower ? 1 : -1) : found.position;
    if (found.width == width) {
        *x = lower + width / 2;
        /* A power that a regular fibre does not have spoils it without making it rough. */
        *end = panel->exponent ? panel->anchor : *end;
    }
    return status;
}

static singint_status split(const refinement *self, int index, const fault *fault, bool *is_split) {
    basis *basis = self->basis;
    mesh *mesh = &basis->mesh;
    mesh_panel parts[2];
    double x, end, values[2][MOST_FIBRES][PANEL_SAMPLES];
    singint_status status = choose_break(self, &mesh->panels[index], fault, &x, &end);
    if (status != SINGINT_SUCCESS || !(*is_split = mesh_can_split(mesh, index, x)))
        return status;
    mesh_parts(&mesh->panels[index], x, parts);
    for (int k = 0; k < 2 && status == SINGINT_SUCCESS; k++)
        if (parts[k].anchor == end)
            status = measure_exponent(self, fault->fibre, &parts[k]);
    if (status != SINGINT_SUCCESS)
        return status;
    for (int k = 0; k < 2; k++)
        for (int fibre = 0; fibre < self->count; fibre++)
            for (int i = 0; i < PANEL_SAMPLES; i++)
                tensor_ask_along(self->train->tensor, &basis->skeleton.pivots.items[fibre],
                                 self->axis, mesh_sample_place(mesh, &parts[k], i),
                                 &values[k][fibre][i]);
    if ((status = tensor_flush(self->train->tensor)) != SINGINT_SUCCESS)
        return status;
    if (!block_reserve(&basis->samples, mesh->count + 1, 1, 1))
        return SINGINT_NO_MEMORY;
    double *first = block_at(&basis->samples, index, 0);
    memmove(block_at(&basis->samples, index + 1, 0), first,
            (size_t)(block_at(&basis->samples, mesh->count, 0) - first) * sizeof *first);
    for (int k = 0; k < 2; k++)
        for (int fibre = 0; fibre < self->count; fibre++)
            memcpy(block_at(&basis->samples, index + k, fibre), values[k][fibre],
                   sizeof values[k][fibre]);
    mesh_replace(mesh, index, parts);
    return SINGINT_SUCCESS;
}

/* A new fibre may outweigh all pivots so far. */
static double heaviest_panel(const refinement *self) {
    const mesh *mesh = &self->basis->mesh;
    double heaviest = 0;
    for (int p = 0; p < mesh->count; p++) {
        const double *samples = block_at(&self->basis->samples, p, self->count - 1);
        double mean = 0;
        for (int i = 0; i < GAUSS_NODES; i++)
            mean += mesh->rule->weight[i] * fabs(samples[i]);
        heaviest = larger(heaviest, mean * panel_width(&mesh->panels[p]));
    }
    return heaviest / interval_length(&mesh->range) * self->weights[self->count - 1];
}

singint_status mesh_resolve(train *train, int axis, int count) {
    refinement self = {train, axis, count, &train->bases[axis], {0}};
    for (int fibre = 0; fibre < count; fibre++)
        self.weights[fibre] = train_weight(train, &self.basis->skeleton.pivots.items[fibre],
                                           train_all_indices(train) ^ 1u << axis);
    singint_status status = SINGINT_SUCCESS;
    bool is_split = true;
    double allowed = 0;
    for (int index = 0; status == SINGINT_SUCCESS && index < self.basis->mesh.count;
         index += !is_split) {
        if (is_split)
            allowed = MESH_SHARE * train->accuracy * larger(train->largest, heaviest_panel(&self));
        const fault fault = examine_panel(&self, index);
        is_split = false;
        if (fault.error > allowed && self.basis->mesh.count < MOST_PANELS)
            status = split(&self, index, &fault, &is_split);
    }
    return status;
}
