// Building the LU factors: slacks and singletons first, and then the nucleus by Markowitz's rule
// with a threshold. The nucleus is a dense array, of which bit sets mark the part in use.
#include "lp/warm/factor.h"

#include <limits.h>
#include <math.h>

enum { NUCLEUS_LIMIT = 2500, SEARCHED_COLUMNS = 3, DONE = INT_MAX };

static const double threshold = 0.05, least_pivot = 1e-9;

typedef struct {
    Factor *factor;
    Workshop *shop;
    const Sparse *matrix;
    int *row_count, *column_count; // of what is still to be eliminated, or DONE
    int *basic;
} Kernel;

typedef struct {
    int size, words;
    int *rows, *columns; // the kernel's, by local index
    int *row_count, *column_count;
    double *values;               // column after column
    uint64_t *by_column, *by_row; // patterns
    uint64_t *open_rows;
} Nucleus;

static int *zeroed(IntVec *room, int count) {
    VEC_CLEAR(*room);
    VEC_RESIZE(*room, count + 1);
    return room->at;
}

static void begin_step(Kernel *kernel, int row, int column, double pivot) {
    kernel->basic[row] = kernel->shop->variables.at[column];
    kernel->row_count[row] = kernel->column_count[column] = DONE;
    VEC_PUSH(kernel->factor->upper_rows, row);
    VEC_PUSH(kernel->factor->inverse_pivots, 1 / pivot);
}

static void end_step(Factor *factor, int row) {
    sparse_end_line(&factor->upper);
    if (factor->lower.index.size > VEC_LAST(factor->lower.start)) {
        sparse_end_line(&factor->lower);
        VEC_PUSH(factor->lower_rows, row);
    }
}

static void pivot_singleton(Kernel *kernel, int row, int column, double pivot, IntVec *pending) {
    Factor *factor = kernel->factor;
    const Sparse *matrix = kernel->matrix, *rows = &kernel->shop->rows;
    begin_step(kernel, row, column, pivot);
    int variable = kernel->shop->variables.at[column];
    for (int k = matrix->start.at[variable]; k < matrix->start.at[variable + 1]; k++) {
        int other = matrix->index.at[k];
        if (kernel->row_count[other] != DONE) {
            sparse_push(&factor->lower, other, matrix->value.at[k] / pivot);
            if (--kernel->row_count[other] == 1)
                VEC_PUSH(*pending, ~other);
        } else if (other != row) {
            sparse_push(&factor->upper, other, matrix->value.at[k]);
        }
    }
    for (int k = rows->start.at[row]; k < rows->start.at[row + 1]; k++)
        if (kernel->column_count[rows->index.at[k]] != DONE &&
            --kernel->column_count[rows->index.at[k]] == 1)
            VEC_PUSH(*pending, rows->index.at[k]);
    end_step(factor, row);
}

// `pending` has columns, and rows as their complements.
static void take_singletons(Kernel *kernel, IntVec *pending) {
    for (int next = 0; next < pending->size; next++) {
        bool is_row = pending->at[next] < 0;
        int line = is_row ? ~pending->at[next] : pending->at[next];
        const Sparse *lines = is_row ? &kernel->shop->rows : &kernel->shop->columns;
        const int *crossing = is_row ? kernel->column_count : kernel->row_count;
        if ((is_row ? kernel->row_count : kernel->column_count)[line] != 1)
            continue;
        int k = lines->start.at[line];
        while (crossing[lines->index.at[k]] == DONE)
            k++;
        if (fabs(lines->value.at[k]) > least_pivot)
            pivot_singleton(kernel, is_row ? line : lines->index.at[k],
                            is_row ? lines->index.at[k] : line, lines->value.at[k], pending);
    }
}

static inline uint64_t *pattern(const Nucleus *nucleus, uint64_t *patterns, int line) {
    return patterns + (size_t)line * (size_t)nucleus->words;
}
static inline double *column_values(const Nucleus *nucleus, int column) {
    return nucleus->values + (size_t)column * (size_t)nucleus->size;
}
static inline bool has_bit(const uint64_t *bits, int i) {
    return bits[i / 64] >> (i % 64) & 1;
}
static inline void flip_bit(uint64_t *bits, int i) {
    bits[i / 64] ^= 1ULL << (i % 64);
}

// Lists the set bits of `bits`, within `mask` if there is one. Returns how many.
static int list_bits(const uint64_t *bits, const uint64_t *mask, int words, int *list) {
    int count = 0;
    for (int w = 0; w < words; w++)
        for (uint64_t rest = mask ? bits[w] & mask[w] : bits[w]; rest; rest &= rest - 1)
            list[count++] = 64 * w + __builtin_ctzll(rest);
    return count;
}

static inline void put(Nucleus *nucleus, int row, int column, double value) {
    column_values(nucleus, column)[row] = value;
    flip_bit(pattern(nucleus, nucleus->by_column, column), row);
    flip_bit(pattern(nucleus, nucleus->by_row, row), column);
    nucleus->row_count[row]++;
    nucleus->column_count[column]++;
}

// `local` gets each nucleus row's index, and -1 for the other rows.
static Nucleus gather_nucleus(const Kernel *kernel, int size, int *ints, int *local) {
    Workshop *shop = kernel->shop;
    int words = (size + 63) / 64;
    VEC_CLEAR(shop->bits);
    VEC_RESIZE(shop->bits, (2 * size + 1) * words);
    VEC_RESERVE(shop->values, (int64_t)size * size);
    uint64_t *bits = shop->bits.at;
    size_t line = (size_t)size, set = line * (size_t)words;
    Nucleus nucleus = {size,
                       words,
                       ints,
                       ints + line,
                       ints + 2 * line,
                       ints + 3 * line,
                       shop->values.at,
                       bits,
                       bits + set,
                       bits + 2 * set};
    for (int row = 0, count = 0; row < kernel->factor->size; row++) {
        local[row] = kernel->row_count[row] == DONE ? -1 : count;
        if (local[row] >= 0) {
            flip_bit(nucleus.open_rows, count);
            nucleus.rows[count++] = row;
        }
    }
    const Sparse *columns = &kernel->shop->columns;
    for (int column = 0, count = 0; column < kernel->shop->variables.size; column++) {
        if (kernel->column_count[column] == DONE)
            continue;
        for (int k = columns->start.at[column]; k < columns->start.at[column + 1]; k++)
            if (local[columns->index.at[k]] >= 0)
                put(&nucleus, local[columns->index.at[k]], count, columns->value.at[k]);
        nucleus.columns[count++] = column;
    }
    return nucleus;
}

// The sparsest row in which the column has a large enough entry, or -1.
static int best_row(const Nucleus *nucleus, int column, int *list) {
    int count = list_bits(pattern(nucleus, nucleus->by_column, column), nucleus->open_rows,
                          nucleus->words, list);
    const double *values = column_values(nucleus, column);
    double largest = 0;
    for (int i = 0; i < count; i++)
        largest = MAX(largest, fabs(values[list[i]]));
    int best = -1;
    for (int i = 0; i < count && largest > least_pivot; i++) {
        int row = list[i], lead = best < 0 ? 1 : nucleus->row_count[best] - nucleus->row_count[row];
        if (fabs(values[row]) >= threshold * largest &&
            (lead > 0 || (lead == 0 && fabs(values[row]) > fabs(values[best]))))
            best = row;
    }
    return best;
}

VECTORIZED static int least_of(const int *counts, int size) {
    int least = DONE;
    for (int i = 0; i < size; i++)
        least = MIN(least, counts[i]);
    return least;
}

static bool choose_pivot(const Nucleus *nucleus, int *list, int *row, int *column) {
    int least = least_of(nucleus->column_count, nucleus->size), best = INT_MAX;
    for (int j = 0, searched = 0; j < nucleus->size && searched < SEARCHED_COLUMNS && best > 1;
         j++) {
        if (nucleus->column_count[j] != least)
            continue;
        int i = best_row(nucleus, j, list);
        if (i < 0)
            return false;
        searched++;
        if ((least - 1) * (nucleus->row_count[i] - 1) < best) {
            best = (least - 1) * (nucleus->row_count[i] - 1);
            *row = i;
            *column = j;
        }
    }
    return true;
}

// Writes the pivot column's parts of U and L. Leaves its open rows in `list`, and returns how many.
static int write_column(Kernel *kernel, Nucleus *nucleus, const int *local, int row, int column,
                        int *list) {
    Factor *factor = kernel->factor;
    const Sparse *matrix = kernel->matrix;
    double *values = column_values(nucleus, column), pivot = values[row];
    int variable = kernel->shop->variables.at[nucleus->columns[column]], open = 0;
    begin_step(kernel, nucleus->rows[row], nucleus->columns[column], pivot);
    for (int k = matrix->start.at[variable]; k < matrix->start.at[variable + 1]; k++)
        if (local[matrix->index.at[k]] < 0)
            sparse_push(&factor->upper, matrix->index.at[k], matrix->value.at[k]);
    int count = list_bits(pattern(nucleus, nucleus->by_column, column), NULL, nucleus->words, list);
    for (int k = 0; k < count; k++) {
        int i = list[k];
        bool is_open = has_bit(nucleus->open_rows, i);
        if (is_open) {
            flip_bit(pattern(nucleus, nucleus->by_row, i), column);
            nucleus->row_count[i]--;
        }
        if (i == row || fabs(values[i]) < 1e-14)
            continue;
        if (is_open)
            list[open++] = i;
        sparse_push(is_open ? &factor->lower : &factor->upper, nucleus->rows[i],
                    is_open ? values[i] /= pivot : values[i]);
    }
    end_step(factor, nucleus->rows[row]);
    flip_bit(nucleus->open_rows, row);
    nucleus->column_count[column] = DONE;
    return open;
}

static void eliminate(Nucleus *nucleus, int row, int column, const int *rows, int row_count,
                      const int *columns, int column_count) {
    const double *multipliers = column_values(nucleus, column);
    for (int c = 0; c < column_count; c++) {
        int j = columns[c];
        double *values = column_values(nucleus, j), lead = values[row];
        const uint64_t *present = pattern(nucleus, nucleus->by_column, j);
        nucleus->column_count[j]--;
        for (int r = 0; r < row_count && fabs(lead) >= 1e-14; r++) {
            if (has_bit(present, rows[r]))
                values[rows[r]] -= lead * multipliers[rows[r]];
            else
                put(nucleus, rows[r], j, -lead * multipliers[rows[r]]);
        }
    }
}

static bool factor_nucleus(Kernel *kernel, int size) {
    Factor *factor = kernel->factor;
    int *rows = zeroed(&kernel->shop->nucleus_ints, 6 * size + factor->size),
        *columns = rows + size;
    int *local = columns + size, step = 0;
    Nucleus nucleus = gather_nucleus(kernel, size, local + factor->size, local);
    for (int row = 0, column = 0; step < size && choose_pivot(&nucleus, rows, &row, &column);
         step++) {
        int row_count = write_column(kernel, &nucleus, local, row, column, rows);
        int column_count =
            list_bits(pattern(&nucleus, nucleus.by_row, row), NULL, nucleus.words, columns);
        eliminate(&nucleus, row, column, rows, row_count, columns, column_count);
        factor->work += 150 + size / 2 + 2LL * row_count * column_count;
    }
    return step == size;
}

static void gather_kernel(Kernel *kernel, IntVec *pending) {
    const Sparse *matrix = kernel->matrix;
    sparse_clear(&kernel->shop->columns);
    for (int column = 0; column < kernel->shop->variables.size; column++) {
        int variable = kernel->shop->variables.at[column];
        for (int k = matrix->start.at[variable]; k < matrix->start.at[variable + 1]; k++) {
            if (kernel->row_count[matrix->index.at[k]] != DONE) {
                sparse_push(&kernel->shop->columns, matrix->index.at[k], matrix->value.at[k]);
                kernel->row_count[matrix->index.at[k]]++;
            }
        }
        sparse_end_line(&kernel->shop->columns);
        kernel->column_count[column] = sparse_length(&kernel->shop->columns, column);
        if (kernel->column_count[column] == 1)
            VEC_PUSH(*pending, column);
    }
    sparse_transpose(&kernel->shop->columns, kernel->factor->size, &kernel->shop->rows);
    for (int row = 0; row < kernel->factor->size; row++)
        if (kernel->row_count[row] == 1)
            VEC_PUSH(*pending, ~row);
}

static void reset(Factor *factor, int size) {
    factor->size = size;
    factor->stride = (size + 3) & ~3;
    factor->eta_count = 0;
    sparse_clear(&factor->lower);
    sparse_clear(&factor->upper);
    VEC_CLEAR(factor->lower_rows);
    VEC_CLEAR(factor->upper_rows);
    VEC_CLEAR(factor->slack_rows);
    VEC_CLEAR(factor->inverse_pivots);
}

static void transpose_upper(Factor *factor) {
    sparse_transpose(&factor->upper, factor->size, &factor->by_row);
    VEC_EACH (step, factor->by_row.index)
        *step = factor->upper_rows.at[*step];
    factor->work +=
        20LL * factor->size + 12LL * (factor->upper.index.size + factor->lower.index.size);
}

bool factor_build(Factor *factor, const Sparse *columns, int column_count, int *basic, int size) {
    reset(factor, size);
    Workshop *shop = &factor->shop;
    shop->variables.size = shop->pending.size = 0;
    int *ints = zeroed(&shop->kernel_ints, 3 * size);
    Kernel kernel = {.factor = factor,
                     .shop = shop,
                     .matrix = columns,
                     .row_count = ints,
                     .column_count = ints + size,
                     .basic = ints + 2 * (size_t)size};
    for (int i = 0; i < size; i++) {
        int row = basic[i] - column_count;
        if (row < 0) {
            VEC_PUSH(shop->variables, basic[i]);
            continue;
        }
        kernel.basic[row] = basic[i];
        kernel.row_count[row] = DONE;
        VEC_PUSH(factor->slack_rows, row);
    }
    gather_kernel(&kernel, &shop->pending);
    take_singletons(&kernel, &shop->pending);
    int left = shop->variables.size - factor->upper_rows.size;
    bool regular = left == 0 || (left <= NUCLEUS_LIMIT && factor_nucleus(&kernel, left));
    if (regular && size > 0)
        memcpy(basic, kernel.basic, (size_t)size * sizeof *basic);
    transpose_upper(factor);
    return regular;
}
