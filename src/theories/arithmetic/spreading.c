// Moves an integer point, one nonbasic column at a time and within its freedom, so that fewer false
// equalities hold and fewer arguments are equal by accident. Each such coincidence would cost a
// branch. Moves are exact; they are only chosen in doubles.
#include "theories/arithmetic/state.h"

enum {
    NEAR_STEPS = 24,     // tried on each side of the current value, besides forbidden ones
    FAR_STEPS = 8,       // then tried at random
    COLUMNS_TO_TRY = 6,  // for each coincidence
    EQUALITY_WEIGHT = 8, // as against two equal arguments
    PASS_LIMIT = 40,
};

// unknown + offset is an argument; only those of one group are compared by a theory.
typedef struct {
    int unknown; // or NO_COLUMN
    uint32_t group;
    double offset;
} Slot;

// A false equality, as each unknown of its subject lists it.
typedef struct {
    int subject, next;
    double forbidden;
} Taboo;

typedef struct Spreading {
    VEC(Slot) slots;   // by unknown
    IntVec first_slot; // by column; its slots end where the unknown changes
    Table index;       // from the hash of a group and a value to its entry in `counts`
    IntVec counts;
    VEC(Taboo) taboos;
    IntVec first_taboo; // by column
    DoubleVec point;    // by column
    // The move that is being chosen:
    IntVec movers;
    DoubleVec rates;     // by column: its change with each stride; 0 unless it is a mover
    DoubleVec forbidden; // for each false equality that it can make true, the number of strides
    IntVec near;         // how often each small number of strides is forbidden
    IntVec candidates;
    IntVec tried_in; // by column: the last pass that tried to move it
    int pass;
    Freedom freedom;
} Spreading;

void spreading_destroy(Spreading *spreading) {
    if (!spreading)
        return;
    VEC_FREE(spreading->slots);
    VEC_FREE(spreading->first_slot);
    table_free(&spreading->index);
    VEC_FREE(spreading->counts);
    VEC_FREE(spreading->taboos);
    VEC_FREE(spreading->first_taboo);
    VEC_FREE(spreading->point);
    VEC_FREE(spreading->movers);
    VEC_FREE(spreading->rates);
    VEC_FREE(spreading->forbidden);
    VEC_FREE(spreading->near);
    VEC_FREE(spreading->candidates);
    VEC_FREE(spreading->tried_in);
    freedom_free(&spreading->freedom);
    free(spreading);
}

static int compare_slots(const void *a, const void *b) {
    const Slot *first = a, *second = b;
    if (first->unknown != second->unknown)
        return ORDER(first->unknown, second->unknown);
    return first->group != second->group ? ORDER(first->group, second->group)
                                         : ORDER(first->offset, second->offset);
}

// A function's arguments are compared place by place, and all indices of arrays with each other.
bool argument_group(const Model *model, const Atom *atom, int place, uint32_t *group) {
    SymbolKind kind = model->symbols.at[atom->symbol].kind;
    *group = hash_mix(kind == SYMBOL_FUNCTION ? 1 + (uint32_t)atom->symbol : 0, (uint64_t)place);
    return kind == SYMBOL_FUNCTION || (kind != SYMBOL_FOREIGN && place == 1);
}

static void add_slots(Arithmetic *arithmetic, Spreading *spreading, const Atom *atom) {
    const Model *model = arithmetic->engine->model;
    for (int place = 0; place < atom->size; place++) {
        Argument argument = model->arguments.at[atom->start + place];
        int unknown = argument.var == NO_VAR ? NO_COLUMN : column_of(arithmetic, argument.var);
        bool integer = argument.var == NO_VAR ||
                       (unknown != NO_COLUMN && !engine_is_real(arithmetic->engine, argument.var));
        uint32_t group;
        if (integer && argument_group(model, atom, place, &group))
            VEC_PUSH(spreading->slots, (Slot){unknown, group, (double)argument.offset});
    }
}

static void fill_with_none(IntVec *heads, int size) {
    VEC_RESIZE(*heads, size);
    VEC_EACH (head, *heads)
        *head = -1;
}

static Spreading *spreading_create(Arithmetic *arithmetic) {
    Spreading *spreading = NEW(Spreading);
    VEC_EACH (atom, arithmetic->engine->model->atoms)
        add_slots(arithmetic, spreading, atom);
    VEC_SORT(spreading->slots, compare_slots);
    fill_with_none(&spreading->first_slot, arithmetic->simplex->columns.size);
    int kept = 0;
    VEC_EACH (slot, spreading->slots) {
        if (kept > 0 && compare_slots(slot, &spreading->slots.at[kept - 1]) == 0)
            continue;
        if (slot->unknown != NO_COLUMN && spreading->first_slot.at[slot->unknown] < 0)
            spreading->first_slot.at[slot->unknown] = kept;
        spreading->slots.at[kept++] = *slot;
    }
    spreading->slots.size = kept;
    return spreading;
}

// Changes the count of the slot's group and value, and gives the result.
static int count_slot(Spreading *spreading, const Slot *slot, int change) {
    double value = slot->unknown == NO_COLUMN ? 0 : spreading->point.at[slot->unknown];
    uint32_t hash = hash_double(slot->group, value + slot->offset), cursor = hash;
    int entry = table_next(&spreading->index, hash, &cursor);
    if (entry < 0 && change == 0)
        return 0;
    if (entry < 0) {
        entry = spreading->counts.size;
        table_insert(&spreading->index, hash, entry);
        VEC_PUSH(spreading->counts, 0);
    }
    return spreading->counts.at[entry] += change;
}

// The same for all slots of an unknown; gives how many of the counts exceed `usual`.
static int count_slots(Spreading *spreading, int unknown, int change, int usual) {
    int crowded = 0;
    int first = unknown < spreading->first_slot.size ? spreading->first_slot.at[unknown] : -1;
    for (int i = first;
         i >= 0 && i < spreading->slots.size && spreading->slots.at[i].unknown == unknown; i++)
        crowded += count_slot(spreading, &spreading->slots.at[i], change) > usual;
    return crowded;
}

static void add_taboo(Spreading *spreading, int unknown, int subject, double forbidden) {
    VEC_PUSH(spreading->taboos, (Taboo){subject, spreading->first_taboo.at[unknown], forbidden});
    spreading->first_taboo.at[unknown] = spreading->taboos.size - 1;
}

static void survey(Arithmetic *arithmetic) {
    Spreading *spreading = arithmetic->spreading;
    Engine *engine = arithmetic->engine;
    const Simplex *simplex = arithmetic->simplex;
    VEC_RESIZE(spreading->point, simplex->columns.size);
    VEC_RESIZE(spreading->rates, simplex->columns.size);
    VEC_RESIZE(spreading->tried_in, simplex->columns.size);
    VEC_EACH (unknown, simplex->unknowns)
        spreading->point.at[*unknown] = simplex_column(simplex, *unknown)->rough;
    table_clear(&spreading->index);
    VEC_CLEAR(spreading->counts);
    VEC_EACH (slot, spreading->slots)
        count_slot(spreading, slot, 1);
    VEC_CLEAR(spreading->taboos);
    fill_with_none(&spreading->first_taboo, simplex->columns.size);
    VEC_EACH (atom, engine->equalities) {
        int subject = atom->subject == NO_VAR ? NO_COLUMN : column_of(arithmetic, atom->subject);
        if (subject == NO_COLUMN || engine->truth[atom->literal] >= 0 ||
            atom->offset < engine_lower(engine, atom->subject) ||
            atom->offset > engine_upper(engine, atom->subject))
            continue;
        if (!simplex_column(simplex, subject)->is_sum)
            add_taboo(spreading, subject, subject, atom->offset);
        VEC_EACH (term, simplex_column(simplex, subject)->definition)
            add_taboo(spreading, term->var, subject, atom->offset);
    }
    engine->work += simplex->unknowns.size + 2L * spreading->slots.size + engine->equalities.size;
}

static double subject_at(const Arithmetic *arithmetic, const Taboo *taboo, const double *values) {
    const Column *subject = simplex_column(arithmetic->simplex, taboo->subject);
    const TermVec *terms = &subject->rough_definition;
    arithmetic->engine->work++;
    return subject->is_sum ? terms_activity(terms->at, terms->size, values)
                           : values[taboo->subject];
}

static bool breaks_taboo(const Arithmetic *arithmetic, int unknown) {
    const Spreading *spreading = arithmetic->spreading;
    for (int i = spreading->first_taboo.at[unknown]; i >= 0; i = spreading->taboos.at[i].next)
        if (subject_at(arithmetic, &spreading->taboos.at[i], spreading->point.at) ==
            spreading->taboos.at[i].forbidden)
            return true;
    return false;
}

static void list_forbidden(Arithmetic *arithmetic) {
    Spreading *spreading = arithmetic->spreading;
    VEC_CLEAR(spreading->forbidden);
    VEC_EACH (mover, spreading->movers) {
        for (int i = spreading->first_taboo.at[*mover]; i >= 0; i = spreading->taboos.at[i].next) {
            const Taboo *taboo = &spreading->taboos.at[i];
            double gap = taboo->forbidden - subject_at(arithmetic, taboo, spreading->point.at);
            double strides = gap / subject_at(arithmetic, taboo, spreading->rates.at);
            if (isfinite(strides) && strides == nearbyint(strides))
                VEC_PUSH(spreading->forbidden, strides);
        }
    }
    int radius = NEAR_STEPS + spreading->forbidden.size;
    VEC_CLEAR(spreading->near);
    VEC_RESIZE(spreading->near, 2 * radius + 1);
    VEC_EACH (strides, spreading->forbidden)
        if (fabs(*strides) <= radius)
            spreading->near.at[radius + (int)*strides]++;
}

static int times_forbidden(const Spreading *spreading, int strides) {
    int radius = spreading->near.size / 2, times = 0;
    if (abs(strides) <= radius)
        return spreading->near.at[radius + strides];
    VEC_EACH (forbidden, spreading->forbidden)
        times += *forbidden == strides;
    return times;
}

// Adds `change` to the counts of the movers' slots, as they are after so many strides. Gives how
// many of those counts are then not 0.
static int count_movers(Arithmetic *arithmetic, int strides, int change) {
    Spreading *spreading = arithmetic->spreading;
    int crowded = 0;
    VEC_EACH (mover, spreading->movers) {
        double now = simplex_column(arithmetic->simplex, *mover)->rough;
        spreading->point.at[*mover] = now + strides * spreading->rates.at[*mover];
        crowded += count_slots(spreading, *mover, change, 0);
        spreading->point.at[*mover] = now;
    }
    arithmetic->engine->work += 2L * spreading->movers.size;
    return crowded;
}

static void list_movers(Arithmetic *arithmetic, int column) {
    Spreading *spreading = arithmetic->spreading;
    Simplex *simplex = arithmetic->simplex;
    VEC_EACH (mover, spreading->movers)
        spreading->rates.at[*mover] = 0;
    VEC_CLEAR(spreading->movers);
    double stride = num_to_double(&spreading->freedom.stride);
    if (!simplex_column(simplex, column)->is_sum) {
        VEC_PUSH(spreading->movers, column);
        spreading->rates.at[column] = stride;
    }
    VEC_EACH (owner, *simplex_rows_of(simplex, column)) {
        const Expression *row = &simplex_column(simplex, *owner)->row;
        double rate = exact_rough(&form_find(&row->form, column)->coef, &row->denominator);
        VEC_PUSH(spreading->movers, *owner);
        spreading->rates.at[*owner] = nearbyint(stride * rate);
    }
}

static int strides_within(const Freedom *freedom, Side side, int limit) {
    const Reach *reach = &freedom->reach[side];
    if (reach->blocker == NO_COLUMN)
        return limit;
    Num strides = {0};
    exact_multiply(&strides, &reach->per, &freedom->stride);
    Num distance = {0};
    num_subtract(&distance, &reach->distance, NUM(num_sign(&reach->slope) < 0));
    num_floor_divide(&strides, &distance, &strides);
    exact_free(&distance);
    int result = exact_compare(&strides, NUM(limit)) < 0 ? (int)strides.small : limit;
    exact_free(&strides);
    return result;
}

// The number of strides within the range that leaves the fewest coincidences. While a false
// equality holds, a move that only trades it for another is worth making too.
static int choose_strides(Arithmetic *arithmetic, int low, int high) {
    Spreading *spreading = arithmetic->spreading;
    Random *random = &arithmetic->engine->random;
    int least = EQUALITY_WEIGHT * times_forbidden(spreading, 0) + count_movers(arithmetic, 0, 0);
    int near = MIN(spreading->near.size - 1, 2 * MAX(high, -low)), best = 0, ties = 0;
    int tries = near + (near < 2 * MAX(high, -low) ? FAR_STEPS : 0);
    for (int i = 0; i < tries && least > 0; i++) {
        int strides = i >= near ? random_between(random, low, high)
                      : i % 2   ? -1 - i / 2
                                : 1 + i / 2;
        int cost = EQUALITY_WEIGHT * times_forbidden(spreading, strides);
        if (strides < low || strides > high || cost > least)
            continue;
        cost += count_movers(arithmetic, strides, 0);
        ties = cost < least ? 1 : ties + (cost == least);
        if (cost < least ||
            (cost == least && cost >= EQUALITY_WEIGHT && !random_below(random, ties))) {
            least = cost;
            best = strides;
        }
    }
    return best;
}

static bool try_moving(Arithmetic *arithmetic, int column) {
    Spreading *spreading = arithmetic->spreading;
    Freedom *freedom = &spreading->freedom;
    if (spreading->tried_in.at[column] == spreading->pass ||
        !arithmetic_keeps_objective(arithmetic, column))
        return false;
    spreading->tried_in.at[column] = spreading->pass;
    simplex_freedom(arithmetic->simplex, column, freedom);
    int room = MIN(4 * (spreading->slots.size + spreading->taboos.size), 1 << 24) + NEAR_STEPS;
    int low = -strides_within(freedom, LOWER, room), high = strides_within(freedom, UPPER, room);
    if (low == high)
        return false;
    list_movers(arithmetic, column);
    list_forbidden(arithmetic);
    count_movers(arithmetic, 0, -1);
    int strides = choose_strides(arithmetic, low, high);
    if (strides != 0) {
        exact_multiply(&freedom->stride, &freedom->stride, NUM(strides));
        simplex_shift(arithmetic->simplex, column, &freedom->stride);
    }
    count_movers(arithmetic, 0, 1);
    return strides != 0;
}

static bool move_unknown(Arithmetic *arithmetic, int unknown) {
    IntVec *candidates = &arithmetic->spreading->candidates;
    const Column *column = simplex_column(arithmetic->simplex, unknown);
    VEC_CLEAR(*candidates);
    if (!column->basic)
        VEC_PUSH(*candidates, unknown);
    VEC_EACH (term, column->row.form)
        if (!column_is_fixed(simplex_column(arithmetic->simplex, term->var)))
            VEC_PUSH(*candidates, term->var);
    for (int i = 0; i < MIN(candidates->size, COLUMNS_TO_TRY); i++)
        if (try_moving(arithmetic, candidates->at[i]))
            return true;
    return false;
}

// Gives the number of moves. Only the first pass is for equal arguments too.
static int spread_once(Arithmetic *arithmetic, bool first) {
    Spreading *spreading = arithmetic->spreading;
    bool prepared = !first;
    int moves = 0;
    spreading->pass++;
    VEC_EACH (unknown, arithmetic->integers) {
        if (column_is_fixed(simplex_column(arithmetic->simplex, *unknown)) ||
            !((first && count_slots(spreading, *unknown, 0, 1)) ||
              breaks_taboo(arithmetic, *unknown)))
            continue;
        if (effort_is_spent(arithmetic_effort(arithmetic, INT64_MAX)))
            break;
        if (!prepared)
            simplex_eject_fixed(arithmetic->simplex);
        prepared = true;
        moves += move_unknown(arithmetic, *unknown);
    }
    return moves;
}

void arithmetic_spread(Arithmetic *arithmetic) {
    if (arithmetic->engine->equalities.size + arithmetic->engine->model->atoms.size == 0 ||
        (arithmetic->simplex->has_reals && arithmetic->integers.size == 0))
        return;
    double start = clock_seconds();
    if (!arithmetic->spreading)
        arithmetic->spreading = spreading_create(arithmetic);
    survey(arithmetic);
    int moves = 0;
    for (int pass = 0, more = 1; pass < PASS_LIMIT && more > 0; pass++) {
        more = spread_once(arithmetic, pass == 0);
        moves += more;
    }
    tally_record(arithmetic->tallies.spreading, start, moves);
}
