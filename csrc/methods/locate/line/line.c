/* The driver of one line:
 *   1. Open it with segments (opening.c).
 *   2. Let each segment read its samples, until all are at rest (transitions.c).
 *   3. Add them up (ledger.c). Refine each that has more than its share of the error that can be
 *      removed.
 *   4. End when no segment has anything to do, or more work would be in vain (stopping.c). */
#include "methods/locate/line/line.h"

#include "methods/locate/line/findings.h"
#include "methods/locate/line/harvest.h"
#include "methods/locate/line/ledger.h"
#include "methods/locate/line/opening.h"
#include "methods/locate/line/stopping.h"
#include "methods/locate/line/transitions.h"
#include "methods/locate/line/wave.h"
#include "methods/locate/track/pursuit.h"

/* More singular points than this beyond those that were predicted may be noise. */
enum { MOST_SURPRISES = 12 };

static void open_line(line *line) {
    tiling_empty(&line->tiling, line->store);
    ledger_open(line);
    stopping_open(line);
    line->report.undefined = NAN;
    line->report.end = opening_lay(line) ? line->tiling.halt : ending_as(LINE_NO_MEMORY);
}

void line_start(line *line) {
    opening_reset(line);
    audit_clear(&line->tiling.witnesses);
    open_line(line);
}

/* A narrow feature that was lost between inner lines may run on through the whole box, so its mass
 * over that length is added to the error. */
static ending blame(line *line) {
    const int open = pursuit_find_open_end(&line->tracks);
    if (open == NO_LINK) {
        const line_state state = ledger_judge(line);
        return state == LINE_STALLED || line->input.run ? findings_blame_worst(line, state)
                                                        : ending_as(state);
    }
    const footprint *lost = &line->tracks.footprints.footprints.items[open];
    ledger_add_stuck(line, lost->component, lost->mass * line->setting.length);
    return (ending){ledger_judge(line), LOST_TRACK, lost->position};
}

static ending conclude(line *line) {
    ending end = blame(line);
    if (line->opening.has_new_poles || (line->setting.is_lone && end.state == LINE_STALLED &&
                                        opening_straddle_break(line, end.where)))
        return ending_as(LINE_REOPENS);
    line->report.undefined = findings_undefined(line);
    for (const segment *segment = line->tiling.resting; segment; segment = segment->next)
        if (segment->kind == VOID && segment->obstacle == NOT_FINITE &&
            findings_void_is_suspect(line, segment))
            end = (ending){LINE_NAN, end.obstacle, line->report.undefined};
    return end;
}

static ending review_waves(line *line) {
    ending end = ending_as(LINE_ASKING);
    for (segment *segment = line->tiling.resting; line->tiling.has_waves && segment;
         segment = segment->next)
        if (segment->kind == WAVE &&
            wave_review(segment, &line->setting, line->tiling.resting) == DIVERGES)
            end = (ending){LINE_DIVERGES, OSCILLATION, findings_place(segment)};
    return end;
}

/* Before the line ends, each narrow feature of its inner lines must be followed to its end, and its
 * panels must agree with the samples kept from earlier ones. Returns whether that takes more
 * work. */
static bool has_loose_ends(line *line) {
    if (pursuit_close(&line->tracks))
        return true;
    if (!line->tiling.witnesses.count || stopping_is_drowned(line))
        return false;
    transition_audit(line);
    return line->tiling.asking || !tiling_goes_on(&line->tiling);
}

static void refine(line *line, course course) {
    const int64_t nsegments = line->tiling.count;
    for (segment *segment = tiling_take(&line->tiling, true), *next; segment; segment = next) {
        next = segment->next;
        const int component = ledger_component_to_refine(line, segment, nsegments);
        transition_improve(line, segment, component, course == COURSE_REFINE);
    }
}

/* With every segment at rest: adds them up, and sets to work those that must improve. */
static ending review(line *line) {
    ending end = review_waves(line);
    ledger_add_up(line);
    if (end.state != LINE_ASKING)
        return end;
    ledger_aim(line);
    if (line->input.run) /* should the budget end it */
        end = findings_blame_worst(line, LINE_ASKING);
    const course course = stopping_review(line);
    if (course == COURSE_FULL)
        return (ending){LINE_FULL, end.obstacle, end.where};
    if (course == COURSE_CONCLUDE)
        return conclude(line);
    refine(line, course);
    if (tiling_goes_on(&line->tiling) && !line->tiling.asking && !has_loose_ends(line))
        return conclude(line);
    return tiling_goes_on(&line->tiling) ? end : line->tiling.halt;
}

/* Cancellation can make noise that passes for singular points, and below that a clean pole. */
static bool has_met_trouble(const line *line) {
    const ending *halt = &line->tiling.halt;
    return halt->state == LINE_ASKING
               ? line->tiling.npoints > line->input.predicted.count + MOST_SURPRISES
               : halt->state == LINE_DIVERGES && halt->obstacle != NOT_FINITE &&
                     setting_is_special(&line->setting, halt->where);
}

bool line_advance(line *line) {
    ledger_guess_target(line);
    for (segment *segment = tiling_take(&line->tiling, false), *next; segment; segment = next) {
        next = segment->next;
        transition_read(line, segment);
    }
    const bool goes_on = tiling_goes_on(&line->tiling),
               is_at_rest = goes_on && !line->tiling.asking;
    const bool takes_care = !line->setting.is_careful && has_met_trouble(line);
    line->setting.is_careful |= takes_care;
    if (takes_care || (is_at_rest && line->opening.has_new_poles))
        line->report.end = ending_as(LINE_REOPENS);
    else if (is_at_rest)
        line->report.end = review(line);
    else if (!goes_on)
        line->report.end = line->tiling.halt;
    if (line->report.end.state != LINE_REOPENS)
        return is_at_rest;
    open_line(line);
    return false;
}

void line_salvage(line *line) {
    line->report.end.state = LINE_STALLED;
    ledger_salvage(line);
}

bool line_finish(line *line) {
    line_report *report = &line->report;
    footprint_list_reset(&report->footprints, line->input.told.depth);
    const bool has_room = findings_list_breakpoints(line, &report->breakpoints) &&
                          (line->input.run || line->tiling.asking ||
                           !line_is_finite(report->end.state) || harvest_footprints(line));
    tiling_empty(&line->tiling, line->store);
    return has_room;
}

void line_free(line *line) {
    free(line->input.breaks.items);
    free(line->input.predicted.items);
    footprint_list_free(&line->input.told);
    opening_free(line);
    tiling_free(&line->tiling);
    footprint_list_free(&line->errands);
    tracks_free(&line->tracks);
    free(line->report.breakpoints.items);
    footprint_list_free(&line->report.footprints);
}
