/* The interface of the SINGINT paper, on a ring of inverse square roots.
 *
 *     cc paper_interface.c $(singint config --cflags --libs) -lm && ./a.out
 */
#include <math.h>
#include <stdio.h>

#include <singint.h>

/* Over the disc of radius 1/2, this integrates to pi. */
static void dome(const int *ndim, const double x[], const int *numfun, double funvls[]) {
    const double gap = 0.25 - x[0] * x[0] - x[1] * x[1];
    funvls[0] = gap > 0 ? 1 / sqrt(gap) : 0;
    singint_cut_callback(ndim, x, numfun, funvls); /* optional; idle outside singint_cut */
}

static int show(const char *name, Integrator *integrator) {
    const double lower[2] = {-0.6, -0.7}, upper[2] = {0.8, 0.6};
    double value, error;
    integrator(2, lower, upper, dome, 0.03, 0, 1000000, &value, &error);
    printf("%s  %.3f +- %.3f  (%s)\n", name, value, error,
           singint_status_name(singint_last_status()));
    return singint_last_status() == SINGINT_SUCCESS;
}

int main(void) {
    singint_cut_parameter = 4;
    const int successes = show("singint_cut", singint_cut) + show("singint_rec", singint_rec);
    printf("exact        %.3f\n", acos(-1));
    return successes != 2;
}
