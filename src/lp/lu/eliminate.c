// Building the LU factors: slacks and singletons first, then the nucleus, and at last the writing.
#include "lp/lu/workshop.h"

#include <math.h>

#define SIZE_TO(v, count) (VEC_RESERVE(v, (int64_t)(count) + 1), (v).size = (count))

void factor_free(Factor *factor) {
    sparse_free(&factor->lower);
    sparse_free(&factor->lower_by_row);
    sparse_free(&factor->upper);
    sparse_free(&factor->upper_by_row);
    sparse_free(&factor->etas);
    VEC_FREE(factor->slot_of_row);
    VEC_FREE(factor->row_of_slot);
    VEC_FREE(factor->in_lower);
    VEC_FREE(factor->in_lower_by_row);
    VEC_FREE(factor->inverses);
    VEC_FREE(factor->retired);
}

static void workshop_destroy(Workshop *shop) {
    sparse_free(&shop->columns);
    sparse_free(&shop->rows);
    void *blocks[] = {
        shop->variables.at,    shop->row_count.at,   shop->column_count.at, shop->column_at.at,
        shop->pivots.at,       shop->pending.at,     shop->column_lines.at, shop->row_lines.at,
        shop->column_heads.at, shop->row_heads.at,   shop->row_indices.at,  shop->column_indices.at,
        shop->values.at,       shop->multipliers.at, shop->dense.at,        shop->stamps.at};
    for (int i = 0; i < COUNT_OF(blocks); i++)
        free(blocks[i]);
    free(shop);
}

void scratch_free(Scratch *scratch) {
    VEC_FREE(scratch->pairs);
    VEC_FREE(scratch->singles);
    VEC_FREE(scratch->marks);
    if (scratch->shop)
        workshop_destroy(scratch->shop);
}

static Workshop *prepare(Factor *factor, int size) {
    Scratch *scratch = factor->scratch;
    int capacity = factor_capacity(size);
    VEC_RESIZE(scratch->pairs, capacity);
    VEC_RESIZE(scratch->singles, capacity);
    VEC_RESIZE(scratch->marks, capacity / 64 + 1);
    factor->size = factor->end = size;
    SIZE_TO(factor->slot_of_row, size);
    SIZE_TO(factor->row_of_slot, size);
    SIZE_TO(factor->inverses, capacity);
    VEC_CLEAR(factor->retired);
    sparse_clear(&factor->etas);
    if (!scratch->shop)
        scratch->shop = NEW(Workshop);
    Workshop *shop = scratch->shop;
    shop->factor = factor;
    shop->least_pivot = MAX(factor->least_pivot, 1e-9);
    SIZE_TO(shop->row_count, size);
    SIZE_TO(shop->column_at, size);
    SIZE_TO(shop->pivots, size);
    return shop;
}

// The slacks keep the order of their rows, which is kind to the cache.
static void take_slacks(Workshop *shop, int column_count, const int *basic, int count) {
    Factor *factor = shop->factor;
    int *row_count = shop->row_count.at, next = 0;
    memset(row_count, 0, (size_t)factor->size * sizeof *row_count);
    VEC_CLEAR(shop->variables);
    for (int i = 0; i < count; i++) {
        if (basic[i] < column_count)
            VEC_PUSH(shop->variables, basic[i]);
        else
            row_count[basic[i] - column_count] = DONE;
    }
    const uint8_t *sleeps = factor->sleeps;
    int *row_of_slot = factor->row_of_slot.at, size = factor->size;
    for (int row = 0; sleeps && row < size; row++) {
        row_of_slot[next] = row;
        next += sleeps[row];
    }
    factor->asleep = next;
    for (int row = 0; row < size; row++) {
        row_of_slot[next] = row;
        next += (row_count[row] == DONE) & !(sleeps && sleeps[row]);
    }
    for (int slot = 0; slot < next; slot++)
        factor->slot_of_row.at[row_of_slot[slot]] = slot;
    factor->slack_count = shop->next_slot = next;
}

static void gather_kernel(Workshop *shop, const Sparse *matrix) {
    Sparse *kernel = &shop->columns;
    int *row_count = shop->row_count.at, count = shop->variables.size;
    sparse_clear(kernel);
    SIZE_TO(shop->column_count, count);
    for (int column = 0; column < count; column++) {
        int variable = shop->variables.at[column], next = kernel->index.size;
        sparse_reserve(kernel, sparse_length(matrix, variable));
        int *index = kernel->index.at;
        double *value = kernel->value.at;
        for (int k = matrix->start.at[variable], end = matrix->start.at[variable + 1]; k < end;
             k++) {
            value[next] = matrix->value.at[k];
            next += row_count[index[next] = matrix->index.at[k]] != DONE;
        }
        shop->column_count.at[column] = next - kernel->index.size;
        sparse_end_line(kernel, next);
    }
    sparse_transpose(kernel, count, shop->factor->size, &shop->rows);
    for (int row = 0, size = shop->factor->size; row < size; row++)
        row_count[row] += sparse_length(&shop->rows, row);
}

// Pivots on columns with one open entry, or on such rows. Neither kind makes any of the other.
static void take_singletons(Workshop *shop, bool of_rows) {
    const Sparse *lines = of_rows ? &shop->rows : &shop->columns;
    const Sparse *crossing = of_rows ? &shop->columns : &shop->rows;
    const IntVec *counts = of_rows ? &shop->row_count : &shop->column_count;
    const int *crossing_count = of_rows ? shop->column_count.at : shop->row_count.at;
    VEC_RESERVE(shop->pending, counts->size + 1);
    int *count = counts->at, *pending = shop->pending.at, end = 0;
    for (int line = 0, size = counts->size; line < size; line++) {
        pending[end] = line;
        end += count[line] == 1;
    }
    for (int next = 0; next < end; next++) {
        int line = pending[next], k = lines->start.at[line];
        if (count[line] != 1)
            continue;
        while (crossing_count[lines->index.at[k]] == DONE)
            k++;
        int other = lines->index.at[k];
        if (fabs(lines->value.at[k]) <= shop->least_pivot)
            continue;
        workshop_pivot(shop, of_rows ? line : other, of_rows ? other : line, lines->value.at[k]);
        for (int i = crossing->start.at[other], last = crossing->start.at[other + 1]; i < last;
             i++) {
            int touched = pending[end] = crossing->index.at[i];
            count[touched] -= count[touched] != DONE;
            end += count[touched] == 1;
        }
    }
}

// Appends the entries in slots before `upper_end` to U, and those after `lower_start` to L.
static inline void write_entries(Factor *factor, const int *rows, const double *values, int count,
                                 int upper_end, int lower_start, double inverse) {
    Sparse *upper = &factor->upper, *lower = &factor->lower;
    sparse_reserve(upper, count);
    sparse_reserve(lower, count);
    int in_upper = upper->index.size, in_lower = lower->index.size, asleep = factor->asleep;
    int *restrict upper_index = upper->index.at, *restrict lower_index = lower->index.at;
    double *restrict upper_value = upper->value.at, *restrict lower_value = lower->value.at;
    const int *slot_of_row = factor->slot_of_row.at;
    for (int k = 0; k < count; k++) {
        int slot = upper_index[in_upper] = lower_index[in_lower] = slot_of_row[rows[k]];
        upper_value[in_upper] = values[k];
        lower_value[in_lower] = values[k] * inverse;
        in_upper += (slot < upper_end) & (slot >= asleep);
        in_lower += slot > lower_start;
    }
    upper->index.size = upper->value.size = in_upper;
    lower->index.size = lower->value.size = in_lower;
}

static void note_full_lines(const Sparse *sparse, int first, int size, BitVec *bits) {
    VEC_CLEAR(*bits);
    VEC_RESIZE(*bits, size / 64 + 1);
    for (int line = first; line < size; line++)
        bits->at[line / 64] |= (uint64_t)(sparse_length(sparse, line) > 0) << line % 64;
}

static void write_factors(Workshop *shop, const Sparse *matrix, int nucleus_start) {
    Factor *factor = shop->factor;
    int size = factor->size;
    sparse_clear(&factor->lower);
    sparse_clear(&factor->upper);
    VEC_RESIZE(factor->lower.start, factor->slack_count + 1);
    VEC_RESIZE(factor->upper.start, factor->slack_count + 1);
    for (int slot = 0; slot < factor->slack_count; slot++)
        factor->inverses.at[slot] = 1;
    for (int slot = factor->slack_count; slot < size; slot++) {
        int column = shop->column_at.at[slot], variable = shop->variables.at[column];
        int first = matrix->start.at[variable];
        double inverse = factor->inverses.at[slot] = 1 / shop->pivots.at[slot];
        write_entries(factor, matrix->index.at + first, matrix->value.at + first,
                      sparse_length(matrix, variable), MIN(slot, nucleus_start),
                      slot < nucleus_start ? slot : size, inverse);
        if (slot >= nucleus_start) {
            const Line *line = &shop->column_lines.at[column];
            write_entries(factor, shop->row_indices.at + line->start, shop->values.at + line->start,
                          line->end - line->start, slot, slot, inverse);
        }
        sparse_end_line(&factor->upper, factor->upper.index.size);
        sparse_end_line(&factor->lower, factor->lower.index.size);
    }
    sparse_transpose(&factor->upper, size, size, &factor->upper_by_row);
    sparse_transpose(&factor->lower, size, size, &factor->lower_by_row);
    note_full_lines(&factor->lower, factor->slack_count, size, &factor->in_lower);
    note_full_lines(&factor->lower_by_row, factor->slack_count, size, &factor->in_lower_by_row);
    factor->scratch->work += 6LL * (factor->upper.index.size + factor->lower.index.size);
}

// The rows that found no pivot get their slacks.
static void list_basis(const Workshop *shop, int column_count, int *basic) {
    const Factor *factor = shop->factor;
    int slot = 0;
    for (; slot < factor->slack_count; slot++)
        basic[slot] = column_count + factor->row_of_slot.at[slot];
    for (; slot < shop->next_slot; slot++)
        basic[slot] = shop->variables.at[shop->column_at.at[slot]];
    for (int row = 0; slot < factor->size; row++)
        if (shop->row_count.at[row] != DONE)
            basic[slot++] = column_count + row;
}

bool factor_build(Factor *factor, const Sparse *columns, int column_count, int size, int *basic,
                  int count) {
    Workshop *shop = prepare(factor, size);
    for (bool as_given = count == size;; as_given = false, count = size) {
        take_slacks(shop, column_count, basic, count);
        gather_kernel(shop, columns);
        take_singletons(shop, false);
        if (shop->next_slot < size)
            take_singletons(shop, true);
        int nucleus_start = shop->next_slot;
        if (nucleus_start < size)
            nucleus_eliminate(shop);
        list_basis(shop, column_count, basic);
        factor->scratch->work +=
            300 + 8LL * size + 50LL * shop->variables.size + 6LL * shop->columns.index.size;
        if (shop->next_slot == size) {
            write_factors(shop, columns, nucleus_start);
            return as_given;
        }
    }
}
