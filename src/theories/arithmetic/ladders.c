// The literals that bound one real column, in the order of their bounds. A new bound refutes those
// that it excludes, and decides what it can of the column's sign.
#include "theories/arithmetic/state.h"

enum { FEW_NEW_RUNGS = 8 };

// The literal implies this bound, whose number is its binding's.
typedef struct {
    Num value;
    int slope;
    Lit lit;
} Rung;

typedef struct {
    VEC(Rung) rungs; // from the weakest to the strongest, as far as `sorted`
    int sorted;
    bool noted;
} Ladder;

// The bound of a column on one side has been tightened, at this entry of the simplex's changes.
typedef struct {
    int column;
    Side side;
    int change;
} Note;

typedef struct Ladders {
    VEC(Ladder) by_bound; // at 2 * column + side
    IntVec signs;         // by column: 1 + its sign, or 0
    VEC(Note) notes;
    Demands implied;
} Ladders;

void ladders_destroy(Ladders *ladders) {
    if (!ladders)
        return;
    VEC_EACH (ladder, ladders->by_bound)
        VEC_FREE(ladder->rungs);
    VEC_FREE(ladders->by_bound);
    VEC_FREE(ladders->signs);
    VEC_FREE(ladders->notes);
    VEC_FREE(ladders->implied);
    free(ladders);
}

static Ladder *ladder_of(Arithmetic *arithmetic, int column, Side side) {
    if (!arithmetic->ladders)
        arithmetic->ladders = NEW(Ladders);
    Ladders *ladders = arithmetic->ladders;
    if (column >= ladders->signs.size) {
        VEC_RESIZE(ladders->signs, column + 1);
        VEC_RESIZE(ladders->by_bound, 2 * (column + 1));
    }
    return &ladders->by_bound.at[2 * column + (int)side];
}

static void note(Arithmetic *arithmetic, int column, Side side, int change) {
    Ladder *threatened = ladder_of(arithmetic, column, side_opposite(side));
    if (threatened->noted || !simplex_column(arithmetic->simplex, column)->bounds[side].finite ||
        (threatened->rungs.size == 0 && !arithmetic->ladders->signs.at[column]))
        return;
    threatened->noted = true;
    VEC_PUSH(arithmetic->ladders->notes, (Note){column, side, change});
}

void ladders_note(Arithmetic *arithmetic, int column, Side side) {
    note(arithmetic, column, side, arithmetic->simplex->changes.size - 1);
}

void ladders_add_rung(Arithmetic *arithmetic, Lit condition, const Binding *binding) {
    Ladder *ladder = ladder_of(arithmetic, binding->column, binding->side);
    VEC_PUSH(ladder->rungs,
             (Rung){binding->value, binding->strict ? -side_sign(binding->side) : 0, condition});
    note(arithmetic, binding->column, side_opposite(binding->side), -1);
}

void ladders_add_sign(Arithmetic *arithmetic, int column, Var sign) {
    ladder_of(arithmetic, column, LOWER);
    arithmetic->ladders->signs.at[column] = 1 + sign;
    for (Side side = LOWER; side <= UPPER; side++)
        note(arithmetic, column, side, -1);
}

static int compare_rising(const void *a, const void *b) {
    const Rung *first = a, *second = b;
    int order = exact_compare(&first->value, &second->value);
    if (order == 0)
        order = ORDER(first->slope, second->slope);
    return order ? order : ORDER(first->lit, second->lit);
}

static int compare_falling(const void *a, const void *b) {
    return -compare_rising(a, b);
}

static void sort_rungs(Ladder *ladder, Side side) {
    int (*compare)(const void *, const void *) = side == LOWER ? compare_rising : compare_falling;
    Rung *rungs = ladder->rungs.at;
    if (ladder->rungs.size - ladder->sorted > FEW_NEW_RUNGS) {
        VEC_SORT(ladder->rungs, compare);
        ladder->sorted = ladder->rungs.size;
    }
    for (; ladder->sorted < ladder->rungs.size; ladder->sorted++)
        for (int i = ladder->sorted; i > 0 && compare(&rungs[i - 1], &rungs[i]) > 0; i--)
            SWAP(rungs[i - 1], rungs[i]);
}

static inline bool excludes(const Bound *bound, Side side, const Rung *rung) {
    return bound->finite && bound_compare(&rung->value, NUM(rung->slope), bound) == side_sign(side);
}

// The first rung that a bound on this side excludes.
static int first_excluded(const Ladder *ladder, const Bound *bound, Side side) {
    int low = 0, high = ladder->rungs.size;
    while (low < high) {
        int middle = (low + high) / 2;
        if (excludes(bound, side, &ladder->rungs.at[middle]))
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

static void list_if_news(const Engine *engine, View view, double bound, Demands *implied) {
    if (engine->lower[view] < bound)
        VEC_PUSH(*implied, (Demand){view, bound});
}

void ladders_list(Arithmetic *arithmetic, int column, Side side, const Bound *bound,
                  const Bound *old, Demands *implied) {
    VEC_CLEAR(*implied);
    Ladder *ladder = ladder_of(arithmetic, column, side_opposite(side));
    if (ladder->sorted < ladder->rungs.size)
        sort_rungs(ladder, side_opposite(side));
    for (int i = first_excluded(ladder, bound, side);
         i < ladder->rungs.size && !excludes(old, side, &ladder->rungs.at[i]); i++) {
        Lit refuted = lit_not(ladder->rungs.at[i].lit);
        list_if_news(arithmetic->engine, refuted, lit_bound(refuted), implied);
    }
    Var sign = arithmetic->ladders->signs.at[column] - 1;
    if (sign >= 0)
        list_if_news(arithmetic->engine, view_of(sign) + (int)side,
                     side_sign(side) * bound_compare(NUM(0), NUM(0), bound), implied);
    arithmetic->engine->work += 3;
}

// The rungs that the bound before excluded have been refuted already.
static void follow_note(Arithmetic *arithmetic, Note note) {
    const Simplex *simplex = arithmetic->simplex;
    const Bound *bound = &simplex_column(simplex, note.column)->bounds[note.side];
    ladder_of(arithmetic, note.column, side_opposite(note.side))->noted = false;
    if (!bound->finite || arithmetic->engine->in_conflict)
        return;
    const Bound *old = &(Bound){0};
    if (note.change >= 0 && note.change < simplex->changes.size) {
        const BoundChange *change = &simplex->changes.at[note.change];
        if (change->column == note.column && change->side == note.side)
            old = &change->old;
    }
    Demands *implied = &arithmetic->ladders->implied;
    ladders_list(arithmetic, note.column, note.side, bound, old, implied);
    VEC_EACH (demand, *implied) {
        arithmetic_because(arithmetic, note.column, note.side);
        engine_imply(arithmetic->engine, demand->view, demand->bound);
    }
    arithmetic->engine->work += 3L * implied->size;
    arithmetic->tallies.ladders->successes += implied->size;
}

void ladders_propagate(Arithmetic *arithmetic) {
    Ladders *ladders = arithmetic->ladders;
    if (!ladders)
        return;
    arithmetic->tallies.ladders->calls += ladders->notes.size;
    VEC_EACH (note, ladders->notes)
        follow_note(arithmetic, *note);
    VEC_CLEAR(ladders->notes);
}
