/* The recursion runs on a stack of its own, so that the cells on top can share a batch. Each level
 * leaves at most a batch of cells behind, so memory grows only with depth. */
#include "methods/rec/descent.h"

#include <float.h>

#include "base/random.h"
#include "methods/cells/blowup.h"

enum {
    DIVIDE = 8, /* a task beside those of look_task */
    REC_STREAM = 0x726563
};
/* A terminal cell needs the square of its score in samples. Beyond this score, dividing is the
 * better bet even if the last division did not pay. */
static const double LARGEST_TERMINAL_SCORE = 4;
/* In choosing where to look for a singularity, the error of a rule counts by this share. */
static const double SMOOTH_SUSPICION = 1.0 / 16;
static const double SURPRISE = 100; /* times the expected integral of |f|, in one cell */
/* A cell is divided around a hint until it spans this share of the box. */
static const double HINT_WIDTH = 0x1p-10;

singint_status descent_init(descent *self, run *run) {
    const cell_list empty = look_list(run);
    *self = (descent){.estimator = {.run = run,
                                    .rule = rule_new(run->ndim, RULE_DEFAULT),
                                    .rule_points = rule_size(run->ndim, RULE_DEFAULT),
                                    .sample_points = look_sample_size(run->ndim)},
                      .accounts = calloc((size_t)run->ncomp, sizeof *self->accounts),
                      .suspects = cell_list_start(run->ndim, 0),
                      .finals = cell_list_start(run->ndim, 0),
                      .box = empty,
                      .stack = empty,
                      .in_hand = empty};
    cell *box = cell_append(&self->box, NULL);
    if (!self->estimator.rule || !self->accounts || !box)
        return SINGINT_NO_MEMORY;
    cell_span_box(run, box);
    box->key = random_start(run->options.seed, REC_STREAM).state;
    for (int i = 0; i < 2 * run->ncomp; i++)
        if (!cell_append(&self->suspects, NULL))
            return SINGINT_NO_MEMORY;
    return sequence_init(&self->estimator.sequence, run->ndim);
}

void descent_free(descent *self) {
    rule_free(self->estimator.rule);
    free(self->estimator.batch.memory.data);
    free(self->accounts);
    free(self->suspects.memory.data);
    free(self->finals.memory.data);
    free(self->box.memory.data);
    free(self->stack.memory.data);
    free(self->in_hand.memory.data);
}

/* The most that one ordinary look takes. */
static int64_t look_cost(const descent *self) {
    return self->estimator.rule_points + self->estimator.sample_points;
}

/* The evaluations that finish a cell, if no more divisions are decided on. */
static int64_t debt(const descent *self, const cell *cell) {
    if (cell->task == DIVIDE)
        return 4 * look_cost(self);
    return cell->task == LOOK_ESTIMATE ? 2 * look_cost(self) : look_size(&self->estimator, cell);
}

static bool can_afford(descent *self, int64_t evals) {
    const run *run = self->estimator.run;
    const bool affords = self->owed_evals + evals + blowup_reserve(run) <= run_evals_left(run);
    self->starved |= !affords;
    return affords;
}

static singint_status push(descent *self, cell *cell, int task) {
    cell->task = (int16_t)task;
    self->owed_evals += debt(self, cell);
    return cell_append(&self->stack, cell) ? SINGINT_SUCCESS : SINGINT_NO_MEMORY;
}

/* Step 2 of rec.c: scores a cell by its error over the tolerable one, in the component where that
 * is largest, and returns that component. */
static int judge(const descent *self, cell *cell) {
    const run *run = self->estimator.run;
    const finding *findings = look_findings(run, cell);
    int worst = 0;
    cell->score = 0;
    for (int c = 0; c < run->ncomp; c++) {
        const descent_account *account = &self->accounts[c];
        const finding *found = &findings[c];
        const double score =
            cell->task == LOOK_ESTIMATE
                ? found->error / account->tolerable
                : fmax(found->suspicion / account->tolerable, found->sigma / account->ruinous);
        if (score > cell->score || (cell->score == 0 && found->error > findings[worst].error)) {
            cell->score = score;
            worst = c;
        }
    }
    const int axis = findings[worst].axis;
    cell->axis = (int16_t)(axis >= 0 ? axis : cell_widest_axis(run, cell));
    return worst;
}

static bool holds_hint(const run *run, const cell *cell, const double *hint) {
    for (int k = 0; k < run->ndim; k++)
        if (hint[k] < cell->numbers[k] || hint[k] > cell->numbers[run->ndim + k])
            return false;
    return true;
}

/* Whether the cell is still wide around a hint. If so, it sets the axis. */
static bool aim_at_hint(const run *run, cell *cell) {
    double widest = HINT_WIDTH;
    for (int64_t i = 0; i < run->options.npoints; i++) {
        const double *hint = run->options.points + i * run->ndim;
        for (int k = 0; k < run->ndim && holds_hint(run, cell, hint); k++) {
            const double share = cell_share_of_axis(run, cell, k);
            if (!isnan(hint[k]) && share > widest) {
                widest = share;
                cell->axis = (int16_t)k;
            }
        }
    }
    return widest > HINT_WIDTH;
}

static bool can_divide(descent *self, const cell *cell) {
    return cell_can_halve(self->estimator.run, cell, cell->axis) &&
           can_afford(self, 4 * look_cost(self));
}

/* Step 5: the sample that should bring a terminal cell to the tolerable error. */
static int terminal_samples(descent *self, const cell *cell) {
    const int64_t ceiling = self->estimator.run->part_evals;
    const int first = self->estimator.sample_points;
    int samples = first;
    /* More points than a cell has numbers would only feign precision. */
    if (cell->score <= LARGEST_TERMINAL_SCORE &&
        cell_can_halve(self->estimator.run, cell, cell->axis))
        while (samples < first * cell->score * cell->score &&
               can_afford(self, 2 * samples + self->estimator.rule_points))
            samples *= 2;
    while (ceiling && samples > ceiling)
        samples /= 2;
    return samples;
}

/* Steps 3 to 5, for a cell that has its estimate. */
static singint_status decide(descent *self, cell *cell, bool division_paid) {
    const run *run = self->estimator.run;
    const finding *findings = look_findings(run, cell);
    int task = 0;
    bool rule_falls_short = false;
    for (int c = 0; c < run->ncomp; c++) {
        task |=
            (findings[c].looks_smooth ? LOOK_AROUND : 0) | (findings[c].by_rule ? 0 : LOOK_AFRESH);
        rule_falls_short |= findings[c].by_rule && findings[c].error > self->accounts[c].tolerable;
    }
    const bool is_terminal = !division_paid && !rule_falls_short && //
                             cell->score <= LARGEST_TERMINAL_SCORE;
    const bool wants_division = aim_at_hint(run, cell) || cell->depth < self->least_depth ||
                                (cell->score > 1 && !is_terminal);
    if (wants_division && can_divide(self, cell))
        return push(self, cell, DIVIDE);
    cell->samples = terminal_samples(self, cell);
    return push(self, cell, task);
}

static void book(descent *self, cell *cell, int component) {
    const run *run = self->estimator.run;
    const finding *found = look_findings(run, cell) + component;
    descent_account *account = &self->accounts[component];
    const double sigma = hypot(found->sigma, found->suspicion);
    total_add(&account->total, found->integral, found->magnitude);
    account->total.bound += found->bound;
    total_add_sigma(&account->total, sigma);

    const double error = fmax(found->error, sigma);
    if (error > 0 && cell_can_halve(run, cell, cell->axis)) {
        const double settled = found->error / fmax(1, found->error / account->tolerable);
        account->largest = fmax(account->largest, fmax(settled, sigma));
    } else {
        account->stuck.bound += found->bound;
        total_add_sigma(&account->stuck, sigma);
    }
    /* A cell that the rule has mastered is an unlikely place for a singularity. */
    const double suspicion = found->by_rule ? SMOOTH_SUSPICION * error : found->sigma;
    if (suspicion > account->worst) {
        account->worst = suspicion;
        cell_copy(&self->suspects, descent_worst(self, component), cell);
    }
    if (found->sigma > 0 && cell->depth > account->deepest) {
        account->deepest = cell->depth;
        cell_copy(&self->suspects, descent_deepest(self, component), cell);
    }
}

/* A cell is final after its second look, unless that has shown the first to be badly wrong. */
static singint_status conclude(descent *self, cell *cell) {
    const run *run = self->estimator.run;
    if (cell->score > 1 && can_divide(self, cell))
        return push(self, cell, DIVIDE);
    for (int c = 0; c < run->ncomp; c++)
        book(self, cell, c);
    self->cells++;
    if (run->options.cell && !cell_append(&self->finals, cell))
        return SINGINT_NO_MEMORY;
    return SINGINT_SUCCESS;
}

/* Moves a cell from the stack into the hand, as its two halves if it is to be divided. */
static bool take_cell(descent *self, int64_t *npoints) {
    const int ndim = self->estimator.run->ndim;
    const cell *top = cell_at(&self->stack, --self->stack.count);
    for (int side = 0; side < (top->task == DIVIDE ? 2 : 1); side++) {
        cell *taken = cell_append(&self->in_hand, top);
        if (!taken)
            return false;
        if (top->task == DIVIDE) {
            cell_halve(ndim, taken, side);
            cell_keep_peak_within(ndim, taken, taken->numbers);
            taken->task = LOOK_ESTIMATE;
        }
        *npoints += look_size(&self->estimator, taken);
    }
    return true;
}

static singint_status evaluate_top(descent *self) {
    estimator *estimator = &self->estimator;
    int64_t npoints = 0;
    self->in_hand.count = 0;
    while (self->stack.count && npoints < batch_target(estimator->run))
        if (!take_cell(self, &npoints))
            return SINGINT_NO_MEMORY;
    if (!batch_resize(&estimator->batch, estimator->run, npoints))
        return SINGINT_NO_MEMORY;
    for (int64_t i = 0, first = 0; i < self->in_hand.count; i++) {
        look_place(estimator, cell_at(&self->in_hand, i), first);
        first += look_size(estimator, cell_at(&self->in_hand, i));
    }
    self->owed_evals -= npoints;
    return run_evaluate(estimator->run, npoints, estimator->batch.x, estimator->batch.values);
}

/* Loosens the tolerable error if a cell holds far more than was expected: one that was set for the
 * far tail of a peak would be hopeless on the peak itself. The box keeps the peak's place, so that
 * the next pass finds it again. */
static void relax_if_surprised(descent *self, cell *cell) {
    const run *run = self->estimator.run;
    for (int c = 0; c < run->ncomp; c++) {
        descent_account *account = &self->accounts[c];
        const double magnitude = look_findings(run, cell)[c].magnitude;
        if (magnitude > SURPRISE * account->expected) {
            const double share = fmin(account->tolerable / account->expected, 1 / SURPRISE);
            account->tolerable = fmax(account->tolerable, share * magnitude);
            account->ruinous = fmax(account->ruinous, account->tolerable);
            account->expected = magnitude;
            self->surprised = true;
            cell_share_peak(run->ndim, cell, cell_at(&self->box, 0));
        }
    }
}

/* Takes note of a cell whose findings were read from the points at `first`. */
static void assess(descent *self, cell *cell, int64_t first) {
    const estimator *estimator = &self->estimator;
    cell_note_peak(estimator->run->ndim, cell, &estimator->batch, first,
                   (int)look_size(estimator, cell), judge(self, cell));
    relax_if_surprised(self, cell);
}

/* Reads `count` cells: the whole box, or two halves. */
static singint_status read_estimates(descent *self, cell *halves[2], int count, int64_t first) {
    const double undivided = halves[0]->score;
    for (int side = 0; side < count; side++)
        look_read(&self->estimator, halves[side], first + side * look_cost(self));
    if (count == 2)
        look_compare(self->estimator.run, halves[0], halves[1]);
    double divided = 0;
    for (int side = 0; side < count; side++) {
        assess(self, halves[side], first + side * look_cost(self));
        divided = hypot(divided, halves[side]->score);
    }
    /* Step 4: halving doubles the sample, which alone would gain the root of two. */
    const bool paid = divided < undivided / sqrt(2);
    singint_status status = SINGINT_SUCCESS;
    for (int side = 0; status == SINGINT_SUCCESS && side < count; side++) {
        self->owed_evals -= look_cost(self);
        status = decide(self, halves[side], paid);
    }
    return status;
}

static singint_status read_batch(descent *self) {
    singint_status status = SINGINT_SUCCESS;
    for (int64_t index = 0, first = 0; status == SINGINT_SUCCESS && index < self->in_hand.count;) {
        cell *cells[2] = {cell_at(&self->in_hand, index), cell_at(&self->in_hand, index + 1)};
        const int count = cells[0]->task == LOOK_ESTIMATE && cells[0]->depth ? 2 : 1;
        const int64_t size = count * look_size(&self->estimator, cells[0]);
        if (cells[0]->task == LOOK_ESTIMATE) {
            status = read_estimates(self, cells, count, first);
        } else {
            look_read(&self->estimator, cells[0], first);
            assess(self, cells[0], first);
            status = conclude(self, cells[0]);
        }
        index += count;
        first += size;
    }
    return status;
}

singint_status descent_pass(descent *self) {
    const run *run = self->estimator.run;
    for (int c = 0; c < run->ncomp; c++) {
        descent_account *account = &self->accounts[c];
        *account = (descent_account){.tolerable = account->tolerable,
                                     .ruinous = account->ruinous,
                                     .expected = account->expected};
    }
    self->estimator.pass++;
    self->cells = self->finals.count = self->stack.count = 0;
    self->starved = self->surprised = false;

    self->owed_evals = 0;

    singint_status status = push(self, cell_at(&self->box, 0), LOOK_ESTIMATE);
    while (status == SINGINT_SUCCESS && self->stack.count) {
        status = evaluate_top(self);
        if (status == SINGINT_SUCCESS)
            status = read_batch(self);
    }
    return status;
}
