// What tabulating a function would involve. A *slot* is one tuple of argument values; an *outcome*
// is a slot that a call can reach, with the bounds that propagation then puts on its result.
#pragma once

#include "core/engine.h"

typedef struct {
    int atom;
    int slot;
    int start; // of the arguments' values, in `values`
    double lower, upper;
    Var pick; // 1 just if the call is at this slot; set by indicators_pick
} Outcome;

typedef struct {
    VEC(Outcome) outcomes; // those of one call are adjacent
    VEC(int64_t) values;
    VEC(IntVec) slots; // the outcomes at each
    int calls;
    int widest; // the most outcomes of a call that leave its result open
    // No result occurs anywhere but in the objective and in rows with its call's arguments, so any
    // value within an outcome's bounds is as feasible as any other.
    bool separable;
} Survey;

typedef VEC(Survey) SurveyVec;

// One survey for each symbol. It is empty unless every call of that symbol has few outcomes, and a
// bounded integer result.
SurveyVec survey_functions(const Model *model, const Options *options);
void surveys_free(SurveyVec *surveys);

// The end of the outcomes of the call that has outcome `first`.
int survey_call_end(const Survey *survey, int first);
