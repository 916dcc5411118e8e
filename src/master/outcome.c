#include "master/outcome.h"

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

void course_extend(Course *course, CoursePoint point) {
    if (course->size > 0 && VEC_LAST(*course).bound == point.bound &&
        VEC_LAST(*course).objective == point.objective)
        return;
    if (course->size >= COURSE_CAPACITY) {
        int kept = 0;
        for (int i = 0; i < course->size; i += 2)
            course->at[kept++] = course->at[i];
        course->size = kept;
    }
    VEC_PUSH(*course, point);
}
