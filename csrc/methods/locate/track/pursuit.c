/* Where a track stops on one line, and the next line has nothing to continue it:
 * 1. If the forecast is too uncertain that far, do a new line, a scout, as far as it is sure.
 * 2. If it is sure, and the next line has not looked there, do that line again.
 * 3. If it has looked and has nothing, halve the gap until the end is explained. */
#include "methods/locate/track/pursuit.h"

#include "methods/locate/track/chain.h"
#include "numerics/numbers.h"

enum {
    MOST_REPEATS = 64, /* of one line, each for another feature */
    /* Scouts that fail in one gap: it lies within the rounding of a singular point. */
    MOST_FAILURES = 3
};
static const double FAILURE_SHIFT = 0.2; /* of the step, to miss what made the last scout fail */
static const double SHORTEST_STEP_ULPS = 64;
/* A line has the feature, if not as a footprint, when the masses agree within this share of its
 * own. */
static const double MERGED_SHARE = 0.125;
static const double MISSING_SHARE = 0.25; /* of a footprint's mass, that counts as its loss */
/* An earlier search will do if it was within this share of the width that is now expected. */
static const double SEARCH_SLACK = 0.25;
/* Of the outer line. Planes this close to a corner of the singular set are mostly rounding. */
static const double BOUNDARY_SHARE = 0x1p-20;
/* A width is sharp if it is this many times its error. A tip is sought within this many gaps
 * between lines, and looked for again this many times as far beyond. */
static const double SHARP_ERRORS = 64, TIP_MARGIN = 2;
/* A band that turns back shows a chord 2h over a length of about h^2 / (2 radius). This is the
 * share of that length to which an end is pinned down, for a radius as large as the box. */
static const double TURN_SHARE = 0.125;

/* What to do about an open end: accept it, leave it for later, do the next line again, or do a new
 * line. */
typedef enum move { SETTLE, WAIT, REPEAT, SCOUT, SCOUT_AND_SETTLE } move;

typedef struct end {
    int footprint, side;
    const record *own, *next;
    double position; /* of the errand */
    outlook outlook; /* there */
} end;

/* An extent on an inner axis holds only at the centres of those outside it, as the feature may be
 * tilted. So the earlier search must have been there, as nearly as a new one would be. */
static bool covers(const extent *sought, const extent *wanted, int depth) {
    for (; depth > 0 && !isnan(wanted->centre); depth--, sought++, wanted++) {
        const double offset = fabs(wanted->centre - sought->centre),
                     doubt = SOUGHT_ERRORS * wanted->error;
        if (!(sought->half <= (1 + SEARCH_SLACK) * wanted->half &&
              offset + doubt <= SOUGHT_ERRORS * sought->error + SEARCH_SLACK * wanted->half) ||
            MECHANISM(tilted_search, depth > 1 && !isnan(wanted[1].centre) && offset > doubt))
            return false;
    }
    return true;
}

static bool has_searched(const tracks *tracks, const record *record, const outlook *outlook) {
    for (int i = record->searches.first; i < record->searches.first + record->searches.count; i++)
        if (covers(footprint_extents(&tracks->searches, i), outlook->extents, tracks->frame.depth))
            return true;
    return record->is_blind;
}

static void look_at(const tracks *tracks, end *end, double position) {
    end->position = position;
    chain_foresee(tracks, end->footprint, position, &end->outlook);
}

/* The last footprint of the track that matters and has a sharp width, or NO_LINK. */
static int find_sound_footprint(const tracks *tracks, const end *end) {
    const footprint *footprints = tracks->footprints.footprints.items;
    int index = end->footprint;
    while (index != NO_LINK &&
           !(chain_matters(tracks, &footprints[index]) &&
             footprint_extents(&tracks->footprints, index)->half >
                 SHARP_ERRORS * footprint_extents(&tracks->footprints, index)->error))
        index = footprints[index].link[!end->side];
    return index;
}

/* Whether the track narrows to a tip before the next line, give or take its unsound part. */
static bool ends_in_tip(const tracks *tracks, end *end) {
    const int sound = find_sound_footprint(tracks, end);
    if (sound == NO_LINK)
        return false;
    const double start = tracks->footprints.footprints.items[sound].position;
    const double tip = chain_find_closure(tracks, sound, end->side, TIP);
    if (!(fabs(tip - start) < TIP_MARGIN * fabs(end->next->position - start)))
        return false;
    end->footprint = sound;
    end->position = tip + TIP_MARGIN * (tip - start);
    return true;
}

/* A chord may open again beyond its tip, as its own mirror image. */
static move look_past_tip(const tracks *tracks, end *end) {
    const double mirror = end->position;
    const int64_t beyond = tracks_find(tracks, mirror) - !end->side;
    if (beyond < 0 || beyond == tracks->records.count)
        return SETTLE;
    const record *far = &tracks->records.items[beyond];
    look_at(tracks, end, far->position);
    if (end->outlook.is_sure && (chain_match(tracks, &end->outlook, far) != NO_LINK ||
                                 has_searched(tracks, far, &end->outlook)))
        return SETTLE;
    look_at(tracks, end, mirror);
    return end->outlook.is_sure ? SCOUT_AND_SETTLE : SETTLE;
}

static double shortest_step(const tracks *tracks, double position) {
    return SHORTEST_STEP_ULPS * spacing(larger(fabs(position), tracks_length(tracks, 0)));
}

/* Halves the step to the place of the outlook until that is sure, or the track has ended there. */
static double shorten_until_sure(const tracks *tracks, end *end, double step) {
    const double start = end->own->position;
    while (!end->outlook.is_sure && !end->outlook.has_ended &&
           fabs(step) > shortest_step(tracks, start))
        look_at(tracks, end, start + (step /= 2));
    return step;
}

static bool is_pinned_down(const tracks *tracks, const end *end, double gap) {
    const double share =
        footprint_extents(&tracks->footprints, end->footprint)->half / tracks_length(tracks, 1);
    return gap <= larger(TURN_SHARE * share * share / 2 * tracks_length(tracks, 0),
                         shortest_step(tracks, end->own->position));
}

/* Whether the next line has as much mass as this one, within a share of the footprint's. The trend
 * from the line behind must be as level, or a rise of the rest could hide the loss. */
static bool is_level(const tracks *tracks, const footprint *footprint, const end *end) {
    const int64_t index = end->own - tracks->records.items + (end->side ? -1 : 1);
    if (index < 0 || index == tracks->records.count)
        return false;
    const record *own = end->own, *next = end->next, *behind = &tracks->records.items[index];
    const double trend = (own->sum.mass - behind->sum.mass) *
                         ((next->position - own->position) / (own->position - behind->position));
    return fabs(next->sum.mass - own->sum.mass) + fabs(trend) < MERGED_SHARE * footprint->mass;
}

/* For inner lines that are planes. Those are dear, and divide a feature into footprints in
 * different ways. So an end is followed only if the next plane lacks the footprint's mass; for a
 * minor footprint, only once the two planes differ by about that mass. */
static bool is_missing_from_plane(const footprint *footprint, const end *end) {
    const double jump = end->own->sum.mass - end->next->sum.mass;
    return end->own->footprint_mass - end->next->footprint_mass > MISSING_SHARE * footprint->mass &&
           (!footprint->is_minor ||
            (jump > MISSING_SHARE * footprint->mass && MISSING_SHARE * jump < footprint->mass));
}

/* Whether the track has all but reached the boundary, with no mass to speak of on the way there. */
static bool is_at_boundary(const tracks *tracks, const footprint *footprint, int side) {
    const double way =
        fabs((side ? tracks->frame.upper : tracks->frame.lower)[0] - footprint->position);
    return way < BOUNDARY_SHARE * tracks_length(tracks, 0) &&
           way * footprint->mass < MERGED_SHARE * tracks->frame.target[footprint->component];
}

/* What the next line shows of a track that stops. */
typedef enum fate {
    FATE_ENDED,    /* it fades, closes, merges, leaves the box, or goes on there after all */
    FATE_TIP,      /* it narrows to a tip, beyond which it may open again */
    FATE_UNSOUGHT, /* the next line has not looked for it */
    FATE_BLOCKED,  /* no line can tell more for now */
    FATE_VANISHED, /* the next line has looked, and has nothing */
    FATE_UNSURE    /* the forecast does not reach that far */
} fate;

static bool is_accounted_for_by_plane(const tracks *tracks, const footprint *footprint,
                                      const end *end) {
    return tracks->frame.depth > 1 &&
           (!is_missing_from_plane(footprint, end) || is_level(tracks, footprint, end) ||
            is_at_boundary(tracks, footprint, end->side));
}

/* For an end whose forecast is sure as far as the next line. */
static fate judge_next_line(const tracks *tracks, const footprint *footprint, end *end) {
    const double gap = fabs(end->next->position - end->own->position);
    if (chain_match(tracks, &end->outlook, end->next) != NO_LINK)
        return FATE_ENDED;
    if (!has_searched(tracks, end->next, &end->outlook)) {
        if (end->next->repeats < MOST_REPEATS)
            return FATE_UNSOUGHT;
        if (gap > shortest_step(tracks, end->own->position))
            return FATE_BLOCKED;
    }
    if (!isnan(chain_find_closure(tracks, end->footprint, end->side, TANGENT)))
        return FATE_ENDED;
    if (ends_in_tip(tracks, end))
        return FATE_TIP;
    if (footprint->is_minor ||
        fabs(end->next->sum.mass - end->own->sum.mass) < MERGED_SHARE * footprint->mass)
        return FATE_ENDED;
    /* It is taken to stop abruptly only if the next line has lost no track of its own. */
    if (is_pinned_down(tracks, end, gap))
        return end->next->has_lost_track ? FATE_BLOCKED : FATE_ENDED;
    return FATE_VANISHED;
}

static int failures_at(const end *end) {
    return (end->side ? end->own : end->next)->failures;
}

static bool is_worth_following(const tracks *tracks, const footprint *footprint, const end *end) {
    return failures_at(end) < MOST_FAILURES && chain_matters(tracks, footprint);
}

/* Changes no track. `step` is how far the forecast is sure. */
static fate judge_end(const tracks *tracks, const footprint *footprint, end *end, double *step) {
    const double start = end->own->position, gap = end->next->position - start;
    if (!is_worth_following(tracks, footprint, end))
        return ends_in_tip(tracks, end) ? FATE_TIP : FATE_ENDED;
    if (is_accounted_for_by_plane(tracks, footprint, end))
        return FATE_ENDED;
    look_at(tracks, end, end->next->position);
    *step = shorten_until_sure(tracks, end, gap);
    /* What no step can follow is as thin as the rounding of the box. On a line through a tip, the
     * chord seems to have closed for good. */
    if (end->outlook.has_ended || !end->outlook.is_sure)
        return MECHANISM(line_through_tip, ends_in_tip(tracks, end)) ? FATE_TIP : FATE_ENDED;
    if (*step == gap)
        return judge_next_line(tracks, footprint, end);
    if (fabs(chain_find_closure(tracks, end->footprint, end->side, TANGENT) - start) < fabs(gap))
        return FATE_ENDED;
    return ends_in_tip(tracks, end) ? FATE_TIP : footprint->is_minor ? FATE_ENDED : FATE_UNSURE;
}

/* A nearer forecast may draw on other footprints, and be far less sure. A search for that would
 * take breaks without bound. */
static move send_scout(const tracks *tracks, end *end, double step) {
    const double stride = step * (1 - FAILURE_SHIFT * failures_at(end));
    look_at(tracks, end, end->own->position + stride);
    shorten_until_sure(tracks, end, stride);
    return end->outlook.is_sure ? SCOUT : WAIT;
}

/* Until it is closing, the outer line may do the work by itself: it closes in on a jump or a tip,
 * and its inner lines see a feature with wide flanks. */
static move choose_move(const tracks *tracks, end *end) {
    const footprint *footprint = &tracks->footprints.footprints.items[end->footprint];
    double step = 0;
    switch (judge_end(tracks, footprint, end, &step)) {
    case FATE_ENDED:
        return SETTLE;
    case FATE_TIP:
        return tracks->is_closing || !is_worth_following(tracks, footprint, end)
                   ? look_past_tip(tracks, end)
                   : WAIT;
    case FATE_UNSOUGHT:
        return REPEAT;
    case FATE_VANISHED:
        return tracks->is_closing ? send_scout(tracks, end, step / 2) : WAIT;
    case FATE_UNSURE:
        return tracks->is_closing || !footprint->has_tails ? send_scout(tracks, end, step) : WAIT;
    default:
        return WAIT;
    }
}

/* The end of a track may be a tip, however light it is, and too thin to show as a chord. */
static bool is_open(const tracks *tracks, int index, int side, bool counts_tips) {
    const footprint *footprint = &tracks->footprints.footprints.items[index];
    return footprint->link[side] == NO_LINK && !footprint->is_settled[side] &&
           (chain_matters(tracks, footprint) ||
            (counts_tips &&
             (footprint->is_chord || MECHANISM(thin_tip, footprint->link[!side] != NO_LINK))));
}

/* Counts a visit to a line that has been done. A scout, too, may be sent to one place again. */
static bool may_go_to(tracks *tracks, const end *end) {
    record *done = tracks_record_at(tracks, end->position);
    return !done || !MECHANISM(bounded_repeats, has_searched(tracks, done, &end->outlook) ||
                                                    done->repeats++ >= MOST_REPEATS);
}

/* Plans at most one errand between two records. That serves all the open ends there, as its line is
 * told of them too. */
static bool plan_gap(tracks *tracks, record *left, footprint_list *errands) {
    for (int side = 1; side >= 0; side--) {
        record *own = side ? left : left + 1, *next = side ? left + 1 : left;
        for (int i = own->footprints.first; i < own->footprints.first + own->footprints.count;
             i++) {
            if (!is_open(tracks, i, side, tracks->is_closing) || chain_link(tracks, i, next, side))
                continue;
            end end = {.footprint = i, .side = side, .own = own, .next = next};
            const move move = choose_move(tracks, &end);
            footprint *errand = &tracks->footprints.footprints.items[i];
            errand->is_settled[side] = move == SETTLE || move == SCOUT_AND_SETTLE;
            const int64_t count = errands->footprints.count;
            if (move == SETTLE || move == WAIT ||
                (move == REPEAT && count &&
                 errands->footprints.items[count - 1].position == end.position))
                continue;
            if (!may_go_to(tracks, &end))
                continue;
            if (!footprint_add(errands, *errand, end.outlook.extents))
                return false;
            errands->footprints.items[count].position = end.position;
            return true;
        }
    }
    return true;
}

bool pursuit_close(tracks *tracks) {
    if (!tracks->has_narrow || tracks->is_closing)
        return false;
    for (int64_t i = 0; i < tracks->footprints.footprints.count; i++)
        tracks->footprints.footprints.items[i].is_settled[0] =
            tracks->footprints.footprints.items[i].is_settled[1] = false;
    return tracks->is_closing = true;
}

bool pursuit_plan(tracks *tracks, footprint_list *errands) {
    errands->footprints.count = 0;
    if (tracks->is_closing)
        chain_mend(tracks);
    for (int64_t i = 0; tracks->has_narrow && i + 1 < tracks->records.count; i++)
        if (!plan_gap(tracks, &tracks->records.items[i], errands))
            return false;
    return true;
}

int pursuit_find_open_end(const tracks *tracks) {
    const footprint *footprints = tracks->footprints.footprints.items;
    int heaviest = NO_LINK;
    for (int64_t k = 0; tracks->has_narrow && k < tracks->records.count; k++) {
        const slice own = tracks->records.items[k].footprints;
        for (int i = own.first; i < own.first + own.count; i++)
            if (((k > 0 && is_open(tracks, i, 0, false)) ||
                 (k + 1 < tracks->records.count && is_open(tracks, i, 1, false))) &&
                (heaviest == NO_LINK || footprints[i].mass > footprints[heaviest].mass))
                heaviest = i;
    }
    return heaviest;
}
