// The grid's model.
#include "presolve/grid/state.h"

static void place_variables(Grid *grid) {
    const Groups *groups = &grid->groups;
    Model *model = &grid->model;
    double cost_scale = grid_costly(grid) ? group_scale(grid_costly(grid)) : 1;
    model->offset *= cost_scale;
    for (Var var = 0; var < model->variables.size; var++) {
        Variable *variable = &model->variables.at[var];
        if (!groups_place(groups, var)) {
            variable->cost *= cost_scale;
            continue;
        }
        const Group *group = group_of(groups, var);
        variable->kind = VAR_INTEGER;
        variable->lower = var == group->anchor ? 0 : variable->lower * group_scale(group);
        variable->upper = var == group->anchor ? 0 : variable->upper * group_scale(group);
    }
    VEC_EACH (sort, model->sorts)
        if (sort->kind == SORT_REAL && groups_place(groups, groups->shared))
            sort->kind = SORT_INT;
}

// Whether lower <= term <= upper has become the variable's bounds.
static bool take_as_bounds(Model *model, Term term, double lower, double upper) {
    Variable *variable = &model->variables.at[term.var];
    double least = fmax(variable->lower, term.coef > 0 ? lower : -upper);
    double most = fmin(variable->upper, term.coef > 0 ? upper : -lower);
    if (fabs(term.coef) != 1 || least > most)
        return false;
    variable->lower = least;
    variable->upper = most;
    return true;
}

static void place_band(Grid *grid, const Band *band, TermVec *terms) {
    const Groups *groups = &grid->groups;
    VEC_CLEAR(*terms);
    for (int i = band->start; i < band->start + band->size; i++) {
        Term term = groups->terms.at[i];
        term.coef = model_is_real(groups->model, term.var) ? copysign(1, term.coef)
                                                           : band_scaled(groups, band, term.coef);
        if (term.var != group_of(groups, band->real.var)->anchor)
            VEC_PUSH(*terms, term);
    }
    double lower = band_scaled(groups, band, band->lower);
    double upper = band_scaled(groups, band, band->upper) - band->strict;
    if (band->condition == NO_LIT && terms->size == 1 &&
        take_as_bounds(&grid->model, terms->at[0], lower, upper))
        return;
    model_add_conditional_row(&grid->model, band->condition, terms->at, terms->size, lower, upper);
    VEC_LAST(grid->model.rows).name = band->name;
}

static void copy_other_rows(Grid *grid) {
    const Groups *groups = &grid->groups;
    const Model *original = groups->model;
    Model *model = &grid->model;
    VEC_EACH (row, original->rows) {
        bool placed = false;
        for (int i = row->start; i < row->start + row->size; i++)
            placed |= groups_place(groups, original->terms.at[i].var);
        if (placed)
            continue;
        model_add_conditional_row(model, row->condition, model_row_terms(original, row), row->size,
                                  row->lower, row->upper);
        VEC_LAST(model->rows).name = row->name;
    }
    VEC_EACH (row, original->wide_rows) {
        bool placed = false;
        for (int i = row->start; i < row->start + row->size; i++)
            placed |= groups_place(groups, original->wide_terms.at[i].var);
        if (!placed)
            model_add_wide_row_like(model, row->condition,
                                    row->size ? original->wide_terms.at + row->start : NULL, row);
    }
    VEC_EACH (set, model->sos) {
        int start = model->terms.size;
        VEC_APPEND(model->terms, original->terms.at + set->start, set->size);
        set->start = start;
    }
}

static void build_model(Grid *grid) {
    const Groups *groups = &grid->groups;
    Model rest = *groups->model;
    rest.rows.size = rest.terms.size = rest.wide_rows.size = rest.wide_terms.size = 0;
    grid->model = model_copy(&rest);
    place_variables(grid);
    copy_other_rows(grid);
    TermVec terms = {0};
    VEC_EACH (band, groups->bands)
        if (groups_place(groups, band->real.var))
            place_band(grid, band, &terms);
    VEC_FREE(terms);
}

Grid *grid_create(const Model *model) {
    if (!model_has_reals(model))
        return NULL;
    Grid *grid = NEW(Grid);
    grid->groups = groups_find(model);
    for (Var var = 0; var < model->variables.size; var++)
        grid->count += groups_place(&grid->groups, var);
    if (grid->count == 0) {
        grid_free(grid);
        return NULL;
    }
    build_model(grid);
    return grid;
}

void grid_free(Grid *grid) {
    if (!grid)
        return;
    groups_free(&grid->groups);
    model_free(&grid->model);
    free(grid);
}

const Model *grid_model(const Grid *grid) {
    return &grid->model;
}

int grid_count(const Grid *grid) {
    return grid->count;
}

double grid_objective(const Grid *grid, double value) {
    const Group *group = grid_costly(grid);
    return group ? floor(value / group->steps) / group->units : value;
}
