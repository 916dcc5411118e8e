// How much work a session gets for a question, before that is solved afresh with presolve, the LP
// and all ranks. A zeroed Allowance is ready for use.
#pragma once

#include "base/options.h"

typedef struct {
    int64_t fresh_work; // of one rank in the last fresh solve; the owner sets it
    int misses;         // questions in a row that the session has left undecided
    bool has_missed;
} Allowance;

// `size` is the session's.
int64_t allowance_work(const Allowance *allowance, const Options *options, int64_t size);
void allowance_notice(Allowance *allowance, bool decided);
