// A value for each variable of a growing model: the last solution, as far as it has been mended.
//
// Each constraint and atom is a *rule*. A rule is in doubt from when it is added, or one of its
// variables moves, until it is found to hold. So once no doubt is left, the values are a solution,
// and finding that out has cost only as much as the rules in doubt.
#pragma once

#include "base/table.h"
#include "search/session/extent.h"
#include "search/session/fraction.h"

enum { NO_RULE = -1 };

typedef enum {
    RULE_CLAUSE,
    RULE_ROW,
    RULE_WIDE_ROW,
    RULE_EQUALITY,
    RULE_CALL,  // holds if it agrees with the calls that have the same arguments
    RULE_ARRAY, // holds only with the values that the theories last accepted
} RuleKind;

typedef struct {
    uint8_t kind;
    bool doubted;
    bool leads; // a call that stands for its ring in the table
    int index;  // among the model's of its kind
    // Calls that hold with the same arguments form a ring. These are NO_RULE outside one.
    int next, previous;
    uint32_t hash;
} Rule;

typedef struct {
    Var var;
    Fraction value;
} Assignment;

// What is new, or may have other values.
typedef struct {
    IntVec variables;
    IntVec calls;    // atoms, some more than once
    bool relabelled; // the theories have labelled the abstract variables anew
} Changes;

typedef struct {
    const Model *model;
    Extent known;
    VEC(Fraction) values;
    VEC(Fraction) accepted; // by the theories, last
    int accepted_rules;
    bool has_labels; // some variable is abstract
    bool incomplete; // one has no label yet, or its bounds cross, so the values are no solution
    VEC(IntVec) rules_of;
    VEC(Rule) rules;
    IntVec doubts, set_aside;
    Table calls;
    int rival;             // the call that the last violated one contradicts
    VEC(Assignment) trial; // what has been overwritten since the last commit
    Changes changes;
    ByteVec changed; // by variable: whether it is among those
    int64_t work;
} Witness;

// Takes in what the model has gained. No trial may be under way.
void witness_catch_up(Witness *witness);
void witness_free(Witness *witness);

void witness_set(Witness *witness, Var var, const Fraction *value);
// Makes a literal true, unless its variable's bounds forbid that.
void witness_affirm(Witness *witness, Lit lit);
static inline bool witness_holds(const Witness *witness, Lit lit) {
    return (witness->values.at[lit_var(lit)].top.small != 0) != lit_negated(lit);
}

// A rule that does not hold, or NO_RULE. It stays the answer until it holds or is set aside.
int witness_violated(Witness *witness);
void witness_set_aside(Witness *witness);
// Takes up the rules that were set aside. Returns whether there were any.
bool witness_take_up(Witness *witness);
void witness_list_variables(const Witness *witness, int rule, IntVec *variables); // appends

// These end a trial: its values stay; or they stay, and the theories have accepted them; or not.
void witness_commit(Witness *witness);
void witness_accept(Witness *witness);
void witness_undo(Witness *witness);

// Exchanges `changes`, which is emptied, for those since the last call.
void witness_take_changes(Witness *witness, Changes *changes);
void changes_free(Changes *changes);
