// A Warm's memory, and adding and deleting columns and rows.
#include "lp/warm/tableau.h"
#include "lp/warm/warm.h"

Warm *warm_create(const LpSetup *setup) {
    Warm *warm = NEW(Warm);
    warm->pulse = setup->pulse;
    warm->context = setup->context;
    warm->tolerance = setup->tolerance;
    warm->sleep.allowed = setup->sleeping_rows;
    warm->factor = warm->factors;
    warm->factors[0].scratch = warm->factors[1].scratch = &warm->scratch;
    sparse_clear(&warm->columns);
    sparse_clear(&warm->rows.room);
    return warm;
}

// The new part is zeroed. A length of 0 frees the array.
static void *resized(void *array, size_t item, size_t old, size_t length) {
    void *fresh = length > 0 ? memory_zeroed(length, item) : NULL;
    if (fresh && array)
        memcpy(fresh, array, old * item);
    free(array);
    return fresh;
}

#define KEEP(array) ((array) = resized(array, sizeof *(array), (size_t)warm->room, (size_t)room))
#define RENEW(array, length)                                                                       \
    ((array) = resized(array, sizeof *(array), 0, room ? (size_t)(length) : 0))

static void resize_arrays(Warm *warm, int room) {
    int slots = factor_capacity(room - warm->n) + 1;
    KEEP(warm->cost);
    KEEP(warm->shift);
    KEEP(warm->lower);
    KEEP(warm->upper);
    KEEP(warm->weight);
    KEEP(warm->sleep.needed);
    KEEP(warm->now.x);
    KEEP(warm->now.reduced);
    KEEP(warm->now.place);
    KEEP(warm->rows.members.at);
    KEEP(warm->rows.members.has);
    RENEW(warm->saved.x, room);
    RENEW(warm->saved.reduced, room);
    RENEW(warm->saved.place, room);
    for (int i = 0; i < 2; i++) {
        Basis *basis = i ? &warm->saved : &warm->now;
        Set *touched = i ? &warm->touched_since_save : &warm->touched;
        Solved *solved = i ? &warm->change : &warm->column;
        RENEW(basis->slot_of, room);
        RENEW(basis->slots, slots);
        RENEW(basis->basic, MAX(slots, room)); // a basis may be given with too many
        RENEW(touched->at, room);
        RENEW(touched->has, room);
        RENEW(solved->slots, slots);
        RENEW(solved->values, slots);
        touched->size = 0;
    }
    RENEW(warm->candidates.at, slots);
    RENEW(warm->candidates.has, slots);
    RENEW(warm->rho.rows, slots);
    RENEW(warm->rho.by_row, slots);
    RENEW(warm->wrong.at, room);
    RENEW(warm->wrong.has, room);
    RENEW(warm->devex, room);
    RENEW(warm->sleep.sleeps, slots);
    RENEW(warm->sleep.activities, slots);
    RENEW(warm->alphas, room);
    RENEW(warm->support, room);
    RENEW(warm->row, room);
    RENEW(warm->breakpoints, room);
    warm->candidates.size = warm->wrong.size = warm->rho.count = 0;
    warm->room = room;
}

void warm_destroy(Warm *warm) {
    resize_arrays(warm, 0);
    sparse_free(&warm->columns);
    sparse_free(&warm->rows.room);
    VEC_FREE(warm->rows.ends);
    factor_free(&warm->factors[0]);
    factor_free(&warm->factors[1]);
    scratch_free(&warm->scratch);
    free(warm);
}

LpData warm_data(const Warm *warm) {
    const Sparse *columns = &warm->columns;
    return (LpData){warm->n,           warm->m,    columns->start.at, columns->index.at,
                    columns->value.at, warm->cost, warm->lower,       warm->upper};
}

static void begin_change(Warm *warm, int more_columns, int more_rows) {
    tableau_unfactor(warm);
    tableau_clear_row(warm);
    warm->saved_factor = NULL;
    warm->n += more_columns;
    warm->m += more_rows;
    if (warm->n + warm->m >= warm->room) {
        resize_arrays(warm, warm->n + warm->m + warm->m / 8 + 32);
        warm->work += 20LL * warm->room;
    }
}

static void store_bounds(Warm *warm, int variable, double lower, double upper) {
    warm->lower[variable] = lower < -1e30 ? -INFINITY : lower;
    warm->upper[variable] = upper > 1e30 ? INFINITY : upper;
}

void warm_set_bounds(Warm *warm, int column, double lower, double upper) {
    store_bounds(warm, column, lower, upper);
    set_add(&warm->touched, column, true);
    set_add(&warm->touched_since_save, column, true);
}

static void start_variable(Warm *warm, int variable, double cost, LpPlace place) {
    warm->cost[variable] = warm->now.reduced[variable] = cost;
    warm->shift[variable] = warm->now.x[variable] = 0;
    warm->weight[variable] = 1;
    warm->sleep.needed[variable] = warm->sleep.pivots;
    warm->now.place[variable] = (uint8_t)place;
}

static void move_slack(Warm *warm, int from, int to) {
    double *arrays[] = {warm->cost,   warm->shift, warm->lower,       warm->upper,
                        warm->weight, warm->now.x, warm->now.reduced, warm->sleep.needed};
    for (int i = 0; i < COUNT_OF(arrays); i++)
        arrays[i][to] = arrays[i][from];
    warm->now.place[to] = warm->now.place[from];
}

static double usual_cost(const LpColumns *columns) {
    double exponents = 0, count = 0;
    for (int j = 0; j < columns->count; j++) {
        if (columns->cost[j] != 0) {
            exponents += logb(columns->cost[j]);
            count++;
        }
    }
    return exponents < 0 ? ldexp(1, (int)(exponents / count)) : 1;
}

void warm_add_columns(Warm *warm, const LpColumns *columns) {
    int first = warm->n;
    begin_change(warm, columns->count, 0);
    if (first == 0)
        warm->usual_cost = usual_cost(columns);
    for (int i = warm->m - 1; i >= 0; i--)
        move_slack(warm, first + i, warm->n + i);
    for (int k = 0; k < columns->count; k++) {
        start_variable(warm, first + k, columns->cost[k], LP_AT_LOWER);
        store_bounds(warm, first + k, columns->lower[k], columns->upper[k]);
        sparse_end_line(&warm->columns, warm->columns.index.size);
    }
    warm->work += 10LL * (warm->m + columns->count);
}

// The columns move apart, from the last one on, and take the new entries at their ends.
static void merge_into_columns(Warm *warm, const LpRows *rows, int first_row) {
    Sparse *columns = &warm->columns;
    int *next = warm->support, *start = columns->start.at, gap = rows->start[rows->count];
    memset(next, 0, (size_t)warm->n * sizeof *next);
    for (int k = 0; k < gap; k++)
        next[rows->column[k]]++;
    sparse_reserve(columns, gap);
    int *index = columns->index.at;
    double *value = columns->value.at;
    columns->index.size = columns->value.size += gap;
    for (int j = warm->n - 1; gap > 0;) {
        // The columns down to the next one that grows move as one block.
        int added = next[j], end = start[j + 1], before = gap - added;
        start[j + 1] += gap;
        next[j] = end + before;
        for (j--; j >= 0 && next[j] == 0 && before > 0; j--)
            start[j + 1] += before;
        int first = j < 0 ? 0 : start[j + 1];
        memmove(index + first + before, index + first, (size_t)(end - first) * sizeof *index);
        memmove(value + first + before, value + first, (size_t)(end - first) * sizeof *value);
        gap = before;
    }
    for (int i = 0; i < rows->count; i++) {
        for (int k = rows->start[i]; k < rows->start[i + 1]; k++) {
            int at = next[rows->column[k]]++;
            index[at] = first_row + i;
            value[at] = rows->value[k];
        }
    }
}

static void append_to_row_copy(RowCopy *copy, const LpRows *rows) {
    sparse_reserve(&copy->room, rows->start[rows->count]);
    for (int i = 0; i < rows->count; i++) {
        int start = copy->room.index.size, end = start;
        for (int k = rows->start[i]; k < rows->start[i + 1]; k++) {
            if (copy->members.has[rows->column[k]]) {
                copy->room.index.at[end] = rows->column[k];
                copy->room.value.at[end++] = rows->value[k];
            }
        }
        copy->entries += end - start;
        VEC_PUSH(copy->ends, end);
        sparse_end_line(&copy->room, start + rows->start[i + 1] - rows->start[i]);
    }
}

void warm_add_rows(Warm *warm, const LpRows *rows) {
    int first = warm->m;
    begin_change(warm, 0, rows->count);
    for (int i = 0; i < rows->count; i++) {
        start_variable(warm, warm->n + first + i, 0, LP_BASIC);
        store_bounds(warm, warm->n + first + i, -rows->upper[i], -rows->lower[i]);
    }
    merge_into_columns(warm, rows, first);
    append_to_row_copy(&warm->rows, rows);
    warm->work += 2LL * warm->n + warm->columns.index.size / 2 + 10LL * rows->start[rows->count];
}

// `renamed` has each row's new number, or -1.
static void delete_from_columns(Warm *warm, const int *renamed) {
    int *start = warm->columns.start.at, *index = warm->columns.index.at, kept = 0;
    double *value = warm->columns.value.at;
    for (int j = 0, k = 0; j < warm->n; j++) {
        for (int end = start[j + 1]; k < end; k++) {
            value[kept] = value[k];
            kept += (index[kept] = renamed[index[k]]) >= 0;
        }
        start[j + 1] = kept;
    }
    sparse_truncate(&warm->columns, warm->n);
}

static void delete_from_row_copy(RowCopy *copy, const int *renamed, int first) {
    Sparse *room = &copy->room;
    int kept = first;
    for (int i = first, from = room->start.at[first]; i < copy->ends.size; i++) {
        int limit = room->start.at[i + 1], used = copy->ends.at[i] - from,
            to = room->start.at[kept];
        if (renamed[i] >= 0) {
            memmove(room->index.at + to, room->index.at + from, (size_t)used * sizeof(int));
            memmove(room->value.at + to, room->value.at + from, (size_t)used * sizeof(double));
            copy->ends.at[kept] = to + used;
            room->start.at[++kept] = to + limit - from;
        } else {
            copy->entries -= used;
        }
        from = limit;
    }
    sparse_truncate(room, copy->ends.size = kept);
}

void warm_delete_rows(Warm *warm, const int *rows, int count) {
    begin_change(warm, 0, 0);
    int *renamed = warm->support, kept = 0;
    for (int i = 0; i < warm->m; i++) {
        renamed[i] = i - kept < count && rows[i - kept] == i ? -1 : kept++;
        if (renamed[i] >= 0 && renamed[i] != i)
            move_slack(warm, warm->n + i, warm->n + renamed[i]);
    }
    delete_from_columns(warm, renamed);
    delete_from_row_copy(&warm->rows, renamed, rows[0]);
    warm->m = kept;
    warm->work += 4LL * warm->n + 2LL * warm->m + warm->columns.index.size;
}
