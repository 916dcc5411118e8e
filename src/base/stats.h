// What each technique cost and earned, for the final statistics. A zeroed Stats is empty.
#pragma once

#include <stdint.h>

enum { STATS_CAPACITY = 128, TALLY_NAME_SIZE = 32 };

typedef struct {
    char name[TALLY_NAME_SIZE];
    int64_t calls, successes;
    double seconds;
} Tally;

typedef struct {
    Tally tallies[STATS_CAPACITY];
    int count;
} Stats;

// Finds or adds the tally of that name. The pointer is stable; keep it rather than ask again.
Tally *stats_tally(Stats *stats, const char *name);
void stats_add(Stats *total, const Stats *part);

// Monotonic seconds. For statistics only: decisions go by counted work, so that runs repeat.
double clock_seconds(void);
void clock_replace(double (*seconds)(void)); // for a simulation, in the whole process

// Counts one call that began at `start`, a reading of clock_seconds().
void tally_record(Tally *tally, double start, int64_t successes);
