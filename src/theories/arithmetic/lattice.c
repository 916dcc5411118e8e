// Hands the lattice search one part of the relaxation at a time: the unknowns that bounded sums tie
// to a fraction. Fixed unknowns tie nothing. The search's origin is the current point, rounded.
#include "theories/arithmetic/state.h"

// A budget pays for at least so many checks of the relaxation.
enum { FIRST_BUDGET = 5000000, CHECKS_PER_BUDGET = 8 };

typedef struct {
    Arithmetic *arithmetic;
    Simplex *simplex;
    NumVec point; // by column
    int *place;   // by column: 1 + its position in its part, once it has been reached
    IntVec unknowns, sums;
    Unions unions;
} Parts;

static void gather_part(Parts *parts, int seed) {
    VEC_CLEAR(parts->unknowns);
    VEC_CLEAR(parts->sums);
    VEC_PUSH(parts->unknowns, seed);
    parts->place[seed] = 1;
    for (int next = 0; next < parts->unknowns.size; next++) {
        VEC_EACH (sum, simplex_column(parts->simplex, parts->unknowns.at[next])->sums) {
            if (parts->place[*sum])
                continue;
            parts->place[*sum] = 1;
            VEC_PUSH(parts->sums, *sum);
            VEC_EACH (term, simplex_column(parts->simplex, *sum)->definition) {
                if (parts->place[term->var] ||
                    column_is_fixed(simplex_column(parts->simplex, term->var)))
                    continue;
                parts->place[term->var] = 1;
                VEC_PUSH(parts->unknowns, term->var);
            }
        }
    }
    VEC_SORT(parts->unknowns, compare_ints);
    for (int i = 0; i < parts->unknowns.size; i++)
        parts->place[parts->unknowns.at[i]] = 1 + i;
}

static void add_term(Parts *parts, Constraint *row, int column, const Num *coef) {
    exact_add_product(&row->constant, coef, &parts->point.at[column]);
    if (parts->place[column]) {
        form_append(&row->form, parts->place[column] - 1, coef);
        return;
    }
    for (Side side = LOWER; side <= UPPER; side++)
        row->reason = reasons_unite(&parts->unions, row->reason,
                                    arithmetic_name_bound(parts->arithmetic, column, side));
}

static void add_constraint(Parts *parts, System *system, int index) {
    const Column *column = simplex_column(parts->simplex, index);
    if (!column_is_bounded(column))
        return;
    Constraint *row = system_add(system, &(Form){0});
    if (!column->is_sum)
        add_term(parts, row, index, NUM(1));
    VEC_EACH (term, column->definition)
        add_term(parts, row, term->var, &term->coef);
    for (Side side = LOWER; side <= UPPER; side++)
        if (column->bounds[side].finite)
            constraint_bound(row, side, &column->bounds[side].value,
                             arithmetic_name_bound(parts->arithmetic, index, side));
}

static SystemStatus solve_part(Parts *parts, Effort effort, bool explain) {
    VEC_CLEAR(parts->unions);
    System *system = system_create(parts->unknowns.size, &parts->unions, effort);
    system_follow_unknowns(system);
    VEC_EACH (unknown, parts->unknowns)
        add_constraint(parts, system, *unknown);
    VEC_EACH (sum, parts->sums)
        add_constraint(parts, system, *sum);
    NumVec steps = {0};
    SystemStatus status = system_solve(system, &steps);
    for (int i = 0; status == SYSTEM_SOLVED && i < steps.size; i++) {
        Num *value = &parts->point.at[parts->unknowns.at[i]];
        num_add(value, value, &steps.at[i]);
    }
    if (status == SYSTEM_REFUTED && explain) {
        arithmetic_because_named(parts->arithmetic, &parts->unions, system->refutation);
        engine_fail(parts->arithmetic->engine);
    }
    nums_free(&steps);
    system_destroy(system);
    return status;
}

static SystemStatus search_parts(Arithmetic *arithmetic, Effort effort, bool explain) {
    Simplex *simplex = arithmetic->simplex;
    Parts parts = {arithmetic, simplex, .place = NEW_ARRAY(int, simplex->columns.size)};
    arithmetic_round_point(arithmetic, &parts.point);
    SystemStatus status = SYSTEM_SOLVED;
    for (int i = 0; i < simplex->unknowns.size && status == SYSTEM_SOLVED; i++) {
        int unknown = simplex->unknowns.at[i];
        if (simplex_column(simplex, unknown)->whole || parts.place[unknown])
            continue;
        gather_part(&parts, unknown);
        status = solve_part(&parts, effort, explain);
    }
    if (status == SYSTEM_SOLVED)
        simplex_move_to(simplex, parts.point.at);
    nums_free(&parts.point);
    free(parts.place);
    VEC_FREE(parts.unknowns);
    VEC_FREE(parts.sums);
    VEC_FREE(parts.unions);
    return status;
}

SystemStatus arithmetic_search_lattice(Arithmetic *arithmetic, bool explain) {
    arithmetic->lattice_budget = MAX(arithmetic->lattice_budget,
                                     FIRST_BUDGET + CHECKS_PER_BUDGET * arithmetic->dearest_check);
    Effort effort = arithmetic_effort(arithmetic, arithmetic->lattice_budget);
    SystemStatus status = arithmetic->simplex->has_reals
                              ? arithmetic_search_projection(arithmetic, effort, explain)
                              : search_parts(arithmetic, effort, explain);
    if (status == SYSTEM_OPEN && *effort.work > effort.limit &&
        arithmetic->lattice_budget < INT64_MAX / 2)
        arithmetic->lattice_budget *= 2;
    return status;
}

void arithmetic_round_point(Arithmetic *arithmetic, NumVec *point) {
    const Simplex *simplex = arithmetic->simplex;
    VEC_RESIZE(*point, simplex->columns.size);
    for (int index = 0; index < point->size; index++) {
        const Column *column = simplex_column(simplex, index);
        if (!column->is_sum)
            exact_round(&point->at[index], &column->row.numerator, &column->row.denominator);
    }
    arithmetic->engine->work += simplex->unknowns.size;
}
