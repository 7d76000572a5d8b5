/* Adds up the segments of a line, and sets the target that their errors must meet. */
#ifndef SINGINT_LOCATE_LEDGER_H
#define SINGINT_LOCATE_LEDGER_H

#include "methods/locate/line/line.h"

/* Even a negligible line gets this accuracy, so that the far tail of a peak shows as one. */
static const double LEAST_ACCURACY = 1e-2;

/* For a line that opens, or opens again. */
void ledger_open(line *line);

/* Gives a line that has no target yet one from its first samples. */
void ledger_guess_target(line *line);

/* For a line whose segments are all at rest. */
void ledger_add_up(line *line);
void ledger_aim(line *line);

/* Whether the totals are LINE_CONVERGED, LINE_CANCELLED or else LINE_STALLED. */
line_state ledger_judge(const line *line);

/* The component in which the segment has most beyond its share of the removable error, or -1. */
int ledger_component_to_refine(const line *line, const segment *segment, int64_t nsegments);

/* Adds an error that no refinement removes. */
void ledger_add_stuck(line *line, int component, double error);

/* Gives a line that ends early a total, from whatever samples it has. */
void ledger_salvage(line *line);

#endif
