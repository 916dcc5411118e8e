#include "cuts/implications.h"

#include "base/outward.h"

enum {
    MAX_BOUNDS_PER_VIEW = 48,
    MAX_BOUNDS_PER_ROW = 16,
    SIDE_CLIQUE_ENTRIES = 4, // for each term of the row
};

// A term of a row that reads sum <= upper, as weight * view with a positive weight.
typedef struct {
    View view;
    double weight;
} Load;

typedef struct {
    Implications *implications;
    Engine *engine;
    VEC(Load) binaries, others;
    IntVec clique;
    double room;      // the row's slack when every view is at its lower bound
    double tolerance; // by which a row must be exceeded
} Reader;

void implications_free(Implications *implications) {
    cliques_free(&implications->cliques);
    VEC_EACH (bounds, implications->bounds)
        VEC_FREE(*bounds);
    VEC_FREE(implications->bounds);
    VEC_FREE(implications->probed);
}

void implications_add_bound(Implications *implications, View view, VariableBound bound) {
    if (view >= implications->bounds.size)
        VEC_RESIZE(implications->bounds, view + 1);
    VariableBoundVec *bounds = &implications->bounds.at[view];
    VariableBound *weakest = NULL;
    VEC_EACH (known, *bounds) {
        if (known->lit == bound.lit) {
            known->on = MAX(known->on, bound.on);
            known->off = MAX(known->off, bound.off);
            return;
        }
        if (!weakest || known->on < weakest->on)
            weakest = known;
    }
    if (bounds->size < MAX_BOUNDS_PER_VIEW)
        VEC_PUSH(*bounds, bound);
    else if (weakest && weakest->on < bound.on)
        *weakest = bound;
}

static int heavier_first(const void *a, const void *b) {
    const Load *x = a, *y = b;
    return x->weight != y->weight ? ORDER(y->weight, x->weight) : ORDER(x->view, y->view);
}

// Fails if the row's least activity is infinite, or too large to be exact.
static bool load_side(Reader *reader, const Linear *row, double sign, double upper) {
    const Engine *engine = reader->engine;
    VEC_CLEAR(reader->binaries);
    VEC_CLEAR(reader->others);
    reader->room = upper;
    double magnitude = fabs(upper);
    bool sorted = true;
    for (int i = 0; i < row->size; i++) {
        Term term = row->terms[i];
        Load load = {view_of(term.var) + (sign * term.coef < 0), fabs(term.coef)};
        if (is_open_binary(engine, term.var)) {
            sorted &= !reader->binaries.size || VEC_LAST(reader->binaries).weight >= load.weight;
            VEC_PUSH(reader->binaries, load);
        } else if (!engine_is_fixed(engine, term.var)) {
            VEC_PUSH(reader->others, load);
        }
        double least = load.weight * engine->root_lower[load.view];
        reader->room =
            engine->outward
                ? sum_up(reader->room, product_up(-load.weight, engine->root_lower[load.view]))
                : reader->room - least;
        magnitude += fabs(least);
    }
    if (magnitude > NARROW_MAX)
        return false;
    reader->tolerance = engine->exact ? 0 : FEASIBILITY_TOLERANCE * 10 + magnitude * 1e-12;
    if (!sorted)
        VEC_SORT(reader->binaries, heavier_first);
    return reader->binaries.size > 0;
}

static bool overloads(const Reader *reader, int i, int j) {
    const Load *loads = reader->binaries.at;
    // Rounding to the nearest never takes a sum past a double, so this holds outwards too.
    return loads[i].weight + loads[j].weight > reader->room + reader->tolerance;
}

// The heaviest literals exclude one another, and each lighter one may exclude the first few.
static void read_cliques(Reader *reader) {
    int count = reader->binaries.size, size = 1;
    while (size < count && overloads(reader, size - 1, size))
        size++;
    if (size < 2)
        return;
    VEC_CLEAR(reader->clique);
    for (int i = 0; i < size; i++)
        VEC_PUSH(reader->clique, reader->binaries.at[i].view);
    Cliques *cliques = &reader->implications->cliques;
    cliques_add(cliques, reader->clique.at, size);
    int64_t entries = (int64_t)SIDE_CLIQUE_ENTRIES * count;
    for (int light = size, heavy = size - 1; light < count && entries > 0; light++) {
        while (heavy > 0 && !overloads(reader, heavy - 1, light))
            heavy--;
        if (heavy == 0)
            break;
        reader->clique.at[heavy] = reader->binaries.at[light].view;
        cliques_add(cliques, reader->clique.at, heavy + 1);
        entries -= heavy + 1;
    }
}

// The lower bound on the negation of a load's view, when `taken` of the room is not for it.
static double bound_within(const Reader *reader, Load load, double taken) {
    const Engine *engine = reader->engine;
    if (engine->outward) {
        double most = quotient_up(sum_up(reader->room, -taken), load.weight);
        return -sum_up(engine->root_lower[load.view],
                       engine_is_integer(engine, view_var(load.view)) ? floor(most) : most);
    }
    double room = reader->room - taken, rise = room / load.weight;
    if (engine_is_integer(engine, view_var(load.view)))
        rise = floor((room + reader->tolerance) / load.weight + (engine->exact ? 0 : 1e-6));
    return -(engine->root_lower[load.view] + rise);
}

static void read_bounds(Reader *reader) {
    if (reader->others.size > MAX_BOUNDS_PER_ROW)
        return;
    VEC_EACH (other, reader->others) {
        View view = view_negated(other->view);
        double off = bound_within(reader, *other, 0);
        for (int i = 0; i < MIN(reader->binaries.size, MAX_BOUNDS_PER_ROW / reader->others.size);
             i++) {
            Load binary = reader->binaries.at[i];
            double on = bound_within(reader, *other, binary.weight);
            if (on > reader->engine->root_lower[view] + reader->tolerance &&
                MAX(fabs(on), fabs(off)) <= NARROW_MAX)
                implications_add_bound(reader->implications, view,
                                       (VariableBound){binary.view, off, on});
        }
    }
}

static void read_side(Reader *reader, const Linear *row, double sign, double upper) {
    if (isinf(upper) || !load_side(reader, row, sign, upper))
        return;
    read_cliques(reader);
    read_bounds(reader);
}

void implications_read_rows(Implications *implications, Engine *engine, Linear *const *rows,
                            int row_count) {
    Reader reader = {.implications = implications, .engine = engine};
    cliques_clear(&implications->cliques);
    for (int r = 0; r < row_count; r++) {
        read_side(&reader, rows[r], 1, rows[r]->upper);
        read_side(&reader, rows[r], -1, -rows[r]->lower);
        engine->work += 2 + rows[r]->size;
    }
    cliques_index(&implications->cliques, engine, 0);
    VEC_FREE(reader.binaries);
    VEC_FREE(reader.others);
    VEC_FREE(reader.clique);
}
