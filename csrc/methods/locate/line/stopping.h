/* When a line gives up. A segment marks as stuck the error that it cannot remove, and a line ends
 * once no segment has anything else. This is the one place that ends it sooner. */
#ifndef SINGINT_LOCATE_STOPPING_H
#define SINGINT_LOCATE_STOPPING_H

#include "methods/locate/line/line.h"

typedef enum course {
    COURSE_REFINE,      /* and look into roughness that seems harmless */
    COURSE_ONLY_REFINE, /* endless oscillations would never run out of such roughness */
    COURSE_CONCLUDE,    /* more work would be in vain */
    COURSE_FULL         /* there is no room for more */
} course;

void stopping_open(line *line);

/* Counts a round, after the ledger has been brought up to date, and says what follows it. */
course stopping_review(line *line);

/* Whether noise dominates the line. Every kept sample would then contradict its panel. */
bool stopping_is_drowned(const line *line);

#endif
