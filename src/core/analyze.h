// Conflict analysis to the first unique implication point.
//
// A learned clause may speak of an integer's bound, through a literal made for it. A bound with no
// such literal (a continuous one, or one too many for its variable) is replaced by its reason.
#pragma once

#include "core/state.h"

typedef struct {
    int size, glue; // of the clause; 0 if nothing was learned
} Lesson;

struct Analysis *analysis_create(void);
void analysis_destroy(struct Analysis *analysis);

// Learns from the conflict, backjumps, and asserts the clause; or sets engine->refuted. If the
// clause would have more than `size_limit` literals, it is dropped and the conflict stays.
Lesson engine_analyze(Engine *engine, int size_limit);
