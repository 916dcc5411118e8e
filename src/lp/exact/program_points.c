// The best integer point of a Program. The lattice search sees the integers alone. The simplex
// completes each point that it offers, or answers with an inequality over the integers that the
// point violates, as in Benders's decomposition. There are finitely many such inequalities.
#include "lp/exact/program.h"

// form >= bound - weight * target holds wherever the objective's column is at most `target`.
typedef struct {
    Form form;
    Num bound, weight;
} Projection;

typedef struct {
    Program *program;
    Simplex *simplex;
    int *place; // by variable: its unknown in the lattice, or -1 if it is continuous
    IntVec integers;
    VEC(Projection) projections;
    Unions unions;
} Points;

static void copy_bounds(System *system, const Form *form, const Column *column) {
    Constraint *row = system_add(system, form);
    for (Side side = LOWER; side <= UPPER; side++)
        if (column->bounds[side].finite)
            constraint_bound(row, side, &column->bounds[side].value, NO_REASON);
}

// The column as a form over the lattice's unknowns. False if it has a continuous term.
static bool express_in_integers(const Points *points, int index, Form *form) {
    const Column *column = simplex_column(points->simplex, index);
    form_clear(form);
    if (!column->is_sum && points->place[index] >= 0)
        form_append(form, points->place[index], NUM(1));
    VEC_EACH (term, column->definition) {
        if (points->place[term->var] < 0)
            return false;
        form_append(form, points->place[term->var], &term->coef);
    }
    return form->size > 0;
}

static System *integer_system(Points *points) {
    VEC_CLEAR(points->unions);
    System *system = system_create(points->integers.size, &points->unions, points->simplex->effort);
    system_follow_unknowns(system);
    Form form = {0};
    for (int index = 0; index < points->simplex->columns.size; index++) {
        const Column *column = simplex_column(points->simplex, index);
        if (column_is_bounded(column) && express_in_integers(points, index, &form))
            copy_bounds(system, &form, column);
    }
    form_free(&form);
    const Bound *target =
        &simplex_column(points->simplex, points->program->objective)->bounds[UPPER];
    VEC_EACH (projection, points->projections) {
        Num bound = exact_copy(&projection->bound);
        exact_subtract_product(&bound, &projection->weight, &target->value);
        constraint_bound(system_add(system, &projection->form), LOWER, &bound, NO_REASON);
        exact_free(&bound);
    }
    *points->simplex->effort.work += 20LL * system->rows.size;
    return system;
}

// From the conflict that the fixed integers have caused.
static void project(Points *points) {
    Simplex *simplex = points->simplex;
    Projection projection = {.bound = exact_copy(&simplex->excess)};
    VEC_EACH (term, simplex->conflict) {
        const Column *column = simplex_column(simplex, term->var);
        if (term->var == points->program->objective)
            exact_set(&projection.weight, &term->coef);
        else if (!column->is_sum && points->place[term->var] >= 0)
            accumulator_add(&simplex->accumulator, points->place[term->var], &term->coef, NUM(1));
        else
            continue;
        exact_add_product(&projection.bound, &term->coef, &column->bounds[UPPER].value);
    }
    accumulator_take(&simplex->accumulator, &projection.form);
    VEC_PUSH(points->projections, projection);
}

static SimplexStatus complete(Points *points, const NumVec *values) {
    for (int i = 0; i < values->size; i++)
        for (Side side = LOWER; side <= UPPER; side++)
            simplex_bound(points->simplex, points->integers.at[i], side, &values->at[i], NO_REASON);
    return program_solve(points->program);
}

// On success the simplex is at the best completion of the point, until its next check.
static SystemStatus find_point(Points *points) {
    Simplex *simplex = points->simplex;
    SimplexStatus completed = simplex_check(simplex);
    if (completed != SIMPLEX_FEASIBLE)
        return completed == SIMPLEX_INFEASIBLE ? SYSTEM_REFUTED : SYSTEM_OPEN;
    NumVec values = {0};
    SystemStatus status;
    do {
        System *system = integer_system(points);
        status = system_solve(system, &values);
        system_destroy(system);
        int mark = simplex->changes.size;
        completed = status == SYSTEM_SOLVED ? complete(points, &values) : SIMPLEX_STOPPED;
        if (completed == SIMPLEX_INFEASIBLE)
            project(points);
        simplex_undo(simplex, mark);
    } while (completed == SIMPLEX_INFEASIBLE && !effort_is_spent(simplex->effort));
    nums_free(&values);
    return status == SYSTEM_SOLVED && completed != SIMPLEX_FEASIBLE ? SYSTEM_OPEN : status;
}

static SystemStatus reach_target(Points *points, const Num *target) {
    int mark = points->simplex->changes.size;
    simplex_bound(points->simplex, points->program->objective, UPPER, target, NO_REASON);
    SystemStatus status = find_point(points);
    simplex_undo(points->simplex, mark);
    return status;
}

static void objective_ceiling(const Points *points, Num *result) {
    Num denominator = {0};
    simplex_value(points->simplex, points->program->objective, result, &denominator);
    num_ceil_divide(result, result, &denominator);
    exact_free(&denominator);
}

// Bisects between `low` and `high`. Integer points are often sparse, so each refutation is followed
// by an attempt on all that is left.
static bool bisect(Points *points, Num *low, Num *high, double *best, bool *found) {
    Num target = {0};
    SystemStatus status = SYSTEM_REFUTED;
    while (status != SYSTEM_OPEN && exact_compare(low, high) <= 0) {
        num_add(&target, status == SYSTEM_REFUTED ? high : low, high);
        num_floor_divide(&target, &target, NUM(2));
        status = reach_target(points, &target);
        if (status == SYSTEM_REFUTED)
            num_add(low, &target, NUM(1));
        if (status != SYSTEM_SOLVED)
            continue;
        *found = true;
        program_values(points->program, best);
        objective_ceiling(points, high);
        num_subtract(high, high, NUM(1));
    }
    exact_free(&target);
    return status != SYSTEM_OPEN;
}

static bool minimize(Points *points, double cutoff, double *best, bool *found) {
    Num low = {0}, high = {0};
    objective_ceiling(points, &low);
    SystemStatus status = SYSTEM_SOLVED;
    if (cutoff < INFINITY) {
        program_objective_limit(points->program, cutoff, &high);
    } else if ((status = find_point(points)) == SYSTEM_SOLVED) {
        *found = true;
        program_values(points->program, best);
        objective_ceiling(points, &high);
        num_subtract(&high, &high, NUM(1));
    }
    bool done = status == SYSTEM_REFUTED ||
                (status == SYSTEM_SOLVED && bisect(points, &low, &high, best, found));
    exact_free(&low);
    exact_free(&high);
    return done;
}

bool program_search_lattice(Program *program, double cutoff, double *best, bool *found) {
    *found = false;
    SimplexStatus relaxed = program_solve(program);
    if (relaxed != SIMPLEX_FEASIBLE)
        return relaxed == SIMPLEX_INFEASIBLE;
    const Model *model = program->model;
    Points points = {program, program->simplex, .place = NEW_ARRAY(int, model->variables.size)};
    for (Var var = 0; var < model->variables.size; var++) {
        bool integer = model->variables.at[var].kind == VAR_INTEGER;
        points.place[var] = integer ? points.integers.size : -1;
        if (integer)
            VEC_PUSH(points.integers, var);
    }
    bool done = minimize(&points, cutoff, best, found);
    VEC_EACH (projection, points.projections) {
        form_free(&projection->form);
        exact_free(&projection->bound);
        exact_free(&projection->weight);
    }
    VEC_FREE(points.projections);
    VEC_FREE(points.integers);
    VEC_FREE(points.unions);
    free(points.place);
    return done;
}
