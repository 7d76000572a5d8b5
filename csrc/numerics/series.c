/* Near a point, or far out, powers and logarithms make the terms a sum of geometric sequences, each
 * perhaps times a polynomial.
 *   1. Build tables whose columns remove those sequences from the partial sums, one by one: by
 *      Wynn's epsilon algorithm (1956), which finds their ratios as in QUADPACK's QAGS, and by
 *      Richardson's, which needs half the terms, for the ratios of the commonest expansions.
 *   2. Build them again from terms that are moved by their noise, to see what that does.
 *   3. Take an entry's error from its steps down its column. It counts only if every column before
 *      it converges there, as the algorithms would sum a divergent series just as well.
 *      Nor may it leave the error of a simpler entry: the terms of (t + e)^-p have growing parts,
 *      and their sum continues the integral to t = -e.
 *   4. Let later terms contradict the entries of earlier ones, and choose the best. */
#include "numerics/series.h"

#include "numerics/numbers.h"

enum { SUMS = MOST_TERMS + 1, COPIES = 3 }; /* the terms as they are, and moved in two ways */
enum { MOST_COLUMNS = 8 };                  /* later ones amplify rounding past any use */
/* A step may be small by chance, so the one before it counts too, with this weight. */
static const double EARLIER_STEP_WEIGHT = 0.04;
/* A table that gets the rest to this share has found its form. Otherwise the drift of the ratio is
 * measured over so many terms, and counts from that of 1 / k^10 on. */
static const double ACCELERATED_SHARE = 1e-4, LEAST_GROWTH = 0.1;
enum { DRIFT_TERMS = 4 };

typedef enum expansion { ANY_POWERS, WHOLE_POWERS, HALF_POWERS, LOGARITHMS, EXPANSIONS } expansion;

/* Entry n of a column comes from the first n terms. Sums are counted from the end of the last term,
 * so that small terms keep their digits. */
typedef struct table {
    const series_terms *terms;
    double sums[COPIES][SUMS], column[COPIES][SUMS];
    double reciprocal[COPIES][SUMS]; /* the odd column of Wynn's table before this one */
    int first;                       /* entry */
    bool converges[SUMS];            /* in every column so far */
    /* That of the first column to predict a rest. A later one has less only by chance. */
    double least_noise[SUMS];
} table;

typedef struct estimate {
    double limit, error;
    double conflict; /* the distance to the farthest entry that is as sure of another limit */
} estimate;

static void add_up(table *table) {
    const series_terms *terms = table->terms;
    double *sums = table->sums[0];
    sums[terms->count] = 0;
    for (int n = terms->count; n > 0; n--)
        sums[n - 1] = sums[n] - terms->value[n - 1];
    for (int copy = 1; copy < COPIES; copy++) {
        double *moved = table->sums[copy], shift = 0;
        for (int n = 0; n <= terms->count; n++) {
            moved[n] = sums[n] + shift;
            if (n < terms->count)
                shift += (n / copy % 2 ? -1 : 1) * (terms->noise[n] + 2 * spacing(sums[n]));
        }
    }
}

static void start_columns(table *table) {
    table->first = 0;
    for (int n = 0; n <= table->terms->count; n++) {
        table->converges[n] = true;
        table->least_noise[n] = 0;
        for (int copy = 0; copy < COPIES; copy++) {
            table->column[copy][n] = table->sums[copy][n];
            table->reciprocal[copy][n] = 0;
        }
    }
}

static void remove_ratio(table *table, double ratio) {
    for (int copy = 0; copy < COPIES; copy++) {
        double *entry = table->column[copy];
        for (int n = table->terms->count; n > table->first; n--)
            entry[n] += (entry[n] - entry[n - 1]) * (ratio / (1 - ratio));
    }
    table->first++;
}

static void remove_any_ratio(table *table) {
    for (int copy = 0; copy < COPIES; copy++) {
        double *even = table->column[copy], *odd = table->reciprocal[copy];
        for (int n = table->terms->count; n > table->first; n--)
            odd[n] = odd[n - 1] + 1 / (even[n] - even[n - 1]);
        for (int n = table->terms->count; n > table->first + 1; n--)
            even[n] = even[n - 1] + 1 / (odd[n] - odd[n - 1]);
    }
    table->first += 2;
}

static void next_column(table *table, expansion expansion, int column) {
    if (expansion == ANY_POWERS)
        remove_any_ratio(table);
    else
        remove_ratio(table, pow(table->terms->ratio, expansion == WHOLE_POWERS  ? column + 1
                                                     : expansion == HALF_POWERS ? (column + 1) / 2.0
                                                                                : column / 2 + 1));
}

/* What the noise of the terms does to the rest that entry n predicts. */
static double entry_noise(const table *table, int n) {
    const double rest = table->column[0][n] - table->sums[0][n];
    double noise = 0;
    for (int copy = 1; copy < COPIES; copy++)
        noise = larger(noise, fabs(table->column[copy][n] - table->sums[copy][n] - rest));
    return noise;
}

/* The ratio by which the terms fall at entry n, as far as their noise lets it be seen. */
static double term_ratio(const series_terms *terms, int n) {
    const double last = fabs(terms->value[n - 1]), before = fabs(terms->value[n - 2]);
    return last > terms->noise[n - 1] ? last / before : terms->ratio;
}

static void judge_column(table *table, estimate *best) {
    const series_terms *terms = table->terms;
    const double *entry = table->column[0];
    for (int n = table->first + 2; n <= terms->count; n++) {
        if (!table->converges[n])
            continue;
        const double step = fabs(entry[n] - entry[n - 1]);
        const double earlier = fabs(entry[n - 1] - entry[n - 2]);
        const double noise = larger(entry_noise(table, n), table->least_noise[n]);
        if (!table->least_noise[n])
            table->least_noise[n] = noise;
        const bool is_noise = step <= noise + terms->noise[n - 1];
        const double ratio = larger(is_noise ? 0 : step / earlier, term_ratio(terms, n));
        table->converges[n] = ratio < 1;
        const double error = SAFETY * (step + EARLIER_STEP_WEIGHT * earlier) / (1 - ratio) + noise;
        const double apart = fabs(entry[n] - best[n].limit);
        if (!table->converges[n] || !(error < best[n].error))
            continue;
        if (apart > best[n].error + error)
            best[n].conflict = larger(apart, best[n].conflict);
        else
            best[n] = (estimate){entry[n], error, best[n].conflict};
    }
}

/* Whether the terms were growing where their noise last let that be seen. */
static bool ends_growing(const series_terms *terms) {
    for (int n = terms->count - 1; n > 0; n--) {
        const double growth = fabs(terms->value[n]) - fabs(terms->value[n - 1]);
        if (fabs(growth) > terms->noise[n] + terms->noise[n - 1])
            return growth > 0;
    }
    return false;
}

static double error_after_later_terms(const series_terms *terms, const estimate *best, int n) {
    double error = best[n].error + best[n].conflict, noise = 0;
    for (int later = n + 1; later <= terms->count; later++) {
        noise += terms->noise[later - 1];
        const double apart = fabs(best[later].limit - best[n].limit);
        if (apart > best[n].error + best[later].error + noise)
            error = larger(apart + best[later].error, error);
    }
    return error;
}

/* Terms like 1 / k^a converge too slowly for the tables, whose steps then understate their error.
 * They show by 1 / (1 - ratio) growing by 1 / a with each term. */
static double logarithmic_error(const series_terms *terms, int n, double rest, double error) {
    if (n < DRIFT_TERMS + 2 || error < ACCELERATED_SHARE * fabs(rest))
        return 0;
    const double late = term_ratio(terms, n), early = term_ratio(terms, n - DRIFT_TERMS);
    const double growth = early < 1 ? (1 / (1 - late) - 1 / (1 - early)) / DRIFT_TERMS : 0;
    return growth < LEAST_GROWTH ? 0 : growth < 1 ? fabs(rest) * growth / (1 - growth) : INFINITY;
}

series_rest series_extrapolate(const series_terms *terms) {
    series_rest rest = {.used = terms->count, .error = INFINITY};
    if (ends_growing(terms))
        return rest;
    table table = {.terms = terms};
    estimate best[SUMS];
    add_up(&table);
    for (int n = 0; n <= terms->count; n++)
        best[n] = (estimate){0, INFINITY, 0};
    for (expansion expansion = 0; expansion < EXPANSIONS; expansion++) {
        start_columns(&table);
        for (int column = 0; column <= MOST_COLUMNS && table.first + 2 <= terms->count; column++) {
            judge_column(&table, best);
            next_column(&table, expansion, column);
        }
    }
    double least = INFINITY, noise = 0;
    for (int n = 1; n <= terms->count; n++) {
        const double value = best[n].limit - table.sums[0][n];
        const double error = larger(error_after_later_terms(terms, best, n),
                                    logarithmic_error(terms, n, value, best[n].error));
        noise += terms->noise[n - 1];
        if (error + noise < least) {
            least = error + noise;
            rest = (series_rest){n, value, error};
        }
    }
    return rest;
}
