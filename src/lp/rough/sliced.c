#include "lp/rough/sliced.h"

typedef float Lanes
    __attribute__((vector_size(LANES * sizeof(float)), aligned(sizeof(float)), may_alias));

// A counting sort, which keeps neighbours together.
int *sliced_places(const Sparse *lines, int count) {
    int longest = 0;
    for (int line = 0; line < count; line++)
        longest = MAX(longest, sparse_length(lines, line));
    int *next = NEW_ARRAY(int, longest + 2), *places = NEW_ARRAY(int, count + 1);
    for (int line = 0; line < count; line++)
        next[sparse_length(lines, line) + 1]++;
    for (int length = 0; length < longest; length++)
        next[length + 1] += next[length];
    for (int line = 0; line < count; line++)
        places[line] = next[sparse_length(lines, line)]++;
    free(next);
    return places;
}

Sliced sliced_create(const Sparse *lines, int count, const int *places,
                     const int *crossing_places) {
    int slices = padded(count) / LANES, *start = NEW_ARRAY(int, slices + 1);
    for (int line = 0; line < count; line++) {
        int *width = &start[places[line] / LANES + 1];
        *width = MAX(*width, sparse_length(lines, line));
    }
    for (int slice = 0; slice < slices; slice++)
        start[slice + 1] += start[slice];
    size_t size = (size_t)start[slices] * LANES + 1;
    Sliced sliced = {slices, start, NEW_ARRAY(int, size), NEW_ARRAY(float, size)};
    for (int line = 0; line < count; line++) {
        size_t at = (size_t)start[places[line] / LANES] * LANES + (size_t)places[line] % LANES;
        for (int k = lines->start.at[line]; k < lines->start.at[line + 1]; k++, at += LANES) {
            sliced.index[at] = crossing_places[lines->index.at[k]];
            sliced.value[at] = (float)lines->value.at[k];
        }
    }
    return sliced;
}

void sliced_free(Sliced *sliced) {
    free(sliced->start);
    free(sliced->index);
    free(sliced->value);
}

VECTORIZED void sliced_multiply(const Sliced *sliced, const float *x, float *sums) {
    const int *at = sliced->index, *start = sliced->start;
    const Lanes *value = (const Lanes *)sliced->value;
    for (int slice = 0, slices = sliced->slices; slice < slices; slice++) {
        Lanes sum = {0};
        for (int k = start[slice], end = start[slice + 1]; k < end; k++, at += LANES)
            sum += value[k] * (Lanes){x[at[0]], x[at[1]], x[at[2]], x[at[3]],
                                      x[at[4]], x[at[5]], x[at[6]], x[at[7]]};
        ((Lanes *)sums)[slice] = sum;
    }
}
