#include "core/candidate.h"

// A value that is not yet known is NaN.
static void make_room(Engine *engine) {
    Candidate *candidate = &engine->candidate;
    while (candidate->values.size < engine->var_count)
        VEC_PUSH(candidate->values, NAN);
    if (candidate->exact.size < engine->var_count)
        VEC_RESIZE(candidate->exact, engine->var_count);
}

void candidate_begin(Engine *engine) {
    VEC_CLEAR(engine->candidate.values);
    make_room(engine);
    num_free(&engine->candidate.scale);
    VEC_EACH (value, engine->candidate.limit)
        num_free(value);
    VEC_CLEAR(engine->candidate.limit);
    solution_free(engine->candidate.draft);
    engine->candidate.draft = NEW(Solution);
    engine->work += engine->var_count / 4;
}

void candidate_set_scale(Engine *engine, const Num *scale) {
    num_set(&engine->candidate.scale, num_equals(scale, NUM(1)) ? NUM(0) : scale);
}

void candidate_set(Engine *engine, Var var, double value) {
    make_room(engine);
    Num *exact = &engine->candidate.exact.at[var];
    if (engine->exact || engine->vars[var].kind != VAR_CONTINUOUS) {
        value = nearbyint(value) + 0.0;
        num_set_double(exact, value);
    }
    if (engine_is_real(engine, var))
        num_multiply(exact, exact, ratio_denominator(&engine->candidate.scale));
    engine->candidate.values.at[var] = value;
}

void candidate_set_exact(Engine *engine, Var var, const Num *value) {
    make_room(engine);
    num_set(&engine->candidate.exact.at[var], value);
    engine->candidate.values.at[var] = engine_is_real(engine, var)
                                           ? ratio_to_double(value, &engine->candidate.scale)
                                           : num_to_double(value);
}

// An entry that is not set is INT64_MIN, which no Num holds.
void candidate_set_limit(Engine *engine, Var var, const Num *numerator) {
    while (engine->candidate.limit.size <= var)
        VEC_PUSH(engine->candidate.limit, (Num){INT64_MIN, NULL});
    num_free(&engine->candidate.limit.at[var]);
    num_set(&engine->candidate.limit.at[var], numerator);
}

// Definitions name only earlier variables, so the recursion below ends.
// NOLINTBEGIN(misc-no-recursion)
// Returns whether the sum has a real, in which case the total is a numerator.
static bool add_up(Engine *engine, const Linear *sum, Num *total) {
    Num reals = {0};
    bool has_real = false;
    for (int i = 0; i < sum->size; i++) {
        bool real = engine->has_reals && engine_is_real(engine, sum->terms[i].var);
        has_real |= real;
        num_add_product(real ? &reals : total, NUM((int64_t)sum->terms[i].coef),
                        candidate_exact(engine, sum->terms[i].var));
    }
    if (has_real) {
        num_multiply(total, total, ratio_denominator(&engine->candidate.scale));
        num_add(total, total, &reals);
        num_free(&reals);
    }
    return has_real;
}

static int compare_reals(Engine *engine, Var x, Var y) {
    return num_compare(candidate_exact(engine, x), candidate_exact(engine, y));
}

static double approximate_sum(Engine *engine, const Linear *sum) {
    double total = 0;
    for (int i = 0; i < sum->size; i++)
        total += sum->terms[i].coef * candidate_value(engine, sum->terms[i].var);
    return total;
}

static void derive_sum(Engine *engine, Var var, const Linear *sum) {
    if (!engine->exact) {
        candidate_set(engine, var, approximate_sum(engine, sum));
        return;
    }
    Num total = {0};
    add_up(engine, sum, &total);
    candidate_set_exact(engine, var, &total);
    num_free(&total);
}

static bool equality_holds(Engine *engine, const EqualityAtom *atom) {
    if (atom->subject != NO_VAR)
        return candidate_value(engine, atom->subject) == atom->offset;
    if (engine->truth[atom->literal])
        return engine->truth[atom->literal] > 0;
    if (engine_is_real(engine, atom->x))
        return compare_reals(engine, atom->x, atom->y) == 0;
    const double *labels = engine->candidate.values.at;
    return labels[atom->x] == labels[atom->y];
}

static void derive(Engine *engine, Var var) {
    const VarInfo *info = &engine->vars[var];
    if (info->definition == DEFINED_SUM) {
        derive_sum(engine, var, engine->sums.at[info->ref].terms);
    } else if (info->definition == DEFINED_SIGN) {
        const Term *terms = engine->signs.at[info->ref].terms->terms;
        candidate_set(engine, var, compare_reals(engine, terms[0].var, terms[1].var));
    } else if (info->definition == DEFINED_BOUND) {
        double value = candidate_value(engine, view_var(info->ref));
        candidate_set(engine, var, (info->ref & 1 ? -value : value) >= info->bound);
    } else if (info->definition == DEFINED_EQUALITY) {
        candidate_set(engine, var, equality_holds(engine, &engine->equalities.at[info->ref]));
    } else {
        candidate_set(engine, var,
                      fmin(fmax(0, engine_lower(engine, var)), engine_upper(engine, var)));
    }
}

double candidate_value(Engine *engine, Var var) {
    make_room(engine);
    if (isnan(engine->candidate.values.at[var]))
        derive(engine, var);
    return engine->candidate.values.at[var];
}

const Num *candidate_exact(Engine *engine, Var var) {
    candidate_value(engine, var);
    return &engine->candidate.exact.at[var];
}
// NOLINTEND(misc-no-recursion)

bool candidate_holds(Engine *engine, Lit lit) {
    return (candidate_value(engine, lit_var(lit)) > 0) != lit_negated(lit);
}

int candidate_violation(Engine *engine, const Linear *row) {
    if (!engine->exact) {
        double total = approximate_sum(engine, row);
        return (total > row->upper + engine->tolerance) - (total < row->lower - engine->tolerance);
    }
    Num total = {0};
    const Num *divisor = add_up(engine, row, &total) ? &engine->candidate.scale : NUM(0);
    int side = (ratio_compare_double(&total, divisor, row->upper) > 0) -
               (ratio_compare_double(&total, divisor, row->lower) < 0);
    num_free(&total);
    return side;
}

Solution *candidate_solution(Engine *engine) {
    Solution *solution = solution_create(engine->model);
    for (Var var = 0; var < solution->size; var++) {
        if (engine->exact)
            solution_set_exact(solution, var, candidate_exact(engine, var));
        else
            solution_set(solution, var, candidate_value(engine, var));
    }
    num_set(&solution->scale, &engine->candidate.scale);
    for (Var var = 0; var < MIN(engine->candidate.limit.size, solution->size); var++)
        if (engine->candidate.limit.at[var].small != INT64_MIN)
            solution_set_limit(solution, var, &engine->candidate.limit.at[var]);
    VEC_EACH (extra, engine->candidate.draft->extras)
        solution_add_extra(solution, extra->name, extra->value);
    solution_evaluate(solution, engine->model);
    return solution;
}
