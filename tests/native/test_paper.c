/* The paper's interface: its integrators, maxpts, singint_cut_callback and misuse. */
#include <pthread.h>
#include <stdbool.h>

#include "check.h"
#include "singint.h"

static const double LOWER[13] = {0}, UPPER[13] = {1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1};
static const double CUT = 3, EXACT = 8.0 / 3;

typedef struct outcome {
    double value, error;
    singint_status status;
} outcome;

static outcome call(Integrator *integrator, int ndim, Integrand *f, double atol, int maxpts) {
    outcome out;
    integrator(ndim, LOWER, UPPER, f, atol, 0, maxpts, &out.value, &out.error);
    out.status = singint_last_status();
    return out;
}

static bool same(outcome a, outcome b) {
    return a.value == b.value && a.error == b.error && a.status == b.status;
}

static void forgets(const int *ndim, const double x[], const int *numfun, double funvls[]) {
    funvls[0] = 1 / sqrt(fabs(x[0] - x[1]));
}

static long clipped, excesses, wrong;

static void calls_back(const int *ndim, const double x[], const int *numfun, double funvls[]) {
    forgets(ndim, x, numfun, funvls);
    const double whole = funvls[0];
    singint_cut_callback(ndim, x, numfun, funvls);
    clipped += whole > CUT && funvls[0] == CUT;
    excesses += whole > CUT && isfinite(whole) && funvls[0] == whole - CUT;
    wrong += funvls[0] != whole && funvls[0] != fmin(whole, CUT) &&
             funvls[0] != whole - fmin(whole, CUT);
}

static void calls_twice(const int *ndim, const double x[], const int *numfun, double funvls[]) {
    double other = 100;
    singint_cut_callback(ndim, x, numfun, &other);
    wrong += other != 100;
    calls_back(ndim, x, numfun, funvls);
    singint_cut_callback(ndim, x, numfun, funvls);
}

static void scales_after(const int *ndim, const double x[], const int *numfun, double funvls[]) {
    calls_back(ndim, x, numfun, funvls);
    funvls[0] *= 2;
}

static void ten(const int *ndim, const double x[], const int *numfun, double funvls[]) {
    funvls[0] = 10;
    singint_cut_callback(ndim, x, numfun, funvls);
}

static void nests(const int *ndim, const double x[], const int *numfun, double funvls[]) {
    static int count;
    if (count++ % 10000 == 0)
        wrong += fabs(call(singint_ir, 2, ten, 1e-9, 1000).value - 10) > 1e-9 ||
                 fabs(call(singint_cut, 1, ten, 1e-9, 1000).value - 10) > 1e-9;
    calls_back(ndim, x, numfun, funvls);
}

static void test_callback(void) {
    const outcome plain = call(singint_cut, 2, forgets, 0.05, 1000000);
    CHECK(plain.status == SINGINT_SUCCESS);
    CHECK_CLOSE(plain.value, EXACT, plain.error);
    CHECK(same(call(singint_cut, 2, calls_back, 0.05, 1000000), plain));
    CHECK(clipped > 100 && excesses > 100);
    CHECK(same(call(singint_cut, 2, calls_twice, 0.05, 1000000), plain));
    CHECK(same(call(singint_cut, 2, nests, 0.05, 1000000), plain));
    const outcome doubled = call(singint_cut, 2, scales_after, 0.1, 1000000);
    CHECK_CLOSE(doubled.value, 2 * EXACT, doubled.error);

    clipped = excesses = 0;
    const outcome recursive = call(singint_rec, 2, calls_back, 0.1, 1000000);
    CHECK(recursive.status == SINGINT_SUCCESS);
    CHECK_CLOSE(recursive.value, EXACT, recursive.error);
    double outside = 100;
    singint_cut_callback(NULL, NULL, NULL, &outside);
    singint_cut_callback(NULL, NULL, NULL, NULL);
    CHECK(outside == 100 && clipped == 0 && excesses == 0 && wrong == 0);
}

static int calls_back_in_core(int ndim, const double *x, int ncomp, double *values, void *data) {
    forgets(&ndim, x, &ncomp, values);
    singint_cut_callback(&ndim, x, &ncomp, values);
    return 0;
}

static void test_callback_on_workers(void) {
    const singint_problem problem = {.size = sizeof problem,
                                     .ndim = 2,
                                     .lower = LOWER,
                                     .upper = UPPER,
                                     .point = calls_back_in_core};
    singint_options options = {.size = sizeof options, .method = SINGINT_CUT, .atol = 0.05};
    singint_result serial = {.size = sizeof serial}, threaded = serial;
    singint_integrate(&problem, &options, &serial);
    options.workers = 3;
    CHECK(singint_integrate(&problem, &options, &threaded) == SINGINT_SUCCESS);
    CHECK(serial.integral == threaded.integral && serial.error == threaded.error);
}

static long evaluations;

static void wavy(const int *ndim, const double x[], const int *numfun, double funvls[]) {
    evaluations++;
    funvls[0] = fabs(sin(9 * x[0] + 7 * x[1]));
}

static void test_maxpts(void) {
    Integrator *wholly_bounded[] = {singint_mc, singint_ir};
    for (int i = 0; i < 2; i++) {
        evaluations = 0;
        CHECK(call(wholly_bounded[i], 2, wavy, 1e-12, 5000).status == SINGINT_BUDGET);
        CHECK(evaluations > 2000 && evaluations <= 5000);
    }
    /* Nothing exceeds the cut, so all but the pilot and the look at a peak is the bounded part. */
    evaluations = 0;
    CHECK(call(singint_cut, 2, wavy, 1e-12, 50000).status == SINGINT_BUDGET);
    CHECK(evaluations > 25000 && evaluations <= 50000 + 5000);
    CHECK(call(singint_cut, 2, ten, 1e-9, IR_MINPOINTSPERCELL).status == SINGINT_SUCCESS);

    evaluations = 0;
    CHECK(call(singint_rec, 2, wavy, 1e-3, IR_MINPOINTSPERCELL).status == SINGINT_SUCCESS);
    CHECK(evaluations > 10 * IR_MINPOINTSPERCELL);

    CHECK(singint_ir_checks(2, 10000000) == DCUHRE_WKSPC_SIZE);
    CHECK(singint_ir_checks(2, 1500000000) == 92307714);
    CHECK(singint_ir_checks(3, 200) == 0 && singint_last_status() == SINGINT_BAD_BUDGET);
    CHECK(singint_ir_checks(16, 1000000) == 0 && singint_last_status() == SINGINT_BAD_DIMENSION);
}

static bool refused(outcome out, singint_status status) {
    return isnan(out.value) && isnan(out.error) && out.status == status;
}

static void test_misuse(void) {
    Integrator *all[] = {singint_mc, singint_ir, singint_rec, singint_cut};
    const double not_a_limit[2] = {0, NAN};
    outcome out;
    evaluations = 0;
    for (int i = 0; i < 4; i++) {
        CHECK(refused(call(all[i], 2, wavy, 0.1, IR_MINPOINTSPERCELL - 1), SINGINT_BAD_BUDGET));
        CHECK(refused(call(all[i], 0, wavy, 0.1, 1000), SINGINT_BAD_DIMENSION));
        CHECK(refused(call(all[i], 2, NULL, 0.1, 1000), SINGINT_NULL_POINTER));
        CHECK(refused(call(all[i], 2, wavy, -1, 1000), SINGINT_BAD_TOLERANCE));
        all[i](2, not_a_limit, UPPER, wavy, 0.1, 0, 1000, &out.value, &out.error);
        CHECK(isnan(out.value) && singint_last_status() == SINGINT_BAD_LIMITS);
        all[i](2, NULL, UPPER, wavy, 0.1, 0, 1000, &out.value, &out.error);
        CHECK(isnan(out.value) && singint_last_status() == SINGINT_NULL_POINTER);
        all[i](2, LOWER, UPPER, wavy, 0.1, 0, 1000, NULL, NULL);
        CHECK(singint_last_status() == SINGINT_NULL_POINTER);
    }
    CHECK(refused(call(singint_rec, 13, wavy, 0.1, 1000000), SINGINT_BAD_DIMENSION));
    CHECK(refused(call(singint_cut, 13, wavy, 0.1, 1000000), SINGINT_BAD_DIMENSION));
    CHECK(refused(call(singint_cut, 5, wavy, 0.1, 500), SINGINT_BAD_BUDGET));
    singint_rec(2, LOWER, UPPER, wavy, 0.1, 0.1, 1000, &out.value, &out.error);
    CHECK(isnan(out.value) && singint_last_status() == SINGINT_BAD_TOLERANCE);
    const double bad_cuts[] = {0, -1, NAN};
    for (int i = 0; i < 3; i++) {
        singint_cut_parameter = bad_cuts[i];
        CHECK(refused(call(singint_cut, 2, wavy, 0.1, 1000), SINGINT_BAD_CUT));
    }
    singint_cut_parameter = CUT;
    CHECK(evaluations == 0);
}

static void *succeed(void *out) {
    *(outcome *)out = call(singint_cut, 6, ten, 1e-9, 100000);
    return NULL;
}

static void test_status_is_per_thread(void) {
    outcome out;
    pthread_t thread;
    call(singint_ir, 0, ten, 0.1, 1000);
    CHECK(!pthread_create(&thread, NULL, succeed, &out) && !pthread_join(thread, NULL));
    CHECK(out.status == SINGINT_SUCCESS && singint_last_status() == SINGINT_BAD_DIMENSION);
    CHECK_CLOSE(out.value, 10, 1e-9);
}

int main(void) {
    singint_cut_parameter = CUT;
    test_callback();
    test_callback_on_workers();
    test_maxpts();
    test_misuse();
    test_status_is_per_thread();
    return check_status();
}
