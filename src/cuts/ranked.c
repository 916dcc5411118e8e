// A merge sort with the comparison inlined: sorting is in the inner loop of most separators.
#include "cuts/ranked.h"

enum { SHORT_RUN = 12 };

static inline bool ranks_before(const Ranked *a, const Ranked *b) {
    if (a->key != b->key)
        return a->key < b->key;
    return a->weight != b->weight ? a->weight > b->weight : a->index < b->index;
}

static void insertion_sort(Ranked *items, int size) {
    for (int i = 1; i < size; i++) {
        Ranked item = items[i];
        int place = i;
        for (; place > 0 && ranks_before(&item, &items[place - 1]); place--)
            items[place] = items[place - 1];
        items[place] = item;
    }
}

static void merge_sort(Ranked *items, int size, Ranked *spare) {
    if (size <= SHORT_RUN) {
        insertion_sort(items, size);
        return;
    }
    int half = size / 2;
    merge_sort(items, half, spare);
    merge_sort(items + half, size - half, spare);
    if (!ranks_before(&items[half], &items[half - 1]))
        return;
    memcpy(spare, items, (size_t)half * sizeof *items);
    for (int left = 0, right = half, place = 0; left < half; place++) {
        bool from_right = right < size && ranks_before(&items[right], &spare[left]);
        items[place] = from_right ? items[right++] : spare[left++];
    }
}

void ranked_sort(RankedVec *ranked) {
    if (ranked->size < 2)
        return;
    VEC_RESERVE(*ranked, (int64_t)ranked->size + ranked->size / 2);
    merge_sort(ranked->at, ranked->size, ranked->at + ranked->size);
}
