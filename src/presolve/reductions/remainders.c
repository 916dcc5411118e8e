// Rows in which most coefficients share a divisor. In an inequality, the other terms matter only as
// far as they carry the sum over a multiple of it. In an equation, they must make up the remainder.
#include "presolve/reductions/reductions.h"
#include "presolve/substitute.h"

// The coefficient's size if the term only takes its multiples, else 1, which shares no divisor.
static int64_t step_of(const Problem *p, const Term *term) {
    double size = fabs(term->coef);
    bool whole = p->columns.at[term->var].integer && size == floor(size) && size <= p->huge;
    return whole ? (int64_t)size : 1;
}

static int by_falling_size(const void *a, const void *b) {
    const Term *x = a, *y = b;
    int order = ORDER(fabs(y->coef), fabs(x->coef));
    return order ? order : ORDER(x->var, y->var);
}

static double round_down(const Problem *p, double value, int64_t divisor) {
    return floor((value + p->tolerance) / (double)divisor) * (double)divisor;
}

// Drops the small terms, if no values of theirs change what the large ones may add up to.
static int drop_small_terms(Problem *p, int row, int sign, const TermVec *terms) {
    Constraint *constraint = &p->rows.at[row];
    double limit = row_limit(constraint, sign);
    activity_compute(p, constraint);
    double least = row_least(p, constraint, sign), most = row_most(p, constraint, sign);
    if (isinf(least) || isinf(most))
        return 0;
    int64_t divisor = 0;
    for (int i = 0; i + 1 < terms->size; i++) {
        const Term *term = &terms->at[i];
        divisor = gcd64(divisor, step_of(p, term));
        if (divisor == 1)
            return 0;
        least -= term_least(&p->columns.at[term->var], sign * term->coef);
        most += term_least(&p->columns.at[term->var], -sign * term->coef);
        double rounded = round_down(p, limit - most, divisor);
        if (rounded != round_down(p, limit - least, divisor))
            continue;
        for (int small = i + 1; small < terms->size; small++)
            add_to_coef(p, row, terms->at[small].var, -terms->at[small].coef);
        set_row_limit(p, row, sign, rounded);
        return 1;
    }
    return 0;
}

// Finds a term without which the others have a divisor that it lacks. Returns that divisor, or 1.
static int64_t find_odd_term(const Problem *p, const TermVec *terms, Term *odd) {
    int64_t *after = NEW_ARRAY(int64_t, terms->size + 1), before = 0, divisor = 1;
    for (int i = terms->size - 1; i >= 0; i--)
        after[i] = gcd64(after[i + 1], step_of(p, &terms->at[i]));
    for (int i = 0; i < terms->size && before != 1 && after[0] == 1; i++) {
        int64_t others = gcd64(before, after[i + 1]);
        if (others > divisor) {
            divisor = others;
            *odd = terms->at[i];
        }
        before = gcd64(before, step_of(p, &terms->at[i]));
    }
    free(after);
    return divisor;
}

// Rounds the limit for each value of an odd binary.
static int round_both_cases(Problem *p, int row, int sign, Term odd, int64_t divisor) {
    double limit = row_limit(&p->rows.at[row], sign);
    if (!column_is_binary(&p->columns.at[odd.var]) || fabs(odd.coef) > p->huge)
        return 0;
    double at_zero = round_down(p, limit, divisor);
    double at_one = round_down(p, limit - sign * odd.coef, divisor);
    double change = sign * (at_zero - at_one) - odd.coef;
    if (change == 0)
        return 0;
    add_to_coef(p, row, odd.var, change);
    set_row_limit(p, row, sign, at_zero);
    return 1;
}

// The x in [0, modulus) with a * x = b modulo `modulus`, to which `a` is prime.
static int64_t solve_congruence(int64_t a, int64_t b, int64_t modulus) {
    int64_t remainder[] = {modulus, (a % modulus + modulus) % modulus}, factor[] = {0, 1};
    while (remainder[1] > 1) {
        int64_t quotient = remainder[0] / remainder[1];
        remainder[0] -= quotient * remainder[1];
        factor[0] -= quotient * factor[1];
        SWAP(remainder[0], remainder[1]);
        SWAP(factor[0], factor[1]);
    }
    return ((int64_t)((__int128)factor[1] * b % modulus) + modulus) % modulus;
}

// The odd column takes every divisor-th value only, so it is replaced by one that counts those.
static int keep_to_residue(Problem *p, int row, Term odd, int64_t divisor) {
    const Column *column = &p->columns.at[odd.var];
    double side = p->rows.at[row].upper;
    if (!column->integer || !column_is_private(column) || side != floor(side) ||
        fabs(odd.coef) != (double)step_of(p, &odd) || (!p->exact && divisor > 1000))
        return 0;
    int64_t residue = solve_congruence((int64_t)odd.coef, (int64_t)side, divisor);
    return rescale_column(p, odd.var, (double)residue, (double)divisor);
}

static bool has_large_steps(Problem *p, const Constraint *row) {
    p->work += row->line.size / 2;
    VEC_EACH (entry, row->line)
        if (fabs(entry->coef) > 1 && p->columns.at[entry->index].integer)
            return true;
    return false;
}

int use_remainders(Problem *p, int row) {
    const Constraint *constraint = &p->rows.at[row];
    int sign = row_only_side(constraint);
    if (constraint->line.size < 2 || !(sign || row_is_equation(constraint)) ||
        fabs(row_limit(constraint, sign)) > p->huge || !has_large_steps(p, constraint))
        return 0;
    const TermVec *terms = row_terms(p, row, NO_VAR);
    Term odd;
    int64_t divisor = find_odd_term(p, terms, &odd);
    if (!sign)
        return divisor > 1 && keep_to_residue(p, row, odd, divisor);
    if (divisor > 1 && round_both_cases(p, row, sign, odd, divisor))
        return 1;
    VEC_SORT(*terms, by_falling_size);
    p->work += 4 * (int64_t)terms->size;
    return drop_small_terms(p, row, sign, terms);
}
