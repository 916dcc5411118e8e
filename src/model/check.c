#include "model/check.h"

#include "model/check_atoms.h"
#include "model/check_schedule.h"

// A row may also be off by this share of its largest continuous term, which an LP computed, and by
// the rounding error of its numbers. Products of integers have none: a row over integers with large
// coefficients must not pass when it is off by one.
#define CONTINUOUS_SHARE 1e-9
#define ROUNDING_SHARE 1e-14

typedef struct {
    char text[200];
} Label;

static Label label(const Model *model, int name, int index) {
    Label label;
    if (name == NO_NAME)
        snprintf(label.text, sizeof label.text, "number %d", index + 1);
    else
        snprintf(label.text, sizeof label.text, "'%.190s'", model_name(model, name));
    return label;
}

static bool is_zero(const Solution *solution, Var var, const Options *options) {
    if (solution->exact)
        return num_sign(&solution->exact[var]) == 0;
    return fabs(solution->values[var]) <= options->feasibility_tolerance;
}

static bool holds(const Solution *solution, Lit lit) {
    return lit == NO_LIT || (solution->values[lit_var(lit)] > 0.5) != lit_negated(lit);
}

static bool exactly_within(const Num *numerator, const Num *divisor, double lower, double upper) {
    return ratio_compare_double(numerator, divisor, lower) >= 0 &&
           ratio_compare_double(numerator, divisor, upper) <= 0;
}

static bool is_within_bounds(const Model *model, const Solution *solution, Var var) {
    const Variable *variable = &model->variables.at[var];
    return exactly_within(&solution->exact[var],
                          model_is_real(model, var) ? &solution->scale : NUM(0), variable->lower,
                          variable->upper);
}

// A sum is added up in two parts, since only the reals' numerators are over the scale.
typedef struct {
    Num whole, scaled;
} Total;

static void total_add(Total *total, const Model *model, const Solution *solution, const Num *coef,
                      Var var) {
    bool scaled = num_sign(&solution->scale) && model_is_real(model, var);
    num_add_product(scaled ? &total->scaled : &total->whole, coef, &solution->exact[var]);
}

// Uses the total up, and gives its numerator over the scale. The caller frees that.
static Num total_finish(Total *total, const Solution *solution) {
    num_add_product(&total->scaled, &total->whole, ratio_denominator(&solution->scale));
    num_free(&total->whole);
    return total->scaled;
}

static bool nearly_within(double value, double lower, double upper, double tolerance) {
    return lower - value <= tolerance && value - upper <= tolerance;
}

// What is wrong with the variable's value, or NULL.
static const char *value_fault(const Model *model, const Solution *solution, Var var,
                               const Options *options) {
    const Variable *variable = &model->variables.at[var];
    double value = solution->values[var];
    if (!isfinite(value))
        return "is not finite";
    if (model->exact &&
        value != ratio_to_double(&solution->exact[var], solution_divisor(solution, model, var)))
        return "differs from its exact value";
    if (variable->kind == VAR_ABSTRACT)
        return NULL;
    if (variable->kind == VAR_INTEGER &&
        fabs(value - nearbyint(value)) > options->integrality_tolerance)
        return "is not an integer";
    double share = variable->kind == VAR_CONTINUOUS ? CONTINUOUS_SHARE : 0;
    bool inside = model->exact
                      ? is_within_bounds(model, solution, var)
                      : nearly_within(value, variable->lower, variable->upper,
                                      MAX(options->feasibility_tolerance, share * fabs(value)));
    return inside || (variable->semi && is_zero(solution, var, options)) ? NULL
                                                                         : "is out of bounds";
}

static bool check_variables(const Model *model, const Solution *solution, const Options *options,
                            Error *why) {
    for (Var var = 0; var < model->variables.size; var++) {
        const char *fault = value_fault(model, solution, var, options);
        const Variable *variable = &model->variables.at[var];
        if (fault)
            return error_set(why, ERROR_INPUT, "variable %s in [%.15g, %.15g] %s: %.15g",
                             label(model, variable->name, var).text, variable->lower,
                             variable->upper, fault, solution->values[var]);
    }
    return true;
}

static bool is_exact_integer(double value) {
    return value == floor(value) && fabs(value) <= 0x1p53;
}

static double rounding_allowance(const Model *model, const Solution *solution, const Row *row) {
    const Term *terms = model_row_terms(model, row);
    double allowance = 0;
    for (int i = 0; i < row->size; i++) {
        double value = solution->values[terms[i].var], share = 0x1p-60;
        if (model->variables.at[terms[i].var].kind == VAR_CONTINUOUS)
            share = CONTINUOUS_SHARE;
        else if (!is_exact_integer(terms[i].coef) || !is_exact_integer(value))
            share = ROUNDING_SHARE;
        allowance = fmax(allowance, share * fabs(terms[i].coef * value));
    }
    return allowance;
}

static bool row_holds_nearly(const Model *model, const Solution *solution, const Row *row,
                             double tolerance, double *activity) {
    const Term *terms = model_row_terms(model, row);
    long double sum = 0;
    for (int i = 0; i < row->size; i++)
        sum += (long double)terms[i].coef * solution->values[terms[i].var];
    *activity = (double)sum;
    double miss = (double)MAX(row->lower - sum, sum - row->upper);
    return isfinite(*activity) &&
           (miss <= tolerance ||
            miss <= rounding_allowance(model, solution, row) + 0x1p-53 * fabs(*activity));
}

static bool row_holds_exactly(const Model *model, const Solution *solution, const Row *row,
                              double *activity) {
    const Term *terms = model_row_terms(model, row);
    Total total = {0};
    for (int i = 0; i < row->size; i++)
        if (num_sign(&solution->exact[terms[i].var]))
            total_add(&total, model, solution, NUM((int64_t)terms[i].coef), terms[i].var);
    Num sum = total_finish(&total, solution);
    bool inside = exactly_within(&sum, &solution->scale, row->lower, row->upper);
    *activity = inside ? 0 : ratio_to_double(&sum, &solution->scale);
    num_free(&sum);
    return inside;
}

static bool check_rows(const Model *model, const Solution *solution, const Options *options,
                       Error *why) {
    VEC_EACH (row, model->rows) {
        double activity;
        if (!holds(solution, row->condition) ||
            (model->exact ? row_holds_exactly(model, solution, row, &activity)
                          : row_holds_nearly(model, solution, row, options->feasibility_tolerance,
                                             &activity)))
            continue;
        return error_set(why, ERROR_INPUT, "row %s is violated: %.15g is outside [%.15g, %.15g]",
                         label(model, row->name, (int)(row - model->rows.at)).text, activity,
                         row->lower, row->upper);
    }
    return true;
}

// With `closed`, a strict row may hold with equality.
static bool check_wide_rows(const Model *model, const Solution *solution, bool closed, Error *why) {
    VEC_EACH (row, model->wide_rows) {
        if (!holds(solution, row->condition))
            continue;
        Total total = {0};
        for (int i = row->start; i < row->start + row->size; i++) {
            const WideTerm *term = &model->wide_terms.at[i];
            total_add(&total, model, solution, &term->coef, term->var);
        }
        Num sum = total_finish(&total, solution);
        int order = ratio_compare(&sum, &solution->scale, &row->bound, NUM(0));
        num_free(&sum);
        if (order > 0 || (order < 0 && row->equality) || (order == 0 && row->strict && !closed))
            return error_set(why, ERROR_INPUT, "wide row number %d is violated",
                             (int)(row - model->wide_rows.at) + 1);
    }
    return true;
}

static bool check_clauses(const Model *model, const Solution *solution, Error *why) {
    VEC_EACH (clause, model->clauses) {
        int i = 0;
        while (i < clause->size && !holds(solution, model->literals.at[clause->start + i]))
            i++;
        if (i == clause->size)
            return error_set(why, ERROR_INPUT, "clause number %d is violated",
                             (int)(clause - model->clauses.at) + 1);
    }
    return true;
}

static bool sides_are_equal(const Model *model, const Solution *solution, const Equality *atom) {
    if (!model->exact) {
        double y = atom->y == NO_VAR ? 0 : solution->values[atom->y];
        return nearbyint(solution->values[atom->x]) - nearbyint(y) == atom->offset;
    }
    Num difference = {0};
    num_subtract(&difference, &solution->exact[atom->x],
                 atom->y == NO_VAR ? NUM(0) : &solution->exact[atom->y]);
    bool equal = ratio_compare_double(&difference, solution_divisor(solution, model, atom->x),
                                      atom->offset) == 0;
    num_free(&difference);
    return equal;
}

static bool check_equalities(const Model *model, const Solution *solution, Error *why) {
    VEC_EACH (equality, model->equalities)
        if (sides_are_equal(model, solution, equality) != holds(solution, equality->literal))
            return error_set(why, ERROR_INPUT, "equality number %d disagrees with its literal",
                             (int)(equality - model->equalities.at) + 1);
    return true;
}

static bool check_sets(const Model *model, const Solution *solution, const Options *options,
                       Error *why) {
    VEC_EACH (set, model->sos) {
        int first = -1;
        for (int i = 0; i < set->size; i++) {
            if (is_zero(solution, model->terms.at[set->start + i].var, options))
                continue;
            if (first < 0)
                first = i;
            if (i - first >= set->type)
                return error_set(
                    why, ERROR_INPUT,
                    "SOS%d set %s is violated: members %d and %d are both not zero", set->type,
                    label(model, set->name, (int)(set - model->sos.at)).text, first + 1, i + 1);
        }
    }
    return true;
}

static bool check_point(const Model *model, const Solution *solution, const Options *options,
                        Error *why) {
    return check_variables(model, solution, options, why) && check_clauses(model, solution, why) &&
           check_rows(model, solution, options, why) &&
           check_wide_rows(model, solution, false, why) && check_equalities(model, solution, why) &&
           check_sets(model, solution, options, why) &&
           (model->atoms.size == 0 ||
            (check_atoms(model, solution, why) && check_schedule(model, solution, why)));
}

// Only reals move, and they stay in the closure of the convex region that the solution lies in. So
// all of the way but its end stays in the region itself.
static bool check_closure(const Model *model, const Solution *solution, const Options *options,
                          Error *why) {
    Solution end = *solution;
    end.exact = solution->limit;
    for (Var var = 0; var < solution->size; var++) {
        if (num_equals(&end.exact[var], &solution->exact[var]))
            continue;
        if (!model_is_real(model, var) || !is_within_bounds(model, solution, var) ||
            !is_within_bounds(model, &end, var))
            return error_set(why, ERROR_INPUT, "variable %s cannot move there",
                             label(model, model->variables.at[var].name, var).text);
    }
    return check_rows(model, &end, options, why) && check_wide_rows(model, &end, true, why);
}

// A point on the way to the limit, so near the solution that a real is zero, or equal to another,
// only if it is so all the way. What holds there holds at all but finitely many points of the way.
static Solution *typical_point(const Model *model, const Solution *solution) {
    Num weight = {0}, size = {0};
    for (Var var = 0; var < solution->size; var++) {
        num_multiply(&size, &solution->limit[var],
                     NUM(2 * (int64_t)num_sign(&solution->limit[var])));
        if (num_compare(&size, &weight) > 0)
            num_set(&weight, &size);
    }
    num_add(&weight, &weight, NUM(1));
    Solution *point = solution_copy(solution);
    solution_drop_limit(point);
    for (Var var = 0; var < solution->size; var++) {
        if (!model_is_real(model, var))
            continue;
        num_set(&point->exact[var], &solution->limit[var]);
        num_add_product(&point->exact[var], &weight, &solution->exact[var]);
    }
    num_add(&weight, &weight, NUM(1));
    num_multiply(&point->scale, ratio_denominator(&solution->scale), &weight);
    solution_evaluate(point, model);
    num_free(&weight);
    num_free(&size);
    return point;
}

static bool check_limit(const Model *model, const Solution *solution, const Options *options,
                        Error *why) {
    Error cause = {0};
    Solution *point = typical_point(model, solution);
    bool sound = check_closure(model, solution, options, &cause) &&
                 check_point(model, point, options, &cause);
    solution_free(point);
    return sound || error_set(why, ERROR_INPUT, "on the way to its limit, %.900s", cause.message);
}

bool check_solution_within(const Model *model, const Solution *solution, const Options *options,
                           Error *why) {
    if (solution->size != model->variables.size)
        return error_set(why, ERROR_INPUT, "the solution has %d values for %d variables",
                         solution->size, model->variables.size);
    if (!solution->exact && (model->exact || model->wide_rows.size > 0))
        return error_set(why, ERROR_INPUT, "the model needs a solution with exact values");
    return check_point(model, solution, options, why) &&
           (!solution->limit || check_limit(model, solution, options, why));
}

bool check_solution(const Model *model, const Solution *solution, Error *why) {
    Options defaults = options_default();
    return check_solution_within(model, solution, &defaults, why);
}
