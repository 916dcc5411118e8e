// Shrinks a conflict by deleting groups of its members, for as long as the rest stay infeasible.
//
// A part can be much harder than the whole, and without bounds its solve may never end. So it gets
// a multiple of the work that proved the conflict. Members left undecided get more in later rounds.
#pragma once

#include "solve/answers/explaining/explanation.h"

typedef struct {
    Inquiry *inquiry;
    Explanation *explanation; // whose members are the conflict
    double patience;          // for each verdict, in seconds of counted work
    // Returns infeasible, feasible or unknown. It may first drop members that cannot matter.
    Status (*judge)(void *context, MemberVec *members, double patience);
    void *context;
} Deletion;

// For the parts of a conflict whose proof took this much work.
double deletion_patience(int64_t work);
// Sets the explanation's `irreducible`, or else its reason.
void deletion_run(Deletion *deletion);

// The verdict in the outcome of a solve without an objective. Notes the reason if it is unknown.
Status verdict_of(const Inquiry *inquiry, const Outcome *outcome, Explanation *explanation);

static inline bool inquiry_is_over(const Inquiry *inquiry) {
    return inquiry->error->kind != ERROR_NONE || inquiry_limit(inquiry);
}
