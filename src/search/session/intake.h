// An engine that follows a growing model, the *source*.
//
// The engine numbers the variables that it defines after the model's, so those that the source
// gains later get other numbers there. The engine's own model has a stand-in for each variable in
// between. Of what came later it holds only what the theories read: atoms and wide rows.
#pragma once

#include "search/session/extent.h"
#include "theories/arithmetic/arithmetic.h"

typedef struct {
    const Model *source;
    const Options *options;
    Stats *stats;
    bool (*interrupted)(void *context);
    void *context;

    Engine *engine; // NULL before the first catch-up
    Arithmetic *arithmetic;
    Model model;
    IntVec variables; // the engine's, by the source's
    Extent taken;
    int needs;         // which built-in theories the source needs, and whether it has reals
    int64_t past_work; // of earlier engines
    IntVec literals;
    TermVec terms;
    VEC(WideTerm) wide_terms; // their numbers are borrowed
    Lit echoed, echo;         // see fresh_condition
} Intake;

// Gives the engine what the source has gained, at any level; it may backtrack. If the source now
// needs another theory, or has its first real, a new engine takes the place of the old.
void intake_catch_up(Intake *intake);
void intake_free(Intake *intake);

static inline Var intake_var(const Intake *intake, Var var) {
    return var == NO_VAR ? NO_VAR : intake->variables.at[var];
}
static inline Lit intake_lit(const Intake *intake, Lit lit) {
    return lit_of(intake_var(intake, lit_var(lit)), !lit_negated(lit));
}
static inline Argument intake_argument(const Intake *intake, Argument argument) {
    return (Argument){intake_var(intake, argument.var), argument.offset};
}
