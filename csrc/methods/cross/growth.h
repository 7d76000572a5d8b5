/* Greedy growth of a train (Savostyanov, 2014): in each sweep, every bond and basis that is not yet
 * accurate gains one pivot. */
#ifndef SINGINT_CROSS_GROWTH_H
#define SINGINT_CROSS_GROWTH_H

#include "methods/cross/train.h"

typedef enum growth_end { GROWTH_SETTLED, GROWTH_PAUSED, GROWTH_FULL } growth_end;

/* Grows until it meets train->accuracy, passes train->last_eval, or has no more room. The train is
 * whole after any status. */
singint_status train_grow(train *train, growth_end *end);

/* Each tries to add one pivot. */
singint_status bond_grow(train *train, int bond, bool *has_grown);
singint_status basis_grow(train *train, int site, bool *has_grown);

/* Refines the mesh of an axis until it resolves the fibres through the first `count` items of the
 * basis's pivots. The last may be a candidate that is not yet counted among them. */
singint_status mesh_resolve(train *train, int axis, int count);

/* Of the points at which the last audit found the train wrong, one search tries so many as its
 * start. They break the stalls of a search among neighbouring sites, which is blind to a coupling
 * of far ones. */
enum { TRIED_WITNESSES = 4 };
/* A start with less than this share of the threshold is not worth a search. */
static const double PROMISING = 1.0 / 64;

#endif
