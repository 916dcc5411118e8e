// Constructors of arithmetic terms. They take any mix of integers and reals, and then give a real.
//
// A sum absorbs the short sums among its terms. A long one stays a term of it, so that a chain of
// additions takes linear time; the flattening opens it up.
#pragma once

#include "smtlib/terms/expr.h"

enum { SHORT_SUM = 32 };

// A few squarings would fill any memory, so a larger product of two large numbers is left undone,
// as an EXPR_NONLINEAR with HAS_HUGE_PRODUCT.
enum { PRODUCT_BITS = 1 << 22 };

typedef enum { PRODUCT_TIMES, PRODUCT_DIV, PRODUCT_MOD, PRODUCT_REM, PRODUCT_RATIO } Product;

// One sum is under construction at a time: no other constructor may run before sum_finish.
void sum_add(Exprs *exprs, Expr term, const Num *coef);
// Divides what has been added by a number that is not 0, and makes the sum a real. Done first, with
// a common denominator, it spares sum_add the search for one.
void sum_divide(Exprs *exprs, const Num *divisor);
Expr sum_finish(Exprs *exprs);

// Reals: the Exprs must have their sort. No divisor is 0.
Expr expr_ratio(Exprs *exprs, const Num *top, const Num *bottom);
Expr expr_fraction(Exprs *exprs, Expr term, const Num *divisor);
Expr expr_to_real(Exprs *exprs, Expr term);

// a <= b, a < b or a = b, as `kind` says. The result's kind depends on the terms.
Expr expr_compare(Exprs *exprs, ExprKind kind, Expr a, Expr b);
Expr sum_compare(Exprs *exprs, ExprKind kind); // finishes the sum, and so compares it with 0
// The real that a monomial's term equals if `side` equals `value`. The monomial is one of `side`,
// which is short.
Expr expr_solve(Exprs *exprs, Expr side, Expr value, Monomial monomial);
// PRODUCT_DIV takes a real too, for its floor.
Expr expr_product(Exprs *exprs, Product product, Expr a, Expr b);
Expr expr_scale(Exprs *exprs, Expr term, const Num *factor);
Expr expr_shift(Exprs *exprs, Expr term, const Num *offset);

// Whether two terms are plainly the same up to an added numeral.
bool expr_same_but_offset(const Exprs *exprs, Expr a, Expr b);
// Whether a term is x - y, and if so those two.
bool expr_is_difference(const Exprs *exprs, Expr term, Expr *x, Expr *y);

// The parts of an EXPR_SUM. The numbers are borrowed.
static inline int sum_length(const Exprs *exprs, Expr sum) {
    return expr_size(exprs, sum) / 2;
}
static inline Num sum_constant(const Exprs *exprs, Expr sum) {
    return expr_value(exprs, expr_argument(exprs, sum, 0));
}
static inline Monomial sum_monomial(const Exprs *exprs, Expr sum, int i) {
    return (Monomial){expr_argument(exprs, sum, 2 * i + 2),
                      expr_value(exprs, expr_argument(exprs, sum, 2 * i + 1))};
}
