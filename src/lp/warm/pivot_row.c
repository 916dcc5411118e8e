// The pivot row: rho times the active columns, by rows or by columns, whichever is less work.
#include "lp/warm/tableau.h"

enum { ROW_WORK = 10, COLUMN_WORK = 5 };
enum { DENSE_GAIN = 6 }; // passes with vector instructions are so much faster for each column

static const double least_alpha = 1e-12;

void row_copy_enlist(Warm *warm, int column) {
    RowCopy *copy = &warm->rows;
    const Sparse *columns = &warm->columns;
    set_add(&copy->members, column, true);
    for (int k = columns->start.at[column], end = columns->start.at[column + 1]; k < end; k++) {
        int at = copy->ends.at[columns->index.at[k]]++;
        copy->room.index.at[at] = column;
        copy->room.value.at[at] = columns->value.at[k];
    }
    copy->entries += sparse_length(columns, column);
    warm->work += 5 + 3 * sparse_length(columns, column);
}

static int64_t sweep_work(const Warm *warm) {
    return 100 + warm->rows.entries + warm->n + 5LL * warm->m;
}

// The members are listed anew in the order of the columns, which is also the order in memory.
static void sweep(Warm *warm) {
    RowCopy *copy = &warm->rows;
    uint8_t *has = copy->members.has;
    int count = 0, *index = copy->room.index.at;
    double *value = copy->room.value.at;
    warm->work += sweep_work(warm);
    for (int j = 0, n = warm->n; j < n; j++) {
        copy->members.at[count] = j;
        count += has[j] = is_active(warm->now.place[j]);
    }
    copy->members.size = count;
    for (int i = 0; i < warm->m; i++) {
        int kept = copy->room.start.at[i];
        for (int k = kept, end = copy->ends.at[i]; k < end; k++) {
            value[kept] = value[k];
            kept += has[index[kept] = index[k]];
        }
        copy->ends.at[i] = kept;
    }
    copy->entries = warm->now.active_entries;
    copy->waste = 0;
    copy->swept = true;
}

// If `listing`, the columns that it meets go to `support`. Returns how many.
static inline int add_rows(Warm *warm, bool listing) {
    const int *start = warm->rows.room.start.at, *ends = warm->rows.ends.at;
    const int *index = warm->rows.room.index.at;
    const double *value = warm->rows.room.value.at;
    double *restrict alphas = warm->alphas;
    int *restrict support = warm->support, count = 0;
    for (int r = 0; r < warm->rho.count; r++) {
        int i = warm->rho.rows[r];
        double scale = warm->rho.by_row[i];
        for (int k = start[i], end = ends[i]; k < end; k++) {
            int j = index[k];
            if (listing) {
                support[count] = j;
                count += alphas[j] == 0;
            }
            alphas[j] += scale * value[k];
        }
    }
    return count;
}

// A column that is listed twice is 0 the second time.
static void collect(Warm *warm, const int *columns, int count) {
    double *alphas = warm->alphas;
    const uint8_t *place = warm->now.place;
    RowEntry *next = warm->row + warm->row_size;
    for (int k = 0; k < count; k++) {
        int j = columns[k];
        double alpha = alphas[j];
        alphas[j] = 0;
        *next = (RowEntry){j, alpha};
        next += (fabs(alpha) > least_alpha) & is_active(place[j]);
    }
    warm->row_size = (int)(next - warm->row);
}

static void price_by_columns(Warm *warm) {
    const Set *members = &warm->rows.members;
    RowEntry *next = warm->row + warm->row_size;
    for (int k = 0, size = members->size; k < size; k++) {
        int j = members->at[k];
        if (!is_active(warm->now.place[j]))
            continue;
        double alpha = sparse_dot(&warm->columns, j, warm->rho.by_row);
        *next = (RowEntry){j, alpha};
        next += fabs(alpha) > least_alpha;
    }
    warm->row_size = (int)(next - warm->row);
}

void tableau_clear_row(Warm *warm) {
    if (warm->row_is_dense)
        memset(warm->alphas, 0, (size_t)warm->n * sizeof *warm->alphas);
    warm->row_is_dense = false;
    warm->row_size = 0;
}

// Returns how many entries the rows of rho have.
static int list_slacks(Warm *warm) {
    const RowCopy *copy = &warm->rows;
    int entries = 0, size = 0;
    for (int k = 0; k < warm->rho.count; k++) {
        int i = warm->rho.rows[k];
        entries += copy->ends.at[i] - copy->room.start.at[i];
        warm->row[size] = (RowEntry){warm->n + i, warm->rho.by_row[i]};
        size += warm->now.place[warm->n + i] != LP_BASIC;
    }
    warm->row_size = size;
    return entries;
}

void tableau_row(Warm *warm, bool may_be_dense) {
    RowCopy *copy = &warm->rows;
    const Basis *now = &warm->now;
    if (copy->waste > (double)sweep_work(warm))
        sweep(warm);
    tableau_clear_row(warm);
    int entries = list_slacks(warm), members = copy->members.size, met = MIN(entries, members);
    bool dense = may_be_dense && DENSE_GAIN * (int64_t)met > warm->n + 1000;
    int64_t by_rows =
        (int64_t)ROW_WORK * warm->rho.count + 2LL * entries / 3 + (dense ? 0 : 2 * met);
    int64_t by_columns = now->active_entries + (int64_t)COLUMN_WORK * now->active_columns +
                         2LL * (members - now->active_columns);
    if (by_columns <= by_rows) {
        price_by_columns(warm);
    } else if (!dense && entries < members) {
        collect(warm, warm->support, add_rows(warm, true));
    } else {
        add_rows(warm, false);
        warm->row_is_dense = dense;
        collect(warm, copy->members.at, dense ? 0 : members);
    }
    // A column that is swept out may have to be put back, so only half of its cost is counted.
    double idle_share = 1 - (now->active_entries + 1.0) / (copy->entries + 1.0);
    copy->waste += 0.5 * idle_share * (double)MIN(by_rows, by_columns);
    warm->work += MIN(by_rows, by_columns);
}

VECTORIZED static void subtract_and_clear(double *restrict x, double *restrict y, double scale,
                                          int size) {
    for (int i = 0; i < size; i++) {
        x[i] -= scale * y[i];
        y[i] = 0;
    }
}

void tableau_subtract_row(Warm *warm, double step) {
    const RowEntry *row = warm->row;
    double *reduced = warm->now.reduced;
    for (int k = 0, size = step != 0 ? warm->row_size : 0; k < size; k++)
        reduced[row[k].variable] -= step * row[k].alpha;
    if (warm->row_is_dense)
        subtract_and_clear(reduced, warm->alphas, step, warm->n);
    warm->work += warm->row_size + (warm->row_is_dense ? warm->n / 4 : 0);
    warm->row_is_dense = false;
}
