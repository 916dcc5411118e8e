#include "core/rows.h"

#include "core/inequality.h"
#include "core/trail.h"

typedef struct {
    double slack;
    float reach; // of the first entry: with more slack than that, nothing follows
    int unbounded : 31;
    bool waiting : 1;
} RowState;

typedef struct {
    Inequality inequality; // entries by falling reach; NULL in a free slot
    bool forgettable;
    bool exclusive; // its entries are literals, of which no two can be true
    float merit;
} StoredRow;

typedef struct {
    int row;
    double coef;
} Occurrence;

typedef VEC(Occurrence) OccurrenceVec;

typedef struct {
    int start, size;
    double rhs;
} StoredProof;

typedef struct RowStore {
    VEC(StoredRow) rows;
    VEC(RowState) states;
    VEC(OccurrenceVec) occurrences; // by view
    IntVec waiting, free_slots;
    int next_waiting;
    int cutoff_row; // or -1
    int forgettable_size;
    VEC(StoredProof) proofs;
    VEC(Entry) proof_entries;
} RowStore;

RowStore *rows_create(void) {
    RowStore *store = NEW(RowStore);
    store->cutoff_row = -1;
    return store;
}

void rows_destroy(RowStore *store) {
    VEC_EACH (row, store->rows)
        free(row->inequality.entries);
    VEC_EACH (list, store->occurrences)
        VEC_FREE(*list);
    VEC_FREE(store->rows);
    VEC_FREE(store->states);
    VEC_FREE(store->occurrences);
    VEC_FREE(store->waiting);
    VEC_FREE(store->free_slots);
    VEC_FREE(store->proofs);
    VEC_FREE(store->proof_entries);
    free(store);
}

void rows_add_variable(Engine *engine) {
    VEC_RESIZE(engine->rows->occurrences, 2 * engine->var_count);
}

static inline void enqueue(RowStore *store, int row) {
    RowState *state = &store->states.at[row];
    if (state->waiting || state->unbounded > 1 ||
        (state->unbounded == 0 && state->slack >= state->reach))
        return;
    state->waiting = true;
    VEC_PUSH(store->waiting, row);
}

static int compare_entries(const void *a, const void *b) {
    const Entry *first = a, *second = b;
    int order = ORDER(second->reach, first->reach);
    return order ? order : ORDER(first->view, second->view);
}

// The slack as of engine->bound_head, which may lag behind the trail.
static RowState initial_state(const Engine *engine, Inequality row) {
    RowState state = {.slack = row.rhs, .reach = row.size ? row.entries[0].reach : 0};
    for (int i = 0; i < row.size; i++) {
        double lower = engine->lower[row.entries[i].view];
        for (Fact fact = engine->latest[row.entries[i].view]; fact >= engine->bound_head;
             fact = engine->trail.at[fact].previous)
            lower = engine->trail.at[fact].old;
        if (lower == -INFINITY)
            state.unbounded++;
        else
            state.slack -= row.entries[i].coef * lower;
    }
    return state;
}

static bool is_exclusive(const Engine *engine, Inequality row) {
    double room = row.rhs, least = INFINITY, most = 0;
    for (int i = 0; i < row.size; i++) {
        Entry entry = row.entries[i];
        if (!engine->vars[view_var(entry.view)].boolean)
            return false;
        room += lit_negated(entry.view) ? entry.coef : 0;
        least = MIN(least, entry.coef);
        most = MAX(most, entry.coef);
    }
    return most <= room && room < 1e6 && 2 * least > room + 0.1;
}

static int take_slot(RowStore *store) {
    if (store->free_slots.size > 0)
        return VEC_POP(store->free_slots);
    VEC_RESIZE(store->rows, store->rows.size + 1);
    VEC_RESIZE(store->states, store->rows.size);
    return store->rows.size - 1;
}

int rows_add_inequality(Engine *engine, const Term *terms, int size, double sign, double rhs,
                        bool forgettable) {
    RowStore *store = engine->rows;
    Inequality row = {NEW_ARRAY(Entry, size), size, rhs};
    int id = take_slot(store);
    bool sorted = true;
    for (int i = 0; i < size; i++) {
        Entry entry = row.entries[i] = entry_of(engine, terms[i].var, sign * terms[i].coef);
        sorted &= i == 0 || entry.reach <= row.entries[i - 1].reach;
        VEC_PUSH(store->occurrences.at[entry.view], (Occurrence){id, entry.coef});
    }
    if (!sorted)
        qsort(row.entries, (size_t)size, sizeof(Entry), compare_entries);
    store->rows.at[id] = (StoredRow){row, forgettable, is_exclusive(engine, row), 1};
    store->states.at[id] = initial_state(engine, row);
    store->forgettable_size += forgettable ? size : 0;
    engine->work += 10 + 4 * size;
    enqueue(store, id);
    return id;
}

void rows_set_cutoff(Engine *engine, const Term *terms, int size, double rhs) {
    RowStore *store = engine->rows;
    if (store->cutoff_row < 0)
        store->cutoff_row = rows_add_inequality(engine, terms, size, 1, rhs, false);
    store->rows.at[store->cutoff_row].exclusive = false; // its side keeps falling
    Inequality *row = &store->rows.at[store->cutoff_row].inequality;
    store->states.at[store->cutoff_row].slack -= row->rhs - rhs;
    row->rhs = rhs;
    enqueue(store, store->cutoff_row);
}

void rows_advance(Engine *engine, Fact fact) {
    RowStore *store = engine->rows;
    const TrailEntry *entry = &engine->trail.at[fact];
    const OccurrenceVec *list = &store->occurrences.at[entry->view];
    bool first = entry->old == -INFINITY;
    double step = first ? entry->bound : entry->bound - entry->old;
    VEC_EACH (occurrence, *list) {
        RowState *state = &store->states.at[occurrence->row];
        state->slack -= occurrence->coef * step;
        if (first)
            state->unbounded--;
        enqueue(store, occurrence->row);
    }
    engine->work += 1 + list->size / 2;
}

void rows_retract(Engine *engine, Fact first, int proofs) {
    RowStore *store = engine->rows;
    for (Fact fact = engine->bound_head - 1; fact >= first; fact--) {
        const TrailEntry *entry = &engine->trail.at[fact];
        bool last = entry->old == -INFINITY;
        double step = last ? entry->bound : entry->bound - entry->old;
        VEC_EACH (occurrence, store->occurrences.at[entry->view]) {
            RowState *state = &store->states.at[occurrence->row];
            state->slack += occurrence->coef * step;
            if (last)
                state->unbounded++;
        }
        engine->work += 1 + store->occurrences.at[entry->view].size / 3;
    }
    if (proofs < store->proofs.size) {
        store->proof_entries.size = store->proofs.at[proofs].start;
        store->proofs.size = proofs;
    }
    if (store->cutoff_row >= 0) // it may have been tightened above this level
        enqueue(store, store->cutoff_row);
}

// A cheap look, by the running slack, at the entries that could be capped.
static bool may_propagate(Engine *engine, Inequality row, const RowState *state) {
    if (state->unbounded > 0 || state->slack < 0)
        return state->unbounded <= 1;
    int i = 0;
    for (; i < row.size && row.entries[i].reach > state->slack; i++) {
        View view = row.entries[i].view;
        double width = -engine->lower[view_negated(view)] - engine->lower[view];
        if (row.entries[i].coef * width > state->slack)
            return true;
    }
    engine->work += 1 + i / 4;
    return false;
}

// The one true literal is the whole reason for the others, so no explanation need read the row.
// Returns how many it made false, or -1 if it is not the only one.
static int exclude_others(Engine *engine, Inequality row) {
    Lit chosen = NO_LIT;
    engine->work += 2 + row.size / 4;
    for (int i = 0; i < row.size; i++) {
        if (engine->truth[row.entries[i].view] <= 0)
            continue;
        if (chosen != NO_LIT)
            return -1;
        chosen = row.entries[i].view;
    }
    int count = 0;
    for (int i = 0; chosen != NO_LIT && i < row.size; i++) {
        Lit other = lit_not(row.entries[i].view);
        if (engine->truth[other] == 0)
            count += engine_raise(engine, other, lit_bound(other),
                                  (Reason){.kind = BY_FACT, .ref = engine->latest[chosen]});
    }
    return count;
}

static bool propagate_row(Engine *engine, int id) {
    StoredRow *row = &engine->rows->rows.at[id];
    RowState *state = &engine->rows->states.at[id];
    state->waiting = false;
    int excluded = row->exclusive ? exclude_others(engine, row->inequality) : -1;
    if (excluded >= 0) {
        row->merit += excluded > 0;
        return excluded > 0;
    }
    if (!may_propagate(engine, row->inequality, state))
        return false;
    Activity activity = inequality_activity(engine, row->inequality);
    state->slack = activity.slack;
    engine->work += 2 + row->inequality.size / 3;
    Reason reason = {.kind = BY_ROW, .ref = id};
    if (!inequality_propagate(engine, row->inequality, activity, true, reason))
        return false;
    row->merit += engine->in_conflict ? 3 : 1;
    if (engine->in_conflict) // a row added late may still be violated after the backjump
        enqueue(engine->rows, id);
    return true;
}

bool rows_propagate(Engine *engine) {
    RowStore *store = engine->rows;
    while (store->next_waiting < store->waiting.size)
        if (propagate_row(engine, store->waiting.at[store->next_waiting++]))
            return true;
    store->next_waiting = store->waiting.size = 0;
    return false;
}

int rows_apply_proof(Engine *engine, const Term *terms, int size, double rhs) {
    RowStore *store = engine->rows;
    StoredProof proof = {store->proof_entries.size, size, rhs};
    VEC_RESERVE(store->proof_entries, (int64_t)proof.start + size + 1);
    for (int i = 0; i < size; i++)
        store->proof_entries.at[proof.start + i] = entry_of(engine, terms[i].var, terms[i].coef);
    VEC_PUSH(store->proofs, proof);
    Reason reason = {.kind = BY_PROOF, .ref = store->proofs.size - 1};
    Inequality row = rows_reason(engine, reason);
    engine->work += size;
    int changes =
        inequality_propagate(engine, row, inequality_activity(engine, row), false, reason);
    if (changes > 0 && engine_level(engine) > 0)
        store->proof_entries.size += size;
    else
        store->proofs.size--;
    return changes;
}

int rows_proof_count(const Engine *engine) {
    return engine->rows->proofs.size;
}

Inequality rows_reason(const Engine *engine, Reason reason) {
    const RowStore *store = engine->rows;
    if (reason.kind == BY_ROW)
        return store->rows.at[reason.ref].inequality;
    const StoredProof *proof = &store->proofs.at[reason.ref];
    return (Inequality){store->proof_entries.at + proof->start, proof->size, proof->rhs};
}

int rows_forgettable_size(const Engine *engine) {
    return engine->rows->forgettable_size;
}

static double mean_merit(const RowStore *store) {
    double sum = 0;
    int count = 0;
    VEC_EACH (row, store->rows) {
        sum += row->forgettable ? row->merit : 0;
        count += row->forgettable;
    }
    return count ? sum / count : 0;
}

static void sweep_occurrences(RowStore *store) {
    VEC_EACH (list, store->occurrences) {
        int kept = 0;
        VEC_EACH (occurrence, *list)
            if (store->rows.at[occurrence->row].inequality.entries)
                list->at[kept++] = *occurrence;
        list->size = kept;
    }
}

void rows_reduce(Engine *engine) {
    RowStore *store = engine->rows;
    bool *needed = NEW_ARRAY(bool, store->rows.size);
    VEC_EACH (entry, engine->trail)
        if (entry->reason.kind == BY_ROW && entry->level > 0)
            needed[entry->reason.ref] = true;
    double bar = mean_merit(store);
    for (int id = 0; id < store->rows.size; id++) {
        StoredRow *row = &store->rows.at[id];
        if (row->forgettable && row->merit <= bar && !needed[id] && !store->states.at[id].waiting) {
            store->forgettable_size -= row->inequality.size;
            free(row->inequality.entries);
            *row = (StoredRow){0};
            VEC_PUSH(store->free_slots, id);
        }
        row->merit /= 4;
    }
    free(needed);
    sweep_occurrences(store);
    engine->work += engine->var_count + store->rows.size + store->forgettable_size;
}
