#include "methods/cells/cell.h"

#include "base/random.h"
#include "numerics/numbers.h"

/* Takes x^-0.95 to one part in a million, and keeps volumes far from underflow. */
static const int DEEPEST_CELL = 400;
/* A smooth function does not leave the range at a rule's nodes by this share of that range. */
static const double RANGE_SLACK = 0.5;

cell_list cell_list_start(int ndim, int64_t own_numbers) {
    const int64_t header = sizeof(cell) / sizeof(double);
    return (cell_list){.stride = header + 3 * ndim + own_numbers};
}

void cell_copy(const cell_list *list, cell *copy, const cell *original) {
    memcpy(copy, original, (size_t)list->stride * sizeof(double));
}

cell *cell_append(cell_list *list, const cell *original) {
    if (!buffer_reserve(&list->memory, (list->count + 1) * list->stride))
        return NULL;
    cell *added = cell_at(list, list->count++);
    if (original) {
        cell_copy(list, added, original);
    } else {
        memset(added, 0, (size_t)list->stride * sizeof(double));
        added->component = -1;
    }
    return added;
}

void cell_span_box(const run *run, cell *cell) {
    memcpy(cell->numbers, run->lower, (size_t)run->ndim * sizeof(double));
    memcpy(cell->numbers + run->ndim, run->upper, (size_t)run->ndim * sizeof(double));
}

double cell_volume(int ndim, const double *corners) {
    double volume = 1;
    for (int k = 0; k < ndim; k++)
        volume *= corners[ndim + k] - corners[k];
    return volume;
}

bool cell_can_halve(const run *run, const cell *cell, int axis) {
    const double lower = cell->numbers[axis], upper = cell->numbers[run->ndim + axis];
    const double spacing = fmax(DBL_EPSILON * fmax(fabs(lower), fabs(upper)), DBL_MIN);
    return cell->depth < DEEPEST_CELL && upper - lower > NARROWEST_CELL_ULPS * spacing;
}

int cell_widest_axis(const run *run, const cell *cell) {
    int widest = 0;
    double largest = 0;
    for (int k = 0; k < run->ndim; k++) {
        const double share = cell_share_of_axis(run, cell, k);
        if (share > largest && cell_can_halve(run, cell, k)) {
            largest = share;
            widest = k;
        }
    }
    return widest;
}

void cell_halve(int ndim, cell *cell, int side) {
    double *lower = cell->numbers + cell->axis, *upper = lower + ndim;
    *(side ? lower : upper) = *lower + (*upper - *lower) / 2;
    cell->key = random_start(cell->key, (uint64_t)side).state;
    cell->depth++;
}

void cell_surround(const run *run, const cell *cell, double margin, double *corners) {
    for (int k = 0; k < run->ndim; k++) {
        const double lower = cell->numbers[k], upper = cell->numbers[run->ndim + k];
        corners[k] = fmax(lower - margin * (upper - lower), run->lower[k]);
        corners[run->ndim + k] = fmin(upper + margin * (upper - lower), run->upper[k]);
    }
}

void cell_share_peak(int ndim, const cell *from, cell *to) {
    to->component = from->component;
    to->peak = from->peak;
    memcpy(to->numbers + 2 * ndim, from->numbers + 2 * ndim, (size_t)ndim * sizeof(double));
}

void cell_keep_peak_within(int ndim, cell *cell, const double *corners) {
    const double *place = cell->numbers + 2 * ndim;
    for (int k = 0; k < ndim; k++)
        if (place[k] < corners[k] || place[k] > corners[ndim + k])
            cell->component = -1;
}

bool cell_hook_applies(const run *run, singint_status status) {
    return run->options.cell && (status == SINGINT_SUCCESS || status == SINGINT_BUDGET ||
                                 status == SINGINT_ROUNDOFF || status == SINGINT_DIVERGENT);
}

void cell_sample(const sequence *sequence, uint64_t key, const double *corners, int count,
                 point_batch *batch, int64_t first) {
    const int ndim = sequence->ndim, each = count / CELL_REPLICATES;
    for (int r = 0; r < CELL_REPLICATES; r++)
        sequence_fill(sequence, key + (uint64_t)r, 0, each, batch->size,
                      batch->x + first + r * each);
    for (int k = 0; k < ndim; k++) {
        double *x = batch->x + k * batch->size + first;
        const double lower = corners[k], width = corners[ndim + k] - lower;
        for (int i = 0; i < count; i++)
            x[i] = lower + width * x[i];
    }
}

value_range range_widen(value_range range, const double *values, int64_t count) {
    for (int64_t i = 0; i < count; i++)
        range = (value_range){lesser(values[i], range.low), larger(values[i], range.high)};
    return range;
}

double range_excess(value_range range, value_range other) {
    return fmax(0, fmax(other.high - range.high, range.low - other.low));
}

bool range_refutes_rule(value_range at_nodes, value_range others) {
    return range_excess(at_nodes, others) >
           RANGE_SLACK * at_nodes.high - RANGE_SLACK * at_nodes.low;
}

cell_reading cell_read(const double *values, int count, double volume) {
    const int each = count / CELL_REPLICATES;
    const double weight = 1.0 / each;
    double means[CELL_REPLICATES] = {0}, mean = 0, magnitude = 0;
    for (int r = 0; r < CELL_REPLICATES; r++) {
        for (int i = r * each; i < (r + 1) * each; i++) {
            means[r] += values[i] * weight;
            magnitude += fabs(values[i]) * (weight / CELL_REPLICATES);
        }
        mean += means[r] / CELL_REPLICATES;
    }
    const value_range range = range_widen(EMPTY_RANGE, values, count);
    /* The replicates may agree by luck, but any one point could have fallen elsewhere. */
    const double one_point = range.high / count - range.low / count;
    if (one_point == 0)
        return (cell_reading){range.low * volume, 0, fabs(range.low) * volume, range};
    double squares = 0;
    for (int r = 0; r < CELL_REPLICATES; r++) {
        const double deviation = (means[r] - mean) / one_point;
        squares += deviation * deviation / (CELL_REPLICATES * (CELL_REPLICATES - 1));
    }
    const double sigma = one_point * sqrt(fmax(squares, 1));
    return (cell_reading){mean * volume, sigma * volume, magnitude * volume, range};
}

void cell_note_peak(int ndim, cell *cell, const point_batch *batch, int64_t first, int count,
                    int component) {
    const double *values = batch_values(batch, component) + first;
    double mean = 0;
    for (int i = 0; i < count; i++)
        mean += values[i] * (1.0 / count);
    int farthest = 0;
    for (int i = 1; i < count; i++)
        if (fabs(values[i] - mean) > fabs(values[farthest] - mean))
            farthest = i;
    if (cell->component == component && fabs(cell->peak - mean) > fabs(values[farthest] - mean))
        return;
    cell->component = component;
    cell->peak = values[farthest];
    for (int k = 0; k < ndim; k++)
        cell->numbers[2 * ndim + k] = batch->x[k * batch->size + first + farthest];
}
