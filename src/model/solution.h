// An assignment to a model's variables: the paper's A.
#pragma once

#include "base/ratio.h"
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

// These keep `values`, `exact` and `limit` in step. A double is rounded for an exact solution. For
// a real they set the numerator, and `values` is right only after solution_evaluate.
void solution_set(Solution *solution, Var var, double value);
void solution_set_exact(Solution *solution, Var var, const Num *value);
void solution_add_extra(Solution *solution, const char *name, int64_t value);
void solution_set_source(Solution *solution, const char *source); // cut short if it is too long

// Sets a real, or an integer to a whole ratio. If the scale must grow, all reals are rewritten.
void solution_set_ratio(Solution *solution, const Model *model, Var var, const Num *numerator,
                        const Num *denominator);
// Sets a real's numerator in `limit`, whose other entries begin as those of `exact`.
void solution_set_limit(Solution *solution, Var var, const Num *numerator);
void solution_drop_limit(Solution *solution); // evaluate it afterwards
// Copies a value, with its limit. All reals of `to` must come from solutions with one scale.
void solution_copy_value(Solution *to, Var var, const Solution *from, Var source);

// What a variable's entries in `exact` and `limit` are over: the scale for a real, else 1.
const Num *solution_divisor(const Solution *solution, const Model *model, Var var);
// An exact value, as digits or as a fraction such as -7/2. The caller frees it.
char *solution_value_digits(const Solution *solution, const Model *model, Var var);

// Computes the objective, in lowest terms, from the values, and the reals' `values` from their
// numerators. A limit whose objective is no lower than the solution's is dropped.
void solution_evaluate(Solution *solution, const Model *model);

// Makes a solution count as good as another, whatever its values say. It is then a mere guide.
void solution_take_objective(Solution *guide, const Solution *from);

// The exact objective in the user's sense, as digits or as a fraction such as -7/2. The caller
// frees it.
char *solution_objective_digits(const Solution *solution, bool maximize);

// Orders by objective; at the same value, one that is reached comes before one that is approached.
int solution_compare(const Solution *a, const Solution *b);
// Whether `a` comes before `b` in that order. `b` may be NULL (the paper's None).
bool solution_improves(const Solution *a, const Solution *b);
