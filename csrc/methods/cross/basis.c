/* A fibre is the integrand along one axis, and the basis of an axis is the fibres that span the
 * others. A new one comes from a rook search, which maximises the residual along one index at a
 * time:
 * 1. Start at the worst of some random entries and some that the last audit found wrong.
 * 2. Resolve the fibre through it, and move to the node where the basis fits it worst.
 * 3. Read the core's slice at that node. If another fibre is much worse there, go to step 2. */
#include "methods/cross/growth.h"
#include "numerics/numbers.h"

enum { RANDOM_NODES = 12, BASIS_TURNS = 3 };
static const double BASIS_MOVE_GAIN = 4; /* times the residual: a move wastes a whole slice */

typedef struct rook {
    train *train;
    int site, axis, count, rows, columns;
    basis *basis;
    entry best;
    double residual;               /* weighted */
    double at_nodes[MOST_FIBRES];  /* the values of its fibre */
    double of_fibres[MOST_FIBRES]; /* the values of the basis's fibres at its node */
    double *slice;
} rook;

static void consider(rook *rook, const entry *entry, double fit) {
    const double residual =
        fabs(entry->value - fit) * train_weight(rook->train, entry, train_all_indices(rook->train));
    if (residual > rook->residual) {
        rook->residual = residual;
        rook->best = *entry;
    }
}

/* The part that a fibre's value at each node has in the value that the basis gives it at x. */
static void find_parts(const rook *rook, double x, double *parts) {
    const basis *basis = rook->basis;
    const int index = mesh_find(&basis->mesh, x);
    double cardinals[GAUSS_NODES];
    mesh_cardinals(&basis->mesh, &basis->mesh.panels[index], x, cardinals);
    for (int fibre = 0; fibre < rook->count; fibre++)
        parts[fibre] = dot_product(GAUSS_NODES, cardinals, block_at(&basis->samples, index, fibre));
    lu_solve_transposed(&basis->skeleton.crossing, parts);
}

static void ask_at_nodes(const rook *rook, const entry *through, double *values) {
    for (int node = 0; node < rook->count; node++)
        tensor_ask_along(rook->train->tensor, through, rook->axis,
                         train_node(rook->train, rook->site, node), &values[node]);
}

static singint_status try_witnesses(rook *rook) {
    train *train = rook->train;
    const int count = train->nwitnesses < TRIED_WITNESSES ? train->nwitnesses : TRIED_WITNESSES;
    const entry *tried[TRIED_WITNESSES];
    double values[TRIED_WITNESSES][MOST_FIBRES], parts[MOST_FIBRES];
    for (int i = 0; i < count; i++)
        ask_at_nodes(rook, tried[i] = train_next_witness(train, &rook->basis->skeleton), values[i]);
    const singint_status status = tensor_flush(train->tensor);
    for (int i = 0; status == SINGINT_SUCCESS && i < count; i++) {
        find_parts(rook, tried[i]->at[rook->axis], parts);
        consider(rook, tried[i], dot_product(rook->count, parts, values[i]));
    }
    return status;
}

static double fit_in_core(const rook *rook, const double *parts, int row, int column) {
    double fit = 0;
    for (int node = 0; node < rook->count; node++)
        fit += parts[node] * block_at(&rook->train->cores[rook->site], row, node)[column];
    return fit;
}

static singint_status try_random_entries(rook *rook) {
    enum { MOST_EACH = 8 };
    train *train = rook->train;
    const mesh *mesh = &rook->basis->mesh;
    const int each =
        rook->rows * rook->columns < MOST_EACH ? rook->rows * rook->columns : MOST_EACH;
    entry entries[RANDOM_NODES * MOST_EACH];
    double fits[RANDOM_NODES * MOST_EACH], parts[MOST_FIBRES], x = 0;
    for (int i = 0; i < RANDOM_NODES * each; i++) {
        if (i % each == 0) {
            const uint64_t bits = random_bits(&train->random);
            x = mesh_sample_place(mesh, &mesh->panels[bits / GAUSS_NODES % (uint64_t)mesh->count],
                                  (int)(bits % GAUSS_NODES));
            find_parts(rook, x, parts);
        }
        const int row = train_pick(train, rook->rows), column = train_pick(train, rook->columns);
        entries[i] = train_entry(train, rook->site, row, x, column);
        fits[i] = fit_in_core(rook, parts, row, column);
        tensor_ask(train->tensor, &entries[i], &entries[i].value);
    }
    const singint_status status = tensor_flush(train->tensor);
    for (int i = 0; status == SINGINT_SUCCESS && i < RANDOM_NODES * each; i++)
        consider(rook, &entries[i], fits[i]);
    return status;
}

/* The fibre through the best entry takes the place after the last of the basis. */
static singint_status read_fibre(rook *rook) {
    basis *basis = rook->basis;
    const mesh *mesh = &basis->mesh;
    if (!ARRAY_RESERVE(&basis->skeleton.pivots, rook->count + 1) ||
        !block_reserve(&basis->samples, 1, rook->count + 1, 1))
        return SINGINT_NO_MEMORY;
    basis->skeleton.pivots.items[rook->count] = rook->best;
    ask_at_nodes(rook, &rook->best, rook->at_nodes);
    for (int p = 0; p < mesh->count; p++)
        for (int i = 0; i < PANEL_SAMPLES; i++)
            tensor_ask_along(rook->train->tensor, &rook->best, rook->axis,
                             mesh_sample_place(mesh, &mesh->panels[p], i),
                             block_at(&basis->samples, p, rook->count) + i);
    const singint_status status = tensor_flush(rook->train->tensor);
    return status == SINGINT_SUCCESS ? mesh_resolve(rook->train, rook->axis, rook->count + 1)
                                     : status;
}

static void move_to_worst_node(rook *rook) {
    const basis *basis = rook->basis;
    const mesh *mesh = &basis->mesh;
    double parts[MOST_FIBRES], worst = 0;
    memcpy(parts, rook->at_nodes, sizeof parts);
    lu_solve(&basis->skeleton.crossing, parts);
    for (int p = 0; p < mesh->count; p++) {
        double residuals[GAUSS_NODES];
        memcpy(residuals, block_at(&basis->samples, p, rook->count), sizeof residuals);
        for (int fibre = 0; fibre < rook->count; fibre++)
            add_multiple(GAUSS_NODES, -parts[fibre], block_at(&basis->samples, p, fibre),
                         residuals);
        for (int i = 0; i < GAUSS_NODES; i++) {
            const double x = mesh_sample_place(mesh, &mesh->panels[p], i);
            const double residual = fabs(residuals[i]) * mesh_weight_in(mesh, &mesh->panels[p], x);
            if (!(residual > worst))
                continue;
            worst = residual;
            rook->best.at[rook->axis] = x;
            rook->best.value = block_at(&basis->samples, p, rook->count)[i];
            for (int fibre = 0; fibre < rook->count; fibre++)
                rook->of_fibres[fibre] = block_at(&basis->samples, p, fibre)[i];
        }
    }
    rook->residual = worst * train_weight(rook->train, &rook->best,
                                          train_all_indices(rook->train) ^ 1u << rook->axis);
}

static singint_status read_slice(rook *rook) {
    for (int i = 0; i < rook->rows * rook->columns; i++) {
        const entry entry = train_entry(rook->train, rook->site, i / rook->columns,
                                        rook->best.at[rook->axis], i % rook->columns);
        tensor_ask(rook->train->tensor, &entry, &rook->slice[i]);
    }
    return tensor_flush(rook->train->tensor);
}

static bool move_to_worst_fibre(rook *rook) {
    const train *train = rook->train;
    const int site = rook->site;
    const double x = rook->best.at[rook->axis], weight = mesh_weight(&rook->basis->mesh, x);
    double parts[MOST_FIBRES], column_weights[MOST_RANK], worst = BASIS_MOVE_GAIN * rook->residual;
    bool has_moved = false;
    memcpy(parts, rook->of_fibres, sizeof parts);
    lu_solve_transposed(&rook->basis->skeleton.crossing, parts);
    for (int column = 0; column < rook->columns; column++)
        column_weights[column] =
            weight * train_weight(train, &train->bonds[site + 1].pivots.items[column],
                                  train_all_indices(train) ^ train->before[site + 1]);
    for (int row = 0; row < rook->rows; row++) {
        const double *values = rook->slice + row * rook->columns;
        const double row_weight =
            train_weight(train, &train->bonds[site].pivots.items[row], train->before[site]);
        double residuals[MOST_RANK];
        memcpy(residuals, values, (size_t)rook->columns * sizeof *values);
        for (int node = 0; node < rook->count; node++)
            add_multiple(rook->columns, -parts[node], block_at(&train->cores[site], row, node),
                         residuals);
        for (int column = 0; column < rook->columns; column++) {
            const double residual = fabs(residuals[column]) * row_weight * column_weights[column];
            if (!(residual > worst))
                continue;
            worst = residual;
            has_moved = true;
            rook->best = train_entry(train, site, row, x, column);
            rook->best.value = values[column];
        }
    }
    return has_moved;
}

static singint_status add_fibre(rook *rook, bool *is_added) {
    block *core = &rook->train->cores[rook->site];
    if (!block_reserve(core, 1, rook->count + 1, 1))
        return SINGINT_NO_MEMORY;
    for (int row = 0; row < rook->rows; row++)
        memcpy(block_at(core, row, rook->count), rook->slice + row * rook->columns,
               (size_t)rook->columns * sizeof *rook->slice);
    return skeleton_add(&rook->basis->skeleton, &rook->best, rook->of_fibres, rook->at_nodes,
                        is_added);
}

singint_status basis_grow(train *train, int site, bool *has_grown) {
    rook rook = {.train = train,
                 .site = site,
                 .axis = train->order[site],
                 .count = train_nodes(train, site),
                 .rows = train_rank(train, site),
                 .columns = train_rank(train, site + 1),
                 .basis = &train->bases[train->order[site]]};
    if (!buffer_reserve(&train->scratch, rook.rows * rook.columns))
        return SINGINT_NO_MEMORY;
    rook.slice = train->scratch.data;
    singint_status status = try_witnesses(&rook);
    if (status == SINGINT_SUCCESS)
        status = try_random_entries(&rook);
    if (status != SINGINT_SUCCESS || !(rook.residual > PROMISING * train_threshold(train)))
        return status;
    for (int turn = 1;; turn++) {
        if ((status = read_fibre(&rook)) != SINGINT_SUCCESS)
            return status;
        move_to_worst_node(&rook);
        if (!(rook.residual > train_threshold(train)) ||
            (status = read_slice(&rook)) != SINGINT_SUCCESS)
            return status;
        if (turn == BASIS_TURNS || !move_to_worst_fibre(&rook))
            return add_fibre(&rook, has_grown);
    }
}
