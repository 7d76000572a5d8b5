/* Sets up the parts of locate without its driver, so that a test can work one of them by hand. */
#ifndef SINGINT_RIG_H
#define SINGINT_RIG_H

#include "base/random.h"
#include "core/evaluator.h"
#include "core/request.h"
#include "methods/locate/line/tail.h"
#include "methods/locate/nest/level.h"

enum { RIG_AXES = 3, RIG_COMPONENTS = 2 };

typedef struct rig_plan {
    int ndim, ncomp;         /* 0 for 1 */
    double lower, upper;     /* of every axis */
    singint_options options; /* `rtol` is 1e-9 unless it or `atol` is given */
    singint_batch_fn *batch; /* NULL if nothing is evaluated through the run */
} rig_plan;

/* It points into itself, so it stays where it was started. */
typedef struct rig {
    double lower[RIG_AXES], upper[RIG_AXES], integral[RIG_COMPONENTS], error[RIG_COMPONENTS];
    request request;
    evaluator evaluator;
    run run;
    store stores[2];
    level levels[RIG_AXES];
    account scratch[RIG_COMPONENTS];
    double target[RIG_COMPONENTS]; /* at first the `rtol` */
    setting setting;               /* of the outermost axis, with that target */
} rig;

/* Returns the status of level_start. The rig must be freed in any case. */
singint_status rig_start(rig *rig, rig_plan plan);
void rig_free(rig *rig);

/* A plain segment of the outermost axis, with nothing in its slots and accounts. */
segment *rig_segment(rig *rig, double a, double b);

/* Starts a line on an axis: the outermost, or a sample of `parent` that stands for `leverage`. */
line *rig_line(rig *rig, int axis, line *parent, double position, double leverage);

/* A function of x, with a place and a parameter that it may use. */
typedef struct curve {
    double (*f)(double x, double centre, double parameter);
    double centre, parameter;
} curve;

/* |x - centre|^-power */
double power_law(double x, double centre, double power);

/* Fills the first component of the wanted slots, in attached segments too. Returns their count. */
int sample(segment *segment, curve curve);

/* Makes the segment a panel, and reads the curve on it. */
const account *read_panel(segment *segment, const setting *setting, int degree, curve curve);

/* Runs a tail from the distance `start` until it has a finding. */
tail_finding descend(rig *rig, segment *tail, heading heading, double start, curve curve);

static inline double draw(random_stream *random, double least, double most) {
    return least + (most - least) * random_uniform(random);
}

#endif
