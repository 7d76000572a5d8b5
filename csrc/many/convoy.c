#include "many/convoy.h"

#include <math.h>
#include <stdlib.h>

#include "base/fiber.h"
#include "base/memory.h"
#include "base/vector.h"
#include "core/dispatch.h"
#include "core/message.h"

enum { INTEGRAND = 0 }; /* as an axis: the limits of the first never vary */

/* For the values of the integrand, or for the limits of an axis, which are its two outputs. */
typedef struct question {
    int axis;
    int64_t npoints;
    const double *x;
    double *outputs[2];
    singint_status answer;
} question;

typedef struct lane {
    struct convoy *convoy;
    fiber *fiber; /* NULL for a lane that runs alone, and once it has ended */
    int64_t element;
    bool is_waiting;
    question question;
    const singint_result *result; /* if it has yielded without a question */
} lane;

typedef struct convoy {
    workload *work;
    int member;
    double last_asked;
    buffer numbers;
    ARRAY_OF(int64_t) elements;
} convoy;

static void ask_whether_to_stop(convoy *self, bool at_once) {
    workload *work = self->work;
    if (self->member == 0 && work->interrupt && !work->is_stopped &&
        (dispatch_is_interrupt_due(&self->last_asked) || at_once) &&
        work->interrupt(work->options.hook_data))
        work->is_stopped = true;
}

static singint_status call_user(convoy *self, const question *question) {
    const singint_many *many = self->work->many;
    if (self->work->is_stopped)
        return SINGINT_STOPPED;
    const int failed =
        question->axis == INTEGRAND
            ? many->batch(many->ndim, question->npoints, question->x, self->elements.items,
                          many->ncomp, question->outputs[0], many->data)
            : many->limits(question->axis, question->npoints, question->x, self->elements.items,
                           question->outputs[0], question->outputs[1], many->data);
    ask_whether_to_stop(self, failed);
    return self->work->is_stopped ? SINGINT_STOPPED
           : failed               ? SINGINT_INTEGRAND_FAILED
                                  : SINGINT_SUCCESS;
}

static void label(convoy *self, int64_t first, const lane *lane) {
    int64_t *elements = self->elements.items + first;
    const int64_t element = lane->element, npoints = lane->question.npoints;
    for (int64_t i = 0; i < npoints; i++)
        elements[i] = element;
}

static void answer_alone(convoy *self, lane *lane) {
    lane->question.answer = SINGINT_NO_MEMORY;
    if (!ARRAY_RESERVE(&self->elements, lane->question.npoints))
        return;
    label(self, 0, lane);
    lane->question.answer = call_user(self, &lane->question);
}

static int input_rows(const singint_many *many, int axis) {
    return axis == INTEGRAND ? many->ndim : axis;
}

static int output_rows(const singint_many *many, int axis) {
    return axis == INTEGRAND ? many->ncomp : 2;
}

static double *output_row(const question *question, int row) {
    return question->axis == INTEGRAND ? question->outputs[0] + row * question->npoints
                                       : question->outputs[row];
}

static void gather(convoy *self, const question *own, int64_t first, const question *shared) {
    const size_t bytes = (size_t)own->npoints * sizeof(double);
    for (int row = 0; row < input_rows(self->work->many, own->axis); row++)
        memcpy(self->numbers.data + row * shared->npoints + first, own->x + row * own->npoints,
               bytes);
    for (int row = 0; own->axis != INTEGRAND && row < 2; row++)
        memcpy(output_row(shared, row) + first, output_row(own, row), bytes);
}

static bool answer_together(convoy *self, lane **lanes, int count, int64_t npoints) {
    const singint_many *many = self->work->many;
    const int axis = lanes[0]->question.axis, inputs = input_rows(many, axis);
    if (!buffer_reserve(&self->numbers, (inputs + output_rows(many, axis)) * npoints) ||
        !ARRAY_RESERVE(&self->elements, npoints))
        return false;
    double *outputs = self->numbers.data + inputs * npoints;
    const question shared = {axis, npoints, self->numbers.data, {outputs, outputs + npoints}, 0};
    for (int64_t i = 0, first = 0; i < count; first += lanes[i++]->question.npoints) {
        label(self, first, lanes[i]);
        gather(self, &lanes[i]->question, first, &shared);
    }
    if (call_user(self, &shared) != SINGINT_SUCCESS)
        return false;
    for (int64_t i = 0, first = 0; i < count; first += lanes[i++]->question.npoints) {
        question *own = &lanes[i]->question;
        for (int row = 0; row < output_rows(many, axis); row++)
            memcpy(output_row(own, row), output_row(&shared, row) + first,
                   (size_t)own->npoints * sizeof(double));
        own->answer = SINGINT_SUCCESS;
    }
    return true;
}

/* Answers the first lane, and those after it that ask the same and fit into the batch. If that
 * fails, each is asked about alone, so that only the element at fault ends. */
static void answer_from(convoy *self, lane *first, const lane *end) {
    const singint_many *many = self->work->many;
    const int64_t room = BATCH_NUMBERS / (many->ndim + many->ncomp);
    lane *group[SINGINT_MAX_IN_FLIGHT];
    int count = 0;
    int64_t npoints = 0;
    for (lane *one = first; one < end && npoints < room; one++)
        if (one->is_waiting && one->question.axis == first->question.axis) {
            one->is_waiting = false;
            npoints += one->question.npoints;
            group[count++] = one;
        }
    if (count == 1 || !answer_together(self, group, count, npoints))
        for (int i = 0; i < count; i++)
            answer_alone(self, group[i]);
}

static int ask(lane *self, question question) {
    self->question = question;
    self->is_waiting = self->fiber != NULL;
    if (self->fiber)
        fiber_yield(self->fiber);
    else
        answer_alone(self->convoy, self);
    return self->question.answer != SINGINT_SUCCESS;
}

static int ask_for_values(int ndim, int64_t npoints, const double *x, int ncomp, double *values,
                          void *data) {
    return ask(data, (question){INTEGRAND, npoints, x, {values}, 0});
}

static int ask_for_limits(int axis, int64_t npoints, const double *x, double *lower, double *upper,
                          void *data) {
    return ask(data, (question){axis, npoints, x, {lower, upper}, 0});
}

static void end_early(singint_result *result, singint_status status) {
    result->status = status;
    message_compose(result, 0, NULL);
}

static void integrate_element(lane *self, singint_result *result) {
    const workload *work = self->convoy->work;
    const singint_many *many = work->many;
    const int64_t element = self->element;
    singint_problem problem = element_problem(many, many->lower + element * many->ndim,
                                              many->upper + element * many->ndim);
    problem.batch = ask_for_values;
    problem.limits = ask_for_limits;
    problem.data = self;
    *result = (singint_result){.size = sizeof *result,
                               .integrals = many->integrals + element * many->ncomp,
                               .errors = many->errors + element * many->ncomp,
                               .integral = NAN,
                               .error = INFINITY};
    for (int c = 0; c < many->ncomp; c++) {
        result->integrals[c] = NAN;
        result->errors[c] = INFINITY;
    }
    if (work->is_stopped)
        end_early(result, SINGINT_STOPPED);
    else if (singint_integrate(&problem, &work->options, result) == SINGINT_INTEGRAND_FAILED &&
             self->question.answer != SINGINT_SUCCESS)
        end_early(result, self->question.answer);
}

static void publish(const convoy *self, int64_t element, const singint_result *result) {
    const singint_many *many = self->work->many;
    struct first_failure *failure = &self->work->failures[self->member];
    if (many->statuses)
        many->statuses[element] = result->status;
    if (many->nfev)
        many->nfev[element] = result->nfev;
    if (many->finished)
        many->finished(element, result, many->data);
    if (result->status != SINGINT_SUCCESS && element < failure->element) {
        failure->element = element;
        failure->status = result->status;
        memcpy(failure->message, result->message, sizeof failure->message);
    }
}

/* The caller's code runs on the caller's stack, so a lane hands its result over like a question. */
static void run_lane(void *data) {
    lane *self = data;
    workload *work = self->convoy->work;
    while ((self->element = atomic_fetch_add(&work->next, 1)) < work->many->count) {
        singint_result result;
        integrate_element(self, &result);
        self->result = &result;
        if (self->fiber)
            fiber_yield(self->fiber);
        else
            publish(self->convoy, self->element, &result);
    }
}

/* Returns whether it waits for an answer; otherwise it has ended. */
static bool advance(convoy *self, lane *lane) {
    while (lane->fiber && !lane->is_waiting) {
        if (!fiber_resume(lane->fiber)) {
            fiber_destroy(lane->fiber);
            lane->fiber = NULL;
        } else if (!lane->is_waiting) {
            publish(self, lane->element, lane->result);
        }
    }
    return lane->is_waiting;
}

static void run_lanes(convoy *self, lane *lanes, int count) {
    for (bool goes_on = true; goes_on;) {
        goes_on = false;
        for (lane *one = lanes; one < lanes + count; one++)
            goes_on |= advance(self, one);
        for (lane *one = lanes; one < lanes + count; one++)
            if (one->is_waiting)
                answer_from(self, one, lanes + count);
    }
}

/* Where there is no memory for lanes, the integrals run one by one. */
void convoy_work(void *job, int member) {
    convoy self = {.work = job, .member = member};
    const int count = self.work->many->in_flight;
    lane *lanes = count > 1 ? calloc((size_t)count, sizeof *lanes) : NULL;
    for (int i = 0; lanes && i < count; i++)
        lanes[i] = (lane){.convoy = &self, .fiber = fiber_create(run_lane, &lanes[i])};
    if (lanes)
        run_lanes(&self, lanes, count);
    run_lane(&(lane){.convoy = &self});
    free(lanes);
    free(self.numbers.data);
    free(self.elements.items);
}
