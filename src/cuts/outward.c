#include "cuts/outward.h"

#define MAX_DYNAMISM 1e6       // between the coefficients of a cut
#define MAX_SIDE_RATIO 1e9     // of its right-hand side to the largest of them
#define MAX_DENOMINATOR 1000.0 // when looking for a scale that makes them integers
#define NEAR_BOUND 1e5         // up to which a bound pays for an error in either direction
#define LEAST_COEF 1e-100

// sum of terms <= rhs holds exactly, after each step.
typedef struct {
    const Column *columns;
    Term *terms;
    int size;
    double rhs;
} Draft;

static Bracket range_of(const Draft *draft, Var var) {
    return (Bracket){draft->columns[var].lower, draft->columns[var].upper};
}

// Puts `coef` in the place of a coefficient that lies in the bracket.
static void replace(Draft *draft, Var var, Bracket old, double coef) {
    Bracket rest = {sum_down(old.lower, -coef), sum_up(old.upper, -coef)};
    draft->rhs = sum_up(draft->rhs, -least_product(rest, range_of(draft, var)));
}

// With a wide range, the coefficient gives way, so that the nearer bound alone pays.
static double settled_coef(const Column *column, double coef, Bracket bracket) {
    if (column->lower == column->upper || !column->in_lp)
        return 0;
    if (MAX(-column->lower, column->upper) <= NEAR_BOUND)
        return coef;
    return fabs(column->lower) <= fabs(column->upper) ? bracket.lower : bracket.upper;
}

static Draft take_draft(Round *round) {
    Combination *cut = &round->cut;
    VEC_RESERVE(round->terms, cut->support.size + 1);
    Draft draft = {round->columns.at, round->terms.at, 0, sum_up(cut->rhs, cut->rhs_error)};
    VEC_EACH (var, cut->support) {
        Bracket bracket = bracket_around(cut->coefs.at[*var], cut->errors.at[*var]);
        double coef = settled_coef(&draft.columns[*var], cut->coefs.at[*var], bracket);
        if (bracket.lower != coef || bracket.upper != coef)
            replace(&draft, *var, bracket, coef);
        if (coef != 0)
            draft.terms[draft.size++] = (Term){*var, coef};
    }
    round->engine->work += 10 + 3 * (int64_t)cut->support.size;
    combination_clear(cut);
    return draft;
}

static double largest_coef(const Draft *draft) {
    double largest = 0;
    for (int i = 0; i < draft->size; i++)
        largest = MAX(largest, fabs(draft->terms[i].coef));
    return largest;
}

// An integer's coefficient need not exceed the most by which the cut can be violated.
static void tighten(Draft *draft) {
    double excess = -draft->rhs, peak = 0;
    for (int i = 0; i < draft->size && excess < INFINITY; i++) {
        Term term = draft->terms[i];
        const Column *column = &draft->columns[term.var];
        double most = product_up(term.coef, term.coef > 0 ? column->upper : column->lower);
        excess = sum_up(excess, most);
        peak = MAX(peak, fabs(most));
    }
    for (int i = 0; excess > 1e-6 * peak && i < draft->size; i++) {
        Term *term = &draft->terms[i];
        const Column *column = &draft->columns[term->var];
        if (!column->integer || fabs(term->coef) <= excess)
            continue;
        double coef = copysign(excess, term->coef),
               worst = coef > 0 ? column->upper : column->lower;
        draft->rhs =
            sum_up(draft->rhs, sum_up(product_up(coef, worst), product_up(-term->coef, worst)));
        term->coef = coef;
    }
}

// A small term goes, or grows to the threshold if that loses less at x.
static void remove_small_terms(Draft *draft, double threshold) {
    int kept = 0;
    for (int i = 0; i < draft->size; i++) {
        Term term = draft->terms[i];
        if (fabs(term.coef) < threshold) {
            const Column *column = &draft->columns[term.var];
            Side side = term.coef > 0 ? BELOW : ABOVE;
            double loss = fabs(term.coef) * column_gap(column, side);
            bool grows = loss > threshold * (100 + column_gap(column, !side));
            double coef = grows ? copysign(threshold, term.coef) : 0;
            replace(draft, term.var, (Bracket){term.coef, term.coef}, coef);
            term.coef = coef;
        }
        if (term.coef != 0)
            draft->terms[kept++] = term;
    }
    draft->size = kept;
}

// A factor that takes every coefficient near a small integer; 0 if none, or some term is a real's.
static double whole_scale(const Draft *draft, double largest) {
    double parts = 1;
    for (int i = 0; i < draft->size && parts > 0; i++) {
        if (!draft->columns[draft->terms[i].var].integer)
            return 0;
        parts *= denominator_of(draft->terms[i].coef / largest * parts, 1e-9 * parts,
                                MAX_DENOMINATOR / parts);
    }
    return parts / largest;
}

// Rounds a multiple of a cut over integers, unless the bounds make that dear.
static bool make_whole(Draft *draft, double scale) {
    Draft whole = *draft;
    whole.rhs = product_up(draft->rhs, scale);
    for (int i = 0; i < draft->size; i++) {
        Term term = draft->terms[i];
        Bracket scaled = {product_down(term.coef, scale), product_up(term.coef, scale)};
        replace(&whole, term.var, scaled, nearbyint(term.coef * scale));
    }
    if (!(floor(whole.rhs) <= draft->rhs * scale + 1e-3))
        return false;
    draft->rhs = floor(whole.rhs);
    int kept = 0;
    for (int i = 0; i < draft->size; i++) {
        Term term = {draft->terms[i].var, nearbyint(draft->terms[i].coef * scale)};
        if (term.coef != 0)
            draft->terms[kept++] = term;
    }
    draft->size = kept;
    return true;
}

static void scale_draft(Draft *draft, double largest) {
    double scale = whole_scale(draft, largest);
    if (scale > 0 && make_whole(draft, scale))
        return;
    scale = ldexp(1, 3 - ilogb(largest));
    for (int i = 0; i < draft->size; i++)
        draft->terms[i].coef *= scale;
    draft->rhs *= scale;
}

static bool is_efficacious(const Draft *draft) {
    double squares = 0, violation = -draft->rhs;
    for (int i = 0; i < draft->size; i++) {
        squares += draft->terms[i].coef * draft->terms[i].coef;
        violation += draft->terms[i].coef * draft->columns[draft->terms[i].var].x;
    }
    return draft->size > 0 && violation > MIN_EFFICACY * sqrt(squares);
}

bool outward_offer_cut(Round *round) {
    Draft draft = take_draft(round);
    if (!isfinite(draft.rhs) || !is_efficacious(&draft))
        return false;
    round->engine->work += 4 * (int64_t)draft.size;
    tighten(&draft);
    double largest = largest_coef(&draft);
    remove_small_terms(&draft, largest / MAX_DYNAMISM);
    if (largest < LEAST_COEF || !(fabs(draft.rhs) <= MAX_SIDE_RATIO * largest) ||
        draft.size > round->max_cut_size)
        return false;
    scale_draft(&draft, largest);
    if (!is_efficacious(&draft))
        return false;
    round->engine->work += 20 + 5 * (int64_t)draft.size;
    terms_normalize(draft.terms, draft.size);
    return cut_pool_add(round->pool, linear_create(draft.terms, draft.size, -INFINITY, draft.rhs),
                        round->source);
}
