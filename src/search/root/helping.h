// A search in a role that holds no node: it works at level 0, on the root or for whoever has the
// root, and hands the root back as it came, but for its bound. See search/duty.h for the roles.
#pragma once

#include "search/root/footing.h"

typedef struct Helping Helping;

Helping *helping_create(void);
void helping_destroy(Helping *helping);

// Takes over the contents, in place of any that still wait.
void helping_receive(Search *search, Footing *footing);
// At the start of every run: adopts the footing that waits, if the search has a use for it.
void helping_adopt(Search *search);

// One piece of work in the search's role. Takes over the node, which is the root.
void helping_run(Search *search, Node *node);
// Whether the last run has shown that another in the same role would have nothing to do.
bool helping_is_exhausted(const Search *search);
