#include "search/sharing.h"

#include "core/definitions.h"
#include "search/state.h"

enum { SHARED_GLUE = 3, SHARED_SIZE = 12, THEORY_SIZE = 64, OUTBOX_LIMIT = 2000 };
enum { WORK_PER_LITERAL = 400 }; // that a longer clause must have cost

typedef struct Sharing {
    LemmaVec inbox, outbox;
    int64_t learned_at;  // the work when the last clause was learned
    double clause_work;  // a moving average of the work between two
    Fact next_root_fact; // the level-0 bounds before it have been reported
} Sharing;

Sharing *sharing_create(void) {
    return NEW(Sharing);
}

void sharing_destroy(Sharing *sharing) {
    lemmas_free(&sharing->inbox);
    lemmas_free(&sharing->outbox);
    free(sharing);
}

static bool has_room(const Search *search) {
    return search->setup.sharing && search->sharing->outbox.size < OUTBOX_LIMIT;
}

// Where conflicts are dear, even a long clause costs others less to keep than to find.
static bool is_worth_sharing(Search *search, int size, int glue) {
    Sharing *sharing = search->sharing;
    double work = (double)(search->engine->work - sharing->learned_at);
    sharing->learned_at = search->engine->work;
    sharing->clause_work += 0.05 * (work - sharing->clause_work);
    return (size <= SHARED_SIZE && glue <= SHARED_GLUE) ||
           (search->duty.role == ROLE_RACE &&
            (double)size * WORK_PER_LITERAL <= sharing->clause_work);
}

void sharing_note_clause(Search *search, const Lit *lits, int size, Origin origin, int glue) {
    bool from_theory = origin == FROM_THEORY;
    // Units go out with the root bounds.
    if (!has_room(search) || origin == FROM_PEER || size < 2 ||
        (from_theory ? size > THEORY_SIZE : !is_worth_sharing(search, size, glue)))
        return;
    Lemma lemma = {.from_theory = from_theory};
    VEC_RESIZE(lemma.clause, size);
    for (int i = 0; i < size; i++) {
        if (!engine_name_lit(search->engine, lits[i], &lemma.clause.at[i])) {
            lemma_free(&lemma);
            return;
        }
    }
    VEC_PUSH(search->sharing->outbox, lemma);
}

static bool is_shared_row(const Engine *engine, const Linear *row) {
    for (int i = 0; i < row->size; i++) {
        Var var = row->terms[i].var;
        if (var < 0 || var >= engine->shared_count || engine->vars[var].kind == VAR_ABSTRACT)
            return false;
    }
    return true;
}

void sharing_note_row(Search *search, const Linear *row, bool from_theory) {
    if (has_room(search) && is_shared_row(search->engine, row))
        VEC_PUSH(search->sharing->outbox,
                 (Lemma){.row = linear_copy(row), .from_theory = from_theory});
}

void sharing_receive(Search *search, const Lemma *lemma) {
    VEC_PUSH(search->sharing->inbox, lemma_copy(lemma));
}

static bool take_clause(Engine *engine, const DifferenceVec *clause) {
    IntVec lits = {0};
    bool readable = true;
    VEC_EACH (difference, *clause) {
        VEC_PUSH(lits, engine_read_difference(engine, *difference));
        readable &= VEC_LAST(lits) != NO_LIT;
    }
    if (readable)
        engine_add_clause(engine, lits.at, lits.size, FROM_PEER);
    VEC_FREE(lits);
    return readable;
}

static bool take_row(Search *search, Lemma *lemma) {
    Linear *row = lemma->row;
    if (!is_shared_row(search->engine, row))
        return false;
    if (lemma->from_theory) {
        engine_add_row(search->engine, row->terms, row->size, row->lower, row->upper, FROM_PEER);
    } else if (search->relaxation.cuts) {
        cuts_keep(search->relaxation.cuts, row);
        lemma->row = NULL;
    }
    return true;
}

void sharing_take_imports(Search *search) {
    LemmaVec *inbox = &search->sharing->inbox;
    int waiting = 0;
    VEC_EACH (lemma, *inbox) {
        if (lemma->row && !lemma->from_theory && !search->relaxation.cuts && !search->root_done) {
            inbox->at[waiting++] = *lemma; // for the pool, which is yet to be made
            continue;
        }
        bool taken =
            lemma->row ? take_row(search, lemma) : take_clause(search->engine, &lemma->clause);
        search->report->foreign_lemmas_used += taken && lemma->from_theory;
        lemma_free(lemma);
    }
    inbox->size = waiting;
}

static void report_root_bounds(Search *search) {
    const Engine *engine = search->engine;
    Fact *next = &search->sharing->next_root_fact;
    for (; *next < engine->trail.size && engine->trail.at[*next].level == 0; ++*next) {
        const TrailEntry *entry = &engine->trail.at[*next];
        Var var = view_var(entry->view);
        // What clauses and demands derive, the other workers derive as well.
        if (var >= engine->shared_count || !engine_is_integer(engine, var) ||
            entry->reason.kind == BY_BOUND || entry->reason.kind == BY_ROW ||
            entry->bound < engine->root_lower[entry->view] ||
            search->report->lemmas.size >= OUTBOX_LIMIT)
            continue;
        bool upper = entry->view & 1;
        Lemma lemma = {0};
        VEC_PUSH(lemma.clause, (Difference){var, NO_VAR, upper ? AT_MOST : AT_LEAST,
                                            (upper ? -entry->bound : entry->bound) + 0.0});
        VEC_PUSH(search->report->lemmas, lemma);
    }
}

void sharing_report(Search *search) {
    if (!search->setup.sharing)
        return;
    SearchReport *report = search->report;
    LemmaVec *outbox = &search->sharing->outbox;
    for (int theory = 1; theory >= 0; theory--) {
        VEC_EACH (lemma, *outbox)
            if (lemma->from_theory == theory)
                VEC_PUSH(report->lemmas, *lemma);
        if (theory)
            report_root_bounds(search);
    }
    VEC_CLEAR(*outbox);
    VEC_EACH (observed, search->pseudocosts.unreported)
        if (observed->var < search->engine->shared_count)
            VEC_PUSH(report->pseudocosts, *observed);
    VEC_CLEAR(search->pseudocosts.unreported);
}
