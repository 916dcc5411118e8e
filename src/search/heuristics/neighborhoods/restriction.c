#include "search/heuristics/neighborhoods/restriction.h"

#include "search/heuristics/subsearch.h"
#include "search/incumbent/incumbent.h"
#include "search/incumbent/judging.h"
#include "search/state.h"

static void keep_variables(Restriction *restriction, const Search *search, const double *lower) {
    Model *model = &restriction->model;
    model->offset = search->model->offset;
    for (Var var = 0; var < search->model->variables.size; var++) {
        Variable variable = search->model->variables.at[var];
        double least = lower[view_of(var)], most = -lower[view_of(var) + 1];
        restriction->image[var] = least < most ? model->variables.size : NO_VAR;
        if (least >= most) {
            restriction->values[var] = least;
            model->offset += variable.cost * least;
            continue;
        }
        if (variable.kind == VAR_INTEGER) {
            variable.lower = least;
            variable.upper = most;
        }
        variable.name = NO_NAME;
        VEC_PUSH(model->variables, variable);
    }
}

static Lit image_of_lit(const Restriction *restriction, Lit lit) {
    Var var = lit == NO_LIT ? NO_VAR : restriction->image[lit_var(lit)];
    return var == NO_VAR ? NO_LIT : lit_of(var, !lit_negated(lit));
}

static bool is_fixed_true(const Restriction *restriction, Lit lit) {
    return restriction->image[lit_var(lit)] == NO_VAR &&
           (restriction->values[lit_var(lit)] > 0.5) != lit_negated(lit);
}

// A row with no open variable stays, without terms, only if it is violated.
static void keep_row(Restriction *restriction, const Term *terms, Row row) {
    Model *model = &restriction->model;
    int start = model->terms.size;
    double fixed = 0, least = 0, most = 0;
    for (int k = 0; k < row.size; k++) {
        Term term = {restriction->image[terms[k].var], terms[k].coef};
        if (term.var == NO_VAR) {
            fixed += term.coef * restriction->values[terms[k].var];
            continue;
        }
        const Variable *variable = &model->variables.at[term.var];
        least += term.coef * (term.coef > 0 ? variable->lower : variable->upper);
        most += term.coef * (term.coef > 0 ? variable->upper : variable->lower);
        VEC_PUSH(model->terms, term);
    }
    Row kept = {row.lower - fixed,
                row.upper - fixed,
                start,
                model->terms.size - start,
                image_of_lit(restriction, row.condition),
                NO_NAME};
    double margin = kept.size > 0 ? 1e-9 : 1e-6 + 1e-9 * fabs(fixed);
    if (least >= kept.lower - margin && most <= kept.upper + margin)
        model->terms.size = start;
    else
        VEC_PUSH(model->rows, kept);
}

static void keep_clause(Restriction *restriction, const Lit *lits, int size) {
    Model *model = &restriction->model;
    int start = model->literals.size;
    for (int k = 0; k < size; k++) {
        if (is_fixed_true(restriction, lits[k])) {
            model->literals.size = start;
            return;
        }
        if (restriction->image[lit_var(lits[k])] != NO_VAR)
            VEC_PUSH(model->literals, image_of_lit(restriction, lits[k]));
    }
    VEC_PUSH(model->clauses, (Clause){start, model->literals.size - start});
}

static void keep_constraints(Restriction *restriction, const Search *search) {
    const Model *model = search->model;
    VEC_EACH (row, model->rows)
        if (row->condition == NO_LIT || !is_fixed_true(restriction, lit_not(row->condition)))
            keep_row(restriction, model_row_terms(model, row), *row);
    for (int i = 0; model->exact && i < restriction->model.rows.size; i++) {
        Row *row = &restriction->model.rows.at[i];
        if (row->size > 0)
            outward_scale_row(&restriction->model, restriction->model.terms.at + row->start,
                              row->size, &row->lower, &row->upper);
    }
    VEC_EACH (clause, model->clauses)
        keep_clause(restriction, clause->size ? model->literals.at + clause->start : NULL,
                    clause->size);
    const Relaxation *relaxation = &search->relaxation;
    for (int i = relaxation->model_row_count; i < relaxation->rows.size; i++) {
        const Linear *cut = relaxation->rows.at[i];
        if (subsearch_wants_cut(search, i))
            keep_row(restriction, cut->terms,
                     (Row){cut->lower, cut->upper, 0, cut->size, NO_LIT, NO_NAME});
    }
}

Restriction restriction_create(Search *search, const double *lower) {
    const Model *model = search->model;
    int count = model->variables.size;
    Restriction restriction = {.whole = (model->exact && !search->engine->outward) ||
                                        search->has_theories || model->atoms.size > 0 ||
                                        model->equalities.size > 0,
                               .image = NEW_ARRAY(Var, count),
                               .values = NEW_ARRAY(double, count)};
    if (restriction.whole) {
        restriction.model = subsearch_model(search, lower);
        for (Var var = 0; var < count; var++)
            restriction.image[var] = var;
        return restriction;
    }
    keep_variables(&restriction, search, lower);
    keep_constraints(&restriction, search);
    search->engine->work += (model->terms.size + model->literals.size) / 4 + model->rows.size +
                            count + restriction.model.terms.size;
    return restriction;
}

void restriction_free(Restriction *restriction) {
    model_free(&restriction->model);
    free(restriction->image);
    free(restriction->values);
}

Solution *restriction_project(const Restriction *restriction, const Solution *solution) {
    if (restriction->whole)
        return solution_copy(solution);
    Solution *projected = solution_create(&restriction->model);
    for (Var var = 0; var < solution->size; var++)
        if (restriction->image[var] != NO_VAR)
            solution_set(projected, restriction->image[var], solution->values[var]);
    return projected;
}

static double value_in(const Restriction *restriction, const Solution *solution, Var var) {
    Var image = restriction->image[var];
    return image == NO_VAR ? restriction->values[var] : solution->values[image];
}

// An inexact copy of an exact model gives only a point.
static bool submit_point(const Restriction *restriction, Search *search, Solution *solution) {
    double *point = NEW_ARRAY(double, search->model->variables.size);
    for (Var var = 0; var < search->model->variables.size; var++)
        point[var] = value_in(restriction, solution, var);
    bool accepted = judge_point(search, point);
    free(point);
    solution_free(solution);
    return accepted;
}

bool restriction_submit(const Restriction *restriction, Search *search, Solution *solution) {
    if (!restriction->whole && search->model->exact)
        return submit_point(restriction, search, solution);
    if (!restriction->whole) {
        Solution *full = solution_create(search->model);
        for (Var var = 0; var < full->size; var++)
            solution_set(full, var, value_in(restriction, solution, var));
        solution_free(solution);
        solution = full;
    }
    solution_evaluate(solution, search->model);
    return incumbent_submit(search, solution);
}
