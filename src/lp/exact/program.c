#include "lp/exact/program.h"

#include "base/decimal.h"

#include <limits.h>

// An objective with continuous terms moves in no fixed steps, so its column gets this many more
// digits, in which to state a cutoff.
enum { FINE_DIGITS = 30 };

static void times_power_of_ten(Num *number, int exponent) {
    enum { STEP = 18 };
    for (; exponent > 0; exponent -= STEP) {
        int64_t power = 1;
        for (int i = 0; i < MIN(exponent, STEP); i++)
            power *= 10;
        exact_multiply(number, number, NUM(power));
    }
}

// value * 10^shift, which must be an integer.
static Num shifted(double value, int shift) {
    Decimal decimal = decimal_of(value);
    Num number = {decimal.digits, NULL};
    times_power_of_ten(&number, decimal.exponent + shift);
    return number;
}

// The least shift that makes the value an integer.
static int shift_for(double value) {
    return isfinite(value) && value != 0 ? -decimal_of(value).exponent : INT_MIN / 2;
}

static int shift_for_terms(const Program *program, const Term *terms, int size) {
    int shift = INT_MIN / 2;
    for (int i = 0; i < size; i++) {
        int needed = shift_for(terms[i].coef) + program->shifts[terms[i].var];
        shift = MAX(shift, needed);
    }
    return size > 0 ? shift : 0;
}

static Form form_of(const Program *program, const Term *terms, int size, int shift) {
    Form form = {0};
    for (int i = 0; i < size; i++) {
        Num coef = shifted(terms[i].coef, shift - program->shifts[terms[i].var]);
        form_append(&form, terms[i].var, &coef);
        exact_free(&coef);
    }
    *program->simplex->effort.work += 100LL * size;
    return form;
}

static bool is_integral(const Model *model, const Term *terms, int size) {
    for (int i = 0; i < size; i++)
        if (model->variables.at[terms[i].var].kind != VAR_INTEGER)
            return false;
    return true;
}

static ExactSide side_of(double value, int shift) {
    return isfinite(value) ? (ExactSide){shifted(value, shift), true} : (ExactSide){{0}, false};
}

// A sum of integers is a multiple of its coefficients' divisor.
static void round_sides(Form *form, ExactSide *sides) {
    Num divisor = {0};
    form_fold_gcd(form, &divisor);
    form_divide(form, &divisor);
    num_ceil_divide(&sides[LOWER].value, &sides[LOWER].value, &divisor);
    num_floor_divide(&sides[UPPER].value, &sides[UPPER].value, &divisor);
    exact_free(&divisor);
}

static void add_row(Program *program, const Row *row, ExactSide *sides) {
    const Term *terms = model_row_terms(program->model, row);
    int shift = shift_for_terms(program, terms, row->size);
    int for_lower = shift_for(row->lower), for_upper = shift_for(row->upper);
    shift = MAX(shift, MAX(for_lower, for_upper));
    Form form = form_of(program, terms, row->size, shift);
    sides[LOWER] = side_of(row->lower, shift);
    sides[UPPER] = side_of(row->upper, shift);
    if (row->size > 0 && is_integral(program->model, terms, row->size))
        round_sides(&form, sides);
    simplex_add_sum(program->simplex, &form);
    form_free(&form);
}

static void add_objective(Program *program) {
    const Model *model = program->model;
    TermVec costs = {0};
    for (Var var = 0; var < model->variables.size; var++)
        if (model->variables.at[var].cost != 0)
            VEC_PUSH(costs, (Term){var, model->variables.at[var].cost});
    program->objective_shift = shift_for_terms(program, costs.at, costs.size) +
                               (is_integral(model, costs.at, costs.size) ? 0 : FINE_DIGITS);
    Form form = form_of(program, costs.at, costs.size, program->objective_shift);
    program->objective = simplex_add_sum(program->simplex, &form);
    form_free(&form);
    VEC_FREE(costs);
}

Program *program_create(const Model *model, Effort effort) {
    Program *program = NEW(Program);
    program->model = model;
    program->simplex = simplex_create(effort);
    program->shifts = NEW_ARRAY(int, model->variables.size);
    program->sides = memory_zeroed((size_t)model->rows.size + 1, sizeof *program->sides);
    for (Var var = 0; var < model->variables.size; var++) {
        const Variable *variable = &model->variables.at[var];
        int for_lower = shift_for(variable->lower), for_upper = shift_for(variable->upper);
        if (variable->kind != VAR_INTEGER)
            program->shifts[var] = MAX(0, MAX(for_lower, for_upper));
        simplex_add_unknown(program->simplex);
    }
    for (int row = 0; row < model->rows.size; row++)
        add_row(program, &model->rows.at[row], program->sides[row]);
    add_objective(program);
    return program;
}

void program_destroy(Program *program) {
    if (!program)
        return;
    for (int row = 0; row < program->model->rows.size; row++) {
        exact_free(&program->sides[row][LOWER].value);
        exact_free(&program->sides[row][UPPER].value);
    }
    simplex_destroy(program->simplex);
    free(program->sides);
    free(program->shifts);
    free(program);
}

static void bound_column(Program *program, int column, Side side, const ExactSide *bound) {
    if (bound->finite && !program->contradictory)
        program->contradictory =
            !simplex_bound(program->simplex, column, side, &bound->value, NO_REASON);
}

static void bound_variable(Program *program, Var var, const double *lower) {
    const Variable *variable = &program->model->variables.at[var];
    bool integer = variable->kind == VAR_INTEGER;
    const double values[] = {integer ? lower[2 * (size_t)var] : variable->lower,
                             integer ? -lower[2 * (size_t)var + 1] : variable->upper};
    for (Side side = LOWER; side <= UPPER; side++) {
        ExactSide bound = side_of(values[side], program->shifts[var]);
        bound_column(program, var, side, &bound);
        exact_free(&bound.value);
    }
}

void program_restrict(Program *program, const double *lower) {
    const Model *model = program->model;
    simplex_undo(program->simplex, 0);
    program->contradictory = false;
    for (Var var = 0; var < model->variables.size; var++)
        bound_variable(program, var, lower);
    for (int row = 0; row < model->rows.size; row++) {
        Lit condition = model->rows.at[row].condition;
        if (condition != NO_LIT && lower[condition] < (lit_negated(condition) ? 0 : 1))
            continue;
        for (Side side = LOWER; side <= UPPER; side++)
            bound_column(program, model->variables.size + row, side, &program->sides[row][side]);
    }
    *program->simplex->effort.work += 10LL * (model->variables.size + model->rows.size);
}

SimplexStatus program_solve(Program *program) {
    return program->contradictory ? SIMPLEX_INFEASIBLE
                                  : simplex_optimize(program->simplex, program->objective, LOWER);
}

static void ratio_set(mpq_t ratio, Num *numerator, Num *denominator, int exponent) {
    times_power_of_ten(exponent > 0 ? numerator : denominator, abs(exponent));
    num_get_mpz(mpq_numref(ratio), numerator);
    num_get_mpz(mpq_denref(ratio), denominator);
    mpq_canonicalize(ratio);
    exact_free(numerator);
    exact_free(denominator);
}

static void ratio_of_double(mpq_t ratio, double value) {
    Decimal decimal = decimal_of(value);
    ratio_set(ratio, &(Num){decimal.digits, NULL}, &(Num){1, NULL}, decimal.exponent);
}

// GMP rounds towards 0.
static double nearest_double(mpq_t ratio) {
    double inner = mpq_get_d(ratio), outer = nextafter(inner, copysign(INFINITY, mpq_sgn(ratio)));
    if (!isfinite(outer))
        return inner;
    mpq_t middle, other;
    mpq_inits(middle, other, NULL);
    mpq_set_d(middle, inner);
    mpq_set_d(other, outer);
    mpq_add(middle, middle, other);
    mpq_div_2exp(middle, middle, 1);
    bool beyond = mpq_cmp(ratio, middle) * mpq_sgn(ratio) > 0;
    mpq_clears(middle, other, NULL);
    return beyond ? outer : inner;
}

// column / 10^shift + offset
static double value_of(const Program *program, int column, int shift, double offset) {
    Num numerator = {0}, denominator = {0};
    simplex_value(program->simplex, column, &numerator, &denominator);
    if (shift == 0 && offset == 0 && num_is_narrow(&numerator) && num_is_narrow(&denominator))
        return (double)numerator.small / (double)denominator.small;
    mpq_t value, constant;
    mpq_inits(value, constant, NULL);
    ratio_set(value, &numerator, &denominator, -shift);
    ratio_of_double(constant, offset);
    mpq_add(value, value, constant);
    double result = nearest_double(value);
    mpq_clears(value, constant, NULL);
    *program->simplex->effort.work += 100;
    return result;
}

void program_values(const Program *program, double *by_variable) {
    for (Var var = 0; var < program->model->variables.size; var++)
        by_variable[var] = value_of(program, var, program->shifts[var], 0);
}

double program_objective(const Program *program) {
    return value_of(program, program->objective, program->objective_shift, program->model->offset);
}

bool program_is_fractional(const Program *program, Var var, double *below) {
    const Column *column = simplex_column(program->simplex, var);
    if (column->whole)
        return false;
    Num whole = {0};
    num_floor_divide(&whole, &column->row.numerator, &column->row.denominator);
    *below = num_to_double(&whole);
    exact_free(&whole);
    return fabs(*below) < 0x1p53 - 1;
}

static bool row_holds(const Program *program, int row) {
    Num numerator = {0}, denominator = {0};
    simplex_value(program->simplex, program->model->variables.size + row, &numerator, &denominator);
    bool holds = true;
    for (Side side = LOWER; side <= UPPER; side++) {
        const ExactSide *bound = &program->sides[row][side];
        holds &= !bound->finite || exact_compare_ratios(&numerator, &denominator, &bound->value,
                                                        NUM(1)) != side_sign(side);
    }
    exact_free(&numerator);
    exact_free(&denominator);
    return holds;
}

Lit program_unmet_condition(const Program *program) {
    for (int row = 0; row < program->model->rows.size; row++) {
        Lit condition = program->model->rows.at[row].condition;
        if (condition == NO_LIT)
            continue;
        bool is_one = simplex_column(program->simplex, lit_var(condition))->rough > 0.5;
        if (is_one != lit_negated(condition) && !row_holds(program, row))
            return condition;
    }
    return NO_LIT;
}

void program_objective_limit(const Program *program, double limit, Num *result) {
    mpq_t value, other;
    mpq_inits(value, other, NULL);
    mpq_set_d(value, limit);
    ratio_of_double(other, program->model->offset);
    mpq_sub(value, value, other);
    ratio_set(other, &(Num){1, NULL}, &(Num){1, NULL}, program->objective_shift);
    mpq_mul(value, value, other);
    mpz_fdiv_q(mpq_numref(other), mpq_numref(value), mpq_denref(value));
    num_set_mpz(result, mpq_numref(other));
    mpq_clears(value, other, NULL);
}
