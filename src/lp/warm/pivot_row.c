// The pivot row: rho times the active columns, by rows or by columns, whichever is less work.
#include "lp/warm/tableau.h"

enum { ROW_WORK = 10, COLUMN_WORK = 5 };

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

void tableau_row(Warm *warm) {
    RowCopy *copy = &warm->rows;
    const Basis *now = &warm->now;
    if (copy->waste > (double)sweep_work(warm))
        sweep(warm);
    int entries = 0, size = 0, members = copy->members.size;
    for (int k = 0; k < warm->rho.count; k++) {
        int i = warm->rho.rows[k];
        entries += copy->ends.at[i] - copy->room.start.at[i];
        warm->row[size] = (RowEntry){warm->n + i, warm->rho.by_row[i]};
        size += now->place[warm->n + i] != LP_BASIC;
    }
    warm->row_size = size;
    bool listing = entries < members;
    int64_t by_rows =
        (int64_t)ROW_WORK * warm->rho.count + entries + (listing ? 2 * entries : members);
    int64_t by_columns = now->active_entries + (int64_t)COLUMN_WORK * now->active_columns +
                         2LL * (members - now->active_columns);
    if (by_columns <= by_rows)
        price_by_columns(warm);
    else if (listing)
        collect(warm, warm->support, add_rows(warm, true));
    else {
        add_rows(warm, false);
        collect(warm, copy->members.at, members);
    }
    // A column that is swept out may have to be put back, so only half of its cost is counted.
    double idle_share = 1 - (now->active_entries + 1.0) / (copy->entries + 1.0);
    copy->waste += 0.5 * idle_share * (double)MIN(by_rows, by_columns);
    warm->work += MIN(by_rows, by_columns);
}
