// An assignment to a model's variables: the paper's A.
#pragma once

#include "model/model.h"

// A value that a theory adds to the solution, such as a task's offset.
typedef struct {
    char *name;
    int64_t value;
} Extra;

enum { SOURCE_SIZE = 32 };

typedef struct {
    int size;
    double *values;
    double objective;    // as minimised, with the model's offset
    Num *exact;          // for an exact model, else NULL; `values` then only approximates it
    Num exact_objective; // likewise
    Num denominator;     // of that; 0 stands for 1
    Num scale;           // a real's entry in `exact` is its numerator over this; 0 stands for 1
    // NULL, unless the objective is only *approached*. Then this point, written like `exact`, is no
    // solution, but all but finitely many between the two are; and the objective is this point's.
    Num *limit;
    VEC(Extra) extras;
    char source[SOURCE_SIZE]; // the technique that found it, for the log; or empty
} Solution;

Solution *solution_create(const Model *model); // all zero
Solution *solution_copy(const Solution *solution);
// The same solution in a model that has more variables, or fewer. New ones are zero.
Solution *solution_fit(const Solution *solution, const Model *model);
void solution_free(Solution *solution); // takes NULL

// These keep `values` and `exact` in step. A double is rounded for an exact solution.
void solution_set(Solution *solution, Var var, double value);
void solution_set_exact(Solution *solution, Var var, const Num *value);
void solution_add_extra(Solution *solution, const char *name, int64_t value);
void solution_set_source(Solution *solution, const char *source); // cut short if it is too long

// Computes the objective from the values.
void solution_evaluate(Solution *solution, const Model *model);

// The exact objective in the user's sense, as digits or as a fraction such as -7/2. The caller
// frees it.
char *solution_objective_digits(const Solution *solution, bool maximize);

// Whether `a` has a lower objective than `b`, which may be NULL (the paper's None).
bool solution_improves(const Solution *a, const Solution *b);
