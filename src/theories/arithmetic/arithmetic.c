// The arithmetic as a theory: it keeps the simplex in step with the trail.
#include "theories/arithmetic/state.h"

#include "core/theory.h"

Effort arithmetic_effort(Arithmetic *arithmetic, int64_t budget) {
    Engine *engine = arithmetic->engine;
    int64_t limit = budget < INT64_MAX - engine->work ? engine->work + budget : INT64_MAX;
    return (Effort){&engine->work, limit, engine->interrupted, engine->interrupt_context};
}

void arithmetic_retreat(Arithmetic *arithmetic, int level) {
    if (arithmetic->marks.size <= level)
        return;
    simplex_undo(arithmetic->simplex, arithmetic->marks.at[level].changes);
    inference_undo(arithmetic->inference, arithmetic->marks.at[level].steps);
    arithmetic->head = arithmetic->marks.at[level].fact;
    arithmetic->marks.size = level;
}

static void reach_level(Arithmetic *arithmetic, int level) {
    while (arithmetic->marks.size < level)
        VEC_PUSH(arithmetic->marks,
                 (Mark){arithmetic->simplex->changes.size, inference_size(arithmetic->inference),
                        arithmetic->head});
}

static bool take_bound(Arithmetic *arithmetic, int column, Side side, const Num *value, bool strict,
                       int reason) {
    Simplex *simplex = arithmetic->simplex;
    bool lasting = arithmetic->marks.size == 0;
    int changes = simplex->changes.size;
    if (!simplex_tighten(simplex, column, side, value, strict, lasting ? NO_REASON : reason))
        return false;
    if (simplex->has_reals && simplex->changes.size > changes && (arithmetic->awake || lasting)) {
        if (simplex_column(simplex, column)->real)
            ladders_note(arithmetic, column, side);
        inference_note(arithmetic, column, side, lasting ? NO_FACT : arithmetic->head);
    }
    if (!lasting)
        return true;
    simplex_commit(simplex, 0);
    if (column_is_fixed(simplex_column(simplex, column)))
        simplex_retire(simplex, column);
    return true;
}

static bool take_bindings(Arithmetic *arithmetic, Lit lit) {
    for (int next = arithmetic->first_binding.at[lit]; next >= 0;) {
        const Binding *binding = &arithmetic->bindings.at[next];
        if (!take_bound(arithmetic, binding->column, binding->side, &binding->value,
                        binding->strict, reason_of_condition(lit)))
            return false;
        next = binding->next;
    }
    return true;
}

static bool take_sign(Arithmetic *arithmetic, const TrailEntry *entry) {
    int column = column_of_sign(arithmetic, view_var(entry->view));
    return column == NO_COLUMN || entry->bound < 0 ||
           take_bound(arithmetic, column, entry->view & 1 ? UPPER : LOWER, NUM(0), entry->bound > 0,
                      reason_of_bound(entry->view));
}

// The engine derives bounds on a sum from those of its terms. They would only slow the simplex.
static bool take_entry(Arithmetic *arithmetic, const TrailEntry *entry) {
    if (entry->view < arithmetic->first_binding.size && !take_bindings(arithmetic, entry->view))
        return false;
    int column = column_of(arithmetic, view_var(entry->view));
    if (column == NO_COLUMN)
        return arithmetic->sign_columns.size == 0 || take_sign(arithmetic, entry);
    if (simplex_column(arithmetic->simplex, column)->real)
        return true;
    Side side = entry->view & 1 ? UPPER : LOWER;
    double value = -side_sign(side) * entry->bound;
    if (entry->reason.kind == BY_ROW && arithmetic_is_implied(arithmetic, column, side, value))
        return true;
    return take_bound(arithmetic, column, side, NUM((int64_t)value), false,
                      reason_of_bound(entry->view));
}

// The cutoff holds for good, but is set anew after each backtrack, which is simpler.
static void take_cutoff(Arithmetic *arithmetic) {
    const Engine *engine = arithmetic->engine;
    if (!engine->has_cutoff || arithmetic->objective == NO_COLUMN)
        return;
    if (objective_is_real(arithmetic)) {
        arithmetic_take_real_cutoff(arithmetic);
        return;
    }
    Num bound = {0};
    num_floor_divide(&bound, &engine->exact_cutoff, &arithmetic->objective_scale);
    reach_level(arithmetic, engine_level(engine));
    simplex_bound(arithmetic->simplex, arithmetic->objective, UPPER, &bound, NO_REASON);
    exact_free(&bound);
}

static bool take_trail(Arithmetic *arithmetic) {
    const Engine *engine = arithmetic->engine;
    for (; arithmetic->head < engine->trail.size; arithmetic->head++) {
        const TrailEntry *entry = &engine->trail.at[arithmetic->head];
        reach_level(arithmetic, entry->level);
        if (!take_entry(arithmetic, entry))
            return false;
    }
    return true;
}

// Gives false if that left the engine in conflict.
static bool catch_up(Arithmetic *arithmetic) {
    arithmetic_take_columns(arithmetic);
    if (arithmetic->contradictory) {
        engine_fail(arithmetic->engine);
        return false;
    }
    if (!take_trail(arithmetic)) {
        arithmetic_fail(arithmetic);
        return false;
    }
    take_cutoff(arithmetic);
    return true;
}

static SimplexStatus check_relaxation(Arithmetic *arithmetic) {
    if (simplex_is_feasible(arithmetic->simplex))
        return SIMPLEX_FEASIBLE;
    double start = clock_seconds();
    int64_t before = arithmetic->engine->work;
    SimplexStatus status = simplex_check(arithmetic->simplex);
    arithmetic->dearest_check = MAX(arithmetic->dearest_check, arithmetic->engine->work - before);
    tally_record(arithmetic->tallies.simplex, start, status == SIMPLEX_INFEASIBLE);
    if (status == SIMPLEX_INFEASIBLE) {
        differences_note_conflict(arithmetic);
        arithmetic_fail(arithmetic);
    }
    return status;
}

SimplexStatus arithmetic_check(Arithmetic *arithmetic) {
    return catch_up(arithmetic) ? check_relaxation(arithmetic) : SIMPLEX_INFEASIBLE;
}

static void propagate(void *state, coppice_engine *engine) {
    Arithmetic *arithmetic = state;
    if (!arithmetic->awake)
        return;
    int facts = engine->trail.size;
    differences_propagate(arithmetic);
    if (engine->in_conflict || engine->trail.size > facts || !catch_up(arithmetic))
        return;
    ladders_propagate(arithmetic);
    if (!engine->in_conflict && engine->trail.size == facts)
        inference_propagate(arithmetic);
    if (!engine->in_conflict && engine->trail.size == facts &&
        !arithmetic_propagate_congruences(arithmetic) &&
        check_relaxation(arithmetic) == SIMPLEX_FEASIBLE)
        arithmetic_retry_at_root(arithmetic);
}

static void backtrack(void *state, int level) {
    Arithmetic *arithmetic = state;
    arithmetic->backtracks++;
    arithmetic_retreat(arithmetic, level);
    differences_retreat(arithmetic->differences, level);
}

static bool judge(void *state, coppice_engine *engine) {
    (void)state;
    (void)engine;
    return true;
}

static void *create(coppice_engine *engine, void *data) {
    (void)data;
    Arithmetic *arithmetic = NEW(Arithmetic);
    Stats *stats = engine->stats;
    *arithmetic = (Arithmetic){.engine = engine,
                               .options = engine->options,
                               .objective = NO_COLUMN,
                               .cutoff.column = NO_COLUMN,
                               .objective_row_at = -1,
                               .real_scale.small = 1,
                               .per_delta.small = 1,
                               .leap.small = 1,
                               .root_retry_due = INT64_MAX,
                               .tallies = {.simplex = stats_tally(stats, "exact simplex"),
                                           .differences = stats_tally(stats, "difference graph"),
                                           .congruences = stats_tally(stats, "congruences"),
                                           .patching = stats_tally(stats, "patching"),
                                           .gcd = stats_tally(stats, "gcd test"),
                                           .lattice = stats_tally(stats, "lattice"),
                                           .branching = stats_tally(stats, "exact branching"),
                                           .spreading = stats_tally(stats, "spreading"),
                                           .splitting = stats_tally(stats, "equality splits"),
                                           .rays = stats_tally(stats, "rays"),
                                           .ladders = stats_tally(stats, "real bounds"),
                                           .inference = stats_tally(stats, "bound inference")}};
    return arithmetic;
}

static void destroy(void *state) {
    Arithmetic *arithmetic = state;
    simplex_destroy(arithmetic->simplex);
    spreading_destroy(arithmetic->spreading);
    differences_destroy(arithmetic->differences);
    families_destroy(arithmetic->families);
    inference_destroy(arithmetic->inference);
    ladders_destroy(arithmetic->ladders);
    scattering_destroy(arithmetic->scattering);
    VEC_EACH (binding, arithmetic->bindings)
        exact_free(&binding->value);
    VEC_FREE(arithmetic->bindings);
    VEC_FREE(arithmetic->first_binding);
    VEC_FREE(arithmetic->column_of);
    VEC_FREE(arithmetic->var_of);
    VEC_FREE(arithmetic->marks);
    VEC_FREE(arithmetic->integers);
    VEC_FREE(arithmetic->sign_columns);
    form_free(&arithmetic->objective_row);
    exact_free(&arithmetic->real_scale);
    exact_free(&arithmetic->per_delta);
    exact_free(&arithmetic->cutoff.numerator);
    exact_free(&arithmetic->cutoff.denominator);
    exact_free(&arithmetic->cutoff.floor);
    exact_free(&arithmetic->objective_scale);
    exact_free(&arithmetic->leap);
    free(arithmetic);
}

static const coppice_theory arithmetic_theory = {.abi = COPPICE_THEORY_ABI,
                                                 .name = "arithmetic",
                                                 .create = create,
                                                 .destroy = destroy,
                                                 .propagate = propagate,
                                                 .backtrack = backtrack,
                                                 .judge = judge};

Arithmetic *arithmetic_attach(Engine *engine) {
    int slot = engine->theories.size;
    engine_attach(engine, &arithmetic_theory);
    return slot < engine->theories.size ? engine->theories.at[slot].state : NULL;
}

void arithmetic_wake(Arithmetic *arithmetic, bool awake) {
    arithmetic->awake = awake;
}

void arithmetic_start_from(Arithmetic *arithmetic, const double *values) {
    if (!catch_up(arithmetic))
        return;
    Simplex *simplex = arithmetic->simplex;
    double *point = NEW_ARRAY(double, simplex->columns.size);
    VEC_EACH (unknown, simplex->unknowns) {
        const Column *column = simplex_column(simplex, *unknown);
        Var var = var_of(arithmetic, *unknown);
        point[*unknown] = var >= arithmetic->engine->model->variables.size ? column->rough
                          : column->real ? values[var] * num_to_double(&arithmetic->real_scale)
                                         : values[var];
    }
    simplex_start_from(simplex, point);
    free(point);
}
