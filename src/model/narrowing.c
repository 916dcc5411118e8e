#include "model/narrowing.h"

#include "base/numeral.h"

enum { KEPT_DIGITS = 12, NARROW_DIGITS = 15, MARKING_PASSES = 8, LEAST_LOCKS = 4 };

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

// The terms of a row that was made narrow are small, so they own nothing.
static void drop_unused_terms(Model *model) {
    WideTerm *terms = COPY_ARRAY(model->wide_terms.at, model->wide_terms.size);
    VEC_CLEAR(model->wide_terms);
    VEC_EACH (row, model->wide_rows) {
        VEC_APPEND(model->wide_terms, terms + row->start, row->size);
        row->start = model->wide_terms.size - row->size;
    }
    free(terms);
}

// The unit is a power of ten, which leaves the short decimals of the row as they are.
void model_narrow_rows(Model *model) {
    Num unit = {0};
    int kept = 0;
    VEC_EACH (row, model->wide_rows) {
        int digits = excess_digits(&row->bound, NARROW_DIGITS);
        for (int i = row->start; i < row->start + row->size; i++)
            digits = MAX(digits, excess_digits(&model->wide_terms.at[i].coef, KEPT_DIGITS));
        num_set_power_of_ten(&unit, digits);
        copy_side(model, row, 1, &unit);
        if (row->equality && digits > 0)
            copy_side(model, row, -1, &unit);
        if (digits > 0 || row->strict)
            model->wide_rows.at[kept++] = *row;
    }
    model->wide_rows.size = kept;
    num_free(&unit);
    drop_unused_terms(model);
}

// The longest one-sided row, if it has a good share of the variables and dwarfs the others.
static const Row *find_budget_row(const Model *model) {
    const Row *longest = NULL;
    int second = 0;
    VEC_EACH (row, model->rows) {
        if (row->condition != NO_LIT || isinf(row->lower) == isinf(row->upper))
            continue;
        second = MAX(second, longest ? MIN(row->size, longest->size) : 0);
        longest = longest && longest->size >= row->size ? longest : row;
    }
    return longest && longest->size > 2 * second && 4 * longest->size > model->variables.size
               ? longest
               : NULL;
}

// The real that most rows push against its bound, and none away from it, as they do a makespan.
static Term find_budget_bound(const Model *model) {
    int *locks = NEW_ARRAY(int, 2 * model->variables.size); // against falling, and against rising
    VEC_EACH (row, model->rows) {
        for (int i = 0; row->size > 1 && i < row->size; i++) {
            Term term = model_row_terms(model, row)[i];
            locks[2 * term.var + (term.coef < 0)] += isfinite(row->lower);
            locks[2 * term.var + (term.coef > 0)] += isfinite(row->upper);
        }
    }
    Term budget = {NO_VAR, 0};
    for (int side = 0, most = LEAST_LOCKS - 1; side < 2 * model->variables.size; side++) {
        if (!model_is_real(model, side / 2) || locks[side] <= most || locks[side ^ 1] > 0)
            continue;
        most = locks[side];
        budget = (Term){side / 2, side & 1 ? -1 : 1};
    }
    free(locks);
    return budget;
}

bool model_adopt_budget(Model *model) {
    const Row *row = find_budget_row(model);
    for (int i = 0; row && i < row->size; i++) {
        Term term = model_row_terms(model, row)[i];
        model->variables.at[term.var].cost = isinf(row->lower) ? term.coef : -term.coef;
    }
    Term bound = row ? (Term){NO_VAR, 0} : find_budget_bound(model);
    if (bound.var != NO_VAR)
        model->variables.at[bound.var].cost = bound.coef;
    return row || bound.var != NO_VAR;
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
