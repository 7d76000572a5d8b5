/* A pole: principal values, and the even parts that have none. */
#include "check.h"
#include "methods/locate/line/pole.h"
#include "rig.h"

static rig lone, outer;

static double resonant(double x, double centre, double rate) {
    return exp(rate * (x - centre)) / (x - centre);
}

/* The hyperbolic sine integral, by its series. */
static double shi(double x) {
    double sum = 0, term = x;
    for (int n = 1; n < 60; n += 2, term *= x * x / ((n - 1) * n))
        sum += term / n;
    return sum;
}

static double with_even_part(double x, double centre, double power) {
    return 1 / (x - centre) + 1e-6 * power_law(x, centre, power);
}

static segment *pole_at(rig *rig, double centre) {
    segment *pole = rig_segment(rig, centre, centre);
    pole->pole = (pole_state){.centre = centre};
    return pole;
}

static verdict read_pole(rig *rig, segment *pole, double most, curve curve) {
    pole_lay(pole, &rig->setting, pole_half_width(pole->pole.centre, most));
    CHECK(sample(pole, curve) == FINE_DEGREE);
    return pole_read(pole, &rig->setting);
}

static void test_principal_values(void) {
    random_stream random = random_start(1, 0);
    for (int trial = 0; trial < 300; trial++) {
        const double c = draw(&random, -2, 2), most = pow(10, draw(&random, -3, 0)),
                     rate = draw(&random, -5, 5);
        segment *pole = pole_at(&lone, c);
        CHECK(read_pole(&lone, pole, most, (curve){resonant, c, rate}) == CONVERGES);
        const double exact = 2 * shi(rate * (pole->b - c));
        CHECK_CLOSE(pole->accounts->integral, exact, pole->accounts->error);
        CHECK(pole->accounts->error < 1e-8);
        CHECK_CLOSE(pole->b - c, most, spacing(4));
        for (int i = 0; fabs(c) > most && i < FINE_DEGREE / 2; i++)
            CHECK(c - pole->x[i] == pole->x[FINE_DEGREE - i] - c);

        /* A line knows the place of a pole only to its last digit. */
        pole = pole_at(&lone, nextafter(c, 0));
        read_pole(&lone, pole, most, (curve){resonant, c, rate});
        CHECK_CLOSE(pole->accounts->integral, exact, pole->accounts->error);
    }
}

static void test_an_even_pole_diverges_however_faint(void) {
    static const double POWERS[] = {0.5, 0.9, 0.98, 1};
    for (size_t i = 0; i < sizeof POWERS / sizeof *POWERS; i++) {
        segment *pole = pole_at(&lone, 0.3);
        verdict verdict = CONVERGES;
        for (double most = 0.1; verdict == CONVERGES && most > 1e-4; most /= 4) {
            verdict = read_pole(&lone, pole, most, (curve){with_even_part, 0.3, POWERS[i]});
            /* Until the verdict, the line must go on shrinking it. */
            CHECK(POWERS[i] < 1 || pole->accounts->error - pole->accounts->stuck > lone.target[0]);
        }
        CHECK((verdict == DIVERGES) == (POWERS[i] == 1));
    }
}

static void test_errors_of_inner_lines_are_carried(void) {
    segment *pole = pole_at(&outer, 0.3);
    for (int slot = 0; slot < MAX_NODES; slot++)
        pole->errors[slot] = 1e-6;
    read_pole(&outer, pole, 0.25, (curve){resonant, 0.3, 1});
    CHECK_CLOSE(pole->accounts->carried, 0.5e-6, 0.05e-6);
    CHECK(pole->accounts->error >= pole->accounts->carried && pole->accounts->stuck < 1e-12);

    pole->values[3] = NAN;
    pole_read(pole, &outer.setting);
    CHECK(isinf(pole->accounts->error));
}

int main(void) {
    rig_start(&lone, (rig_plan){.lower = -3, .upper = 3});
    rig_start(&outer, (rig_plan){.ndim = 2, .upper = 1});
    test_principal_values();
    test_an_even_pole_diverges_however_faint();
    test_errors_of_inner_lines_are_carried();
    rig_free(&lone);
    rig_free(&outer);
    return check_status();
}
