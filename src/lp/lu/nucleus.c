// Eliminating the nucleus: by Markowitz's rule with a threshold, and as a dense array once it is
// one.
#include "lp/lu/workshop.h"

#include <math.h>

enum { SEARCHED_LINES = 4, SPARE_ROOM = 4, NONE = -1 };

static const double threshold = 0.1, cancelled = 1e-14, dense_share = 0.6;

typedef struct {
    int row, column;
    int64_t cost;
} Pivot;

static inline int open_count(const Line *line) {
    return line->end - line->open;
}

static inline void link_line(Line *lines, int *heads, int index) {
    int *head = &heads[open_count(&lines[index])];
    lines[index].previous = NONE;
    lines[index].next = *head;
    if (*head != NONE)
        lines[*head].previous = index;
    *head = index;
}

static inline void unlink_line(Line *lines, int *heads, int index) {
    const Line *line = &lines[index];
    *(line->previous == NONE ? &heads[open_count(line)] : &lines[line->previous].next) = line->next;
    if (line->next != NONE)
        lines[line->next].previous = line->previous;
}

// Moves a line to the end of its pool if it lacks the room for `more`. Rows have no `values`.
static void make_room(Line *line, int more, IntVec *indices, DoubleVec *values) {
    if (line->end + more <= line->limit)
        return;
    int start = indices->size, length = line->end - line->start;
    int64_t limit = (int64_t)start + length + more + length / 2 + SPARE_ROOM;
    VEC_RESERVE(*indices, limit);
    memcpy(indices->at + start, indices->at + line->start, (size_t)length * sizeof(int));
    if (values) {
        VEC_RESERVE(*values, limit);
        memcpy(values->at + start, values->at + line->start, (size_t)length * sizeof(double));
    }
    line->open += start - line->start;
    line->end = start + length;
    line->start = start;
    line->limit = indices->size = (int)limit;
}

// Copies the open part of the kernel's rows or columns. Returns how many there are.
static int gather_lines(Workshop *shop, bool of_rows) {
    const Sparse *source = of_rows ? &shop->rows : &shop->columns;
    const IntVec *counts = of_rows ? &shop->row_count : &shop->column_count;
    const int *crossing_count = of_rows ? shop->column_count.at : shop->row_count.at;
    IntVec *indices = of_rows ? &shop->column_indices : &shop->row_indices;
    IntVec *heads = of_rows ? &shop->row_heads : &shop->column_heads;
    LineVec *lines = of_rows ? &shop->row_lines : &shop->column_lines;
    int longest = MAX(shop->variables.size, shop->factor->size - shop->next_slot), open = 0;
    VEC_RESERVE(*heads, longest + 1);
    memset(heads->at, 0xff, (size_t)(longest + 1) * sizeof(int));
    VEC_RESERVE(*lines, counts->size + 1);
    VEC_CLEAR(*indices);
    for (int index = 0; index < counts->size; index++) {
        if (counts->at[index] == DONE)
            continue;
        int start = indices->size, end = start;
        int64_t limit = (int64_t)start + sparse_length(source, index) + SPARE_ROOM;
        VEC_RESERVE(*indices, limit);
        VEC_RESERVE(shop->values, limit);
        for (int k = source->start.at[index]; k < source->start.at[index + 1]; k++) {
            if (!of_rows)
                shop->values.at[end] = source->value.at[k];
            end += crossing_count[indices->at[end] = source->index.at[k]] != DONE;
        }
        indices->size = end + SPARE_ROOM;
        lines->at[index] = (Line){start, start, end, indices->size, NONE, NONE, -1};
        link_line(lines->at, heads->at, index);
        shop->open_entries += of_rows ? 0 : end - start;
        open++;
    }
    return open;
}

static inline double largest_in(Workshop *shop, Line *column) {
    if (column->largest < 0) {
        double largest = 0;
        for (int k = column->open; k < column->end; k++)
            largest = MAX(largest, fabs(shop->values.at[k]));
        column->largest = largest;
    }
    return column->largest;
}

static inline int find(const int *indices, const Line *line, int wanted) {
    int k = line->open;
    while (indices[k] != wanted)
        k++;
    return k;
}

static inline void remove_from_row(Workshop *shop, int row, int column) {
    Line *line = &shop->row_lines.at[row];
    int *indices = shop->column_indices.at, k = find(indices, line, column);
    indices[k] = indices[--line->end];
    shop->factor->scratch->work += (k - line->open) / 2;
}

static void search_column(Workshop *shop, int column, Pivot *best) {
    Line *line = &shop->column_lines.at[column];
    double least = MAX(threshold * largest_in(shop, line), shop->least_pivot);
    for (int k = line->open; k < line->end; k++) {
        int row = shop->row_indices.at[k];
        int64_t cost = (int64_t)(open_count(line) - 1) * (open_count(&shop->row_lines.at[row]) - 1);
        if (cost < best->cost && fabs(shop->values.at[k]) >= least)
            *best = (Pivot){row, column, cost};
    }
    shop->factor->scratch->work += 5 + 2 * open_count(line);
}

static void search_row(Workshop *shop, int row, Pivot *best) {
    const Line *line = &shop->row_lines.at[row];
    for (int k = line->open; k < line->end; k++) {
        int column = shop->column_indices.at[k];
        Line *crossing = &shop->column_lines.at[column];
        int64_t cost = (int64_t)(open_count(line) - 1) * (open_count(crossing) - 1);
        if (cost >= best->cost)
            continue;
        double size = fabs(shop->values.at[find(shop->row_indices.at, crossing, row)]);
        if (size >= MAX(threshold * largest_in(shop, crossing), shop->least_pivot))
            *best = (Pivot){row, column, cost};
        shop->factor->scratch->work += 5 + open_count(crossing);
    }
}

// Its row is NONE if no entry is large enough.
static Pivot choose_pivot(Workshop *shop, int longest) {
    Pivot best = {NONE, NONE, INT64_MAX};
    for (int count = 1, searched = 0; count <= longest; count++) {
        int64_t enough = (int64_t)(count - 1) * (count - 1);
        for (int j = shop->column_heads.at[count]; j != NONE; j = shop->column_lines.at[j].next) {
            search_column(shop, j, &best);
            if (best.cost <= enough || (++searched >= SEARCHED_LINES && best.row != NONE))
                return best;
        }
        for (int i = shop->row_heads.at[count]; i != NONE; i = shop->row_lines.at[i].next) {
            search_row(shop, i, &best);
            if (best.cost <= enough + count - 1 ||
                (++searched >= SEARCHED_LINES && best.row != NONE))
                return best;
        }
    }
    return best;
}

// Moves the row's entry out of the open part of the column, and returns it.
static inline double close_entry(Workshop *shop, Line *column, int row) {
    int k = find(shop->row_indices.at, column, row);
    SWAP(shop->row_indices.at[k], shop->row_indices.at[column->open]);
    SWAP(shop->values.at[k], shop->values.at[column->open]);
    column->largest = -1;
    return shop->values.at[column->open++];
}

// Subtracts `lead` times the multipliers, which lie in the open rows of `source`.
static void update_column(Workshop *shop, int column, const Line *source, double lead) {
    Line *line = &shop->column_lines.at[column];
    const double *multipliers = shop->multipliers.at;
    int *rows = shop->row_indices.at, *stamps = shop->stamps.at, stamp = ++shop->stamp;
    int missing = open_count(source);
    double *values = shop->values.at;
    for (int k = line->end - 1, open = line->open; k >= open; k--) {
        int row = rows[k];
        stamps[row] = stamp;
        missing -= multipliers[row] != 0;
        if (fabs(values[k] -= lead * multipliers[row]) < cancelled) {
            rows[k] = rows[--line->end];
            values[k] = values[line->end];
            if (multipliers[row] == 0)
                unlink_line(shop->row_lines.at, shop->row_heads.at, row);
            remove_from_row(shop, row, column);
            if (multipliers[row] == 0)
                link_line(shop->row_lines.at, shop->row_heads.at, row);
        }
    }
    make_room(line, missing, &shop->row_indices, &shop->values);
    for (int k = source->open; missing > 0; k++) {
        int row = shop->row_indices.at[k];
        if (stamps[row] == stamp)
            continue;
        missing--;
        shop->row_indices.at[line->end] = row;
        shop->values.at[line->end++] = -lead * multipliers[row];
        Line *row_line = &shop->row_lines.at[row];
        make_room(row_line, 1, &shop->column_indices, NULL);
        shop->column_indices.at[row_line->end++] = column;
    }
}

static void eliminate(Workshop *shop, Pivot pivot) {
    Line *columns = shop->column_lines.at, *rows = shop->row_lines.at;
    Line *source = &columns[pivot.column];
    unlink_line(columns, shop->column_heads.at, pivot.column);
    unlink_line(rows, shop->row_heads.at, pivot.row);
    shop->open_entries -= open_count(source);
    double value = close_entry(shop, source, pivot.row);
    workshop_pivot(shop, pivot.row, pivot.column, value);
    remove_from_row(shop, pivot.row, pivot.column);
    for (int k = source->open; k < source->end; k++) {
        int row = shop->row_indices.at[k];
        double multiplier = shop->values.at[k] / value;
        shop->multipliers.at[row] = multiplier != 0 ? multiplier : 1e-300; // 0 means no entry
        unlink_line(rows, shop->row_heads.at, row);
        remove_from_row(shop, row, pivot.column);
    }
    int64_t work = 60 + 15LL * open_count(source);
    for (int k = rows[pivot.row].open; k < rows[pivot.row].end; k++) {
        int column = shop->column_indices.at[k];
        unlink_line(columns, shop->column_heads.at, column);
        shop->open_entries -= open_count(&columns[column]);
        double lead = close_entry(shop, &columns[column], pivot.row);
        if (open_count(source) > 0)
            update_column(shop, column, source, lead);
        shop->open_entries += open_count(&columns[column]);
        link_line(columns, shop->column_heads.at, column);
        work += 25 + 2LL * (open_count(&columns[column]) + open_count(source));
    }
    for (int k = source->open; k < source->end; k++) {
        shop->multipliers.at[shop->row_indices.at[k]] = 0;
        link_line(rows, shop->row_heads.at, shop->row_indices.at[k]);
    }
    shop->factor->scratch->work += work;
}

// The open lines, the shortest first.
static void list_lines(const Line *lines, const int *heads, int count, int *list) {
    for (int length = 0, listed = 0; listed < count; length++)
        for (int index = heads[length]; index != NONE; index = lines[index].next)
            list[listed++] = index;
}

// The first of the entries from `first` on that is not far from the largest, or NONE.
static int dense_pivot(const double *values, int first, int count, double least) {
    double largest = 0;
    for (int i = first; i < count; i++)
        largest = MAX(largest, fabs(values[i]));
    for (int i = first; i < count && largest > least; i++)
        if (fabs(values[i]) >= 0.5 * largest)
            return i;
    return NONE;
}

static void write_back(Workshop *shop, int column, const double *values, const int *rows,
                       int count) {
    Line *line = &shop->column_lines.at[column];
    line->end = line->open;
    make_room(line, count, &shop->row_indices, &shop->values);
    for (int i = 0; i < count; i++) {
        shop->row_indices.at[line->end] = rows[i];
        line->end += fabs(shop->values.at[line->end] = values[i]) >= cancelled;
    }
}

static void eliminate_densely(Workshop *shop, int row_count, int column_count) {
    size_t stride = (size_t)row_count;
    VEC_RESERVE(shop->pending, row_count + column_count);
    int *rows = shop->pending.at, *columns = rows + row_count, *local = shop->stamps.at;
    list_lines(shop->row_lines.at, shop->row_heads.at, row_count, rows);
    list_lines(shop->column_lines.at, shop->column_heads.at, column_count, columns);
    VEC_CLEAR(shop->dense);
    VEC_RESIZE(shop->dense, (int64_t)row_count * column_count);
    for (int i = 0; i < row_count; i++)
        local[rows[i]] = i;
    for (int j = 0; j < column_count; j++) {
        const Line *line = &shop->column_lines.at[columns[j]];
        for (int k = line->open; k < line->end; k++)
            shop->dense.at[j * stride + local[shop->row_indices.at[k]]] = shop->values.at[k];
    }
    for (int j = 0, done = 0; j < column_count && done < row_count; j++) {
        double *source = shop->dense.at + j * stride;
        int i = dense_pivot(source, done, row_count, shop->least_pivot),
            rest = row_count - done - 1;
        if (i == NONE)
            continue;
        SWAP(rows[i], rows[done]);
        SWAP(source[i], source[done]);
        double inverse = 1 / source[done];
        for (int later = j + 1; later < column_count; later++) {
            double *values = shop->dense.at + later * stride;
            SWAP(values[i], values[done]);
            if (fabs(values[done]) >= cancelled)
                dense_add(values + done + 1, source + done + 1, -values[done] * inverse, rest);
        }
        write_back(shop, columns[j], source, rows, row_count);
        workshop_pivot(shop, rows[done], columns[j], source[done]);
        shop->factor->scratch->work +=
            3LL * row_count + (int64_t)(column_count - j) * (5 + rest / 8);
        done++;
    }
}

void nucleus_eliminate(Workshop *shop) {
    shop->open_entries = shop->stamp = 0;
    int rows = gather_lines(shop, true), columns = gather_lines(shop, false);
    VEC_RESIZE(shop->multipliers, shop->factor->size);
    VEC_CLEAR(shop->stamps);
    VEC_RESIZE(shop->stamps, shop->factor->size);
    shop->factor->scratch->work += 20LL * rows + 4 * shop->open_entries;
    for (; rows > 0 && columns > 0; rows--, columns--) {
        if ((double)shop->open_entries > dense_share * rows * columns) {
            eliminate_densely(shop, rows, columns);
            return;
        }
        Pivot pivot = choose_pivot(shop, MAX(rows, columns));
        if (pivot.row == NONE)
            return;
        eliminate(shop, pivot);
    }
}
