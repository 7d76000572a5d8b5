/* Checks that report a failure and go on. End main with `return check_status();`. */
#ifndef SINGINT_CHECK_H
#define SINGINT_CHECK_H

#include <math.h>
#include <stdio.h>

static int check_count, check_failures;

/* After the condition come a printf format and its arguments. */
#define CHECK_THAT(condition, ...)                                                                 \
    do {                                                                                           \
        check_count++;                                                                             \
        if (!(condition)) {                                                                        \
            check_failures++;                                                                      \
            fprintf(stderr, "%s:%d: ", __FILE__, __LINE__);                                        \
            fprintf(stderr, __VA_ARGS__);                                                          \
            fputc('\n', stderr);                                                                   \
        }                                                                                          \
    } while (0)

#define CHECK(condition) CHECK_THAT(condition, "%s", #condition)

#define CHECK_CLOSE(value, expected, bound)                                                        \
    do {                                                                                           \
        double value_ = (value), expected_ = (expected), bound_ = (bound);                         \
        CHECK_THAT(fabs(value_ - expected_) <= bound_, "%s is %.17g, not %.17g +- %.3g", #value,   \
                   value_, expected_, bound_);                                                     \
    } while (0)

/* A program that checked nothing fails too. */
static inline int check_status(void) {
    printf("%d checks, %d failed\n", check_count, check_failures);
    return check_failures > 0 || check_count == 0;
}

#endif
