// Solving with the factors, and updating them. Building them is in eliminate.c.
//
// Each solve is compiled twice: `marked` visits the marked slots only, and the other form visits
// all and saves the marking.
#include "lp/lu/factor.h"

#include <math.h>

#define INLINE static inline __attribute__((always_inline))

static const double negligible = 1e-14, dense_share = 0.3;

// What a solve reads in its inner loops, where the compiler can see that no store changes it.
typedef struct {
    const int *start, *index;
    const double *value;
} Lines;

INLINE Lines lines_of(const Sparse *sparse) {
    return (Lines){sparse->start.at, sparse->index.at, sparse->value.at};
}

INLINE void mark(uint64_t *marks, int slot) {
    marks[(unsigned)slot / 64] |= 1ULL << (unsigned)slot % 64;
}

INLINE int words_for(int slots) {
    return (slots + 63) / 64;
}

INLINE bool is_negligible(Pair pair) {
    return fabs(pair[0]) + fabs(pair[1]) <= negligible;
}

// These two return their work.
INLINE int subtract_pairs(Lines lines, int line, Pair pair, Pair *x, uint64_t *marks, bool marked) {
    int first = lines.start[line], end = lines.start[line + 1];
    for (int k = first; k < end; k++) {
        int slot = lines.index[k];
        x[slot] -= pair * lines.value[k];
        if (marked)
            mark(marks, slot);
    }
    return 8 + end - first;
}

INLINE int subtract(Lines lines, int line, double scale, double *x, uint64_t *marks, bool marked) {
    int first = lines.start[line], end = lines.start[line + 1];
    for (int k = first; k < end; k++) {
        int slot = lines.index[k];
        x[slot] -= scale * lines.value[k];
        if (marked)
            mark(marks, slot);
    }
    return 8 + end - first;
}

INLINE int64_t solve_lower(const Factor *factor, Pair *x, uint64_t *marks, bool marked) {
    Lines lower = lines_of(&factor->lower);
    int64_t work = 0;
    for (int w = factor->slack_count / 64, words = words_for(factor->size); w < words; w++) {
        for (uint64_t open = factor->in_lower.at[w], rest;
             (rest = marked ? marks[w] & open : open);) {
            int bit = __builtin_ctzll(rest), slot = 64 * w + bit;
            open &= ~1ULL << bit;
            if (!is_negligible(x[slot]))
                work += subtract_pairs(lower, slot, x[slot], x, marks, marked);
        }
    }
    return work;
}

static int64_t apply_etas(const Factor *factor, Pair *x, uint64_t *marks) {
    Lines etas = lines_of(&factor->etas);
    int updates = factor_updates(factor);
    for (int update = 0; update < updates; update++) {
        Pair even = {0, 0}, odd = {0, 0};
        int k = etas.start[update], end = etas.start[update + 1];
        for (; k + 1 < end; k += 2) {
            even += x[etas.index[k]] * etas.value[k];
            odd += x[etas.index[k + 1]] * etas.value[k + 1];
        }
        if (k < end)
            even += x[etas.index[k]] * etas.value[k];
        even += odd;
        x[factor->retired.at[update].slot] = (Pair){0, 0};
        unsigned slot = (unsigned)(factor->size + update);
        x[slot] = even;
        marks[slot / 64] |= (uint64_t)((even[0] != 0) | (even[1] != 0)) << slot % 64;
    }
    return 3LL * updates + factor->etas.index.size / 2;
}

INLINE int64_t note_spike(Factor *factor, const Pair *x, const uint64_t *marks, bool marked) {
    sparse_reserve(&factor->upper, factor->end);
    int *index = factor->upper.index.at, next = factor->upper.index.size, end = factor->end;
    double *value = factor->upper.value.at;
    for (int slot = factor->asleep; !marked && slot < end; slot++) {
        index[next] = slot;
        next += fabs(value[next] = x[slot][0]) > negligible;
    }
    for (int w = factor->asleep / 64; marked && w < words_for(end); w++) {
        for (uint64_t rest = marks[w]; rest; rest &= rest - 1) {
            int slot = index[next] = 64 * w + __builtin_ctzll(rest);
            next += fabs(value[next] = x[slot][0]) > negligible;
        }
    }
    factor->spike_end = next;
    return marked ? 3 * (next - factor->upper.index.size) : end - factor->asleep;
}

// Takes a slot's value out of x, and lists it.
INLINE Pair take(const double *inverses, int slot, Pair *x, Solved *result) {
    Pair pair = x[slot] * inverses[slot];
    x[slot] = (Pair){0, 0};
    result->slots[result->count] = slot;
    result->values[result->count] = pair;
    result->count += fabs(pair[0]) > negligible;
    return pair;
}

INLINE int64_t solve_upper(const Factor *factor, Pair *x, uint64_t *marks, Solved *result,
                           int *visited, bool marked) {
    Lines upper = lines_of(&factor->upper);
    const double *inverses = factor->inverses.at;
    Solved found = {0, result->slots, result->values};
    int slacks = factor->slack_count, steps = 0, slack_steps = 0;
    int64_t work = 0;
    for (int slot = factor->end - 1; !marked && slot >= slacks; slot--) {
        Pair pair = take(inverses, slot, x, &found);
        if (!is_negligible(pair)) {
            work += subtract_pairs(upper, slot, pair, x, marks, false);
            steps++;
        }
    }
    for (int slot = factor->asleep; !marked && slot < slacks; slot++)
        slack_steps += !is_negligible(take(inverses, slot, x, &found));
    for (int w = words_for(factor->end) - 1; marked && w >= slacks / 64; w--) {
        for (uint64_t rest; (rest = marks[w]); steps++) {
            int bit = 63 - __builtin_clzll(rest), slot = 64 * w + bit;
            marks[w] = rest ^ 1ULL << bit;
            Pair pair = take(inverses, slot, x, &found);
            if (!is_negligible(pair))
                work += subtract_pairs(upper, slot, pair, x, marks, true);
        }
    }
    for (int w = factor->asleep / 64; marked && w < slacks / 64; w++)
        for (uint64_t rest = marks[w]; rest; rest &= rest - 1, slack_steps++)
            take(inverses, 64 * w + __builtin_ctzll(rest), x, &found);
    memset(marks, 0, (size_t)words_for(factor->end) * sizeof *marks);
    result->count = found.count;
    *visited = steps + slack_steps;
    return work +
           (marked ? 4LL * *visited + factor->end / 32 : 2LL * (factor->end - factor->asleep));
}

INLINE int solve(Factor *factor, Purpose purpose, Solved *result, bool marked) {
    Scratch *scratch = factor->scratch;
    Pair *x = scratch->pairs.at;
    uint64_t *marks = scratch->marks.at;
    int visited;
    scratch->work += solve_lower(factor, x, marks, marked);
    scratch->work += apply_etas(factor, x, marks);
    if (purpose == FOR_PIVOT)
        scratch->work += note_spike(factor, x, marks, marked);
    scratch->work += solve_upper(factor, x, marks, result, &visited, marked);
    return visited;
}

static void note_density(Factor *factor, Purpose purpose, int count) {
    double *density = &factor->scratch->density[purpose];
    *density += 0.2 * (count / (factor->size - factor->asleep + 1.0) - *density);
}

void factor_solve(Factor *factor, Purpose purpose, Solved *result) {
    note_density(factor, purpose,
                 factor->scratch->density[purpose] < dense_share
                     ? solve(factor, purpose, result, true)
                     : solve(factor, purpose, result, false));
}

// The result is also the eta that an update of the slot `first` needs.
INLINE int64_t solve_upper_transposed(Factor *factor, int first, double *x, uint64_t *marks,
                                      bool marked) {
    Lines by_row = lines_of(&factor->upper_by_row);
    const double *inverses = factor->inverses.at;
    sparse_reserve(&factor->etas, factor->end);
    int *index = factor->etas.index.at, next = factor->etas.index.size, size = factor->size;
    double *value = factor->etas.value.at;
    int64_t work = marked ? size / 64 : MAX(size - first, 0);
    for (int w = first / 64; first < size && w < words_for(size); w++) {
        uint64_t open = 64 * w + 64 <= size ? ~0ULL : (1ULL << size % 64) - 1;
        for (uint64_t rest; (rest = marked ? marks[w] & open : open);) {
            int bit = __builtin_ctzll(rest), slot = 64 * w + bit;
            open = marked ? open & ~1ULL << bit : open & (open - 1);
            double entry = x[slot] * inverses[slot];
            x[slot] = 0;
            if (fabs(entry) > negligible) {
                index[next] = slot;
                x[slot] = value[next++] = entry;
                work += 4 + subtract(by_row, slot, entry, x, marks, marked);
            }
        }
    }
    for (int slot = MAX(first, size); slot < factor->end; slot++) {
        double entry = 0;
        if (inverses[slot] != 0) {
            entry = (x[slot] - sparse_dot(&factor->upper, slot, x)) * inverses[slot];
            work += 4 + sparse_length(&factor->upper, slot) / 2;
        }
        index[next] = slot;
        x[slot] = value[next] = fabs(entry) > negligible ? entry : 0;
        next += fabs(entry) > negligible;
    }
    factor->eta_end = next;
    return work;
}

INLINE int64_t apply_etas_transposed(const Factor *factor, double *x, uint64_t *marks,
                                     bool marked) {
    Lines etas = lines_of(&factor->etas);
    int64_t work = 0;
    for (int slot = factor->end - 1; slot >= factor->size; slot--) {
        double entry = x[slot];
        x[slot] = 0;
        if (fabs(entry) > negligible)
            work += subtract(etas, slot - factor->size, -entry, x, marks, marked);
    }
    return work;
}

INLINE int64_t solve_lower_transposed(const Factor *factor, double *x, uint64_t *marks,
                                      bool marked) {
    Lines by_row = lines_of(&factor->lower_by_row);
    int64_t work = 0;
    for (int w = words_for(factor->size) - 1; w >= factor->slack_count / 64; w--) {
        for (uint64_t open = factor->in_lower_by_row.at[w], rest;
             (rest = marked ? marks[w] & open : open);) {
            int bit = 63 - __builtin_clzll(rest), slot = 64 * w + bit;
            open &= (1ULL << bit) - 1;
            if (fabs(x[slot]) > negligible)
                work += subtract(by_row, slot, x[slot], x, marks, marked);
        }
    }
    return work;
}

INLINE int64_t collect_rows(const Factor *factor, double *x, uint64_t *marks, RowVector *result,
                            bool marked) {
    int *rows = result->rows, count = 0, size = factor->size;
    for (int k = 0, old = result->count; k < old; k++)
        result->by_row[rows[k]] = 0;
    for (int slot = factor->asleep; !marked && slot < size; slot++) {
        rows[count] = slot;
        count += x[slot] != 0;
    }
    for (int w = factor->asleep / 64, words = words_for(factor->end); marked && w < words; w++)
        for (uint64_t rest = marks[w]; rest; rest &= rest - 1)
            rows[count++] = 64 * w + __builtin_ctzll(rest);
    memset(marks, 0, (size_t)words_for(factor->end) * sizeof *marks);
    int kept = 0;
    for (int k = 0; k < count; k++) {
        int slot = rows[k];
        if (fabs(x[slot]) > 1e-13)
            result->by_row[rows[kept++] = factor->row_of_slot.at[slot]] = x[slot];
        x[slot] = 0;
    }
    result->count = kept;
    return 4LL * count + (marked ? size / 32 : size - factor->asleep);
}

INLINE void solve_transposed(Factor *factor, int first, RowVector *result, bool marked) {
    Scratch *scratch = factor->scratch;
    double *x = scratch->singles.at;
    uint64_t *marks = scratch->marks.at;
    scratch->work += solve_upper_transposed(factor, first, x, marks, marked);
    scratch->work += apply_etas_transposed(factor, x, marks, marked);
    scratch->work += solve_lower_transposed(factor, x, marks, marked);
    scratch->work += collect_rows(factor, x, marks, result, marked);
}

static void solve_transposed_densely(Factor *factor, int first, RowVector *result) {
    solve_transposed(factor, first, result, false);
}

void factor_solve_transposed(Factor *factor, RowVector *result) {
    solve_transposed_densely(factor, factor->asleep, result);
}

void factor_inverse_row(Factor *factor, int slot, RowVector *result) {
    factor->scratch->singles.at[slot] = 1;
    mark(factor->scratch->marks.at, slot);
    if (factor->scratch->density[FOR_ROW] < dense_share / 2)
        solve_transposed(factor, slot, result, true);
    else
        solve_transposed_densely(factor, slot, result);
    note_density(factor, FOR_ROW, result->count);
}

// The eta turns the slot's row of U into a unit vector, with the pivot under the spike.
int factor_update(Factor *factor, int slot, double pivot) {
    VEC_PUSH(factor->retired, (Retired){slot, factor->inverses.at[slot]});
    factor->inverses.at[slot] = 0;
    factor->inverses.at[factor->end] = 1 / pivot;
    sparse_end_line(&factor->upper, factor->spike_end);
    sparse_end_line(&factor->etas, factor->eta_end);
    return factor->end++;
}

void factor_truncate(Factor *factor, int end) {
    for (; factor->end > end; factor->end--) {
        Retired retired = VEC_POP(factor->retired);
        factor->inverses.at[retired.slot] = retired.inverse;
    }
    sparse_truncate(&factor->upper, end);
    sparse_truncate(&factor->etas, factor_updates(factor));
}

int64_t factor_burden(const Factor *factor) {
    int spikes = factor->upper.index.size - factor->upper.start.at[factor->size];
    return 10LL * factor_updates(factor) + factor->etas.index.size + spikes;
}
