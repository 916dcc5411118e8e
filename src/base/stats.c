#include "base/stats.h"

#include <stdio.h>
#include <string.h>
#include <time.h>

Tally *stats_tally(Stats *stats, const char *name) {
    for (int i = 0; i < stats->count; i++)
        if (strncmp(stats->tallies[i].name, name, TALLY_NAME_SIZE - 1) == 0)
            return &stats->tallies[i];
    if (stats->count == STATS_CAPACITY)
        return &stats->tallies[STATS_CAPACITY - 1];
    Tally *tally = &stats->tallies[stats->count++];
    snprintf(tally->name, sizeof tally->name, "%s", stats->count < STATS_CAPACITY ? name : "other");
    return tally;
}

void stats_add(Stats *total, const Stats *part) {
    for (int i = 0; i < part->count; i++) {
        const Tally *from = &part->tallies[i];
        Tally *to = stats_tally(total, from->name);
        to->calls += from->calls;
        to->successes += from->successes;
        to->seconds += from->seconds;
    }
}

static double (*replacement)(void);

void clock_replace(double (*seconds)(void)) {
    replacement = seconds;
}

double clock_seconds(void) {
    if (replacement)
        return replacement();
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

void tally_record(Tally *tally, double start, int64_t successes) {
    tally->calls++;
    tally->successes += successes;
    tally->seconds += clock_seconds() - start;
}
