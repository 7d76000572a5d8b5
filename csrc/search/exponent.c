#include "search/exponent.h"

#include <math.h>

exponent_estimate ladder_exponent(int rungs, const double *distances, const double *sizes) {
    exponent_estimate steadiest = {NAN, INFINITY};
    double local = NAN, corrected = NAN;
    for (int i = 1; i < rungs; i++) {
        const double next = log(sizes[i] / sizes[i - 1]) / log(distances[i] / distances[i - 1]);
        const double next_corrected = next + (next - local) / (distances[0] / distances[1] - 1);
        const double change = fabs(next_corrected - corrected);
        if (change < steadiest.uncertainty)
            steadiest = (exponent_estimate){next_corrected, change};
        local = next;
        corrected = next_corrected;
    }
    return isinf(steadiest.uncertainty) ? (exponent_estimate){local, INFINITY} : steadiest;
}
