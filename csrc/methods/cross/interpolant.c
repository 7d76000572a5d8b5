#include "methods/cross/interpolant.h"

#include "base/vector.h"

/* Points go through the train in groups. A core is applied to so many terms at a time, which stay
 * in the cache, and to so many columns, whose sums stay in the registers. */
enum { GROUP = 32, TERMS = 64, COLUMNS = 4 };
typedef double group[GROUP];
typedef double quad
    __attribute__((vector_size(4 * sizeof(double)), aligned(sizeof(double)), may_alias));

static int padded(int columns) {
    return (columns + COLUMNS - 1) / COLUMNS * COLUMNS;
}

static int terms_at(const train *train, int site) {
    return train_rank(train, site) * (site < train->ndim ? train_nodes(train, site) : 1);
}

static int columns_at(const train *train, int site) {
    return site < train->ndim ? train_rank(train, site + 1) : train_nodes(train, site);
}

/* Returns the numbers needed, and shares them out if there is a buffer. */
static int64_t lay_out(interpolant *self, double *numbers) {
    const train *train = self->train;
    int64_t used = 0, terms = 0, columns = MOST_RANK;
#define TAKE(array, count) ((array) = numbers ? numbers + used : NULL, used += (count))
    for (int site = 0; site <= train->ndim; site++) {
        TAKE(self->cores[site], (int64_t)padded(columns_at(train, site)) * terms_at(train, site));
        terms = terms > terms_at(train, site) ? terms : terms_at(train, site);
        columns = columns > columns_at(train, site) ? columns : padded(columns_at(train, site));
    }
    for (int axis = 0; axis < train->ndim; axis++) {
        const basis *basis = &train->bases[axis];
        const int64_t samples = basis->mesh.count * GAUSS_NODES;
        TAKE(self->cardinals[axis], samples * basis->skeleton.pivots.count);
        TAKE(self->marginals[axis], samples);
    }
    TAKE(self->means, train->tensor->run->ncomp);
    TAKE(self->work, terms + GROUP * (MOST_FIBRES + MOST_RANK + columns));
#undef TAKE
    return used;
}

static void divide_core(const interpolant *self, int site) {
    const train *train = self->train;
    const int nodes = train_nodes(train, site), terms = terms_at(train, site);
    const int rows = train_rank(train, site), columns = train_rank(train, site + 1);
    for (int row = 0; row < rows; row++)
        for (int node = 0; node < nodes; node++) {
            double parts[MOST_RANK];
            memcpy(parts, block_at(&train->cores[site], row, node),
                   (size_t)columns * sizeof *parts);
            if (site == train->ndim) {
                self->cores[site][(int64_t)node * rows + row] = parts[0];
                continue;
            }
            lu_solve_transposed(&train->bonds[site + 1].crossing, parts);
            for (int column = 0; column < columns; column++)
                self->cores[site][(int64_t)column * terms + row * nodes + node] = parts[column];
        }
}

/* Also gives the mean of each cardinal function. */
static void divide_basis(const interpolant *self, int axis, double *means) {
    const basis *basis = &self->train->bases[axis];
    const mesh *mesh = &basis->mesh;
    const int nodes = (int)basis->skeleton.pivots.count;
    double *parts = self->cardinals[axis];
    memset(means, 0, (size_t)nodes * sizeof *means);
    for (int p = 0; p < mesh->count; p++) {
        const mesh_panel *panel = &mesh->panels[p];
        double weights[GAUSS_NODES];
        legendre_weights(mesh->rule, panel->exponent, weights);
        for (int i = 0; i < GAUSS_NODES; i++, parts += nodes) {
            const double power =
                panel_power(panel, panel_share(panel, mesh_sample_place(mesh, panel, i)));
            for (int node = 0; node < nodes; node++)
                parts[node] = block_at(&basis->samples, p, node)[i];
            lu_solve_transposed(&basis->skeleton.crossing, parts);
            for (int node = 0; node < nodes; node++)
                parts[node] /= power;
            add_multiple(nodes, weights[i] * (panel_width(panel) / interval_length(&mesh->range)),
                         parts, means);
        }
    }
}

typedef struct partial_means {
    double of_cardinals[SINGINT_MAX_DIMENSIONS][MOST_FIBRES]; /* by site */
    double before[MOST_INDICES][MOST_RANK];                   /* over the sites before each bond */
} partial_means;

static void integrate(const interpolant *self, partial_means *means) {
    const train *train = self->train;
    means->before[0][0] = 1;
    for (int site = 0; site <= train->ndim; site++) {
        const int rows = train_rank(train, site), terms = terms_at(train, site);
        const int nodes = terms / rows;
        double *result = site < train->ndim ? means->before[site + 1] : self->means;
        for (int term = 0; term < terms; term++)
            self->work[term] = means->before[site][term / nodes] *
                               (site < train->ndim ? means->of_cardinals[site][term % nodes] : 1);
        for (int64_t column = 0; column < columns_at(train, site); column++)
            result[column] = dot_product(terms, self->cores[site] + column * terms, self->work);
    }
}

/* The components are added, each with its weight and so that their means do not cancel. */
static void find_marginals(const interpolant *self, const partial_means *means) {
    const train *train = self->train;
    double after[MOST_RANK] = {0};
    const int last_rank = train_rank(train, train->ndim);
    for (int64_t c = 0; c < train->tensor->run->ncomp; c++)
        add_multiple(last_rank, copysign(train->component_weights[c], self->means[c]),
                     self->cores[train->ndim] + c * last_rank, after);
    for (int site = train->ndim - 1; site >= 0; site--) {
        const int axis = train->order[site], nodes = train_nodes(train, site);
        const int terms = terms_at(train, site);
        double at_nodes[MOST_FIBRES] = {0};
        memset(self->work, 0, (size_t)terms * sizeof *self->work);
        for (int64_t column = 0; column < columns_at(train, site); column++)
            add_multiple(terms, after[column], self->cores[site] + column * terms, self->work);
        for (int row = 0; row < train_rank(train, site); row++) {
            add_multiple(nodes, means->before[site][row], self->work + row * nodes, at_nodes);
            after[row] = dot_product(nodes, means->of_cardinals[site], self->work + row * nodes);
        }
        for (int i = 0; i < train->bases[axis].mesh.count * GAUSS_NODES; i++)
            self->marginals[axis][i] =
                dot_product(nodes, self->cardinals[axis] + i * nodes, at_nodes);
    }
}

singint_status interpolant_build(interpolant *self, const train *train) {
    self->train = train;
    const int64_t count = lay_out(self, NULL);
    free(self->numbers.data);
    self->numbers = (buffer){calloc((size_t)count, sizeof(double)), count};
    partial_means *means = malloc(sizeof *means);
    const bool has_room = self->numbers.data && means;
    lay_out(self, self->numbers.data);
    if (has_room && !train_is_empty(train)) {
        for (int site = 0; site <= train->ndim; site++)
            divide_core(self, site);
        for (int site = 0; site < train->ndim; site++)
            divide_basis(self, train->order[site], means->of_cardinals[site]);
        integrate(self, means);
        find_marginals(self, means);
    }
    free(means);
    return has_room ? SINGINT_SUCCESS : SINGINT_NO_MEMORY;
}

void interpolant_free(interpolant *self) {
    free(self->numbers.data);
}

VECTORIZED static void find_cardinals(const interpolant *self, int axis, int count,
                                      const entry *points, group *cardinals) {
    const basis *basis = &self->train->bases[axis];
    const int nodes = (int)basis->skeleton.pivots.count;
    for (int i = 0; i < GROUP; i++) {
        const double x = points[i < count ? i : 0].at[axis];
        const int index = mesh_find(&basis->mesh, x);
        const mesh_panel *panel = &basis->mesh.panels[index];
        const double share = panel_share(panel, x), power = panel_power(panel, share);
        const double *table = self->cardinals[axis] + index * GAUSS_NODES * nodes;
        double parts[GAUSS_NODES];
        legendre_cardinals(basis->mesh.rule, share, parts);
        for (int node = 0; node < nodes; node++) {
            double sum = 0;
            for (int k = 0; k < GAUSS_NODES; k++)
                sum += parts[k] * table[k * nodes + node];
            cardinals[node][i] = power * sum;
        }
    }
}

VECTORIZED static void add_terms(int count, const group *products, int columns, const double *core,
                                 int64_t stride, group *results) {
    for (int first = 0; first < columns; first += COLUMNS, core += COLUMNS * stride)
        for (int i = 0; i < GROUP; i += 8) {
            quad low[COLUMNS] = {0}, high[COLUMNS] = {0};
            for (int term = 0; term < count; term++)
                for (int k = 0; k < COLUMNS; k++) {
                    low[k] += core[k * stride + term] * *(const quad *)&products[term][i];
                    high[k] += core[k * stride + term] * *(const quad *)&products[term][i + 4];
                }
            for (int k = 0; k < COLUMNS; k++) {
                *(quad *)&results[first + k][i] += low[k];
                *(quad *)&results[first + k][i + 4] += high[k];
            }
        }
}

VECTORIZED static void apply_core(const interpolant *self, int site, const group *restrict carried,
                                  const group *restrict cardinals, group *restrict results) {
    const int terms = terms_at(self->train, site), columns = columns_at(self->train, site);
    const int nodes =
        terms ? terms / train_rank(self->train, site) : 0; /* an empty train has none */
    _Alignas(64) group products[TERMS];
    memset(results, 0, (size_t)padded(columns) * sizeof *results);
    for (int first = 0, row = 0, node = 0; first < terms; first += TERMS) {
        const int count = terms - first < TERMS ? terms - first : TERMS;
        for (int term = 0; term < count; term++) {
            for (int i = 0; i < GROUP; i++)
                products[term][i] = carried[row][i] * cardinals[node][i];
            row += ++node == nodes;
            node = node == nodes ? 0 : node;
        }
        add_terms(count, products, columns, self->cores[site] + first, terms, results);
    }
}

void interpolant_evaluate(const interpolant *self, int count, const entry *points, double *values) {
    const train *train = self->train;
    const int ndim = train->ndim, ncomp = train->tensor->run->ncomp;
    group *cardinals = (group *)self->work;
    /* The results take turns, so that the last, which may be long, has the second place. */
    group *turns[] = {cardinals + MOST_FIBRES, cardinals + MOST_FIBRES + MOST_RANK};
    for (int first = 0; first < count; first += GROUP) {
        const int size = count - first < GROUP ? count - first : GROUP;
        group *carried = turns[ndim % 2];
        for (int i = 0; i < GROUP; i++)
            carried[0][i] = 1;
        for (int site = 0; site <= ndim; site++) {
            if (site < ndim)
                find_cardinals(self, train->order[site], size, points + first, cardinals);
            for (int i = 0; site == ndim && i < GROUP; i++)
                cardinals[0][i] = 1;
            group *results = turns[(ndim - site + 1) % 2];
            apply_core(self, site, carried, cardinals, results);
            carried = results;
        }
        for (int64_t c = 0; c < ncomp; c++)
            memcpy(values + c * count + first, carried[c], (size_t)size * sizeof *values);
    }
}
