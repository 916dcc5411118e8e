#include "presolve/presolve.h"

#include "model/check.h"
#include "presolve/schedule.h"

struct Presolved {
    const Model *original;
    bool untouched; // the original stands for the reduced model, and the rest is empty
    bool infeasible;
    Model reduced;
    IntVec kept; // the original number of each variable of `reduced`
    Crossing crossing;
    Solution *known;
    int64_t work;
};

static void finish(Solution *solution, const Model *model, const Solution *source) {
    VEC_EACH (extra, source->extras)
        solution_add_extra(solution, extra->name, extra->value);
    solution_evaluate(solution, model);
}

static Solution *carry_forward(const Crossing *crossing, const Model *reduced, const IntVec *kept,
                               const Solution *solution) {
    Solution *moved = solution_copy(solution), *result = solution_create(reduced);
    for (int index = 0; index <= crossing->forward.moves.size; index++) {
        if (index == crossing->moves_before_symmetries)
            symmetries_arrange(&crossing->symmetries, moved);
        if (index < crossing->forward.moves.size)
            journal_apply(&crossing->forward, index, moved);
    }
    for (Var var = 0; var < kept->size; var++)
        solution_copy_value(result, var, moved, kept->at[var]);
    finish(result, reduced, solution);
    solution_free(moved);
    return result;
}

static bool is_worse(const Solution *a, const Solution *b) {
    if (a->exact)
        return solution_improves(b, a);
    return a->objective > b->objective + FEASIBILITY_TOLERANCE * MAX(1, fabs(b->objective));
}

static bool keeps_known(const Problem *p, const char *reduction, Error *error) {
    Error why = {0};
    IntVec kept = {0};
    Model model = problem_export(p, &kept);
    Solution *known = solution_copy(p->request->known);
    solution_evaluate(known, p->model);
    Solution *image = carry_forward(p->crossing, &model, &kept, known);
    if (p->infeasible)
        error_set(&why, ERROR_INTERNAL, "it finds the model infeasible");
    else if (check_solution_within(&model, image, p->request->options, &why) &&
             is_worse(image, known))
        error_set(&why, ERROR_INTERNAL, "its objective rises from %.15g to %.15g", known->objective,
                  image->objective);
    solution_free(image);
    solution_free(known);
    model_free(&model);
    VEC_FREE(kept);
    return why.kind == ERROR_NONE ||
           error_set(error, ERROR_INTERNAL, "%s loses the known optimum: %s", reduction,
                     why.message);
}

// A search for any solution of mostly logical constraints is led by conflicts, and its propagation
// finds what these reductions would, without a second copy of the model.
static bool is_worth_reducing(const Model *model) {
    int64_t linear = 0, logical = (int64_t)model->literals.size + model->arguments.size +
                                  3 * (int64_t)model->equalities.size;
    VEC_EACH (row, model->rows)
        *(row->condition == NO_LIT ? &linear : &logical) += row->size;
    return linear >= logical || model_has_objective(model);
}

static bool reduce_model(Presolved *presolved, const PresolveRequest *request, Error *error) {
    Problem p;
    if (!problem_load(&p, presolved->original, request, &presolved->crossing)) {
        problem_unload(&p);
        return presolved->untouched = true;
    }
    bool sound = !request->known || keeps_known(&p, "loading the model into presolve", error);
    sound = sound && run_reductions(&p, request->known ? keeps_known : NULL, error);
    problem_free_columns(&p);
    presolved->untouched = !p.reduced;
    if (p.reduced)
        presolved->reduced = problem_export(&p, &presolved->kept);
    presolved->infeasible = p.infeasible;
    presolved->work = p.work + p.nonzeros;
    problem_unload(&p);
    return sound;
}

bool presolve_applies(const Model *model, const Options *options) {
    return options->presolve && (model->exact || options->exact_lps != EXACT_LPS_ALWAYS) &&
           (options->presolve_logic || is_worth_reducing(model));
}

Presolved *presolve(const Model *model, const PresolveRequest *request, Error *error) {
    Presolved *presolved = NEW(Presolved);
    presolved->original = model;
    presolved->untouched = !presolve_applies(model, request->options);
    if (!presolved->untouched && !reduce_model(presolved, request, error)) {
        presolved_free(presolved);
        return NULL;
    }
    if (request->known)
        presolved->known = presolved_project(presolved, request->known);
    return presolved;
}

void presolved_free(Presolved *presolved) {
    if (!presolved)
        return;
    model_free(&presolved->reduced);
    VEC_FREE(presolved->kept);
    journal_free(&presolved->crossing.forward);
    journal_free(&presolved->crossing.backward);
    symmetries_free(&presolved->crossing.symmetries);
    solution_free(presolved->known);
    free(presolved);
}

bool presolved_infeasible(const Presolved *presolved) {
    return presolved->infeasible;
}

const Model *presolved_model(const Presolved *presolved) {
    return presolved->untouched ? presolved->original : &presolved->reduced;
}

int64_t presolved_work(const Presolved *presolved) {
    return presolved->work;
}

const Solution *presolved_known(const Presolved *presolved) {
    return presolved->known;
}

Solution *postsolve(const Presolved *presolved, const Solution *solution) {
    if (presolved->untouched)
        return solution_copy(solution);
    const Journal *backward = &presolved->crossing.backward;
    Solution *result = solution_create(presolved->original);
    for (Var var = 0; var < presolved->kept.size; var++)
        solution_copy_value(result, presolved->kept.at[var], solution, var);
    for (int index = backward->moves.size - 1; index >= 0; index--)
        journal_apply(backward, index, result);
    finish(result, presolved->original, solution);
    return result;
}

Solution *presolved_project(const Presolved *presolved, const Solution *solution) {
    if (presolved->untouched)
        return solution_copy(solution);
    return carry_forward(&presolved->crossing, &presolved->reduced, &presolved->kept, solution);
}

Translation presolved_translation(const Presolved *presolved) {
    static const Journal none;
    return presolved->untouched
               ? translation_create(presolved->original, &none, NULL)
               : translation_create(presolved->original, &presolved->crossing.backward,
                                    &presolved->kept);
}
