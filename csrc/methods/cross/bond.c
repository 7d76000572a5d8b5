/* A new pivot for a bond, by a rook search for a large residual of its cross approximation:
 *   1. Start at the worst of some witnesses and random entries.
 *   2. Move to the worst entry of that column, then of that row, and so on while it pays.
 * The rows are those of the core before the bond, and the columns those of the core after it. The
 * last column and row that were read become part of the cores. */
#include "base/vector.h"
#include "methods/cross/growth.h"

enum { RANDOM_COLUMNS = 8, ROWS_PER_RANDOM_ENTRY = 4, BOND_TURNS = 5 };
/* Each turn costs a whole row or column, so it must promise a residual this many times larger. */
static const double BOND_MOVE_GAIN = 1.5;

/* The rows, or the columns. Line `outer * nodes + node` joins a pivot of the next bond outwards to
 * a node of the site between. */
typedef struct side {
    bool is_columns;
    int site, nodes, lines;
    const entry *outer;
    index_set indices;
    double *weights, *values, *residuals; /* of each line */
    double border[MOST_RANK];             /* the values on the bond's own pivot lines */
} side;

typedef struct rook {
    train *train;
    skeleton *bond;
    int rank;
    side sides[2];
    entry best;
    double residual; /* weighted */
} rook;

static void move_to_line(const train *train, const side *side, int line, entry *entry) {
    entry_take(entry, &side->outer[line / side->nodes], side->indices);
    entry->at[train->order[side->site]] = train_node(train, side->site, line % side->nodes);
}

/* Where a line crosses one of the bond's pivot lines. */
static double *core_entry(const train *train, const side *side, int line, int pivot) {
    const block *core = &train->cores[side->site];
    const int outer = line / side->nodes, node = line % side->nodes;
    return side->is_columns ? block_at(core, pivot, node) + outer
                            : block_at(core, outer, node) + pivot;
}

static void weigh_lines(const train *train, side *side) {
    const int index = train->order[side->site];
    entry entry = side->outer[0];
    for (int node = 0; node < side->nodes; node++) {
        entry.at[index] = train_node(train, side->site, node);
        side->values[node] = train_weight(train, &entry, 1u << index);
    }
    for (int outer = 0; outer * side->nodes < side->lines; outer++) {
        const double weight =
            train_weight(train, &side->outer[outer], side->indices & ~(1u << index));
        for (int node = 0; node < side->nodes; node++)
            side->weights[outer * side->nodes + node] = weight * side->values[node];
    }
}

static bool set_up(rook *rook, train *train, int bond) {
    rook->train = train;
    rook->bond = &train->bonds[bond];
    rook->rank = train_rank(train, bond);
    rook->residual = 0;
    for (int k = 0; k < 2; k++) {
        side *side = &rook->sides[k];
        const int outer = k ? bond + 1 : bond - 1;
        side->is_columns = k;
        side->site = bond - 1 + k;
        side->nodes = train_nodes(train, side->site);
        side->lines = side->nodes * train_rank(train, outer);
        side->outer = train->bonds[outer].pivots.items;
        side->indices = train->before[bond] ^ (k ? train_all_indices(train) : 0);
    }
    if (!buffer_reserve(&train->scratch, 3 * (rook->sides[0].lines + rook->sides[1].lines)))
        return false;
    double *room = train->scratch.data;
    for (side *side = rook->sides; side < rook->sides + 2; room += 3 * side++->lines) {
        side->weights = room;
        side->values = room + side->lines;
        side->residuals = room + 2 * side->lines;
        weigh_lines(train, side);
    }
    return true;
}

static void ask_border(const rook *rook, const side *side, entry through, double *border) {
    for (int i = 0; i < rook->rank; i++) {
        entry_take(&through, &rook->bond->pivots.items[i], side->indices);
        tensor_ask(rook->train->tensor, &through, &border[i]);
    }
}

static singint_status try_witnesses(rook *rook) {
    train *train = rook->train;
    const int count = train->nwitnesses < TRIED_WITNESSES ? train->nwitnesses : TRIED_WITNESSES;
    const entry *tried[TRIED_WITNESSES];
    double borders[TRIED_WITNESSES][2][MOST_RANK];
    for (int i = 0; i < count; i++) {
        tried[i] = train_next_witness(train, rook->bond);
        for (int k = 0; k < 2; k++)
            ask_border(rook, &rook->sides[k], *tried[i], borders[i][k]);
    }
    const singint_status status = tensor_flush(train->tensor);
    for (int i = 0; status == SINGINT_SUCCESS && i < count; i++) {
        lu_solve(&rook->bond->crossing, borders[i][0]);
        const double residual =
            fabs(tried[i]->value - dot_product(rook->rank, borders[i][0], borders[i][1])) *
            train_weight(train, tried[i], train_all_indices(train));
        if (residual > rook->residual) {
            rook->residual = residual;
            rook->best = *tried[i];
        }
    }
    return status;
}

static entry entry_on(const rook *rook, int row, int column) {
    entry entry = rook->sides[0].outer[0];
    move_to_line(rook->train, &rook->sides[0], row, &entry);
    move_to_line(rook->train, &rook->sides[1], column, &entry);
    return entry;
}

static int pick_line(train *train, const side *side) {
    return train_pick(train, side->lines / side->nodes) * side->nodes +
           train_pick(train, side->nodes);
}

/* They lie in a few columns, since each of those costs a solve. */
static singint_status try_random_entries(rook *rook) {
    train *train = rook->train;
    side *rows = &rook->sides[0], *columns = &rook->sides[1];
    const int count = (rows->lines + ROWS_PER_RANDOM_ENTRY - 1) / ROWS_PER_RANDOM_ENTRY;
    const int each = (count + RANDOM_COLUMNS - 1) / RANDOM_COLUMNS;
    int picked[RANDOM_COLUMNS];
    double *picked_rows = rows->residuals;
    for (int i = 0; i < count; i++) {
        if (i % each == 0)
            picked[i / each] = pick_line(train, columns);
        picked_rows[i] = pick_line(train, rows);
        const entry entry = entry_on(rook, (int)picked_rows[i], picked[i / each]);
        tensor_ask(train->tensor, &entry, &rows->values[i]);
    }
    const singint_status status = tensor_flush(train->tensor);
    for (int i = 0; status == SINGINT_SUCCESS && i < count; i++) {
        const int row = (int)picked_rows[i], column = picked[i / each];
        if (i % each == 0) {
            for (int pivot = 0; pivot < rook->rank; pivot++)
                rows->border[pivot] = *core_entry(train, columns, column, pivot);
            lu_solve(&rook->bond->crossing, rows->border);
        }
        const double fit = dot_product(rook->rank, core_entry(train, rows, row, 0), rows->border);
        const double residual =
            fabs(rows->values[i] - fit) * rows->weights[row] * columns->weights[column];
        if (residual > rook->residual) {
            rook->residual = residual;
            rook->best = entry_on(rook, row, column);
            rook->best.value = rows->values[i];
        }
    }
    return status;
}

VECTORIZED static void find_residuals(const rook *rook, const side *side) {
    const block *core = &rook->train->cores[side->site];
    const int outers = side->lines / side->nodes;
    double parts[MOST_RANK];
    memcpy(parts, side->border, (size_t)rook->rank * sizeof *parts);
    (side->is_columns ? lu_solve_transposed : lu_solve)(&rook->bond->crossing, parts);
    for (int node = 0; node < side->nodes; node++) {
        double fits[MOST_RANK];
        for (int outer = 0; outer < outers; outer++)
            fits[outer] =
                side->is_columns ? 0 : dot_product(rook->rank, block_at(core, outer, node), parts);
        for (int pivot = 0; side->is_columns && pivot < rook->rank; pivot++)
            add_multiple(outers, parts[pivot], block_at(core, pivot, node), fits);
        for (int outer = 0, line = node; outer < outers; outer++, line += side->nodes)
            side->residuals[line] = side->values[line] - fits[outer];
    }
}

/* Reads the best entry's crossing with all lines of one side. */
static singint_status read_lines(rook *rook, side *side) {
    entry entry = rook->best;
    ask_border(rook, side, entry, side->border);
    for (int line = 0; line < side->lines; line++) {
        move_to_line(rook->train, side, line, &entry);
        tensor_ask(rook->train->tensor, &entry, &side->values[line]);
    }
    return tensor_flush(rook->train->tensor);
}

static bool move_to_worst_line(rook *rook, const side *side) {
    const train *train = rook->train;
    int worst = 0;
    find_residuals(rook, side);
    for (int line = 1; line < side->lines; line++)
        if (fabs(side->residuals[line]) * side->weights[line] >
            fabs(side->residuals[worst]) * side->weights[worst])
            worst = line;
    const double residual =
        fabs(side->residuals[worst]) * side->weights[worst] *
        train_weight(train, &rook->best, side->indices ^ train_all_indices(train));
    if (!(residual > BOND_MOVE_GAIN * rook->residual))
        return false;
    move_to_line(train, side, worst, &rook->best);
    rook->best.value = side->values[worst];
    rook->residual = residual;
    return true;
}

static singint_status add_pivot(rook *rook, bool *is_added) {
    train *train = rook->train;
    const side *rows = &rook->sides[0], *columns = &rook->sides[1];
    if (!block_reserve(&train->cores[rows->site], 1, 1, rook->rank + 1) ||
        !block_reserve(&train->cores[columns->site], rook->rank + 1, 1, 1))
        return SINGINT_NO_MEMORY;
    for (const side *side = rows; side <= columns; side++)
        for (int line = 0; line < side->lines; line++)
            *core_entry(train, side, line, rook->rank) = side->values[line];
    return skeleton_add(rook->bond, &rook->best, columns->border, rows->border, is_added);
}

singint_status bond_grow(train *train, int bond, bool *has_grown) {
    rook rook;
    if (!set_up(&rook, train, bond))
        return SINGINT_NO_MEMORY;
    singint_status status = try_witnesses(&rook);
    if (status == SINGINT_SUCCESS)
        status = try_random_entries(&rook);
    if (status != SINGINT_SUCCESS || !(rook.residual > PROMISING * train_threshold(train)))
        return status;
    for (int turn = 0;; turn++) {
        side *side = &rook.sides[turn % 2];
        if ((status = read_lines(&rook, side)) != SINGINT_SUCCESS)
            return status;
        if (turn + 1 == BOND_TURNS || (!move_to_worst_line(&rook, side) && turn > 0))
            break;
    }
    return rook.residual > train_threshold(train) ? add_pivot(&rook, has_grown) : SINGINT_SUCCESS;
}
