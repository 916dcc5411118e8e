#include "library/exact_rows.h"

#include "library/building.h"
#include "library/rationals.h"
#include "library/variables.h"
#include "model/wide_terms.h"

// So that every number of a row stays within what a .cop file takes.
enum { MOST_DENOMINATOR_BITS = 33000 };

typedef struct {
    int size;
    const coppice_var *vars;
    const char *const *coefs;
    const char *number; // the side or the constant
} TextSum;

// The terms and the number, times their common denominator. The terms are in order, and none is 0.
typedef struct {
    VEC(WideTerm) terms;
    Num number, denominator;
} Cleared;

typedef VEC(Rational) RationalVec;

static void cleared_free(Cleared *sum) {
    VEC_EACH (term, sum->terms)
        num_free(&term->coef);
    VEC_FREE(sum->terms);
    num_free(&sum->number);
    num_free(&sum->denominator);
}

static Model *exact_model(Call *call) {
    Model *model = building_model(call);
    if (model && !model->exact) {
        error_set(&call->error, ERROR_USAGE, "only an exact model takes rationals and < or >");
        return NULL;
    }
    return model;
}

static bool read_into(Call *call, const char *text, RationalVec *numbers, Num *denominator) {
    Rational number;
    if (!rational_read(call, text, &number))
        return false;
    VEC_PUSH(*numbers, number);
    Num missing = {0};
    num_gcd(&missing, denominator, &number.bottom);
    num_floor_divide(&missing, &number.bottom, &missing);
    num_multiply(denominator, denominator, &missing);
    num_free(&missing);
    return !denominator->big || mpz_sizeinbase(denominator->big, 2) <= MOST_DENOMINATOR_BITS ||
           REFUSE(call, "the common denominator has more than the limit of %d bits",
                  MOST_DENOMINATOR_BITS);
}

static void collect(Cleared *sum) {
    sum->terms.size = wide_terms_normalize(sum->terms.at, sum->terms.size);
}

static Num numerator_over(const Rational *number, const Num *denominator) {
    Num numerator = {0};
    num_floor_divide(&numerator, denominator, &number->bottom);
    num_multiply(&numerator, &numerator, &number->top);
    return numerator;
}

// Fills a zeroed `sum`, which the caller frees in any case.
static bool clear(Call *call, TextSum given, Cleared *sum) {
    if (given.size < 0 || (given.size > 0 && (!given.vars || !given.coefs)))
        return REFUSE(call, "expected %d variables and coefficients", given.size);
    RationalVec numbers = {0};
    num_set_int(&sum->denominator, 1);
    bool valid = read_into(call, given.number, &numbers, &sum->denominator);
    for (int i = 0; valid && i < given.size; i++)
        valid = building_check_variable(call, given.vars[i]) &&
                read_into(call, given.coefs[i], &numbers, &sum->denominator);
    for (int i = 0; valid && i < given.size; i++)
        VEC_PUSH(sum->terms,
                 (WideTerm){given.vars[i], numerator_over(&numbers.at[i + 1], &sum->denominator)});
    if (valid)
        sum->number = numerator_over(&numbers.at[0], &sum->denominator);
    collect(sum);
    VEC_EACH (number, numbers)
        rational_free(number);
    VEC_FREE(numbers);
    return valid;
}

static void negate(Cleared *sum) {
    VEC_EACH (term, sum->terms)
        num_negate(&term->coef, &term->coef);
    num_negate(&sum->number, &sum->number);
}

static void append_row(Model *model, const char *name, Lit condition, Cleared *sum,
                       coppice_relation relation) {
    if (relation == COPPICE_AT_LEAST || relation == COPPICE_ABOVE)
        negate(sum);
    model_add_wide_row(model, condition, sum->terms.at, sum->terms.size, &sum->number,
                       relation == COPPICE_EQUAL);
    WideRow *row = &VEC_LAST(model->wide_rows);
    row->name = model_add_name(model, name);
    if (relation != COPPICE_BELOW && relation != COPPICE_ABOVE)
        return;
    row->strict = model_wide_row_has_real(model, row);
    num_subtract(&row->bound, &row->bound, NUM(!row->strict));
}

static bool add_exact_row(Call *call, const char *name, Lit condition, TextSum given,
                          coppice_relation relation) {
    Model *model = exact_model(call);
    if (!model || (name && !building_check_name(call, name)))
        return false;
    if ((unsigned)relation > COPPICE_ABOVE)
        return REFUSE(call, "%d is not a relation", (int)relation);
    Cleared sum = {0};
    bool valid = clear(call, given, &sum);
    if (valid) {
        building_changed(call->solver);
        append_row(model, name, condition, &sum, relation);
    }
    cleared_free(&sum);
    return valid;
}

coppice_code coppice_add_exact_row(coppice_solver *solver, const char *name, int size,
                                   const coppice_var *vars, const char *const *coefs,
                                   coppice_relation relation, const char *side) {
    RETURN_CALL(solver, CHANGES,
                add_exact_row(call, name, NO_LIT, (TextSum){size, vars, coefs, side}, relation));
}

coppice_code coppice_add_exact_indicator(coppice_solver *solver, const char *name,
                                         coppice_var condition, bool value, int size,
                                         const coppice_var *vars, const char *const *coefs,
                                         coppice_relation relation, const char *side) {
    RETURN_CALL(solver, CHANGES,
                building_check_boolean(call, condition) &&
                    add_exact_row(call, name, lit_of(condition, value),
                                  (TextSum){size, vars, coefs, side}, relation));
}

// The row stays, as 0 <= 0, for the next such bound.
void exact_bound_release(Content *content, Var var, bool upper) {
    int place = 2 * var + upper;
    if (place >= content->bound_rows.size || content->bound_rows.at[place] == 0)
        return;
    WideRow *row = &content->model.wide_rows.at[content->bound_rows.at[place] - 1];
    row->size = 0;
    num_set_int(&row->bound, 0);
}

static void hold_bound(Content *content, Var var, bool upper, const Rational *bound) {
    Model *model = &content->model;
    VEC_RESIZE(content->bound_rows, MAX(content->bound_rows.size, 2 * var + 2));
    int *place = &content->bound_rows.at[2 * var + upper];
    if (*place == 0)
        *place = 1 + model_add_wide_row(model, NO_LIT, &(WideTerm){.var = var}, 1, NUM(0), false);
    WideRow *row = &model->wide_rows.at[*place - 1];
    row->size = 1;
    num_multiply(&model->wide_terms.at[row->start].coef, &bound->bottom, NUM(upper ? 1 : -1));
    num_multiply(&row->bound, &bound->top, NUM(upper ? 1 : -1));
}

// The variable's own bound is the nearest that a double can hold outside it.
static void set_bound(Content *content, Var var, bool upper, const Rational *bound) {
    Variable *variable = &content->model.variables.at[var];
    Num whole = {0};
    (upper ? num_ceil_divide : num_floor_divide)(&whole, &bound->top, &bound->bottom);
    double loose = upper ? INFINITY : -INFINITY;
    *(upper ? &variable->upper : &variable->lower) =
        num_is_narrow(&whole) ? (double)whole.small : loose;
    if (num_is_narrow(&whole) && num_equals(&bound->bottom, NUM(1)))
        exact_bound_release(content, var, upper);
    else
        hold_bound(content, var, upper, bound);
    num_free(&whole);
}

static bool set_exact_bounds(Call *call, coppice_var var, const char *lower, const char *upper) {
    const Model *model = exact_model(call);
    if (!model || !building_check_variable(call, var))
        return false;
    if (!model_is_real(model, var))
        return REFUSE(call, "only a real takes rational bounds, and '%s' is none",
                      coppice_variable_name(call->solver, var));
    Rational least = {0}, most = {0};
    bool valid = (!lower || rational_read(call, lower, &least)) &&
                 (!upper || rational_read(call, upper, &most));
    if (valid && lower)
        set_bound(&call->solver->content, var, false, &least);
    if (valid && upper)
        set_bound(&call->solver->content, var, true, &most);
    if (valid)
        building_altered(call->solver);
    rational_free(&least);
    rational_free(&most);
    return valid;
}

coppice_code coppice_set_exact_bounds(coppice_solver *solver, coppice_var var, const char *lower,
                                      const char *upper) {
    RETURN_CALL(solver, CHANGES, set_exact_bounds(call, var, lower, upper));
}

static bool fits_costs(const Cleared *sum) {
    bool fits = num_equals(&sum->denominator, NUM(1)) && num_is_narrow(&sum->number);
    VEC_EACH (term, sum->terms)
        fits &= num_is_narrow(&term->coef);
    return fits;
}

// Leaves in `sum` a new real that equals it.
static void name_sum(Content *content, Cleared *sum) {
    Var total = variables_append_real(content);
    WideTerm term = {.var = total};
    num_negate(&term.coef, &sum->denominator);
    VEC_PUSH(sum->terms, term);
    num_negate(&sum->number, &sum->number);
    append_row(&content->model, NULL, NO_LIT, sum, COPPICE_EQUAL);
    cleared_free(sum);
    *sum = (Cleared){0};
    VEC_PUSH(sum->terms, (WideTerm){total, {.small = 1}});
}

static bool set_exact_objective(Call *call, coppice_sense sense, TextSum given) {
    Model *model = exact_model(call);
    Cleared sum = {0};
    bool valid = model && building_check_sense(call, sense, 0) && clear(call, given, &sum);
    if (valid) {
        if (!fits_costs(&sum))
            name_sum(&call->solver->content, &sum);
        TermVec costs = {0};
        VEC_EACH (term, sum.terms)
            VEC_PUSH(costs, (Term){term->var, (double)term->coef.small});
        building_install_objective(call->solver, sense, &costs, (double)sum.number.small);
        VEC_FREE(costs);
    }
    cleared_free(&sum);
    return valid;
}

coppice_code coppice_set_exact_objective(coppice_solver *solver, coppice_sense sense, int size,
                                         const coppice_var *vars, const char *const *coefs,
                                         const char *constant) {
    RETURN_CALL(solver, CHANGES,
                set_exact_objective(call, sense, (TextSum){size, vars, coefs, constant}));
}
