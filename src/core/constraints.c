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

// A double that is not below the exact cutoff, nor above its ceiling.
static double cutoff_rounded_up(const Engine *engine) {
    Num whole = {0};
    num_ceil_divide(&whole, &engine->exact_cutoff, ratio_denominator(&engine->cutoff_denominator));
    double cutoff = num_to_double(&whole);
    if (num_compare_double(&whole, cutoff) > 0)
        cutoff = fabs(cutoff) < 1e300 || cutoff < 0 ? nextafter(cutoff, INFINITY) : INFINITY;
    num_free(&whole);
    double near = ratio_to_double(&engine->exact_cutoff, &engine->cutoff_denominator);
    return engine->real_cost && fabs(near) < NARROW_MAX
               ? fmin(cutoff, near + fabs(near) * 0x1p-50 + 1e-100)
               : cutoff;
}

static void apply_cutoff(Engine *engine, double cutoff) {
    engine->has_cutoff = true;
    engine->cutoff = cutoff;
    TermVec costs = {0};
    for (Var var = 0; var < engine->model->variables.size; var++)
        if (engine->model->variables.at[var].cost != 0)
            VEC_PUSH(costs, (Term){var, engine->model->variables.at[var].cost});
    if (costs.size == 0 && engine->cutoff < 0)
        engine_add_clause(engine, NULL, 0, FROM_MODEL);
    else if (!engine->exact || fabs(engine->cutoff) <= NARROW_MAX)
        rows_set_cutoff(engine, costs.at, costs.size, engine->exact ? ceil(cutoff) : cutoff);
    VEC_FREE(costs);
}

// Without a real that has a cost, the cutoff becomes the greatest whole value that it admits.
static void make_whole(Num *top, Num *bottom, bool *strict) {
    num_subtract(top, top, NUM(*strict));
    num_floor_divide(top, top, bottom);
    num_set_int(bottom, 0);
    *strict = false;
}

void engine_cut_off_ratio(Engine *engine, const Num *numerator, const Num *denominator,
                          bool strict) {
    Num top = {0}, bottom = {0};
    num_set(&top, numerator);
    num_set(&bottom, denominator);
    ratio_reduce(&top, &bottom);
    num_add_product(&top, &bottom, NUM(-(int64_t)engine->model->offset));
    if (!engine->real_cost)
        make_whole(&top, &bottom, &strict);
    int order = ratio_compare(&top, &bottom, &engine->exact_cutoff, &engine->cutoff_denominator);
    if (!engine->has_cutoff || order < 0 || (order == 0 && strict && !engine->cutoff_strict)) {
        SWAP(top, engine->exact_cutoff);
        SWAP(bottom, engine->cutoff_denominator);
        engine->cutoff_strict = strict;
        apply_cutoff(engine, cutoff_rounded_up(engine));
    }
    num_free(&top);
    num_free(&bottom);
}

void engine_cut_off(Engine *engine, double limit, const Num *exact_limit) {
    limit -= engine->model->offset;
    if (engine->exact)
        engine_cut_off_ratio(engine, exact_limit, NUM(1), false);
    else if (!engine->has_cutoff || limit < engine->cutoff)
        apply_cutoff(engine, limit);
}
