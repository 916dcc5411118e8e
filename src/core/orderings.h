// The model's orderings, enforced by propagation alone. They never enter the LP, and a point that
// violates one is a solution all the same, so leaving a propagation out is always sound.
//
// Each variable lists the orderings that name it. A change of its bounds queues them, and each is
// then read from its first pair on.
#pragma once

#include "core/state.h"

struct Orderings *orderings_create(Engine *engine); // NULL if the model has none
void orderings_destroy(struct Orderings *orderings);

void orderings_notify(Engine *engine, Var var); // of a variable that is `ordered`
bool orderings_propagate(Engine *engine);       // returns whether the engine has more to do
