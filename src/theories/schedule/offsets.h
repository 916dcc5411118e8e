// Static cyclic scheduling of one processor, decided exactly.
//
// Two tasks with g = gcd of their periods never overlap just if d1 <= (o2 - o1) mod g <= g - d2
// (Korst, Aarts, Lenstra and Wessels). So only those gcds matter, and each period is first cut down
// to their least common multiple.
#pragma once

#include "coppice/theory.h"

typedef struct {
    int64_t period, duration;
} Timing;

typedef enum { SCHEDULE_IMPOSSIBLE, SCHEDULE_FOUND, SCHEDULE_INTERRUPTED } Schedulability;

bool timings_fit(Timing a, Timing b);

// The engine is only charged with the work, and asked whether to stop.
Schedulability offsets_find(coppice_engine *engine, const Timing *tasks, int count,
                            int64_t *offsets);

// The two methods behind it. This one needs rising periods, each of which divides the next.
Schedulability offsets_by_frames(coppice_engine *engine, const Timing *tasks, int count,
                                 int64_t *offsets);
Schedulability offsets_by_contact(coppice_engine *engine, const Timing *tasks, int count,
                                  int64_t *offsets);
