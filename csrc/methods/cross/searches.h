/* The searches that all methods share, on the entries of a tensor. */
#ifndef SINGINT_CROSS_SEARCHES_H
#define SINGINT_CROSS_SEARCHES_H

#include "methods/cross/tensor.h"
#include "search/modes.h"
#include "search/zoom.h"

/* As modes_find, for the size of one component. */
singint_status tensor_find_modes(tensor *tensor, int component, const best_points *sample,
                                 scored_point modes[MOST_MODES], int *count);

/* As zoom_in, along one axis through an entry. It sets the window's grain and clearance. */
singint_status tensor_zoom(tensor *tensor, const entry *through, int axis, zoom_window window,
                           sharpest_spot *found);

#endif
