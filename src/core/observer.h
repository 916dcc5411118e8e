// Who hears of what the engine derives: lemma sharing, the trace, and the known-optimum check.
#pragma once

#include "core/state.h"

typedef struct Observer {
    void *context;
    void (*clause)(void *context, const Lit *lits, int size, Origin origin, int glue);
    void (*row)(void *context, const Term *terms, int size, double lower, double upper,
                Origin origin);
    // These two may be NULL. With `theory_step` set, theories explain at once.
    void (*forget)(void *context, const Lit *lits, int size);
    // The facts in engine->because imply view >= bound, or a conflict if the view is negative.
    void (*theory_step)(void *context, View view, double bound);
} Observer;
