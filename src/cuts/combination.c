#include "cuts/combination.h"

void combination_free(Combination *sum) {
    VEC_FREE(sum->coefs);
    VEC_FREE(sum->listed);
    VEC_FREE(sum->support);
    VEC_FREE(sum->errors);
}

void combination_clear(Combination *sum) {
    VEC_EACH (column, sum->support) {
        sum->coefs.at[*column] = 0;
        sum->listed.at[*column] = false;
    }
    for (int i = 0; sum->watched && i < sum->support.size; i++)
        sum->errors.at[sum->support.at[i]] = 0;
    VEC_CLEAR(sum->support);
    sum->rhs = sum->peak = sum->rhs_error = 0;
}

void combination_reset(Combination *sum, int column_count) {
    combination_clear(sum);
    VEC_RESIZE(sum->coefs, column_count);
    VEC_RESIZE(sum->listed, column_count);
    VEC_RESIZE(sum->errors, sum->watched ? column_count : 0);
    VEC_RESERVE(sum->support, column_count);
}

void combination_compact(Combination *sum) {
    int kept = 0;
    VEC_EACH (column, sum->support) {
        if (sum->coefs.at[*column] != 0 || (sum->watched && sum->errors.at[*column] != 0))
            sum->support.at[kept++] = *column;
        else
            sum->listed.at[*column] = false;
    }
    sum->support.size = kept;
}

void combination_scale(Combination *sum, double factor) {
    VEC_EACH (column, sum->support)
        sum->coefs.at[*column] *= factor;
    sum->rhs *= factor;
    sum->peak *= fabs(factor);
}

void combination_add_terms(Combination *sum, const Term *terms, int size, double factor) {
    Combination local = *sum; // lets the compiler keep the fields in registers
    for (int i = 0; i < size; i++)
        combination_add(&local, terms[i].var, factor * terms[i].coef);
    *sum = local;
    for (int i = 0; sum->watched && i < size; i++)
        sum->errors.at[terms[i].var] +=
            2 * fabs(fma(factor, terms[i].coef, -(factor * terms[i].coef)));
}
