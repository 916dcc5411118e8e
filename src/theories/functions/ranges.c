// Calls that differ in one position form a group, and those of them with the same variable there
// form a run, sorted by offset. A lookup ties a call to another run of its group.
#include "theories/functions/ranges.h"

#include "core/definitions.h"
#include "theories/functions/envelope.h"
#include "theories/functions/lemma.h"
#include "theories/functions/lookup.h"

enum { MAX_ARITY = 8, MAX_RELATIVE_LOOKUPS_PER_CELL = 8 };

typedef struct {
    int start, size; // in `cells`
    IntVec lookups;  // into it
} Run;

typedef struct {
    IntVec based;   // the runs with this base
    IntVec runs;    // with this among their results
    IntVec lookups; // with this as index or result
} Uses;

struct Ranges {
    Engine *engine;
    VEC(Cell) cells;
    VEC(Run) runs;
    VEC(Lookup) lookups;
    VEC(Uses) uses; // by variable
    IntVec queue;
    int sums_seen;
    bool relative; // whether any run with a variable base has several cells
    bool wants_envelopes;
    Tally *tally;
};

static Uses *uses_of(Ranges *ranges, Var var) {
    if (var >= ranges->uses.size)
        VEC_RESIZE(ranges->uses, var + 1);
    return &ranges->uses.at[var];
}

static void enqueue(Ranges *ranges, const IntVec *lookups) {
    VEC_EACH (id, *lookups)
        if (!ranges->lookups.at[*id].queued) {
            ranges->lookups.at[*id].queued = true;
            VEC_PUSH(ranges->queue, *id);
        }
}

void ranges_notice(Ranges *ranges, Var var) {
    if (var >= ranges->uses.size)
        return;
    enqueue(ranges, &ranges->uses.at[var].lookups);
    VEC_EACH (run, ranges->uses.at[var].runs)
        enqueue(ranges, &ranges->runs.at[*run].lookups);
}

// Ties each call of the run `from` to the run `into`. `index` is the difference of their bases.
static void add_lookups(Ranges *ranges, int from, int into, View index) {
    Run source = ranges->runs.at[from];
    for (int i = source.start; i < source.start + source.size; i++) {
        Cell cell = ranges->cells.at[i];
        int id = ranges->lookups.size;
        VEC_PUSH(ranges->lookups, (Lookup){index, cell.offset, cell.result, into, {0, 0}, true});
        VEC_PUSH(ranges->queue, id);
        VEC_PUSH(ranges->runs.at[into].lookups, id);
        IntVec *by_index = &uses_of(ranges, view_var(index))->lookups;
        VEC_PUSH(*by_index, id);
        IntVec *by_result = &uses_of(ranges, cell.result)->lookups;
        VEC_PUSH(*by_result, id);
    }
}

static const Cell *first_cell(const Ranges *ranges, int run) {
    return &ranges->cells.at[ranges->runs.at[run].start];
}

// Whether the calls at x can be looked up among those at y. If `index` is x - y, ties them too.
static bool relate(Ranges *ranges, Var x, Var y, View index) {
    if (x >= ranges->uses.size || y >= ranges->uses.size)
        return false;
    IntVec from = ranges->uses.at[x].based, into = ranges->uses.at[y].based;
    bool related = false;
    for (int i = 0, j = 0; i < from.size && j < into.size;) {
        int order =
            ORDER(first_cell(ranges, from.at[i])->group, first_cell(ranges, into.at[j])->group);
        if (order == 0 && ranges->runs.at[into.at[j]].size > 1) {
            related = true;
            if (index != NONE)
                add_lookups(ranges, from.at[i], into.at[j], index);
        }
        i += order <= 0;
        j += order >= 0;
    }
    return related;
}

static bool is_difference(const Term *terms, int size) {
    return size == 2 && fabs(terms[0].coef) == 1 && terms[1].coef == -terms[0].coef;
}

// Differences are made on demand, and each one allows lookups relative to a variable.
static void adopt_differences(Ranges *ranges) {
    const Engine *engine = ranges->engine;
    int most = (1 + MAX_RELATIVE_LOOKUPS_PER_CELL) * ranges->cells.size;
    for (; ranges->sums_seen < engine->sums.size; ranges->sums_seen++) {
        Sum sum = engine->sums.at[ranges->sums_seen];
        const Term *terms = sum.terms->terms;
        if (!is_difference(terms, sum.terms->size) || ranges->lookups.size > most)
            continue;
        relate(ranges, terms[0].var, terms[1].var, view_of(sum.var));
        relate(ranges, terms[1].var, terms[0].var, view_negated(view_of(sum.var)));
    }
}

// A plain row on x - y has no variable of its own. Makes one where lookups could use its bounds.
static void bound_differences(Ranges *ranges) {
    Engine *engine = ranges->engine;
    VEC_EACH (row, engine->model->rows) {
        const Term *terms = model_row_terms(engine->model, row);
        if (row->condition != NO_LIT || !is_difference(terms, row->size))
            continue;
        Var x = terms[terms[0].coef < 0].var, y = terms[terms[0].coef > 0].var;
        if (!relate(ranges, x, y, NONE) && !relate(ranges, y, x, NONE))
            continue;
        View difference = engine_difference(engine, x, y);
        if (isfinite(row->lower))
            engine_imply(engine, difference, ceil(row->lower - engine->tolerance));
        if (isfinite(row->upper))
            engine_imply(engine, view_negated(difference), ceil(-row->upper - engine->tolerance));
    }
}

static bool alike_elsewhere(const Egraph *graph, const Cell *a, const Cell *b) {
    const Call *calls = graph->calls.at;
    if (a->position != b->position || calls[a->call].symbol != calls[b->call].symbol ||
        calls[a->call].size != calls[b->call].size)
        return false;
    for (int i = 0; i < calls[a->call].size; i++)
        if (i != a->position &&
            !same_argument(call_arguments(graph, a->call)[i], call_arguments(graph, b->call)[i]))
            return false;
    return true;
}

// A group is numbered as its first cell.
static void add_cell(Ranges *ranges, const Egraph *graph, Table *groups, int id, int position) {
    Call call = graph->calls.at[id];
    const Argument *arguments = call_arguments(graph, id);
    Argument at = arguments[position];
    if ((at.var != NO_VAR && !engine_is_integer(ranges->engine, at.var)) ||
        llabs(at.offset) > INT32_MAX)
        return;
    Cell cell = {ranges->cells.size, at.var, at.offset, call.result.var, id, position};
    if (at.var != NO_VAR && engine_is_fixed(ranges->engine, at.var) &&
        fabs(engine_lower(ranges->engine, at.var)) <= INT32_MAX) {
        cell.base = NO_VAR;
        cell.offset += (int64_t)engine_lower(ranges->engine, at.var);
    }
    uint32_t hash = hash_mix((uint32_t)call.symbol, (uint64_t)position);
    for (int i = 0; i < call.size; i++)
        if (i != position)
            hash =
                hash_mix(hash_mix(hash, (uint64_t)arguments[i].var), (uint64_t)arguments[i].offset);
    TABLE_EACH (group, groups, hash)
        if (alike_elsewhere(graph, &cell, &ranges->cells.at[group]))
            cell.group = group;
    if (cell.group == ranges->cells.size)
        table_insert(groups, hash, cell.group);
    VEC_PUSH(ranges->cells, cell);
}

static int compare_cells(const void *left, const void *right) {
    const Cell *a = left, *b = right;
    if (a->group != b->group)
        return ORDER(a->group, b->group);
    if (a->base != b->base)
        return ORDER(a->base, b->base);
    return a->offset != b->offset ? ORDER(a->offset, b->offset) : ORDER(a->call, b->call);
}

static void collect_cells(Ranges *ranges, const Egraph *graph) {
    Table groups = {0};
    for (int id = 0; id < graph->calls.size; id++) {
        Call call = graph->calls.at[id];
        if (call.size > MAX_ARITY || call.result.var == NO_VAR || call.result.offset != 0 ||
            !engine_is_integer(ranges->engine, call.result.var))
            continue;
        for (int position = 0; position < call.size; position++)
            add_cell(ranges, graph, &groups, id, position);
    }
    table_free(&groups);
    VEC_SORT(ranges->cells, compare_cells);
}

// Also drops cells that repeat an offset.
static void form_runs(Ranges *ranges) {
    int kept = 0;
    Cell last = {.group = NONE};
    VEC_EACH (cell, ranges->cells) {
        if (cell->group != last.group || cell->base != last.base)
            VEC_PUSH(ranges->runs, (Run){.start = kept});
        else if (cell->offset == last.offset)
            continue;
        VEC_LAST(ranges->runs).size++;
        ranges->cells.at[kept++] = last = *cell;
    }
    ranges->cells.size = kept;
}

static void link_runs(Ranges *ranges) {
    int constants = NONE; // the latest run of constant arguments, which comes first in its group
    for (int id = 0; id < ranges->runs.size; id++) {
        const Cell *cells = first_cell(ranges, id);
        int size = ranges->runs.at[id].size;
        for (int i = 0; size > 1 && i < size; i++) {
            IntVec *runs = &uses_of(ranges, cells[i].result)->runs;
            VEC_PUSH(*runs, id);
        }
        if (cells->base == NO_VAR) {
            constants = size > 1 ? id : NONE;
            continue;
        }
        IntVec *based = &uses_of(ranges, cells->base)->based;
        VEC_PUSH(*based, id);
        ranges->relative |= size > 1;
        if (constants != NONE && first_cell(ranges, constants)->group == cells->group)
            add_lookups(ranges, id, constants, view_of(cells->base));
    }
}

Ranges *ranges_create(const Egraph *graph) {
    Ranges *ranges = NEW(Ranges);
    ranges->engine = graph->engine;
    collect_cells(ranges, graph);
    form_runs(ranges);
    link_runs(ranges);
    if (!ranges->lookups.size && !ranges->relative) {
        ranges_free(ranges);
        return NULL;
    }
    ranges->tally = stats_tally(ranges->engine->stats, "function ranges");
    ranges->wants_envelopes =
        graph->engine->options->function_envelopes && model_has_objective(graph->engine->model);
    bound_differences(ranges);
    return ranges;
}

void ranges_free(Ranges *ranges) {
    if (!ranges)
        return;
    VEC_EACH (run, ranges->runs)
        VEC_FREE(run->lookups);
    VEC_EACH (uses, ranges->uses) {
        VEC_FREE(uses->based);
        VEC_FREE(uses->runs);
        VEC_FREE(uses->lookups);
    }
    VEC_FREE(ranges->cells);
    VEC_FREE(ranges->runs);
    VEC_FREE(ranges->lookups);
    VEC_FREE(ranges->uses);
    VEC_FREE(ranges->queue);
    free(ranges);
}

static void learn_envelopes(Ranges *ranges) {
    double start = clock_seconds();
    int rows = 0;
    VEC_EACH (lookup, ranges->lookups) {
        Run run = ranges->runs.at[lookup->run];
        rows += envelope_learn(ranges->engine, lookup, ranges->cells.at + run.start, run.size);
    }
    ranges->wants_envelopes = false;
    tally_record(stats_tally(ranges->engine->stats, "function envelopes"), start, rows);
}

void ranges_propagate(Ranges *ranges) {
    if (ranges->wants_envelopes && engine_level(ranges->engine) == 0)
        learn_envelopes(ranges);
    if (ranges->relative)
        adopt_differences(ranges);
    while (ranges->queue.size && !ranges->engine->in_conflict) {
        Lookup *lookup = &ranges->lookups.at[VEC_POP(ranges->queue)];
        Run run = ranges->runs.at[lookup->run];
        lookup->queued = false;
        ranges->tally->calls++;
        ranges->tally->successes +=
            lookup_propagate(ranges->engine, lookup, ranges->cells.at + run.start, run.size);
    }
}
