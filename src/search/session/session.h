// A conflict-led search that lasts. Its model may grow between questions, each of which asks for a
// solution with some literals true: the *assumptions*. All that it learns holds without them.
//
// The model is exact, and has no objective, foreign atom, semi-continuous variable or special
// ordered set. To grow is to gain variables, constraints and atoms; nothing in it may change.
#pragma once

#include "base/options.h"
#include "base/stats.h"
#include "model/solution.h"
#include "search/session/witness.h"

typedef struct Session Session;

// The model and the statistics must outlive the session; the options are copied.
Session *session_create(const Model *model, const Options *options, Stats *stats);
void session_destroy(Session *session); // takes NULL

typedef struct {
    const Lit *assumptions; // what they share with the start of the last question's is not redone
    int count;
    int64_t work;                // the most to spend
    bool (*stop)(void *context); // asked about every 100 microseconds of work
    void *context;
} Question;

typedef enum { SESSION_UNDECIDED, SESSION_SOLVED, SESSION_REFUTED } SessionVerdict;

SessionVerdict session_ask(Session *session, const Question *question);

// Steers the next search towards this ratio, such as one of a solution that was found elsewhere.
void session_suggest(Session *session, Var var, const Num *top, const Num *bottom);

// After SESSION_SOLVED: the solution by variable, borrowed; or as a copy, which the caller frees;
// and how it differs from the one at the last call of session_changes.
const Fraction *session_values(const Session *session);
Solution *session_solution(const Session *session);
const Changes *session_changes(Session *session);

// After SESSION_REFUTED: the assumptions that the final conflict rests on, by rising position.
void session_core(Session *session, IntVec *positions);

int64_t session_work(const Session *session); // since session_create
// The model's entries, and the variables that the engine has added to it.
int64_t session_size(const Session *session);
