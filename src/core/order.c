#include "core/order.h"

typedef struct {
    double activity;
    int position; // in the heap, or -1
    bool phase;
} Rank;

typedef struct Order {
    VEC(Rank) ranks; // by variable
    IntVec heap;     // holds every open 0-1 variable, and some that are not open
    double increment;
} Order;

static const double decay = 0.95;

Order *order_create(void) {
    Order *order = NEW(Order);
    order->increment = 1;
    return order;
}

void order_destroy(Order *order) {
    VEC_FREE(order->ranks);
    VEC_FREE(order->heap);
    free(order);
}

static inline void place(Order *order, Var var, int position) {
    order->heap.at[position] = var;
    order->ranks.at[var].position = position;
}

static inline double activity_at(const Order *order, int position) {
    return order->ranks.at[order->heap.at[position]].activity;
}

static void sift_up(Order *order, Var var, int position) {
    double activity = order->ranks.at[var].activity;
    for (int parent; position > 0 && activity_at(order, parent = (position - 1) / 2) < activity;
         position = parent)
        place(order, order->heap.at[parent], position);
    place(order, var, position);
}

static void remove_top(Order *order) {
    order->ranks.at[order->heap.at[0]].position = -1;
    Var var = VEC_POP(order->heap);
    int size = order->heap.size, position = 0;
    if (size == 0)
        return;
    for (int child; (child = 2 * position + 1) < size; position = child) {
        child += child + 1 < size && activity_at(order, child + 1) > activity_at(order, child);
        if (activity_at(order, child) <= order->ranks.at[var].activity)
            break;
        place(order, order->heap.at[child], position);
    }
    place(order, var, position);
}

static void insert(Order *order, Var var) {
    VEC_PUSH(order->heap, var);
    sift_up(order, var, order->heap.size - 1);
}

void order_add(Engine *engine, Var var) {
    Order *order = engine->order;
    VEC_RESIZE(order->ranks, var + 1);
    // Before the first conflict the model's order decides; a seed shuffles it.
    double tie = engine->options->seed ? random_unit(&engine->random) : 1.0 / (var + 1);
    order->ranks.at[var].activity = 1e-6 * tie;
    insert(order, var);
}

void order_bump(Engine *engine, Var var) {
    Order *order = engine->order;
    Rank *rank = &order->ranks.at[var];
    rank->activity += order->increment;
    if (rank->position > 0)
        sift_up(order, var, rank->position);
}

void order_decay(Engine *engine) {
    Order *order = engine->order;
    order->increment /= decay;
    if (order->increment < 1e100)
        return;
    order->increment *= 1e-100;
    VEC_EACH (rank, order->ranks)
        rank->activity *= 1e-100;
}

double order_activity(const Engine *engine, Var var) {
    const Order *order = engine->order;
    return var < order->ranks.size ? order->ranks.at[var].activity / order->increment : 0;
}

void order_release(Engine *engine, Lit lit) {
    order_prefer(engine, lit);
    if (engine->order->ranks.at[lit_var(lit)].position < 0)
        insert(engine->order, lit_var(lit));
}

void order_prefer(Engine *engine, Lit lit) {
    engine->order->ranks.at[lit_var(lit)].phase = !lit_negated(lit);
}

Lit order_next(Engine *engine) {
    Order *order = engine->order;
    for (; order->heap.size > 0; remove_top(order)) {
        Var var = order->heap.at[0];
        engine->work += 3;
        if (!engine->truth[view_of(var)])
            return lit_of(var, order->ranks.at[var].phase);
    }
    return NO_LIT;
}
