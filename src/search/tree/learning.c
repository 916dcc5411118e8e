#include "search/tree/learning.h"

#include "core/analyze.h"
#include "core/clauses.h"
#include "core/rows.h"
#include "search/state.h"
#include "search/tree/tree.h"

enum { SAMPLE_EVERY = 16, CLAUSE_ROOM = 2000 };

struct Learning {
    double success; // moving average of clauses short enough to keep
    int64_t skipped;
    int64_t next_reduction;
    Tally *fixings, *proofs, *tally;
};

Learning *learning_create(Stats *stats) {
    Learning *learning = NEW(Learning);
    learning->success = 1;
    learning->fixings = stats_tally(stats, "reduced-cost fixing");
    learning->proofs = stats_tally(stats, "dual proofs");
    learning->tally = stats_tally(stats, "conflict analysis");
    return learning;
}

void learning_destroy(Learning *learning) {
    free(learning);
}

static void because_of_decisions(Engine *engine) {
    VEC_EACH (level, engine->levels)
        if (level->trail < engine->trail.size &&
            engine->trail.at[level->trail].reason.kind == BY_DECISION)
            VEC_PUSH(engine->because, level->trail);
}

void fail_by_decisions(Engine *engine) {
    because_of_decisions(engine);
    engine_fail(engine);
}

void imply_by_decisions(Engine *engine, Lit lit) {
    because_of_decisions(engine);
    engine_imply_lit(engine, lit);
}

int learn_bounds(Search *search, const Proof *proof) {
    Engine *engine = search->engine;
    double start = clock_seconds(), rhs = proof_rhs(proof, engine->cutoff, engine->exact);
    int changes = rows_apply_proof(engine, proof->terms.at, proof->terms.size, rhs);
    tally_record(search->learning->fixings, start, changes);
    return changes;
}

static bool analysis_is_due(const Search *search) {
    const Learning *learning = search->learning;
    return search->options.conflict_analysis &&
           (learning->success > 0.25 || learning->skipped >= SAMPLE_EVERY);
}

// Terms whose bounds are still the root's explain nothing here. If they are continuous they seldom
// will elsewhere, so they go.
static void keep_proof(Search *search, double rhs) {
    Engine *engine = search->engine;
    const Relaxation *relaxation = &search->relaxation;
    double start = clock_seconds();
    TermVec terms = {0};
    VEC_EACH (term, relaxation->proof.terms) {
        View view = view_of(term->var) + (term->coef < 0);
        if (engine->exact || engine_is_integer(engine, term->var) ||
            engine->lower[view] > engine->root_lower[view])
            VEC_PUSH(terms, *term);
        else
            rhs -= fabs(term->coef) * engine->root_lower[view];
    }
    bool kept = terms.size <= 30 + relaxation->columns.size / 10;
    if (kept)
        engine_add_row(engine, terms.at, terms.size, -INFINITY, rhs, FROM_LEARNING);
    VEC_FREE(terms);
    tally_record(search->learning->proofs, start, kept);
}

void learn_from_proof(Search *search) {
    Engine *engine = search->engine;
    const Proof *proof = &search->relaxation.proof;
    double rhs = proof_rhs(proof, engine->cutoff, engine->exact);
    bool free_level = engine_level(engine) > tree_current(search)->path.size;
    tree_note_cause(search, proof->weight > 0);
    if (engine_level(engine) > 0 && (free_level || analysis_is_due(search))) {
        if (search->options.dual_proofs && (!engine->exact || fabs(rhs) <= NARROW_MAX))
            keep_proof(search, rhs);
        rows_apply_proof(engine, proof->terms.at, proof->terms.size, rhs);
    }
    if (!engine->in_conflict)
        fail_by_decisions(engine);
}

static void forget_idle_lessons(Search *search) {
    Engine *engine = search->engine;
    Learning *learning = search->learning;
    if (engine->clauses->learned_count > learning->next_reduction) {
        clauses_reduce(engine);
        learning->next_reduction = engine->clauses->learned_count + CLAUSE_ROOM;
    }
    if (rows_forgettable_size(engine) > 2000 + search->relaxation.nonzeros / 2)
        rows_reduce(engine);
}

void learn_from_conflict(Search *search) {
    Engine *engine = search->engine;
    Learning *learning = search->learning;
    int level = engine_level(engine);
    if (engine->refuted)
        return;
    if (analysis_is_due(search)) {
        double start = clock_seconds();
        // A clause about as long as the path says little more than that this node is closed.
        Lesson lesson =
            engine_analyze(engine, MIN(2 + (int)(0.7 * level), 10 + engine->var_count / 20));
        learning->success += 0.02 * ((lesson.size > 0) - learning->success);
        learning->skipped = 0;
        tally_record(learning->tally, start, lesson.size > 0);
        if (lesson.size > 0 || engine->refuted) {
            forget_idle_lessons(search);
            return;
        }
    }
    learning->skipped++;
    engine_backtrack(engine, level - 1);
    forget_idle_lessons(search);
}
