#include "cuts/windows.h"

Windows windows_create(Round *round, int item_count, int group_count, IntVec pairs) {
    Windows windows = {.seed = random_below(&round->random, item_count), .left = item_count};
    lists_fill(&windows.groups_of, item_count, &pairs);
    for (int i = 0; i < pairs.size; i += 2)
        SWAP(pairs.at[i], pairs.at[i + 1]);
    lists_fill(&windows.items_of, group_count, &pairs);
    VEC_RESIZE(windows.taken, item_count);
    VEC_RESIZE(windows.visited, group_count);
    round->engine->work += (pairs.size + item_count) / 2 + group_count / 8;
    VEC_FREE(pairs);
    return windows;
}

void windows_free(Windows *windows) {
    lists_free(&windows->groups_of);
    lists_free(&windows->items_of);
    VEC_FREE(windows->taken);
    VEC_FREE(windows->visited);
    VEC_FREE(windows->items);
}

static void take(Windows *windows, int item) {
    if (!windows->taken.at[item])
        VEC_PUSH(windows->items, item);
    windows->taken.at[item] = true;
}

static void take_neighbours(Windows *windows, Round *round, int item, int size) {
    Span groups = lists_at(&windows->groups_of, item);
    for (int g = 0; g < groups.size && windows->items.size < size; g++) {
        if (windows->visited.at[groups.at[g]] == windows->count)
            continue;
        windows->visited.at[groups.at[g]] = windows->count;
        Span items = lists_at(&windows->items_of, groups.at[g]);
        for (int i = 0; i < items.size && windows->items.size < size; i++)
            take(windows, items.at[i]);
        round->engine->work += 1 + items.size / 4;
    }
}

bool windows_next(Windows *windows, Round *round, int size) {
    VEC_CLEAR(windows->items);
    if (windows->count++ > 0 && !round_has_budget(round))
        return false;
    for (int next = 0; windows->items.size < size;) {
        if (next < windows->items.size) {
            take_neighbours(windows, round, windows->items.at[next++], size);
        } else if (windows->left > 0) {
            take(windows, (windows->seed + --windows->left) % windows->taken.size);
        } else {
            break;
        }
    }
    VEC_SORT(windows->items, compare_ints);
    round->engine->work += 5 * (int64_t)windows->items.size;
    return windows->items.size > 0;
}
