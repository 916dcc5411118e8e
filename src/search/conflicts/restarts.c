#include "search/conflicts/restarts.h"

enum { LUBY_UNIT = 512, FIRST_SWITCH = 2000 };

// Knuth's reluctant doubling gives Luby's sequence in `luby_v`.
static void advance_luby(Restarts *restarts) {
    bool wraps = (restarts->luby_u & -restarts->luby_u) == restarts->luby_v;
    restarts->luby_u += wraps;
    restarts->luby_v = wraps ? 1 : 2 * restarts->luby_v;
}

bool restarts_due(Restarts *restarts, int64_t conflicts) {
    if (conflicts >= restarts->next_switch) {
        restarts->stable = restarts->switches++ % 2;
        restarts->next_switch = conflicts + FIRST_SWITCH * restarts->switches;
        restarts->luby_u = restarts->luby_v = 1;
    }
    if (conflicts < restarts->next ||
        (!restarts->stable && restarts->fast_glue <= 1.1 * restarts->slow_glue))
        return false;
    if (restarts->stable)
        advance_luby(restarts);
    restarts->next = conflicts + (restarts->stable ? LUBY_UNIT * restarts->luby_v : 20);
    return true;
}

void restarts_note_conflict(Restarts *restarts, int64_t conflicts, int glue) {
    double count = (double)conflicts;
    restarts->fast_glue += MAX(0.03, 1 / count) * (glue - restarts->fast_glue);
    restarts->slow_glue += MAX(1e-4, 1 / count) * (glue - restarts->slow_glue);
}
