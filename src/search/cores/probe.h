// Conflict-led search under assumptions, from level 0 and back. The assumptions are its first
// decisions. When one is found false, it and the decisions behind that are a core.
#pragma once

#include "search/contract.h"
#include "search/cores/penalties.h"

typedef enum {
    PROBE_CORES,     // it has found at least one
    PROBE_SATISFIED, // every 0-1 variable had a value, and every assumption held
    PROBE_UNDECIDED, // out of work, stopped, or the engine is refuted
} ProbeVerdict;

typedef struct {
    int64_t budget;
    // Goes on for further cores after the first, and makes a solution of a satisfying assignment.
    // It takes its budget as spent only at a conflict, so that a short one still gets somewhere.
    bool thorough;
} ProbeLimits;

// A zeroed Prober is ready for use.
typedef struct {
    AssumptionVec cores; // of the last probe: each is followed by an entry with NO_LIT
    IntVec taken;        // by level: the index of the assumption that opens it
    ByteVec failed;      // by assumption
    ByteVec seen;        // by fact
    IntVec facts;
} Prober;

ProbeVerdict probe_run(Search *search, Prober *prober, const AssumptionVec *assumptions,
                       ProbeLimits limits);
// Copies the core that starts at `start` in a list of them. Returns where the next one starts.
int probe_core_at(const AssumptionVec *cores, int start, AssumptionVec *core);
void prober_free(Prober *prober);
