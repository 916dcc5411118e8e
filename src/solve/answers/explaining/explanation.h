// Why a model or script is infeasible: members of it that conflict, of which none can be spared.
#pragma once

#include "solve/answers/explaining/members.h"
#include "solve/answers/inquiry.h"

// A member in the user's own names.
typedef struct {
    char *name, *text;
} Wording;

// A zeroed Explanation is unknown, and has nothing to free.
typedef struct {
    Status status; // infeasible; or else feasible or unknown, with no members
    MemberVec members;
    VEC(Wording) wordings; // of each member
    CharVec script;        // if a script is explained: one that has the conflict alone
    bool irreducible;
    char reason[REASON_SIZE]; // why it is unknown, or may not be irreducible
    int64_t solves, work;
    double seconds;
} Explanation;

// Notes the effort, and drops what the status does not allow for.
void explanation_conclude(Explanation *explanation, const Inquiry *inquiry);
void explanation_free(Explanation *explanation);
