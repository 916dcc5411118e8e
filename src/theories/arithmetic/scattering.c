// Moves reals off false equalities, and off arguments that are equal by accident. A move by a
// random multiple of delta breaks such coincidences, and hardly ever makes one.
#include "theories/arithmetic/state.h"

enum { COLUMNS_TO_TRY = 6, LEAST_ROOM = 16, MOST_ROOM = 1 << 28 };

// A real that is an argument; only those of one group are compared by a theory.
typedef struct {
    int unknown;
    uint32_t group;
} Slot;

typedef struct Scattering {
    VEC(Slot) slots;
    int known_atoms;
    Table index;    // from the hash of a group and a value to an unknown that had them
    int difference; // a column with no bounds, for the difference of two unknowns
    Form form;
    IntVec candidates;
    Freedom freedom;
    int room; // the longest move
    bool prepared;
} Scattering;

void scattering_destroy(Scattering *scattering) {
    if (!scattering)
        return;
    VEC_FREE(scattering->slots);
    table_free(&scattering->index);
    form_free(&scattering->form);
    VEC_FREE(scattering->candidates);
    freedom_free(&scattering->freedom);
    free(scattering);
}

static void take_atoms(Arithmetic *arithmetic) {
    Scattering *scattering = arithmetic->scattering;
    const Model *model = arithmetic->engine->model;
    while (scattering->known_atoms < model->atoms.size) {
        const Atom *atom = &model->atoms.at[scattering->known_atoms++];
        for (int place = 0; place < atom->size; place++) {
            Var var = model->arguments.at[atom->start + place].var;
            uint32_t group;
            if (var != NO_VAR && engine_is_real(arithmetic->engine, var) &&
                argument_group(model, atom, place, &group))
                VEC_PUSH(scattering->slots, (Slot){column_of(arithmetic, var), group});
        }
    }
}

// How many times delta the column can move.
static int room_within(const Reach *reach, int limit) {
    if (reach->blocker == NO_COLUMN || num_sign(&reach->distance) > 0)
        return limit;
    Num room = {0};
    num_floor_divide(&room, &reach->slope, &reach->per);
    int result = exact_compare(&room, NUM(limit)) < 0 ? (int)room.small : limit;
    exact_free(&room);
    return result;
}

static bool moves_an_integer(Simplex *simplex, int column) {
    VEC_EACH (owner, *simplex_rows_of(simplex, column))
        if (!simplex_column(simplex, *owner)->real)
            return true;
    return false;
}

static bool try_moving(Arithmetic *arithmetic, int column) {
    Scattering *scattering = arithmetic->scattering;
    Simplex *simplex = arithmetic->simplex;
    if (!arithmetic_keeps_objective(arithmetic, column) || moves_an_integer(simplex, column))
        return false;
    simplex_freedom(simplex, column, &scattering->freedom);
    int below = room_within(&scattering->freedom.reach[LOWER], scattering->room);
    int above = room_within(&scattering->freedom.reach[UPPER], scattering->room);
    if (below + above == 0)
        return false;
    int step = random_between(&arithmetic->engine->random, -below, above - 1);
    simplex_slide(simplex, column, &(Amount){{0}, {step + (step >= 0), NULL}});
    return true;
}

static bool are_equal(const Simplex *simplex, int first, int second) {
    const Column *a = simplex_column(simplex, first), *b = simplex_column(simplex, second);
    return a->rough == b->rough && a->rough_slope == b->rough_slope;
}

// Fixed columns in the basis would block the moves.
static bool separate(Arithmetic *arithmetic, int first, int second) {
    Scattering *scattering = arithmetic->scattering;
    Simplex *simplex = arithmetic->simplex;
    if (effort_is_spent(simplex->effort))
        return false;
    if (!scattering->prepared)
        simplex_eject_fixed(simplex);
    scattering->prepared = true;
    form_clear(&scattering->form);
    form_append(&scattering->form, MIN(first, second), NUM(1));
    form_append(&scattering->form, MAX(first, second), NUM(-1));
    simplex_redefine(simplex, scattering->difference, &scattering->form);
    VEC_CLEAR(scattering->candidates);
    VEC_EACH (term, simplex_express(simplex, scattering->difference)->form) {
        const Column *column = simplex_column(simplex, term->var);
        if (column->real && !column_is_fixed(column))
            VEC_PUSH(scattering->candidates, term->var);
    }
    for (int i = 0; i < MIN(scattering->candidates.size, COLUMNS_TO_TRY); i++)
        if (try_moving(arithmetic, scattering->candidates.at[i]))
            return true;
    return false;
}

static int leave_false_equalities(Arithmetic *arithmetic) {
    const Engine *engine = arithmetic->engine;
    int moves = 0;
    VEC_EACH (atom, engine->equalities) {
        if (atom->subject == NO_VAR || engine->truth[atom->literal] >= 0 ||
            !engine_is_real(engine, atom->x))
            continue;
        int x = column_of(arithmetic, atom->x), y = column_of(arithmetic, atom->y);
        moves += are_equal(arithmetic->simplex, x, y) && separate(arithmetic, x, y);
    }
    return moves;
}

static uint32_t hash_slot(const Simplex *simplex, const Slot *slot) {
    const Column *column = simplex_column(simplex, slot->unknown);
    return hash_double(hash_double(slot->group, column->rough), column->rough_slope);
}

static int leave_equal_arguments(Arithmetic *arithmetic) {
    Scattering *scattering = arithmetic->scattering;
    const Simplex *simplex = arithmetic->simplex;
    int moves = 0;
    table_clear(&scattering->index);
    VEC_EACH (slot, scattering->slots) {
        if (arithmetic->engine->vars[var_of(arithmetic, slot->unknown)].loose)
            continue;
        int rival = NO_COLUMN;
        TABLE_EACH (other, &scattering->index, hash_slot(simplex, slot))
            if (are_equal(simplex, other, slot->unknown))
                rival = other;
        bool moved = rival != NO_COLUMN && rival != slot->unknown &&
                     separate(arithmetic, slot->unknown, rival);
        if (rival == NO_COLUMN || moved)
            table_insert(&scattering->index, hash_slot(simplex, slot), slot->unknown);
        moves += moved;
    }
    return moves;
}

void arithmetic_scatter(Arithmetic *arithmetic) {
    Engine *engine = arithmetic->engine;
    if (!arithmetic->simplex->has_reals || engine->signs.size + engine->model->atoms.size == 0)
        return;
    double start = clock_seconds();
    if (!arithmetic->scattering) {
        arithmetic->scattering = NEW(Scattering);
        arithmetic->scattering->difference = simplex_add_sum(arithmetic->simplex, &(Form){0});
    }
    take_atoms(arithmetic);
    Scattering *scattering = arithmetic->scattering;
    int64_t count = scattering->slots.size + engine->signs.size;
    scattering->room = (int)MIN(LEAST_ROOM + count * count, MOST_ROOM);
    scattering->prepared = false;
    int moves = leave_equal_arguments(arithmetic);
    moves += leave_false_equalities(arithmetic);
    engine->work += 3L * scattering->slots.size + engine->equalities.size;
    tally_record(arithmetic->tallies.spreading, start, moves);
}
