#include "core/constraints.h"

#include "core/clauses.h"
#include "core/observer.h"
#include "core/rows.h"
#include "core/theory.h"

// Whether sign * sum <= rhs holds under the root bounds alone.
static bool always_holds(const Engine *engine, const Term *terms, int size, double sign,
                         double rhs) {
    double most = 0, magnitude = fabs(rhs);
    for (int i = 0; i < size; i++) {
        double coef = sign * terms[i].coef;
        double extreme = coef * (coef > 0 ? engine_root_upper(engine, terms[i].var)
                                          : engine_root_lower(engine, terms[i].var));
        most += extreme;
        magnitude += fabs(extreme);
    }
    return magnitude < 0x1p52 && most <= rhs;
}

// A row over 0-1 variables that only its worst corner violates is the clause against that corner.
static bool as_clause(const Engine *engine, const Term *terms, int size, double sign, double rhs,
                      IntVec *clause) {
    double most = 0, least_coef = INFINITY;
    for (int i = 0; i < size; i++) {
        if (!engine->vars[terms[i].var].boolean || fabs(terms[i].coef) > 1e6)
            return false;
        most += MAX(sign * terms[i].coef, 0);
        least_coef = MIN(least_coef, fabs(terms[i].coef));
    }
    if (most - rhs < 1e-4 || most - least_coef > rhs)
        return false;
    for (int i = 0; i < size; i++)
        VEC_PUSH(*clause, lit_of(terms[i].var, sign * terms[i].coef < 0));
    return true;
}

static void add_side(Engine *engine, const Term *terms, int size, double sign, double rhs,
                     Origin origin) {
    if (rhs == INFINITY || always_holds(engine, terms, size, sign, rhs))
        return;
    bool forgettable = origin == FROM_LEARNING;
    IntVec clause = {0};
    if (!forgettable && as_clause(engine, terms, size, sign, rhs, &clause))
        engine_add_clause(engine, clause.at, clause.size, FROM_MODEL);
    else
        rows_add_inequality(engine, terms, size, sign, rhs, forgettable);
    VEC_FREE(clause);
}

bool engine_add_row(Engine *engine, const Term *terms, int size, double lower, double upper,
                    Origin origin) {
    if (origin == FROM_MODEL) {
        add_side(engine, terms, size, 1, upper, origin);
        add_side(engine, terms, size, -1, -lower, origin);
        return !engine->in_conflict;
    }
    Linear *row = linear_create(terms, size, lower, upper);
    row->size = terms_normalize(row->terms, size);
    if (engine->judging)
        theories_note_row(engine, row);
    if (engine->observer)
        engine->observer->row(engine->observer->context, row->terms, row->size, lower, upper,
                              origin);
    add_side(engine, row->terms, row->size, 1, upper, origin);
    add_side(engine, row->terms, row->size, -1, -lower, origin);
    if (origin == FROM_LEARNING)
        free(row);
    else
        VEC_PUSH(engine->learned, row);
    return !engine->in_conflict;
}

static bool set_limit(Engine *engine, double limit, const Num *exact_limit) {
    if (!engine->exact) {
        limit -= engine->model->offset;
        if (engine->has_cutoff && limit >= engine->cutoff)
            return false;
        engine->cutoff = limit;
        return true;
    }
    Num shifted = {0};
    num_subtract(&shifted, exact_limit, NUM((int64_t)engine->model->offset));
    bool tighter = !engine->has_cutoff || num_compare(&shifted, &engine->exact_cutoff) < 0;
    if (tighter) {
        num_set(&engine->exact_cutoff, &shifted);
        engine->cutoff = num_to_double(&shifted);
        if (num_compare_double(&shifted, engine->cutoff) > 0)
            engine->cutoff = fabs(engine->cutoff) < 1e300 || engine->cutoff < 0
                                 ? nextafter(engine->cutoff, INFINITY)
                                 : INFINITY;
    }
    num_free(&shifted);
    return tighter;
}

void engine_cut_off(Engine *engine, double limit, const Num *exact_limit) {
    if (!set_limit(engine, limit, exact_limit))
        return;
    engine->has_cutoff = true;
    TermVec costs = {0};
    for (Var var = 0; var < engine->model->variables.size; var++)
        if (engine->model->variables.at[var].cost != 0)
            VEC_PUSH(costs, (Term){var, engine->model->variables.at[var].cost});
    if (costs.size == 0 && engine->cutoff < 0)
        engine_add_clause(engine, NULL, 0, FROM_MODEL);
    else if (!engine->exact || fabs(engine->cutoff) <= NARROW_MAX)
        rows_set_cutoff(engine, costs.at, costs.size, engine->cutoff);
    VEC_FREE(costs);
}
