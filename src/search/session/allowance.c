#include "search/session/allowance.h"

#include "base/memory.h"

#include <math.h>

// A session may take this many times the work of the last fresh solve, halved for each further
// question in a row that it has left undecided.
enum { FRESH_FACTOR = 2, MOST_HALVINGS = 4 };

// As shares of the option: what a session always gets, and gets more for each entry of its size.
static const double least_share = 0.01, entry_share = 1e-5;
static const double work_per_second = 1e8;

int64_t allowance_work(const Allowance *allowance, const Options *options, int64_t size) {
    double first = work_per_second * options->incremental_work;
    double earned =
        ldexp(FRESH_FACTOR * (double)allowance->fresh_work, 1 - MAX(allowance->misses, 1));
    double work = first * (least_share + entry_share * (double)size) +
                  fmax(first > 0 ? earned : 0, allowance->has_missed ? 0 : first);
    return (int64_t)fmin(work, fmin(work_per_second * options->work_limit, 1e18));
}

void allowance_notice(Allowance *allowance, bool decided) {
    allowance->misses = decided ? 0 : MIN(allowance->misses + 1, 1 + MOST_HALVINGS);
    allowance->has_missed |= !decided;
}
