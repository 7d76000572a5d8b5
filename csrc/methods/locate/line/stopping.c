#include "methods/locate/line/stopping.h"

#include "methods/locate/line/ledger.h"

/* Segments may take this much, and this much more for each component. */
static const size_t SEGMENT_BYTES = 48 << 20, SEGMENT_BYTES_PER_COMPONENT = 1 << 20;
static const size_t MOST_SEGMENT_BYTES = (size_t)1 << 31;
/* A line that reworks its segments this often without dividing one is going round in circles. */
enum { MOST_IDLE_ROUNDS = 32 };
enum { MOST_CHECKUPS = 6 };
/* An inner line with no more segments than this is never stopped as futile. */
enum { MOST_FUTILE_SEGMENTS = 24 };

void stopping_open(line *line) {
    line->progress = (progress){0};
}

static bool is_full(const line *line) {
    const size_t bytes = SEGMENT_BYTES + (size_t)line->setting.ncomp * SEGMENT_BYTES_PER_COMPONENT;
    return store_bytes_in_use(line->store) >
               (bytes < MOST_SEGMENT_BYTES ? bytes : MOST_SEGMENT_BYTES) &&
           line->tiling.count > FEWEST_SEGMENTS * (FEWEST_SEGMENTS + line->input.breaks.count);
}

/* An inner line whose values are mostly rounding would never end. So one with many segments stops
 * once its error is within what the outer line allows. One that has inner lines of its own also
 * stops if its stuck error alone exceeds its target. */
static bool is_futile(const line *line) {
    if (line->input.run || line->tiling.count <= MOST_FUTILE_SEGMENTS)
        return false;
    const ledger *ledger = &line->ledger;
    bool is_stuck = false, falls_short = false, suffices = true;
    for (int component = 0; component < line->setting.ncomp; component++) {
        is_stuck |= ledger->total[component].stuck > ledger->target[component];
        falls_short |= ledger->total[component].error > ledger->target[component];
        suffices &= ledger->total[component].error < line->input.allowed[component];
    }
    return (is_stuck && line->setting.is_outer) || (falls_short && suffices);
}

course stopping_review(line *line) {
    progress *progress = &line->progress;
    progress->checkups = ledger_judge(line) == LINE_CONVERGED ? progress->checkups + 1 : 0;
    progress->idle_rounds++;
    if (line->tiling.count > progress->most_segments) {
        progress->most_segments = line->tiling.count;
        progress->idle_rounds = 0;
    }
    if (is_full(line))
        return COURSE_FULL;
    if (progress->idle_rounds > MOST_IDLE_ROUNDS || is_futile(line))
        return COURSE_CONCLUDE;
    return progress->checkups > MOST_CHECKUPS ? COURSE_ONLY_REFINE : COURSE_REFINE;
}

bool stopping_is_drowned(const line *line) {
    const ledger *ledger = &line->ledger;
    bool is_drowned = false;
    for (int component = 0; component < line->setting.ncomp; component++)
        is_drowned |= ledger->total[component].stuck >
                      ledger->target[component] + LEAST_ACCURACY * ledger->total[component].mass;
    return is_drowned;
}
