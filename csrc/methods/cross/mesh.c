#include "methods/cross/mesh.h"

#include "numerics/numbers.h"

/* In spacings of the numbers: the narrowest panel, whose nodes are still distinct; and the least
 * distance of a check from its end, which may be a jump that was placed within a few spacings. */
static const double PANEL_GRAINS = 0x1p14, CHECK_GRAINS = 32;

static const double CHECK_SHARE = 0x1p-24; /* of the panel, where that is further in */

static double lower_end(const mesh_panel *panel) {
    return lesser(panel->anchor, panel->far_end);
}

static double upper_end(const mesh_panel *panel) {
    return larger(panel->anchor, panel->far_end);
}

static void find_scales(mesh *mesh) {
    for (int side = 0; side < 2; side++) {
        double scale = INFINITY;
        for (int i = 0; i < mesh->count; i++) {
            mesh_panel *panel = &mesh->panels[side ? mesh->count - 1 - i : i];
            panel->scales[side] = scale;
            scale = lesser(scale + panel_width(panel), panel_width(panel));
        }
    }
}

void mesh_start(mesh *mesh, const legendre_rule *rule, interval range) {
    mesh->rule = rule;
    mesh->range = range;
    mesh->count = 1;
    mesh->panels[0] = (mesh_panel){.anchor = range.lower, .far_end = range.upper};
    find_scales(mesh);
}

int mesh_find(const mesh *mesh, double x) {
    int first = 0;
    for (int count = mesh->count; count > 1; count -= count / 2)
        first += lower_end(&mesh->panels[first + count / 2]) <= x ? count / 2 : 0;
    return first;
}

bool mesh_can_split(const mesh *mesh, int index, double x) {
    const mesh_panel *panel = &mesh->panels[index];
    return mesh->count < MOST_PANELS && lesser(x - lower_end(panel), upper_end(panel) - x) >
                                            PANEL_GRAINS * interval_grain(&mesh->range, x);
}

void mesh_parts(const mesh_panel *panel, double x, mesh_panel parts[2]) {
    const bool is_reversed = panel->anchor > panel->far_end;
    parts[is_reversed] = *panel;
    parts[is_reversed].far_end = x;
    parts[!is_reversed] = (mesh_panel){.anchor = panel->far_end, .far_end = x};
}

void mesh_replace(mesh *mesh, int index, const mesh_panel parts[2]) {
    mesh_panel *panel = &mesh->panels[index];
    memmove(panel + 1, panel, (size_t)(mesh->count++ - index) * sizeof *panel);
    memcpy(panel, parts, 2 * sizeof *panel);
    find_scales(mesh);
}

void mesh_break(mesh *mesh, double x) {
    const int index = mesh_find(mesh, x);
    mesh_panel parts[2];
    mesh_parts(&mesh->panels[index], x, parts);
    if (mesh_can_split(mesh, index, x))
        mesh_replace(mesh, index, parts);
}

double mesh_sample_place(const mesh *mesh, const mesh_panel *panel, int sample) {
    if (sample < GAUSS_NODES)
        return panel_place(panel, mesh->rule->node[sample]);
    const bool is_far = sample > GAUSS_NODES;
    const double end = is_far ? panel->far_end : panel->anchor;
    const double gap =
        larger(CHECK_SHARE * panel_width(panel), CHECK_GRAINS * interval_grain(&mesh->range, end));
    return end + copysign(lesser(gap, mesh->rule->node[0] * panel_width(panel)),
                          (is_far ? panel->anchor : panel->far_end) - end);
}

double mesh_weight_in(const mesh *mesh, const mesh_panel *panel, double x) {
    const double own = panel->exponent < 0 ? fabs(x - panel->anchor) : panel_width(panel);
    return lesser(own, lesser(panel->scales[0] + (x - lower_end(panel)),
                              panel->scales[1] + (upper_end(panel) - x))) /
           interval_length(&mesh->range);
}

void mesh_cardinals(const mesh *mesh, const mesh_panel *panel, double x, double *parts) {
    const double share = panel_share(panel, x);
    legendre_cardinals(mesh->rule, share, parts);
    for (int i = 0; panel->exponent && i < GAUSS_NODES; i++)
        parts[i] *=
            panel_power(panel, share / panel_share(panel, mesh_sample_place(mesh, panel, i)));
}
