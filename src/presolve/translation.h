// Restates rows of a model in the variables of its reduced model, by following the backward
// journal. A row that holds in some solutions of the model holds, so restated, in all that map back
// to them.
#pragma once

#include "presolve/journal.h"

typedef struct {
    const Journal *backward;
    bool exact;
    int *first;   // by original variable: its first move, or -1
    int *next;    // by move: the next one of the same variable, or -1
    Var *reduced; // by original variable: its number in the reduced model, or NO_VAR
} Translation;

Translation translation_create(const Model *original, const Journal *backward, const IntVec *kept);
void translation_free(Translation *translation);

// The variable's number in the reduced model, if it means the same there; else NO_VAR.
Var translate_variable(const Translation *translation, Var var);
// NULL if no equation gives one of its variables, or if the result would be long or inexact.
Linear *translate_row(const Translation *translation, const Linear *row);
