// Finds the balances. Rows are taken greedily, the likeliest first, as long as each flow stays in
// at most two of them, and rows can be negated so that it leaves one and enters the other.
#include "cuts/network/network.h"

// The balances so far, as a forest with one tree for each commodity.
typedef struct {
    int parent;
    int sign;   // of this row against its parent's
    int wanted; // of a root: the sign against it of the row under test, or 0
    int size;   // of a root
    int votes;  // of a root: rows with its sign, less the others
} Member;

typedef struct {
    Network *network;
    VEC(Member) members; // by balance
    DoubleVec first;     // by variable: its coefficient in its first balance
    IntVec roots;        // that the row under test meets
} Forest;

// The flows of a row are the columns that are not binary, or else all of them.
typedef struct {
    bool binary;
    double magnitude; // of every flow's coefficient; 0 if the row is no balance
    int doubts;
} Shape;

static bool is_flow(const Round *round, Shape shape, Var var) {
    return shape.binary || !round->columns.at[var].binary;
}

static Shape shape_of(const Network *network, const Linear *row) {
    const Round *round = network->round;
    Shape shape = {.binary = true};
    for (int i = 0; i < row->size && shape.binary; i++)
        shape.binary = round->columns.at[row->terms[i].var].binary;
    bool equation = row->lower == row->upper, linked = false;
    int flows = 0, positive = 0;
    for (int i = 0; i < row->size; i++) {
        Term term = row->terms[i];
        if (!is_flow(round, shape, term.var))
            continue;
        if (flows++ > 0 && fabs(term.coef) != shape.magnitude)
            return (Shape){0};
        shape.magnitude = fabs(term.coef);
        positive += term.coef > 0;
        linked |= network->link_of.at[term.var] != NO_LINK;
    }
    if ((shape.binary && !(equation && linked)) || (!equation && flows < 2) ||
        (round->exact && shape.magnitude != 1))
        return (Shape){0};
    shape.doubts = 8 * shape.binary + 2 * !equation + 2 * (flows < row->size && !equation) +
                   (positive == 0 || positive == flows);
    return shape;
}

// Trees are joined by size, so they are shallow.
static int root_of(const Forest *forest, int balance, int *sign) {
    for (; forest->members.at[balance].parent != balance;
         balance = forest->members.at[balance].parent)
        *sign *= forest->members.at[balance].sign;
    return balance;
}

static bool fits(Forest *forest, const Linear *row, Shape shape) {
    const Network *network = forest->network;
    for (int i = 0; i < row->size; i++) {
        Term term = row->terms[i];
        const int *ends = &network->ends.at[2 * term.var];
        if (!is_flow(network->round, shape, term.var) || ends[0] == OUTSIDE)
            continue;
        int sign = term.coef * forest->first.at[term.var] < 0 ? 1 : -1;
        int root = root_of(forest, ends[0], &sign);
        int *wanted = &forest->members.at[root].wanted;
        if (ends[1] != OUTSIDE || *wanted == -sign)
            return false;
        if (*wanted == 0)
            VEC_PUSH(forest->roots, root);
        *wanted = sign;
    }
    return true;
}

static void join(Forest *forest, int balance, int root) {
    int sign = forest->members.at[root].wanted, other = root_of(forest, balance, &sign);
    if (forest->members.at[root].size < forest->members.at[other].size)
        SWAP(root, other);
    Member *above = &forest->members.at[root], *below = &forest->members.at[other];
    below->parent = root;
    below->sign = sign;
    above->size += below->size;
    above->votes += sign * below->votes;
}

static void add_balance(Forest *forest, int index, Shape shape) {
    Network *network = forest->network;
    const Linear *row = network_row(network, index);
    int balance = network->balances.size;
    VEC_PUSH(network->balances, (Balance){.row = index, .factor = 1 / shape.magnitude});
    VEC_PUSH(forest->members, (Member){balance, 1, 0, 1, 1});
    VEC_EACH (root, forest->roots)
        join(forest, balance, *root);
    for (int i = 0; i < row->size; i++) {
        Term term = row->terms[i];
        int *ends = &network->ends.at[2 * term.var];
        if (!is_flow(network->round, shape, term.var))
            continue;
        if (ends[0] == OUTSIDE)
            forest->first.at[term.var] = term.coef;
        ends[ends[0] != OUTSIDE] = balance;
    }
}

// A model states all its commodities in the same way, so each keeps the sign of most of its rows.
static void number_commodities(const Forest *forest) {
    Network *network = forest->network;
    for (int b = 0; b < forest->members.size; b++)
        if (forest->members.at[b].parent == b)
            network->balances.at[b].commodity = network->commodity_count++;
    for (int b = 0; b < forest->members.size; b++) {
        int sign = 1, root = root_of(forest, b, &sign);
        network->balances.at[b].commodity = network->balances.at[root].commodity;
        network->balances.at[b].factor *= forest->members.at[root].votes < 0 ? -sign : sign;
    }
}

void network_read_balances(Network *network, const bool *is_link) {
    Round *round = network->round;
    VEC_RESIZE(network->ends, 2 * round->var_count);
    VEC_EACH (end, network->ends)
        *end = OUTSIDE;
    RankedVec candidates = {0};
    for (int r = 0; r < round->relaxed->model_row_count; r++) {
        Shape shape = is_link[r] ? (Shape){0} : shape_of(network, network_row(network, r));
        if (shape.magnitude > 0)
            VEC_PUSH(candidates, (Ranked){r, shape.doubts, 0});
        round->engine->work += 1 + network_row(network, r)->size / 2;
    }
    ranked_sort(&candidates);
    Forest forest = {.network = network};
    VEC_RESIZE(forest.first, round->var_count);
    VEC_EACH (candidate, candidates) {
        const Linear *row = network_row(network, candidate->index);
        Shape shape = shape_of(network, row);
        if (fits(&forest, row, shape))
            add_balance(&forest, candidate->index, shape);
        while (forest.roots.size > 0)
            forest.members.at[VEC_POP(forest.roots)].wanted = 0;
        round->engine->work += 5 + row->size;
    }
    number_commodities(&forest);
    VEC_FREE(candidates);
    VEC_FREE(forest.members);
    VEC_FREE(forest.first);
    VEC_FREE(forest.roots);
}
