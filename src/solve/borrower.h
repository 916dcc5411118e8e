// Keeps a master's ranks in step with a server's loans, in place of team_tend.
//
// The layout has a place for every rank that could be lent, and a sub-master is appointed when the
// first rank below it is. It serves until the solve ends, and gives its nodes back while it has no
// workers. The top master takes the first few workers itself, wherever their places are, so that a
// job with a small share needs no tree.
#pragma once

#include "solve/team.h"

typedef struct {
    Loan loan;      // as the master or the sub-master knows it
    int submaster;  // the rank that the loan is passed on to, or 0
    bool own;       // it has been a worker of the master's own
    bool appointed; // as a sub-master
} Tenancy;

// A zeroed Borrower has no loans.
typedef struct {
    VEC(Tenancy) tenancies; // by the team's worker
    int64_t changes;        // of the loans, that it has followed
    int loaded;             // workers of the master's own
} Borrower;

// In a turn of the team, often, until its master ends.
void borrower_follow(Borrower *borrower, Team *team);
// Corrects team_describe, for the workers that the top master took itself.
void borrower_describe(const Borrower *borrower, RankVec *ranks);
void borrower_free(Borrower *borrower); // and leaves it zeroed
