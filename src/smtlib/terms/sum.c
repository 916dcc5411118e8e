#include "smtlib/terms/sum.h"

#include "base/ratio.h"

static void add_monomial(Exprs *exprs, Expr term, const Num *coef, const Num *factor) {
    Monomial monomial = {.expr = term};
    num_multiply(&monomial.coef, coef, factor);
    VEC_PUSH(exprs->monomials, monomial);
}

static void add_to_numerator(Exprs *exprs, Expr term, const Num *coef) {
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

static bool is_real_sum(const Exprs *exprs) {
    return num_sign(&exprs->denominator) != 0;
}

static void scale_numerator(Exprs *exprs, const Num *factor) {
    num_multiply(&exprs->constant, &exprs->constant, factor);
    VEC_EACH (monomial, exprs->monomials)
        num_multiply(&monomial->coef, &monomial->coef, factor);
}

static void add_over_denominator(Exprs *exprs, Expr term, const Num *coef) {
    Num own = expr_value(exprs, expr_denominator(exprs, term)), *common = &exprs->denominator;
    if (!is_real_sum(exprs) && exprs->monomials.size == 0 && num_sign(&exprs->constant) == 0)
        num_set(common, &own);
    if (num_equals(common, &own)) {
        add_to_numerator(exprs, expr_numerator(exprs, term), coef);
        return;
    }
    Num factor = {0}, growth = {0};
    num_set(common, ratio_denominator(common));
    num_set(&factor, common);
    num_set(&growth, &own);
    ratio_reduce(&factor, &growth);
    if (!num_equals(&growth, NUM(1))) {
        scale_numerator(exprs, &growth);
        num_multiply(common, common, &growth);
    }
    num_multiply(&factor, &factor, coef);
    add_to_numerator(exprs, expr_numerator(exprs, term), &factor);
    num_free(&factor);
    num_free(&growth);
}

void sum_add(Exprs *exprs, Expr term, const Num *coef) {
    if (is_real_sum(exprs) || expr_is_real(exprs, term))
        add_over_denominator(exprs, term, coef);
    else
        add_to_numerator(exprs, term, coef);
}

void sum_divide(Exprs *exprs, const Num *divisor) {
    num_multiply(&exprs->denominator, ratio_denominator(&exprs->denominator), divisor);
    if (num_sign(divisor) > 0)
        return;
    num_negate(&exprs->denominator, &exprs->denominator);
    scale_numerator(exprs, NUM(-1));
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

static bool has_real_monomial(const Exprs *exprs) {
    for (int i = 0; exprs->real_sort >= 0 && i < exprs->monomials.size; i++)
        if (expr_is_real(exprs, exprs->monomials.at[i].expr))
            return true;
    return false;
}

// Makes a term of the collected monomials and the constant, and clears them.
static Expr take_sum(Exprs *exprs) {
    int sort = has_real_monomial(exprs) ? exprs->real_sort : INT_SORT;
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
    return expr_intern(exprs, (ExprNode){.kind = EXPR_SUM, .sort = sort, .size = list->size},
                       list->at);
}

static void divide_monomials(Exprs *exprs, const Num *divisor) {
    if (!num_equals(divisor, NUM(1)))
        VEC_EACH (monomial, exprs->monomials)
            num_floor_divide(&monomial->coef, &monomial->coef, divisor);
}

static void add_monomials_to_gcd(const Exprs *exprs, Num *gcd) {
    VEC_EACH (monomial, exprs->monomials)
        if (!num_equals(gcd, NUM(1)))
            num_gcd(gcd, gcd, &monomial->coef);
}

static void reduce_fraction(Exprs *exprs) {
    Num common = {0};
    num_gcd(&common, &exprs->denominator, &exprs->constant);
    add_monomials_to_gcd(exprs, &common);
    divide_monomials(exprs, &common);
    num_floor_divide(&exprs->constant, &exprs->constant, &common);
    num_floor_divide(&exprs->denominator, &exprs->denominator, &common);
    num_free(&common);
}

static Expr make_fraction(Exprs *exprs, Expr numerator, Expr denominator) {
    if (denominator == ONE_EXPR && expr_is_real(exprs, numerator))
        return numerator;
    ExprNode shape = {.kind = EXPR_FRACTION, .sort = exprs->real_sort, .size = 2};
    return expr_intern(exprs, shape, (Expr[]){numerator, denominator});
}

Expr sum_finish(Exprs *exprs) {
    collect(exprs);
    if (!is_real_sum(exprs))
        return take_sum(exprs);
    if (!num_equals(&exprs->denominator, NUM(1)))
        reduce_fraction(exprs);
    Expr numerator = take_sum(exprs);
    return make_fraction(exprs, numerator, take_number(exprs, &exprs->denominator));
}

Expr expr_ratio(Exprs *exprs, const Num *top, const Num *bottom) {
    num_set(&exprs->constant, top);
    sum_divide(exprs, bottom);
    return sum_finish(exprs);
}

Expr expr_fraction(Exprs *exprs, Expr term, const Num *divisor) {
    sum_add(exprs, term, NUM(1));
    sum_divide(exprs, divisor);
    return sum_finish(exprs);
}

Expr expr_to_real(Exprs *exprs, Expr term) {
    return make_fraction(exprs, term, ONE_EXPR);
}

// Divides the monomials by their gcd, taken with the sign of the first, and returns that divisor.
static Num make_primitive(Exprs *exprs) {
    Num divisor = {0};
    add_monomials_to_gcd(exprs, &divisor);
    if (num_sign(&exprs->monomials.at[0].coef) < 0)
        num_negate(&divisor, &divisor);
    divide_monomials(exprs, &divisor);
    return divisor;
}

static bool divides(const Num *divisor, const Num *value) {
    Num rest = {0};
    num_modulo(&rest, value, divisor);
    bool exact = num_sign(&rest) == 0;
    num_free(&rest);
    return exact;
}

// These two compare divisor * monomials with the bound, which they may change.
static Expr compare_integers(Exprs *exprs, bool equation, const Num *divisor, Num *bound) {
    bool possible = !equation || divides(divisor, bound);
    bool reversed = !equation && num_sign(divisor) < 0;
    if (reversed) { // t >= k is not (t <= k - 1)
        num_ceil_divide(bound, bound, divisor);
        num_subtract(bound, bound, NUM(1));
    } else {
        num_floor_divide(bound, bound, divisor);
    }
    Expr sum = take_sum(exprs), limit = take_number(exprs, bound);
    ExprNode shape = {.kind = equation ? EXPR_EQUAL : EXPR_AT_MOST, .sort = BOOL_SORT, .size = 2};
    return possible ? expr_signed(expr_intern(exprs, shape, (Expr[]){sum, limit}), reversed)
                    : FALSE_EXPR;
}

static Expr compare_reals(Exprs *exprs, bool equation, const Num *divisor, Num *bound) {
    bool reversed = !equation && num_sign(divisor) < 0; // t >= k is not (t < k)
    Expr sum = take_sum(exprs), limit = expr_ratio(exprs, bound, divisor);
    ExprKind kind = equation ? EXPR_REAL_EQUAL : reversed ? EXPR_REAL_LESS : EXPR_REAL_AT_MOST;
    ExprNode shape = {.kind = kind, .sort = BOOL_SORT, .size = 2};
    return expr_signed(expr_intern(exprs, shape, (Expr[]){sum, limit}), reversed);
}

Expr sum_compare(Exprs *exprs, ExprKind kind) {
    bool equation = kind == EXPR_EQUAL || kind == EXPR_REAL_EQUAL, strict = kind == EXPR_REAL_LESS;
    if (strict) // t < 0 is not (-t <= 0)
        scale_numerator(exprs, NUM(-1));
    collect(exprs);
    Num bound = {0}, divisor = {0};
    num_negate(&bound, &exprs->constant);
    num_free(&exprs->constant);
    num_free(&exprs->denominator);
    Expr result;
    if (exprs->monomials.size == 0) {
        result = expr_signed(FALSE_EXPR, equation ? num_sign(&bound) == 0 : num_sign(&bound) >= 0);
    } else {
        divisor = make_primitive(exprs);
        result = has_real_monomial(exprs) ? compare_reals(exprs, equation, &divisor, &bound)
                                          : compare_integers(exprs, equation, &divisor, &bound);
    }
    num_free(&bound);
    num_free(&divisor);
    return expr_signed(result, strict);
}

Expr expr_compare(Exprs *exprs, ExprKind kind, Expr a, Expr b) {
    sum_add(exprs, a, NUM(1));
    sum_add(exprs, b, NUM(-1));
    return sum_compare(exprs, kind);
}

Expr expr_solve(Exprs *exprs, Expr side, Expr value, Monomial monomial) {
    sum_add(exprs, value, NUM(1));
    sum_add(exprs, side, NUM(-1));
    sum_add(exprs, monomial.expr, &monomial.coef);
    sum_divide(exprs, &monomial.coef);
    return sum_finish(exprs);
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
static Expr quotient(Exprs *exprs, Expr term, const Num *by) {
    sum_add(exprs, term, NUM(1));
    Num total = {0};
    const Num *divisor = &total;
    num_multiply(&total, ratio_denominator(&exprs->denominator), by);
    num_free(&exprs->denominator);
    VEC(Monomial) whole = {0};
    int kept = 0;
    VEC_EACH (monomial, exprs->monomials) {
        if (!expr_is_real(exprs, monomial->expr) && divides(divisor, &monomial->coef))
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
    num_free(&total);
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
    size_t first = largest_bits(exprs, expr_numerator(exprs, numeral));
    size_t second = first ? largest_bits(exprs, expr_numerator(exprs, term)) : 0;
    return second && first + second > PRODUCT_BITS;
}

static Expr real_product(Exprs *exprs, Product product, Expr term, Expr numeral) {
    Num top = expr_value(exprs, expr_numerator(exprs, numeral));
    Num bottom = expr_value(exprs, expr_denominator(exprs, numeral));
    if (product == PRODUCT_RATIO)
        SWAP(top, bottom);
    if (num_sign(&bottom) == 0) {
        ExprNode shape = {
            .kind = EXPR_APPLY, .sort = exprs->real_sort, .payload = RATIO_BY_ZERO, .size = 1};
        return expr_intern(exprs, shape, (Expr[]){expr_to_real(exprs, term)});
    }
    sum_add(exprs, term, &top);
    sum_divide(exprs, &bottom);
    return sum_finish(exprs);
}

Expr expr_product(Exprs *exprs, Product product, Expr a, Expr b) {
    if (product == PRODUCT_TIMES && expr_is_numeral(exprs, a))
        SWAP(a, b);
    bool linear = expr_is_numeral(exprs, b);
    bool real = product == PRODUCT_RATIO ||
                (product == PRODUCT_TIMES && (expr_is_real(exprs, a) || expr_is_real(exprs, b)));
    if (!linear || (product == PRODUCT_TIMES && is_huge_product(exprs, a, b))) {
        ExprNode shape = {.kind = EXPR_NONLINEAR, .payload = product, .size = 2};
        shape.sort = real ? exprs->real_sort : INT_SORT;
        shape.flags = HAS_NONLINEAR | (linear ? HAS_HUGE_PRODUCT : 0);
        return expr_intern(exprs, shape, (Expr[]){a, b});
    }
    if (real)
        return real_product(exprs, product, a, b);
    Num value = expr_value(exprs, b);
    return product == PRODUCT_TIMES ? expr_scale(exprs, a, &value)
                                    : divide(exprs, product, a, &value);
}

// t for t + k, ZERO_EXPR for a numeral, else the term itself.
static Expr without_offset(const Exprs *exprs, Expr term) {
    if (expr_kind(exprs, term) == EXPR_SUM && sum_length(exprs, term) == 1 &&
        expr_argument(exprs, term, 1) == ONE_EXPR)
        return expr_argument(exprs, term, 2);
    return expr_is_numeral(exprs, term) ? ZERO_EXPR : term;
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
