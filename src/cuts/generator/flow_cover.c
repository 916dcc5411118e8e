// Flow covers (Gu, Nemhauser and Savelsbergh). A sum is read as a node with arcs in and out, each a
// flow that a literal switches on. A lifted flow cover is a lifted cover of the knapsack in which
// the right arcs are replaced by their capacity times their literal, so all that is done here is to
// choose the cover, and from it those arcs.
#include "cuts/generator/cover.h"

typedef struct {
    double capacity;
    double flow, open; // at x
    bool outgoing;     // its flow counts against the sum
    Side side;         // from which the variable bound closes in on the column
} Arc;

// Reads a term as a constant plus or minus a flow. The flow is 0 where a variable bound's literal
// is true, so the arc is open when that is false.
static bool read_arc(const Round *round, const Column *column, double coef, Arc *arc,
                     double *constant) {
    if (column->binary) {
        *arc = (Arc){fabs(coef), fabs(coef) * column->x, column->x, coef < 0, ABOVE};
        *constant = 0;
        return true;
    }
    bool found = false;
    for (Side side = BELOW; side <= ABOVE; side++) {
        if (column->bound[side] < 0)
            continue;
        const VariableBound *bound = &round->bounds.at[column->bound[side]];
        if (bound->on < -column_floor(column, !side) - AT_BOUND)
            continue;
        *arc = (Arc){fabs(coef) * (bound->on - bound->off), fabs(coef) * column_gap(column, !side),
                     1 - round_lit_value(round, bound->lit), coef * side_sign(side) > 0, side};
        *constant = coef * side_sign(side) * bound->on;
        found = true;
    }
    return found;
}

static bool read_term(const Round *round, double sign, int position, Arc *arc, double *constant) {
    int index = round->sum.support.at[position];
    double coef = sign * round->sum.coefs.at[index];
    return fabs(coef) > 1e-9 && read_arc(round, &round->columns.at[index], coef, arc, constant);
}

// Ranks the arcs for the cover, in which an incoming arc is open and an outgoing one closed.
// Returns the capacity that they must exceed, and counts those that are so at x already.
static double rank_arcs(const Round *round, double sign, const ChoiceVec *choices, RankedVec *order,
                        int *settled) {
    double capacity = 0;
    VEC_CLEAR(*order);
    for (int i = 0; i < choices->size; i++) {
        Arc arc;
        double constant;
        if (!read_term(round, sign, i, &arc, &constant)) {
            int index = round->sum.support.at[i];
            const Column *column = &round->columns.at[index];
            Side side = column_nearer_side(column);
            if (round->sum.coefs.at[index] != 0)
                capacity -= sign * round->sum.coefs.at[index] * side_sign(side) *
                            column_floor(column, side);
            continue;
        }
        capacity += (arc.outgoing ? arc.capacity : 0) - constant;
        double missing = arc.outgoing ? arc.open : 1 - arc.open;
        *settled += missing <= AT_BOUND;
        if (missing < 1 - AT_BOUND)
            VEC_PUSH(*order,
                     (Ranked){i, missing <= AT_BOUND ? 0 : missing / arc.capacity, arc.capacity});
    }
    ranked_sort(order);
    return capacity;
}

static bool has_switched_flow(const Round *round) {
    VEC_EACH (index, round->sum.support) {
        const Column *column = &round->columns.at[*index];
        if (column->bound[BELOW] >= 0 || column->bound[ABOVE] >= 0)
            return true;
    }
    return false;
}

// Whether the arc adds more to the violation by its capacity than by its flow.
static bool counts_by_capacity(const Arc *arc, bool covered, const DoubleVec *sums, double excess) {
    if (arc->outgoing)
        return !covered || MIN(arc->capacity, excess) * arc->open <= arc->flow + 1e-9;
    double lifted = cover_lift(sums, excess, arc->capacity);
    // Lifting a closed arc changes nothing at x. Unless it is lifted by much, the next solution
    // would open it only to escape the cut.
    double margin = 2 * lifted >= arc->capacity ? 0 : AT_BOUND;
    return covered || (lifted > 0 && arc->flow >= (arc->capacity - lifted) * arc->open + margin);
}

bool choose_flow_bounds(Round *round, Knapsack *knapsack, double sign, ChoiceVec *choices) {
    if (!has_switched_flow(round))
        return false;
    round->engine->work += 5 * (int64_t)choices->size;
    RankedVec *order = &knapsack->order;
    int settled = 0;
    double capacity = rank_arcs(round, sign, choices, order, &settled), excess;
    int size = isfinite(capacity) ? cover_take(order, settled + 1, capacity, AT_BOUND, &excess) : 0;
    if (size == 0)
        return false;
    cover_sum_heavy(order, size, excess, &knapsack->table);
    if (knapsack->table.size == 0)
        return false;
    Combination *covered = &knapsack->binaries;
    combination_reset(covered, MAX(choices->size, round->var_count));
    for (int i = 0; i < size; i++)
        combination_add(covered, order->at[i].index, 1);
    bool changed = false;
    for (int i = 0; i < choices->size; i++) {
        Arc arc;
        double constant;
        if (round->columns.at[round->sum.support.at[i]].binary ||
            !read_term(round, sign, i, &arc, &constant))
            continue;
        bool variable = counts_by_capacity(&arc, covered->listed.at[i], &knapsack->table, excess);
        Choice choice = {variable ? arc.side : !arc.side, variable};
        changed |= choice.side != choices->at[i].side || variable != choices->at[i].variable;
        choices->at[i] = choice;
    }
    return changed;
}
