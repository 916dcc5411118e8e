// Linear terms become rows: bounds if they can, and wide rows if they must.
#include "model/wide_terms.h"
#include "smtlib/flattening/flattener.h"
#include "smtlib/terms/sum.h"

Var flat_integer(Flattener *f, double lower, double upper) {
    Var var = model_add_variable(&f->flat.model, VAR_INTEGER, lower, upper, NULL);
    f->flat.model.variables.at[var].auxiliary = true;
    return var;
}

Var flat_real(Flattener *f, double lower, double upper) {
    Var var = flat_integer(f, lower, upper);
    f->flat.model.variables.at[var].kind = VAR_CONTINUOUS;
    return var;
}

Lit flat_equality(Flattener *f, Var x, Var y, int64_t offset) {
    Lit literal = lit_of(model_add_boolean(&f->flat.model), true);
    VEC_PUSH(f->flat.model.equalities, (Equality){literal, x, y, (double)offset});
    return literal;
}

// sign * var <= bound, unless that is infinite.
static void bound_by_row(Model *model, Var var, int sign, double bound) {
    if (isfinite(bound))
        model_add_wide_row(model, ALWAYS, &(WideTerm){var, *NUM(sign)}, 1, NUM((int64_t)bound),
                           false);
}

// Says by a clause or a row what it is too late to say by bounds.
static void restrict_settled(Model *model, Var var, double lower, double upper) {
    if (model_is_real(model, var)) {
        bound_by_row(model, var, -1, -lower);
        bound_by_row(model, var, 1, upper);
    } else if (variable_is_boolean(&model->variables.at[var]) && lower == upper) {
        model_add_clause(model, (Lit[]){lit_of(var, lower > 0)}, 1);
    } else {
        model_add_row(model, &(Term){var, 1}, 1, lower, upper);
    }
}

void flat_restrict(Flattener *f, Var var, double lower, double upper) {
    Variable *variable = &f->flat.model.variables.at[var];
    lower = MAX(variable->lower, lower);
    upper = MIN(variable->upper, upper);
    f->flat.infeasible |= lower > upper;
    if (var >= f->settled) {
        variable->lower = lower;
        variable->upper = upper;
    } else if (lower > variable->lower || upper < variable->upper) {
        restrict_settled(&f->flat.model, var, lower, upper);
    }
}

bool is_step(const Exprs *exprs, Expr term) {
    return expr_kind(exprs, term) == EXPR_ITE &&
           expr_is_number(exprs, expr_argument(exprs, term, 1)) &&
           expr_is_number(exprs, expr_argument(exprs, term, 2));
}

void row_add_variable(Flattener *f, Var var, const Num *coef) {
    WideTerm term = {.var = var};
    num_set(&term.coef, coef);
    VEC_PUSH(f->row, term);
}

// (ite c a b) is b + (a - b) c.
static void add_step(Flattener *f, Expr step, const Num *factor) {
    const Exprs *exprs = f->exprs;
    Lit condition = flat_exact_literal(f, expr_argument(exprs, step, 0));
    bool swapped = lit_negated(condition); // so is ALWAYS, as the negation of NEVER
    Num base = expr_value(exprs, expr_argument(exprs, step, swapped ? 1 : 2));
    Num other = expr_value(exprs, expr_argument(exprs, step, swapped ? 2 : 1)), rise = {0};
    num_add_product(&f->row_constant, &base, factor);
    if (condition == ALWAYS || condition == NEVER)
        return;
    num_subtract(&rise, &other, &base);
    num_multiply(&rise, &rise, factor);
    row_add_variable(f, lit_var(condition), &rise);
    num_free(&rise);
}

// Adds one level of a term, and leaves the terms of a sum in `summands`.
static void add_level(Flattener *f, Expr term, const Num *factor, bool open_up) {
    const Exprs *exprs = f->exprs;
    if (expr_is_number(exprs, term)) {
        Num value = expr_value(exprs, term);
        num_add_product(&f->row_constant, &value, factor);
    } else if (is_step(exprs, term)) {
        add_step(f, term, factor);
    } else if (expr_kind(exprs, term) == EXPR_SUM && (open_up || !is_shared_sum(f, term))) {
        Num constant = sum_constant(exprs, term);
        num_add_product(&f->row_constant, &constant, factor);
        for (int i = sum_length(exprs, term) - 1; i >= 0; i--) {
            Monomial monomial = sum_monomial(exprs, term, i);
            Summand summand = {.term = monomial.expr};
            num_multiply(&summand.factor, &monomial.coef, factor);
            VEC_PUSH(f->summands, summand);
        }
    } else {
        row_add_variable(f, flat_variable(f, term), factor);
    }
}

static void add_term(Flattener *f, Expr term, const Num *factor, bool open_up) {
    add_level(f, term, factor, open_up);
    while (f->summands.size > 0) {
        Summand summand = VEC_POP(f->summands);
        if (!exprs_halted(f->exprs))
            add_level(f, summand.term, &summand.factor, false);
        num_free(&summand.factor);
    }
}

void row_add(Flattener *f, Expr term, const Num *factor) {
    add_term(f, term, factor, false);
}

void row_add_parts(Flattener *f, Expr term) {
    add_term(f, term, NUM(1), true);
}

// Sorts the row, adds up repeats and drops zeros.
static void collect(Flattener *f) {
    f->row.size = wide_terms_normalize(f->row.at, f->row.size);
}

static void clear(Flattener *f) {
    VEC_EACH (term, f->row)
        num_free(&term->coef);
    VEC_CLEAR(f->row);
    num_free(&f->row_constant);
}

static void divide_row(Flattener *f, const Num *divisor) {
    if (!num_equals(divisor, NUM(1)))
        VEC_EACH (term, f->row)
            num_floor_divide(&term->coef, &term->coef, divisor);
}

// Copies the row to `narrow_row`, if it is narrow.
static bool narrow(Flattener *f) {
    VEC_CLEAR(f->narrow_row);
    VEC_EACH (term, f->row) {
        if (!num_is_narrow(&term->coef))
            return false;
        VEC_PUSH(f->narrow_row, (Term){term->var, (double)term->coef.small});
    }
    return true;
}

static void write_narrow(Flattener *f, Lit guard, double lower, double upper) {
    const Term *terms = f->narrow_row.at;
    if (guard != ALWAYS || f->narrow_row.size > 1)
        model_add_conditional_row(&f->flat.model, guard, terms, f->narrow_row.size, lower, upper);
    else if (terms[0].coef > 0)
        flat_restrict(f, terms[0].var, lower, upper);
    else
        flat_restrict(f, terms[0].var, -upper, -lower);
}

static void write_wide(Flattener *f, Lit guard, Num *lower, const Num *upper) {
    bool equation = lower && upper && num_equals(lower, upper);
    if (upper)
        model_add_wide_row(&f->flat.model, guard, f->row.at, f->row.size, upper, equation);
    if (!lower || equation)
        return;
    divide_row(f, NUM(-1));
    num_negate(lower, lower);
    model_add_wide_row(&f->flat.model, guard, f->row.at, f->row.size, lower, false);
}

// The row has gcd 1, or is empty, and its constant has moved into the limits.
static void write_row(Flattener *f, Lit guard, Num *lower, const Num *upper) {
    bool impossible = lower && upper && num_compare(lower, upper) > 0;
    if (f->row.size == 0)
        impossible |= (lower && num_sign(lower) > 0) || (upper && num_sign(upper) < 0);
    if (impossible)
        flat_clause(f, (Lit[]){lit_not(guard)}, 1);
    if (impossible || f->row.size == 0)
        return;
    if ((!lower || num_is_narrow(lower)) && (!upper || num_is_narrow(upper)) && narrow(f))
        write_narrow(f, guard, lower ? (double)lower->small : -INFINITY,
                     upper ? (double)upper->small : INFINITY);
    else
        write_wide(f, guard, lower, upper);
}

void row_finish(Flattener *f, Lit guard, const Num *lower, const Num *upper) {
    collect(f);
    Num divisor = {.small = f->row.size == 0}, least = {0}, most = {0};
    VEC_EACH (term, f->row)
        if (!num_equals(&divisor, NUM(1)))
            num_gcd(&divisor, &divisor, &term->coef);
    divide_row(f, &divisor);
    if (lower) {
        num_subtract(&least, lower, &f->row_constant);
        num_ceil_divide(&least, &least, &divisor);
    }
    if (upper) {
        num_subtract(&most, upper, &f->row_constant);
        num_floor_divide(&most, &most, &divisor);
    }
    if (guard != NEVER)
        write_row(f, guard, lower ? &least : NULL, upper ? &most : NULL);
    num_free(&divisor);
    num_free(&least);
    num_free(&most);
    clear(f);
}

static bool has_real(const Flattener *f) {
    VEC_EACH (term, f->row)
        if (model_is_real(&f->flat.model, term->var))
            return true;
    return false;
}

static void write_real(Flattener *f, Lit guard, ExprKind kind, const Num *bound) {
    Model *model = &f->flat.model;
    const WideTerm *terms = f->row.at;
    bool equation = kind == EXPR_REAL_EQUAL;
    bool unit = f->row.size == 1 && !terms->coef.big && labs(terms->coef.small) == 1;
    if (kind == EXPR_REAL_LESS) {
        model_add_strict_row(model, guard, terms, f->row.size, bound);
    } else if (guard == ALWAYS && unit && num_is_narrow(bound)) {
        double end = (double)(bound->small * terms->coef.small);
        flat_restrict(f, terms->var, equation || terms->coef.small < 0 ? end : -INFINITY,
                      equation || terms->coef.small > 0 ? end : INFINITY);
    } else {
        model_add_wide_row(model, guard, terms, f->row.size, bound, equation);
    }
}

void row_compare(Flattener *f, Lit guard, ExprKind kind) {
    collect(f);
    if (!has_real(f)) {
        row_finish(f, guard, kind == EXPR_REAL_EQUAL ? NUM(0) : NULL,
                   NUM(kind == EXPR_REAL_LESS ? -1 : 0));
        return;
    }
    Num divisor = {0}, bound = {0};
    num_negate(&bound, &f->row_constant);
    num_set(&divisor, &bound);
    VEC_EACH (term, f->row)
        if (!num_equals(&divisor, NUM(1)))
            num_gcd(&divisor, &divisor, &term->coef);
    divide_row(f, &divisor);
    num_floor_divide(&bound, &bound, &divisor);
    if (guard != NEVER)
        write_real(f, guard, kind, &bound);
    num_free(&divisor);
    num_free(&bound);
    clear(f);
}

void row_minimize(Flattener *f) {
    Model *model = &f->flat.model;
    collect(f);
    if (num_is_narrow(&f->row_constant) && narrow(f)) {
        model->offset = (double)f->row_constant.small;
        VEC_EACH (term, f->narrow_row)
            model->variables.at[term->var].cost = term->coef;
        clear(f);
        return;
    }
    Var total = (has_real(f) ? flat_real : flat_integer)(f, -INFINITY, INFINITY);
    model->variables.at[total].cost = 1;
    row_add_variable(f, total, NUM(-1));
    row_compare(f, ALWAYS, EXPR_REAL_EQUAL);
}
