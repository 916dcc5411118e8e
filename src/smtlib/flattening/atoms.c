// Variables for terms, the interface atoms and equalities that define them, and comparisons.
#include "smtlib/flattening/flattener.h"
#include "smtlib/terms/logic.h"
#include "smtlib/terms/sum.h"

static Var new_variable(Flattener *f, int sort, double lower, double upper) {
    if (sort == BOOL_SORT)
        return model_add_boolean(&f->flat.model);
    if (sort == f->exprs->real_sort)
        return flat_real(f, lower, upper);
    Var var = flat_integer(f, lower, upper);
    if (sort != INT_SORT) {
        f->flat.model.variables.at[var].kind = VAR_ABSTRACT;
        f->flat.model.variables.at[var].sort = sort;
    }
    return var;
}

Var flat_variable(Flattener *f, Expr term) {
    Image *image = image_of(f, term);
    if (image->var != NO_VAR)
        return image->var;
    const ExprNode *node = expr_node(f->exprs, term);
    int elements = enumeration_size(f->signature, f->exprs, term);
    if (elements > 0) {
        image->lower = MAX(image->lower, 0);
        image->upper = MIN(image->upper, elements - 1);
    }
    image->var = new_variable(f, node->sort, image->lower, image->upper);
    if (!expr_is_constant(f->exprs, term) || node->flags & HAS_FOREIGN) {
        VEC_PUSH(f->undefined, expr_positive(term));
        return image->var;
    }
    Model *model = &f->flat.model;
    int name = f->signature->functions.at[node->payload].name;
    model->variables.at[image->var].name = model_add_name(model, name_text(f->signature, name));
    model->variables.at[image->var].auxiliary = false;
    VEC_PUSH(f->flat.constants, (FlatConstant){node->payload, image->var});
    return image->var;
}

static Argument boolean_argument(Flattener *f, Expr formula) {
    Lit literal = flat_exact_literal(f, formula);
    if (literal == ALWAYS || literal == NEVER)
        return (Argument){NO_VAR, literal == ALWAYS};
    if (!lit_negated(literal))
        return (Argument){lit_var(literal), 0};
    Lit copy = lit_of(model_add_boolean(&f->flat.model), true);
    flat_clause(f, (Lit[]){lit_not(copy), literal}, 2);
    flat_clause(f, (Lit[]){copy, lit_not(literal)}, 2);
    return (Argument){lit_var(copy), 0};
}

static Argument flat_argument(Flattener *f, Expr term) {
    Exprs *exprs = f->exprs;
    if (expr_sort(exprs, term) == BOOL_SORT)
        return boolean_argument(f, term);
    if (expr_is_real(exprs, term))
        return (Argument){flat_variable(f, term), 0};
    bool sum = expr_kind(exprs, term) == EXPR_SUM && sum_length(exprs, term) <= SHORT_SUM;
    Num offset = sum                           ? sum_constant(exprs, term)
                 : expr_is_number(exprs, term) ? expr_value(exprs, term)
                                               : (Num){0};
    if (!num_is_narrow(&offset))
        return (Argument){flat_variable(f, term), 0};
    if (expr_is_number(exprs, term))
        return (Argument){NO_VAR, offset.small};
    Expr base = offset.small ? expr_shift(exprs, term, NUM(-offset.small)) : term;
    return (Argument){flat_variable(f, base), offset.small};
}

static int add_symbol(Flattener *f, SymbolKind kind, const char *name, int function) {
    VEC_PUSH(f->flat.functions, function);
    return model_add_symbol(&f->flat.model, kind, name);
}

static int symbol_of(Flattener *f, Expr call) {
    const Signature *signature = f->signature;
    const ExprNode *node = expr_node(f->exprs, call);
    bool store = node->kind == EXPR_STORE;
    int sort = node->kind == EXPR_APPLY ? 0 : expr_sort(f->exprs, expr_argument(f->exprs, call, 0));
    int place = symbol_slot(node->kind, node->kind == EXPR_APPLY ? node->payload : sort);
    VEC_RESIZE(f->symbols, MAX(f->symbols.size, place + 1));
    int *slot = &f->symbols.at[place];
    if (*slot)
        return *slot - 1;
    if (node->kind == EXPR_APPLY) {
        const Function *function = &signature->functions.at[node->payload];
        *slot = 1 + add_symbol(f, function->foreign ? SYMBOL_FOREIGN : SYMBOL_FUNCTION,
                               name_text(signature, function->name), node->payload);
    } else {
        *slot = 1 + add_symbol(f, store ? SYMBOL_STORE : SYMBOL_SELECT, store ? "store" : "select",
                               NO_FUNCTION);
    }
    return *slot - 1;
}

static void define_call(Flattener *f, Expr call) {
    int count = expr_size(f->exprs, call);
    Argument *arguments = NEW_ARRAY(Argument, count);
    for (int i = 0; i < count; i++)
        arguments[i] = flat_argument(f, expr_argument(f->exprs, call, i));
    model_add_atom(&f->flat.model, symbol_of(f, call), image_of(f, call)->var, arguments, count);
    free(arguments);
}

// A literal that holds just if both do.
static Lit both_literals(Flattener *f, Lit a, Lit b) {
    if (a == ALWAYS || b == NEVER)
        return b;
    if (b == ALWAYS || a == NEVER)
        return a;
    Lit both = lit_of(model_add_boolean(&f->flat.model), true);
    flat_clause(f, (Lit[]){lit_not(both), a}, 2);
    flat_clause(f, (Lit[]){lit_not(both), b}, 2);
    flat_clause(f, (Lit[]){both, lit_not(a), lit_not(b)}, 3);
    return both;
}

// The ites that only this one uses share its variable: it equals the leaf whose path is taken.
static void define_ite(Flattener *f, Expr ite) {
    Exprs *exprs = f->exprs;
    VEC(Goal) open = {0};
    VEC_PUSH(open, (Goal){ite, 1, {ALWAYS}});
    while (open.size > 0 && !exprs_halted(exprs)) {
        Goal inner = VEC_POP(open);
        for (int i = 1; i <= 2; i++) {
            Expr branch = expr_argument(exprs, inner.formula, i);
            Lit path = inner.guards[0];
            Lit taken =
                flat_exact_literal(f, expr_signed(expr_argument(exprs, inner.formula, 0), i == 2));
            const Image *image = image_of(f, branch);
            if (expr_kind(exprs, branch) == EXPR_ITE && image->uses == 1 && image->var == NO_VAR &&
                !expr_extremum(exprs, branch)) {
                VEC_PUSH(open, (Goal){branch, 1, {both_literals(f, path, taken)}});
                continue;
            }
            Expr equal = expr_equal(exprs, ite, branch);
            if (path == ALWAYS && expr_is_real(exprs, ite))
                flat_demand(f, taken, equal);
            else
                flat_clause(f, (Lit[]){lit_not(path), lit_not(taken), flat_literal(f, equal)}, 3);
        }
    }
    VEC_FREE(open);
}

// A maximum is at least each branch, whichever is taken; the search need not find that out.
static void define_extremum(Flattener *f, Expr ite, int sign) {
    for (int i = 1; i <= 2; i++) {
        Expr low = expr_argument(f->exprs, ite, i), high = ite;
        if (sign < 0)
            SWAP(low, high);
        Expr condition = expr_signed(expr_argument(f->exprs, ite, 0), i == 2);
        imply_atom(f, ALWAYS, expr_compare(f->exprs, EXPR_AT_MOST, low, high));
        Lit taken = flat_exact_literal(f, condition);
        flat_demand(f, taken, expr_compare(f->exprs, EXPR_AT_MOST, high, low));
    }
}

static void define_quotient(Flattener *f, Expr quotient) {
    Num divisor = expr_value(f->exprs, expr_argument(f->exprs, quotient, 1)), number = {0};
    row_add(f, expr_argument(f->exprs, quotient, 0), NUM(1));
    num_negate(&number, &divisor);
    row_add(f, quotient, &number);
    num_subtract(&number, &divisor, NUM(1));
    row_finish(f, ALWAYS, NUM(0), &number);
    num_free(&number);
}

// k q <= t < k q + k
static void define_floor(Flattener *f, Expr quotient) {
    Expr dividend = expr_argument(f->exprs, quotient, 0);
    Num divisor = expr_value(f->exprs, expr_argument(f->exprs, quotient, 1)), opposite = {0};
    row_add(f, quotient, &divisor);
    row_add(f, dividend, NUM(-1));
    row_compare(f, ALWAYS, EXPR_REAL_AT_MOST);
    num_negate(&opposite, &divisor);
    row_add(f, dividend, NUM(1));
    row_add(f, quotient, &opposite);
    row_add(f, ONE_EXPR, &opposite);
    row_compare(f, ALWAYS, EXPR_REAL_LESS);
    num_free(&opposite);
}

static void define_fraction(Flattener *f, Expr fraction) {
    Num denominator = expr_value(f->exprs, expr_denominator(f->exprs, fraction));
    row_add(f, expr_numerator(f->exprs, fraction), NUM(-1));
    row_add_variable(f, image_of(f, fraction)->var, &denominator);
    row_compare(f, ALWAYS, EXPR_REAL_EQUAL);
}

void define_variable(Flattener *f, Expr term) {
    ExprKind kind = expr_kind(f->exprs, term);
    if (kind == EXPR_SUM || kind == EXPR_NUMBER || is_step(f->exprs, term)) {
        row_add_parts(f, term);
        row_add_variable(f, image_of(f, term)->var, NUM(-1));
        row_compare(f, ALWAYS, EXPR_REAL_EQUAL);
    } else if (kind == EXPR_FRACTION) {
        define_fraction(f, term);
    } else if (kind == EXPR_ITE) {
        int sign = expr_extremum(f->exprs, term);
        if (sign)
            define_extremum(f, term, sign);
        else
            define_ite(f, term);
    } else if (kind == EXPR_DIV) {
        bool real = expr_is_real(f->exprs, expr_argument(f->exprs, term, 0));
        (real ? define_floor : define_quotient)(f, term);
    } else {
        define_call(f, term);
    }
}

// Whether an equation is x = y, x = k or x - y = k, and if so makes its Equality.
static bool equality_literal(Flattener *f, Expr equation, Lit *literal) {
    const Exprs *exprs = f->exprs;
    Expr x = expr_argument(exprs, equation, 0), y = expr_argument(exprs, equation, 1);
    Num offset = {0};
    if (expr_is_number(exprs, y)) {
        offset = expr_value(exprs, y);
        y = NO_EXPR;
        if (!num_is_narrow(&offset) ||
            (expr_kind(exprs, x) == EXPR_SUM && !expr_is_difference(exprs, x, &x, &y)))
            return false;
    }
    Var first = flat_variable(f, x), second = y == NO_EXPR ? NO_VAR : flat_variable(f, y);
    *literal = flat_equality(f, first, second, offset.small);
    return true;
}

// A variable that was settled with wider bounds cannot serve as a literal.
static bool is_zero_one(const Flattener *f, const Image *image) {
    return image->lower == 0 && image->upper == 1 &&
           (image->var == NO_VAR || variable_is_boolean(&f->flat.model.variables.at[image->var]));
}

// The literal of a comparison that bounds decide, or that is on a 0-1 integer.
static bool literal_by_bounds(Flattener *f, Expr atom, Lit *literal) {
    const Exprs *exprs = f->exprs;
    Expr term = expr_argument(exprs, atom, 0), numeral = expr_argument(exprs, atom, 1);
    if (!expr_is_number(exprs, numeral))
        return false;
    Num limit = expr_value(exprs, numeral);
    Image image = *image_of(f, term);
    int to_lower = num_compare_double(&limit, image.lower);
    int to_upper = num_compare_double(&limit, image.upper);
    bool equation = expr_kind(exprs, atom) == EXPR_EQUAL;
    if (to_lower < 0 || (equation && to_upper > 0))
        *literal = NEVER;
    else if (to_upper >= 0 && (!equation || to_lower == 0))
        *literal = ALWAYS;
    else if (is_zero_one(f, &image) && expr_kind(exprs, term) != EXPR_SUM)
        *literal = lit_of(flat_variable(f, term), numeral == ONE_EXPR);
    else
        return false;
    return true;
}

bool ready_literal(Flattener *f, Expr atom, Lit *literal) {
    if (expr_is_real_comparison(f->exprs, atom))
        return ready_real_literal(f, atom, literal);
    switch (expr_kind(f->exprs, atom)) {
    case EXPR_AT_MOST:
        return literal_by_bounds(f, atom, literal);
    case EXPR_EQUAL:
        return literal_by_bounds(f, atom, literal) || equality_literal(f, atom, literal);
    case EXPR_DISTINCT:
        return false;
    default:
        *literal = lit_of(flat_variable(f, atom), true);
        return true;
    }
}

// An asserted bound goes to the term's variable, even where rows look through that term.
static void add_left_side(Flattener *f, Lit guard, Expr term) {
    if (guard == ALWAYS && is_step(f->exprs, term))
        row_add_variable(f, flat_variable(f, term), NUM(1));
    else
        row_add(f, term, NUM(1));
}

static void imply_comparison(Flattener *f, Lit guard, Expr atom) {
    Num limit = expr_value(f->exprs, expr_argument(f->exprs, atom, 1)), above = {0};
    num_add(&above, &limit, NUM(1));
    add_left_side(f, guard, expr_argument(f->exprs, atom, 0));
    row_finish(f, guard, expr_negated(atom) ? &above : NULL, expr_negated(atom) ? NULL : &limit);
    num_free(&above);
}

static void imply_equation(Flattener *f, Lit guard, Expr atom) {
    Exprs *exprs = f->exprs;
    Expr term = expr_argument(exprs, atom, 0), numeral = expr_argument(exprs, atom, 1);
    Lit literal;
    if (expr_is_number(exprs, numeral) && !expr_negated(atom)) {
        Num value = expr_value(exprs, numeral);
        add_left_side(f, guard, term);
        row_finish(f, guard, &value, &value);
    } else if (ready_literal(f, expr_positive(atom), &literal)) {
        flat_clause(f, (Lit[]){lit_not(guard), expr_negated(atom) ? lit_not(literal) : literal}, 2);
    } else {
        Lit below = flat_literal(f, expr_not(expr_compare(exprs, EXPR_AT_MOST, numeral, term)));
        Lit above = flat_literal(f, expr_not(expr_compare(exprs, EXPR_AT_MOST, term, numeral)));
        flat_clause(f, (Lit[]){lit_not(guard), below, above}, 3);
    }
}

// The terms differ if a new function can number them.
static void imply_all_different(Flattener *f, Lit guard, Expr distinct) {
    int symbol = add_symbol(f, SYMBOL_FUNCTION, "distinct", NO_FUNCTION);
    for (int i = 0; i < expr_size(f->exprs, distinct); i++) {
        Argument argument = flat_argument(f, expr_argument(f->exprs, distinct, i));
        Var number = flat_integer(f, 0, i);
        model_add_atom(&f->flat.model, symbol, number, &argument, 1);
        row_add_variable(f, number, NUM(1));
        row_finish(f, guard, NUM(i), NULL);
    }
}

// Some two are equal if they equal a new variable.
static void imply_some_equal(Flattener *f, Lit guard, Expr distinct) {
    int count = expr_size(f->exprs, distinct);
    int sort = expr_sort(f->exprs, expr_argument(f->exprs, distinct, 0));
    Var witness = new_variable(f, sort, -INFINITY, INFINITY);
    for (int i = 0; i < count; i++) {
        Argument argument = flat_argument(f, expr_argument(f->exprs, distinct, i));
        Lit equal = flat_equality(f, witness, argument.var, argument.offset);
        row_add_variable(f, lit_var(equal), NUM(1));
    }
    row_finish(f, guard, NUM(2), NULL);
}

void imply_atom(Flattener *f, Lit guard, Expr atom) {
    switch (expr_kind(f->exprs, atom)) {
    case EXPR_AT_MOST:
        imply_comparison(f, guard, atom);
        break;
    case EXPR_EQUAL:
        imply_equation(f, guard, atom);
        break;
    case EXPR_REAL_LESS:
    case EXPR_REAL_AT_MOST:
    case EXPR_REAL_EQUAL:
        imply_real_atom(f, guard, atom);
        break;
    case EXPR_DISTINCT:
        (expr_negated(atom) ? imply_some_equal : imply_all_different)(f, guard, atom);
        break;
    default: // an asserted predicate; a foreign one that holds has no variable
        if (expr_kind(f->exprs, atom) != EXPR_APPLY || image_of(f, atom)->var != NO_VAR)
            flat_clause(f, (Lit[]){lit_of(flat_variable(f, atom), !expr_negated(atom))}, 1);
    }
}
