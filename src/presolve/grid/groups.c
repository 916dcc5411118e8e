#include "presolve/grid/groups.h"

static Var find(Var *leader, Var var) {
    while (leader[var] != var)
        var = leader[var] = leader[leader[var]];
    return var;
}

// Puts `var`, if it is a real, in one group with `first`, which begins as NO_VAR.
static void join(Groups *groups, Var *first, Var var) {
    if (var == NO_VAR || !model_is_real(groups->model, var))
        return;
    if (*first == NO_VAR)
        *first = var;
    Var a = find(groups->leader, *first), b = find(groups->leader, var);
    groups->leader[MAX(a, b)] = MIN(a, b);
}

// Its terms are the last ones.
static void add_band(Groups *groups, Band band) {
    Var first = NO_VAR;
    band.start = groups->terms.size - band.size;
    for (int i = 0; i < band.size; i++) {
        Term term = groups->terms.at[band.start + i];
        join(groups, &first, term.var);
        if (first == term.var)
            band.real = term;
    }
    VEC_PUSH(groups->bands, band);
}

static void gather_bands(Groups *groups) {
    const Model *model = groups->model;
    VEC_EACH (row, model->rows) {
        if (!model_row_has_real(model, row))
            continue;
        VEC_APPEND(groups->terms, model_row_terms(model, row), row->size);
        add_band(groups, (Band){row->lower, row->upper, .size = row->size,
                                .condition = row->condition, .name = row->name});
    }
    VEC_EACH (row, model->wide_rows) {
        if (!model_wide_row_has_real(model, row))
            continue;
        for (int i = 0; i < row->size; i++) {
            const WideTerm *term = &model->wide_terms.at[row->start + i];
            VEC_PUSH(groups->terms, (Term){term->var, num_to_double(&term->coef)});
        }
        double bound = num_to_double(&row->bound);
        add_band(groups, (Band){row->equality ? bound : -INFINITY, bound, .size = row->size,
                                .strict = row->strict, .condition = row->condition});
    }
}

static void join_all(Groups *groups) {
    const Model *model = groups->model;
    gather_bands(groups);
    VEC_EACH (equality, model->equalities) {
        Var first = NO_VAR;
        join(groups, &first, equality->x);
        join(groups, &first, equality->y);
    }
    VEC_EACH (atom, model->atoms)
        join(groups, &groups->shared, atom->result);
    VEC_EACH (argument, model->arguments)
        join(groups, &groups->shared, argument->var);
    for (Var var = 0; var < model->variables.size; var++)
        if (model->variables.at[var].cost != 0)
            join(groups, &groups->costly, var);
    for (Var var = 0; var < model->variables.size; var++)
        groups->leader[var] = find(groups->leader, var);
}

static bool is_narrow(double number) {
    return isinf(number) || fabs(number) <= NARROW_MAX;
}

// Makes number / divisor a multiple of the group's unit.
static void refine(Group *group, double number, double divisor) {
    group->fits &= is_narrow(number) && is_narrow(divisor);
    if (!group->fits || isinf(number))
        return;
    int64_t needed = (int64_t)fabs(divisor) / gcd64((int64_t)number, (int64_t)divisor);
    int64_t missing = needed / gcd64(needed, (int64_t)group->units);
    group->units *= (double)missing;
    group->fits = group->units <= NARROW_MAX;
}

// An unbounded integer would be as exact, but a search among such may not end as the reals' does.
static void measure_band(Groups *groups, const Band *band) {
    const Model *model = groups->model;
    Group *group = group_of(groups, band->real.var);
    int reals = 0;
    for (int i = band->start; i < band->start + band->size; i++) {
        Term term = groups->terms.at[i];
        const Variable *variable = &model->variables.at[term.var];
        if (model_is_real(model, term.var))
            group->fits &= ++reals == 1 || (reals == 2 && term.coef == -band->real.coef);
        else
            group->fits &= isfinite(variable->upper - variable->lower);
        refine(group, term.coef, band->real.coef);
    }
    refine(group, band->lower, band->real.coef);
    refine(group, band->upper, band->real.coef);
    group->strict |= band->strict;
    group->floats &= reals == 2;
}

static void measure_variables(Groups *groups) {
    const Model *model = groups->model;
    for (Var var = 0; var < model->variables.size; var++) {
        const Variable *variable = &model->variables.at[var];
        Group *group = group_of(groups, var);
        if (group->size++ == 0)
            *group = (Group){model_is_real(model, var), false, true, 1, 1, 1, NO_VAR};
        group->fits &= !variable->semi;
        group->floats &= isinf(variable->lower) && isinf(variable->upper);
    }
    VEC_EACH (set, model->sos)
        for (int i = set->start; i < set->start + set->size; i++)
            group_of(groups, model->terms.at[i].var)->fits = false;
}

// Functions and arrays ask only which reals are equal, as an Equality does.
static void measure_theories(Groups *groups) {
    const Model *model = groups->model;
    VEC_EACH (equality, model->equalities) {
        group_of(groups, equality->x)->strict = true;
        group_of(groups, equality->x)->fits &= equality->y != NO_VAR;
    }
    if (groups->shared == NO_VAR)
        return;
    Group *group = group_of(groups, groups->shared);
    group->strict = true;
    VEC_EACH (symbol, model->symbols)
        group->fits &= symbol->kind != SYMBOL_FOREIGN;
}

// A path has at most `size` strict edges, and the objective sends at most `flow` along paths. All
// the steps that they take up must stay below one unit.
static void choose_steps(Groups *groups) {
    const Model *model = groups->model;
    double rising = 0, falling = 0;
    for (Var var = 0; var < model->variables.size; var++) {
        double cost = model_is_real(model, var) ? model->variables.at[var].cost : 0;
        *(cost > 0 ? &rising : &falling) += fabs(cost);
    }
    for (Var var = 0; var < model->variables.size; var++) {
        Group *group = &groups->by_leader[var];
        bool costly = groups->costly != NO_VAR && group == group_of(groups, groups->costly);
        double flow = costly ? fmax(rising, falling) : 1;
        while (group->fits && group->strict && group->steps <= flow * group->size)
            group->steps *= 2;
        group->floats &= !costly || rising == falling;
        group->fits &= group_scale(group) <= NARROW_MAX && flow <= NARROW_MAX;
    }
}

double band_scaled(const Groups *groups, const Band *band, double number) {
    if (isinf(number))
        return number;
    double divisor = fabs(band->real.coef);
    double common = (double)gcd64((int64_t)number, (int64_t)divisor);
    return number / common * (group_scale(group_of(groups, band->real.var)) / (divisor / common));
}

// With room for the step of a strict row.
static bool stays_narrow(double number) {
    return isinf(number) || fabs(number) < NARROW_MAX;
}

static void check_sizes(Groups *groups) {
    const Model *model = groups->model;
    VEC_EACH (band, groups->bands) {
        Group *group = group_of(groups, band->real.var);
        group->fits = group->fits && stays_narrow(band_scaled(groups, band, band->lower)) &&
                      stays_narrow(band_scaled(groups, band, band->upper));
        for (int i = band->start; group->fits && i < band->start + band->size; i++)
            group->fits = stays_narrow(band_scaled(groups, band, groups->terms.at[i].coef));
    }
    double whole_cost = fabs(model->offset);
    for (Var var = 0; var < model->variables.size; var++) {
        const Variable *variable = &model->variables.at[var];
        Group *group = group_of(groups, var);
        group->fits &= stays_narrow(variable->lower * group_scale(group)) &&
                       stays_narrow(variable->upper * group_scale(group));
        if (!model_is_real(model, var))
            whole_cost = fmax(whole_cost, fabs(variable->cost));
    }
    if (groups->costly != NO_VAR) {
        Group *group = group_of(groups, groups->costly);
        group->fits &= stays_narrow(whole_cost * group_scale(group));
    }
}

// The real that most others are compared with, as an origin of time is. Its rows become bounds.
static void choose_anchors(Groups *groups) {
    enum { PLAIN_WEIGHT = 8 };
    const Model *model = groups->model;
    int64_t *weight = NEW_ARRAY(int64_t, model->variables.size);
    VEC_EACH (band, groups->bands)
        for (int i = band->start; i < band->start + band->size; i++)
            weight[groups->terms.at[i].var] += band->condition == NO_LIT ? PLAIN_WEIGHT : 1;
    for (Var var = 0; var < model->variables.size; var++) {
        Group *group = group_of(groups, var);
        if (group->floats && weight[var] > (group->anchor == NO_VAR ? 0 : weight[group->anchor]))
            group->anchor = var;
    }
    free(weight);
}

Groups groups_find(const Model *model) {
    Groups groups = {.model = model,
                     .leader = NEW_ARRAY(Var, model->variables.size),
                     .by_leader = NEW_ARRAY(Group, model->variables.size),
                     .costly = NO_VAR,
                     .shared = NO_VAR};
    for (Var var = 0; var < model->variables.size; var++)
        groups.leader[var] = var;
    join_all(&groups);
    measure_variables(&groups);
    VEC_EACH (band, groups.bands)
        measure_band(&groups, band);
    measure_theories(&groups);
    choose_steps(&groups);
    check_sizes(&groups);
    choose_anchors(&groups);
    return groups;
}

void groups_free(Groups *groups) {
    free(groups->leader);
    free(groups->by_leader);
    VEC_FREE(groups->bands);
    VEC_FREE(groups->terms);
}
