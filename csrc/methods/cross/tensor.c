#include "methods/cross/tensor.h"

#include <stdlib.h>

#include "sampling/sampler.h"

enum { MOST_QUESTIONS = SINGINT_MAX_COMPONENTS }; /* so one evaluation can answer for all */

singint_status tensor_init(tensor *tensor, run *run) {
    const size_t capacity = (size_t)batch_target(run);
    *tensor = (struct tensor){.run = run, .capacity = (int)capacity};
    chart_start(&tensor->chart, run);
    tensor->points = malloc(capacity * sizeof *tensor->points);
    tensor->questions = malloc(MOST_QUESTIONS * sizeof *tensor->questions);
    tensor->x = malloc(capacity * (size_t)(run->ndim + 1 + run->ncomp) * sizeof *tensor->x);
    if (!tensor->points || !tensor->questions || !tensor->x)
        return SINGINT_NO_MEMORY;
    tensor->jacobians = tensor->x + capacity * (size_t)run->ndim;
    tensor->values = tensor->jacobians + capacity;
    return SINGINT_SUCCESS;
}

void tensor_free(tensor *tensor) {
    free(tensor->points);
    free(tensor->questions);
    free(tensor->x);
}

typedef singint_status evaluate_fn(run *run, int64_t npoints, const double *x, double *values);

static singint_status read_points(tensor *tensor, evaluate_fn *evaluate, int count,
                                  const entry *points) {
    run *run = tensor->run;
    for (int i = 0; i < count; i++) {
        entry point = points[i];
        tensor->jacobians[i] = chart_to_box(&tensor->chart, point.at);
        for (int axis = 0; axis < run->ndim; axis++)
            tensor->x[axis * count + i] = point.at[axis];
    }
    const singint_status status = evaluate(run, count, tensor->x, tensor->values);
    for (int64_t c = 0; status == SINGINT_SUCCESS && c < run->ncomp; c++)
        for (int i = 0; i < count; i++)
            tensor->values[c * count + i] *= tensor->jacobians[i];
    return status;
}

singint_status tensor_sample(tensor *tensor, int count, const entry *points) {
    return read_points(tensor, run_evaluate_raw, count, points);
}

static void answer_questions(tensor *tensor) {
    if (tensor->status == SINGINT_SUCCESS)
        tensor->status =
            read_points(tensor, run_evaluate_unjudged, tensor->npoints, tensor->points);
    for (int i = 0; tensor->status == SINGINT_SUCCESS && i < tensor->nquestions; i++) {
        const struct question *question = &tensor->questions[i];
        const double value =
            tensor->values[(int64_t)question->component * tensor->npoints + question->point];
        *question->answer = isfinite(value) ? value : 0;
    }
    tensor->npoints = tensor->nquestions = 0;
}

void tensor_ask(tensor *tensor, const entry *entry, double *answer) {
    const int ndim = tensor->run->ndim;
    if (tensor->npoints == tensor->capacity || tensor->nquestions == MOST_QUESTIONS)
        answer_questions(tensor);
    if (tensor->run->ncomp == 1 || !tensor->npoints ||
        memcmp(tensor->points[tensor->npoints - 1].at, entry->at, (size_t)ndim * sizeof(double)))
        tensor->points[tensor->npoints++] = *entry;
    tensor->questions[tensor->nquestions++] =
        (struct question){tensor->npoints - 1, (int)entry->at[ndim], answer};
}

void tensor_ask_along(tensor *tensor, const entry *through, int index, double at, double *answer) {
    entry moved = *through;
    moved.at[index] = at;
    tensor_ask(tensor, &moved, answer);
}

singint_status tensor_flush(tensor *tensor) {
    answer_questions(tensor);
    const singint_status status = tensor->status;
    tensor->status = SINGINT_SUCCESS;
    return status;
}
