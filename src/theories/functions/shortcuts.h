// Equality literals for steps that explanations take again and again. Without them, a chain with
// two ways through each link has exponentially many explanations, and no short clause covers them.
#pragma once

#include "theories/functions/egraph.h"

typedef struct Shortcuts Shortcuts;

Shortcuts *shortcuts_create(Engine *engine);
void shortcuts_free(Shortcuts *shortcuts); // takes NULL

// An explanation went from one node to the other in two steps.
void shortcuts_count(Shortcuts *shortcuts, const Egraph *graph, int from, int to);
// Makes the literals that are due. The e-graph implies them from then on.
void shortcuts_make(Shortcuts *shortcuts, Engine *engine);
