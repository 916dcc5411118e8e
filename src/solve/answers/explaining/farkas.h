// Finds a conflict among plain rows and bounds, as the support of the LP's proof of infeasibility.
//
// The simplex ends with one basic member that the nonbasic ones force out of its bounds. These are
// linearly independent, so the proof is the only dependence in its support. Without any member
// that has a weight in it, the others can even hold as equations. So one LP shows what would
// otherwise take one for each member: that the conflict is irreducible.
#pragma once

#include "solve/answers/explaining/members.h"
#include "solve/answers/inquiry.h"

// Puts those of `members` that seem to conflict into `suspects`. Any that are needed if they do
// conflict, are marked so. False if the LP has a solution, or `patience` runs out.
bool farkas_find(Inquiry *inquiry, Whole *whole, const MemberVec *members, double patience,
                 MemberVec *suspects);
