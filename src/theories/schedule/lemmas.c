// What the theory learns, as rows over the literals "this task is on that processor".
#include "theories/schedule/tasks.h"

#include "base/num.h"

// With more processors than this, a lemma speaks of equal processors rather than of each one.
enum { MOST_PROCESSORS = 256, LOAD_SCALE = 720720, CYCLE_TERMS = 200000 };

// sum of coefs * vars <= upper
typedef struct {
    IntVec vars;
    VEC(int64_t) coefs;
    int64_t upper;
} Sum;

static void add_lit(Sum *sum, coppice_lit lit, int64_t coef) {
    VEC_PUSH(sum->vars, coppice_lit_var(lit));
    VEC_PUSH(sum->coefs, coppice_lit_negated(lit) ? -coef : coef);
    sum->upper -= coppice_lit_negated(lit) ? coef : 0;
}

static coppice_lit presence(coppice_engine *engine, const Task *task) {
    return coppice_at_least(engine, task->present, COPPICE_NONE, 1);
}

static coppice_lit assignment(coppice_engine *engine, const Task *task, int64_t processor) {
    return coppice_equal(engine, task->processor.var, COPPICE_NONE,
                         processor - task->processor.offset);
}

// Adds a term that is `weight` if the task runs on the processor, and at most 0 otherwise.
static void add_task(coppice_engine *engine, Sum *sum, const Task *task, int64_t processor,
                     int64_t weight) {
    if (processor < task->first || processor > task->last)
        return;
    sum->upper -= weight;
    if (task->first < task->last) {
        add_lit(sum, assignment(engine, task, processor), weight);
        sum->upper += weight;
    }
    if (task->present != COPPICE_NONE) {
        add_lit(sum, presence(engine, task), weight);
        sum->upper += weight;
    }
}

static void learn(coppice_engine *engine, Sum *sum, bool equality) {
    coppice_learn_row(engine, sum->vars.size, sum->vars.at, sum->coefs.at,
                      equality ? sum->upper : -COPPICE_INFINITY, sum->upper);
    VEC_FREE(sum->vars);
    VEC_FREE(sum->coefs);
}

static bool are_few(int64_t first, int64_t last) {
    return (double)last - (double)first < MOST_PROCESSORS && last < (1LL << 50) &&
           first > -(1LL << 50);
}

// At most `room` of the set run on each of the processors from first to last.
static void limit_each(coppice_engine *engine, const TaskVec *tasks, const IntVec *set, int room,
                       int64_t first, int64_t last) {
    for (int64_t processor = first; processor <= last; processor++) {
        Sum sum = {.upper = room};
        VEC_EACH (member, *set)
            add_task(engine, &sum, &tasks->at[*member], processor, 1);
        learn(engine, &sum, false);
    }
}

// Here each processor has many values, so each is a variable.
static void forbid_equal_processors(coppice_engine *engine, const TaskVec *tasks,
                                    const IntVec *set) {
    IntVec clause = {0};
    coppice_argument anchor = tasks->at[set->at[0]].processor;
    VEC_EACH (member, *set) {
        const Task *task = &tasks->at[*member];
        VEC_PUSH(clause, coppice_not(coppice_equal(engine, task->processor.var, anchor.var,
                                                   anchor.offset - task->processor.offset)));
        if (task->present != COPPICE_NONE)
            VEC_PUSH(clause, coppice_not(presence(engine, task)));
    }
    coppice_learn_clause(engine, clause.size, clause.at);
    VEC_FREE(clause);
}

void tasks_forbid(coppice_engine *engine, const TaskVec *tasks, const IntVec *set) {
    int64_t first = -COPPICE_INFINITY, last = COPPICE_INFINITY;
    VEC_EACH (member, *set) {
        first = MAX(first, tasks->at[*member].first);
        last = MIN(last, tasks->at[*member].last);
    }
    if (are_few(first, last))
        limit_each(engine, tasks, set, set->size - 1, first, last);
    else
        forbid_equal_processors(engine, tasks, set);
}

// A task has exactly one processor, and its variable names it.
static void link_processor(coppice_engine *engine, const Task *task) {
    Sum one = {.upper = 1}, named = {.upper = task->processor.offset - task->first};
    for (int64_t processor = task->first; processor <= task->last; processor++) {
        add_lit(&one, assignment(engine, task, processor), 1);
        add_lit(&named, assignment(engine, task, processor), processor - task->first);
    }
    VEC_PUSH(named.vars, task->processor.var);
    VEC_PUSH(named.coefs, -1);
    learn(engine, &one, true);
    learn(engine, &named, true);
}

static void limit_loads(coppice_engine *engine, const TaskVec *tasks, int64_t first, int64_t last) {
    for (int64_t processor = first; processor <= last; processor++) {
        Sum sum = {.upper = LOAD_SCALE};
        VEC_EACH (task, *tasks) // rounded down, so that no schedule is lost
            add_task(engine, &sum, task, processor,
                     LOAD_SCALE * task->timing.duration / task->timing.period);
        learn(engine, &sum, false);
    }
}

// The time that a task takes from a cycle, as the tasks whose periods divide the cycle see it.
static int64_t share_of_cycle(Timing timing, int64_t cycle) {
    return MIN(timing.duration * (cycle / gcd64(timing.period, cycle)), cycle);
}

// The hosts' periods divide `cycle`, so to them any one guest seems to recur within the cycle too.
static void limit_cycle(coppice_engine *engine, const TaskVec *tasks, int64_t cycle,
                        int64_t *terms_left) {
    IntVec hosts = {0};
    int64_t load = 0;
    for (int i = 0; i < tasks->size; i++) {
        if (cycle % tasks->at[i].timing.period == 0) {
            VEC_PUSH(hosts, i);
            load += share_of_cycle(tasks->at[i].timing, cycle);
        }
    }
    VEC_EACH (guest, *tasks) {
        int64_t share = share_of_cycle(guest->timing, cycle);
        if (cycle % guest->timing.period == 0 || load + share <= cycle)
            continue;
        for (int64_t at = guest->first; at <= guest->last && *terms_left > 0; at++) {
            Sum sum = {.upper = cycle};
            add_task(engine, &sum, guest, at, share);
            VEC_EACH (host, hosts)
                add_task(engine, &sum, &tasks->at[*host], at,
                         share_of_cycle(tasks->at[*host].timing, cycle));
            learn(engine, &sum, false);
            *terms_left -= hosts.size + 1;
        }
    }
    VEC_FREE(hosts);
}

static void limit_cycles(coppice_engine *engine, const TaskVec *tasks) {
    int64_t terms_left = CYCLE_TERMS;
    for (int i = 0; i < tasks->size && terms_left > 0; i++) {
        int earlier = 0;
        while (tasks->at[earlier].timing.period != tasks->at[i].timing.period)
            earlier++;
        if (earlier == i)
            limit_cycle(engine, tasks, tasks->at[i].timing.period, &terms_left);
    }
}

static bool clashes_with_all(const TaskVec *tasks, const IntVec *clique, int task) {
    VEC_EACH (member, *clique)
        if (*member == task || timings_fit(tasks->at[*member].timing, tasks->at[task].timing))
            return false;
    return true;
}

// Grows a clique from a pair, and marks its pairs as covered.
static void grow_clique(const TaskVec *tasks, IntVec *clique, bool *covered) {
    for (int task = 0; task < tasks->size; task++)
        if (clashes_with_all(tasks, clique, task))
            VEC_PUSH(*clique, task);
    VEC_EACH (a, *clique)
        VEC_EACH (b, *clique)
            covered[*a * tasks->size + *b] = true;
}

static void limit_cliques(coppice_engine *engine, const TaskVec *tasks, int64_t first,
                          int64_t last) {
    bool *covered = NEW_ARRAY(bool, tasks->size * tasks->size);
    IntVec clique = {0};
    for (int a = 0; a < tasks->size; a++) {
        for (int b = a + 1; b < tasks->size; b++) {
            if (covered[a * tasks->size + b] ||
                timings_fit(tasks->at[a].timing, tasks->at[b].timing))
                continue;
            VEC_CLEAR(clique);
            VEC_PUSH(clique, a);
            VEC_PUSH(clique, b);
            grow_clique(tasks, &clique, covered);
            limit_each(engine, tasks, &clique, 1, first, last);
        }
    }
    VEC_FREE(clique);
    free(covered);
}

void tasks_learn_early(coppice_engine *engine, const TaskVec *tasks) {
    int64_t first = COPPICE_INFINITY, last = -COPPICE_INFINITY;
    VEC_EACH (task, *tasks) {
        first = MIN(first, task->first);
        last = MAX(last, task->last);
    }
    if (tasks->size == 0 || !are_few(first, last))
        return;
    VEC_EACH (task, *tasks)
        if (task->first < task->last)
            link_processor(engine, task);
    limit_loads(engine, tasks, first, last);
    limit_cycles(engine, tasks);
    limit_cliques(engine, tasks, first, last);
}
