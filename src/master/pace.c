// How much work goes into a lease, so that the master's load stays flat as workers are added.
//
// The slice grows with the workers, which bounds the messages in a second. The batch is as many
// nodes as last a slice. The grain is the work below one node: at 0 a worker makes one plunge and
// every choice of node is the master's; as the master's load rises, so does the grain, and fewer
// nodes pass through it. All of this goes by counted work, so it is deterministic.
//
// Once there is an incumbent, a worker goes deep: for a whole slice it stays below its node, depth
// first. Its LP and its learned clauses then fit the next node, and what it gives back is a few
// large nodes rather than many small ones, so that sharing the work takes few messages.
#include "master/state.h"

enum {
    WORKERS_PER_SLICE = 100, // with more, the slice grows in proportion
    LARGEST_BATCH = 256,
    REPORTS_PER_REVIEW = 32,
    LEAST_GRAIN = 20000,
    SHALLOW_NODES = 1000, // a small tree has more to gain from good choices of nodes
};

#define HIGH_LOAD 0.3
#define LOW_LOAD 0.1
#define DEEP_SHARE 0.7 // of the time limit

int64_t pace_usual_slice(const Master *master) {
    double growth = fmax(1, (double)master->workers / WORKERS_PER_SLICE);
    return (int64_t)(master->options->slice_seconds * growth / WORK_SECONDS);
}

int64_t pace_slice(const Master *master, const Member *member) {
    // In a deterministic run, all wait for each other, so all need the same slice.
    bool free_to_ask = member->near && (!master->options->deterministic || master->workers == 1);
    return free_to_ask ? 0 : pace_usual_slice(master);
}

// The least bound lags while workers go deep, so they leave the end of a time limit to it. Counted
// work stands in for the clock, so that a run still repeats.
bool pace_goes_deep(const Master *master, const Member *member) {
    const Options *options = master->options;
    double seconds = work_in_seconds(master->search_work) / MAX(master->workers, 1);
    return options->deep_leases && master->incumbent && !member->by_conflicts &&
           master->nodes >= SHALLOW_NODES && seconds < DEEP_SHARE * options->time_limit;
}

static void review_grain(Master *master) {
    Pace *pace = &master->pace;
    double load = (double)(master->work - pace->own_work_before) * master->workers /
                  (double)MAX(pace->workers_work, 1);
    int64_t grain = pace->grain;
    if (load > HIGH_LOAD && master->workers > 2)
        grain = MIN(MAX(2 * grain, LEAST_GRAIN), pace_usual_slice(master));
    else if (load < LOW_LOAD || master->workers <= 2)
        grain = grain > LEAST_GRAIN ? grain * 3 / 4 : 0;
    *pace = (Pace){.grain = grain, .own_work_before = master->work};
}

void pace_observe(Master *master, Member *member, const Report *report) {
    if (member->slice > 0 && report->begun > 0) {
        double lasting = (double)report->begun * (double)member->slice / (double)(report->work + 1);
        member->batch = (int)fmin(fmin(lasting + 1, 4.0 * member->batch), LARGEST_BATCH);
    }
    master->pace.workers_work += report->work;
    if (++master->pace.reports >= REPORTS_PER_REVIEW)
        review_grain(master);
}
