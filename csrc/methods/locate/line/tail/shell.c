#include "methods/locate/line/tail/shell.h"

#include "methods/locate/line/panel.h"

/* Where the octaves meet in the variable of the stretch: 1 / (1 + 2^(1/8)). */
static const double OCTAVE_SHARE = 0.47835269125030533;
/* The eighth power that gives the nodes magnifies their rounding. */
static const double NODE_ULPS = 8;
/* No smooth decay falls from this share of its peak to zero between two nodes. */
static const double CUT_SHARE = 1e-12;

void shell_lay(segment *shell, const setting *setting, const heading *heading, double distance) {
    const double start = heading_place(heading, distance);
    const double end = heading_place(heading, heading->is_outward ? distance * SHELL_RATIO
                                                                  : distance / SHELL_RATIO);
    shell->a = lesser(start, end);
    shell->b = larger(start, end);
    shell->map = (stretch){.anchor = heading->anchor, .sign = heading->sign, .roots = STRONG_ROOTS};
    panel_lay(shell, setting, COARSE_DEGREE);
    if (panel_leaves_gap(shell, setting))
        panel_lay(shell, setting, FINE_DEGREE);
}

static bool is_cut(const segment *shell, const heading *heading, const double *values,
                   double peak) {
    int last = shell->panel.degree;
    while (last > 0 && values[shell_slot(shell, heading, last)] == 0)
        last--;
    return last < shell->panel.degree - 1 &&
           fabs(values[shell_slot(shell, heading, last)]) > CUT_SHARE * peak;
}

/* Also corrects the account, which a panel does for rounded nodes only if its goal asks for it. */
static shell_summary summarise(segment *shell, const setting *setting, const heading *heading,
                               int component) {
    const chebyshev_rule *rule = panel_rule(shell, setting);
    const double *values = segment_values(shell, component);
    double samples[MAX_NODES];
    panel_samples(shell, setting, component, samples);
    const spectrum s = chebyshev_analyse(rule, samples);
    const double inner = chebyshev_partial_integral(rule, samples, OCTAVE_SHARE);
    shell_summary summary = {.error = spectrum_error(&s) + NODE_ULPS * spacing(s.mass) +
                                      shell->accounts[component].carried,
                             .roughness = noise_roughness(rule, samples)};
    account *own = &shell->accounts[component];
    if (summary.error < own->error) {
        own->integral = s.mean;
        own->error = summary.error;
        own->stuck = lesser(own->stuck, own->error);
    }
    summary.half[!heading->is_outward] = inner;
    summary.half[heading->is_outward] = s.mean - inner;
    for (int i = 0; i <= rule->degree; i++)
        summary.peak = isfinite(values[i]) ? larger(fabs(values[i]), summary.peak) : summary.peak;
    summary.is_cut = is_cut(shell, heading, values, summary.peak);
    return summary;
}

void shell_read(segment *shell, const setting *setting, const heading *heading) {
    shell->wanted = 0;
    panel_read(shell, setting);
    if (shell->panel.non_finite)
        segment_clear_accounts(shell, setting->ncomp);
    for (int component = 0; component < setting->ncomp; component++)
        shell->states[component].shell = shell->panel.non_finite
                                             ? (shell_summary){0}
                                             : summarise(shell, setting, heading, component);
}
