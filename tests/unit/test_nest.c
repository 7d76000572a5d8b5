/* Nested lines: a level's breaks, what a new line is told, their batches, and the diagnosis. */
#include "check.h"
#include "methods/locate/nest/batch.h"
#include "methods/locate/nest/diagnosis.h"
#include "rig.h"

static rig bed;

static singint_status restart(rig_plan plan) {
    rig_free(&bed);
    return rig_start(&bed, plan);
}

static bool has_break(const number_list *breaks, double x, double within) {
    bool has = false;
    for (int64_t i = 0; i < breaks->count; i++)
        has |= fabs(breaks->items[i] - x) <= within;
    return has;
}

/* Checks that they rise from end to end, and returns their widest gap. */
static double widest_part(const number_list *breaks, const setting *setting) {
    double widest = 0;
    CHECK(breaks->items[0] == setting->lower && breaks->items[breaks->count - 1] == setting->upper);
    for (int64_t i = 1; i < breaks->count; i++) {
        CHECK(breaks->items[i - 1] < breaks->items[i]);
        widest = fmax(widest, breaks->items[i] - breaks->items[i - 1]);
    }
    return widest;
}

static void test_breaks_keep_the_resolution(void) {
    const level *level = &bed.levels[0];
    for (double resolution = 0.5; resolution > 1e-4; resolution /= 1.7) {
        CHECK(restart((rig_plan){.lower = 2, .upper = 5, .options.resolution = resolution}) ==
              SINGINT_SUCCESS);
        const double gap =
            widest_part(&level->breaks, &level->setting) / 3 * sin(M_PI / FINE_DEGREE) / 2;
        CHECK(gap <= resolution && (gap > resolution / 2.1 || level->breaks.count == 2));
    }
    CHECK(restart((rig_plan){.upper = 1, .options = {.resolution = 1e-4, .max_evals = 1000}}) ==
          SINGINT_BUDGET);
    CHECK(restart((rig_plan){.upper = 1, .options.max_evals = 40}) == SINGINT_SUCCESS);
    CHECK(level->breaks.count == 2);
}

static void test_breaks_lie_at_hints_and_zero(void) {
    const double hints[] = {0.7, -0.2, 0.7, 1, 0.1, 0.4};
    restart((rig_plan){
        .ndim = 2, .lower = -0.3, .upper = 1, .options = {.points = hints, .npoints = 3}});
    for (int axis = 0; axis < 2; axis++) {
        const level *level = &bed.levels[axis];
        widest_part(&level->breaks, &level->setting);
        CHECK(level->breaks.count == 4 && level->setting.is_outer == !axis);
        for (int i = 0; i < 3; i++)
            CHECK(has_break(&level->breaks, hints[2 * i + axis], 0));
    }
    restart((rig_plan){.lower = -0.3, .upper = 1});
    CHECK(has_break(&bed.levels[0].breaks, 0, 0));

    restart((rig_plan){.ndim = 2, .upper = INFINITY});
    CHECK(bed.setting.upper_is_mapped && !bed.setting.lower_is_mapped);
    CHECK(bed.levels[0].breaks.count == 3);
}

static line *start_outer(int ndim, singint_options options) {
    restart((rig_plan){.ndim = ndim, .upper = 1, .options = options});
    return rig_line(&bed, 0, NULL, 0, 0);
}

static void aim(line *line, double target) {
    line->ledger.has_target = true;
    line->ledger.target[0] = target;
}

static void test_inner_lines_share_the_tolerance(void) {
    line *outer = start_outer(3, (singint_options){.atol = 1e-3});
    const line *first = rig_line(&bed, 1, outer, 0.1, 1);
    CHECK(first->input.is_first && !first->input.run && outer->input.run == &bed.run);

    aim(outer, 1e-6);
    line *plane = rig_line(&bed, 1, outer, 0.2, 1);
    const double allowed = plane->input.allowed[0];
    CHECK(!plane->input.is_first && 0 < allowed && allowed < setting_goal(&outer->setting, 0));
    CHECK_CLOSE(first->input.allowed[0], 1000 * allowed, 1e-12 * allowed);
    CHECK_CLOSE(rig_line(&bed, 1, outer, 0.3, 0.01)->input.allowed[0], 100 * allowed,
                1e-12 * allowed);

    const line *inner = rig_line(&bed, 2, plane, 0.9, 1);
    CHECK(inner->input.fixed[0] == 0.2 && inner->input.fixed[1] == 0.9);
    CHECK(inner->input.allowed[0] < allowed);
}

static double band_centre(double x) {
    return 0.3 + 0.2 * x;
}

/* Records a line that crossed a band: its two edges, or else only a footprint. */
static void record_band(line *outer, double x, double half, bool has_edges) {
    const double centre = band_centre(x);
    breakpoint edges[] = {{.position = centre - half, .radius = 1e-14},
                          {.position = centre + half, .radius = 1e-14}};
    const breakpoint_list breakpoints = {.items = edges, .count = has_edges ? 2 : 0};
    footprint_list found = {.depth = 1}, told = {.depth = 1};
    bool is_correction;
    CHECK(has_edges || footprint_add(&found, (footprint){.mass = 1e-5, .is_narrow = true},
                                     &(extent){centre, half, half / 10}));
    CHECK(tracks_add(&outer->tracks,
                     &(record_draft){.position = x,
                                     .breakpoints = &breakpoints,
                                     .footprints = &found,
                                     .searches = &told,
                                     .value = {true, {42}, {1e-9}}},
                     &is_correction));
    footprint_list_free(&found);
}

static void test_a_line_breaks_inside_what_its_neighbours_found(void) {
    const double half = 1e-3;
    for (int has_edges = 0; has_edges < 2; has_edges++) {
        line *outer = start_outer(2, (singint_options){0});
        aim(outer, 1e-4);
        for (int i = 0; i < 6; i++)
            record_band(outer, 0.5 + 0.004 * i, half, has_edges);
        const double x = 0.51, centre = band_centre(x);
        const line *line = rig_line(&bed, 1, outer, x, 1);
        widest_part(&line->input.breaks, &line->setting);
        CHECK(has_break(&line->input.breaks, centre, half / 2) && line->input.breaks.count == 3);
        CHECK(line->input.predicted.count == 2 * has_edges);
        for (int64_t i = 0; i < line->input.predicted.count; i++)
            CHECK_CLOSE(line->input.predicted.items[i].position, centre + (i ? half : -half),
                        1e-12);
        /* It must not take the feature for negligible. */
        CHECK(has_edges || line->input.allowed[0] < 1e-6);
    }
}

static void test_only_lines_through_a_hit_break_there(void) {
    static const double HIT[] = {0.3, 0.6};
    restart((rig_plan){.ndim = 2, .upper = 1});
    for (int axis = 0; axis < 2; axis++) {
        bed.levels[axis].hits = HIT;
        bed.levels[axis].nhits = 1;
    }
    line *outer = rig_line(&bed, 0, NULL, 0, 0);
    CHECK(has_break(&outer->input.breaks, 0.3, 0));
    CHECK(has_break(&rig_line(&bed, 1, outer, 0.3, 1)->input.breaks, 0.6, 0));
    CHECK(rig_line(&bed, 1, outer, 0.4, 1)->input.breaks.count == 2);
}

static void test_a_line_is_done_again_only_for_more_digits(void) {
    for (int is_enough = 0; is_enough < 2; is_enough++) {
        line *outer = start_outer(2, (singint_options){0});
        segment *panel = rig_segment(&bed, 0, 1);
        aim(outer, is_enough ? 1e-6 : 1e-9);
        record_band(outer, 0.5, 0.1, true);
        CHECK(level_launch(&bed.levels[1], &bed.run,
                           (job){outer, panel, 3, 0.5, 1, .errand = NO_LINK}));
        CHECK(bed.levels[1].running == !is_enough && panel->values[3] == (is_enough ? 42 : 0));
    }
}

static double coded(double x, double y, double z, int component) {
    return x + 10 * y + 100 * z + 1000 * component;
}

static int evaluate_coded(int ndim, int64_t npoints, const double *x, int ncomp, double *values,
                          void *data) {
    for (int component = 0; component < ncomp; component++)
        for (int64_t i = 0; i < npoints; i++)
            values[component * npoints + i] =
                coded(x[i], x[npoints + i], x[2 * npoints + i], component);
    return 0;
}

/* Whole panels, with or without their first node, are copied in another way than other slots. */
static uint64_t draw_slots(random_stream *random) {
    const uint64_t bits = random_bits(random), kind = random_bits(random) % 4;
    return kind == 0   ? 0
           : kind == 1 ? bits & first_slots(MAX_NODES)
                       : first_slots(kind == 2 ? COARSE_DEGREE + 1 : MAX_NODES) ^ (bits & 1);
}

static int fill_slots(segment *segment, random_stream *random) {
    segment->wanted = draw_slots(random);
    for (int slot = 0; slot < MAX_NODES; slot++) {
        segment->x[slot] = random_uniform(random);
        segment_values(segment, 0)[slot] = segment_values(segment, 1)[slot] = -1;
    }
    return __builtin_popcountll(segment->wanted);
}

static void check_slots(const segment *segment, const double *fixed) {
    for (int component = 0; component < 2; component++)
        for (int slot = 0; slot < MAX_NODES; slot++)
            CHECK(segment_values(segment, component)[slot] ==
                  (segment->wanted >> slot & 1
                       ? coded(fixed[0], fixed[1], segment->x[slot], component)
                       : -1));
}

static void test_a_batch_fills_just_the_wanted_slots(void) {
    enum { LINES = 5 };
    random_stream random = random_start(1, 0);
    restart((rig_plan){.ndim = 3, .ncomp = 2, .upper = 1, .batch = evaluate_coded});
    line *outer = rig_line(&bed, 0, NULL, 0, 0), *lines[LINES];
    for (int i = 0; i < LINES; i++) {
        lines[i] = rig_line(&bed, 2, rig_line(&bed, 1, outer, random_uniform(&random), 1),
                            random_uniform(&random), 1);
        CHECK(store_reserve(lines[i]->store, 1));
        lines[i]->tiling.asking->attached = store_take(lines[i]->store);
    }
    for (int trial = 0; trial < 50; trial++) {
        batch batch = {0};
        int64_t nfev = bed.run.nfev;
        for (int i = 0; i < LINES; i++)
            for (segment *part = lines[i]->tiling.asking; part; part = part->attached)
                nfev += fill_slots(part, &random);
        CHECK(batch_sample(&batch, &bed.run, &bed.levels[2]) == SINGINT_SUCCESS);
        CHECK(bed.run.nfev == nfev);
        for (int i = 0; i < LINES; i++)
            for (const segment *part = lines[i]->tiling.asking; part; part = part->attached)
                check_slots(part, lines[i]->input.fixed);
        batch_free(&batch);
    }
}

static void test_each_ending_has_its_status_cause_and_place(void) {
    enum { OWN = 1, DIVERGENT, UNDEFINED, LOST };
    static const struct {
        int ndim;
        line_state state;
        obstacle obstacle;
        faults faults;
        singint_status status;
        const char *word; /* of the reason; NULL for the status's usual one */
        int place;
    } CASES[] = {
        {1, LINE_CONVERGED, NO_OBSTACLE, {0}, SINGINT_SUCCESS, NULL, 0},
        {1, LINE_CANCELLED, NO_OBSTACLE, {0}, SINGINT_ROUNDOFF, "atol", 0},
        {1, LINE_FULL, NO_OBSTACLE, {0}, SINGINT_BUDGET, "memory", OWN},
        {1, LINE_INFINITE, NO_OBSTACLE, {0}, SINGINT_UNDEFINED, NULL, OWN},
        {2, LINE_INFINITE, NO_OBSTACLE, {0}, SINGINT_ROUNDOFF, NULL, OWN},
        {2, LINE_NAN, NO_OBSTACLE, {0}, SINGINT_UNDEFINED, NULL, UNDEFINED},
        {2, LINE_DIVERGES, NO_OBSTACLE, {0}, SINGINT_DIVERGENT, NULL, DIVERGENT},
        {2,
         LINE_DIVERGES,
         NO_OBSTACLE,
         {.of_failure = SIMPLE_POLE},
         SINGINT_DIVERGENT,
         "principal_value",
         DIVERGENT},
        {1,
         LINE_DIVERGES,
         NO_OBSTACLE,
         {.of_failure = OSCILLATION},
         SINGINT_DIVERGENT,
         "oscillates",
         DIVERGENT},
        {1, LINE_STALLED, NO_OBSTACLE, {0}, SINGINT_ROUNDOFF, NULL, OWN},
        {1, LINE_STALLED, CANCELLATION, {.has_noise = true}, SINGINT_ROUNDOFF, "expm1", OWN},
        {1, LINE_STALLED, SLOW_DECAY, {0}, SINGINT_ROUNDOFF, "binary64", OWN},
        {1, LINE_STALLED, OSCILLATION, {0}, SINGINT_ROUNDOFF, "lobes", OWN},
        {1, LINE_STALLED, NOT_FINITE, {0}, SINGINT_UNDEFINED, NULL, OWN},
        {2, LINE_STALLED, NO_OBSTACLE, {.has_noise = true}, SINGINT_ROUNDOFF, "Noise", OWN},
        {2,
         LINE_STALLED,
         NO_OBSTACLE,
         {.is_stall_undefined = true},
         SINGINT_UNDEFINED,
         NULL,
         UNDEFINED},
        {2, LINE_STALLED, NOISE, {.has_lost_track = true}, SINGINT_ROUNDOFF, "narrow", LOST},
    };
    const run *run = &bed.run;
    for (size_t i = 0; i < sizeof CASES / sizeof *CASES; i++) {
        line *line = start_outer(CASES[i].ndim, (singint_options){0});
        faults faults = CASES[i].faults;
        faults.place[0] = DIVERGENT;
        faults.undefined[0] = UNDEFINED;
        faults.lost[0] = LOST;
        line->report.end = (ending){CASES[i].state, CASES[i].obstacle, OWN};
        *line->ledger.total = (account){.integral = 1, .mass = 1, .error = 0.1};
        const singint_status status = diagnose(&bed.run, line, (double[]){OWN, 0}, &faults);
        CHECK_THAT(
            status == CASES[i].status && (run->has_where ? run->where[0] : 0) == CASES[i].place &&
                (CASES[i].word ? run->reason && strstr(run->reason, CASES[i].word) : !run->reason),
            "case %zu", i);
    }
}

static void test_values_that_were_not_finite_are_blamed_only_if_they_matter(void) {
    const double place[] = {0.5, 0.5};
    line *line = start_outer(2, (singint_options){0});
    line->report.end = ending_as(LINE_STALLED);
    *line->ledger.total = (account){.integral = 1, .mass = 1, .error = 1e-8};
    CHECK(diagnose(&bed.run, line, place, &(faults){.is_stall_undefined = true}) ==
          SINGINT_ROUNDOFF);

    line->report.end = ending_as(LINE_CONVERGED);
    line->report.undefined = 0.5;
    CHECK(diagnose(&bed.run, line, place, &(faults){0}) == SINGINT_SUCCESS);
    CHECK(bed.run.has_remark && strstr(bed.run.reason, "overflow") && bed.run.where[0] == 0.5);
}

int main(void) {
    rig_start(&bed, (rig_plan){.upper = 1});
    test_breaks_keep_the_resolution();
    test_breaks_lie_at_hints_and_zero();
    test_inner_lines_share_the_tolerance();
    test_a_line_breaks_inside_what_its_neighbours_found();
    test_only_lines_through_a_hit_break_there();
    test_a_line_is_done_again_only_for_more_digits();
    test_a_batch_fills_just_the_wanted_slots();
    test_each_ending_has_its_status_cause_and_place();
    test_values_that_were_not_finite_are_blamed_only_if_they_matter();
    rig_free(&bed);
    return check_status();
}
