#include "presolve/translation.h"

enum { MOST_GROWTH = 4, SPARE_TERMS = 50 };

// A multiple of the value that a variable has when the moves from `move` on have been undone.
typedef struct {
    Term term;
    int move;
} Pending;

typedef VEC(Pending) PendingVec;

Translation translation_create(const Model *original, const Journal *backward, const IntVec *kept) {
    int count = original->variables.size;
    Translation translation = {backward, original->exact, NEW_ARRAY(int, count),
                               NEW_ARRAY(int, backward->moves.size), NEW_ARRAY(Var, count)};
    for (Var var = 0; var < count; var++) {
        translation.first[var] = -1;
        translation.reduced[var] = kept ? NO_VAR : var;
    }
    for (int index = backward->moves.size - 1; index >= 0; index--) {
        Var var = backward->moves.at[index].var;
        translation.next[index] = translation.first[var];
        translation.first[var] = index;
    }
    for (Var var = 0; kept && var < kept->size; var++)
        translation.reduced[kept->at[var]] = var;
    return translation;
}

void translation_free(Translation *translation) {
    free(translation->first);
    free(translation->next);
    free(translation->reduced);
}

Var translate_variable(const Translation *translation, Var var) {
    return translation->first[var] < 0 ? translation->reduced[var] : NO_VAR;
}

typedef struct {
    PendingVec pending;
    TermVec terms;
    double constant;
    double magnitude; // of all that has been added up
} Sum;

static bool substitute(const Translation *translation, Sum *sum, Pending pending) {
    int index = translation->first[pending.term.var];
    while (index >= 0 && index < pending.move)
        index = translation->next[index];
    sum->magnitude += fabs(pending.term.coef);
    if (index < 0) {
        VEC_PUSH(sum->terms, (Term){translation->reduced[pending.term.var], pending.term.coef});
        return VEC_LAST(sum->terms).var != NO_VAR;
    }
    const Move *move = &translation->backward->moves.at[index];
    double factor = pending.term.coef / move->coef;
    if (move->lower != move->upper || (translation->exact && move->coef != 1))
        return false;
    sum->constant += factor * move->lower;
    sum->magnitude += fabs(factor * move->lower);
    for (int k = move->start; k < move->start + move->size; k++) {
        Term term = translation->backward->terms.at[k];
        VEC_PUSH(sum->pending, (Pending){{term.var, -factor * term.coef}, index + 1});
    }
    return true;
}

// What is left of terms that cancel in an inexact model would make the row unsafe.
static bool is_sound(const Translation *translation, const Sum *sum) {
    if (translation->exact)
        return sum->magnitude < NARROW_MAX;
    VEC_EACH (term, sum->terms)
        if (fabs(term->coef) < 1e-9 * sum->magnitude)
            return false;
    return true;
}

Linear *translate_row(const Translation *translation, const Linear *row) {
    Sum sum = {.magnitude = fabs(isfinite(row->upper) ? row->upper : row->lower)};
    for (int k = 0; k < row->size; k++)
        VEC_PUSH(sum.pending, (Pending){row->terms[k], 0});
    bool good = true;
    for (int steps = MOST_GROWTH * row->size + SPARE_TERMS; good && sum.pending.size > 0; steps--)
        good = steps > 0 && substitute(translation, &sum, VEC_POP(sum.pending));
    Linear *result = NULL;
    sum.terms.size = good && sum.terms.size > 0 ? terms_normalize(sum.terms.at, sum.terms.size) : 0;
    if (sum.terms.size > 0 && is_sound(translation, &sum)) {
        double margin = translation->exact ? 0 : 1e-13 * sum.magnitude;
        result = linear_create(sum.terms.at, sum.terms.size, row->lower - sum.constant - margin,
                               row->upper - sum.constant + margin);
    }
    VEC_FREE(sum.pending);
    VEC_FREE(sum.terms);
    return result;
}
