#include "methods/cross/growth.h"

#include "numerics/numbers.h"

/* Numbers in the cores and the fibres. With their spare room and the interpolant's copy, that is
 * under 200 MB; and one value of a larger train would take over half a millisecond. */
static const int64_t TRAIN_NUMBERS = 6000000;

static bool is_full(const train *train) {
    int64_t numbers = train_size(train);
    for (int site = 0; site < train->ndim; site++)
        numbers += (int64_t)train->bases[train->order[site]].mesh.count * PANEL_SAMPLES *
                   train_nodes(train, site);
    return numbers > TRAIN_NUMBERS;
}

/* The weights fall as the meshes are refined, so this is found afresh. */
static void find_largest(train *train) {
    train->largest = 0;
    for (int bond = 1; bond <= train->ndim; bond++)
        for (int i = 0; i < train_rank(train, bond); i++) {
            const entry *pivot = &train->bonds[bond].pivots.items[i];
            train->largest =
                larger(fabs(pivot->value) * train_weight(train, pivot, train_all_indices(train)),
                       train->largest);
        }
}

static skeleton *basis_at(train *train, int site) {
    return &train->bases[train->order[site]].skeleton;
}

/* A core has gained entries, which the skeletons around it have not seen. */
static void unsettle(train *train, int site) {
    train->bonds[site].is_settled = train->bonds[site + 1].is_settled = false;
    if (site < train->ndim)
        basis_at(train, site)->is_settled = false;
}

/* Visits the basis of a site, and the bond after it. */
static singint_status visit(train *train, int site, bool *is_settled) {
    skeleton *basis = basis_at(train, site), *bond = &train->bonds[site + 1];
    singint_status status = SINGINT_SUCCESS;
    bool has_grown = false;
    if (!basis->is_settled && train_nodes(train, site) < MOST_FIBRES)
        status = basis_grow(train, site, &has_grown);
    basis->is_settled = true;
    if (has_grown)
        unsettle(train, site);
    *is_settled &= !has_grown;
    has_grown = false;
    const int most = site + 1 == train->ndim ? train_nodes(train, site + 1) : MOST_RANK;
    if (status == SINGINT_SUCCESS && !bond->is_settled &&
        train_rank(train, site + 1) < lesser(most, MOST_RANK))
        status = bond_grow(train, site + 1, &has_grown);
    bond->is_settled = true;
    if (has_grown) {
        unsettle(train, site);
        unsettle(train, site + 1);
    }
    *is_settled &= !has_grown;
    return status;
}

singint_status train_grow(train *train, growth_end *end) {
    const int ndim = train->ndim;
    singint_status status = SINGINT_SUCCESS;
    for (int site = 0; status == SINGINT_SUCCESS && site < ndim; site++) {
        unsettle(train, site);
        basis_at(train, site)->next_witness = train->bonds[site + 1].next_witness = 0;
        find_largest(train);
        status = mesh_resolve(train, train->order[site], train_nodes(train, site));
    }
    for (int sweep = 0; status == SINGINT_SUCCESS; sweep++) {
        bool is_settled = true;
        *end = is_full(train) ? GROWTH_FULL : GROWTH_PAUSED;
        if (*end == GROWTH_FULL || train->tensor->run->nfev >= train->last_eval)
            break;
        find_largest(train);
        for (int i = 0; status == SINGINT_SUCCESS && i < ndim; i++)
            status = visit(train, sweep % 2 ? ndim - 1 - i : i, &is_settled);
        if (is_settled) {
            *end = GROWTH_SETTLED;
            break;
        }
    }
    return status;
}
