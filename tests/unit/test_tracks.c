/* Tracks that are known exactly. A model line sees only the chords that it is told to look for. */
#include "check.h"
#include "methods/locate/track/chain.h"
#include "methods/locate/track/event.h"
#include "methods/locate/track/guide.h"
#include "methods/locate/track/pursuit.h"
#include "methods/locate/track/summary.h"

enum { MOST_CHORDS = 2, MOST_DEPTH = 3, FIRST_LINES = 17, MOST_LINES = 3000, MOST_HALVES = 16 };
static const double LOWER[] = {-1, -1, -1, -1}, UPPER[] = {1, 1, 1, 1}, TARGET = 1e-9,
                    SHARP = 1e-14;

/* Writes the chords at x in the order of their centres, and returns their number. */
typedef int shape(double x, extent chords[MOST_CHORDS][MOST_DEPTH]);

typedef struct model {
    shape *shape;
    tracks tracks;
    int nlines;
} model;

static bool is_sought(const extent *chord, const footprint_list *told) {
    for (int64_t i = 0; i < told->footprints.count; i++) {
        bool is_hit = true;
        for (int axis = 0; axis < told->depth; axis++) {
            const extent *sought = footprint_extents(told, i) + axis;
            const double miss = fabs(sought->centre - chord[axis].centre);
            is_hit &= miss < chord[axis].half ||
                      (sought->half < 2 * chord[axis].half &&
                       miss < SOUGHT_ERRORS * sought->error + chord[axis].half / 2);
        }
        if (is_hit)
            return true;
    }
    return false;
}

/* `errand` may be NULL. A lucky line sees all its chords. */
static void do_line(model *model, double x, const extent *errand, bool is_lucky) {
    const int depth = model->tracks.frame.depth;
    footprint_list told = {.depth = depth}, found = {.depth = depth};
    breakpoint ends[2 * MOST_CHORDS];
    breakpoint_list breakpoints = {.items = ends};
    record_draft report = {
        .position = x, .breakpoints = &breakpoints, .footprints = &found, .searches = &told};
    CHECK(chain_tell(&model->tracks, x, &told) &&
          (!errand || footprint_add(&told, (footprint){0}, errand)));
    extent chords[MOST_CHORDS][MOST_DEPTH];
    for (int i = 0, count = model->shape(x, chords); i < count; i++) {
        const extent *chord = chords[i];
        if (!is_lucky && !is_sought(chord, &told))
            continue;
        footprint_add(&found, (footprint){.mass = chord->half, .is_chord = true, .is_narrow = true},
                      chord);
        report.sum.integral = report.sum.mass += chord->half;
        for (int sign = -1; sign <= 1; sign += 2)
            ends[breakpoints.count++] =
                (breakpoint){.position = chord->centre + sign * chord->half, .radius = SHARP};
    }
    bool is_correction;
    CHECK(tracks_add(&model->tracks, &report, &is_correction));
    model->nlines++;
    footprint_list_free(&told);
    footprint_list_free(&found);
}

static model start_empty(shape *shape, int depth) {
    model model = {.shape = shape};
    tracks_reset(&model.tracks, (frame){1, depth, LOWER, UPPER, &TARGET, 0.125});
    return model;
}

/* Even lines, of which those at the index `lucky` see the shape, or all if that is negative. */
static model start(shape *shape, int depth, int lucky) {
    model model = start_empty(shape, depth);
    for (int i = 0; i < FIRST_LINES; i++)
        do_line(&model, -1 + 2.0 * i / (FIRST_LINES - 1), NULL, lucky < 0 || i == lucky);
    return model;
}

static void pursue(model *model) {
    footprint_list errands = {.depth = model->tracks.frame.depth};
    do {
        errands.footprints.count = 0;
        model->tracks.is_closing = true;
        CHECK(pursuit_plan(&model->tracks, &errands));
        for (int64_t i = 0; i < errands.footprints.count; i++) {
            const extent *sought = footprint_extents(&errands, i);
            CHECK_THAT(sought->error <= MOST_HALVES * sought->half, "a search over %g halves",
                       sought->error / sought->half);
            do_line(model, errands.footprints.items[i].position, sought, false);
        }
    } while (errands.footprints.count && model->nlines < MOST_LINES);
    footprint_list_free(&errands);
}

/* Of those that are not too thin to matter. */
static int count_missed_chords(const model *model) {
    int missed = 0;
    for (int64_t k = 0; k < model->tracks.records.count; k++) {
        const record *record = &model->tracks.records.items[k];
        extent chords[MOST_CHORDS][MOST_DEPTH];
        const int count = model->shape(record->position, chords);
        missed += count && chords[0]->half > TARGET ? count - record->footprints.count : 0;
    }
    return missed;
}

static int wave(double x, extent chords[MOST_CHORDS][MOST_DEPTH]) {
    for (int axis = 0; axis < MOST_DEPTH; axis++)
        chords[0][axis] = (extent){0.2 * sin(3 * x + axis), axis ? 1e-2 : 1e-3, SHARP};
    return 1;
}

/* Its outer tangents lie at the square root of 0.501, and its inner ones at that of 0.499. */
static int annulus(double x, extent chords[MOST_CHORDS][MOST_DEPTH]) {
    const double outer = sqrt(0.501 - x * x), inner = sqrt(0.499 - x * x);
    chords[0][0] = isnan(inner) ? (extent){0, outer, SHARP}
                                : (extent){-(outer + inner) / 2, (outer - inner) / 2, SHARP};
    chords[1][0] = (extent){-chords[0]->centre, chords[0]->half, SHARP};
    return isnan(outer) ? 0 : isnan(inner) ? 1 : 2;
}

/* Two wedges, whose tips meet at 0.3. */
static int bow_tie(double x, extent chords[MOST_CHORDS][MOST_DEPTH]) {
    chords[0][0] = (extent){0.7 * x, 1e-3 * fabs(x - 0.3), SHARP};
    return 1;
}

static int bar(double x, extent chords[MOST_CHORDS][MOST_DEPTH]) {
    chords[0][0] = (extent){0.1 - 1.5 * x, 1e-3, SHARP};
    return -0.4 < x && x < 0.55;
}

static int disk(double x, extent chords[MOST_CHORDS][MOST_DEPTH]) {
    chords[0][0] = (extent){0.1, sqrt(0.3 - x * x), SHARP};
    return x * x < 0.3;
}

/* A band that jumps aside just before it ends at zero. */
static int hook(double x, extent chords[MOST_CHORDS][MOST_DEPTH]) {
    chords[0][0] = (extent){x < 0 ? 1e-3 : 0, 1e-7, SHARP};
    return x <= 0;
}

static int sheet(double x, extent chords[MOST_CHORDS][MOST_DEPTH]) {
    (void)x;
    chords[0][0] = (extent){0, 0.3, SHARP};
    chords[0][1] = (extent){0.1, 1e-3, SHARP};
    return 1;
}

static void test_one_touch_leads_to_the_whole(shape *shape, int depth, int lucky) {
    model model = start(shape, depth, lucky);
    CHECK(count_missed_chords(&model) > 0 && pursuit_find_open_end(&model.tracks) != NO_LINK);
    pursue(&model);
    CHECK_THAT(count_missed_chords(&model) == 0 && model.nlines < 300,
               "%d chords missed in %d lines from line %d", count_missed_chords(&model),
               model.nlines, lucky);
    CHECK(pursuit_find_open_end(&model.tracks) == NO_LINK);
    tracks_free(&model.tracks);
}

static void test_a_blunt_end_is_pinned_down_and_summed_up(void) {
    model model = start(bar, 1, 8);
    pursue(&model);
    footprint_list summary = {.depth = 2};
    CHECK(summary_add(&model.tracks, &(breakpoint_list){0}, &summary) &&
          summary.footprints.count == 1);
    const extent *place = footprint_extents(&summary, 0);
    CHECK_CLOSE(summary.footprints.items[0].mass, 0.95e-3, 1e-9);
    CHECK_CLOSE(place->centre - place->half, -0.4, 1e-7);
    CHECK_CLOSE(place[1].centre, 0.1 - 1.5 * place->centre, 1e-12);
    footprint_list_free(&summary);
    tracks_free(&model.tracks);
}

/* The first line is too close to the second to guide the third, but not a scout halfway there. */
static void test_a_scout_is_sent_only_where_the_forecast_is_sure(void) {
    model model = start_empty(hook, 1);
    do_line(&model, -5e-8, NULL, true);
    do_line(&model, 0, NULL, true);
    chain_join(&model.tracks.footprints, 0, 1);
    do_line(&model, 5e-7, NULL, false);
    pursue(&model);
    CHECK(model.nlines > 3);
    tracks_free(&model.tracks);
}

/* A tilted sheet lies at another height there, however wide the search was. */
static void test_a_search_through_another_place_of_a_plane_does_not_count(void) {
    model model = start_empty(sheet, 2);
    const footprint_list nothing = {.depth = 2};
    footprint_list vague = {.depth = 2};
    CHECK(footprint_add(&vague, (footprint){0}, (extent[]){{0.07, 0.3, 0.05}, {0.06, 4e-4, 0.05}}));
    const record_draft missed = {.position = 1e-6,
                                 .breakpoints = &(breakpoint_list){0},
                                 .footprints = &nothing,
                                 .searches = &vague};
    bool is_correction;
    CHECK(tracks_add(&model.tracks, &missed, &is_correction));
    do_line(&model, 0, NULL, true);
    pursue(&model);
    CHECK(count_missed_chords(&model) == 0);
    footprint_list_free(&vague);
    tracks_free(&model.tracks);
}

static void test_an_empty_line_that_cannot_be_done_again_ends_no_track(void) {
    model model = start(wave, 1, 8);
    tracks_add_failure(&model.tracks, 0.125);
    pursue(&model);
    CHECK(count_missed_chords(&model) == 0 && pursuit_find_open_end(&model.tracks) == NO_LINK);
    tracks_free(&model.tracks);
}

static void test_forgetting_records_cuts_no_track(void) {
    model model = start(wave, 1, -1);
    pursue(&model);
    for (int i = 1; i < 20000; i++)
        do_line(&model, fmod(0.7548776662466927 * i, 2) - 1, NULL, false);
    CHECK(model.tracks.records.count < 10000 && count_missed_chords(&model) == 0);
    chain_mend(&model.tracks);
    CHECK(pursuit_find_open_end(&model.tracks) == NO_LINK);
    tracks_free(&model.tracks);
}

static void test_events_and_predictions(shape *shape, double event, double beyond) {
    model model = start(shape, 1, -1);
    const forecast found = event_locate(&model.tracks, 0.2, 0.7);
    CHECK_CLOSE(found.value, event, 1e-9);
    CHECK(fabs(found.value - event) <= found.error && found.error < 1e-8);
    breakpoint_list predicted = {0};
    extent chords[MOST_CHORDS][MOST_DEPTH];
    shape(beyond, chords);
    CHECK(guide_predict(&model.tracks, beyond, &predicted) && predicted.count == 2);
    for (int i = 0; i < predicted.count; i++)
        CHECK_CLOSE(predicted.items[i].position, chords[0]->centre + (2 * i - 1) * chords[0]->half,
                    1e-9);
    free(predicted.items);
    tracks_free(&model.tracks);
}

static void test_a_forecast_covers_its_error(void) {
    stencil stencil = {0};
    double values[MOST_GUIDES];
    for (int k = 0; k < MOST_GUIDES; k++) {
        stencil_add(&stencil, 0.01 * (k + 1));
        values[k] = exp(stencil.offset[k]);
    }
    const forecast found = extrapolate(&stencil, values, 1, 0);
    CHECK(fabs(found.value - 1) <= found.error && found.error < 1e-7);
    CHECK_CLOSE(extrapolate_slope(&stencil, values), 1, 1e-3);
    CHECK(!stencil_admits(&stencil, 0.0101) && stencil_admits(&stencil, 0.1));
}

int main(void) {
    for (int lucky = 4; lucky <= 12; lucky++) {
        for (int depth = 1; depth <= MOST_DEPTH; depth++)
            test_one_touch_leads_to_the_whole(wave, depth, lucky);
        test_one_touch_leads_to_the_whole(annulus, 1, lucky);
        test_one_touch_leads_to_the_whole(bow_tie, 1, lucky);
    }
    test_a_blunt_end_is_pinned_down_and_summed_up();
    test_a_scout_is_sent_only_where_the_forecast_is_sure();
    test_a_search_through_another_place_of_a_plane_does_not_count();
    test_an_empty_line_that_cannot_be_done_again_ends_no_track();
    test_forgetting_records_cuts_no_track();
    test_events_and_predictions(disk, sqrt(0.3), 0.547);
    test_events_and_predictions(bow_tie, 0.3, 0.301);
    test_a_forecast_covers_its_error();
    return check_status();
}
