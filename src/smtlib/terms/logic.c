#include "smtlib/terms/logic.h"

#include "base/ratio.h"

enum {
    MOST_IN_PAIRS = 128,  // arguments of a distinct that is expanded
    MOST_SKIPPED = 1024,  // stores that one select looks past
    MOST_CASES = 1 << 16, // terms of a factor that a product is taken apart by
};

static Expr formula(Exprs *exprs, ExprKind kind, const Expr *arguments, int count) {
    return expr_intern(exprs, (ExprNode){.kind = kind, .sort = BOOL_SORT, .size = count},
                       arguments);
}

// Nested conjunctions stay nested: merging them here would take quadratic time on a chain.
static Expr conjoin(Exprs *exprs, const Expr *arguments, int count, bool negate_each) {
    IntVec *list = &exprs->operands;
    VEC_CLEAR(*list);
    for (int i = 0; i < count; i++)
        VEC_PUSH(*list, expr_signed(arguments[i], negate_each));
    sort_ints(list->at, list->size);
    int size = 0;
    Expr previous = TRUE_EXPR;
    VEC_EACH (e, *list) {
        if (*e == expr_not(previous))
            return FALSE_EXPR;
        if (*e != previous)
            list->at[size++] = previous = *e;
    }
    return size <= 1 ? previous : formula(exprs, EXPR_AND, list->at, size);
}

Expr expr_and(Exprs *exprs, const Expr *arguments, int count) {
    return conjoin(exprs, arguments, count, false);
}

Expr expr_or(Exprs *exprs, const Expr *arguments, int count) {
    return expr_not(conjoin(exprs, arguments, count, true));
}

Expr expr_both(Exprs *exprs, Expr a, Expr b) {
    return expr_and(exprs, (Expr[]){a, b}, 2);
}

Expr expr_either(Exprs *exprs, Expr a, Expr b) {
    return expr_or(exprs, (Expr[]){a, b}, 2);
}

static Expr equivalence(Exprs *exprs, Expr a, Expr b) {
    bool negate = expr_negated(a) != expr_negated(b);
    Expr pair[] = {expr_positive(MIN(a, b)), expr_positive(MAX(a, b))};
    if (pair[0] == pair[1])
        return expr_signed(TRUE_EXPR, negate);
    return expr_signed(pair[0] == TRUE_EXPR ? pair[1] : formula(exprs, EXPR_IFF, pair, 2), negate);
}

// What a branch comes to where the condition, which is not negated, has the given value.
static Expr branch_given(const Exprs *exprs, Expr branch, Expr condition, bool value) {
    if (expr_kind(exprs, branch) == EXPR_ITE && expr_argument(exprs, branch, 0) == condition)
        branch = expr_signed(expr_argument(exprs, branch, value ? 1 : 2), expr_negated(branch));
    if (expr_positive(branch) == condition)
        return expr_signed(TRUE_EXPR, expr_negated(branch) == value);
    return branch;
}

static Expr plain_ite(Exprs *exprs, Expr condition, Expr a, Expr b) {
    if (expr_negated(condition)) {
        condition = expr_not(condition);
        SWAP(a, b);
    }
    if (condition == TRUE_EXPR)
        return a;
    a = branch_given(exprs, a, condition, true);
    b = branch_given(exprs, b, condition, false);
    if (a == b)
        return a;
    if (expr_positive(a) == TRUE_EXPR)
        return a == TRUE_EXPR ? expr_either(exprs, condition, b)
                              : expr_both(exprs, expr_not(condition), b);
    if (expr_positive(b) == TRUE_EXPR)
        return b == TRUE_EXPR ? expr_either(exprs, expr_not(condition), a)
                              : expr_both(exprs, condition, a);
    if (a == expr_not(b))
        return equivalence(exprs, condition, a);
    bool negate = expr_negated(a);
    ExprNode shape = {.kind = EXPR_ITE, .sort = expr_sort(exprs, a), .size = 3};
    shape.flags = shape.sort == INT_SORT || shape.sort == exprs->real_sort ? HAS_ITE : 0;
    Expr arguments[] = {condition, expr_signed(a, negate), expr_signed(b, negate)};
    return expr_signed(expr_intern(exprs, shape, arguments), negate);
}

static bool is_fraction_of_integer(const Exprs *exprs, Expr e) {
    return expr_kind(exprs, e) == EXPR_FRACTION && !expr_is_real(exprs, expr_numerator(exprs, e));
}

// A choice between two fractions of integers is a fraction of an integer too.
Expr expr_ite(Exprs *exprs, Expr condition, Expr a, Expr b) {
    if (!is_fraction_of_integer(exprs, a) || !is_fraction_of_integer(exprs, b))
        return plain_ite(exprs, condition, a, b);
    Num under_a = expr_value(exprs, expr_denominator(exprs, a));
    Num under_b = expr_value(exprs, expr_denominator(exprs, b)), for_a = {0}, for_b = {0};
    num_set(&for_a, &under_b);
    num_set(&for_b, &under_a);
    ratio_reduce(&for_a, &for_b);
    a = expr_scale(exprs, expr_numerator(exprs, a), &for_a);
    b = expr_scale(exprs, expr_numerator(exprs, b), &for_b);
    num_multiply(&for_a, &for_a, &under_a);
    Expr fraction = expr_fraction(exprs, plain_ite(exprs, condition, a, b), &for_a);
    num_free(&for_a);
    num_free(&for_b);
    return fraction;
}

// The ite that picks the non-negative one of two opposite terms.
static Expr absolute(Exprs *exprs, Expr condition, Expr a, Expr b) {
    int sign_a = expr_node(exprs, a)->sign, sign_b = expr_node(exprs, b)->sign;
    if (sign_b & NEVER_NEGATIVE || sign_a & NEVER_POSITIVE)
        return b;
    if (sign_a & NEVER_NEGATIVE || sign_b & NEVER_POSITIVE)
        return a;
    Expr ite = expr_ite(exprs, condition, a, b);
    int place = expr_negated(condition) ? 2 : 1;
    if (expr_kind(exprs, ite) == EXPR_ITE && expr_argument(exprs, ite, place) == a &&
        expr_argument(exprs, ite, 3 - place) == b) {
        expr_node(exprs, ite)->absolute = true;
        expr_node(exprs, ite)->sign = NEVER_NEGATIVE;
    }
    return ite;
}

Expr expr_abs(Exprs *exprs, Expr whole) {
    Expr term = expr_numerator(exprs, whole);
    Expr opposite = expr_scale(exprs, term, NUM(-1));
    Expr negative = expr_not(expr_compare(exprs, EXPR_AT_MOST, ZERO_EXPR, term));
    Expr size = absolute(exprs, negative, opposite, term);
    Num denominator = expr_value(exprs, expr_denominator(exprs, whole));
    return term == whole ? size : expr_fraction(exprs, size, &denominator);
}

int expr_extremum(Exprs *exprs, Expr ite) {
    if (!expr_is_real(exprs, ite) || expr_kind(exprs, ite) != EXPR_ITE)
        return 0;
    Expr condition = expr_argument(exprs, ite, 0);
    if (!expr_is_real_comparison(exprs, condition) ||
        expr_kind(exprs, condition) == EXPR_REAL_EQUAL)
        return 0;
    for (int first = 1; first <= 2; first++)
        if (condition == expr_compare(exprs, expr_kind(exprs, condition),
                                      expr_argument(exprs, ite, first),
                                      expr_argument(exprs, ite, 3 - first)))
            return first == 1 ? -1 : 1;
    return 0;
}

// The products of one term with the parts of a factor.
typedef struct {
    Table index;
    IntVec parts, products;
} Cases;

static Expr known_product(const Cases *cases, Expr part) {
    if (cases->parts.size == 0)
        return NO_EXPR;
    TABLE_EACH (id, &cases->index, hash_mix(0, (uint64_t)part))
        if (cases->parts.at[id] == part)
            return cases->products.at[id];
    return NO_EXPR;
}

// Pushes the branches of an ite, or the terms of a sum, that have no product yet.
static bool push_open_parts(const Exprs *exprs, const Cases *cases, Expr e, IntVec *stack) {
    bool sum = expr_kind(exprs, e) == EXPR_SUM;
    int size = stack->size;
    for (int i = sum ? 0 : 1; i < expr_size(exprs, e); i += 1 + sum)
        if (known_product(cases, expr_argument(exprs, e, i)) == NO_EXPR)
            VEC_PUSH(*stack, expr_argument(exprs, e, i));
    return stack->size > size;
}

static Expr join_products(Exprs *exprs, const Cases *cases, Expr e) {
    if (expr_kind(exprs, e) == EXPR_ITE)
        return expr_ite(exprs, expr_argument(exprs, e, 0),
                        known_product(cases, expr_argument(exprs, e, 1)),
                        known_product(cases, expr_argument(exprs, e, 2)));
    sum_add(exprs, known_product(cases, expr_argument(exprs, e, 0)), NUM(1));
    for (int i = 0; i < sum_length(exprs, e); i++) {
        Monomial monomial = sum_monomial(exprs, e, i);
        sum_add(exprs, known_product(cases, monomial.expr), &monomial.coef);
    }
    return sum_finish(exprs);
}

// NO_EXPR if the factor does not come down to numerals. This may run within a pass, so it cannot
// leave notes on the terms.
static Expr distribute(Exprs *exprs, Product product, Expr term, Expr whole) {
    Expr factor = expr_numerator(exprs, whole);
    Num denominator = expr_value(exprs, expr_denominator(exprs, whole));
    Cases cases = {0};
    IntVec stack = {0};
    VEC_PUSH(stack, factor);
    while (stack.size > 0 && cases.parts.size < MOST_CASES) {
        Expr e = VEC_LAST(stack);
        ExprKind kind = expr_kind(exprs, e);
        if (kind != EXPR_NUMBER && kind != EXPR_ITE &&
            (kind != EXPR_SUM || product != PRODUCT_TIMES))
            break;
        if (push_open_parts(exprs, &cases, e, &stack))
            continue;
        stack.size--;
        if (known_product(&cases, e) != NO_EXPR)
            continue;
        bool real = kind == EXPR_NUMBER && factor != whole;
        Expr part = real ? expr_fraction(exprs, e, &denominator) : e;
        VEC_PUSH(cases.products, kind == EXPR_NUMBER ? expr_product(exprs, product, term, part)
                                                     : join_products(exprs, &cases, e));
        table_insert(&cases.index, hash_mix(0, (uint64_t)e), cases.parts.size);
        VEC_PUSH(cases.parts, e);
    }
    Expr result = known_product(&cases, factor);
    table_free(&cases.index);
    VEC_FREE(cases.parts);
    VEC_FREE(cases.products);
    VEC_FREE(stack);
    return result;
}

Expr expr_product_by_cases(Exprs *exprs, Product product, Expr a, Expr b) {
    bool times = product == PRODUCT_TIMES;
    if (expr_is_numeral(exprs, b) || (times && expr_is_numeral(exprs, a)))
        return expr_product(exprs, product, a, b);
    // In a chain of products the latest factor is the short one, and the older term.
    if (times && a < b)
        SWAP(a, b);
    Expr result = distribute(exprs, product, a, b);
    if (result == NO_EXPR && times)
        result = distribute(exprs, product, b, a);
    return result != NO_EXPR ? result : expr_product(exprs, product, a, b);
}

Expr expr_equal(Exprs *exprs, Expr a, Expr b) {
    if (a == b)
        return TRUE_EXPR;
    if (expr_sort(exprs, a) == BOOL_SORT)
        return equivalence(exprs, a, b);
    if (expr_sort(exprs, a) == INT_SORT || expr_is_real(exprs, a))
        return expr_compare(exprs, EXPR_EQUAL, a, b);
    return formula(exprs, EXPR_EQUAL, (Expr[]){MIN(a, b), MAX(a, b)}, 2);
}

Expr expr_distinct(Exprs *exprs, const Expr *arguments, int count) {
    if (count == 2)
        return expr_not(expr_equal(exprs, arguments[0], arguments[1]));
    if (expr_sort(exprs, arguments[0]) == BOOL_SORT)
        return FALSE_EXPR;
    if (count > MOST_IN_PAIRS)
        return formula(exprs, EXPR_DISTINCT, arguments, count);
    IntVec pairs = {0};
    for (int i = 0; i < count; i++)
        for (int j = 0; j < i; j++)
            VEC_PUSH(pairs, expr_not(expr_equal(exprs, arguments[j], arguments[i])));
    Expr result = expr_and(exprs, pairs.at, pairs.size);
    VEC_FREE(pairs);
    return result;
}

Expr expr_constant_array(Exprs *exprs, int sort, Expr element) {
    ExprNode shape = {.kind = EXPR_APPLY, .sort = sort, .payload = CONSTANT_ARRAY, .size = 2};
    shape.flags = HAS_CONSTANT_ARRAY;
    return expr_intern(exprs, shape, (Expr[]){expr_number(exprs, NUM(sort)), element});
}

Expr expr_select(Exprs *exprs, int element_sort, Expr array, Expr index) {
    for (int i = 0; i < MOST_SKIPPED && expr_kind(exprs, array) == EXPR_STORE; i++) {
        Expr written = expr_argument(exprs, array, 1);
        if (written == index)
            return expr_argument(exprs, array, 2);
        if (!expr_same_but_offset(exprs, written, index))
            break;
        array = expr_argument(exprs, array, 0);
    }
    if (expr_is_constant_array(exprs, array))
        return expr_argument(exprs, array, 1);
    ExprNode shape = {.kind = EXPR_SELECT, .sort = element_sort, .size = 2};
    return expr_intern(exprs, shape, (Expr[]){array, index});
}

Expr expr_store(Exprs *exprs, Expr array, Expr index, Expr element) {
    if (expr_kind(exprs, array) == EXPR_STORE && expr_argument(exprs, array, 1) == index)
        array = expr_argument(exprs, array, 0);
    if (expr_kind(exprs, element) == EXPR_SELECT && !expr_negated(element) &&
        expr_argument(exprs, element, 0) == array && expr_argument(exprs, element, 1) == index)
        return array;
    if (expr_is_constant_array(exprs, array) && expr_argument(exprs, array, 1) == element)
        return array;
    ExprNode shape = {.kind = EXPR_STORE, .sort = expr_sort(exprs, array), .size = 3};
    return expr_intern(exprs, shape, (Expr[]){array, index, element});
}

static Expr rebuild_sum(Exprs *exprs, const Expr *arguments, int count) {
    sum_add(exprs, arguments[0], NUM(1));
    for (int i = 1; i < count; i += 2) {
        Num coef = expr_value(exprs, arguments[i]);
        sum_add(exprs, arguments[i + 1], &coef);
    }
    return sum_finish(exprs);
}

Expr expr_rebuild(Exprs *exprs, Expr original, const Expr *arguments) {
    ExprNode node = *expr_node(exprs, original);
    switch (node.kind) {
    case EXPR_AND:
        return expr_and(exprs, arguments, node.size);
    case EXPR_IFF:
    case EXPR_EQUAL:
        return expr_equal(exprs, arguments[0], arguments[1]);
    case EXPR_ITE:
        return (node.absolute ? absolute : expr_ite)(exprs, arguments[0], arguments[1],
                                                     arguments[2]);
    case EXPR_AT_MOST:
    case EXPR_REAL_LESS:
    case EXPR_REAL_AT_MOST:
    case EXPR_REAL_EQUAL:
        return expr_compare(exprs, node.kind, arguments[0], arguments[1]);
    case EXPR_FRACTION:
        return expr_product(exprs, PRODUCT_RATIO, arguments[0], arguments[1]);
    case EXPR_DISTINCT:
        return expr_distinct(exprs, arguments, node.size);
    case EXPR_SUM:
        return rebuild_sum(exprs, arguments, node.size);
    case EXPR_DIV:
        return expr_product(exprs, PRODUCT_DIV, arguments[0], arguments[1]);
    case EXPR_NONLINEAR:
        return expr_product_by_cases(exprs, node.payload, arguments[0], arguments[1]);
    case EXPR_SELECT:
        return expr_select(exprs, node.sort, arguments[0], arguments[1]);
    case EXPR_STORE:
        return expr_store(exprs, arguments[0], arguments[1], arguments[2]);
    default:
        if (expr_is_constant_array(exprs, original))
            return expr_constant_array(exprs, node.sort, arguments[1]);
        node.flags &= HAS_FOREIGN;
        return expr_intern(exprs, node, arguments);
    }
}
