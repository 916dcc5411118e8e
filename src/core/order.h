// Which literal a conflict-led search decides next: 0-1 variables by their activity in recent
// conflicts, each with the value it last had.
#pragma once

#include "core/state.h"

struct Order *order_create(void);
void order_destroy(struct Order *order);
void order_add(Engine *engine, Var var);

void order_bump(Engine *engine, Var var);
void order_decay(Engine *engine);
double order_activity(const Engine *engine, Var var); // relative to the latest bump

// Called as a literal is undone.
void order_release(Engine *engine, Lit lit);
// Makes `lit` the saved phase of its variable.
void order_prefer(Engine *engine, Lit lit);

// The next decision, or NO_LIT if no 0-1 variable is open.
Lit order_next(Engine *engine);
