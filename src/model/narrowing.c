#include "model/narrowing.h"

#include "base/numeral.h"

enum { KEPT_DIGITS = 12, NARROW_DIGITS = 15, MARKING_PASSES = 8 };

bool model_looks_like_mip(const Model *model) {
    int64_t plain = 0, logic = model->literals.size, linking = 0;
    VEC_EACH (row, model->rows)
        *(row->condition == NO_LIT ? &plain : &logic) += row->size + 1;
    VEC_EACH (row, model->wide_rows) {
        *(row->condition == NO_LIT ? &plain : &logic) += row->size + 1;
        for (int i = row->start; row->condition == NO_LIT && i < row->start + row->size; i++)
            linking += !model_is_real(model, model->wide_terms.at[i].var);
    }
    return model->atoms.size + model->equalities.size == 0 && linking > 0 && plain > logic;
}

// Enough digits to leave the number below 10^kept.
static int excess_digits(const Num *number, int kept) {
    if (num_is_narrow(number))
        return 0;
    mpz_t copy;
    mpz_init(copy);
    num_get_mpz(copy, number);
    int digits = (int)mpz_sizeinbase(copy, 10);
    mpz_clear(copy);
    return digits - kept;
}

// The quotient of a coefficient by the unit. The rest of it goes to the bound. False if the
// variable has no bound to allow that.
static bool round_term(const Variable *variable, const Num *coef, const Num *unit, Num *quotient,
                       Num *bound) {
    double lower = variable->semi ? fmin(variable->lower, 0) : variable->lower;
    double upper = variable->semi ? fmax(variable->upper, 0) : variable->upper;
    bool from_below = fabs(lower) <= fabs(upper);
    double anchor = from_below ? lower : upper;
    Num rest = {0};
    (from_below ? num_floor_divide : num_ceil_divide)(quotient, coef, unit);
    num_multiply(&rest, quotient, unit);
    num_subtract(&rest, &rest, coef);
    bool paid = isfinite(anchor) || num_sign(&rest) == 0;
    if (isfinite(anchor))
        num_add_product(bound, &rest, NUM((int64_t)anchor));
    num_free(&rest);
    return paid;
}

// Copies sign * sum <= sign * bound, divided by the unit.
static void copy_side(Model *model, const WideRow *row, int sign, const Num *unit) {
    TermVec terms = {0};
    Num bound = {0}, coef = {0}, quotient = {0};
    num_multiply(&bound, &row->bound, NUM(sign));
    bool valid = true;
    for (int i = row->start; valid && i < row->start + row->size; i++) {
        const WideTerm *term = &model->wide_terms.at[i];
        num_multiply(&coef, &term->coef, NUM(sign));
        valid = round_term(&model->variables.at[term->var], &coef, unit, &quotient, &bound);
        VEC_PUSH(terms, (Term){term->var, num_to_double(&quotient)});
    }
    num_ceil_divide(&bound, &bound, unit);
    double upper = num_to_double(&bound);
    if (valid && num_is_narrow(&bound))
        model_add_conditional_row(model, row->condition, terms.at, terms.size,
                                  row->equality && num_equals(unit, NUM(1)) ? upper : -INFINITY,
                                  upper);
    VEC_FREE(terms);
    num_free(&bound);
    num_free(&coef);
    num_free(&quotient);
}

// The unit is a power of ten, which leaves the short decimals of the row as they are.
void model_add_narrow_copies(Model *model) {
    Num unit = {0};
    VEC_EACH (row, model->wide_rows) {
        int digits = excess_digits(&row->bound, NARROW_DIGITS);
        for (int i = row->start; i < row->start + row->size; i++)
            digits = MAX(digits, excess_digits(&model->wide_terms.at[i].coef, KEPT_DIGITS));
        num_set_power_of_ten(&unit, digits);
        copy_side(model, row, 1, &unit);
        if (row->equality && digits > 0)
            copy_side(model, row, -1, &unit);
    }
    num_free(&unit);
}

// The equation's only real, if its coefficient divides all the other numbers; else NO_VAR.
static Var implied_integer(const Model *model, const Row *row) {
    const Term *terms = model_row_terms(model, row), *real = NULL;
    for (int i = 0; i < row->size; i++) {
        if (!model_is_real(model, terms[i].var))
            continue;
        if (real)
            return NO_VAR;
        real = &terms[i];
    }
    if (!real || fmod(row->upper, real->coef) != 0)
        return NO_VAR;
    for (int i = 0; i < row->size; i++)
        if (fmod(terms[i].coef, real->coef) != 0)
            return NO_VAR;
    return real->var;
}

void model_mark_implied_integers(Model *model) {
    // Theories tell the sorts apart, and only a row with a real may be strict.
    bool marked = model->atoms.size + model->equalities.size == 0;
    VEC_EACH (row, model->wide_rows)
        marked &= !row->strict;
    for (int pass = 0; marked && pass < MARKING_PASSES; pass++) {
        marked = false;
        VEC_EACH (row, model->rows) {
            bool equation = row->condition == NO_LIT && row->lower == row->upper;
            Var var = equation ? implied_integer(model, row) : NO_VAR;
            if (var != NO_VAR)
                model->variables.at[var].kind = VAR_INTEGER;
            marked |= var != NO_VAR;
        }
    }
}
