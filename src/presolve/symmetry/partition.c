#include "presolve/symmetry/partition.h"

#include "base/table.h"

enum { HASHING_ROUNDS = 2 };

static uint32_t own_colour(const Problem *p, int vertex) {
    if (vertex >= p->columns.size) {
        const Constraint *row = &p->rows.at[vertex - p->columns.size];
        if (!row->line.size)
            return hash_mix(0, (uint64_t)vertex);
        uint32_t hash = hash_double((uint32_t)row->condition, row_limit(row, row_orientation(row)));
        return hash_double(hash, row_limit(row, -row_orientation(row)));
    }
    const Column *column = &p->columns.at[vertex];
    if (!column->line.size || !column_is_private(column))
        return hash_mix(0, (uint64_t)vertex);
    uint32_t hash = hash_double(column->integer, column->cost);
    return hash_double(hash_double(hash, column->lower), column->upper);
}

static uint32_t edge_weight(const Problem *p, int row, double coef, uint32_t colour) {
    return hash_double(colour, row_orientation(&p->rows.at[row]) * coef);
}

// Mixes the rows' colours into the columns' and back.
static void spread_colours(Problem *p, uint32_t *colours) {
    uint32_t *row_colours = colours + p->columns.size;
    for (int row = 0; row < p->rows.size; row++)
        VEC_EACH (entry, p->rows.at[row].line)
            row_colours[row] += edge_weight(p, row, entry->coef, colours[entry->index]);
    for (Var var = 0; var < p->columns.size; var++)
        VEC_EACH (entry, p->columns.at[var].line)
            colours[var] += edge_weight(p, entry->index, entry->coef, row_colours[entry->index]);
    p->work += p->nonzeros;
}

static bool integers_share_a_colour(Problem *p, const uint32_t *colours) {
    Table seen = {0};
    bool shared = false;
    for (Var var = 0; var < p->columns.size && !shared; var++) {
        uint32_t cursor = colours[var];
        if (!p->columns.at[var].integer || !p->columns.at[var].line.size)
            continue;
        shared = table_next(&seen, colours[var], &cursor) >= 0;
        table_insert(&seen, colours[var], var);
        p->work++;
    }
    table_free(&seen);
    return shared;
}

static int by_cell_and_weight(const void *a, const void *b) {
    const Contact *x = a, *y = b;
    if (x->cell != y->cell)
        return ORDER(x->cell, y->cell);
    return x->weight != y->weight ? ORDER(x->weight, y->weight) : ORDER(x->vertex, y->vertex);
}

static void place(Partition *partition, int vertex, int position) {
    int other = partition->order[position];
    SWAP(partition->order[position], partition->order[partition->position[vertex]]);
    partition->position[other] = partition->position[vertex];
    partition->position[vertex] = position;
}

static void enqueue(Partition *partition, int cell) {
    if (!partition->queued[cell])
        VEC_PUSH(partition->queue, cell);
    partition->queued[cell] = true;
}

// If the whole cell has served as a splitter, its largest part need not.
static void enqueue_parts(Partition *partition, int cell, int end) {
    int spared = cell;
    for (int part = cell; part < end && !partition->queued[cell]; part = partition->end[part])
        if (partition->end[part] - part > partition->end[spared] - spared)
            spared = part;
    for (int part = cell; part < end; part = partition->end[part])
        if (part != spared)
            enqueue(partition, part);
}

// Moves the sorted contacts to the end of their cell, and starts a new cell at each new weight.
static void split(Partition *partition, const Contact *contacts, int count) {
    int cell = contacts->cell, end = partition->end[cell], part = cell;
    for (int i = 0; i < count; i++) {
        int position = end - count + i;
        if (i == 0 || contacts[i].weight != contacts[i - 1].weight) {
            partition->trace = hash_mix(partition->trace + (uint32_t)position, contacts[i].weight);
            if (position > cell) {
                partition->end[part] = position;
                part = position;
                VEC_PUSH(partition->splits, part);
            }
        }
        place(partition, contacts[i].vertex, position);
        partition->cell[contacts[i].vertex] = part;
    }
    partition->end[part] = end;
    enqueue_parts(partition, cell, end);
}

static void split_by_contacts(Partition *partition) {
    VEC_SORT(partition->contacts, by_cell_and_weight);
    const Contact *contacts = partition->contacts.at;
    for (int first = 0, next = 0; first < partition->contacts.size; first = next) {
        while (next < partition->contacts.size && contacts[next].cell == contacts[first].cell)
            partition->contact_of[contacts[next++].vertex] = 0;
        split(partition, contacts + first, next - first);
    }
    partition->p->work += 8 * (int64_t)partition->contacts.size;
    VEC_CLEAR(partition->contacts);
}

static void touch_neighbours(Partition *partition, int vertex) {
    Problem *p = partition->p;
    bool is_column = vertex < p->columns.size;
    const Line *line = vertex_line(p, vertex);
    VEC_EACH (entry, *line) {
        int other = entry->index + (is_column ? p->columns.size : 0), cell = partition->cell[other];
        if (partition->end[cell] == cell + 1)
            continue;
        if (!partition->contact_of[other]) {
            VEC_PUSH(partition->contacts, (Contact){cell, other, 0});
            partition->contact_of[other] = partition->contacts.size;
        }
        int row = is_column ? entry->index : vertex - p->columns.size;
        partition->contacts.at[partition->contact_of[other] - 1].weight +=
            edge_weight(p, row, entry->coef, 0);
    }
    p->work += 1 + line->size / 2;
}

static void refine(Partition *partition) {
    for (int next = 0; next < partition->queue.size; next++) {
        int cell = partition->queue.at[next];
        partition->queued[cell] = false;
        for (int at = cell; at < partition->end[cell]; at++)
            touch_neighbours(partition, partition->order[at]);
        split_by_contacts(partition);
    }
    VEC_CLEAR(partition->queue);
}

static void start(Partition *partition, const uint32_t *colours) {
    int size = partition->size, columns = partition->p->columns.size;
    partition->order = NEW_ARRAY(int, size);
    partition->position = NEW_ARRAY(int, size);
    partition->cell = NEW_ARRAY(int, size);
    partition->end = NEW_ARRAY(int, size);
    partition->queued = NEW_ARRAY(bool, size);
    partition->contact_of = NEW_ARRAY(int, size);
    for (int vertex = 0; vertex < size; vertex++) {
        partition->order[vertex] = partition->position[vertex] = vertex;
        partition->cell[vertex] = vertex < columns ? 0 : columns;
        VEC_PUSH(partition->contacts, (Contact){partition->cell[vertex], vertex, colours[vertex]});
    }
    partition->end[0] = columns;
    partition->end[columns] = size;
    enqueue(partition, 0);
    enqueue(partition, columns);
    split_by_contacts(partition);
    refine(partition);
}

bool partition_create(Partition *partition, Problem *p) {
    *partition = (Partition){.p = p, .size = p->columns.size + p->rows.size};
    uint32_t *colours = NEW_ARRAY(uint32_t, partition->size);
    for (int vertex = 0; vertex < partition->size; vertex++)
        colours[vertex] = own_colour(p, vertex);
    bool shared = integers_share_a_colour(p, colours);
    for (int round = 0; round < HASHING_ROUNDS && shared; round++) {
        spread_colours(p, colours);
        shared = integers_share_a_colour(p, colours);
    }
    if (shared)
        start(partition, colours);
    free(colours);
    return shared;
}

void partition_free(Partition *partition) {
    free(partition->order);
    free(partition->position);
    free(partition->cell);
    free(partition->end);
    free(partition->queued);
    free(partition->contact_of);
    VEC_FREE(partition->contacts);
    VEC_FREE(partition->queue);
    VEC_FREE(partition->splits);
}

uint32_t partition_isolate(Partition *partition, int vertex) {
    partition->trace = 0;
    split(partition, &(Contact){partition->cell[vertex], vertex, 0}, 1);
    refine(partition);
    return partition->trace;
}

void partition_undo(Partition *partition, int split_count) {
    while (partition->splits.size > split_count) {
        int part = VEC_POP(partition->splits), end = partition->end[part];
        int cell = partition->cell[partition->order[part - 1]];
        for (int at = part; at < end; at++)
            partition->cell[partition->order[at]] = cell;
        partition->end[cell] = end;
        partition->p->work += 1 + (end - part) / 8;
    }
}
