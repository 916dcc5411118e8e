// Comparisons of reals. Each direction is a wide row, but for a disequality, which is < or >.
#include "base/ratio.h"
#include "smtlib/flattening/flattener.h"
#include "smtlib/terms/sum.h"

// The literal of a comparison that bounds decide.
static bool literal_by_bounds(Flattener *f, Expr atom, Lit *literal) {
    const Exprs *exprs = f->exprs;
    const Image *image = image_of(f, expr_argument(exprs, atom, 0));
    Expr limit = expr_argument(exprs, atom, 1);
    Num top = expr_value(exprs, expr_numerator(exprs, limit));
    Num bottom = expr_value(exprs, expr_denominator(exprs, limit));
    int to_lower = ratio_compare_double(&top, &bottom, image->lower);
    int to_upper = ratio_compare_double(&top, &bottom, image->upper);
    bool equation = expr_kind(exprs, atom) == EXPR_REAL_EQUAL;
    int margin = expr_kind(exprs, atom) == EXPR_REAL_LESS;
    if (to_lower < margin || (equation && to_upper > 0))
        *literal = NEVER;
    else if (to_upper >= margin && (!equation || to_lower == 0))
        *literal = ALWAYS;
    else
        return false;
    return true;
}

// Whether an atom is x = y for two reals, in a model where a theory wants to hear of that.
static bool equates_shared(Flattener *f, Expr atom, Expr *x, Expr *y) {
    const Exprs *exprs = f->exprs;
    return f->has_real_calls && expr_kind(exprs, atom) == EXPR_REAL_EQUAL &&
           expr_numerator(exprs, expr_argument(exprs, atom, 1)) == ZERO_EXPR &&
           expr_is_difference(exprs, expr_argument(exprs, atom, 0), x, y) &&
           expr_is_real(exprs, *x) && expr_is_real(exprs, *y);
}

bool ready_real_literal(Flattener *f, Expr atom, Lit *literal) {
    Expr x, y;
    if (literal_by_bounds(f, atom, literal))
        return true;
    if (!equates_shared(f, atom, &x, &y))
        return false;
    Var first = flat_variable(f, x), second = flat_variable(f, y);
    *literal = flat_equality(f, first, second, 0);
    return true;
}

static bool is_disequality(const Exprs *exprs, Expr atom) {
    return expr_kind(exprs, atom) == EXPR_REAL_EQUAL && expr_negated(atom);
}

bool is_real_row(Flattener *f, Expr atom) {
    Expr x, y;
    Lit literal;
    return !is_disequality(f->exprs, atom) && !equates_shared(f, atom, &x, &y) &&
           !literal_by_bounds(f, atom, &literal);
}

static void imply_disequality(Flattener *f, Lit guard, Expr atom) {
    Exprs *exprs = f->exprs;
    Expr term = expr_argument(exprs, atom, 0), numeral = expr_argument(exprs, atom, 1);
    Lit below = flat_literal(f, expr_compare(exprs, EXPR_REAL_LESS, term, numeral));
    Lit above = flat_literal(f, expr_compare(exprs, EXPR_REAL_LESS, numeral, term));
    flat_clause(f, (Lit[]){lit_not(guard), below, above}, 3);
}

void imply_real_atom(Flattener *f, Lit guard, Expr atom) {
    const Exprs *exprs = f->exprs;
    Expr x, y;
    Lit equal;
    if ((is_disequality(exprs, atom) || equates_shared(f, atom, &x, &y)) &&
        ready_real_literal(f, expr_positive(atom), &equal)) {
        flat_clause(f, (Lit[]){lit_not(guard), expr_negated(atom) ? lit_not(equal) : equal}, 2);
        return;
    }
    if (is_disequality(exprs, atom)) {
        imply_disequality(f, guard, atom);
        return;
    }
    ExprKind kind = expr_kind(exprs, atom);
    if (expr_negated(atom))
        kind = kind == EXPR_REAL_LESS ? EXPR_REAL_AT_MOST : EXPR_REAL_LESS;
    int sign = expr_negated(atom) ? -1 : 1;
    Expr limit = expr_argument(exprs, atom, 1);
    Num bottom = expr_value(exprs, expr_denominator(exprs, limit)), factor = {0};
    num_multiply(&factor, &bottom, NUM(sign));
    row_add(f, expr_argument(exprs, atom, 0), &factor);
    row_add(f, expr_numerator(exprs, limit), NUM(-sign));
    row_compare(f, guard, kind);
    num_free(&factor);
}
