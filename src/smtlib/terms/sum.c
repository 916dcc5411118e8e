#include "smtlib/terms/sum.h"

static void add_monomial(Exprs *exprs, Expr term, const Num *coef, const Num *factor) {
    Monomial monomial = {.expr = term};
    num_multiply(&monomial.coef, coef, factor);
    VEC_PUSH(exprs->monomials, monomial);
}

void sum_add(Exprs *exprs, Expr term, const Num *coef) {
    if (expr_is_number(exprs, term)) {
        Num value = expr_value(exprs, term);
        num_add_product(&exprs->constant, &value, coef);
    } else if (expr_kind(exprs, term) == EXPR_SUM && sum_length(exprs, term) <= SHORT_SUM) {
        Num constant = sum_constant(exprs, term);
        num_add_product(&exprs->constant, &constant, coef);
        for (int i = 0; i < sum_length(exprs, term); i++) {
            Monomial inner = sum_monomial(exprs, term, i);
            add_monomial(exprs, inner.expr, &inner.coef, coef);
        }
    } else {
        add_monomial(exprs, term, coef, NUM(1));
    }
}

static int compare_monomials(const void *a, const void *b) {
    return ORDER(((const Monomial *)a)->expr, ((const Monomial *)b)->expr);
}

static void sort_monomials(Exprs *exprs) {
    Monomial *at = exprs->monomials.at;
    if (exprs->monomials.size > 2 * SHORT_SUM) {
        VEC_SORT(exprs->monomials, compare_monomials);
        return;
    }
    for (int i = 1; i < exprs->monomials.size; i++)
        for (int j = i; j > 0 && at[j].expr < at[j - 1].expr; j--)
            SWAP(at[j], at[j - 1]);
}

// Sorts the monomials, adds up repeats and drops zeros.
static void collect(Exprs *exprs) {
    sort_monomials(exprs);
    Monomial *at = exprs->monomials.at;
    int size = 0;
    for (int i = 0; i < exprs->monomials.size;) {
        Monomial total = at[i++];
        for (; i < exprs->monomials.size && at[i].expr == total.expr; i++) {
            num_add(&total.coef, &total.coef, &at[i].coef);
            num_free(&at[i].coef);
        }
        if (num_sign(&total.coef) != 0)
            at[size++] = total;
    }
    exprs->monomials.size = size;
}

static Expr take_number(Exprs *exprs, Num *value) {
    Expr number = num_equals(value, NUM(0))   ? ZERO_EXPR
                  : num_equals(value, NUM(1)) ? ONE_EXPR
                                              : expr_number(exprs, value);
    num_free(value);
    return number;
}

// Makes a term of the collected monomials and the constant, and clears them.
static Expr take_sum(Exprs *exprs) {
    IntVec *list = &exprs->operands;
    VEC_CLEAR(*list);
    VEC_PUSH(*list, take_number(exprs, &exprs->constant));
    VEC_EACH (monomial, exprs->monomials) {
        VEC_PUSH(*list, take_number(exprs, &monomial->coef));
        VEC_PUSH(*list, monomial->expr);
    }
    VEC_CLEAR(exprs->monomials);
    if (list->size == 1 || (list->size == 3 && list->at[0] == ZERO_EXPR && list->at[1] == ONE_EXPR))
        return VEC_LAST(*list);
    return expr_intern(exprs, (ExprNode){.kind = EXPR_SUM, .size = list->size}, list->at);
}

Expr sum_finish(Exprs *exprs) {
    collect(exprs);
    return take_sum(exprs);
}

// Divides the monomials by their gcd, taken with the sign of the first, and returns that divisor.
static Num make_primitive(Exprs *exprs) {
    Num divisor = {0};
    VEC_EACH (monomial, exprs->monomials)
        if (!num_equals(&divisor, NUM(1)))
            num_gcd(&divisor, &divisor, &monomial->coef);
    if (num_sign(&exprs->monomials.at[0].coef) < 0)
        num_negate(&divisor, &divisor);
    if (!num_equals(&divisor, NUM(1)))
        VEC_EACH (monomial, exprs->monomials)
            num_floor_divide(&monomial->coef, &monomial->coef, &divisor);
    return divisor;
}

static bool divides(const Num *divisor, const Num *value) {
    Num rest = {0};
    num_modulo(&rest, value, divisor);
    bool exact = num_sign(&rest) == 0;
    num_free(&rest);
    return exact;
}

Expr expr_compare(Exprs *exprs, ExprKind kind, Expr a, Expr b) {
    sum_add(exprs, a, NUM(1));
    sum_add(exprs, b, NUM(-1));
    collect(exprs);
    Num bound = {0};
    num_negate(&bound, &exprs->constant);
    num_free(&exprs->constant);
    if (exprs->monomials.size == 0) {
        bool holds = kind == EXPR_EQUAL ? num_sign(&bound) == 0 : num_sign(&bound) >= 0;
        num_free(&bound);
        return holds ? TRUE_EXPR : FALSE_EXPR;
    }
    Num divisor = make_primitive(exprs);
    bool possible = kind == EXPR_AT_MOST || divides(&divisor, &bound);
    bool reversed = kind == EXPR_AT_MOST && num_sign(&divisor) < 0;
    if (reversed) { // t >= k is not (t <= k - 1)
        num_ceil_divide(&bound, &bound, &divisor);
        num_subtract(&bound, &bound, NUM(1));
    } else {
        num_floor_divide(&bound, &bound, &divisor);
    }
    num_free(&divisor);
    Expr sum = take_sum(exprs), limit = take_number(exprs, &bound);
    ExprNode shape = {.kind = kind, .sort = BOOL_SORT, .size = 2};
    return possible ? expr_signed(expr_intern(exprs, shape, (Expr[]){sum, limit}), reversed)
                    : FALSE_EXPR;
}

Expr expr_scale(Exprs *exprs, Expr term, const Num *factor) {
    sum_add(exprs, term, factor);
    return sum_finish(exprs);
}

Expr expr_shift(Exprs *exprs, Expr term, const Num *offset) {
    sum_add(exprs, term, NUM(1));
    sum_add(exprs, ONE_EXPR, offset);
    return sum_finish(exprs);
}

// The floor of term / divisor, for a positive divisor. Multiples of it move out of the division.
static Expr quotient(Exprs *exprs, Expr term, const Num *divisor) {
    sum_add(exprs, term, NUM(1));
    VEC(Monomial) whole = {0};
    int kept = 0;
    VEC_EACH (monomial, exprs->monomials) {
        if (divides(divisor, &monomial->coef))
            VEC_PUSH(whole, *monomial);
        else
            exprs->monomials.at[kept++] = *monomial;
    }
    exprs->monomials.size = kept;
    VEC_PUSH(whole, (Monomial){ONE_EXPR, {0}});
    num_set(&VEC_LAST(whole).coef, &exprs->constant);
    num_modulo(&exprs->constant, &exprs->constant, divisor);
    Expr arguments[] = {take_sum(exprs), expr_number(exprs, divisor)};
    if (kept > 0)
        sum_add(exprs, expr_intern(exprs, (ExprNode){.kind = EXPR_DIV, .size = 2}, arguments),
                NUM(1));
    VEC_EACH (monomial, whole) {
        num_floor_divide(&monomial->coef, &monomial->coef, divisor);
        sum_add(exprs, monomial->expr, &monomial->coef);
        num_free(&monomial->coef);
    }
    VEC_FREE(whole);
    return sum_finish(exprs);
}

// Euclidean, as the standard has it: the remainder is never negative. Z3's `rem` is that
// remainder with the divisor's sign.
static Expr divide(Exprs *exprs, Product product, Expr term, const Num *divisor) {
    int sign = num_sign(divisor);
    if (sign == 0) {
        int function = product == PRODUCT_DIV ? DIV_BY_ZERO : MOD_BY_ZERO;
        return expr_intern(exprs, (ExprNode){.kind = EXPR_APPLY, .payload = function, .size = 1},
                           &term);
    }
    Num size = {0};
    num_multiply(&size, divisor, NUM(sign));
    Expr rounded = quotient(exprs, term, &size);
    if (product != PRODUCT_DIV) {
        int turn = product == PRODUCT_REM ? sign : 1;
        num_multiply(&size, &size, NUM(-turn));
        sum_add(exprs, term, NUM(turn));
    }
    sum_add(exprs, rounded, product != PRODUCT_DIV ? &size : NUM(sign));
    num_free(&size);
    return sum_finish(exprs);
}

// The size of a numeral, or of the largest number in a sum; 0 if it fits a machine word.
static size_t largest_bits(const Exprs *exprs, Expr term) {
    bool sum = expr_kind(exprs, term) == EXPR_SUM;
    size_t bits = 0;
    for (int i = 0; i < (sum ? expr_size(exprs, term) : 1); i++) {
        Expr part = sum ? expr_argument(exprs, term, i) : term;
        if (expr_is_number(exprs, part) && expr_value(exprs, part).big)
            bits = MAX(bits, mpz_sizeinbase(expr_value(exprs, part).big, 2));
    }
    return bits;
}

static bool is_huge_product(const Exprs *exprs, Expr term, Expr numeral) {
    size_t first = largest_bits(exprs, numeral), second = first ? largest_bits(exprs, term) : 0;
    return second && first + second > PRODUCT_BITS;
}

Expr expr_product(Exprs *exprs, Product product, Expr a, Expr b) {
    if (product == PRODUCT_TIMES && expr_is_number(exprs, a))
        SWAP(a, b);
    bool linear = expr_is_number(exprs, b);
    if (!linear || (product == PRODUCT_TIMES && is_huge_product(exprs, a, b))) {
        ExprNode shape = {.kind = EXPR_NONLINEAR, .payload = product, .size = 2};
        shape.flags = HAS_NONLINEAR | (linear ? HAS_HUGE_PRODUCT : 0);
        return expr_intern(exprs, shape, (Expr[]){a, b});
    }
    Num value = expr_value(exprs, b);
    return product == PRODUCT_TIMES ? expr_scale(exprs, a, &value)
                                    : divide(exprs, product, a, &value);
}

// t for t + k, ZERO_EXPR for a numeral, else the term itself.
static Expr without_offset(const Exprs *exprs, Expr term) {
    if (expr_kind(exprs, term) == EXPR_SUM && sum_length(exprs, term) == 1 &&
        expr_argument(exprs, term, 1) == ONE_EXPR)
        return expr_argument(exprs, term, 2);
    return expr_is_number(exprs, term) ? ZERO_EXPR : term;
}

bool expr_same_but_offset(const Exprs *exprs, Expr a, Expr b) {
    return without_offset(exprs, a) == without_offset(exprs, b);
}

bool expr_is_difference(const Exprs *exprs, Expr term, Expr *x, Expr *y) {
    if (expr_kind(exprs, term) != EXPR_SUM || sum_length(exprs, term) != 2 ||
        expr_argument(exprs, term, 0) != ZERO_EXPR)
        return false;
    Monomial first = sum_monomial(exprs, term, 0), second = sum_monomial(exprs, term, 1);
    if (!num_equals(&first.coef, NUM(1)) || !num_equals(&second.coef, NUM(-1)))
        return false;
    *x = first.expr;
    *y = second.expr;
    return true;
}
