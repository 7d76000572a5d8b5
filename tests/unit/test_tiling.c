/* The lists of a line's segments, and the values that inner lines write into them. */
#include "check.h"
#include "methods/locate/line/panel.h"
#include "rig.h"

static rig outer;
static const double TARGET = 1e-6;

static void test_an_inner_line_fills_a_slot(void) {
    static const struct {
        line_state state;
        double own_error, value, error, stuck;
    } CASES[] = {{LINE_CONVERGED, 1e-7, 3, 1e-7, 0},
                 {LINE_STALLED, 1e-7, 3, 1e-7, 0},
                 {LINE_STALLED, 1e-3, 3, 1e-3, 1e-3},
                 {LINE_STALLED, INFINITY, INFINITY, 0, 0},
                 {LINE_INFINITE, 1, INFINITY, 0, 0},
                 {LINE_DIVERGES, 1, INFINITY, INFINITY, 0},
                 {LINE_NAN, 1, NAN, 0, 0}};
    for (size_t i = 0; i < sizeof CASES / sizeof *CASES; i++) {
        segment *segment = rig_segment(&outer, 0, 1);
        const account total = {.integral = 3, .error = CASES[i].own_error};
        tiling_write_slot(segment, 4, &(inner_value){1, CASES[i].state, &total, &TARGET});
        CHECK_THAT((isnan(CASES[i].value) ? isnan(segment->values[4])
                                          : segment->values[4] == CASES[i].value) &&
                       segment->errors[4] == CASES[i].error && segment->stuck[4] == CASES[i].stuck,
                   "case %zu", i);
    }
}

static segment *add(tiling *tiling, double a, double b, segment_kind kind, bool is_resting) {
    segment *segment = rig_segment(&outer, a, b);
    panel_lay(segment, &outer.setting, COARSE_DEGREE);
    segment->kind = kind;
    (is_resting ? tiling_rest : tiling_ask)(tiling, segment);
    tiling->count++;
    return segment;
}

static bool is_on(const segment *list, const segment *sought) {
    while (list && list != sought)
        list = list->next;
    return list;
}

static void correct(tiling *tiling, double position, const segment *spared) {
    const account total = {.integral = 7};
    tiling_correct(tiling, position, &(inner_value){1, LINE_CONVERGED, &total, &TARGET}, spared);
}

static void test_a_correction_reaches_all_that_used_the_line(void) {
    tiling tiling = {0};
    const segment *left = add(&tiling, 0, 0.25, PANEL, true),
                  *right = add(&tiling, 0.25, 0.5, PANEL, true),
                  *settled = add(&tiling, 0.5, 0.75, SETTLED, true);
    segment *bracket = add(&tiling, 0.75, 1, BRACKET, false);

    correct(&tiling, 0.25, NULL);
    CHECK(left->values[COARSE_DEGREE] == 7 && right->values[0] == 7 && right->values[1] == 0);
    CHECK(is_on(tiling.asking, left) && is_on(tiling.asking, right) && !left->wanted);
    CHECK(tiling.resting == settled && !settled->next && !settled->is_stale && !left->is_stale);

    correct(&tiling, settled->x[3], NULL);
    CHECK(settled->is_stale && tiling.resting == settled);

    bracket->wanted = 1 << 2;
    correct(&tiling, bracket->x[2], NULL);
    CHECK(bracket->values[2] == 7 && !bracket->is_stale);
    correct(&tiling, bracket->x[3], bracket);
    CHECK(!bracket->is_stale);
    correct(&tiling, bracket->x[3], NULL);
    CHECK(bracket->values[3] == 0 && bracket->is_stale);
    tiling_free(&tiling);
}

static void test_a_correction_withdraws_its_witness(void) {
    for (int is_corrected = 0; is_corrected < 2; is_corrected++) {
        tiling tiling = {0};
        const segment *settled = add(&tiling, 0, 1, SETTLED, true);
        CHECK(audit_keep(&tiling.witnesses, (witness){0.3, 5, 0, 0}));
        correct(&tiling, is_corrected ? 0.3 : 0.4, NULL);
        CHECK((audit_segment(&tiling.witnesses, settled, &outer.setting) == 0.3) == !is_corrected);
        tiling_free(&tiling);
    }
}

static void test_emptying_returns_every_segment(void) {
    store *store = outer.levels[0].store;
    const size_t before = store_bytes_in_use(store);
    tiling tiling = {.halt = ending_as(LINE_DIVERGES), .has_waves = true};
    add(&tiling, 0, 0.5, PANEL, true);
    add(&tiling, 0.5, 1, TAIL, false)->attached = rig_segment(&outer, 0.5, 0.75);
    CHECK(audit_keep(&tiling.witnesses, (witness){0}) && store_bytes_in_use(store) > before);
    tiling_empty(&tiling, store);
    CHECK(store_bytes_in_use(store) == before && !tiling.asking && !tiling.resting);
    CHECK(!tiling.count && !tiling.has_waves && tiling_goes_on(&tiling));
    CHECK(tiling.witnesses.count == 1);
    tiling_free(&tiling);
}

int main(void) {
    rig_start(&outer, (rig_plan){.ndim = 2, .upper = 1});
    test_an_inner_line_fills_a_slot();
    test_a_correction_reaches_all_that_used_the_line();
    test_a_correction_withdraws_its_witness();
    test_emptying_returns_every_segment();
    rig_free(&outer);
    return check_status();
}
