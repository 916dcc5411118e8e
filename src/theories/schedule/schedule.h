// The theory of static cyclic schedules. It knows the engine through coppice/theory.h alone.
//
// (schedule.task ID PERIOD DURATION PROCESSOR) says that the task runs on that processor. The tasks
// on one processor need offsets at which they never overlap; the solution has them as "offset.ID".
#pragma once

#include "coppice/theory.h"

extern const coppice_theory schedule_theory;
