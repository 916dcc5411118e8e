// What a separator is. To add one, define a Separator in a file of its own, list it in table.def,
// and give it a switch in base/options/cuts.def.
//
// It offers cuts to the round while round_has_budget, and adds what it does to the engine's work.
// One whose cuts are not chosen gets a smaller budget, and sits out ever more rounds.
#pragma once

#include "cuts/round.h"

#include <stddef.h>

typedef struct {
    const char *name; // in the statistics
    size_t option;    // its switch, as offsetof(Options, ...)
    int effort;       // its budget for one call, in work per unit of the model's size

    // Optional: what it keeps from one round to the next, and finds as round->state. It is made
    // just before the first call and within its budget, so it may study the round's model rows.
    // cuts_prepare destroys it, so that it is made anew for the rows of a restarted root. It must
    // keep no pointer to a row, nor a row's number: the LP may be rebuilt between any two rounds.
    void *(*create)(Round *round);
    void (*destroy)(void *state);
    void (*separate)(Round *round);
} Separator;

#define SEPARATOR(name) extern const Separator name##_separator;
#include "cuts/separators/table.def"
#undef SEPARATOR
