#include "master/refutations.h"

#include "base/table.h"

static uint64_t signature_of(const DifferenceVec *differences) {
    uint64_t signature = 0;
    VEC_EACH (d, *differences)
        signature |= 1ULL << hash_mix((uint32_t)d->x, d->relation) % 64;
    return signature;
}

static bool implies(const Difference *a, const Difference *b) {
    if (a->x != b->x || a->y != b->y || a->relation != b->relation)
        return false;
    return a->relation == AT_MOST    ? a->k <= b->k
           : a->relation == AT_LEAST ? a->k >= b->k
                                     : a->k == b->k;
}

static bool any_implies(const DifferenceVec *differences, const Difference *wanted) {
    VEC_EACH (d, *differences)
        if (implies(d, wanted))
            return true;
    return false;
}

void refutations_free(Refutations *refutations) {
    VEC_FREE(refutations->kept);
    VEC_FREE(refutations->scratch);
}

void refutations_add(Refutations *refutations, const DifferenceVec *refuted) {
    if (refuted->size > LONGEST_REFUTATION)
        return;
    Refutation refutation = {.size = refuted->size, .signature = signature_of(refuted)};
    for (int i = 0; i < refuted->size; i++)
        refutation.differences[i] = refuted->at[i];
    if (refutations->kept.size < REFUTATIONS_KEPT) {
        VEC_PUSH(refutations->kept, refutation);
    } else {
        refutations->kept.at[refutations->oldest] = refutation;
        refutations->oldest = (refutations->oldest + 1) % REFUTATIONS_KEPT;
    }
}

bool refutations_cover(Refutations *refutations, const PackedNode *node) {
    if (refutations->kept.size == 0)
        return false;
    packed_differences(node, &refutations->scratch);
    uint64_t signature = signature_of(&refutations->scratch);
    VEC_EACH (refutation, refutations->kept) {
        bool covered = (refutation->signature & ~signature) == 0;
        for (int i = 0; covered && i < refutation->size; i++)
            covered = any_implies(&refutations->scratch, &refutation->differences[i]);
        if (covered)
            return true;
    }
    return false;
}
