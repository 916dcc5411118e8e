// Each rule is written for lower bounds, and serves upper bounds through negated views: `side` is 0
// for the first and 1 for the second.
#include "theories/functions/lookup.h"

typedef struct {
    Engine *engine;
    Lookup *lookup;
    const Cell *cells;
    int size;
    int moved;
} Pass;

static View result_view(Var var, int side) {
    return view_of(var) ^ side;
}

// The bound on this side of the index that reaches just as far as the cell.
static double bound_at(const Pass *pass, int cell, int side) {
    double index = (double)(pass->cells[cell].offset - pass->lookup->shift);
    return side ? -index : index;
}

// The cell at this end of the index's range, or -1.
static int end_cell(const Pass *pass, int side) {
    double bound = pass->engine->lower[pass->lookup->index ^ side];
    double offset = (side ? -bound : bound) + (double)pass->lookup->shift;
    int low = 0, high = pass->size - 1;
    while (low < high) {
        int middle = (low + high) / 2;
        if ((double)pass->cells[middle].offset < offset)
            low = middle + 1;
        else
            high = middle;
    }
    return (double)pass->cells[low].offset == offset ? low : -1;
}

// If the cell's result must differ from the lookup's, gathers why.
static bool because_apart(const Pass *pass, int cell) {
    Engine *engine = pass->engine;
    for (int side = 0; side < 2; side++) {
        View own = result_view(pass->lookup->result, side);
        View theirs = result_view(pass->cells[cell].result, !side);
        if (engine->lower[own] + engine->lower[theirs] > 0) {
            engine_because(engine, theirs, engine->lower[theirs]);
            engine_because(engine, own, 1 - engine->lower[theirs]);
            return true;
        }
    }
    return false;
}

// Moves this end of the range past the cells that cannot be meant, and returns the cell there.
static int trim(Pass *pass, int side) {
    View index = pass->lookup->index ^ side;
    int cell = end_cell(pass, side);
    while (cell >= 0 && because_apart(pass, cell)) {
        double bound = bound_at(pass, cell, side);
        engine_because(pass->engine, index, bound);
        pass->moved++;
        cell = engine_imply(pass->engine, index, bound + 1) ? end_cell(pass, side) : -1;
    }
    return cell;
}

static double cell_bound(const Pass *pass, int cell, int side) {
    return pass->engine->lower[result_view(pass->cells[cell].result, side)];
}

static bool adjoins(const Pass *pass, int cell) {
    return cell >= 0 && cell + 1 < pass->size &&
           pass->cells[cell].offset + 1 == pass->cells[cell + 1].offset;
}

// The reason covers as wide a range as the bound holds on, and the index can reach at all.
static void imply_hull(Pass *pass, int first, int last, int side, double hull) {
    Engine *engine = pass->engine;
    View index = pass->lookup->index;
    while (bound_at(pass, first, 0) > engine->root_lower[index] && adjoins(pass, first - 1) &&
           cell_bound(pass, first - 1, side) >= hull)
        first--;
    while (bound_at(pass, last, 1) > engine->root_lower[view_negated(index)] &&
           adjoins(pass, last) && cell_bound(pass, last + 1, side) >= hull)
        last++;
    engine_because(engine, index, bound_at(pass, first, 0));
    engine_because(engine, view_negated(index), bound_at(pass, last, 1));
    for (int cell = first; cell <= last; cell++)
        engine_because(engine, result_view(pass->cells[cell].result, side), hull);
    pass->moved++;
    engine_imply(engine, result_view(pass->lookup->result, side), hull);
}

static void bound_result(Pass *pass, int first, int last, int side) {
    double known = pass->engine->lower[result_view(pass->lookup->result, side)], hull = INFINITY;
    int *witness = &pass->lookup->witness[side];
    if (*witness >= first && *witness <= last && cell_bound(pass, *witness, side) <= known)
        return;
    pass->engine->work += (last - first) / 4;
    for (int cell = first; cell <= last && hull > known; cell++)
        if (cell_bound(pass, cell, side) < hull) {
            hull = cell_bound(pass, cell, side);
            *witness = cell;
        }
    if (hull > known)
        imply_hull(pass, first, last, side, hull);
}

int lookup_propagate(Engine *engine, Lookup *lookup, const Cell *cells, int size) {
    Pass pass = {engine, lookup, cells, size, 0};
    engine->work += 4;
    int first = trim(&pass, 0);
    int last = engine->in_conflict ? -1 : trim(&pass, 1);
    bool covered =
        first >= 0 && last >= first && cells[last].offset - cells[first].offset == last - first;
    for (int side = 0; covered && side < 2 && !engine->in_conflict; side++)
        bound_result(&pass, first, last, side);
    return pass.moved;
}
