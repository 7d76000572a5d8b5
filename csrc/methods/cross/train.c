#include "methods/cross/train.h"

static const uint64_t PIVOT_STREAM = 0x7069766f74;

singint_status train_init(train *train, tensor *tensor) {
    const run *run = tensor->run;
    memset(train, 0, sizeof *train);
    train->tensor = tensor;
    train->ndim = run->ndim;
    train->random = random_start(run->options.seed, PIVOT_STREAM);
    legendre_build(&train->rule);
    train_lay_meshes(train);
    if (!(train->component_weights = malloc((size_t)run->ncomp * sizeof(double))))
        return SINGINT_NO_MEMORY;
    for (int component = 0; component < run->ncomp; component++)
        train->component_weights[component] = 1;
    return SINGINT_SUCCESS;
}

static void free_skeleton(skeleton *skeleton) {
    free(skeleton->pivots.items);
    free(skeleton->crossing.packed.data);
}

void train_free(train *train) {
    for (int k = 0; k <= train->ndim + 1; k++)
        free_skeleton(&train->bonds[k]);
    for (int k = 0; k <= train->ndim; k++)
        free(train->cores[k].data);
    for (int axis = 0; axis < train->ndim; axis++) {
        free_skeleton(&train->bases[axis].skeleton);
        free(train->bases[axis].samples.data);
    }
    free(train->component_weights);
    free(train->scratch.data);
}

void train_lay_meshes(train *train) {
    const chart *chart = &train->tensor->chart;
    for (int axis = 0; axis < train->ndim; axis++)
        mesh_start(&train->bases[axis].mesh, &train->rule, chart->axes[axis]);
    for (const shear *shear = chart->shears; shear < chart->shears + chart->nshears; shear++) {
        double breaks[1 + SHEAR_CORNERS] = {0};
        shear_corners(shear, chart->run, breaks + 1);
        for (int i = 0; i <= SHEAR_CORNERS; i++)
            mesh_break(&train->bases[shear->across].mesh, breaks[i]);
    }
}

singint_status skeleton_add(skeleton *skeleton, const entry *pivot, const double *row,
                            const double *column, bool *is_added) {
    *is_added = false;
    if (!ARRAY_RESERVE(&skeleton->pivots, skeleton->pivots.count + 1))
        return SINGINT_NO_MEMORY;
    const lu_outcome outcome = lu_border(&skeleton->crossing, row, column, pivot->value);
    if ((*is_added = outcome == LU_GROWN))
        skeleton->pivots.items[skeleton->pivots.count++] = *pivot;
    return outcome == LU_NO_MEMORY ? SINGINT_NO_MEMORY : SINGINT_SUCCESS;
}

static singint_status read_first_fibres(train *train, const entry *pivot) {
    const int ndim = train->ndim, ncomp = train->tensor->run->ncomp;
    for (int site = 0; site <= ndim; site++)
        if (!block_reserve(&train->cores[site], 1, site < ndim ? 1 : ncomp, 1) ||
            (site < ndim && !block_reserve(&train->bases[site].samples,
                                           train->bases[site].mesh.count, 1, PANEL_SAMPLES)))
            return SINGINT_NO_MEMORY;
    for (int axis = 0; axis < ndim; axis++) {
        const basis *basis = &train->bases[axis];
        *train->cores[axis].data = pivot->value;
        for (int p = 0; p < basis->mesh.count; p++)
            for (int i = 0; i < PANEL_SAMPLES; i++)
                tensor_ask_along(train->tensor, pivot, axis,
                                 mesh_sample_place(&basis->mesh, &basis->mesh.panels[p], i),
                                 block_at(&basis->samples, p, 0) + i);
    }
    for (int component = 0; component < ncomp; component++)
        tensor_ask_along(train->tensor, pivot, ndim, component,
                         block_at(&train->cores[ndim], 0, component));
    return tensor_flush(train->tensor);
}

singint_status train_start(train *train, const int *order, const entry *pivot) {
    const int ndim = train->ndim;
    for (int site = 0; site <= ndim; site++) {
        train->order[site] = site < ndim ? order[site] : ndim;
        train->before[site + 1] = train->before[site] | 1u << train->order[site];
    }
    singint_status status = read_first_fibres(train, pivot);
    bool is_added;
    for (int axis = 0; status == SINGINT_SUCCESS && axis < ndim; axis++)
        status = skeleton_add(&train->bases[axis].skeleton, pivot, NULL, NULL, &is_added);
    for (int bond = 0; status == SINGINT_SUCCESS && bond <= ndim + 1; bond++)
        status = skeleton_add(&train->bonds[bond], pivot, NULL, NULL, &is_added);
    return status;
}

entry train_entry(const train *train, int site, int row, double at, int column) {
    entry joined = train->bonds[site + 1].pivots.items[column];
    entry_take(&joined, &train->bonds[site].pivots.items[row], train->before[site]);
    joined.at[train->order[site]] = at;
    return joined;
}

double train_weight(const train *train, const entry *entry, index_set set) {
    const int ndim = train->ndim;
    double weight = set >> ndim & 1u ? train->component_weights[(int)entry->at[ndim]] : 1;
    for (int axis = 0; axis < ndim; axis++)
        if (set >> axis & 1u)
            weight *= mesh_weight(&train->bases[axis].mesh, entry->at[axis]);
    return weight;
}

int64_t train_size(const train *train) {
    int64_t size = 0;
    for (int site = 0; site <= train->ndim; site++)
        size += (int64_t)train_rank(train, site) * train_nodes(train, site) *
                train_rank(train, site + 1);
    return size;
}

const entry *train_next_witness(const train *train, skeleton *skeleton) {
    return &train->witnesses[skeleton->next_witness++ % train->nwitnesses];
}

int train_pick(train *train, int count) {
    const double u = random_uniform(&train->random);
    return count - 1 - (int)(count * u * sqrt(u));
}
