#include "search/rational/elimination.h"

enum { NOWHERE = -1 };

typedef struct {
    int row, column;
} Pivot;

// row -= factor * source
typedef struct {
    int row, source;
    mpq_t factor;
} Operation;

struct Elimination {
    int size;
    Effort effort;
    RationalVec *rows; // an eliminated one has its pivot last
    IntVec *columns;   // the rows that hold each, and some that no longer do
    int *counts;       // by column: the rows that hold it, and are not yet eliminated
    bool *done;        // by row
    int *places;       // by column: its place in the row that is being changed
    IntVec single_rows, single_columns; // that had one entry at some time
    VEC(Pivot) pivots;
    VEC(Operation) operations;
    mpq_t scratch;
};

void rational_vec_push(RationalVec *vec, int index, mpq_srcptr value) {
    VEC_RESIZE(*vec, vec->size + 1);
    VEC_LAST(*vec).index = index;
    mpq_init(VEC_LAST(*vec).value);
    if (value)
        mpq_set(VEC_LAST(*vec).value, value);
}

void rational_vec_free(RationalVec *vec) {
    VEC_EACH (entry, *vec)
        mpq_clear(entry->value);
    VEC_FREE(*vec);
}

int64_t rational_subtract_product(mpq_ptr result, mpq_srcptr a, mpq_srcptr b, mpq_ptr scratch) {
    if (mpq_sgn(a) == 0 || mpq_sgn(b) == 0)
        return 1;
    mpq_mul(scratch, a, b);
    mpq_sub(result, result, scratch);
    int64_t limbs = (int64_t)(mpz_size(mpq_denref(result)) + mpz_size(mpq_denref(scratch)));
    return 10 * limbs + limbs * limbs / 8;
}

static void subtract_product(Elimination *elimination, mpq_ptr result, mpq_srcptr a, mpq_srcptr b) {
    *elimination->effort.work += rational_subtract_product(result, a, b, elimination->scratch);
}

Elimination *elimination_create(int size, Effort effort) {
    Elimination *elimination = NEW(Elimination);
    *elimination = (Elimination){.size = size,
                                 .effort = effort,
                                 .rows = NEW_ARRAY(RationalVec, size),
                                 .columns = NEW_ARRAY(IntVec, size),
                                 .counts = NEW_ARRAY(int, size),
                                 .done = NEW_ARRAY(bool, size),
                                 .places = NEW_ARRAY(int, size)};
    for (int column = 0; column < size; column++)
        elimination->places[column] = NOWHERE;
    mpq_init(elimination->scratch);
    return elimination;
}

void elimination_destroy(Elimination *elimination) {
    if (!elimination)
        return;
    for (int i = 0; i < elimination->size; i++) {
        rational_vec_free(&elimination->rows[i]);
        VEC_FREE(elimination->columns[i]);
    }
    VEC_EACH (operation, elimination->operations)
        mpq_clear(operation->factor);
    VEC_FREE(elimination->operations);
    VEC_FREE(elimination->pivots);
    VEC_FREE(elimination->single_rows);
    VEC_FREE(elimination->single_columns);
    mpq_clear(elimination->scratch);
    free(elimination->rows);
    free(elimination->columns);
    free(elimination->counts);
    free(elimination->done);
    free(elimination->places);
    free(elimination);
}

void elimination_add(Elimination *elimination, int row, int column, mpq_srcptr value) {
    rational_vec_push(&elimination->rows[row], column, value);
    VEC_PUSH(elimination->columns[column], row);
    elimination->counts[column]++;
    *elimination->effort.work += 15;
}

static RationalEntry *find_entry(Elimination *elimination, int row, int column) {
    if (elimination->done[row])
        return NULL;
    *elimination->effort.work += 1 + elimination->rows[row].size / 8;
    VEC_EACH (entry, elimination->rows[row])
        if (entry->index == column)
            return entry;
    return NULL;
}

static Pivot best_in_column(Elimination *elimination, int column) {
    Pivot best = {NOWHERE, column};
    const RationalVec *rows = elimination->rows;
    VEC_EACH (row, elimination->columns[column])
        if ((best.row == NOWHERE || rows[*row].size < rows[best.row].size) &&
            find_entry(elimination, *row, column))
            best.row = *row;
    return best;
}

static Pivot best_in_row(const Elimination *elimination, int row) {
    Pivot best = {row, elimination->rows[row].at[0].index};
    VEC_EACH (entry, elimination->rows[row])
        if (elimination->counts[entry->index] < elimination->counts[best.column])
            best.column = entry->index;
    return best;
}

static int64_t fill_of(const Elimination *elimination, Pivot pivot) {
    return (int64_t)(elimination->rows[pivot.row].size - 1) *
           (elimination->counts[pivot.column] - 1);
}

// Singletons first, and then Markowitz's rule on the shortest row and the shortest column.
static Pivot choose_pivot(Elimination *elimination) {
    while (elimination->single_columns.size > 0) {
        int column = VEC_POP(elimination->single_columns);
        if (elimination->counts[column] == 1)
            return best_in_column(elimination, column);
    }
    while (elimination->single_rows.size > 0) {
        int row = VEC_POP(elimination->single_rows);
        if (!elimination->done[row] && elimination->rows[row].size == 1)
            return best_in_row(elimination, row);
    }
    int row = NOWHERE, column = NOWHERE;
    const int *counts = elimination->counts;
    for (int i = 0; i < elimination->size; i++) {
        if (!elimination->done[i] &&
            (row == NOWHERE || elimination->rows[i].size < elimination->rows[row].size))
            row = i;
        if (counts[i] > 0 && (column == NOWHERE || counts[i] < counts[column]))
            column = i;
    }
    *elimination->effort.work += elimination->size / 4;
    if (elimination->rows[row].size == 0)
        return (Pivot){NOWHERE, NOWHERE};
    Pivot first = best_in_row(elimination, row), second = best_in_column(elimination, column);
    return fill_of(elimination, first) <= fill_of(elimination, second) ? first : second;
}

static void leave_column(Elimination *elimination, int column) {
    if (--elimination->counts[column] == 1)
        VEC_PUSH(elimination->single_columns, column);
}

static void drop_zeros(Elimination *elimination, int index) {
    RationalVec *row = &elimination->rows[index];
    int kept = 0;
    VEC_EACH (entry, *row) {
        elimination->places[entry->index] = NOWHERE;
        if (mpq_sgn(entry->value) != 0) {
            row->at[kept++] = *entry;
            continue;
        }
        leave_column(elimination, entry->index);
        mpq_clear(entry->value);
    }
    row->size = kept;
    if (kept == 1)
        VEC_PUSH(elimination->single_rows, index);
}

static void cancel(Elimination *elimination, int index, RationalEntry *target, int source) {
    RationalVec *row = &elimination->rows[index];
    const RationalVec *pivot_row = &elimination->rows[source];
    VEC_PUSH(elimination->operations, (Operation){.row = index, .source = source});
    mpq_ptr factor = VEC_LAST(elimination->operations).factor;
    mpq_init(factor);
    mpq_div(factor, target->value, VEC_LAST(*pivot_row).value);
    mpq_set_ui(target->value, 0, 1);
    for (int k = 0; k < row->size; k++)
        elimination->places[row->at[k].index] = k;
    for (int k = 0; k < pivot_row->size - 1; k++) {
        int column = pivot_row->at[k].index;
        if (elimination->places[column] == NOWHERE) {
            elimination->places[column] = row->size;
            elimination_add(elimination, index, column, NULL);
        }
        subtract_product(elimination, row->at[elimination->places[column]].value, factor,
                         pivot_row->at[k].value);
    }
    *elimination->effort.work += 20 + row->size / 2;
    drop_zeros(elimination, index);
}

static bool eliminate(Elimination *elimination, Pivot pivot) {
    RationalVec *row = &elimination->rows[pivot.row];
    RationalEntry *chosen = find_entry(elimination, pivot.row, pivot.column);
    SWAP(*chosen, VEC_LAST(*row));
    elimination->done[pivot.row] = true;
    VEC_PUSH(elimination->pivots, pivot);
    VEC_EACH (entry, *row)
        leave_column(elimination, entry->index);
    VEC_EACH (other, elimination->columns[pivot.column]) {
        RationalEntry *target = find_entry(elimination, *other, pivot.column);
        if (target && effort_is_spent(elimination->effort))
            return false;
        if (target)
            cancel(elimination, *other, target, pivot.row);
    }
    return true;
}

bool elimination_run(Elimination *elimination) {
    for (int i = 0; i < elimination->size; i++) {
        if (elimination->rows[i].size == 1)
            VEC_PUSH(elimination->single_rows, i);
        if (elimination->counts[i] == 1)
            VEC_PUSH(elimination->single_columns, i);
    }
    while (elimination->pivots.size < elimination->size) {
        Pivot pivot = choose_pivot(elimination);
        if (pivot.row == NOWHERE || !eliminate(elimination, pivot))
            return false;
    }
    return true;
}

void elimination_solve(Elimination *elimination, mpq_t *by_row, mpq_t *by_column) {
    VEC_EACH (operation, elimination->operations)
        subtract_product(elimination, by_row[operation->row], operation->factor,
                         by_row[operation->source]);
    for (int i = elimination->size - 1; i >= 0; i--) {
        Pivot pivot = elimination->pivots.at[i];
        const RationalVec *row = &elimination->rows[pivot.row];
        for (int k = 0; k < row->size - 1; k++)
            subtract_product(elimination, by_row[pivot.row], row->at[k].value,
                             by_column[row->at[k].index]);
        mpq_div(by_column[pivot.column], by_row[pivot.row], VEC_LAST(*row).value);
    }
}

void elimination_solve_transposed(Elimination *elimination, mpq_t *by_column, mpq_t *by_row) {
    VEC_EACH (pivot, elimination->pivots) {
        const RationalVec *row = &elimination->rows[pivot->row];
        mpq_div(by_row[pivot->row], by_column[pivot->column], VEC_LAST(*row).value);
        for (int k = 0; k < row->size - 1; k++)
            subtract_product(elimination, by_column[row->at[k].index], row->at[k].value,
                             by_row[pivot->row]);
    }
    for (int i = elimination->operations.size - 1; i >= 0; i--) {
        const Operation *operation = &elimination->operations.at[i];
        subtract_product(elimination, by_row[operation->source], operation->factor,
                         by_row[operation->row]);
    }
}
