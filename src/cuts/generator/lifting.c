// Sequential lifting of a cover (Gu, Nemhauser and Savelsbergh). The cover's items that are 1 at x
// start out fixed at 1, and the items outside it at 0. They are set free one at a time, the
// fractional ones first, each with the best coefficient that keeps the inequality valid.
#include "cuts/generator/cover.h"

enum { MAX_VALUE = 400 };

typedef struct {
    DoubleVec *lightest; // by value: the least weight of freed items that are worth that or more
    double capacity;     // that the items fixed at 1 leave, with the tolerance
    double full;         // the same, with none fixed
    int rhs;
    int64_t steps;
} Lifting;

// The most that the freed items can be worth within a capacity; -1 if that is negative.
static int best_value(const Lifting *lifting, double capacity) {
    int low = 0, high = lifting->lightest->size;
    while (low < high) {
        int middle = (low + high) / 2;
        if (lifting->lightest->at[middle] <= capacity)
            low = middle + 1;
        else
            high = middle;
    }
    return low - 1;
}

static void set_free(Lifting *lifting, Item *item, int value) {
    item->cut = value;
    if (value == 0)
        return;
    DoubleVec *lightest = lifting->lightest;
    for (int i = 0; i < value; i++)
        VEC_PUSH(*lightest, INFINITY);
    for (int total = lightest->size - 1; total > 0; total--) {
        double with = lightest->at[MAX(total - value, 0)] + item->coef;
        lightest->at[total] = MIN(lightest->at[total], with);
    }
    lifting->steps += lightest->size;
    while (lightest->size > 1 && VEC_LAST(*lightest) > lifting->full)
        lightest->size--;
}

static void lift_up(Lifting *lifting, Item *item) {
    int others = best_value(lifting, lifting->capacity - item->coef);
    set_free(lifting, item, others < 0 ? MAX(lifting->rhs, 1) : MAX(lifting->rhs - others, 0));
}

static void lift_down(Lifting *lifting, Item *item) {
    lifting->capacity += item->coef;
    int value = MAX(best_value(lifting, lifting->capacity) - lifting->rhs, 0);
    lifting->rhs += value;
    set_free(lifting, item, value);
}

// Moves the items that the cover can do without to just behind it, and returns its new size.
static int make_minimal(RankedVec *order, int size, double excess, double tolerance) {
    for (int i = size - 1; i >= 0; i--) {
        Ranked spare = order->at[i];
        if (excess - spare.weight <= tolerance)
            continue;
        excess -= spare.weight;
        size--;
        memmove(&order->at[i], &order->at[i + 1], (size_t)(size - i) * sizeof spare);
        order->at[size] = spare;
    }
    return size;
}

// Lifts the items that are not 0 at x, and returns whether the inequality is then violated.
static bool lift_support(Lifting *lifting, Knapsack *knapsack, int size) {
    const RankedVec *order = &knapsack->order;
    Item *items = knapsack->items.at;
    int ones = 0;
    while (ones < size - 2 && items[order->at[ones].index].x >= 1 - AT_BOUND)
        lifting->capacity -= order->at[ones++].weight;
    if (order->size - ones > MAX_VALUE)
        return false;
    for (int i = ones; i < size; i++)
        set_free(lifting, &items[order->at[i].index], 1);
    lifting->rhs = size - ones - 1;
    double activity = 0;
    for (int i = ones; i < order->size; i++) {
        Item *item = &items[order->at[i].index];
        if (i >= size)
            lift_up(lifting, item);
        activity += item->cut * item->x;
    }
    if (activity < lifting->rhs + 1e-3)
        return false;
    for (int i = ones - 1; i >= 0 && lifting->rhs <= MAX_VALUE; i--)
        lift_down(lifting, &items[order->at[i].index]);
    return lifting->rhs <= MAX_VALUE;
}

// Lists the binaries that are 0 at x, or those that are not, the larger and then heavier first.
static void rank_binaries(Knapsack *knapsack, bool zeros) {
    VEC_CLEAR(knapsack->order);
    for (int i = 0; i < knapsack->items.size; i++) {
        const Item *item = &knapsack->items.at[i];
        if (item_is_binary(item) && (item->x <= AT_BOUND) == zeros)
            VEC_PUSH(knapsack->order, (Ranked){i, -quick_floor(item->x * 1e6 + 0.5), item->coef});
    }
    ranked_sort(&knapsack->order);
}

bool try_sequential_lifting(Knapsack *knapsack, Round *round) {
    rank_binaries(knapsack, false);
    round->engine->work += knapsack->items.size + 4 * (int64_t)knapsack->order.size;
    double excess, margin = 2 * knapsack->tolerance;
    int size = cover_take(&knapsack->order, 1, knapsack->rhs, margin, &excess);
    if (size == 0 || knapsack->rhs < 0)
        return false;
    size = make_minimal(&knapsack->order, size, excess, margin);
    VEC_EACH (item, knapsack->items)
        item->cut = 0;
    double capacity = knapsack->rhs + knapsack->tolerance;
    Lifting lifting = {.lightest = &knapsack->table, .capacity = capacity, .full = capacity};
    VEC_CLEAR(knapsack->table);
    VEC_PUSH(knapsack->table, 0);
    bool violated = size > 0 && lift_support(&lifting, knapsack, size);
    if (violated) {
        rank_binaries(knapsack, true);
        VEC_EACH (zero, knapsack->order)
            lift_up(&lifting, &knapsack->items.at[zero->index]);
        lifting.steps += 30 * (int64_t)knapsack->order.size;
    }
    round->engine->work += lifting.steps / 6;
    return violated && knapsack_offer(knapsack, round, lifting.rhs);
}
