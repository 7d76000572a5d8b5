#include "methods/cross/density.h"

#include "base/vector.h"
#include "numerics/numbers.h"

enum { WITNESS_CHANNELS = 14 };
static const double EVEN_CHANNEL_SHARE = 0.4, MARGINAL_CHANNEL_SHARE = 0.2;
/* Of the marginal channel, over all axes. A marginal has zeros where the integrand changes sign, so
 * a part is even; and a tiny panel at a singularity holds little mass but much of the residual, so
 * a part is shared equally among the panels. */
static const double EVEN_ADMIXTURE = 0.5, PANEL_ADMIXTURE = 0.5;
/* The half-width of a local channel, in weights of the mesh at its centre. */
static const double LOCAL_WIDTH = 2;

/* Cells count from lower to upper, and Gauss nodes from the anchor. */
static int flip(const mesh_panel *panel, int index) {
    return panel->anchor < panel->far_end ? index : GAUSS_NODES - 1 - index;
}

/* Within a cell, every channel follows the panel's power if that is singular. */
static double rise_of(const mesh_panel *panel) {
    return 1 + lesser(panel->exponent, 0);
}

static double raised(double share, double rise) {
    return rise == 1 ? share : pow(share, rise);
}

/* The latest pivots lie where the residual was largest a moment ago. */
static int choose_centres(const train *train, const entry *witnesses, int nwitnesses,
                          const entry **centres) {
    int count = FIRST_LOCAL_CHANNEL;
    for (int i = 0; i < nwitnesses && i < WITNESS_CHANNELS; i++)
        centres[count++] = &witnesses[i];
    for (int back = 1, before = 0; count > before; back++) {
        before = count;
        for (int k = 0; k < 2 * train->ndim && count < CHANNELS; k++) {
            const skeleton *own = k % 2 ? &train->bonds[k / 2 + 1] : &train->bases[k / 2].skeleton;
            if (own->pivots.count >= back)
                centres[count++] = &own->pivots.items[own->pivots.count - back];
        }
    }
    return count;
}

static void tabulate(density *self, const interpolant *interpolant, int axis, const entry **centres,
                     int channels) {
    const mesh *mesh = &self->train->bases[axis].mesh;
    const int cells = mesh->count * GAUSS_NODES;
    const double length = interval_length(&mesh->range);
    double (*masses)[CHANNELS] = self->below[axis] + 1, total = 0, reaches[CHANNELS];
    for (int cell = 0; cell < cells; cell++) {
        const mesh_panel *panel = &mesh->panels[cell / GAUSS_NODES];
        const int node = flip(panel, cell % GAUSS_NODES);
        const double width = panel_width(panel) / length, rise = 1 + panel->exponent;
        const double height = interpolant->marginals[axis][cell - cell % GAUSS_NODES + node];
        masses[cell][EVEN_CHANNEL] = width * mesh->rule->weight[node];
        total += masses[cell][MARGINAL_CHANNEL] =
            fabs(height) * width / rise *
            (raised(self->edges[node + 1], rise) - raised(self->edges[node], rise));
    }
    for (int k = FIRST_LOCAL_CHANNEL; k < channels; k++)
        reaches[k] = larger(LOCAL_WIDTH * length * mesh_weight(mesh, centres[k]->at[axis]),
                            CLEAR_GRAINS * interval_grain(&mesh->range, centres[k]->at[axis]));
    for (int cell = 0; cell < cells; cell++) {
        const mesh_panel *panel = &mesh->panels[cell / GAUSS_NODES];
        const double x = mesh_sample_place(mesh, panel, flip(panel, cell % GAUSS_NODES));
        const double marginal =
            (total > 0 && isfinite(total) ? masses[cell][MARGINAL_CHANNEL] / total : 0) +
            (EVEN_ADMIXTURE * masses[cell][EVEN_CHANNEL] + PANEL_ADMIXTURE / cells) /
                self->train->ndim;
        for (int k = MARGINAL_CHANNEL; k < CHANNELS; k++) {
            const double distance = k >= FIRST_LOCAL_CHANNEL && k < channels
                                        ? (x - centres[k]->at[axis]) / reaches[k]
                                        : 0;
            masses[cell][k] = marginal / (1 + distance * distance) + DBL_MIN;
        }
    }
    for (int k = 0; k < CHANNELS; k++) {
        self->below[axis][0][k] = 0;
        for (int cell = 1; cell < cells; cell++)
            masses[cell][k] += masses[cell - 1][k];
        for (int cell = 0; cell < cells; cell++)
            masses[cell][k] /= masses[cells - 1][k];
    }
}

singint_status density_build(density *self, const interpolant *interpolant, const entry *witnesses,
                             int nwitnesses) {
    const train *train = self->train = interpolant->train;
    int64_t rows = 0;
    for (int axis = 0; axis < train->ndim; axis++)
        rows += train->bases[axis].mesh.count * GAUSS_NODES + 1;
    if (!buffer_reserve(&self->numbers, rows * CHANNELS))
        return SINGINT_NO_MEMORY;
    for (int node = 0; node < GAUSS_NODES; node++)
        self->edges[node + 1] = self->edges[node] + train->rule.weight[node];
    self->edges[GAUSS_NODES] = 1;
    const entry *centres[CHANNELS];
    const int channels = choose_centres(train, witnesses, nwitnesses, centres);
    const int locals = channels - FIRST_LOCAL_CHANNEL;
    for (int k = 0; k < CHANNELS; k++)
        self->shares[k] =
            k < channels && locals ? (1 - EVEN_CHANNEL_SHARE - MARGINAL_CHANNEL_SHARE) / locals : 0;
    self->shares[EVEN_CHANNEL] = locals ? EVEN_CHANNEL_SHARE : 1;
    self->shares[MARGINAL_CHANNEL] = locals ? MARGINAL_CHANNEL_SHARE : 0;
    double *table = self->numbers.data;
    for (int axis = 0; axis < train->ndim; axis++) {
        self->below[axis] = (double (*)[CHANNELS])table;
        table += (train->bases[axis].mesh.count * GAUSS_NODES + 1) * CHANNELS;
        tabulate(self, interpolant, axis, centres, channels);
    }
    return SINGINT_SUCCESS;
}

void density_free(density *self) {
    free(self->numbers.data);
}

double density_place(const density *self, int channel, int axis, double u, bool *is_moved) {
    const mesh *mesh = &self->train->bases[axis].mesh;
    double (*below)[CHANNELS] = self->below[axis];
    int cell = 0;
    for (int count = mesh->count * GAUSS_NODES; count > 1; count -= count / 2)
        cell += below[cell + count / 2][channel] <= u ? count / 2 : 0;
    const mesh_panel *panel = &mesh->panels[cell / GAUSS_NODES];
    const int node = flip(panel, cell % GAUSS_NODES);
    const double lower = below[cell][channel], upper = below[cell + 1][channel];
    const double within =
        (panel->anchor < panel->far_end ? u - lower : upper - u) / (upper - lower);
    const double rise = rise_of(panel), first = raised(self->edges[node], rise);
    const double share =
        raised(first + within * (raised(self->edges[node + 1], rise) - first), 1 / rise);
    const double nearest = lesser(
        CLEAR_GRAINS * interval_grain(&mesh->range, panel->anchor) / panel_width(panel), 0.5);
    const bool is_too_near = panel->exponent < 0 && share < nearest;
    *is_moved |= is_too_near;
    return clamp(panel_place(panel, is_too_near ? nearest : share), mesh->range.lower,
                 mesh->range.upper);
}

bool density_draw(const density *self, const double *u, int64_t stride, entry *point) {
    double first = u[0];
    int channel = 0;
    while (first >= self->shares[channel] && channel + 1 < CHANNELS &&
           self->shares[channel + 1] > 0)
        first -= self->shares[channel++];
    first = clamp(first / self->shares[channel], DBL_EPSILON / 2, 1 - DBL_EPSILON / 2);
    bool is_moved = false;
    for (int axis = 0; axis < self->train->ndim; axis++)
        point->at[axis] =
            density_place(self, channel, axis, axis ? u[axis * stride] : first, &is_moved);
    return is_moved;
}

/* Sets `shape` to the density at x of a channel that has all its probability in this cell. */
static int find_cell(const density *self, int axis, double x, double *shape) {
    const mesh *mesh = &self->train->bases[axis].mesh;
    const int index = mesh_find(mesh, x);
    const mesh_panel *panel = &mesh->panels[index];
    const double share = panel_share(panel, x), rise = rise_of(panel);
    int node = 0;
    for (int step = GAUSS_NODES / 2; step; step /= 2)
        node += self->edges[node + step] <= share ? step : 0;
    *shape = interval_length(&mesh->range) / panel_width(panel) *
             (rise == 1 ? 1 : rise * pow(share, rise - 1)) /
             (raised(self->edges[node + 1], rise) - raised(self->edges[node], rise));
    return index * GAUSS_NODES + flip(panel, node);
}

VECTORIZED static double mix_channels(const density *self, const entry *point) {
    double parts[CHANNELS];
    for (int k = 0; k < CHANNELS; k++)
        parts[k] = 1;
    for (int axis = 0; axis < self->train->ndim; axis++) {
        double shape;
        double (*below)[CHANNELS] =
            self->below[axis] + find_cell(self, axis, point->at[axis], &shape);
        for (int k = 0; k < CHANNELS; k++)
            parts[k] *= shape * (below[1][k] - below[0][k]);
    }
    return dot_product(CHANNELS, parts, self->shares);
}

double density_at(const density *self, const entry *point) {
    return mix_channels(self, point);
}

double density_along(const density *self, int channel, int axis, double x) {
    double shape;
    double (*below)[CHANNELS] = self->below[axis] + find_cell(self, axis, x, &shape);
    return shape * (below[1][channel] - below[0][channel]);
}
