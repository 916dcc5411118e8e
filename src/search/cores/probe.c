#include "search/cores/probe.h"

#include "core/candidate.h"
#include "core/explain.h"
#include "core/theory.h"
#include "search/conflicts/conflicts.h"
#include "search/heuristics/from_lp/dive.h"
#include "search/incumbent/incumbent.h"
#include "search/incumbent/judging.h"
#include "search/polling.h"
#include "search/root/lead.h"
#include "search/state.h"

// After its first core, a thorough probe goes on for this much work, and as much as that core took.
enum { HARVEST_WORK = 20000, HARVEST_PER_ASSUMPTION = 200 };

typedef struct {
    Search *search;
    Prober *prober;
    const AssumptionVec *assumptions;
    bool thorough;
    int64_t start, deadline;
    int next; // the assumptions before this one are true, or have failed
    bool satisfied;
} Probe;

static void visit(Engine *engine, Prober *prober, int from) {
    int kept = from;
    for (int i = from; i < prober->facts.size; i++) {
        Fact fact = prober->facts.at[i];
        if (fact_level(engine, fact) > 0 && !prober->seen.at[fact]) {
            prober->seen.at[fact] = true;
            prober->facts.at[kept++] = fact;
        }
    }
    engine->work += 1 + prober->facts.size - from;
    prober->facts.size = kept;
}

// Every open level is an assumption's, so the decisions behind the failure are assumptions.
static void extract_core(Probe *probe, Assumption failed) {
    Engine *engine = probe->search->engine;
    Prober *prober = probe->prober;
    if (prober->seen.size < engine->trail.size)
        VEC_RESIZE(prober->seen, engine->trail.size);
    VEC_PUSH(prober->cores, failed);
    VEC_PUSH(prober->facts, engine->latest[lit_not(failed.lit)]);
    visit(engine, prober, 0);
    for (int i = 0; i < prober->facts.size; i++) {
        Fact fact = prober->facts.at[i];
        TrailEntry entry = engine->trail.at[fact];
        if (entry.reason.kind == BY_DECISION)
            VEC_PUSH(prober->cores, probe->assumptions->at[prober->taken.at[entry.level - 1]]);
        int size = prober->facts.size;
        explain_entry(engine, &entry, fact, &prober->facts);
        visit(engine, prober, size);
    }
    while (prober->facts.size > 0)
        prober->seen.at[VEC_POP(prober->facts)] = false;
    VEC_PUSH(prober->cores, (Assumption){NO_LIT, -1});
}

// Each of these steps returns whether the probe goes on.

static bool assume_next(Probe *probe) {
    Engine *engine = probe->search->engine;
    Prober *prober = probe->prober;
    int index = probe->next++;
    Assumption assumption = probe->assumptions->at[index];
    engine->work++;
    if (prober->failed.at[index] || engine->truth[assumption.lit] > 0)
        return true;
    if (engine->truth[assumption.lit] == 0) {
        VEC_PUSH(prober->taken, index);
        engine_decide(engine, assumption.lit);
        return true;
    }
    if (prober->cores.size == 0)
        probe->deadline = 2 * engine->work - probe->start + HARVEST_WORK +
                          (int64_t)HARVEST_PER_ASSUMPTION * probe->assumptions->size;
    prober->failed.at[index] = true;
    extract_core(probe, assumption);
    return probe->thorough && engine->work < probe->deadline;
}

// The cutoff is lifted, so the candidate may be no better than the incumbent.
static bool complete_exactly(Probe *probe) {
    Search *search = probe->search;
    search->engine->wish = NO_LIT;
    ArithmeticVerdict verdict = arithmetic_complete(search->arithmetic);
    probe->satisfied = verdict == ARITHMETIC_CANDIDATE && theories_judge(search->engine);
    if (probe->satisfied)
        incumbent_submit(search, candidate_solution(search->engine));
    return !probe->satisfied && verdict != ARITHMETIC_UNKNOWN &&
           search->engine->work < probe->deadline;
}

// Only an attempt, as a heuristic's: it derives nothing.
static void complete_roughly(Probe *probe) {
    Search *search = probe->search;
    Engine *engine = search->engine;
    const Model *model = search->model;
    double *point = NEW_ARRAY(double, model->variables.size), least = model->offset;
    bool consistent = true, whole = true;
    for (Var var = 0; consistent && var < model->variables.size; var++) {
        double cost = model->variables.at[var].cost;
        double cheap = cost < 0 ? engine_upper(engine, var) : engine_lower(engine, var);
        if (engine_is_integer(engine, var))
            consistent = dive_fix(engine, var, isfinite(cheap) ? cheap : 0);
        whole &= engine_is_fixed(engine, var);
        point[var] = engine_lower(engine, var);
        least += cost == 0 ? 0 : cost * cheap;
    }
    engine->work += model->variables.size;
    if (consistent && least <= incumbent_threshold(search)) {
        if (whole)
            judge_point(search, point);
        else if (search->root_done && search->relaxation.lp)
            dive_complete(search, probe->deadline);
    }
    free(point);
}

// On plain rows that the LP leads, the exact arithmetic would only do the tree's work, more slowly.
static bool needs_exact_completion(const Search *search) {
    return search->engine->exact &&
           (search->has_theories || !search->lp_leads || lead_is_mostly_logic(search->model));
}

static bool decide_freely(Probe *probe) {
    Search *search = probe->search;
    if (conflicts_restart_is_due(search)) {
        engine_backtrack(search->engine, probe->prober->taken.size);
        return true;
    }
    if (conflicts_decide(search))
        return true;
    if (probe->thorough && needs_exact_completion(search))
        return complete_exactly(probe);
    if (probe->thorough)
        complete_roughly(probe);
    probe->satisfied = true;
    return false;
}

static bool step(Probe *probe) {
    Engine *engine = probe->search->engine;
    IntVec *taken = &probe->prober->taken;
    if (!engine_propagate(engine)) {
        conflicts_learn(probe->search);
        return !engine->refuted && engine->work < probe->deadline;
    }
    if (engine_level(engine) < taken->size) {
        probe->next = taken->at[engine_level(engine)];
        taken->size = engine_level(engine);
    }
    if (!probe->thorough && engine->work >= probe->deadline)
        return false;
    if (probe->next < probe->assumptions->size)
        return assume_next(probe);
    return probe->prober->cores.size == 0 && decide_freely(probe);
}

ProbeVerdict probe_run(Search *search, Prober *prober, const AssumptionVec *assumptions,
                       ProbeLimits limits) {
    Engine *engine = search->engine;
    Probe probe = {.search = search,
                   .prober = prober,
                   .assumptions = assumptions,
                   .thorough = limits.thorough,
                   .start = engine->work,
                   .deadline = engine->work + limits.budget};
    VEC_CLEAR(prober->cores);
    VEC_CLEAR(prober->taken);
    VEC_CLEAR(prober->failed);
    VEC_RESIZE(prober->failed, assumptions->size);
    while (search_poll(search) && step(&probe))
        continue;
    engine_backtrack(engine, 0);
    if (!engine_propagate(engine) || engine->error.kind)
        return PROBE_UNDECIDED;
    return prober->cores.size > 0 ? PROBE_CORES
           : probe.satisfied      ? PROBE_SATISFIED
                                  : PROBE_UNDECIDED;
}

int probe_core_at(const AssumptionVec *cores, int start, AssumptionVec *core) {
    VEC_CLEAR(*core);
    for (; cores->at[start].lit != NO_LIT; start++)
        VEC_PUSH(*core, cores->at[start]);
    return start + 1;
}

void prober_free(Prober *prober) {
    VEC_FREE(prober->cores);
    VEC_FREE(prober->taken);
    VEC_FREE(prober->failed);
    VEC_FREE(prober->seen);
    VEC_FREE(prober->facts);
}
