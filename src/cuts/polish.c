// From a valid inequality to a row fit for the LP: no fixed variables or tiny coefficients, no
// coefficient larger than the bounds call for, and small integers wherever possible.
#include "cuts/outward.h"

#define MAX_DYNAMISM 1e6       // between the coefficients of an inexact cut
#define NOISE 1e-13            // relative to the peak, what cancellation leaves behind
#define MAX_PEAK_RATIO 1e9     // of the peak to the largest coefficient that is left
#define MAX_DENOMINATOR 1000.0 // when looking for a scale that makes coefficients integers
#define USUAL_INTEGER 0x1p16   // an exact cut is scaled down to coefficients of this size,
#define LARGEST_INTEGER 0x1p30 // or where its variables have no bounds, left at up to this

typedef struct {
    const Column *columns;
    bool exact;
    Term *terms;
    int size;
    double rhs, peak;
} Draft;

// The bound of a variable at which a term with this coefficient is least.
static double cheap_bound(const Draft *draft, Var var, double coef) {
    return coef > 0 ? draft->columns[var].lower : draft->columns[var].upper;
}

// Takes `part` off a variable's coefficient, and pays for it on the right-hand side.
static void pay_for(Draft *draft, Var var, double part) {
    if (part != 0)
        draft->rhs = add_tracked(draft->rhs, -part * cheap_bound(draft, var, part), &draft->peak);
}

static double largest_coef(const Draft *draft) {
    double largest = 0;
    for (int i = 0; i < draft->size; i++)
        largest = MAX(largest, fabs(draft->terms[i].coef));
    return largest;
}

static Draft take_draft(Round *round) {
    Combination *cut = &round->cut;
    VEC_RESERVE(round->terms, cut->support.size + 1);
    Draft draft = {round->columns.at, round->exact, round->terms.at, 0, cut->rhs, cut->peak};
    double noise = round->exact ? 0 : MIN(NOISE * cut->peak, 1e-11);
    VEC_EACH (var, cut->support) {
        const Column *column = &draft.columns[*var];
        double coef = cut->coefs.at[*var];
        if (column->lower == column->upper || !column->in_lp)
            pay_for(&draft, *var, coef);
        else if (fabs(coef) > noise)
            draft.terms[draft.size++] = (Term){*var, coef};
    }
    round->engine->work += 10 + cut->support.size;
    combination_clear(cut);
    return draft;
}

static void drop_small_terms(Draft *draft, double threshold) {
    int kept = 0;
    for (int i = 0; i < draft->size; i++) {
        Term term = draft->terms[i];
        if (fabs(term.coef) < threshold)
            pay_for(draft, term.var, term.coef);
        else
            draft->terms[kept++] = term;
    }
    draft->size = kept;
}

// An integer's coefficient need not exceed the most by which the cut can be violated.
static void tighten(Draft *draft) {
    double excess = -draft->rhs, peak = 0;
    for (int i = 0; i < draft->size; i++) {
        Term term = draft->terms[i];
        excess = add_tracked(excess, term.coef * cheap_bound(draft, term.var, -term.coef), &peak);
    }
    if (peak > NARROW_MAX || excess <= (draft->exact ? 0 : 1e-6 * peak))
        return;
    for (int i = 0; i < draft->size; i++) {
        Term *term = &draft->terms[i];
        if (!draft->columns[term->var].integer || fabs(term->coef) <= excess)
            continue;
        double coef = copysign(excess, term->coef);
        double step = (coef - term->coef) * cheap_bound(draft, term->var, -coef);
        draft->rhs = add_tracked(draft->rhs, step, &draft->peak);
        term->coef = coef;
    }
}

static double violation_of(const Draft *draft) {
    double violation = -draft->rhs;
    for (int i = 0; i < draft->size; i++)
        violation += draft->terms[i].coef * draft->columns[draft->terms[i].var].x;
    return violation;
}

// A number of which every coefficient is nearly a small multiple, or 0.
static double common_unit(const Draft *draft, double tolerance) {
    double largest = largest_coef(draft), parts = 1;
    for (int i = 0; i < draft->size && parts > 0; i++) {
        if (!draft->columns[draft->terms[i].var].integer)
            return 0;
        parts *= denominator_of(draft->terms[i].coef / largest * parts, tolerance * parts,
                                MAX_DENOMINATOR / parts);
    }
    return parts > 0 ? largest / parts : 0;
}

// What it costs in violation to take `part` off a coefficient.
static double loss_of(const Draft *draft, Var var, double part) {
    return part == 0 ? 0 : part * (draft->columns[var].x - cheap_bound(draft, var, part));
}

// The multiple of the unit that replaces a coefficient: the nearest, unless that loses more.
static double multiple_for(const Draft *draft, Term term, double unit) {
    double nearest = quick_floor(term.coef / unit + 0.5), part = term.coef - nearest * unit;
    double loss = loss_of(draft, term.var, part), step = part > 0 ? 1 : -1;
    if (loss > 1e-3 * unit && loss_of(draft, term.var, part - step * unit) < loss)
        return nearest + step;
    return nearest;
}

// Divides a cut over integers by the unit and rounds it, unless that loses half of its violation.
static bool divide(Draft *draft, double unit) {
    double loss = 0;
    for (int i = 0; i < draft->size; i++) {
        Term term = draft->terms[i];
        loss += loss_of(draft, term.var, term.coef - multiple_for(draft, term, unit) * unit);
    }
    if (loss > violation_of(draft) / 2)
        return false;
    int kept = 0;
    for (int i = 0; i < draft->size; i++) {
        Term term = draft->terms[i];
        double multiple = multiple_for(draft, term, unit);
        pay_for(draft, term.var, term.coef - multiple * unit);
        if (multiple != 0)
            draft->terms[kept++] = (Term){term.var, multiple};
    }
    draft->size = kept;
    draft->rhs = floor(draft->rhs / unit + (draft->exact ? 0 : 1e-5));
    return true;
}

static void divide_by_gcd(Draft *draft) {
    int64_t divisor = 0;
    for (int i = 0; i < draft->size && divisor != 1; i++)
        divisor = gcd64(divisor, (int64_t)fabs(draft->terms[i].coef));
    if (divisor > 1)
        divide(draft, (double)divisor);
}

static bool scale_exact(Draft *draft) {
    divide_by_gcd(draft);
    double largest = largest_coef(draft);
    if (largest > USUAL_INTEGER) {
        double unit = floor(common_unit(draft, 1e-6) + 0.5);
        if (unit < 1 || !divide(draft, unit))
            divide(draft, ceil(largest / USUAL_INTEGER));
        divide_by_gcd(draft);
    }
    return draft->peak <= NARROW_MAX && largest_coef(draft) <= LARGEST_INTEGER;
}

static bool scale_inexact(Draft *draft) {
    double largest = largest_coef(draft);
    if (draft->peak > MAX_PEAK_RATIO * largest)
        return false;
    double unit = common_unit(draft, 1e-10);
    draft->rhs += 1e-14 * draft->peak;
    if (unit > 0 && draft->peak < MAX_PEAK_RATIO * unit && divide(draft, unit))
        return true;
    double scale = ldexp(1, 3 - ilogb(largest));
    for (int i = 0; i < draft->size; i++)
        draft->terms[i].coef *= scale;
    draft->rhs *= scale;
    return true;
}

static bool is_efficacious(const Draft *draft) {
    double squares = 0, violation = violation_of(draft);
    for (int i = 0; i < draft->size; i++)
        squares += draft->terms[i].coef * draft->terms[i].coef;
    return draft->size > 0 && draft->peak <= NARROW_MAX && violation > MIN_EFFICACY * sqrt(squares);
}

bool round_offer_cut(Round *round) {
    if (round->outward)
        return outward_offer_cut(round);
    Draft draft = take_draft(round);
    if (draft.size > 2 * round->max_cut_size || draft.peak > NARROW_MAX)
        return false;
    round->engine->work += 2 * (int64_t)draft.size;
    tighten(&draft);
    if (!draft.exact)
        drop_small_terms(&draft, largest_coef(&draft) / MAX_DYNAMISM);
    if (!is_efficacious(&draft) || !(draft.exact ? scale_exact(&draft) : scale_inexact(&draft)))
        return false;
    if (draft.size > round->max_cut_size || !is_efficacious(&draft))
        return false;
    round->engine->work += 20 + 5 * (int64_t)draft.size;
    terms_normalize(draft.terms, draft.size);
    return cut_pool_add(round->pool, linear_create(draft.terms, draft.size, -INFINITY, draft.rhs),
                        round->source);
}
