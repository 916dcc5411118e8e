// The tasks of a model, and the rows that forbid sets of them on one processor.
#pragma once

#include "base/vec.h"
#include "theories/schedule/offsets.h"

typedef struct {
    int64_t id;
    Timing timing;
    coppice_argument processor;
    int64_t first, last; // the processors that it may have
    coppice_var present; // COPPICE_NONE if it always is
} Task;

typedef VEC(Task) TaskVec;

// Fails the solve if an atom makes no sense.
void tasks_read(coppice_engine *engine, TaskVec *tasks);

// T-Learn: these tasks never share a processor, whichever it is.
void tasks_forbid(coppice_engine *engine, const TaskVec *tasks, const IntVec *set);
// T-Learn, before any candidate: cliques of tasks that do not fit in pairs, and utilisation.
void tasks_learn_early(coppice_engine *engine, const TaskVec *tasks);
