// The interpreter's state, and its commands.
//
// A command starts on its name and reads to its closing parenthesis before it has any effect. It
// leaves its response, if it has one, in `response`; or it returns false with the parser's error
// set.
#pragma once

#include "interpreter/script.h"
#include "smtlib/answering/print.h"
#include "smtlib/reading/parser.h"

typedef struct {
    Expr formula;
    int label;  // its :named name, or NO_SYMBOL
    char *text; // as written, if that is wanted; else NULL
} Assertion;

typedef VEC(Assertion) AssertionVec;

// A minimize, a maximize, or the soft assertions of one id.
typedef struct {
    Expr term; // as minimised; NO_EXPR for soft assertions
    bool maximize;
    char *text; // the term as written, or the id
} Objective;

typedef struct {
    int objective;
    Expr formula;
    Num weight; // in units of 10^-decimals
    int decimals;
} Soft;

// What a pop returns to, for `count` pushes with nothing between them.
typedef struct {
    int64_t count;
    int assertions, objectives, softs, nodes;
    SignatureMark signature;
    bool incomplete;
} Scope;

typedef struct {
    bool print_success, global_declarations, keep_assertions;
    bool produce_models, produce_assignments, produce_cores, produce_assumptions; // all always on
    bool box;
    int64_t timeout; // of each check, in milliseconds; 0 for none
    int64_t seed, verbosity;
    char *regular_channel, *diagnostic_channel; // NULL for the defaults
    FILE *regular_file;                         // if that channel is a file
    bool logic_set;
} Settings;

typedef enum { NOT_CHECKED, VERDICT_SAT, VERDICT_UNSAT, VERDICT_UNKNOWN } Verdict;

typedef struct {
    enum { OPTIMUM_OPEN, OPTIMUM_VALUE, OPTIMUM_UNBOUNDED } kind;
    Num value; // as minimised, in units of 10^-decimals
    int decimals;
} Optimum;

// What the last check found. It lasts until the assertion stack changes.
typedef struct {
    Verdict verdict;
    char reason[256]; // of unknown
    double seconds;
    Interpretation *model; // or NULL
    Printer printer;
    VEC(Optimum) optima; // by objective
    AssertionVec assumptions;
    bool has_core;
    IntVec core; // indices of assertions, and past them of assumptions
} Answer;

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
    int solves; // calls of solve_model so far
} Script;

// script.c
// Reports a command that is well formed, but cannot be answered now. Returns false.
bool script_refuse(Script *script, const char *cause);
bool command_unsupported(Script *script); // skips the rest of it
// Reads the term that starts at the current token. Unless that fails, the caller frees its text.
Expr script_parse_quoting(Script *script, char **text);

// stack.c
void stack_open(Script *script); // predeclares the foreign symbols
void stack_free(Script *script);
void assertions_truncate(AssertionVec *assertions, int size);
bool command_assert(Script *script);
bool command_assert_soft(Script *script);
bool command_minimize(Script *script);
bool command_maximize(Script *script);
bool command_push(Script *script);
bool command_pop(Script *script);
bool command_reset(Script *script);
bool command_reset_assertions(Script *script);

// solve.c
typedef struct {
    const IntVec *facts;
    Expr objective; // to minimise, or ZERO_EXPR
    bool maximize;  // the user sees it negated
    double deadline;
    bool reported; // its course is the one for the script's result
} Request;

typedef struct {
    Status status;
    Interpretation *model; // satisfies the facts; there is one if the status says so
    Num value;             // of the objective in it
    double bound;
    char reason[256];
} Finding;

// "interrupted" or "timeout", or NULL if there is no reason to stop.
const char *script_stop_reason(const Script *script, double deadline);
Finding script_solve(Script *script, const Request *request);
void finding_free(Finding *finding);
// Makes a check's main finding the script's result.
void script_report(Script *script, const Finding *finding, bool maximize);

// check.c
void answer_clear(Answer *answer);
double check_deadline(const Script *script);
bool command_check_sat(Script *script);
bool command_check_sat_assuming(Script *script);

// unsat_core.c
bool command_get_unsat_core(Script *script);
bool command_get_unsat_assumptions(Script *script);

// queries.c
bool command_get_model(Script *script);
bool command_get_value(Script *script);
bool command_eval(Script *script);
bool command_get_assignment(Script *script);
bool command_get_objectives(Script *script);
bool command_get_assertions(Script *script);
bool command_get_info(Script *script);
bool command_echo(Script *script);

// settings.c
Settings settings_default(const Options *options);
void settings_free(Settings *settings);
void script_send(Script *script); // the response, to the regular channel
bool command_set_option(Script *script);
bool command_get_option(Script *script);
bool command_set_info(Script *script);
bool command_set_logic(Script *script);
