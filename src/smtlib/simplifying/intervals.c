// Decides comparisons by the bounds that facts put on their terms, with numbers of any size.
// Verifiers wrap each machine word as (ite (<= 0 x max) x ...), and also assert that x is in range.
//
// A term's interval rests on facts about itself and its parts. Such a fact stays, and is rewritten
// only by the facts about its term's parts, so none is used to remove itself.
#include "smtlib/simplifying/simplify.h"
#include "smtlib/terms/logic.h"

enum { LOW, HIGH, MOST_LIMBS = 64 };

typedef struct {
    Num ends[2];
    bool has[2];
} Interval;

typedef struct {
    Exprs *exprs;
    IntVec order, arguments;
    Interval *intervals; // by position in `order`
    Expr *images;        // likewise
    int decided;
} Bounder;

static Interval *interval_of(const Bounder *bounder, Expr term) {
    return &bounder->intervals[expr_node(bounder->exprs, term)->note];
}

static Expr image_of(const Bounder *bounder, Expr e) {
    return expr_signed(bounder->images[expr_node(bounder->exprs, e)->note], expr_negated(e));
}

static bool is_tighter(const Num *a, const Num *b, int end) {
    return end == LOW ? num_compare(a, b) > 0 : num_compare(a, b) < 0;
}

static void tighten(Interval *interval, int end, const Num *value) {
    if ((value->big && mpz_size(value->big) > MOST_LIMBS) ||
        (interval->has[end] && !is_tighter(value, &interval->ends[end], end)))
        return;
    interval->has[end] = true;
    num_set(&interval->ends[end], value);
}

static bool is_bound(const Exprs *exprs, Expr e) {
    return expr_kind(exprs, e) == EXPR_AT_MOST;
}

static void take_bound(Bounder *bounder, Expr fact) {
    Num limit = expr_value(bounder->exprs, expr_argument(bounder->exprs, fact, 1)), end = {0};
    num_add(&end, &limit, NUM(expr_negated(fact)));
    tighten(interval_of(bounder, expr_argument(bounder->exprs, fact, 0)),
            expr_negated(fact) ? LOW : HIGH, &end);
    num_free(&end);
}

static void bound_sum(Bounder *bounder, Expr sum, int end) {
    const Exprs *exprs = bounder->exprs;
    Num constant = sum_constant(exprs, sum), total = {0};
    num_set(&total, &constant);
    bool finite = true;
    for (int i = 0; i < sum_length(exprs, sum) && finite; i++) {
        Monomial monomial = sum_monomial(exprs, sum, i);
        const Interval *part = interval_of(bounder, monomial.expr);
        int side = num_sign(&monomial.coef) > 0 ? end : !end;
        if ((finite = part->has[side]))
            num_add_product(&total, &monomial.coef, &part->ends[side]);
    }
    if (finite)
        tighten(interval_of(bounder, sum), end, &total);
    num_free(&total);
}

static void bound_ite(Bounder *bounder, Expr ite, int end) {
    const Exprs *exprs = bounder->exprs;
    Expr condition = image_of(bounder, expr_argument(exprs, ite, 0));
    const Interval *a =
        interval_of(bounder, expr_argument(exprs, ite, condition == FALSE_EXPR ? 2 : 1));
    const Interval *b =
        interval_of(bounder, expr_argument(exprs, ite, condition == TRUE_EXPR ? 1 : 2));
    if (a->has[end] && b->has[end])
        tighten(interval_of(bounder, ite), end,
                &(is_tighter(&a->ends[end], &b->ends[end], end) ? b : a)->ends[end]);
}

static void bound_term(Bounder *bounder, Expr term) {
    ExprKind kind = expr_kind(bounder->exprs, term);
    for (int end = LOW; end <= HIGH; end++) {
        if (kind == EXPR_SUM) {
            bound_sum(bounder, term, end);
        } else if (kind == EXPR_ITE) {
            bound_ite(bounder, term, end);
        } else if (kind == EXPR_NUMBER) {
            Num value = expr_value(bounder->exprs, term);
            tighten(interval_of(bounder, term), end, &value);
        }
    }
}

// TRUE_EXPR, FALSE_EXPR, or NO_EXPR if it is open or no comparison.
static Expr truth_of(const Bounder *bounder, Expr e) {
    const Exprs *exprs = bounder->exprs;
    bool equation = expr_kind(exprs, e) == EXPR_EQUAL;
    if ((!equation && !is_bound(exprs, e)) || !expr_is_number(exprs, expr_argument(exprs, e, 1)))
        return NO_EXPR;
    const Interval *interval = interval_of(bounder, expr_argument(exprs, e, 0));
    Num limit = expr_value(exprs, expr_argument(exprs, e, 1));
    if (interval->has[LOW] && num_compare(&interval->ends[LOW], &limit) > 0)
        return FALSE_EXPR;
    int order = interval->has[HIGH] ? num_compare(&interval->ends[HIGH], &limit) : 1;
    if (equation)
        return order < 0 ? FALSE_EXPR : NO_EXPR;
    return order <= 0 ? TRUE_EXPR : NO_EXPR;
}

static Expr rebuilt(Bounder *bounder, Expr e) {
    Exprs *exprs = bounder->exprs;
    bool changed = false;
    VEC_CLEAR(bounder->arguments);
    for (int i = 0; i < expr_size(exprs, e); i++) {
        VEC_PUSH(bounder->arguments, image_of(bounder, expr_argument(exprs, e, i)));
        changed |= VEC_LAST(bounder->arguments) != expr_argument(exprs, e, i);
    }
    bounder->decided += changed;
    return changed ? expr_signed(expr_rebuild(exprs, expr_positive(e), bounder->arguments.at),
                                 expr_negated(e))
                   : e;
}

static bool has_wide_bound(const Exprs *exprs, const IntVec *facts) {
    VEC_EACH (fact, *facts) {
        Num limit =
            expr_value(exprs, is_bound(exprs, *fact) ? expr_argument(exprs, *fact, 1) : ZERO_EXPR);
        if (!num_is_narrow(&limit))
            return true;
    }
    return false;
}

static void rewrite_terms(Bounder *bounder, Problem *problem) {
    Exprs *exprs = bounder->exprs;
    for (int position = 0; position < bounder->order.size; position++) {
        Expr e = bounder->order.at[position], truth = truth_of(bounder, e);
        if (exprs_halted(exprs))
            return;
        if (expr_sort(exprs, e) == INT_SORT)
            bound_term(bounder, e);
        bounder->images[position] = truth != NO_EXPR ? truth : rebuilt(bounder, e);
    }
    VEC_EACH (fact, problem->facts)
        *fact = is_bound(exprs, *fact) ? rebuilt(bounder, *fact) : image_of(bounder, *fact);
    problem->objective = image_of(bounder, problem->objective);
}

// Flattening does as much for narrow bounds.
int wide_bounds(Exprs *exprs, Problem *problem) {
    if (!has_wide_bound(exprs, &problem->facts))
        return 0;
    Bounder bounder = {.exprs = exprs};
    exprs_begin_pass(exprs);
    exprs_postorder(exprs, problem->objective, &bounder.order);
    VEC_EACH (fact, problem->facts)
        exprs_postorder(exprs, *fact, &bounder.order);
    bounder.intervals = NEW_ARRAY(Interval, bounder.order.size);
    bounder.images = NEW_ARRAY(Expr, bounder.order.size);
    VEC_EACH (fact, problem->facts)
        if (is_bound(exprs, *fact))
            take_bound(&bounder, *fact);
    rewrite_terms(&bounder, problem);
    for (int position = 0; position < bounder.order.size; position++)
        for (int end = LOW; end <= HIGH; end++)
            num_free(&bounder.intervals[position].ends[end]);
    free(bounder.intervals);
    free(bounder.images);
    VEC_FREE(bounder.order);
    VEC_FREE(bounder.arguments);
    return bounder.decided;
}
