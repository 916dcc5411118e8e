#include "support/sequencing.h"

enum { MOST_JOBS = 16, OFFSET = 3 };

typedef struct {
    int64_t duration, weight; // the first is over the denominator
} Task;

static int compare_tasks(const void *left, const void *right) {
    const Task *a = left, *b = right;
    return ORDER(a->duration * b->weight, b->duration * a->weight);
}

// condition => early - late <= -duration, or what `like` says in place of <=.
static void add_order(Sequencing *sequencing, Lit condition, Var early, Var late, int64_t duration,
                      WideRow like) {
    int64_t unit = sequencing->denominator;
    like.size = 2;
    like.bound = *NUM(-duration);
    model_add_wide_row_like(&sequencing->model, condition,
                            (WideTerm[]){{early, *NUM(unit)}, {late, *NUM(-unit)}}, &like);
}

static void mark_ends(Sequencing *sequencing, const Task *tasks, int jobs) {
    Model *model = &sequencing->model;
    int symbol = model_add_symbol(model, SYMBOL_FUNCTION, "ends");
    for (Var start = 0; start < jobs; start++) {
        Var end = model_add_variable(model, VAR_CONTINUOUS, -INFINITY, INFINITY, NULL);
        add_order(sequencing, NO_LIT, start, end, tasks[start].duration,
                  (WideRow){.equality = true});
        for (int ends = 0; ends <= 1; ends++)
            model_add_atom(model, symbol, model_add_variable(model, VAR_INTEGER, ends, ends, NULL),
                           &(Argument){ends ? end : start, 0}, 1);
    }
}

Sequencing sequencing_create(Random *random, int jobs, Spacing spacing) {
    Sequencing sequencing = {.model = {.exact = true, .offset = OFFSET},
                             .denominator = random_between(random, 3, 7),
                             .approached = spacing != MAY_TOUCH && jobs > 1};
    Model *model = &sequencing.model;
    Task tasks[MOST_JOBS];
    for (Var job = 0; job < jobs; job++) {
        tasks[job].duration = random_between(random, 1, 20);
        tasks[job].weight = random_between(random, 1, 9);
        model_add_variable(model, VAR_CONTINUOUS, 0, INFINITY, NULL);
        model->variables.at[job].cost = (double)tasks[job].weight;
    }
    WideRow like = {.strict = spacing == APART_BY_ROWS};
    for (Var a = 0; a < jobs; a++)
        for (Var b = a + 1; b < jobs; b++) {
            Lit first = lit_of(model_add_boolean(model), true);
            add_order(&sequencing, first, a, b, tasks[a].duration, like);
            add_order(&sequencing, lit_not(first), b, a, tasks[b].duration, like);
        }
    if (spacing == APART_BY_FUNCTION)
        mark_ends(&sequencing, tasks, jobs);
    qsort(tasks, (size_t)jobs, sizeof *tasks, compare_tasks);
    sequencing.numerator = OFFSET * sequencing.denominator;
    for (int64_t job = 0, start = 0; job < jobs; start += tasks[job++].duration)
        sequencing.numerator += start * tasks[job].weight;
    return sequencing;
}

bool sequencing_is_optimum(const Sequencing *sequencing, const Solution *solution) {
    return solution && (solution->limit != NULL) == sequencing->approached &&
           ratio_compare(&solution->exact_objective, &solution->denominator,
                         NUM(sequencing->numerator), NUM(sequencing->denominator)) == 0;
}
