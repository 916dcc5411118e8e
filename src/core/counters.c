#include "core/counters.h"

#include "core/rows.h"
#include "core/variables.h"

// Each change of a term costs a look at all the others, and a clause can name a part of the sum
// only if that part has a variable.
enum { FAN_IN = 8 };

static View new_flat_counter(Engine *engine, const View *views, int size) {
    Linear *sum = memory_zeroed(1, sizeof(Linear) + (size_t)(size + 1) * sizeof(Term));
    double lower = 0, upper = 0;
    for (int i = 0; i < size; i++) {
        sum->terms[i] = (Term){view_var(views[i]), views[i] & 1 ? -1 : 1};
        lower += engine->root_lower[views[i]];
        upper -= engine->root_lower[view_negated(views[i])];
    }
    sum->size = terms_normalize(sum->terms, size);
    Var var = engine_new_quantity(engine, VAR_INTEGER, lower, upper < 1e13 ? upper : INFINITY);
    VarInfo *info = &engine->vars[var];
    info->counter = true;
    info->definition = DEFINED_SUM;
    info->ref = engine->sums.size;
    VEC_PUSH(engine->sums, (Sum){var, sum}); // but not to the index, so no theory is given it
    sum->terms[sum->size] = (Term){var, -1};
    rows_add_inequality(engine, sum->terms, sum->size + 1, 1, 0, false);
    rows_add_inequality(engine, sum->terms, sum->size + 1, -1, 0, false);
    return view_of(var);
}

View engine_new_counter(Engine *engine, const View *views, int size) {
    View *layer = COPY_ARRAY(views, size);
    while (size > 1) {
        int groups = (size + FAN_IN - 1) / FAN_IN;
        for (int group = 0, start = 0; group < groups; group++) {
            int count = (size - start) / (groups - group);
            layer[group] = new_flat_counter(engine, layer + start, count);
            start += count;
        }
        size = groups;
    }
    View top = layer[0];
    free(layer);
    return top;
}

// Replaces each counter among the terms by its own terms. Returns whether there was one.
static bool open_counters(Engine *engine, TermVec *terms) {
    bool opened = false;
    for (int i = 0, size = terms->size; i < size; i++) {
        Term term = terms->at[i];
        if (!engine->vars[term.var].counter)
            continue;
        const Linear *sum = engine->sums.at[engine->vars[term.var].ref].terms;
        for (int k = 0; k < sum->size; k++)
            VEC_PUSH(*terms, (Term){sum->terms[k].var, term.coef * sum->terms[k].coef});
        terms->at[i].coef = 0;
        opened = true;
    }
    engine->work += 4LL * terms->size;
    terms->size = terms_normalize(terms->at, terms->size);
    return opened;
}

Linear *counter_row(Engine *engine, View counter) {
    TermVec terms = {0};
    VEC_PUSH(terms, (Term){view_var(counter), 1});
    while (open_counters(engine, &terms))
        continue;
    Linear *row = linear_create(terms.at, terms.size, engine->root_lower[counter], INFINITY);
    VEC_FREE(terms);
    return row;
}
