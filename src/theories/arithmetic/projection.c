// The lattice search where there are reals, by Benders' decomposition. The search sees the integers
// alone, and the simplex tries each point that it finds. If no reals fit that point, the conflict
// gives a constraint on the integers which excludes it. Such a constraint is a row of a tableau,
// and there are finitely many of those, so this ends on unbounded polyhedra too.
#include "theories/arithmetic/state.h"

enum { NO_ROW = -1 };

typedef struct {
    Arithmetic *arithmetic;
    Simplex *simplex;
    Effort effort;
    NumVec point;         // by column
    VEC(Constraint) rows; // over the columns of integer unknowns
    Unions unions;
    int refutation;
    // The rows fall into parts, which unknowns that are not fixed tie together.
    int *leader, *first_row; // by column
    IntVec next_row;
    int *place; // by column: 1 + its position in the part that is being solved
    IntVec unknowns;
    bool *released; // by column: a constraint of this round has it, so it is not pinned
} Projection;

static void pin(Simplex *simplex, int unknown, const Num *value) {
    for (Side side = LOWER; side <= UPPER; side++)
        simplex_bound(simplex, unknown, side, value, NO_REASON);
}

void arithmetic_pin(Arithmetic *arithmetic, const NumVec *point) {
    VEC_EACH (unknown, arithmetic->integers)
        pin(arithmetic->simplex, *unknown, &point->at[*unknown]);
}

static void take_integer_rows(Projection *projection) {
    for (int index = 0; index < projection->simplex->columns.size; index++) {
        const Column *column = simplex_column(projection->simplex, index);
        if (column->real || !column_is_bounded(column) ||
            (!column->is_sum && column_is_fixed(column)))
            continue;
        Constraint row = {.reason = NO_REASON};
        if (column->is_sum)
            form_set(&row.form, &column->definition);
        else
            form_append(&row.form, index, NUM(1));
        for (Side side = LOWER; side <= UPPER; side++)
            if (column->bounds[side].finite)
                constraint_bound(&row, side, &column->bounds[side].value,
                                 arithmetic_name_bound(projection->arithmetic, index, side));
        VEC_PUSH(projection->rows, row);
    }
}

static bool is_integer_unknown(const Column *column) {
    return !column->real && !column->is_sum;
}

// The conflict's form is a constant. So with its other columns towards one end, the integer
// unknowns in it are bounded on the opposite side.
static void bound_by_conflict(Projection *projection, Constraint *row, Side side) {
    const Simplex *simplex = projection->simplex;
    Num value = exact_copy(&simplex->excess);
    int reason = NO_REASON;
    bool strict = false, finite = true;
    VEC_EACH (term, simplex->conflict) {
        const Column *column = simplex_column(simplex, term->var);
        exact_add_product(&value, &term->coef,
                          &column->bounds[side_through(UPPER, &term->coef)].value);
        if (is_integer_unknown(column))
            continue;
        Side end = side_through(side_opposite(side), &term->coef);
        finite &= column->bounds[end].finite;
        strict |= column->bounds[end].slope != 0;
        exact_subtract_product(&value, &term->coef, &column->bounds[end].value);
        if (finite)
            reason = reasons_unite(&projection->unions, reason,
                                   arithmetic_name_bound(projection->arithmetic, term->var, end));
    }
    num_subtract(&value, &value, NUM(strict ? side_sign(side) : 0));
    if (finite)
        constraint_bound(row, side, &value, reason);
    exact_free(&value);
}

static void take_conflict(Projection *projection) {
    Simplex *simplex = projection->simplex;
    Constraint row = {.reason = NO_REASON};
    VEC_EACH (term, simplex->conflict) {
        if (!is_integer_unknown(simplex_column(simplex, term->var)))
            continue;
        accumulator_add(&simplex->accumulator, term->var, &term->coef, NUM(1));
        projection->released[term->var] = true;
    }
    accumulator_take(&simplex->accumulator, &row.form);
    for (Side side = LOWER; side <= UPPER; side++)
        bound_by_conflict(projection, &row, side);
    VEC_PUSH(projection->rows, row);
}

// Gives SIMPLEX_INFEASIBLE if it found constraints that exclude the point. The relaxation is
// feasible, so each conflict has an unknown that is pinned.
static SimplexStatus try_point(Projection *projection) {
    Simplex *simplex = projection->simplex;
    memset(projection->released, 0, (size_t)simplex->columns.size * sizeof(bool));
    int mark = simplex->changes.size, rows = projection->rows.size;
    SimplexStatus status;
    do {
        VEC_EACH (unknown, projection->arithmetic->integers)
            if (!projection->released[*unknown])
                pin(simplex, *unknown, &projection->point.at[*unknown]);
        status = simplex_check(simplex);
        if (status == SIMPLEX_INFEASIBLE)
            take_conflict(projection);
        simplex_undo(simplex, mark);
    } while (status == SIMPLEX_INFEASIBLE && !effort_is_spent(projection->effort));
    return projection->rows.size > rows ? SIMPLEX_INFEASIBLE : status;
}

static int leader_of(Projection *projection, int column) {
    int *leader = projection->leader;
    while (leader[column] != column)
        column = leader[column] = leader[leader[column]];
    return column;
}

// Makes one part of the row's unknowns, and gives its leader; or NO_COLUMN if all are fixed.
static int tie(Projection *projection, const Constraint *row) {
    int leader = NO_COLUMN;
    VEC_EACH (term, row->form) {
        if (column_is_fixed(simplex_column(projection->simplex, term->var)))
            continue;
        int own = leader_of(projection, term->var);
        leader = leader == NO_COLUMN ? own : leader;
        projection->leader[own] = leader;
    }
    *projection->effort.work += 2 + row->form.size;
    return leader;
}

static void find_parts(Projection *projection) {
    VEC_EACH (unknown, projection->arithmetic->integers)
        projection->first_row[*unknown] = NO_ROW;
    for (int i = 0; i < projection->rows.size; i++)
        tie(projection, &projection->rows.at[i]);
    VEC_RESIZE(projection->next_row, projection->rows.size);
    for (int i = projection->rows.size - 1; i >= 0; i--) {
        int leader = tie(projection, &projection->rows.at[i]);
        if (leader == NO_COLUMN)
            continue;
        projection->next_row.at[i] = projection->first_row[leader];
        projection->first_row[leader] = i;
    }
}

static bool is_violated(const Projection *projection, int first_row) {
    Num value = {0};
    bool violated = false;
    for (int i = first_row; i != NO_ROW && !violated; i = projection->next_row.at[i]) {
        const Constraint *row = &projection->rows.at[i];
        exact_free(&value);
        VEC_EACH (term, row->form)
            exact_add_product(&value, &term->coef, &projection->point.at[term->var]);
        for (Side side = LOWER; side <= UPPER; side++)
            violated |= row->bounds[side].finite &&
                        exact_compare(&value, &row->bounds[side].value) == side_sign(side);
    }
    exact_free(&value);
    return violated;
}

static void number_unknowns(Projection *projection, int first_row) {
    VEC_EACH (unknown, projection->unknowns)
        projection->place[*unknown] = 0;
    VEC_CLEAR(projection->unknowns);
    for (int i = first_row; i != NO_ROW; i = projection->next_row.at[i]) {
        VEC_EACH (term, projection->rows.at[i].form) {
            if (projection->place[term->var] ||
                column_is_fixed(simplex_column(projection->simplex, term->var)))
                continue;
            projection->place[term->var] = 1;
            VEC_PUSH(projection->unknowns, term->var);
        }
    }
    VEC_SORT(projection->unknowns, compare_ints);
    for (int i = 0; i < projection->unknowns.size; i++)
        projection->place[projection->unknowns.at[i]] = 1 + i;
}

// The system's origin is the point.
static void pose_row(Projection *projection, System *system, const Constraint *source) {
    Constraint *row = system_add(system, &(Form){0});
    VEC_EACH (term, source->form) {
        exact_add_product(&row->constant, &term->coef, &projection->point.at[term->var]);
        if (projection->place[term->var])
            form_append(&row->form, projection->place[term->var] - 1, &term->coef);
        for (Side side = LOWER; side <= UPPER && !projection->place[term->var]; side++)
            row->reason =
                reasons_unite(&projection->unions, row->reason,
                              arithmetic_name_bound(projection->arithmetic, term->var, side));
    }
    for (Side side = LOWER; side <= UPPER; side++)
        if (source->bounds[side].finite)
            constraint_bound(row, side, &source->bounds[side].value, source->bounds[side].reason);
}

static SystemStatus solve_part(Projection *projection, int first_row) {
    number_unknowns(projection, first_row);
    System *system =
        system_create(projection->unknowns.size, &projection->unions, projection->effort);
    system_follow_unknowns(system);
    for (int i = first_row; i != NO_ROW; i = projection->next_row.at[i])
        pose_row(projection, system, &projection->rows.at[i]);
    NumVec steps = {0};
    SystemStatus status = system_solve(system, &steps);
    for (int i = 0; status == SYSTEM_SOLVED && i < steps.size; i++) {
        Num *value = &projection->point.at[projection->unknowns.at[i]];
        num_add(value, value, &steps.at[i]);
    }
    projection->refutation = system->refutation;
    nums_free(&steps);
    system_destroy(system);
    return status;
}

// Moves the point until it satisfies all rows.
static SystemStatus solve_parts(Projection *projection) {
    find_parts(projection);
    VEC_EACH (unknown, projection->arithmetic->integers) {
        int first_row = projection->first_row[*unknown];
        SystemStatus status =
            is_violated(projection, first_row) ? solve_part(projection, first_row) : SYSTEM_SOLVED;
        if (status != SYSTEM_SOLVED)
            return status;
    }
    return SYSTEM_SOLVED;
}

static SystemStatus search(Projection *projection) {
    while (!effort_is_spent(projection->effort)) {
        SystemStatus status = solve_parts(projection);
        if (status != SYSTEM_SOLVED)
            return status;
        SimplexStatus fit = try_point(projection);
        if (fit != SIMPLEX_INFEASIBLE)
            return fit == SIMPLEX_FEASIBLE ? SYSTEM_SOLVED : SYSTEM_OPEN;
    }
    return SYSTEM_OPEN;
}

SystemStatus arithmetic_search_projection(Arithmetic *arithmetic, Effort effort, bool explain) {
    int columns = arithmetic->simplex->columns.size;
    Projection projection = {arithmetic,
                             arithmetic->simplex,
                             effort,
                             .leader = NEW_ARRAY(int, columns),
                             .first_row = NEW_ARRAY(int, columns),
                             .place = NEW_ARRAY(int, columns),
                             .released = NEW_ARRAY(bool, columns)};
    VEC_EACH (unknown, arithmetic->integers)
        projection.leader[*unknown] = *unknown;
    arithmetic_round_point(arithmetic, &projection.point);
    take_integer_rows(&projection);
    SystemStatus status = search(&projection);
    if (status == SYSTEM_REFUTED && explain) {
        arithmetic_because_named(arithmetic, &projection.unions, projection.refutation);
        engine_fail(arithmetic->engine);
    }
    VEC_EACH (row, projection.rows)
        constraint_free(row);
    VEC_FREE(projection.rows);
    VEC_FREE(projection.unions);
    VEC_FREE(projection.next_row);
    VEC_FREE(projection.unknowns);
    nums_free(&projection.point);
    free(projection.leader);
    free(projection.first_row);
    free(projection.place);
    free(projection.released);
    return status;
}
