#include "theories/schedule/offsets.h"

#include "base/num.h"
#include "base/vec.h"

typedef struct {
    Timing timing;
    int index;
} Ranked;

bool timings_fit(Timing a, Timing b) {
    return a.duration + b.duration <= gcd64(a.period, b.period);
}

static int compare_ranked(const void *a, const void *b) {
    const Ranked *first = a, *second = b;
    int order = ORDER(first->timing.period, second->timing.period);
    order = order ? order : ORDER(second->timing.duration, first->timing.duration);
    return order ? order : ORDER(first->index, second->index);
}

// False if two of the tasks cannot share a processor, or all of them overload it.
static bool reduce_periods(const Timing *tasks, int count, Ranked *ranked) {
    double load = 0;
    for (int i = 0; i < count; i++) {
        int64_t period = 1;
        for (int j = 0; j < count; j++) {
            int64_t shared = j == i ? 1 : gcd64(tasks[i].period, tasks[j].period);
            if (j != i && !timings_fit(tasks[i], tasks[j]))
                return false;
            period *= shared / gcd64(period, shared);
        }
        ranked[i] = (Ranked){{count > 1 ? period : tasks[i].period, tasks[i].duration}, i};
        load += (double)tasks[i].duration / (double)ranked[i].timing.period;
    }
    return load <= 1 + 1e-9;
}

static Schedulability solve_ranked(coppice_engine *engine, const Ranked *ranked, int count,
                                   int64_t *offsets) {
    Timing *tasks = NEW_ARRAY(Timing, count);
    int64_t *found = NEW_ARRAY(int64_t, count);
    bool harmonic = true;
    for (int i = 0; i < count; i++) {
        tasks[i] = ranked[i].timing;
        harmonic &= i == 0 || tasks[i].period % tasks[i - 1].period == 0;
    }
    Schedulability verdict =
        (harmonic ? offsets_by_frames : offsets_by_contact)(engine, tasks, count, found);
    for (int i = 0; i < count; i++)
        offsets[ranked[i].index] = found[i];
    free(tasks);
    free(found);
    return verdict;
}

Schedulability offsets_find(coppice_engine *engine, const Timing *tasks, int count,
                            int64_t *offsets) {
    if (count == 0)
        return SCHEDULE_FOUND;
    Ranked *ranked = NEW_ARRAY(Ranked, count);
    Schedulability verdict = SCHEDULE_IMPOSSIBLE;
    if (reduce_periods(tasks, count, ranked)) {
        qsort(ranked, (size_t)count, sizeof *ranked, compare_ranked);
        verdict = solve_ranked(engine, ranked, count, offsets);
    }
    free(ranked);
    return verdict;
}
