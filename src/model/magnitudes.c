#include "model/magnitudes.h"

#include "base/decimal.h"

static void include(Magnitudes *magnitudes, double number) {
    double size = fabs(number);
    if (size == 0 || size == INFINITY)
        return;
    magnitudes->least = MIN(magnitudes->least, size);
    magnitudes->most = MAX(magnitudes->most, size);
}

Magnitudes model_magnitudes(const Model *model) {
    Magnitudes magnitudes = {1, 1};
    VEC_EACH (variable, model->variables) {
        include(&magnitudes, variable->lower);
        include(&magnitudes, variable->upper);
        include(&magnitudes, variable->cost);
    }
    VEC_EACH (row, model->rows) {
        include(&magnitudes, row->lower);
        include(&magnitudes, row->upper);
        for (int i = row->start; i < row->start + row->size; i++)
            include(&magnitudes, model->terms.at[i].coef);
    }
    return magnitudes;
}

bool model_has_rounded_rows(const Model *model) {
    VEC_EACH (row, model->rows) {
        if (decimal_uncertainty(row->lower) + decimal_uncertainty(row->upper) > 0)
            return true;
        for (int i = row->start; i < row->start + row->size; i++)
            if (decimal_uncertainty(model->terms.at[i].coef) > 0)
                return true;
    }
    return false;
}

static bool row_holds_but_for_rounding(const Model *model, const Row *row, const double *values) {
    long double sum = 0;
    double allowance = fmax(decimal_uncertainty(row->lower), decimal_uncertainty(row->upper));
    for (const Term *term = model->terms.at + row->start;
         term < model->terms.at + row->start + row->size; term++) {
        bool continuous = model->variables.at[term->var].kind == VAR_CONTINUOUS;
        double error =
            decimal_uncertainty(term->coef) + (continuous ? 1e-13 : 0x1p-53) * fabs(term->coef);
        sum += (long double)term->coef * values[term->var];
        allowance += error * fabs(values[term->var]);
    }
    return row->lower - sum <= allowance && sum - row->upper <= allowance;
}

bool model_holds_but_for_rounding(const Model *model, const double *values) {
    VEC_EACH (row, model->rows) {
        Lit condition = row->condition;
        if ((condition == NO_LIT || (values[lit_var(condition)] > 0.5) != lit_negated(condition)) &&
            !row_holds_but_for_rounding(model, row, values))
            return false;
    }
    return true;
}

double model_cost_unit(const Model *model) {
    double most = 0;
    VEC_EACH (variable, model->variables)
        most = MAX(most, fabs(variable->cost));
    return most > 0 ? MIN(most, 1) : 1;
}
