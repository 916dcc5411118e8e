// Lets a long computation learn that it must stop, at the price of a subtraction for each step.
// A zeroed Watch never stops.
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { WATCH_INTERVAL = 1 << 12 }; // the work between two questions

typedef struct {
    bool (*stop)(void *context);
    void *context;
    int64_t work; // since the last question
    bool stopped; // for good
} Watch;

// Counts some work, and returns whether to stop.
static inline bool watch_spend(Watch *watch, int64_t work) {
    watch->work += work;
    if (watch->work >= WATCH_INTERVAL && !watch->stopped) {
        watch->work = 0;
        watch->stopped = watch->stop && watch->stop(watch->context);
    }
    return watch->stopped;
}
