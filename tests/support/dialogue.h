// Runs SMT-LIB scripts in this process, for the tests.
#pragma once

#include "interpreter/script.h"

typedef struct {
    CharVec replies; // all of them, with single spaces for each run of white space
    ScriptResult result;
} Dialogue;

// Of the setup, which may be NULL, only `options`, `hooks` and `confined` count.
Dialogue dialogue_run(const char *script, const ScriptSetup *setup);
void dialogue_free(Dialogue *dialogue);

// Asserts that a script is accepted and gets exactly these replies.
void expect_replies(const char *script, const char *replies);
// Asserts that a script is rejected with a message that contains `cause`.
void expect_rejection(const char *script, const char *cause);
// Asserts that a formula is satisfiable, and its negation is not.
void expect_valid(const char *declarations, const char *formula);
