#include "cut_models.h"

enum { MAX_TERMS = 16 };

typedef struct {
    Model model;
    Random *random;
} Builder;

static double draw(Builder *builder, int low, int high) {
    return random_between(builder->random, low, high);
}

// In an inexact model, half of the numbers have a fraction that no double holds exactly.
static double draw_real(Builder *builder, int low, int high) {
    bool whole = builder->model.exact || random_below(builder->random, 2);
    return draw(builder, low, high) + (whole ? 0 : draw(builder, 0, 9) / 10);
}

static Var add(Builder *builder, bool integer, double lower, double upper, double cost) {
    VarKind kind = integer || builder->model.exact ? VAR_INTEGER : VAR_CONTINUOUS;
    Var var = model_add_variable(&builder->model, kind, lower, upper, NULL);
    builder->model.variables.at[var].cost = cost;
    return var;
}

static void add_row(Builder *builder, Term *terms, int size, double lower, double upper) {
    model_add_row(&builder->model, terms, terms_normalize(terms, size), lower, upper);
}

static void build_knapsacks(Builder *builder, double unit) {
    int count = random_between(builder->random, 5, 10);
    for (int i = 0; i < count; i++)
        add(builder, true, 0, 1, -draw(builder, 1, 30));
    for (int rows = random_between(builder->random, 1, 4); rows > 0; rows--) {
        Term terms[MAX_TERMS];
        double total = 0;
        for (Var var = 0; var < count; var++) {
            double weight = unit * draw_real(builder, -6, 25) + (unit > 1) * draw(builder, -2, 2);
            terms[var] = (Term){var, weight};
            total += fabs(weight);
        }
        double capacity = unit * floor(total / unit * draw(builder, 2, 5) / 10);
        add_row(builder, terms, count, -INFINITY, capacity);
    }
}

static void build_packing(Builder *builder) {
    int count = random_between(builder->random, 6, 10);
    for (int i = 0; i < count; i++)
        add(builder, true, 0, 1, -draw(builder, 4, 7));
    for (int rows = random_between(builder->random, count, 2 * count); rows > 0; rows--) {
        Term terms[3];
        int size = 2 + (random_below(builder->random, 4) == 0), negated = 0;
        for (int i = 0; i < size; i++) {
            bool negate = random_below(builder->random, 10) == 0;
            terms[i] = (Term){random_below(builder->random, count), negate ? -1 : 1};
            negated += negate;
        }
        add_row(builder, terms, size, -INFINITY, 1 - negated);
    }
}

static Var add_switched_flow(Builder *builder, double capacity, double charge) {
    Var flow = add(builder, false, 0, capacity + draw(builder, 0, 1), draw(builder, 0, 2));
    Var open = add(builder, true, 0, 1, charge);
    add_row(builder, (Term[]){{flow, 1}, {open, -capacity}}, 2, -INFINITY, 0);
    if (random_below(builder->random, 5) == 0)
        add_row(builder, (Term[]){{flow, 1}, {open, -2}}, 2, 0, INFINITY);
    return flow;
}

// Two nodes, with arcs from outside, to outside, and between them.
static void build_fixed_charges(Builder *builder) {
    static const int SIGNS[][2] = {{1, 0}, {0, 1}, {-1, 1}, {1, 0}, {-1, 0}};
    Term nodes[2][COUNT_OF(SIGNS)];
    int arcs = random_between(builder->random, 4, COUNT_OF(SIGNS));
    for (int arc = 0; arc < arcs; arc++) {
        Var flow = add_switched_flow(builder, draw_real(builder, 3, 7), draw(builder, -4, 30));
        for (int node = 0; node < 2; node++)
            nodes[node][arc] = (Term){flow, SIGNS[arc][node]};
    }
    for (int node = 0; node < 2; node++) {
        double demand = draw_real(builder, 1, 4);
        add_row(builder, nodes[node], arcs, demand, draw(builder, 0, 2) ? demand : INFINITY);
    }
}

static void build_lot_sizing(Builder *builder) {
    Var before = add(builder, false, 0, draw(builder, 0, 1), 9);
    for (int periods = random_between(builder->random, 3, 4); periods > 0; periods--) {
        Var made = add_switched_flow(builder, draw(builder, 5, 7), draw(builder, 8, 30));
        Var after = add(builder, false, 0, 6, 1);
        double demand = draw_real(builder, 1, 2);
        add_row(builder, (Term[]){{before, 1}, {made, 1}, {after, -1}}, 3, demand, demand);
        before = after;
    }
}

// A row may be stated negated or doubled, and a demand may be exceeded.
static void add_balance(Builder *builder, Term *terms, int size, double demand) {
    double factor = draw(builder, 0, 4) ? 1 : draw(builder, 0, 1) ? -1 : 2;
    double most = draw(builder, 0, 3) ? demand : demand + 2;
    for (int i = 0; i < size; i++)
        terms[i].coef *= factor;
    add_row(builder, terms, size, MIN(factor * demand, factor * most),
            MAX(factor * demand, factor * most));
}

// The first arcs make a tree from the supply at node 0.
static void build_network(Builder *builder) {
    enum { NODES = 4, ARCS = 6 };
    Term rows[NODES][ARCS] = {0};
    for (int arc = 0; arc < ARCS; arc++) {
        int head = arc + 1 < NODES ? arc + 1 : random_below(builder->random, NODES);
        int tail = arc + 1 < NODES ? random_below(builder->random, head)
                                   : (head + random_between(builder->random, 1, NODES - 1)) % NODES;
        Var flow = add_switched_flow(builder, draw_real(builder, 2, 6), draw(builder, 1, 30));
        rows[head][arc] = (Term){flow, 1};
        rows[tail][arc] = (Term){flow, -1};
    }
    double total = 0;
    for (int node = NODES - 1; node >= 0; node--) {
        double demand = node ? draw_real(builder, 0, 2) : -total;
        add_balance(builder, rows[node], ARCS, demand);
        total += demand;
    }
}

// Two commodities go from the first node of a triangle to the others. Its last link has two
// directions and two sizes of module.
static void build_commodities(Builder *builder) {
    enum { NODES = 3, ARCS = 4, KINDS = 2 };
    static const int ENDS[ARCS][2] = {{0, 1}, {0, 2}, {1, 2}, {2, 1}};
    Term links[NODES][MAX_TERMS];
    int sizes[NODES] = {0};
    for (int kind = 0; kind < KINDS; kind++) {
        Term rows[NODES][ARCS] = {0};
        double demand = draw_real(builder, 1, 2), weight = draw(builder, 1, 2);
        for (int arc = 0; arc < ARCS; arc++) {
            Var flow = add(builder, false, 0, 3, draw(builder, 0, 1));
            int link = MIN(arc, NODES - 1);
            rows[ENDS[arc][0]][arc] = (Term){flow, -1};
            rows[ENDS[arc][1]][arc] = (Term){flow, 1};
            links[link][sizes[link]++] = (Term){flow, weight};
        }
        for (int node = 0; node < NODES; node++)
            add_balance(builder, rows[node], ARCS, demand * ((node == kind + 1) - (node == 0)));
    }
    for (int module = 0; module <= NODES; module++) {
        int link = MIN(module, NODES - 1);
        Var count = add(builder, true, 0, draw(builder, 1, 2), draw(builder, 5, 20));
        links[link][sizes[link]++] = (Term){count, -draw_real(builder, 3, 7)};
    }
    for (int link = 0; link < NODES; link++)
        add_row(builder, links[link], sizes[link], -INFINITY, draw(builder, 0, 3) == 0);
}

// Rows are built around one point, so that the model is feasible.
static void build_general(Builder *builder) {
    int count = random_between(builder->random, 3, 4);
    double point[MAX_TERMS];
    for (Var var = 0; var < count; var++) {
        point[var] = draw(builder, -2, 2);
        double lower = draw(builder, 0, 4) ? point[var] - draw(builder, 0, 3) : -INFINITY;
        double upper = draw(builder, 0, 4) ? point[var] + draw(builder, 1, 3) : INFINITY;
        add(builder, var > 0, lower, upper, draw(builder, -9, 9));
    }
    for (int rows = random_between(builder->random, 2, 5); rows > 0; rows--) {
        Term terms[MAX_TERMS];
        for (Var var = 0; var < count; var++)
            terms[var] = (Term){var, draw(builder, 0, 4) ? draw_real(builder, -9, 9) : 0};
        double activity = terms_activity(terms, count, point);
        bool equality = draw(builder, 0, 9) == 0;
        double below = draw(builder, 0, 1) ? draw(builder, 0, 20) : INFINITY;
        add_row(builder, terms, count, activity - (equality ? 0 : below),
                activity + (equality ? 0 : draw(builder, 0, 12)));
    }
}

Model cut_model(Random *random, CutFamily family, bool exact) {
    Builder builder = {{.exact = exact}, random};
    if (family == KNAPSACKS)
        build_knapsacks(&builder, 1);
    else if (family == HUGE_NUMBERS)
        build_knapsacks(&builder, ldexp(1, random_between(random, 5, exact ? 41 : 14)));
    else if (family == PACKING)
        build_packing(&builder);
    else if (family == FIXED_CHARGES)
        build_fixed_charges(&builder);
    else if (family == LOT_SIZING)
        build_lot_sizing(&builder);
    else if (family == NETWORKS)
        build_network(&builder);
    else if (family == COMMODITIES)
        build_commodities(&builder);
    else
        build_general(&builder);
    return builder.model;
}
