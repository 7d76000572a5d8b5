/* What the finished inner lines of one line found, to guide the next ones. */
#ifndef SINGINT_LOCATE_ATLAS_H
#define SINGINT_LOCATE_ATLAS_H

#include <stdbool.h>
#include <stdint.h>

#include "core/memory.h"

/* A singular point or narrow peak of a line. */
typedef struct mark {
    double position;
    double radius; /* its uncertainty, or the width of the peak */
    double inner;  /* where the inner line at this position has a mark; NaN if nowhere */
    double below;  /* where the inner line midway to the next mark crosses an island, or NaN */
    double middle; /* in a prediction: midway to the next mark */
    /* In a prediction: how fast the chords before and after it grow, over the diagonal's slope.
     * Only the first mark keeps the one before. */
    double opening[2];
    bool is_peak;
    bool is_flank; /* at the end of a piece: the feature itself may lie beyond */
} mark;

typedef ARRAY_OF(mark) mark_list;

/* Marks closer than this share of an inner line are one, or the noise around one. */
#define MARK_RESOLUTION 1e-9

/* How well a line was told what to look for. */
typedef struct guidance {
    int hidden;      /* the guide's count of marks that nodes could miss */
    double distance; /* to the guide */
} guidance;

typedef struct record {
    double position;
    int first, count; /* of its marks */
    int inside;       /* the marks that are not at an end */
    int hidden;
    guidance guidance;
} record;

typedef struct atlas {
    ARRAY_OF(record) records; /* by position */
    mark_list marks;
    double inner_lower, inner_upper;
    double slope;       /* of the box's diagonal: a guess at that of a curve seen only once */
    double narrow_peak; /* nodes could miss a peak of less than this width */
    bool has_doubts;    /* two neighbours may disagree */
} atlas;

void atlas_reset(atlas *atlas, double outer_length, double inner_lower, double inner_upper);
void atlas_free(atlas *atlas);

/* Records a line. `is_correction` tells whether it found what an earlier one there had missed. */
bool atlas_add(atlas *atlas, double position, const mark_list *marks, guidance guidance,
               bool *is_correction);

/* Predicts the marks of the line at `position`; a radius is then the uncertainty. */
bool atlas_predict(const atlas *atlas, double position, mark_list *marks, guidance *guidance);

/* The next line after index *cursor that may have missed what its neighbour found, or NaN. */
double atlas_next_doubt(atlas *atlas, int64_t *cursor);

/* The length between the neighbours of the line at `position`. */
double atlas_span(const atlas *atlas, double position);

/* Where, between two lines in [lower, upper], marks meet or leave the box; NaN if nowhere. */
double atlas_foresee(const atlas *atlas, double lower, double upper, double *error);

/* The sharpest mark of the lines next to `position`, or NULL. */
const mark *atlas_mark_near(const atlas *atlas, double position);

/* The middle of the shortest chord on the lines next to `position`, or NaN. */
double atlas_chord_near(const atlas *atlas, double position);

/* Chord i lies before mark i. The first and the last reach to the mirror image of their mark in the
 * end of the line, because a symmetric integrand that was cut in half has its tangents there. */
double atlas_half_chord(const atlas *atlas, const mark *marks, int count, int i);
bool atlas_is_beside_peak(const mark *marks, int count, int i);

/* How fast chord i of a prediction grows. */
double atlas_opening(const mark *marks, int i);

#endif
