#include "solve/answers/duals.h"

#include "model/check.h"
#include "solve/answers/plain_lp.h"

// Each is relative: to a side, to the largest cost, to the terms of a sum, and to the objective.
static const double near_side = 1e-7, negligible_cost = 1e-7, cancelled = 1e-12, clear_gain = 1e-7;

void activities_find(const Model *model, const double *values, double *by_row) {
    VEC_EACH (row, model->rows) {
        const Term *terms = model_row_terms(model, row);
        long double sum = 0;
        for (int i = 0; i < row->size; i++)
            sum += (long double)terms[i].coef * values[terms[i].var];
        *by_row++ = (double)sum + 0.0;
    }
}

void duals_free(Duals *duals) {
    free(duals->activities);
    free(duals->duals);
    free(duals->reduced_costs);
    *duals = (Duals){0};
}

// The solution holds only within the tolerance, which the LP must not hold against it.
static void admit(double value, double *lower, double *upper) {
    *lower = fmin(*lower, value);
    *upper = fmax(*upper, value);
}

// The model with the solution's choices fixed. Only `variables` and `rows` are its own.
static Model fix_choices(const Model *model, const double *values, const double *activities,
                         double tolerance) {
    Model fixed = {.terms = model->terms};
    fixed.variables.size = model->variables.size;
    fixed.variables.at = COPY_ARRAY(model->variables.at, model->variables.size);
    fixed.rows.size = model->rows.size;
    fixed.rows.at = COPY_ARRAY(model->rows.at, model->rows.size);
    for (Var var = 0; var < fixed.variables.size; var++) {
        Variable *variable = &fixed.variables.at[var];
        bool off = variable->semi && (variable->lower > 0 || variable->upper < 0) &&
                   fabs(values[var]) <= tolerance;
        if (variable->kind != VAR_CONTINUOUS || off)
            variable->lower = variable->upper = values[var];
        admit(values[var], &variable->lower, &variable->upper);
    }
    VEC_EACH (set, model->sos)
        for (int i = set->start; i < set->start + set->size && set->size > set->type; i++) {
            Var var = model->terms.at[i].var;
            if (fabs(values[var]) <= tolerance)
                fixed.variables.at[var].lower = fixed.variables.at[var].upper = values[var];
        }
    VEC_EACH (row, fixed.rows) {
        Lit condition = row->condition;
        if (condition != NO_LIT && (values[lit_var(condition)] > 0.5) == lit_negated(condition))
            *row = (Row){.lower = -INFINITY, .upper = INFINITY};
        else
            admit(activities[row - fixed.rows.at], &row->lower, &row->upper);
    }
    return fixed;
}

static bool is_at(double value, double side) {
    return isfinite(side) && fabs(value - side) <= near_side * fmax(1, fabs(side));
}

static uint8_t place_of(double value, double lower, double upper) {
    return is_at(value, lower) ? LP_AT_LOWER : is_at(value, upper) ? LP_AT_UPPER : LP_BASIC;
}

// The solution is usually a vertex, whose basis holds all that is off its bounds. The LP fills a
// degenerate one up with slacks.
static void start_from(Lp *lp, const Model *fixed, const double *values, const double *activities) {
    ByteVec places = {0};
    VEC_EACH (variable, fixed->variables)
        VEC_PUSH(places, place_of(*values++, variable->lower, variable->upper));
    VEC_EACH (row, fixed->rows)
        VEC_PUSH(places, place_of(*activities++, row->lower, row->upper));
    lp_set_basis(lp, places.at);
    VEC_FREE(places);
}

// A multiplier needs the side that it pushes against to bind. A negligible one is dropped instead.
static bool complements(double *multiplier, double value, double lower, double upper,
                        double negligible) {
    if (is_at(value, *multiplier > 0 ? lower : upper))
        return true;
    bool dropped = fabs(*multiplier) <= negligible;
    *multiplier = 0;
    return dropped;
}

static void find_reduced_costs(const Model *model, const double *duals, double *reduced) {
    double *sizes = NEW_ARRAY(double, model->variables.size);
    for (Var var = 0; var < model->variables.size; var++)
        reduced[var] = model->variables.at[var].cost;
    VEC_EACH (row, model->rows) {
        const Term *terms = model_row_terms(model, row);
        double dual = *duals++;
        for (int i = 0; dual != 0 && i < row->size; i++) {
            reduced[terms[i].var] -= dual * terms[i].coef;
            sizes[terms[i].var] += fabs(dual * terms[i].coef);
        }
    }
    for (Var var = 0; var < model->variables.size; var++)
        if (fabs(reduced[var]) <= cancelled * sizes[var])
            reduced[var] = 0;
    free(sizes);
}

// Takes the LP's optimum, and returns whether it meets the optimality conditions.
static bool take_optimum(Lp *lp, const Model *fixed, double *values, Duals *duals) {
    double negligible = 0;
    VEC_EACH (variable, fixed->variables)
        if (variable->lower < variable->upper)
            negligible = fmax(negligible, negligible_cost * fabs(variable->cost));
    lp_values(lp, values);
    lp_activities(lp, duals->activities);
    lp_duals(lp, duals->duals);
    bool optimal = true;
    for (int i = 0; i < fixed->rows.size; i++)
        optimal &= complements(&duals->duals[i], duals->activities[i], fixed->rows.at[i].lower,
                               fixed->rows.at[i].upper, negligible);
    find_reduced_costs(fixed, duals->duals, duals->reduced_costs);
    for (Var var = 0; var < fixed->variables.size; var++)
        optimal &=
            complements(&duals->reduced_costs[var], values[var], fixed->variables.at[var].lower,
                        fixed->variables.at[var].upper, negligible);
    return optimal;
}

static bool has_cost_to_move(const Model *fixed) {
    VEC_EACH (variable, fixed->variables)
        if (variable->lower < variable->upper && variable->cost != 0)
            return true;
    return false;
}

// `values` and the activities come in as the solution's, and go out as the optimum's.
static const char *solve_fixed(Inquiry *inquiry, const Model *fixed, double *values, Duals *duals) {
    static const LpCare cares[] = {LP_WARM, LP_CHECKED, LP_REFINED, LP_AFRESH};
    if (!has_cost_to_move(fixed)) {
        find_reduced_costs(fixed, duals->duals, duals->reduced_costs);
        return NULL;
    }
    PlainLp plain;
    plain_lp_open(&plain, inquiry, fixed, INFINITY);
    start_from(plain.lp, fixed, values, duals->activities);
    const char *failure = "the LP is in numerical trouble";
    for (int i = 0; failure && i < COUNT_OF(cares) && !inquiry_limit(inquiry); i++) {
        LpStatus status = plain_lp_solve(&plain, cares[i]);
        if (status == LP_OPTIMAL && take_optimum(plain.lp, fixed, values, duals))
            failure = NULL;
        else if (status == LP_UNBOUNDED)
            failure = "the LP is unbounded";
    }
    plain_lp_close(&plain);
    return failure && inquiry_limit(inquiry) ? inquiry_limit(inquiry) : failure;
}

static const char *compare(const Inquiry *inquiry, const Model *model, const Solution *solution,
                           const double *values, Solution **better) {
    Solution *optimum = solution_copy(solution);
    for (Var var = 0; var < solution->size; var++)
        if (model->variables.at[var].kind == VAR_CONTINUOUS)
            solution_set(optimum, var, values[var]);
    solution_evaluate(optimum, model);
    bool gains =
        solution->objective - optimum->objective > clear_gain * fmax(1, fabs(solution->objective));
    if (gains && check_solution_within(model, optimum, inquiry->options, &(Error){0})) {
        *better = optimum;
        return NULL;
    }
    solution_free(optimum);
    return gains ? "the LP's optimum misses the tolerance" : NULL;
}

static void turn_to_user(const Model *model, double *numbers, int count) {
    for (int i = 0; i < count; i++)
        numbers[i] = (model->maximize ? -numbers[i] : numbers[i]) + 0.0;
}

const char *duals_find(Inquiry *inquiry, const Model *model, const Solution *solution, Duals *duals,
                       Solution **better) {
    *better = NULL;
    if (model->exact && inquiry->options->exact)
        return "they are found in doubles, and --exact asks for none";
    if (model_has_reals(model))
        return "they are found in doubles, and the model's continuous variables are exact";
    *duals = (Duals){NEW_ARRAY(double, model->rows.size), NEW_ARRAY(double, model->rows.size),
                     NEW_ARRAY(double, model->variables.size)};
    double *values = COPY_ARRAY(solution->values, solution->size);
    activities_find(model, values, duals->activities);
    Model fixed =
        fix_choices(model, values, duals->activities, inquiry->options->feasibility_tolerance);
    const char *failure = solve_fixed(inquiry, &fixed, values, duals);
    if (!failure)
        failure = compare(inquiry, model, solution, values, better);
    VEC_FREE(fixed.variables);
    VEC_FREE(fixed.rows);
    free(values);
    if (failure) {
        duals_free(duals);
        return failure;
    }
    activities_find(model, (*better ? *better : solution)->values, duals->activities);
    turn_to_user(model, duals->duals, model->rows.size);
    turn_to_user(model, duals->reduced_costs, model->variables.size);
    return NULL;
}
