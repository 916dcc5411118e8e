#include "presolve/journal.h"

void journal_add(Journal *journal, Move move, const Term *terms, int size) {
    move.start = journal->terms.size;
    move.size = size;
    VEC_APPEND(journal->terms, terms, size);
    if (move.coef < 0) {
        for (int i = 0; i < size; i++)
            journal->terms.at[move.start + i].coef *= -1;
        SWAP(move.lower, move.upper);
        move.coef = -move.coef;
        move.lower = -move.lower;
        move.upper = -move.upper;
    }
    VEC_PUSH(journal->moves, move);
}

static void apply_inexact(const Move *move, const Term *terms, Solution *solution) {
    long double sum = 0;
    for (int i = 0; i < move->size; i++)
        sum += (long double)terms[i].coef * solution->values[terms[i].var];
    double lower = (double)((move->lower - sum) / move->coef);
    double upper = (double)((move->upper - sum) / move->coef);
    double *value = &solution->values[move->var];
    if (move->integer && move->lower == move->upper) {
        lower = upper = nearbyint(lower);
    } else if (move->integer) {
        double tolerance = move->tolerance / MAX(1, move->coef);
        lower = ceil(lower - tolerance);
        upper = floor(upper + tolerance);
    }
    *value = MIN(MAX(*value, lower), upper) + 0.0; // adding 0 turns -0 into 0
}

static void apply_exact(const Move *move, const Term *terms, Solution *solution) {
    Num sum = {0}, bound = {0};
    const Num *value = &solution->exact[move->var];
    for (int i = 0; i < move->size; i++)
        num_add_product(&sum, NUM((int64_t)terms[i].coef), &solution->exact[terms[i].var]);
    if (isfinite(move->lower)) {
        num_subtract(&bound, NUM((int64_t)move->lower), &sum);
        num_ceil_divide(&bound, &bound, NUM((int64_t)move->coef));
        if (num_compare(value, &bound) < 0)
            solution_set_exact(solution, move->var, &bound);
    }
    if (isfinite(move->upper)) {
        num_subtract(&bound, NUM((int64_t)move->upper), &sum);
        num_floor_divide(&bound, &bound, NUM((int64_t)move->coef));
        if (num_compare(value, &bound) > 0)
            solution_set_exact(solution, move->var, &bound);
    }
    num_free(&sum);
    num_free(&bound);
}

void journal_apply(const Journal *journal, int index, Solution *solution) {
    const Move *move = &journal->moves.at[index];
    const Term *terms = move->size ? journal->terms.at + move->start : NULL;
    if (solution->exact)
        apply_exact(move, terms, solution);
    else
        apply_inexact(move, terms, solution);
}

void journal_free(Journal *journal) {
    VEC_FREE(journal->moves);
    VEC_FREE(journal->terms);
}
