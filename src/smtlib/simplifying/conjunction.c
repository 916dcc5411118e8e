#include "smtlib/simplifying/conjunction.h"

#include "base/ratio.h"
#include "smtlib/terms/logic.h"

// Where a comparison lets its sum be, seen from its limit.
enum { BELOW = 1, AT = 2, ABOVE = 4, ANYWHERE = 7 };

// An atom that has the constant.
typedef struct {
    Expr atom;
    Monomial own;
} Mention;

typedef VEC(Mention) MentionVec;

static Expr side_of(const Exprs *exprs, Expr atom) {
    return expr_argument(exprs, atom, 0);
}

static int length_of(const Exprs *exprs, Expr atom) {
    Expr side = side_of(exprs, atom);
    return expr_kind(exprs, side) == EXPR_SUM ? sum_length(exprs, side) : 1;
}

static int region_of(const Exprs *exprs, Expr atom) {
    ExprKind kind = expr_kind(exprs, atom);
    int region = kind == EXPR_REAL_LESS ? BELOW : kind == EXPR_REAL_EQUAL ? AT : BELOW | AT;
    return expr_negated(atom) ? region ^ ANYWHERE : region;
}

bool is_linear_atom(const Exprs *exprs, Expr formula) {
    return expr_is_real_comparison(exprs, formula) &&
           region_of(exprs, formula) != (BELOW | ABOVE) && length_of(exprs, formula) <= SHORT_SUM;
}

static int compare_limits(const Exprs *exprs, Expr a, Expr b) {
    Num tops[2], bottoms[2];
    for (int i = 0; i < 2; i++) {
        Expr limit = expr_argument(exprs, i ? b : a, 1);
        tops[i] = expr_value(exprs, expr_numerator(exprs, limit));
        bottoms[i] = expr_value(exprs, expr_denominator(exprs, limit));
    }
    return ratio_compare(&tops[0], &bottoms[0], &tops[1], &bottoms[1]);
}

// For two comparisons of one sum.
static bool implies(const Exprs *exprs, Expr a, Expr b) {
    int order = compare_limits(exprs, a, b), region = region_of(exprs, a);
    if (order != 0)
        region = region & (order < 0 ? ABOVE : BELOW) ? ANYWHERE : order < 0 ? BELOW : ABOVE;
    return !(region & ~region_of(exprs, b));
}

void conjunction_add(const Exprs *exprs, Conjunction *conjunction, Expr formula) {
    IntVec *parts = &conjunction->parts;
    conjunction->refuted |= formula == FALSE_EXPR;
    if (formula == TRUE_EXPR)
        return;
    for (int i = parts->size - 1; i >= 0 && expr_is_real_comparison(exprs, formula); i--) {
        Expr part = parts->at[i];
        if (!expr_is_real_comparison(exprs, part) ||
            side_of(exprs, part) != side_of(exprs, formula))
            continue;
        if (implies(exprs, part, formula))
            return;
        conjunction->refuted |= implies(exprs, part, expr_not(formula));
        if (implies(exprs, formula, part)) {
            parts->at[i] = VEC_LAST(*parts);
            parts->size--;
        }
    }
    VEC_PUSH(*parts, formula);
    if (conjunction->refuted)
        VEC_CLEAR(*parts);
}

static bool find_mention(const Exprs *exprs, Expr part, Expr constant, Mention *mention) {
    if (!expr_is_real_comparison(exprs, part))
        return false;
    Expr side = side_of(exprs, part);
    *mention = (Mention){part, {constant, {.small = 1}}};
    if (expr_kind(exprs, side) != EXPR_SUM)
        return side == constant;
    for (int i = 0; i < sum_length(exprs, side); i++)
        if (expr_argument(exprs, side, 2 * i + 2) == constant) {
            mention->own = sum_monomial(exprs, side, i);
            return true;
        }
    return false;
}

// An atom says that this times (side - limit) is at most, below or equal to 0.
static int direction_of(const Mention *mention) {
    return expr_negated(mention->atom) ? -1 : 1;
}

// 1 for an upper bound on the constant, -1 for a lower one, and 0 for an equation.
static int end_of(const Exprs *exprs, const Mention *mention) {
    return region_of(exprs, mention->atom) == AT
               ? 0
               : direction_of(mention) * num_sign(&mention->own.coef);
}

int conjunction_growth(const Exprs *exprs, const Conjunction *conjunction, Expr constant) {
    int counts[3] = {0}, longest = 0;
    Mention mention;
    VEC_EACH (part, conjunction->parts)
        if (find_mention(exprs, *part, constant, &mention)) {
            if (mention.own.coef.big) // each step could double the digits
                return TOO_LONG;
            counts[1 + end_of(exprs, &mention)]++;
            longest = MAX(longest, length_of(exprs, *part));
        }
    if (2 * (longest - 1) > SHORT_SUM)
        return TOO_LONG;
    if (counts[1] > 0 || longest == 0)
        return BY_EQUATION;
    int64_t growth = (int64_t)counts[0] * counts[2] - counts[0] - counts[2];
    return (int)MAX(-1, MIN(growth, TOO_LONG));
}

static void add_multiple(Exprs *exprs, const Mention *mention, const Num *size, int sign) {
    Num factor = {0};
    num_multiply(&factor, size, NUM(sign * num_sign(size)));
    sum_add(exprs, side_of(exprs, mention->atom), &factor);
    num_negate(&factor, &factor);
    sum_add(exprs, expr_argument(exprs, mention->atom, 1), &factor);
    num_free(&factor);
}

// What follows without the constant. The pivot is an equation, or bounds the other end.
static Expr combine(Exprs *exprs, const Mention *mention, const Mention *pivot) {
    int direction = direction_of(mention);
    add_multiple(exprs, mention, &pivot->own.coef, direction);
    add_multiple(exprs, pivot, &mention->own.coef,
                 -direction * num_sign(&mention->own.coef) * num_sign(&pivot->own.coef));
    int region = region_of(exprs, mention->atom);
    bool strict = !(region & region_of(exprs, pivot->atom) & AT);
    return sum_compare(exprs, region == AT ? EXPR_REAL_EQUAL
                              : strict     ? EXPR_REAL_LESS
                                           : EXPR_REAL_AT_MOST);
}

static Expr solve(Exprs *exprs, const Mention *mention) {
    return expr_solve(exprs, side_of(exprs, mention->atom), expr_argument(exprs, mention->atom, 1),
                      mention->own);
}

// The tightest bound at one end, or NO_EXPR.
static Expr tightest(Exprs *exprs, const MentionVec *mentions, int end) {
    Expr best = NO_EXPR;
    VEC_EACH (mention, *mentions) {
        if (end_of(exprs, mention) != end)
            continue;
        Expr bound = solve(exprs, mention);
        if (best != NO_EXPR) {
            Expr lower = expr_compare(exprs, EXPR_AT_MOST, bound, best);
            bound = expr_ite(exprs, expr_signed(lower, end < 0), bound, best);
        }
        best = bound;
    }
    return best;
}

// Strict bounds allow the middle too.
static Expr value_within(Exprs *exprs, const MentionVec *mentions) {
    Expr ends[] = {tightest(exprs, mentions, -1), tightest(exprs, mentions, 1)};
    for (int i = 0; i < 2; i++)
        sum_add(exprs, ends[i] != NO_EXPR ? ends[i] : ONE_EXPR,
                NUM(ends[i] == NO_EXPR && i == 0 ? -1 : 1));
    sum_divide(exprs, NUM(ends[0] != NO_EXPR && ends[1] != NO_EXPR ? 2 : 1));
    return sum_finish(exprs);
}

Expr conjunction_eliminate(Exprs *exprs, Conjunction *conjunction, Expr constant) {
    MentionVec mentions = {0};
    Mention found;
    int kept = 0;
    VEC_EACH (part, conjunction->parts) {
        if (find_mention(exprs, *part, constant, &found))
            VEC_PUSH(mentions, found);
        else
            conjunction->parts.at[kept++] = *part;
    }
    conjunction->parts.size = kept;
    const Mention *equation = NULL;
    VEC_EACH (mention, mentions)
        if (end_of(exprs, mention) == 0 &&
            (!equation || length_of(exprs, mention->atom) < length_of(exprs, equation->atom)))
            equation = mention;
    VEC_EACH (pivot, mentions) {
        if (equation ? pivot != equation : end_of(exprs, pivot) < 0)
            continue;
        VEC_EACH (mention, mentions)
            if (equation ? mention != equation : end_of(exprs, mention) < 0)
                conjunction_add(exprs, conjunction, combine(exprs, mention, pivot));
    }
    Expr value = equation ? solve(exprs, equation) : value_within(exprs, &mentions);
    VEC_FREE(mentions);
    return value;
}
