// Theories that are a user's own, or that are built in but declare their symbols as those do.
#pragma once

#include "core/engine.h"

// The theories whose symbols a model or script may use: the built-in ones, and then the user's.
// NULL past the last.
const coppice_theory *foreign_theory_at(const coppice_theory *const *users, int user_count,
                                        int index);

// Attaches the user's theories, and each built-in one whose symbols the model has. A foreign symbol
// that none declares is an error.
void foreign_attach(Engine *engine, const coppice_theory *const *users, int user_count);

// Whether the user's theories accept a solution, judged apart from any search.
bool foreign_accept(const Model *model, const Options *options, const coppice_theory *const *users,
                    int user_count, const Solution *solution, Error *why);

// Loads a shared object, and returns its `coppice_plugin`; `*library` is for dlclose.
const coppice_theory *foreign_load(const char *path, void **library, Error *error);
// Checks the interface's version and the required members.
bool foreign_check(const coppice_theory *theory, Error *error);

// Fails if a foreign atom has a real as an argument or as its result.
bool foreign_atoms_are_whole(const Model *model, Error *error);
