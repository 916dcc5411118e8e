// Lemmas and pseudocosts on their way to and from other workers.
#pragma once

#include "core/engine.h"
#include "search/contract.h"

struct Sharing *sharing_create(void);
void sharing_destroy(struct Sharing *sharing);

// Each keeps what is worth sending and can be named.
void sharing_note_clause(Search *search, const Lit *lits, int size, Origin origin, int glue);
void sharing_note_row(Search *search, const Linear *row, bool from_theory);

// Keeps a copy until sharing_take_imports.
void sharing_receive(Search *search, const Lemma *lemma);
// Moves what has arrived into the engine and the pool of cuts.
void sharing_take_imports(Search *search);
// Moves what was noted into the report.
void sharing_report(Search *search);
