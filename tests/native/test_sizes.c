/* Each struct is accepted at every size that it has had, and nothing beyond that size is touched:
 * the caller's struct ends where a forbidden page begins. */
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "check.h"
#include "core/sized.h"

static const double LOWER[] = {0}, UPPER[] = {2};

static int ramp(int ndim, int64_t npoints, const double *x, int ncomp, double *values, void *data) {
    memcpy(values, x, (size_t)npoints * sizeof *x);
    return 0;
}

static int ramps(int ndim, int64_t npoints, const double *x, const int64_t *elements, int ncomp,
                 double *values, void *data) {
    return ramp(ndim, npoints, x, ncomp, values, data);
}

/* The struct as a program holds it that knows only its first `size` bytes. */
static void *shortened(const void *full, size_t size) {
    const size_t page = (size_t)sysconf(_SC_PAGESIZE);
    char *pages = mmap(NULL, 2 * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (pages == MAP_FAILED || mprotect(pages + page, page, PROT_NONE))
        abort();
    size_t *start = memcpy(pages + page - size, full, size);
    *start = size;
    return start;
}

#define EACH_SIZE(size, least, type)                                                               \
    for (size_t size = (least); size <= sizeof(type); size += sizeof size)

static void test_one_integral(size_t problem_size, size_t options_size, size_t result_size) {
    const singint_problem problem = {.ndim = 1, .lower = LOWER, .upper = UPPER, .batch = ramp};
    const singint_options options = {.method = SINGINT_IR};
    singint_result *result = shortened(&(singint_result){0}, result_size);
    CHECK(singint_integrate(shortened(&problem, problem_size), shortened(&options, options_size),
                            result) == SINGINT_SUCCESS);
    CHECK_CLOSE(result->integral, 2, 1e-12);
    CHECK(result->method == SINGINT_IR && result->size == result_size);
}

static void test_many_integrals(size_t many_size, size_t options_size) {
    double integral = 0, error = 0;
    const singint_many full = {.count = 1,
                               .ndim = 1,
                               .lower = LOWER,
                               .upper = UPPER,
                               .batch = ramps,
                               .integrals = &integral,
                               .errors = &error};
    singint_many *many = shortened(&full, many_size);
    singint_options *options = shortened(&(singint_options){0}, options_size);
    CHECK(singint_integrate_many(many, options) == SINGINT_SUCCESS);
    CHECK_CLOSE(integral, 2, 1e-12);
    options->rtol = -1;
    CHECK(singint_integrate_many(many, options) == SINGINT_BAD_TOLERANCE);
    CHECK(strstr(many->message, "rtol") && many->size == many_size);
}

static void test_a_grown_struct(void) {
    struct {
        size_t size, known, unknown;
    } given = {2 * sizeof(size_t), 1, 2}, copy = {9, 9, 9};
    CHECK(sized_read(&copy, sizeof copy, &given, given.size));
    CHECK(copy.size == sizeof copy && copy.known == 1 && copy.unknown == 0);
    copy.known = copy.unknown = 3;
    sized_write(&given, &copy);
    CHECK(given.size == 2 * sizeof(size_t) && given.known == 3 && given.unknown == 2);

    CHECK(!sized_read(&copy, sizeof copy, &given, sizeof copy));
    given.size++;
    CHECK(!sized_read(&copy, sizeof copy, &given, sizeof(size_t)));
}

int main(void) {
    EACH_SIZE(options_size, LEAST_OPTIONS_SIZE, singint_options) {
        EACH_SIZE(problem_size, LEAST_PROBLEM_SIZE, singint_problem) {
            EACH_SIZE(result_size, LEAST_RESULT_SIZE, singint_result) {
                test_one_integral(problem_size, options_size, result_size);
            }
        }
        EACH_SIZE(many_size, LEAST_MANY_SIZE, singint_many) {
            test_many_integrals(many_size, options_size);
        }
    }
    test_a_grown_struct();
    return check_status();
}
