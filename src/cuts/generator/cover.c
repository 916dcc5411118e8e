// Lifted covers of a knapsack with continuous items: with excess e, the items of the cover that
// are 0, each counted up to e, and the continuous items together make up for e.
#include "cuts/generator/cover.h"

enum { MAX_SEQUENTIAL_ITEMS = 2000 };

double cover_lift(const DoubleVec *sums, double excess, double weight) {
    int low = 0, high = sums->size; // counts the sums that weight + excess reaches
    while (low < high) {
        int middle = (low + high) / 2;
        if (sums->at[middle] <= weight + excess)
            low = middle + 1;
        else
            high = middle;
    }
    if (low == 0)
        return sums->size ? 0 : weight;
    double beyond = weight - sums->at[low - 1];
    return low * excess + (low == sums->size ? beyond : MIN(beyond, 0));
}

int cover_take(const RankedVec *order, int least, double capacity, double tolerance,
               double *excess) {
    *excess = -capacity;
    for (int size = 1; size <= order->size; size++) {
        *excess += order->at[size - 1].weight;
        if (size >= least && *excess > tolerance)
            return size;
    }
    return 0;
}

static int larger_first(const void *a, const void *b) {
    return ORDER(*(const double *)b, *(const double *)a);
}

void cover_sum_heavy(const RankedVec *order, int size, double excess, DoubleVec *sums) {
    VEC_CLEAR(*sums);
    for (int i = 0; i < size; i++)
        if (order->at[i].weight > excess)
            VEC_PUSH(*sums, order->at[i].weight);
    VEC_SORT(*sums, larger_first);
    for (int i = 1; i < sums->size; i++)
        sums->at[i] += sums->at[i - 1];
}

static bool try_mixed_cover(Knapsack *knapsack, Round *round) {
    RankedVec *order = &knapsack->order;
    VEC_CLEAR(*order);
    int ones = 0;
    for (int i = 0; i < knapsack->items.size; i++) {
        const Item *item = &knapsack->items.at[i];
        if (!item_is_binary(item) || item->x <= AT_BOUND)
            continue;
        bool one = item->x >= 1 - AT_BOUND;
        ones += one;

        VEC_PUSH(*order, (Ranked){i, one ? 0 : (1 - item->x) / item->coef, item->coef});
    }
    ranked_sort(order);
    round->engine->work += knapsack->items.size + 3 * (int64_t)order->size;
    double excess;
    int size = cover_take(order, ones + 1, knapsack->rhs, 10 * knapsack->tolerance, &excess);
    cover_sum_heavy(order, size, excess, &knapsack->table);
    if (knapsack->table.size == 0)
        return false;
    VEC_EACH (item, knapsack->items)
        item->cut = item->integer && item->coef > 0
                        ? cover_lift(&knapsack->table, excess, item->coef)
                        : MIN(item->coef, 0);
    double rhs = -excess;
    for (int i = 0; i < size; i++) {
        Item *item = &knapsack->items.at[order->at[i].index];
        item->cut = MIN(item->coef, excess);
        rhs += item->cut;
    }
    return knapsack_offer(knapsack, round, rhs);
}

bool try_cover(Knapsack *knapsack, Round *round) {
    bool fractional = false;
    for (int i = 0; i < knapsack->active && !fractional; i++)
        fractional =
            item_is_binary(&knapsack->items.at[i]) && is_fractional(knapsack->items.at[i].x);
    if (!fractional || knapsack->has_free)
        return false;
    bool pure = knapsack->items.size <= MAX_SEQUENTIAL_ITEMS;
    double total = 0;
    VEC_EACH (item, knapsack->items) {
        if (item_is_binary(item) && item->coef < 0)
            knapsack_complement(knapsack, item);
        if (item_is_binary(item))
            total = add_tracked(total, item->coef, &knapsack->peak);
        pure = pure && item->coef > 0;
    }
    bool found = pure && try_sequential_lifting(knapsack, round);
    return found || try_mixed_cover(knapsack, round);
}
