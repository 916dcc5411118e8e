// coppice_solve: a model goes to answers_solve and a script to script_run, with the caller's
// callbacks.
#pragma once

#include "library/handle.h"

SolveHooks solving_hooks(coppice_solver *solver);
// With the time that reading has left. They borrow the paths.
Options solving_options(const coppice_solver *solver);
