#include "model/exact_copy.h"

#include <limits.h>

// Costs that are not narrow keep this many digits of the largest.
enum { COST_DIGITS = 12 };

static const char switch_name[] = "(switch)", remainder_name[] = "(rest of the objective)";
static const Numeral minus_one = {{-1, NULL}, 0};

typedef struct {
    Var var;
    Numeral coef;
} DecimalTerm;

typedef struct {
    const Model *from;
    const Numerals *numerals;
    Model model;
    // The row that is being made: sides[0] <= terms <= sides[1].
    VEC(DecimalTerm) terms;
    Numeral sides[2];
    bool has_side[2];
} Copier;

static void set_sides(Copier *copier, double lower, double upper) {
    for (int side = 0; side < 2; side++) {
        double value = side ? upper : lower;
        copier->has_side[side] = isfinite(value);
        numerals_find(copier->numerals, isfinite(value) ? value : 0, &copier->sides[side]);
    }
}

static Numeral *push_term(Copier *copier, Var var, double coef) {
    VEC_PUSH(copier->terms, (DecimalTerm){.var = var});
    numerals_find(copier->numerals, coef, &VEC_LAST(copier->terms).coef);
    return &VEC_LAST(copier->terms).coef;
}

static bool has_real(const Copier *copier) {
    VEC_EACH (term, copier->terms)
        if (model_is_real(&copier->model, term->var))
            return true;
    return false;
}

// Leaves the least whole multiple of the row in its `digits`. Over integers, the sides are rounded.
static void make_whole(Copier *copier, bool real) {
    int shift = copier->terms.size ? INT_MIN : 0;
    VEC_EACH (term, copier->terms)
        shift = MAX(shift, -term->coef.exponent);
    for (int side = 0; real && side < 2; side++)
        if (num_sign(&copier->sides[side].digits))
            shift = MAX(shift, -copier->sides[side].exponent);
    Num divisor = {0};
    VEC_EACH (term, copier->terms) {
        numeral_round(&term->coef.digits, &term->coef, shift, false);
        num_gcd(&divisor, &divisor, &term->coef.digits);
    }
    for (int side = 0; side < 2; side++) {
        numeral_round(&copier->sides[side].digits, &copier->sides[side], shift, side == 0);
        if (real)
            num_gcd(&divisor, &divisor, &copier->sides[side].digits);
    }
    VEC_EACH (term, copier->terms)
        num_floor_divide(&term->coef.digits, &term->coef.digits, &divisor);
    for (int side = 0; copier->terms.size && side < 2; side++)
        (side ? num_floor_divide : num_ceil_divide)(&copier->sides[side].digits,
                                                    &copier->sides[side].digits, &divisor);
    num_free(&divisor);
}

static bool is_narrow(const Copier *copier) {
    VEC_EACH (term, copier->terms)
        if (!num_is_narrow(&term->coef.digits))
            return false;
    return num_is_narrow(&copier->sides[0].digits) && num_is_narrow(&copier->sides[1].digits);
}

static void add_narrow_row(Copier *copier, Lit condition, int name) {
    Model *model = &copier->model;
    double lower = copier->has_side[0] ? (double)copier->sides[0].digits.small : -INFINITY;
    double upper = copier->has_side[1] ? (double)copier->sides[1].digits.small : INFINITY;
    VEC_PUSH(model->rows,
             (Row){lower, upper, model->terms.size, copier->terms.size, condition, name});
    VEC_EACH (term, copier->terms)
        VEC_PUSH(model->terms, (Term){term->var, (double)term->coef.digits.small});
}

static void add_wide_rows(Copier *copier, Lit condition, int name) {
    Num *lower = &copier->sides[0].digits, *upper = &copier->sides[1].digits;
    bool equality = copier->has_side[0] && copier->has_side[1] && num_equals(lower, upper);
    int size = copier->terms.size, first = copier->model.wide_rows.size;
    WideTerm *terms = NEW_ARRAY(WideTerm, size);
    for (int i = 0; i < size; i++) {
        terms[i].var = copier->terms.at[i].var;
        num_set(&terms[i].coef, &copier->terms.at[i].coef.digits);
    }
    if (copier->has_side[1])
        model_add_wide_row(&copier->model, condition, terms, size, upper, equality);
    for (int i = 0; i < size; i++)
        num_negate(&terms[i].coef, &terms[i].coef);
    num_negate(lower, lower);
    if (copier->has_side[0] && !equality)
        model_add_wide_row(&copier->model, condition, terms, size, lower, false);
    for (int i = first; i < copier->model.wide_rows.size; i++)
        copier->model.wide_rows.at[i].name = name;
    for (int i = 0; i < size; i++)
        num_free(&terms[i].coef);
    free(terms);
}

static void clear_terms(Copier *copier) {
    VEC_EACH (term, copier->terms)
        numeral_free(&term->coef);
    VEC_CLEAR(copier->terms);
}

static void finish_row(Copier *copier, Lit condition, int name, bool wide) {
    make_whole(copier, has_real(copier));
    if (wide || !is_narrow(copier))
        add_wide_rows(copier, condition, name);
    else
        add_narrow_row(copier, condition, name);
    clear_terms(copier);
}

// Rounds a bound to a narrow integer, or to infinity. Returns whether that lost nothing.
static bool round_bound(const Copier *copier, VarKind kind, bool upper, double *bound) {
    if (isinf(*bound) || *bound == 0 || *bound == 1)
        return true;
    Numeral value = {0};
    Num whole = {0};
    numerals_find(copier->numerals, *bound, &value);
    numeral_round(&whole, &value, 0, upper == (kind == VAR_CONTINUOUS));
    bool narrow = num_is_narrow(&whole);
    bool lossless = narrow && (kind != VAR_CONTINUOUS || value.exponent >= 0);
    *bound = narrow ? (double)whole.small : upper ? INFINITY : -INFINITY;
    numeral_free(&value);
    num_free(&whole);
    return lossless;
}

// lower * on <= var <= upper * on
static void add_switch(Copier *copier, Var var) {
    const Variable *given = &copier->from->variables.at[var];
    Var on = model_add_variable(&copier->model, VAR_INTEGER, 0, 1, switch_name);
    copier->model.variables.at[on].auxiliary = true;
    for (int side = 0; side < 2; side++) {
        double bound = side ? given->upper : given->lower;
        if (isinf(bound))
            continue;
        push_term(copier, var, 1);
        if (bound != 0)
            push_term(copier, on, -bound);
        set_sides(copier, side ? -INFINITY : 0, side ? 0 : INFINITY);
        finish_row(copier, NO_LIT, given->name, false);
    }
    push_term(copier, var, 1);
    set_sides(copier, 0, 0);
    finish_row(copier, lit_of(on, false), NO_NAME, true);
}

static void copy_bounds(Copier *copier, Var var) {
    const Variable *given = &copier->from->variables.at[var];
    Variable *variable = &copier->model.variables.at[var];
    bool keeps_lower = round_bound(copier, given->kind, false, &variable->lower);
    bool keeps_upper = round_bound(copier, given->kind, true, &variable->upper);
    if (keeps_lower && keeps_upper)
        return;
    if (given->semi) {
        variable->semi = false;
        variable->lower = fmin(variable->lower, 0);
        variable->upper = fmax(variable->upper, 0);
        add_switch(copier, var);
        return;
    }
    push_term(copier, var, 1);
    set_sides(copier, keeps_lower ? -INFINITY : given->lower,
              keeps_upper ? INFINITY : given->upper);
    finish_row(copier, NO_LIT, given->name, false);
}

// A real that is fixed at a fraction has no bounds that say so, and would pass for a flow.
static bool is_fixed_fraction(const Copier *copier, Var var) {
    const Variable *given = &copier->from->variables.at[var];
    return given->kind == VAR_CONTINUOUS && !given->semi && given->lower == given->upper &&
           given->lower != floor(given->lower);
}

static void move_to_sides(Copier *copier, Term term) {
    Numeral coef = {0}, value = {0};
    numerals_find(copier->numerals, -term.coef, &coef);
    numerals_find(copier->numerals, copier->from->variables.at[term.var].lower, &value);
    for (int side = 0; side < 2; side++)
        if (copier->has_side[side])
            numeral_add_product(&copier->sides[side], &coef, &value);
    numeral_free(&coef);
    numeral_free(&value);
}

static void copy_row(Copier *copier, const Row *row) {
    const Term *terms = model_row_terms(copier->from, row);
    set_sides(copier, row->lower, row->upper);
    for (int i = 0; i < row->size; i++) {
        if (is_fixed_fraction(copier, terms[i].var))
            move_to_sides(copier, terms[i]);
        else
            push_term(copier, terms[i].var, terms[i].coef);
    }
    finish_row(copier, row->condition, row->name, false);
}

static int compare_weights(const void *a, const void *b) {
    const DecimalTerm *first = a, *second = b;
    int order = numeral_compare(&first->coef, &second->coef);
    return order ? order : ORDER(first->var, second->var);
}

// Only the order of the weights matters.
static void copy_set(Copier *copier, Sos *set) {
    for (int i = set->start; i < set->start + set->size; i++)
        push_term(copier, copier->from->terms.at[i].var, copier->from->terms.at[i].coef);
    VEC_SORT(copier->terms, compare_weights);
    set->start = copier->model.terms.size;
    for (int i = 0; i < copier->terms.size; i++)
        VEC_PUSH(copier->model.terms, (Term){copier->terms.at[i].var, i + 1});
    clear_terms(copier);
}

// The costs are the terms, and the offset is sides[0].
static int choose_shift(const Copier *copier) {
    int shift = MAX(0, -copier->sides[0].exponent);
    double largest = 0;
    VEC_EACH (term, copier->terms) {
        shift = MAX(shift, -term->coef.exponent);
        largest = fmax(largest, fabs(copier->from->variables.at[term->var].cost));
    }
    if (largest == 0)
        largest = fmax(fabs(copier->from->offset), 1e-300);
    return shift + log10(largest) < 15 ? shift : COST_DIGITS - 1 - (int)floor(log10(largest));
}

// Takes an integer off value * 10^shift, and leaves the rest in `value`.
static double split_off_whole(Numeral *value, int shift, bool up) {
    Numeral whole = {0};
    value->exponent += shift;
    numeral_round(&whole.digits, value, 0, up);
    if (!num_is_narrow(&whole.digits))
        numeral_free(&whole);
    numeral_add_product(value, &whole, &minus_one);
    return (double)whole.digits.small;
}

// What is left of a cost has the sign with which its variable's bound limits it from below.
static double least_remainder(const Copier *copier) {
    Numeral least = {0};
    numeral_set(&least, &copier->sides[0]);
    bool bounded = true;
    VEC_EACH (term, copier->terms) {
        const Variable *variable = &copier->model.variables.at[term->var];
        double bound = num_sign(&term->coef.digits) > 0 ? variable->lower : variable->upper;
        bound = !variable->semi ? bound : bound * num_sign(&term->coef.digits) > 0 ? 0 : bound;
        bounded &= isfinite(bound);
        if (bounded)
            numeral_add_product(&least, &term->coef, &(Numeral){{(int64_t)bound, NULL}, 0});
    }
    numeral_round(&least.digits, &least, 0, false);
    double lower = bounded && num_is_narrow(&least.digits) ? (double)least.digits.small : -INFINITY;
    numeral_free(&least);
    return lower;
}

static void add_remainder(Copier *copier) {
    Model *model = &copier->model;
    Var rest = model_add_variable(model, VAR_CONTINUOUS, least_remainder(copier), INFINITY,
                                  remainder_name);
    model->variables.at[rest].auxiliary = true;
    model->variables.at[rest].cost = 1;
    numeral_set(push_term(copier, rest, 0), &minus_one);
    num_negate(&copier->sides[0].digits, &copier->sides[0].digits);
    numeral_set(&copier->sides[1], &copier->sides[0]);
    finish_row(copier, NO_LIT, NO_NAME, true);
}

static void copy_objective(Copier *copier) {
    Model *model = &copier->model;
    for (Var var = 0; var < copier->from->variables.size; var++)
        if (model->variables.at[var].cost != 0)
            push_term(copier, var, model->variables.at[var].cost);
    set_sides(copier, model->offset, model->offset);
    int shift = model->objective_shift = choose_shift(copier), kept = 0;
    model->offset = split_off_whole(&copier->sides[0], shift, false);
    VEC_EACH (term, copier->terms) {
        Variable *variable = &model->variables.at[term->var];
        variable->cost = split_off_whole(&term->coef, shift, isinf(variable->lower));
        if (num_sign(&term->coef.digits))
            copier->terms.at[kept++] = *term;
    }
    copier->terms.size = kept;
    if (kept > 0 || num_sign(&copier->sides[0].digits))
        add_remainder(copier);
}

Model exact_copy_create(const Model *model, const Numerals *numerals) {
    Copier copier = {.from = model, .numerals = numerals, .model = model_copy(model)};
    copier.model.exact = true;
    VEC_CLEAR(copier.model.rows);
    VEC_CLEAR(copier.model.terms);
    VEC_EACH (row, model->rows)
        copy_row(&copier, row);
    for (Var var = 0; var < model->variables.size; var++)
        copy_bounds(&copier, var);
    VEC_EACH (set, copier.model.sos)
        copy_set(&copier, set);
    copy_objective(&copier);
    VEC_FREE(copier.terms);
    numeral_free(&copier.sides[0]);
    numeral_free(&copier.sides[1]);
    return copier.model;
}

static bool is_named(const Model *model, Var var, const char *name) {
    const Variable *variable = &model->variables.at[var];
    return variable->auxiliary && strcmp(model_name(model, variable->name), name) == 0;
}

// The row is an equality, whose last term has a negative coefficient.
static void solve_for_last(const Model *model, const WideRow *row, Solution *solution) {
    const WideTerm *terms = model->wide_terms.at + row->start, *last = terms + row->size - 1;
    Num whole = {0}, total = {0}, divisor = {0};
    num_negate(&whole, &row->bound);
    for (const WideTerm *term = terms; term < last; term++)
        num_add_product(model_is_real(model, term->var) ? &total : &whole, &term->coef,
                        &solution->exact[term->var]);
    num_add_product(&total, &whole, ratio_denominator(&solution->scale));
    num_negate(&divisor, &last->coef);
    num_multiply(&divisor, &divisor, ratio_denominator(&solution->scale));
    solution_set_ratio(solution, model, last->var, &total, &divisor);
    num_free(&whole);
    num_free(&total);
    num_free(&divisor);
}

void exact_copy_derive(const Model *model, Solution *solution) {
    VEC_EACH (row, model->wide_rows) {
        if (row->size == 0)
            continue;
        Var last = model->wide_terms.at[row->start + row->size - 1].var;
        if (row->condition != NO_LIT && is_named(model, lit_var(row->condition), switch_name))
            solution_set(solution, lit_var(row->condition), num_sign(&solution->exact[last]) != 0);
        else if (is_named(model, last, remainder_name))
            solve_for_last(model, row, solution);
    }
}
