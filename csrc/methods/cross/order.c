#include "methods/cross/order.h"

#include "base/random.h"
#include "numerics/numbers.h"

enum { SIDE = 4, SLICES = 2, RESTARTS = 16 };
static const double FAINTEST_PIVOT =
    1e-10;                                 /* of the first; smaller ones add no rank that matters */
static const double REORDERED_COST = 0.85; /* of the cost of the caller's order */
static const uint64_t SHUFFLE_STREAM = 0x6f72646572;

/* The rank beyond one, by complete pivoting. A small pivot counts as a fraction. */
static double excess_rank(double slice[SIDE][SIDE]) {
    double first = 0, rank = 0;
    for (int step = 0; step < SIDE; step++) {
        int row = 0, column = 0;
        for (int i = 0; i < SIDE * SIDE; i++)
            if (fabs(slice[i / SIDE][i % SIDE]) > fabs(slice[row][column])) {
                row = i / SIDE;
                column = i % SIDE;
            }
        const double pivot = slice[row][column];
        first = step ? first : fabs(pivot);
        if (!(fabs(pivot) > FAINTEST_PIVOT * first))
            break;
        rank += step ? 1 - log(fabs(pivot) / first) / log(FAINTEST_PIVOT) : 0;
        double pivot_row[SIDE];
        memcpy(pivot_row, slice[row], sizeof pivot_row);
        for (int i = 0; i < SIDE; i++) {
            const double factor = slice[i][column] / pivot;
            for (int j = 0; j < SIDE; j++)
                slice[i][j] -= factor * pivot_row[j];
        }
    }
    return rank;
}

singint_status order_measure(tensor *tensor, const entry *entries, int count,
                             couplings *couplings) {
    *couplings = (struct couplings){0};
    for (int i = 1; i < tensor->run->ndim; i++) {
        double slices[SINGINT_MAX_DIMENSIONS][SLICES][SIDE][SIDE];
        for (int j = 0; j < i; j++)
            for (int k = 0; k < SLICES * SIDE * SIDE; k++) {
                const int slice = k / (SIDE * SIDE), row = k / SIDE % SIDE, column = k % SIDE;
                entry entry = entries[(2 * slice + 1) * count / (2 * SLICES)];
                entry.at[i] = entries[(row * SLICES + slice) * count / (SIDE * SLICES)].at[i];
                entry.at[j] = entries[(column * SLICES + slice) * count / (SIDE * SLICES)].at[j];
                tensor_ask(tensor, &entry, &slices[j][slice][row][column]);
            }
        const singint_status status = tensor_flush(tensor);
        if (status != SINGINT_SUCCESS)
            return status;
        for (int j = 0; j < i; j++)
            for (int slice = 0; slice < SLICES; slice++)
                couplings->between[j][i] = couplings->between[i][j] +=
                    excess_rank(slices[j][slice]);
    }
    return SINGINT_SUCCESS;
}

/* What all pairs have in common, as the terms of a sum do, costs the same in any order. */
static double cost_of(const couplings *couplings, int ndim, const int *order) {
    double common = INFINITY, cost = 0, spans = 0;
    for (int i = 1; i < ndim; i++)
        for (int j = 0; j < i; j++) {
            const double coupling = couplings->between[order[i]][order[j]];
            common = lesser(common, coupling * coupling);
            cost += coupling * coupling * (i - j);
            spans += i - j;
        }
    return spans ? cost - common * spans : 0;
}

static void move_axis(int *order, int from, int to) {
    const int axis = order[from], step = to > from ? 1 : -1;
    for (int i = from; i != to; i += step)
        order[i] = order[i + step];
    order[to] = axis;
}

/* Moves single axes while that lowers the cost, and returns it. */
static double descend(const couplings *couplings, int ndim, int *order) {
    double cost = cost_of(couplings, ndim, order);
    for (double before = INFINITY; cost < before;) {
        before = cost;
        for (int k = 0; k < ndim * ndim; k++) {
            move_axis(order, k / ndim, k % ndim);
            const double moved = cost_of(couplings, ndim, order);
            if (moved < cost)
                cost = moved;
            else
                move_axis(order, k % ndim, k / ndim);
        }
    }
    return cost;
}

void order_arrange(const couplings *couplings, int ndim, int *order) {
    random_stream random = random_start(0, SHUFFLE_STREAM);
    int trial[SINGINT_MAX_DIMENSIONS];
    for (int i = 0; i < ndim; i++)
        order[i] = trial[i] = i;
    double best = REORDERED_COST * cost_of(couplings, ndim, order) - FAINTEST_PIVOT;
    for (int restart = 0; restart < RESTARTS && best > 0; restart++) {
        const double cost = descend(couplings, ndim, trial);
        if (cost < best) {
            best = cost;
            memcpy(order, trial, (size_t)ndim * sizeof *order);
        }
        for (int i = 1; i < ndim; i++)
            move_axis(trial, i, (int)(random_bits(&random) % (uint64_t)(i + 1)));
    }
}
