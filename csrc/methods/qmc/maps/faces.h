/* Singularities on edges and corners, which may overlap as those of Feynman parameters do, fit no
 * one flat. Crowding each face that they touch, as Korobov's map does, tames them all at once. */
#ifndef SINGINT_FACES_H
#define SINGINT_FACES_H

#include "core/run.h"
#include "methods/qmc/maps/focus.h"
#include "search/best_points.h"

/* Adds to `walls`, by axis, the faces that the outliers lie close to, and returns whether it added
 * any. */
bool faces_crowd(const run *run, const best_points *outliers, walls *walls);

#endif
