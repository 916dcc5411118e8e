// Propagation by divisibility. The equalities that hold confine each other column to one residue
// class, and its bounds move in to the nearest members of that class. Unknowns that are fixed only
// for now are left free, so that what is learned does not depend on their values.
#include "theories/arithmetic/state.h"

// After a run that finds nothing, the search gets this many times its work; one more each time.
enum { PATIENCE_LIMIT = 40, RUN_BUDGET = 2000000 };

typedef struct {
    Arithmetic *arithmetic;
    System *system;
    Unions unions;
    IntVec targets; // the column of each value row
} Run;

static bool is_equality(const Column *column) {
    return !column->real && (column->retired || (column->is_sum && column_is_fixed(column)));
}

static void write_column(Form *form, const Column *column, int index) {
    if (column->is_sum)
        form_set(form, &column->definition);
    else
        form_append(form, index, NUM(1));
}

static bool touches(const Column *column, int index, const bool *in_equality) {
    VEC_EACH (term, column->definition)
        if (in_equality[term->var])
            return true;
    return in_equality[index];
}

static void pose(Run *run) {
    const Simplex *simplex = run->arithmetic->simplex;
    bool *in_equality = NEW_ARRAY(bool, simplex->columns.size);
    IntVec equalities = {0};
    for (int index = 0; index < simplex->columns.size; index++) {
        if (!is_equality(simplex_column(simplex, index)))
            continue;
        VEC_PUSH(equalities, index);
        VEC_EACH (term, simplex_column(simplex, index)->definition)
            in_equality[term->var] = true;
    }
    for (int index = 0; index < simplex->columns.size; index++) {
        const Column *column = simplex_column(simplex, index);
        if (column_is_bounded(column) && !column->real && !is_equality(column) &&
            touches(column, index, in_equality)) {
            VEC_PUSH(run->targets, index);
            write_column(system_add_value(run->system), column, index);
        }
    }
    VEC_EACH (index, equalities) {
        const Column *column = simplex_column(simplex, *index);
        Constraint *row = system_add(run->system, &(Form){0});
        write_column(&row->form, column, *index);
        for (Side side = LOWER; side <= UPPER; side++)
            constraint_bound(row, side, &column->bounds[side].value,
                             arithmetic_name_bound(run->arithmetic, *index, side));
    }
    run->arithmetic->engine->work += 20 + 2L * simplex->columns.size;
    VEC_FREE(equalities);
    free(in_equality);
}

// The nearest value inside a bound that has the row's residue.
static void round_inwards(const Bound *bound, Side side, const Num *residue, const Num *modulus,
                          Num *result) {
    num_subtract(result, &bound->value, residue);
    (side == LOWER ? num_ceil_divide : num_floor_divide)(result, result, modulus);
    exact_multiply(result, result, modulus);
    num_add(result, result, residue);
}

static void move_bound(Run *run, int target, Side side, const Num *value) {
    Arithmetic *arithmetic = run->arithmetic;
    Engine *engine = arithmetic->engine;
    int index = run->targets.at[target];
    const Bound *other = &simplex_column(arithmetic->simplex, index)->bounds[side_opposite(side)];
    bool crosses = other->finite && exact_compare(value, &other->value) == -side_sign(side);
    if (!crosses && (var_of(arithmetic, index) == NO_VAR || !num_is_narrow(value)))
        return;
    arithmetic_because_named(arithmetic, &run->unions, run->system->rows.at[target].reason);
    arithmetic_because(arithmetic, index, side);
    if (crosses) {
        arithmetic_because(arithmetic, index, side_opposite(side));
        engine_fail(engine);
    } else {
        engine_imply(engine, view_of(var_of(arithmetic, index)) + (int)side,
                     -side_sign(side) * (double)value->small);
    }
}

static void tighten_target(Run *run, int target) {
    const Constraint *row = &run->system->rows.at[target];
    const Column *column = simplex_column(run->arithmetic->simplex, run->targets.at[target]);
    Num modulus = {0}, value = {0};
    form_fold_gcd(&row->form, &modulus);
    for (Side side = LOWER; side <= UPPER && exact_compare(&modulus, NUM(1)) > 0; side++) {
        if (!column->bounds[side].finite)
            continue;
        round_inwards(&column->bounds[side], side, &row->constant, &modulus, &value);
        if (!num_equals(&value, &column->bounds[side].value))
            move_bound(run, target, side, &value);
    }
    exact_free(&modulus);
    exact_free(&value);
}

static void run_once(Arithmetic *arithmetic) {
    Run run = {arithmetic, NULL, {0}, {0}};
    Effort effort = arithmetic_effort(arithmetic, RUN_BUDGET);
    run.system = system_create(arithmetic->simplex->columns.size, &run.unions, effort);
    pose(&run);
    if (system_eliminate(run.system) == SYSTEM_REFUTED) {
        arithmetic_because_named(arithmetic, &run.unions, run.system->refutation);
        engine_fail(arithmetic->engine);
    }
    for (int target = 0; target < run.targets.size && !arithmetic->engine->in_conflict; target++)
        tighten_target(&run, target);
    system_destroy(run.system);
    VEC_FREE(run.unions);
    VEC_FREE(run.targets);
}

bool arithmetic_propagate_congruences(Arithmetic *arithmetic) {
    Engine *engine = arithmetic->engine;
    if (!arithmetic->options->congruences || !arithmetic->has_coefficients ||
        engine->work < arithmetic->congruences_due)
        return false;
    double start = clock_seconds();
    int64_t before = engine->work;
    int facts = engine->trail.size;
    run_once(arithmetic);
    bool found = engine->in_conflict || engine->trail.size > facts;
    arithmetic->patience = found ? 0 : MIN(arithmetic->patience + 1, PATIENCE_LIMIT);
    // At least once, or bounds that creep by residues could keep the simplex waiting.
    arithmetic->congruences_due =
        engine->work + (1 + arithmetic->patience) * (engine->work - before);
    tally_record(arithmetic->tallies.congruences, start, found);
    return found;
}
