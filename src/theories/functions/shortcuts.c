#include "theories/functions/shortcuts.h"

#include "core/definitions.h"

enum { USES_NEEDED = 32, MAX_TRACKED = 1 << 16 };

typedef struct {
    Var x, y;
    int uses;
} Detour;

struct Shortcuts {
    VEC(Detour) detours;
    Table index;
    IntVec due;
    int allowance; // of new literals
    Tally *tally;
};

Shortcuts *shortcuts_create(Engine *engine) {
    Shortcuts *shortcuts = NEW(Shortcuts);
    shortcuts->allowance = 2 * engine->equalities.size;
    shortcuts->tally = stats_tally(engine->stats, "transitivity");
    return shortcuts;
}

void shortcuts_free(Shortcuts *shortcuts) {
    if (!shortcuts)
        return;
    VEC_FREE(shortcuts->detours);
    VEC_FREE(shortcuts->due);
    table_free(&shortcuts->index);
    free(shortcuts);
}

void shortcuts_count(Shortcuts *shortcuts, const Egraph *graph, int from, int to) {
    Var x = node_var(MIN(from, to)), y = node_var(MAX(from, to));
    bool cheap = node_is_loose(graph, from) || node_is_loose(graph, to) ||
                 graph->engine->vars[y].kind == VAR_ABSTRACT;
    if (x == NO_VAR || !cheap || graph->nodes.at[from].offset != graph->nodes.at[to].offset ||
        shortcuts->allowance <= 0)
        return;
    shortcuts->tally->calls++;
    uint32_t hash = hash_mix((uint32_t)x, (uint64_t)y);
    TABLE_EACH (id, &shortcuts->index, hash) {
        Detour *detour = &shortcuts->detours.at[id];
        if (detour->x != x || detour->y != y)
            continue;
        if (detour->uses < USES_NEEDED && ++detour->uses == USES_NEEDED)
            VEC_PUSH(shortcuts->due, id);
        return;
    }
    table_insert(&shortcuts->index, hash, shortcuts->detours.size);
    VEC_PUSH(shortcuts->detours, (Detour){x, y, 1});
}

void shortcuts_make(Shortcuts *shortcuts, Engine *engine) {
    while (shortcuts->due.size) {
        Detour detour = shortcuts->detours.at[VEC_POP(shortcuts->due)];
        if (engine_find_equality_lit(engine, detour.x, detour.y, 0) != NO_LIT)
            continue;
        engine_equality_lit(engine, detour.x, detour.y, 0);
        shortcuts->allowance--;
        shortcuts->tally->successes++;
    }
    if (shortcuts->detours.size > MAX_TRACKED) {
        VEC_CLEAR(shortcuts->detours);
        table_clear(&shortcuts->index);
    }
}
