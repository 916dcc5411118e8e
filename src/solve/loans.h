// On a server a job owns no ranks: they are lent to it and recalled while it runs, and its rank 0
// only coordinates. A Borrower keeps a master's workers in step with those loans.
#pragma once

#include "master/master.h"

typedef enum {
    LOAN_NONE,    // the rank must forget the job
    LOAN_RESTING, // it works elsewhere, and keeps the job loaded
    LOAN_ACTIVE,
} Loan;

// A zeroed Borrower has no loans.
typedef struct {
    VEC(Loan) loans; // by rank, as the master knows them
} Borrower;

// The caller delivers what the master has to send in consequence.
void borrower_follow(Borrower *borrower, const Loan *loans, Transport *transport,
                     const MasterSetup *job, Master *master);
void borrower_free(Borrower *borrower);
