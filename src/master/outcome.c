#include "master/outcome.h"

#include <stdio.h>

enum { COURSE_CAPACITY = 400 };

void outcome_free(Outcome *outcome) {
    solution_free(outcome->solution);
    outcome->solution = NULL;
    VEC_FREE(outcome->ranks);
    VEC_FREE(outcome->course);
}

const char *status_name(Status status) {
    static const char *const names[] = {"unknown", "feasible", "optimal", "infeasible",
                                        "unbounded"};
    return names[status];
}

void rank_add_role(RankReport *rank, const char *name, double seconds) {
    int i = 0;
    while (i < rank->role_count && strcmp(rank->roles[i].name, name) != 0)
        i++;
    if (i == MOST_ROLES)
        return;
    if (i == rank->role_count)
        snprintf(rank->roles[rank->role_count++].name, ROLE_NAME_SIZE, "%s", name);
    rank->roles[i].seconds += seconds;
}

void rank_add(RankReport *total, const RankReport *part) {
    total->busy += part->busy;
    total->communicating += part->communicating;
    total->mastering += part->mastering;
    total->nodes += part->nodes;
    total->leases += part->leases;
    total->messages_sent += part->messages_sent;
    total->bytes_sent += part->bytes_sent;
    total->messages_received += part->messages_received;
    total->bytes_received += part->bytes_received;
    total->foreign_lemmas_used += part->foreign_lemmas_used;
    total->lost |= part->lost;
    total->peak_memory = MAX(total->peak_memory, part->peak_memory);
    for (int i = 0; i < part->role_count; i++)
        rank_add_role(total, part->roles[i].name, part->roles[i].seconds);
}

static void course_append(Course *course, CoursePoint point) {
    if (course->size >= COURSE_CAPACITY) {
        int kept = 0;
        for (int i = 0; i < course->size; i += 2)
            course->at[kept++] = course->at[i];
        course->size = kept;
    }
    VEC_PUSH(*course, point);
}

void course_extend(Course *course, CoursePoint point) {
    if (course->size == 0 || VEC_LAST(*course).bound != point.bound ||
        VEC_LAST(*course).objective != point.objective)
        course_append(course, point);
}

void course_close(Course *course, CoursePoint point) {
    course_extend(course, point);
    if (VEC_LAST(*course).seconds < point.seconds)
        course_append(course, point);
}

static double distance(double value, double reference) {
    if (!isfinite(value) || !isfinite(reference))
        return 1;
    return value == reference
               ? 0
               : fmin(fabs(value - reference) / fmax(fabs(value), fabs(reference)), 1);
}

Integrals course_integrals(const Course *course) {
    if (course->size == 0)
        return (Integrals){0};
    CoursePoint last = VEC_LAST(*course), before = {0, -INFINITY, INFINITY};
    double reference = isfinite(last.objective) ? last.objective : last.bound;
    Integrals integrals = {0};
    VEC_EACH (point, *course) {
        double seconds = fmax(point->seconds - before.seconds, 0);
        integrals.primal += seconds * distance(before.objective, reference);
        integrals.dual += seconds * distance(before.bound, reference);
        before = *point;
    }
    return integrals;
}
