// The *plain* LP of an exact model: its rows as they stand, with no cuts, under an engine's bounds
// of the integers and its cutoff. It is solved in doubles, and then exactly from that basis. Strict
// rows count as not strict.
#pragma once

#include "core/state.h"
#include "search/rational/vertex.h"

typedef struct Plain Plain;

typedef enum {
    PLAIN_BELOW, // its optimum seems well below the cutoff
    PLAIN_NEAR,
    PLAIN_ABOVE, // or it seems infeasible
    PLAIN_UNKNOWN,
} PlainGuess;

Plain *plain_create(Engine *engine);
void plain_destroy(Plain *plain); // takes NULL

PlainGuess plain_guess(Plain *plain);
// After a guess that is not unknown. At an optimum, `*optimum` is made unless that is NULL. Its
// integers must then be fixed.
VertexStatus plain_settle(Plain *plain, Solution **optimum);
