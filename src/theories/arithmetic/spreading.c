// Moves an integer point, one nonbasic column at a time and within its freedom, so that fewer false
// equalities hold and fewer arguments are equal by accident. Each such coincidence would cost a
// branch. Moves are exact; they are only chosen in doubles.
#include "theories/arithmetic/state.h"

enum {
    NEAR_STEPS = 24,     // tried on each side of the current value
    FAR_STEPS = 8,       // then tried at random
    COLUMNS_TO_TRY = 6,  // for each coincidence
    EQUALITY_WEIGHT = 8, // as against two equal arguments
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

// An unknown, and how much it changes with each stride of the column that is being moved.
typedef struct {
    int unknown;
    double rate;
} Mover;

typedef struct Spreading {
    VEC(Slot) slots;   // by unknown
    IntVec first_slot; // by column; its slots end where the unknown changes
    Table index;       // from the hash of a group and a value to its entry in `counts`
    IntVec counts;
    VEC(Taboo) taboos;
    IntVec first_taboo; // by column
    DoubleVec point;    // by column
    VEC(Mover) movers;
    IntVec candidates;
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
    VEC_FREE(spreading->candidates);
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
static void add_slots(Arithmetic *arithmetic, Spreading *spreading, const Atom *atom) {
    const Model *model = arithmetic->engine->model;
    SymbolKind kind = model->symbols.at[atom->symbol].kind;
    for (int place = 0; place < atom->size && kind != SYMBOL_FOREIGN; place++) {
        Argument argument = model->arguments.at[atom->start + place];
        int unknown = argument.var == NO_VAR ? NO_COLUMN : column_of(arithmetic, argument.var);
        uint32_t symbol = kind == SYMBOL_FUNCTION ? 1 + (uint32_t)atom->symbol : 0;
        if ((argument.var == NO_VAR || unknown != NO_COLUMN) && (symbol || place == 1))
            VEC_PUSH(spreading->slots,
                     (Slot){unknown, hash_mix(symbol, (uint64_t)place), (double)argument.offset});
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

static int broken_taboos(Arithmetic *arithmetic, int unknown) {
    const Spreading *spreading = arithmetic->spreading;
    int broken = 0;
    for (int next = spreading->first_taboo.at[unknown]; next >= 0;) {
        const Taboo *taboo = &spreading->taboos.at[next];
        const TermVec *terms =
            &simplex_column(arithmetic->simplex, taboo->subject)->rough_definition;
        double value = taboo->subject == unknown
                           ? spreading->point.at[unknown]
                           : terms_activity(terms->at, terms->size, spreading->point.at);
        broken += value == taboo->forbidden;
        next = taboo->next;
        arithmetic->engine->work++;
    }
    return broken;
}

static void place_movers(Arithmetic *arithmetic, double strides) {
    Spreading *spreading = arithmetic->spreading;
    VEC_EACH (mover, spreading->movers)
        spreading->point.at[mover->unknown] =
            simplex_column(arithmetic->simplex, mover->unknown)->rough + strides * mover->rate;
}

// The movers' coincidences after so many strides, counted up to `enough`. Their own slots have been
// taken out of the counts.
static int cost_at(Arithmetic *arithmetic, double strides, int enough) {
    Spreading *spreading = arithmetic->spreading;
    place_movers(arithmetic, strides);
    int cost = 0;
    for (int i = 0; i < spreading->movers.size && cost < enough; i++) {
        int unknown = spreading->movers.at[i].unknown;
        cost += count_slots(spreading, unknown, 0, 0);
        if (cost < enough)
            cost += EQUALITY_WEIGHT * broken_taboos(arithmetic, unknown);
    }
    arithmetic->engine->work += 2L * spreading->movers.size;
    return cost;
}

// The rates are for a stride of 1 until the freedom is known.
static void list_movers(Arithmetic *arithmetic, int column) {
    Spreading *spreading = arithmetic->spreading;
    Simplex *simplex = arithmetic->simplex;
    VEC_CLEAR(spreading->movers);
    if (!simplex_column(simplex, column)->is_sum)
        VEC_PUSH(spreading->movers, (Mover){column, 1});
    VEC_EACH (owner, *simplex_rows_of(simplex, column)) {
        const Expression *row = &simplex_column(simplex, *owner)->row;
        double rate = exact_rough(&form_find(&row->form, column)->coef, &row->denominator);
        VEC_PUSH(spreading->movers, (Mover){*owner, rate});
    }
}

static int strides_within(const Freedom *freedom, Side side, int limit) {
    const Reach *reach = &freedom->reach[side];
    if (reach->blocker == NO_COLUMN)
        return limit;
    Num strides = {0};
    exact_multiply(&strides, &reach->per, &freedom->stride);
    num_floor_divide(&strides, &reach->distance, &strides);
    int result = exact_compare(&strides, NUM(limit)) < 0 ? (int)strides.small : limit;
    exact_free(&strides);
    return result;
}

// The number of strides with the least cost, if that is below the present one; else 0.
static int choose_strides(Arithmetic *arithmetic, int column, int cost) {
    Spreading *spreading = arithmetic->spreading;
    simplex_freedom(arithmetic->simplex, column, &spreading->freedom);
    VEC_EACH (mover, spreading->movers)
        mover->rate = nearbyint(mover->rate * num_to_double(&spreading->freedom.stride));
    int room = MIN(4 * (spreading->slots.size + spreading->taboos.size), 1 << 24) + NEAR_STEPS;
    int low = -strides_within(&spreading->freedom, LOWER, room);
    int high = strides_within(&spreading->freedom, UPPER, room), best = 0;
    int tries = 2 * NEAR_STEPS + (low < -NEAR_STEPS || high > NEAR_STEPS ? FAR_STEPS : 0);
    for (int i = 0; i < tries && cost > 0; i++) {
        int strides = i >= 2 * NEAR_STEPS ? random_between(&arithmetic->engine->random, low, high)
                      : i % 2             ? -1 - i / 2
                                          : 1 + i / 2;
        int there = strides >= low && strides <= high ? cost_at(arithmetic, strides, cost) : cost;
        if (there < cost) {
            cost = there;
            best = strides;
        }
    }
    return best;
}

static bool try_moving(Arithmetic *arithmetic, int column) {
    Spreading *spreading = arithmetic->spreading;
    list_movers(arithmetic, column);
    VEC_EACH (mover, spreading->movers)
        count_slots(spreading, mover->unknown, -1, 0);
    int cost = cost_at(arithmetic, 0, INT32_MAX);
    int strides = cost > 0 ? choose_strides(arithmetic, column, cost) : 0;
    if (strides != 0) {
        exact_multiply(&spreading->freedom.stride, &spreading->freedom.stride, NUM(strides));
        simplex_shift(arithmetic->simplex, column, &spreading->freedom.stride);
    }
    place_movers(arithmetic, 0);
    VEC_EACH (mover, spreading->movers)
        count_slots(spreading, mover->unknown, 1, 0);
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

void arithmetic_spread(Arithmetic *arithmetic) {
    if (arithmetic->engine->equalities.size + arithmetic->engine->model->atoms.size == 0)
        return;
    double start = clock_seconds();
    if (!arithmetic->spreading)
        arithmetic->spreading = spreading_create(arithmetic);
    survey(arithmetic);
    int moves = 0;
    VEC_EACH (unknown, arithmetic->simplex->unknowns)
        if (!column_is_fixed(simplex_column(arithmetic->simplex, *unknown)) &&
            (count_slots(arithmetic->spreading, *unknown, 0, 1) > 0 ||
             broken_taboos(arithmetic, *unknown) > 0))
            moves += move_unknown(arithmetic, *unknown);
    tally_record(arithmetic->tallies.spreading, start, moves);
}
