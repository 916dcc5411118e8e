// What a model is made of, as far as an explanation may keep or drop it, and the model that some
// of those members make. Dropping a member never loses a solution.
//
// Some things are taken for granted, and are no members. An exact model's variables are integers,
// and its 0-1 variables are 0-1. A theory of the user's may rely on any integer as it is declared.
// Other things come with a member: the variables of conditions and clauses are 0-1, those of a
// call are integers, and those of a theory's atom are as they are declared.
#pragma once

#include "model/model.h"

// In the order in which they are dropped. Those before MEMBER_SEMI are the constraints.
typedef enum {
    MEMBER_ASSERTION, // of a script, which has no other members
    MEMBER_ROW,
    MEMBER_WIDE_ROW,
    MEMBER_CLAUSE,
    MEMBER_SOS,
    MEMBER_ATOM,
    MEMBER_SEMI, // a semi-continuous variable's whole domain
    MEMBER_INTEGRALITY,
    MEMBER_LOWER,
    MEMBER_UPPER,
} MemberKind;

typedef enum {
    MEMBER_OPEN,
    MEMBER_NEEDED,    // the others have a solution
    MEMBER_UNDECIDED, // the solve that was to tell ran out of patience
} Standing;

typedef struct {
    MemberKind kind;
    int index; // of the assertion, row, clause, set, atom or variable
    Standing standing;
} Member;

// Always in the order of members_list.
typedef VEC(Member) MemberVec;

typedef struct {
    const Model *model; // with no equalities or abstract variables
    bool has_theories;  // of the user's
    IntVec variables;   // those of the last part, rising
    int *places;        // by variable: its index in the last part, if it is there
    uint8_t *marks;     // by variable: zero between calls
} Whole;

Whole whole_of(const Model *model, bool has_theories);
void whole_free(Whole *whole);

MemberVec members_list(const Whole *whole);
// The members as a model without an objective. Its rows, sets and atoms are in their order.
Model members_model(Whole *whole, const MemberVec *members, bool with_names);
// Drops what the members say of variables, where none of their constraints can profit by its loss.
void members_prune(Whole *whole, MemberVec *members);

static inline bool member_is_constraint(Member member) {
    return member.kind < MEMBER_SEMI;
}

static inline bool member_is_bound(Member member) {
    return member.kind >= MEMBER_LOWER;
}

static inline bool member_is_plain_row(const Model *model, Member member) {
    return member.kind == MEMBER_ROW && model->rows.at[member.index].condition == NO_LIT;
}
