#include "presolve/symmetry/detect.h"

#include "presolve/symmetry/partition.h"

enum { MAX_BASE = 2000 }; // bounds the recursion

typedef struct {
    int vertex, cell;
    int split_count; // before it was isolated
    uint32_t trace;
} Level;

typedef struct {
    Problem *p;
    int64_t deadline, limit; // each symmetry found puts off the first, as far as the second
    int64_t patience;
    Partition partition;
    VEC(Level) base;
    int *leaf;     // the order at the end of the base
    int *image;    // by vertex
    int *partner;  // by vertex: the base vertex in whose place it was isolated, plus 1
    int *rank;     // by column
    bool *follows; // by column: a symmetry already puts it in the place of a later base column
    double *dense; // by column; all 0 between uses
    Symmetries *found;
} Detector;

static bool is_integer_column(const Problem *p, int vertex) {
    return vertex < p->columns.size && p->columns.at[vertex].integer;
}

// The largest cell of integer columns, else any with several vertices, else -1.
static int choose_cell(Detector *d) {
    const Partition *partition = &d->partition;
    int best = -1, best_score = 0;
    for (int cell = 0; cell < partition->size; cell = partition->end[cell]) {
        int size = partition->end[cell] - cell;
        int score = size == 1 ? 0 : is_integer_column(d->p, partition->order[cell]) ? size : 1;
        if (score > best_score) {
            best = cell;
            best_score = score;
        }
    }
    d->p->work += partition->size / 4;
    return best;
}

static bool find_base(Detector *d) {
    Partition *partition = &d->partition;
    for (int cell; (cell = choose_cell(d)) >= 0;) {
        if (d->base.size == MAX_BASE || d->p->work >= d->deadline)
            return false;
        Level level = {partition->order[cell], cell, partition->splits.size, 0};
        for (int at = cell; at < partition->end[cell]; at++)
            level.vertex = MIN(level.vertex, partition->order[at]);
        level.trace = partition_isolate(partition, level.vertex);
        VEC_PUSH(d->base, level);
    }
    d->leaf = COPY_ARRAY(partition->order, partition->size);
    return true;
}

static void rank_columns(Detector *d) {
    int count = d->p->columns.size;
    for (Var var = 0; var < count; var++)
        d->rank[var] = MAX_BASE + var + (is_integer_column(d->p, var) ? 0 : count);
    for (int depth = 0; depth < d->base.size; depth++)
        if (is_integer_column(d->p, d->base.at[depth].vertex))
            d->rank[d->base.at[depth].vertex] = depth;
}

static bool row_maps(Detector *d, int vertex) {
    Problem *p = d->p;
    const Constraint *row = &p->rows.at[vertex - p->columns.size];
    const Constraint *image = &p->rows.at[d->image[vertex] - p->columns.size];
    int sign = row_orientation(row) * row_orientation(image);
    bool same = row->line.size == image->line.size && row->condition == image->condition &&
                row_limit(row, sign) == image->upper && row_limit(row, -sign) == -image->lower;
    VEC_EACH (entry, image->line)
        d->dense[entry->index] = entry->coef;
    VEC_EACH (entry, row->line)
        same &= d->dense[d->image[entry->index]] == sign * entry->coef;
    VEC_EACH (entry, image->line)
        d->dense[entry->index] = 0;
    p->work += 1 + row->line.size / 2;
    return same;
}

// Rows that stay in place are checked from here, and those that move by row_maps.
static bool column_maps(Detector *d, Var var) {
    Problem *p = d->p;
    const Column *column = &p->columns.at[var], *image = &p->columns.at[d->image[var]];
    if (!column_is_private(column) || column->integer != image->integer ||
        column->cost != image->cost || column->lower != image->lower ||
        column->upper != image->upper)
        return false;
    VEC_EACH (entry, column->line) {
        int vertex = p->columns.size + entry->index;
        if (d->image[vertex] == vertex && coef_of(p, entry->index, d->image[var]) != entry->coef)
            return false;
    }
    return true;
}

// Colours are hashes, so nothing is taken from them on trust.
static bool leaf_is_symmetry(Detector *d) {
    int size = d->partition.size, columns = d->p->columns.size;
    for (int at = 0; at < size; at++)
        d->image[d->leaf[at]] = d->partition.order[at];
    d->p->work += size / 4;
    for (int vertex = 0; vertex < size; vertex++)
        if (d->image[vertex] != vertex &&
            !(vertex < columns ? column_maps(d, vertex) : row_maps(d, vertex)))
            return false;
    return true;
}

static bool descend(Detector *d, int depth);

static bool try_vertex(Detector *d, int depth, int vertex) {
    const Level *level = &d->base.at[depth];
    Partition *partition = &d->partition;
    if (vertex < 0 || partition->cell[vertex] != level->cell || d->p->work >= d->deadline)
        return false;
    int split_count = partition->splits.size;
    d->partner[vertex] = level->vertex + 1;
    bool found = partition_isolate(partition, vertex) == level->trace && descend(d, depth + 1);
    d->partner[vertex] = 0;
    partition_undo(partition, split_count);
    return found;
}

static IntVec cell_members(Detector *d, int cell) {
    IntVec members = {0};
    if (d->partition.cell[d->partition.order[cell]] == cell)
        VEC_APPEND(members, d->partition.order + cell, d->partition.end[cell] - cell);
    d->p->work += 5 + members.size / 8;
    return members;
}

// It first tries to leave the base's vertex in place, or to complete an exchange, since symmetries
// that move little give the most useful rows.
static bool descend(Detector *d, int depth) {
    if (depth == d->base.size)
        return leaf_is_symmetry(d);
    int own = d->base.at[depth].vertex, partner = d->partner[own] - 1;
    if (try_vertex(d, depth, own) || try_vertex(d, depth, partner))
        return true;
    IntVec members = cell_members(d, d->base.at[depth].cell);
    bool found = false;
    for (int i = 0; i < members.size && !found; i++)
        found =
            members.at[i] != own && members.at[i] != partner && try_vertex(d, depth, members.at[i]);
    VEC_FREE(members);
    return found;
}

static int by_rank(const void *a, const void *b) {
    return ORDER(((const Transfer *)a)->rank, ((const Transfer *)b)->rank);
}

static void keep_image(Detector *d) {
    Symmetries *found = d->found;
    int start = found->transfers.size;
    for (Var var = 0; var < d->p->columns.size; var++)
        if (d->image[var] != var)
            VEC_PUSH(found->transfers, (Transfer){var, d->image[var], d->rank[var]});
    int size = found->transfers.size - start;
    qsort(found->transfers.at + start, (size_t)size, sizeof(Transfer), by_rank);
    VEC_PUSH(found->list, (Symmetry){.start = start, .size = size});
    d->p->work += 5 * (int64_t)size;
}

// A column that follows a later base column needs no symmetry of its own here: that column is in
// the same orbit, and the comparisons chain.
static void explore_level(Detector *d, int depth) {
    const Level *level = &d->base.at[depth];
    IntVec members = cell_members(d, level->cell);
    VEC_SORT(members, compare_ints);
    VEC_EACH (vertex, members) {
        if (*vertex == level->vertex || d->follows[*vertex] || !try_vertex(d, depth, *vertex))
            continue;
        d->follows[*vertex] = true;
        keep_image(d);
        d->deadline = MIN(d->limit, d->p->work + d->patience);
    }
    VEC_FREE(members);
}

void detect_symmetries(Problem *p, int64_t patience, int64_t most, Symmetries *found) {
    Detector d = {.p = p,
                  .deadline = p->work + patience,
                  .limit = p->work + most,
                  .patience = patience,
                  .found = found};
    if (!partition_create(&d.partition, p))
        return;
    d.image = NEW_ARRAY(int, d.partition.size);
    d.partner = NEW_ARRAY(int, d.partition.size);
    d.rank = NEW_ARRAY(int, p->columns.size);
    d.follows = NEW_ARRAY(bool, p->columns.size);
    d.dense = NEW_ARRAY(double, p->columns.size);
    if (find_base(&d)) {
        rank_columns(&d);
        for (int depth = d.base.size - 1; depth >= 0 && p->work < d.deadline; depth--) {
            partition_undo(&d.partition, d.base.at[depth].split_count);
            if (is_integer_column(p, d.base.at[depth].vertex) && !problem_halted(p))
                explore_level(&d, depth);
        }
    }
    partition_free(&d.partition);
    VEC_FREE(d.base);
    free(d.leaf);
    free(d.image);
    free(d.partner);
    free(d.rank);
    free(d.follows);
    free(d.dense);
}
