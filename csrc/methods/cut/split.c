#include "methods/cut/split.h"

#include <math.h>

#include "core/dispatch.h"
#include "singint.h"

/* A mark is one of these, or SEED plus the index of a cell. */
enum { UNTOUCHED, WITHIN_CUT, SEED };

static uint64_t *marks_of(const split *self) {
    return (uint64_t *)(void *)self->marks.data;
}

static double clip(double value, double cut) {
    return value > cut ? cut : value < -cut ? -cut : value;
}

static double part_of(const split *self, double whole, int component) {
    const double bounded = clip(whole, self->cuts[component]);
    return self->part == PART_BOUNDED ? bounded : whole - bounded;
}

/* Point i of a batch has its components at values[c * stride]. */
static void split_point(split *self, int64_t i, int64_t npoints, const double *x, double *values,
                        int64_t stride) {
    bool beyond = false;
    for (int c = 0; c < self->run->ncomp; c++) {
        const double whole = self->wholes.data[c * npoints + i] = values[c * stride];
        beyond |= fabs(whole) > self->cuts[c];
        values[c * stride] = part_of(self, whole, c);
    }
    marks_of(self)[i] =
        beyond && self->sows ? SEED + grid_locate(self->grid, x + i, npoints) : WITHIN_CUT;
}

/* Only the very array that the integrand was given is touched, so a call from an inner integral
 * or on a temporary changes nothing. A batch integrand splits its whole batch with one call. */
void singint_cut_callback(const int *ndim, const double x[], const int *numfun, double funvls[]) {
    const integrand_call *call = dispatch_current_call();
    if (!call || call->values != funvls)
        return;
    split *self = call->listener;
    for (int64_t j = 0; j < call->count; j++) {
        bool finite = true; /* the evaluator must see a value that is not */
        for (int c = 0; c < self->run->ncomp; c++)
            finite &= isfinite(funvls[c * call->count + j]) != 0;
        if (finite && marks_of(self)[call->first + j] == UNTOUCHED)
            split_point(self, call->first + j, call->npoints, call->x, funvls + j, call->count);
    }
}

/* An integrand may scale its value after the callback. Then f is scaled alike. */
static void follow_scaling(const split *self, int64_t i, int64_t npoints, const double *values) {
    for (int c = 0; c < self->run->ncomp; c++) {
        double *whole = &self->wholes.data[c * npoints + i];
        const double part = part_of(self, *whole, c), value = values[c * npoints + i];
        if (value != part && part != 0)
            *whole *= value / part;
    }
}

static singint_status sow(split *self, int64_t i, int64_t npoints, const double *x) {
    const int ndim = self->run->ndim;
    cell *seed;
    const singint_status status = grid_list(self->grid, marks_of(self)[i] - SEED, &seed);
    for (int c = 0; seed && seed->component < 0 && c < self->run->ncomp; c++) {
        const double whole = self->wholes.data[c * npoints + i];
        if (fabs(whole) > self->cuts[c]) {
            seed->component = c;
            seed->peak = whole - clip(whole, self->low_cuts[c]);
        }
    }
    for (int k = 0; seed && k < ndim; k++)
        seed->numbers[2 * ndim + k] = x[k * npoints + i];
    return status;
}

/* Seeds are listed here, in the order of the points, so that threads cannot change the result. */
singint_status split_finish(split *self, int64_t npoints, const double *x, double *values) {
    uint64_t *marks = marks_of(self);
    singint_status status = SINGINT_SUCCESS;
    for (int64_t i = 0; i < npoints; i++) {
        if (marks[i] == UNTOUCHED)
            split_point(self, i, npoints, x, values + i, npoints);
        else
            follow_scaling(self, i, npoints, values);
        if (marks[i] >= SEED && status == SINGINT_SUCCESS)
            status = sow(self, i, npoints, x);
        marks[i] = UNTOUCHED;
    }
    return status;
}

singint_status split_start(split *self, split_part part, bool sows, int64_t npoints) {
    if (!buffer_reserve(&self->wholes, npoints * self->run->ncomp) ||
        !buffer_reserve(&self->marks, npoints + 1))
        return SINGINT_NO_MEMORY;
    memset(self->marks.data, 0, (size_t)npoints * sizeof(uint64_t));
    self->part = part;
    self->sows = sows;
    run_listen(self->run, self);
    return SINGINT_SUCCESS;
}

void split_lower(split *self, int64_t npoints) {
    for (int c = 0; c < self->run->ncomp; c++) {
        double *wholes = self->wholes.data + c * npoints;
        const double cut = self->low_cuts[c];
        for (int64_t i = 0; i < npoints; i++)
            wholes[i] -= clip(wholes[i], cut);
    }
}

void split_stop(split *self) {
    run_listen(self->run, NULL);
}

singint_status split_evaluate(split *self, split_part part, bool sows, int64_t npoints,
                              const double *x, double *values) {
    singint_status status = split_start(self, part, sows, npoints);
    if (status == SINGINT_SUCCESS)
        status = run_evaluate(self->run, npoints, x, values);
    split_stop(self);
    return status == SINGINT_SUCCESS ? split_finish(self, npoints, x, values) : status;
}

void split_free(split *self) {
    free(self->wholes.data);
    free(self->marks.data);
}
