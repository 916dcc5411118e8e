#include "solve/answers/kept.h"

#include "solve/answers/inquiry.h"

static bool have_same_integers(const Model *model, const Solution *a, const Solution *b) {
    for (Var var = 0; var < model->variables.size; var++)
        if (tells_solutions_apart(&model->variables.at[var]) &&
            (a->exact ? !num_equals(&a->exact[var], &b->exact[var])
                      : nearbyint(a->values[var]) != nearbyint(b->values[var])))
            return false;
    return true;
}

// The place that the solution may take: its twin's, else a new one, else the last.
static int contested_place(Kept *kept, const Solution *solution, bool *twin) {
    int size = kept->places.size, at = 0;
    while (at < size && !have_same_integers(kept->model, solution, kept->places.at[at].solution))
        at++;
    *twin = at < size;
    if (*twin)
        return at;
    if (size < kept->room)
        VEC_PUSH(kept->places, (Place){0});
    return kept->places.size - 1;
}

Place *kept_offer(Kept *kept, const Solution *solution) {
    bool twin;
    int at = contested_place(kept, solution, &twin);
    Place *places = kept->places.at;
    if (!solution_improves(solution, places[at].solution))
        return twin ? &places[at] : NULL;
    Place entering = {solution_in(kept->model, solution), twin && places[at].excluded};
    solution_free(places[at].solution);
    for (; at > 0 && solution_improves(entering.solution, places[at - 1].solution); at--)
        places[at] = places[at - 1];
    places[at] = entering;
    return &places[at];
}

void kept_free(Kept *kept) {
    VEC_EACH (place, kept->places)
        solution_free(place->solution);
    VEC_FREE(kept->places);
    *kept = (Kept){0};
}
