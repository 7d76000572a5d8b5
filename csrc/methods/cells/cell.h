/* What rec and cut share: lists of cells, and small quasi-random samples of many cells at once. */
#ifndef SINGINT_CELL_H
#define SINGINT_CELL_H

#include "sampling/batch.h"
#include "sampling/sequence.h"

/* A sample is this many independent randomisations, so its size is a multiple. */
enum { CELL_REPLICATES = 4 };

/* In a narrower cell, rounding moves the points too far. */
static const double NARROWEST_CELL_ULPS = 64;

typedef struct cell {
    uint64_t key; /* selects its random points */
    double score; /* how much it needs refining */
    /* The most outlying value seen in it. Halves inherit it, so a spike is never forgotten. */
    double peak;
    int component; /* of the peak, or -1 if there is none */
    int samples;
    int16_t depth, axis;
    int16_t task;     /* the method gives it a meaning */
    double numbers[]; /* the lower corner, the upper corner, the peak's place, the method's own */
} cell;

typedef struct cell_list {
    buffer memory;
    int64_t count, stride;
} cell_list;

/* An empty list whose cells have room for `own_numbers`. Free its memory.data. */
cell_list cell_list_start(int ndim, int64_t own_numbers);

static inline cell *cell_at(const cell_list *list, int64_t index) {
    return (cell *)(void *)(list->memory.data + index * list->stride);
}

/* Adds a copy of a cell of another list, or a blank cell for NULL. Returns NULL if memory ran out.
 * The list's cells may move. */
cell *cell_append(cell_list *list, const cell *original);

void cell_copy(const cell_list *list, cell *copy, const cell *original);
void cell_span_box(const run *run, cell *cell);
double cell_volume(int ndim, const double *corners);
bool cell_can_halve(const run *run, const cell *cell, int axis);

static inline double cell_share_of_axis(const run *run, const cell *cell, int axis) {
    return (cell->numbers[run->ndim + axis] - cell->numbers[axis]) /
           (run->upper[axis] - run->lower[axis]);
}

/* The axis along which the cell spans most of the box. */
int cell_widest_axis(const run *run, const cell *cell);

/* Turns a cell into its lower (0) or upper (1) half along its axis. */
void cell_halve(int ndim, cell *cell, int side);

/* The corners of the cell grown by `margin` of its width on every side, but kept in the box. */
void cell_surround(const run *run, const cell *cell, double margin, double *corners);

void cell_share_peak(int ndim, const cell *from, cell *to);

/* Drops the cell's peak unless it lies between the corners. */
void cell_keep_peak_within(int ndim, cell *cell, const double *corners);

/* Whether cells are shown after a run that ends so: not if a callback may have failed. */
bool cell_hook_applies(const run *run, singint_status status);

/* Writes a sample of the box between the corners to the batch, from point `first` on. */
void cell_sample(const sequence *sequence, uint64_t key, const double *corners, int count,
                 point_batch *batch, int64_t first);

typedef struct value_range {
    double low, high;
} value_range;

static const value_range EMPTY_RANGE = {INFINITY, -INFINITY};

value_range range_widen(value_range range, const double *values, int64_t count);

/* How far `other` reaches outside a range. */
double range_excess(value_range range, value_range other);

/* Whether a function with these values at a rule's nodes has others that no smooth one would. */
bool range_refutes_rule(value_range at_nodes, value_range others);

typedef struct cell_reading {
    double integral, sigma, magnitude;
    value_range range;
} cell_reading;

/* Of one component's sample. Equal values give exactly their integral, and no error. */
cell_reading cell_read(const double *values, int count, double volume);

/* Makes the most outlying of `count` points the cell's peak, unless its own lies farther out. */
void cell_note_peak(int ndim, cell *cell, const point_batch *batch, int64_t first, int count,
                    int component);

#endif
