// Solving with the factors. Building them is in eliminate.c.
#include "lp/warm/factor.h"

#include <math.h>

static const double negligible = 1e-14;

void sparse_clear(Sparse *sparse) {
    sparse->start.size = sparse->index.size = sparse->value.size = 0;
    sparse_end_line(sparse);
}

void sparse_free(Sparse *sparse) {
    VEC_FREE(sparse->start);
    VEC_FREE(sparse->index);
    VEC_FREE(sparse->value);
}

void sparse_transpose(const Sparse *from, int line_count, Sparse *to) {
    VEC_CLEAR(to->start);
    VEC_RESIZE(to->start, line_count + 2);
    VEC_RESERVE(to->index, from->index.size + 1);
    VEC_RESERVE(to->value, from->index.size + 1);
    to->index.size = to->value.size = from->index.size;
    int *next = to->start.at + 1;
    VEC_EACH (index, from->index)
        next[*index + 1]++;
    for (int i = 0; i < line_count; i++)
        next[i + 1] += next[i];
    for (int line = 0; line + 1 < from->start.size; line++) {
        for (int k = from->start.at[line]; k < from->start.at[line + 1]; k++) {
            int at = next[from->index.at[k]]++;
            to->index.at[at] = line;
            to->value.at[at] = from->value.at[k];
        }
    }
    to->start.size--;
}

static void workshop_free(Workshop *shop) {
    sparse_free(&shop->columns);
    sparse_free(&shop->rows);
    VEC_FREE(shop->variables);
    VEC_FREE(shop->pending);
    VEC_FREE(shop->kernel_ints);
    VEC_FREE(shop->nucleus_ints);
    VEC_FREE(shop->values);
    VEC_FREE(shop->bits);
}

void factor_free(Factor *factor) {
    sparse_free(&factor->lower);
    sparse_free(&factor->upper);
    sparse_free(&factor->by_row);
    VEC_FREE(factor->lower_rows);
    VEC_FREE(factor->upper_rows);
    VEC_FREE(factor->slack_rows);
    VEC_FREE(factor->inverse_pivots);
    VEC_FREE(factor->etas);
    VEC_FREE(factor->pairs);
    workshop_free(&factor->shop);
}

VECTORIZED void dense_add(double *restrict x, const double *restrict y, double scale, int size) {
    for (int i = 0; i < size; i++)
        x[i] += scale * y[i];
}

static const double *eta_at(const Factor *factor, int index) {
    return factor->etas.at + (size_t)index * (size_t)factor->stride;
}

VECTORIZED static void add_four(double *restrict x, const double *const *etas, const double *scales,
                                int size) {
    const double *restrict a = etas[0], *restrict b = etas[1], *restrict c = etas[2],
                           *restrict d = etas[3];
    double p = scales[0], q = scales[1], r = scales[2], s = scales[3];
    for (int i = 0; i < size; i++)
        x[i] += (p * a[i] + q * b[i]) + (r * c[i] + s * d[i]);
}

// An eta adds a multiple of itself to x. The multiples are found first, from the pivot rows alone,
// so that one pass over x serves four etas.
static void apply_etas(Factor *factor, double *x) {
    const double *etas[4];
    double scales[4];
    int count = 0;
    for (int k = 0; k < factor->eta_count; k++) {
        int row = factor->eta_rows[k];
        double value = x[row];
        for (int i = 0; i < count; i++)
            value += scales[i] * etas[i][row];
        if (fabs(value) <= negligible)
            continue;
        etas[count] = eta_at(factor, k);
        scales[count++] = value;
        factor->work += 8 + factor->stride / 8;
        if (count == 4) {
            add_four(x, etas, scales, factor->stride);
            count = 0;
        }
    }
    for (int i = 0; i < count; i++)
        dense_add(x, etas[i], scales[i], factor->stride);
}

void factor_solve(Factor *factor, double *x) {
    int64_t work = factor->lower_rows.size + factor->upper_rows.size;
    for (int step = 0; step < factor->lower_rows.size; step++) {
        double value = x[factor->lower_rows.at[step]];
        if (fabs(value) > negligible) {
            sparse_add(&factor->lower, step, -value, x);
            work += 8 + sparse_length(&factor->lower, step);
        }
    }
    for (int step = factor->upper_rows.size - 1; step >= 0; step--) {
        double *value = &x[factor->upper_rows.at[step]];
        if (fabs(*value) > negligible) {
            sparse_add(&factor->upper, step, -(*value *= factor->inverse_pivots.at[step]), x);
            work += 8 + sparse_length(&factor->upper, step);
        } else {
            *value = 0;
        }
    }
    factor->work += work;
    apply_etas(factor, x);
}

typedef double Pair
    __attribute__((vector_size(2 * sizeof(double)), aligned(sizeof(double)), may_alias));

// Subtracts line `step`, times `pair`, unless both are negligible. Returns the work.
static inline int subtract_pair(const Sparse *sparse, int step, Pair pair, Pair *restrict x) {
    if (fabs(pair[0]) + fabs(pair[1]) <= negligible)
        return 1;
    const int *index = sparse->index.at;
    const double *value = sparse->value.at;
    for (int k = sparse->start.at[step], end = sparse->start.at[step + 1]; k < end; k++)
        x[index[k]] -= pair * value[k];
    return 10 + sparse_length(sparse, step);
}

void factor_solve_both(Factor *factor, double *x, double *y) {
    VEC_RESERVE(factor->pairs, 2 * factor->stride);
    Pair *pairs = (Pair *)factor->pairs.at;
    int64_t work = factor->size;
    for (int i = 0; i < factor->size; i++)
        pairs[i] = (Pair){x[i], y[i]};
    for (int step = 0; step < factor->lower_rows.size; step++)
        work += subtract_pair(&factor->lower, step, pairs[factor->lower_rows.at[step]], pairs);
    for (int step = factor->upper_rows.size - 1; step >= 0; step--) {
        Pair pair = pairs[factor->upper_rows.at[step]] *= factor->inverse_pivots.at[step];
        work += subtract_pair(&factor->upper, step, pair, pairs);
    }
    for (int i = 0; i < factor->size; i++) {
        x[i] = pairs[i][0];
        y[i] = pairs[i][1];
    }
    factor->work += work;
    apply_etas(factor, x);
    apply_etas(factor, y);
}

static void solve_lu_transposed(Factor *factor, double *x) {
    int64_t work = factor->size + 4LL * factor->lower_rows.size + factor->lower.index.size;
    VEC_EACH (row, factor->slack_rows)
        if (x[*row] != 0)
            sparse_add(&factor->by_row, *row, -x[*row], x);
    for (int step = 0; step < factor->upper_rows.size; step++) {
        int row = factor->upper_rows.at[step];
        if (fabs(x[row]) > negligible) {
            sparse_add(&factor->by_row, row, -(x[row] *= factor->inverse_pivots.at[step]), x);
            work += 8 + sparse_length(&factor->by_row, row);
        } else {
            x[row] = 0;
        }
    }
    for (int step = factor->lower_rows.size - 1; step >= 0; step--)
        x[factor->lower_rows.at[step]] -= sparse_dot(&factor->lower, step, x);
    factor->work += work;
}

void factor_solve_transposed(Factor *factor, double *x) {
    for (int k = factor->eta_count - 1; k >= 0; k--) {
        const double *eta = eta_at(factor, k);
        double sum = 0;
        for (int i = 0; i < factor->size; i++)
            sum += eta[i] * x[i];
        x[factor->eta_rows[k]] += sum;
    }
    factor->work += (int64_t)factor->eta_count * factor->size;
    solve_lu_transposed(factor, x);
}

// Each eta adds at most one non-zero to a unit vector, so passing them all is quadratic in their
// number, whatever their length.
void factor_inverse_row(Factor *factor, int position, double *x) {
    int support[MAX_ETAS + 1] = {position}, count = 1;
    memset(x, 0, (size_t)factor->stride * sizeof *x);
    x[position] = 1;
    for (int k = factor->eta_count - 1; k >= 0; k--) {
        const double *eta = eta_at(factor, k);
        int row = factor->eta_rows[k];
        double sum = x[row];
        for (int i = 0; i < count; i++)
            sum += eta[support[i]] * x[support[i]];
        if (x[row] == 0 && fabs(sum) > negligible)
            support[count++] = row;
        if (x[row] != 0 || fabs(sum) > negligible)
            x[row] = sum != 0 ? sum : 1e-100; // stays marked as listed
    }
    factor->work += (int64_t)factor->eta_count * count;
    solve_lu_transposed(factor, x);
}

VECTORIZED static void scale_into(double *restrict to, const double *restrict from, double scale,
                                  int size) {
    for (int i = 0; i < size; i++)
        to[i] = scale * from[i];
}

void factor_update(Factor *factor, int position, const double *column) {
    int start = factor->eta_count * factor->stride;
    VEC_RESERVE(factor->etas, start + factor->stride);
    double *eta = factor->etas.at + start, inverse = 1 / column[position];
    scale_into(eta, column, -inverse, factor->stride);
    eta[position] = inverse - 1;
    factor->eta_rows[factor->eta_count++] = position;
}
