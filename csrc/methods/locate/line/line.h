/* A line is one adaptive integral over one variable, the outer variables being fixed. It never
 * evaluates: its segments (subintervals) ask for samples, and line_advance reads them.
 *
 * The words of this folder:
 * - lone, outer, inner: a lone line is a whole 1-D problem. Otherwise lines are nested, and each
 *   sample of an outer line is the integral over an inner one. A plane is a line of lines.
 * - target: the absolute error allowed to a line. A segment's goal is its share of that, and the
 *   grain is the goal over the target.
 * - mass: the integral of |f|.
 * - stuck: the part of an error that no refinement removes.
 * - break: a place at which the line is cut before any sample is taken.
 * - breakpoint: a singular point or a sharp peak that the line has found.
 * - chord: the interval between two breakpoints, as where the line crosses a thin region.
 * - panel, bracket, point, tail, wave, pole, void: the kinds of segment, listed in segment.h.
 * - stretch, anchor: a panel's change of variable, and the singular point or peak that it is about.
 * - gap: the distance between two samples.
 * - core: the last interval before a singular point, integrated by a fitted form (a power, say).
 * - shell: one of a tail's panels, which shrink or grow geometrically.
 * - deep: close to the singular point that is being approached, or far out towards infinity.
 * - check sample: a lone sample far deeper than the rest, which tests an extrapolation.
 * - witness: an earlier sample that showed something, and that later panels must account for.
 * - footprint: the place, width and mass of a narrow feature, which the next line is told to look
 * for.
 * - track: the footprints of one feature, linked across neighbouring inner lines.
 * - errand: an extra inner line that is done to follow a track, and belongs to no segment.
 * - event: a place on an outer line where breakpoints of its inner lines meet or leave the box. */
#ifndef SINGINT_LOCATE_LINE_H
#define SINGINT_LOCATE_LINE_H

#include "methods/locate/line/tiling.h"
#include "methods/locate/track/tracks.h"

/* A line aims as if it had at least this many segments, since it soon may. */
enum { FEWEST_SEGMENTS = 4 };

/* What a line is told before it starts. nest/briefing.c writes it. */
typedef struct line_input {
    const run *run; /* on the outermost line, whose tolerance is the user's; else NULL */
    bool is_complex;
    double fixed[SINGINT_MAX_DIMENSIONS];
    double *allowed;    /* by component, the error that the outer line allows */
    bool is_first;      /* the outer line has no estimate yet, so that is only what atol allows */
    number_list breaks; /* increasing, from the lower end to the upper */
    breakpoint_list predicted; /* breakpoints extrapolated from the neighbouring lines */
    footprint_list told;       /* narrow features of those lines, which this one must look for */
} line_input;

/* What a line has learnt about how to open again. opening.c writes it. */
typedef struct opening {
    number_list moved; /* the breaks, once one has been moved; else empty */
    number_list poles; /* increasing */
    bool has_new_poles;
    double unit;      /* the distance from the origin at which the tails in and out begin */
    number_list cuts; /* scratch: the ends of the first segments */
} opening;

/* By component. ledger.c writes it. */
typedef struct ledger {
    account *total;
    double *integral; /* of the totals, side by side */
    double *target;
    bool has_total, has_target;
} ledger;

/* stopping.c writes it. */
typedef struct progress {
    int64_t most_segments;
    int idle_rounds; /* of refinement in a row that set no new most_segments */
    int checkups;    /* rounds in a row at which the line was within its target */
} progress;

/* line.c writes it, and has harvest.c list the footprints. All but `end` wait for line_finish. */
typedef struct line_report {
    ending end;
    double undefined; /* a place where values that are not finite were passed over, or NaN */
    breakpoint_list breakpoints;
    footprint_list footprints;
} line_report;

typedef struct line {
    setting setting;
    store *store;
    line_input input;
    opening opening;
    tiling tiling;
    ledger ledger;
    progress progress;
    line_report report;
    /* Of its inner lines. nest/ writes them, through track/. */
    tracks tracks;
    footprint_list errands;
} line;

/* Lays the first segments, from the line's input. */
void line_start(line *line);

/* Reads the samples that were asked for, and asks for more unless the line ends. Returns whether
 * the totals are new. */
bool line_advance(line *line);

/* Ends a line early, with a total from whatever samples it has. */
void line_salvage(line *line);

/* Completes the report, and gives the segments back. Returns false if memory ran out. */
bool line_finish(line *line);

static inline inner_value line_as_inner(const line *line) {
    return (inner_value){line->setting.ncomp, line->report.end.state, line->ledger.total,
                         line->ledger.target};
}

void line_free(line *line);

#endif
