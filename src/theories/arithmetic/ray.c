// The paper's Unbounded. A direction that keeps every bound, keeps equal interface values equal and
// leaves foreign theories' variables alone leads from an accepted candidate to others: values that
// differ now meet at only finitely many of its multiples.
#include "theories/arithmetic/state.h"

#include "core/candidate.h"

// A value that a theory sees; the column is NO_COLUMN if it cannot move.
typedef struct {
    Num value;
    int column;
    bool real; // then the value is a numerator
} Sighting;

typedef VEC(Sighting) Sightings;

static void hold(Simplex *cone, int column) {
    simplex_bound(cone, column, LOWER, NUM(0), NO_REASON);
    simplex_bound(cone, column, UPPER, NUM(0), NO_REASON);
}

// The same columns, with every bound moved to 0.
static Simplex *make_cone(const Simplex *simplex) {
    Simplex *cone = simplex_create(simplex->effort);
    for (int index = 0; index < simplex->columns.size; index++) {
        const Column *column = simplex_column(simplex, index);
        if (column->is_sum)
            simplex_add_sum(cone, &column->definition);
        else
            simplex_add_unknown(cone);
        for (Side side = LOWER; side <= UPPER; side++)
            if (column->bounds[side].finite)
                simplex_bound(cone, index, side, NUM(0), NO_REASON);
    }
    return cone;
}

static void sight(Arithmetic *arithmetic, Argument argument, bool foreign, Simplex *cone,
                  Sightings *sightings) {
    Sighting sighting = {{argument.offset, NULL}, NO_COLUMN, false};
    if (argument.var != NO_VAR) {
        sighting.real = engine_is_real(arithmetic->engine, argument.var);
        if (!sighting.real && !engine_is_integer(arithmetic->engine, argument.var))
            return;
        num_add(&sighting.value, &sighting.value,
                candidate_exact(arithmetic->engine, argument.var));
        sighting.column = column_of(arithmetic, argument.var);
    }
    if (foreign && sighting.column != NO_COLUMN)
        hold(cone, sighting.column);
    VEC_PUSH(*sightings, sighting);
}

static Sightings sight_interface(Arithmetic *arithmetic, Simplex *cone) {
    const Engine *engine = arithmetic->engine;
    const Model *model = engine->model;
    Sightings sightings = {0};
    VEC_EACH (atom, model->atoms) {
        bool foreign = model->symbols.at[atom->symbol].kind == SYMBOL_FOREIGN;
        for (int i = 0; i < atom->size; i++)
            sight(arithmetic, model->arguments.at[atom->start + i], foreign, cone, &sightings);
        if (atom->result != NO_VAR)
            sight(arithmetic, (Argument){atom->result, 0}, foreign, cone, &sightings);
    }
    unsigned foreign_watchers = 0;
    for (int slot = 0; slot < engine->theories.size; slot++)
        if (engine->theories.at[slot].table->symbol_count > 0)
            foreign_watchers |= 1U << slot;
    for (Var var = 0; var < engine->var_count; var++) {
        const VarInfo *info = &engine->vars[var];
        bool foreign = info->watchers & foreign_watchers;
        bool theory_made = var >= model->variables.size && info->definition == DEFINED_NOT;
        if (!info->boolean && (foreign || theory_made))
            sight(arithmetic, (Argument){var, 0}, foreign, cone, &sightings);
    }
    return sightings;
}

static int compare_sightings(const void *a, const void *b) {
    const Sighting *first = a, *second = b;
    if (first->real != second->real)
        return ORDER(first->real, second->real);
    int order = num_compare(&first->value, &second->value);
    return order ? order : ORDER(first->column, second->column);
}

static void add_column_to(Simplex *cone, int index, int sign) {
    if (index == NO_COLUMN)
        return;
    const Column *column = simplex_column(cone, index);
    if (column->is_sum)
        accumulator_add_form(&cone->accumulator, NUM(sign), &column->definition);
    else
        accumulator_add(&cone->accumulator, index, NUM(sign), NUM(1));
}

static void keep_equal(Simplex *cone, Sightings *sightings) {
    Form difference = {0};
    VEC_SORT(*sightings, compare_sightings);
    for (int i = 1; i < sightings->size; i++) {
        const Sighting *first = &sightings->at[i - 1], *second = &sightings->at[i];
        if (first->column == second->column || first->real != second->real ||
            !num_equals(&first->value, &second->value))
            continue;
        add_column_to(cone, first->column, 1);
        add_column_to(cone, second->column, -1);
        accumulator_take(&cone->accumulator, &difference);
        hold(cone, simplex_add_sum(cone, &difference));
    }
    form_free(&difference);
}

static bool has_ray(Arithmetic *arithmetic) {
    Simplex *cone = make_cone(arithmetic->simplex);
    Sightings sightings = sight_interface(arithmetic, cone);
    keep_equal(cone, &sightings);
    bool found = simplex_bound(cone, arithmetic->objective, UPPER, NUM(-1), NO_REASON) &&
                 simplex_check(cone) == SIMPLEX_FEASIBLE;
    VEC_EACH (sighting, sightings)
        exact_free(&sighting->value);
    VEC_FREE(sightings);
    simplex_destroy(cone);
    return found;
}

// Without a ray, this way for values to coincide has a finite optimum. There are finitely many such
// ways, so ever longer leaps soon leave them all behind.
bool arithmetic_unbounded(Arithmetic *arithmetic) {
    if (!arithmetic->on_ray)
        return false;
    double start = clock_seconds();
    bool found = has_ray(arithmetic);
    if (!found)
        exact_shift(&arithmetic->leap, 2 + exact_bits(&arithmetic->leap) / 8);
    tally_record(arithmetic->tallies.rays, start, found);
    return found;
}
