// On a server a job owns no ranks: they are lent to it and recalled while it runs, and its rank 0
// only coordinates.
#pragma once

#include <stdint.h>

typedef enum {
    LOAN_NONE,    // the rank must forget the job
    LOAN_RESTING, // it works elsewhere, and keeps the job loaded
    LOAN_ACTIVE,
} Loan;

// As one master's host knows them.
typedef struct {
    Loan *by_rank;
    int64_t changes; // so far
    // Tells a sub-master of the loan of a rank below it, after the packets that it has been sent.
    void (*pass_on)(void *context, int submaster, int rank, Loan loan);
    void (*disown)(void *context, int submaster); // ends what a lost one has started
    void *context;
} Loans;
