// The interpreter's state, and what all its commands need.
//
// A command starts on its name and reads to its closing parenthesis before it has any effect. It
// leaves its response, if it has one, in `response`; or it returns false with the parser's error
// set.
#pragma once

#include "formats/input.h"
#include "interpreter/setup.h"
#include "smtlib/answering/print.h"
#include "smtlib/reading/parser.h"

typedef struct {
    Expr formula;
    int label;  // its :named name, or NO_SYMBOL
    char *text; // as written, if that is wanted; else NULL
    int scope;  // how many entries `scopes` had when it was made
} Assertion;

typedef VEC(Assertion) AssertionVec;

// A minimize, a maximize, or the soft assertions of one id.
typedef struct {
    Expr term; // as minimised; NO_EXPR for soft assertions
    bool maximize;
    char *text;       // the term as written, or the id
    Expr denominator; // of `term`, which is no fraction
} Objective;

typedef struct {
    int objective;
    Expr formula;
    Expr weight; // a number, whole or real
    Expr common; // a denominator for this weight and all before it
} Soft;

// What a pop returns to, for `count` pushes with nothing between them.
typedef struct {
    int64_t count;
    int assertions, objectives, softs, nodes;
    SignatureMark signature;
    bool incomplete;
} Scope;

typedef enum { PRIORITY_LEX, PRIORITY_BOX, PRIORITY_PARETO } Priority;

typedef struct {
    bool print_success, global_declarations, keep_assertions;
    bool produce_models, produce_assignments, produce_cores, produce_assumptions; // all always on
    Priority priority;
    int64_t timeout;     // of each check, in milliseconds; 0 for none
    int64_t opt_timeout; // likewise, of each check with an objective
    int64_t seed, verbosity;
    char *regular_channel, *diagnostic_channel; // NULL for the defaults
    FILE *regular_file;                         // if that channel is a file
    bool logic_set;
} Settings;

typedef enum { NOT_CHECKED, VERDICT_SAT, VERDICT_UNSAT, VERDICT_UNKNOWN } Verdict;

typedef struct {
    enum { OPTIMUM_OPEN, OPTIMUM_VALUE, OPTIMUM_UNBOUNDED } kind;
    Num value;       // as minimised
    Num denominator; // of the objective, and so of the value and the bound
    bool approached; // solutions come as close to the value as one likes, but stay above it
    bool bounded;
    Num bound;              // if so: no value is lower
    Num scale, bound_scale; // further denominators of each, for a real term; 0 stands for 1
} Optimum;

// What the last check found. It lasts until the assertion stack changes.
typedef struct {
    Verdict verdict;
    char reason[256]; // of unknown
    int64_t work;
    bool ends_front;       // it is unsat only in that the Pareto front has no further point
    Interpretation *model; // the script's, or NULL
    Printer printer;
    VEC(Optimum) optima; // by objective
    AssertionVec assumptions;
    bool has_core;
    IntVec core; // indices of assertions, and past them of assumptions
} Answer;

// The points of the Pareto front that have been given. It lasts until the assertion stack changes.
typedef struct {
    VEC(Num) values; // of each point, by objective, as the codes of reals
    IntVec assumptions;
} Front;

typedef struct {
    int name;
    SortKind kind;
    Num value; // as in an Interpretation
} ListedConstant;

// The last check's solution, on its way into the result (see report.h).
typedef struct {
    bool due;
    int unlisted;                  // functions
    VEC(ListedConstant) constants; // those after them, from the last one down
    Num objective, denominator;
    bool approached;
} Listing;

typedef struct {
    const ScriptSetup *setup;
    ScriptResult *result;
    Error *failure; // ends the script
    Input *input;
    double deadline;  // on clock_seconds
    double grace_end; // of reading on after a stop, in processor time; 0 before one is noticed
    bool ended, untimely;
    CharVec response;

    Parser parser;
    SignatureMark predeclared;
    Settings settings;
    AssertionVec assertions;
    VEC(Objective) objectives;
    VEC(Soft) softs;
    VEC(Scope) scopes;
    int64_t depth;   // of pushes
    bool incomplete; // an assertion or objective of the current scopes was rejected
    Answer answer;
    Interpretation *model; // the last that any check found, or NULL
    Front front;
    Listing listing;
    struct Incremental *incremental; // NULL before the first check
    int solves;                      // the ordinal of the last solve (see check.c)
    bool counts_solves;              // for good: each call of solve_model takes the next one
} Script;

void assertions_truncate(AssertionVec *assertions, int size);
void answer_clear_optima(Answer *answer);
void answer_clear(Answer *answer);
void front_clear(Front *front);
void script_notice_change(Script *script); // of the assertion stack

// Reports a command that is well formed, but cannot be answered now. Returns false.
bool script_refuse(Script *script, const char *cause);
bool command_unsupported(Script *script); // skips the rest of it
// Reads the term that starts at the current token. Unless that fails, the caller frees its text.
Expr script_parse_quoting(Script *script, char **text);

// The search sees the first objective multiplied by this, which makes its numbers whole.
Num script_denominator(const Script *script); // borrowed
