// A search's life, and its dealings with whoever runs it.
#include "search/search.h"

#include "search/conflicts/conflicts.h"
#include "search/cores/cores.h"
#include "search/cutting.h"
#include "search/heuristics/heuristics.h"
#include "search/incumbent/incumbent.h"
#include "search/incumbent/judging.h"
#include "search/known.h"
#include "search/polling.h"
#include "search/rational/account.h"
#include "search/rational/referee.h"
#include "search/root/helping.h"
#include "search/root/interlude.h"
#include "search/root/process.h"
#include "search/root/root.h"
#include "search/sharing.h"
#include "search/state.h"
#include "search/trace.h"
#include "search/tree/branching.h"
#include "search/tree/learning.h"
#include "search/tree/plunging.h"
#include "search/tree/tree.h"
#include "theories/foreign.h"
#include "theories/theories.h"

enum { ENTRIES_PER_POLL = 1 << 18 };

static void observe_clause(void *context, const Lit *lits, int size, Origin origin, int glue) {
    Search *search = context;
    known_check_clause(search, lits, size);
    sharing_note_clause(search, lits, size, origin, glue);
    trace_clause(search->trace, origin == FROM_THEORY ? "T-Learn" : "Learn", lits, size);
}

static void observe_row(void *context, const Term *terms, int size, double lower, double upper,
                        Origin origin) {
    Search *search = context;
    Linear *row = linear_create(terms, size, lower, upper);
    known_check_row(search, row, "a learned row");
    if (origin == FROM_THEORY)
        sharing_note_row(search, row, true);
    trace_row(search->trace, origin == FROM_THEORY ? "T-Learn" : "Learn", row);
    free(row);
}

static void observe_forget(void *context, const Lit *lits, int size) {
    trace_clause(((Search *)context)->trace, "Forget", lits, size);
}

static void observe_theory_step(void *context, View view, double bound) {
    trace_theory_step(((Search *)context)->trace, view, bound);
}

static void observe(Search *search) {
    const SearchSetup *setup = &search->setup;
    if (!setup->trace && !setup->known && !setup->sharing)
        return;
    search->observer = (Observer){search, observe_clause, observe_row, NULL, NULL};
    search->engine->observer = &search->observer;
    if (setup->trace) {
        search->relaxation.trace = search->trace = trace_create(search->engine, setup->trace);
        search->observer.forget = observe_forget;
        search->observer.theory_step = observe_theory_step;
    }
}

static bool pulse_of_lp(void *context, int64_t work) {
    Search *search = context;
    search->engine->work += work;
    return search_poll(search) && heuristics_within_lp(search);
}

static bool is_interrupted(void *context) {
    Search *search = context;
    return search->report && !search_poll(search);
}

static void attach_theories(Search *search) {
    theories_attach_built_in(search->engine);
    foreign_attach(search->engine, search->setup.theories, search->setup.theory_count);
    search->has_theories = search->engine->theories.size > 0;
    if (search->model->exact)
        search->arithmetic = arithmetic_attach(search->engine);
}

// Returns false if it was told to stop, and can then be called again.
static bool load(Search *search) {
    while (!engine_load(search->engine, ENTRIES_PER_POLL))
        if (search->setup.poll(search->setup.context, &(Pulse){.bound = -INFINITY}) == ABORT)
            return false;
    search->engine->interrupted = is_interrupted;
    search->engine->interrupt_context = search;
    observe(search);
    attach_theories(search);
    return search->loaded = true;
}

Search *search_create(const Model *model, const Options *options, const SearchSetup *setup) {
    Search *search = NEW(Search);
    search->model = model;
    search->options = *options;
    search->setup = *setup;
    search->engine = engine_begin(model, &search->options, &search->stats);
    search->has_objective = model_has_objective(model);
    search->pseudocosts.reporting = setup->sharing;
    search->tree = tree_create();
    search->root = root_create();
    search->process = process_create();
    search->helping = helping_create();
    search->interlude = interlude_create();
    search->cutting = cutting_create();
    search->conflicts = conflicts_create();
    search->cores = cores_create();
    search->incumbent = incumbent_create(model);
    search->judging = judging_create();
    search->rational = rational_create();
    search->sharing = sharing_create();
    search->relaxation =
        (Relaxation){.engine = search->engine, .pulse = pulse_of_lp, .context = search};
    VEC_EACH (row, model->rows)
        search->relaxation.has_conditions |= row->condition != NO_LIT;
    VEC_EACH (row, model->wide_rows)
        search->relaxation.has_strict_rows |= row->strict;
    load(search);
    return search;
}

void search_destroy(Search *search) {
    if (!search)
        return;
    heuristics_destroy(search->heuristics);
    cutting_destroy(search->cutting);
    branching_destroy(search->branching);
    learning_destroy(search->learning);
    interlude_destroy(search->interlude);
    relaxation_release(&search->relaxation);
    if (search->relaxation.cuts)
        cuts_destroy(search->relaxation.cuts);
    sharing_destroy(search->sharing);
    referee_destroy(search->referee);
    rational_destroy(search->rational);
    judging_destroy(search->judging);
    incumbent_destroy(search->incumbent);
    cores_destroy(search->cores);
    conflicts_destroy(search->conflicts);
    helping_destroy(search->helping);
    process_destroy(search->process);
    root_destroy(search->root);
    tree_destroy(search->tree);
    trace_destroy(search->trace);
    engine_destroy(search->engine);
    pseudocosts_free(&search->pseudocosts);
    free(search);
}

void search_retune(Search *search, const Options *options) {
    if (options->lead != search->options.lead)
        root_begin_anew(search);
    search->options = *options;
}

void search_assign(Search *search, Duty duty) {
    search->duty = duty;
}

Posture search_posture(const Search *search) {
    return (Posture){.cold = !search->root_done,
                     .by_conflicts = search->root_done && !search->lp_leads,
                     .exhausted = helping_is_exhausted(search)};
}

void search_run(Search *search, Node *node, SearchReport *report) {
    report->abandoned_bound = report->pruned_bound = INFINITY;
    report->root_bound = -INFINITY;
    if (!search->loaded && !load(search)) {
        VEC_PUSH(report->open, node);
        return;
    }
    int64_t nodes = search->nodes;
    search->report = report;
    search->directive = GO_ON;
    search->next_poll = 0;
    helping_adopt(search);
    if (search->duty.helped && search->duty.role != ROLE_TREE)
        helping_run(search, node);
    else
        plunging_run(search, node);
    known_check_bounds(search);
    report->pruned_bound = incumbent_pruned_bound(search);
    report->root_bound = root_bound(search);
    report->root_work = search->root_done && search->lp_leads ? search->root_work : 0;
    report->nodes = search->nodes - nodes;
    report->work = search->engine->work;
    report->error = search->engine->error;
    sharing_report(search);
    search->report = NULL;
}

void search_report_free(SearchReport *report) {
    nodes_free(&report->open);
    lemmas_free(&report->lemmas);
    VEC_FREE(report->refuted);
    VEC_FREE(report->pseudocosts);
}

void search_offer(Search *search, const Solution *incumbent) {
    incumbent_offer(search, incumbent);
}

void search_import(Search *search, const Lemma *lemma) {
    sharing_receive(search, lemma);
}

void search_import_pseudocosts(Search *search, const PseudocostVec *observations) {
    VEC_EACH (observed, *observations)
        if (observed->var >= 0 && observed->var < search->engine->shared_count)
            pseudocosts_import(&search->pseudocosts, observed);
}

void search_import_footing(Search *search, Footing *footing) {
    helping_receive(search, footing);
}

FootingStage search_footing_stage(const Search *search) {
    return search->engine->refuted ? FOOTING_NONE : root_stage(search);
}

bool search_export_footing(Search *search, Footing *footing) {
    FootingStage stage = search_footing_stage(search);
    return stage != FOOTING_NONE && footing_take(search, stage, footing);
}

const Stats *search_stats(const Search *search) {
    return &search->stats;
}
