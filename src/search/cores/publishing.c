#include "search/cores/publishing.h"

#include "core/counters.h"
#include "search/known.h"
#include "search/sharing.h"
#include "search/state.h"
#include "search/trace.h"

void publish_clause(Search *search, const AssumptionVec *core) {
    IntVec clause = {0};
    VEC_EACH (member, *core)
        VEC_PUSH(clause, lit_not(member->lit));
    // A core is worth sending whatever its glue. The exchange drops a repeat.
    sharing_note_clause(search, clause.at, clause.size, FROM_LEARNING, 1);
    engine_add_clause(search->engine, clause.at, clause.size, FROM_LEARNING);
    VEC_FREE(clause);
}

// The rows of the counters that have weight are a dual solution worth the cores' bound. Those of
// the cores on the model's own variables are short, and give the LP its hitting-set problem.
static bool is_wanted(const Engine *engine, const Penalty *penalty) {
    return penalty->depth > 0 && (penalty->weight > 0 || penalty->depth == 1) &&
           engine->root_lower[penalty->view] > penalty->published;
}

void publish_rows(Search *search, Penalties *penalties, int64_t *room) {
    Engine *engine = search->engine;
    for (int i = 0; i<penalties->all.size && * room> 0; i++) {
        Penalty *penalty = &penalties->all.at[i];
        if (!is_wanted(engine, penalty))
            continue;
        Linear *row = counter_row(engine, penalty->view);
        penalty->published = row->lower;
        *room -= row->size;
        known_check_row(search, row, "a core");
        trace_row(search->trace, "Learn", row);
        sharing_note_row(search, row, false);
        VEC_PUSH(engine->learned, row); // and to no store: its counter propagates it already
    }
}
