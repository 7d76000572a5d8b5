/* A bracket: where it ends, and at what cost. */
#include "check.h"
#include "methods/locate/line/bracket.h"
#include "rig.h"

static double sloped_power(double x, double centre, double power) {
    return (1 + x) * power_law(x, centre, power);
}

/* Runs a bracket on that curve to its end, with the left side scaled. Counts the samples. */
static edge run_bracket(double centre, double power, double lopsidedness, int *samples) {
    rig rig;
    rig_start(&rig, (rig_plan){.upper = 1});
    segment *bracket = rig_segment(&rig, 0, 1);
    bracket_start(bracket, centre - 0.031, centre + 0.003, centre + 0.043, true);
    do {
        *samples += sample(bracket, (curve){sloped_power, centre, power});
        for (int slot = 0; slot < MAX_NODES; slot++)
            if (bracket->wanted >> slot & 1 && bracket->x[slot] < centre)
                bracket->values[slot] *= lopsidedness;
    } while (bracket_read(bracket, &rig.setting) == BRACKET_GOES_ON);
    const edge found = bracket->bracket.found;
    rig_free(&rig);
    return found;
}

static void test_brackets_hold_the_centre(void) {
    random_stream random = random_start(3, 0);
    for (int trial = 0, samples = 0; trial < 600; trial++) {
        const double centre = 0.1 + 0.8 * random_uniform(&random);
        const double power = 0.9 * random_uniform(&random);
        const edge found = run_bracket(centre, power, trial % 3 / 2.0, &samples);
        CHECK_CLOSE(found.centre, centre, 2 * found.radius);
    }
}

/* No leap fits unequal sides, which therefore show what halving costs. */
static void test_leaps_spare_most_samples(void) {
    static const double LEFT_SIDES[] = {1, 0, 0.5};
    random_stream random = random_start(4, 0);
    int samples[3] = {0};
    for (int trial = 0; trial < 200; trial++) {
        const double centre = 0.1 + 0.8 * random_uniform(&random);
        const double power = 0.4 + 0.5 * random_uniform(&random);
        for (int k = 0; k < 3; k++)
            CHECK_CLOSE(run_bracket(centre, power, LEFT_SIDES[k], &samples[k]).centre, centre,
                        4 * DBL_EPSILON);
    }
    CHECK_THAT(2 * samples[0] < samples[2] && 3 * samples[1] < 2 * samples[2],
               "%d, %d and %d samples", samples[0], samples[1], samples[2]);
}

int main(void) {
    test_brackets_hold_the_centre();
    test_leaps_spare_most_samples();
    return check_status();
}
