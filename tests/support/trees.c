#include "support/trees.h"

enum { KNAPSACK_ROWS = 3 };

Model knapsack_model(Random *random, int items, bool exact) {
    Model model = {.exact = exact};
    Term *terms = NEW_ARRAY(Term, items);
    for (int i = 0; i < items; i++)
        model_add_variable(&model, VAR_INTEGER, 0, 1, NULL);
    for (int row = 0; row < KNAPSACK_ROWS; row++) {
        double total = 0;
        for (Var var = 0; var < items; var++) {
            terms[var] = (Term){var, random_between(random, 20, 99)};
            total += terms[var].coef;
            model.variables.at[var].cost -= terms[var].coef + random_below(random, 4);
        }
        model_add_row(&model, terms, items, -INFINITY, floor(total / 2));
    }
    free(terms);
    return model;
}

Model pigeonhole_model(int pigeons, int holes) {
    Model model = {.exact = true};
    Lit *somewhere = NEW_ARRAY(Lit, holes);
    for (int pigeon = 0; pigeon < pigeons; pigeon++) {
        for (int hole = 0; hole < holes; hole++) {
            somewhere[hole] = lit_of(model_add_variable(&model, VAR_INTEGER, 0, 1, NULL), true);
            for (int other = 0; other < pigeon; other++)
                model_add_clause(
                    &model, (Lit[]){lit_not(somewhere[hole]), lit_of(other * holes + hole, false)},
                    2);
        }
        model_add_clause(&model, somewhere, holes);
    }
    free(somewhere);
    return model;
}

Model function_model(Random *random, int calls) {
    Model model = {.exact = true};
    int function = model_add_symbol(&model, SYMBOL_FUNCTION, "f");
    for (int call = 0; call < calls; call++) {
        Var argument = model_add_variable(&model, VAR_INTEGER, 0, floor(calls / 2.0), NULL);
        Var result = model_add_variable(&model, VAR_INTEGER, 0, 40, NULL);
        model.variables.at[argument].cost = random_between(random, 1, 3);
        model.variables.at[result].cost = random_between(random, 1, 5);
        model_add_atom(&model, function, result, &(Argument){argument, 0}, 1);
        model_add_row(&model, (Term[]){{argument, random_between(random, -2, 2)}, {result, 1}}, 2,
                      random_between(random, 1, 30), INFINITY);
    }
    return model;
}
