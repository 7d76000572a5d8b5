#include "methods/cut/grid.h"

#include <float.h>
#include <math.h>

enum {
    PAPER_BINS = 100,
    MOST_VISITED_CELLS = 1 << 16,
    EVALS_PER_CELL = 128, /* of the budget: a visit, and a few rounds of sampling */
    BAND_CELLS = 8,       /* the thickness of what is visited along a thin singular surface */
    FIRST_SLOTS = 1024,
    TAG_BITS = 2,
    TAG_MASK = 3,
    EVERY_WAY = -1 /* the heading of a start cell */
};
static const double MOST_GRID_CELLS = 0x1p61;
/* A grid that does not fit keeps this share of its bins for the next try. */
static const double COARSENING = 0.9;

static bool fits(const grid *grid, double bins, double share) {
    const double cells = pow(bins, grid->run->ndim);
    const double visits = fmin(cells, cells * (share + BAND_CELLS / bins));
    return cells <= MOST_GRID_CELLS && visits <= (double)grid->capacity;
}

void grid_start(grid *grid, const run *run, double share) {
    const int ndim = run->ndim;
    const int64_t affordable = run_evals_left(run) / EVALS_PER_CELL + 1;
    *grid =
        (struct grid){.run = run,
                      .total = 1,
                      .capacity = affordable < MOST_VISITED_CELLS ? affordable : MOST_VISITED_CELLS,
                      .waiting = cell_list_start(ndim, 0)};
    /* By default as many cells as the paper's grid has in two dimensions. */
    double bins = run->options.bins ? (double)run->options.bins
                                    : fmin(round(pow(PAPER_BINS, 2.0 / ndim)), PAPER_BINS);
    while (!fits(grid, bins, share))
        bins = floor(bins * COARSENING);
    for (int k = 0; k < ndim; k++) {
        const double spacing = DBL_EPSILON * fmax(fabs(run->lower[k]), fabs(run->upper[k]));
        const double resolvable = (run->upper[k] - run->lower[k]) / (NARROWEST_CELL_ULPS * spacing);
        grid->bins[k] = (int64_t)fmax(fmin(bins, resolvable), 1);
        grid->total *= (double)grid->bins[k];
    }
}

void grid_free(grid *grid) {
    free(grid->slots);
    free(grid->waiting.memory.data);
}

uint64_t grid_locate(const grid *grid, const double *x, int64_t stride) {
    const run *run = grid->run;
    int64_t index = 0;
    for (int k = run->ndim - 1; k >= 0; k--) {
        const double share = (x[k * stride] - run->lower[k]) / (run->upper[k] - run->lower[k]);
        const int64_t bin = (int64_t)(share * (double)grid->bins[k]);
        index = index * grid->bins[k] + (bin < grid->bins[k] ? bin : grid->bins[k] - 1);
    }
    return (uint64_t)index;
}

static double edge(const grid *grid, int axis, int64_t bin) {
    const double lower = grid->run->lower[axis], upper = grid->run->upper[axis];
    const double share = (double)bin / (double)grid->bins[axis];
    return bin == grid->bins[axis] ? upper : lower + (upper - lower) * share;
}

/* The slot that holds the index, or the empty one where it belongs. */
static uint64_t *find_slot(uint64_t *slots, int64_t count, uint64_t index) {
    const uint64_t mask = (uint64_t)count - 1;
    uint64_t place = (index * 0x9e3779b97f4a7c15u) >> 32 & mask;
    while (slots[place] && slots[place] >> TAG_BITS != index)
        place = (place + 1) & mask;
    return slots + place;
}

grid_tag grid_tag_of(const grid *grid, uint64_t index) {
    return grid->slots ? *find_slot(grid->slots, grid->slot_count, index) & TAG_MASK : TAG_UNKNOWN;
}

void grid_retag(grid *grid, uint64_t index, grid_tag tag) {
    *find_slot(grid->slots, grid->slot_count, index) = index << TAG_BITS | tag;
}

static bool grow_table(grid *grid) {
    const int64_t count = grid->slots ? 2 * grid->slot_count : FIRST_SLOTS;
    uint64_t *slots = calloc((size_t)count, sizeof *slots);
    if (!slots)
        return false;
    for (int64_t i = 0; grid->slots && i < grid->slot_count; i++)
        if (grid->slots[i])
            *find_slot(slots, count, grid->slots[i] >> TAG_BITS) = grid->slots[i];
    free(grid->slots);
    grid->slots = slots;
    grid->slot_count = count;
    return true;
}

singint_status grid_list(grid *grid, uint64_t index, cell **listed) {
    *listed = NULL;
    if (grid->visited == grid->capacity || grid_tag_of(grid, index) != TAG_UNKNOWN)
        return SINGINT_SUCCESS;
    if (2 * grid->visited >= grid->slot_count && !grow_table(grid))
        return SINGINT_NO_MEMORY;
    cell *cell = *listed = cell_append(&grid->waiting, NULL);
    if (!cell)
        return SINGINT_NO_MEMORY;
    grid_retag(grid, index, TAG_WAITING);
    grid->visited++;
    cell->key = index;
    cell->task = FROM_SEED;
    cell->axis = EVERY_WAY;
    for (int k = 0; k < grid->run->ndim; index /= (uint64_t)grid->bins[k++]) {
        const int64_t bin = (int64_t)(index % (uint64_t)grid->bins[k]);
        cell->numbers[k] = edge(grid, k, bin);
        cell->numbers[grid->run->ndim + k] = edge(grid, k, bin + 1);
    }
    return SINGINT_SUCCESS;
}

/* A plane has the paper's eight headings, round the compass. Other spaces have only the 2n
 * headings along their axes, since 3^n would soon be too many. */
static const int COMPASS[8][2] = {{0, 1},  {-1, 1}, {-1, 0}, {-1, -1},
                                  {0, -1}, {1, -1}, {1, 0},  {1, 1}};

static int count_headings(int ndim) {
    return ndim == 2 ? 8 : 2 * ndim;
}

static int step_along(int ndim, int heading, int axis) {
    if (ndim == 2)
        return COMPASS[heading][axis];
    return heading / 2 != axis ? 0 : heading % 2 ? 1 : -1;
}

/* The starlight rule, by which the rays from one start reach each cell once. A ray goes straight
 * on. In a plane a diagonal one also fans out; elsewhere a ray branches along the later axes. */
static bool leads_to(int ndim, int heading, int next) {
    if (heading == EVERY_WAY || next == heading)
        return true;
    if (ndim == 2)
        return heading % 2 && (next == heading - 1 || next == (heading + 1) % 8);
    return next / 2 > heading / 2;
}

/* Moves an index by one step, and tells whether that stays on the grid. */
static bool step(const grid *grid, int heading, uint64_t *index) {
    int64_t rest = (int64_t)*index, weight = 1;
    for (int k = 0; k < grid->run->ndim; rest /= grid->bins[k], weight *= grid->bins[k++]) {
        const int move = step_along(grid->run->ndim, heading, k);
        const int64_t bin = rest % grid->bins[k] + move;
        if (bin < 0 || bin == grid->bins[k])
            return false;
        *index += (uint64_t)(move * weight);
    }
    return true;
}

/* A border cell restarts the spread once. A finite cell that only a restart has found is a start
 * cell too, so the spread follows a curve round any bend. */
singint_status grid_spread_from(grid *grid, const cell *from) {
    const int ndim = grid->run->ndim;
    const bool is_border = grid_tag_of(grid, from->key) == TAG_ZERO;
    if (is_border && from->task == FROM_BORDER)
        return SINGINT_SUCCESS;
    const int heading = is_border || from->task == FROM_BORDER ? EVERY_WAY : from->axis;
    for (int next = 0; next < count_headings(ndim); next++) {
        uint64_t index = from->key;
        if (!leads_to(ndim, heading, next) || !step(grid, next, &index))
            continue;
        cell *neighbour;
        const singint_status status = grid_list(grid, index, &neighbour);
        if (status != SINGINT_SUCCESS)
            return status;
        if (neighbour) {
            neighbour->task = is_border ? FROM_BORDER : FROM_SPREAD;
            neighbour->axis = (int16_t)next;
            if (from->task == FROM_SEED) /* a narrow peak may straddle the face between them */
                cell_share_peak(ndim, from, neighbour);
        }
    }
    return SINGINT_SUCCESS;
}
