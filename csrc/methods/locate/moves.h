/* How the pieces of a line turn into each other: a rough panel into a zoom, a zoom into a site or
 * a peak, and those into stretched panels. */
#ifndef SINGINT_LOCATE_MOVES_H
#define SINGINT_LOCATE_MOVES_H

#include "methods/locate/line.h"

/* The caller reserves this many pieces in the store before each move. */
enum { PIECES_PER_MOVE = 6 };

/* Covers [a, b] with a new piece. `predicted` may be NULL. */
void move_open(line *line, double a, double b, const mark *predicted);

/* The following take a piece that is on neither list of the line, and put it on one. */

void move_read(line *line, piece *piece);

/* Lowers the error of a component. */
void move_refine(line *line, piece *piece, int component);

/* Does what the piece needs whatever its error, or else lets it rest. */
void move_check(line *line, piece *piece);

#endif
