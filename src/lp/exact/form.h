// Sparse linear forms with integer coefficients of any size. The terms are sorted by variable, and
// none is zero. A form owns its numbers; a zeroed one is empty.
#pragma once

#include "lp/exact/number.h"
#include "model/model.h"

typedef VEC(WideTerm) Form;
typedef VEC(Num) NumVec;

void nums_free(NumVec *nums);

void form_clear(Form *form);
void form_free(Form *form);
void form_set(Form *form, const Form *source);
void form_append(Form *form, Var var, const Num *coef); // at the end
void form_remove(Form *form, WideTerm *term);

static inline WideTerm *form_find(const Form *form, Var var) {
    if (form->size == 0)
        return NULL;
    WideTerm *term = form->at; // the steps have no branch to mispredict
    for (int size = form->size; size > 1; size -= size / 2)
        term += term[size / 2].var <= var ? size / 2 : 0;
    return term->var == var ? term : NULL;
}

void form_negate(Form *form);
void form_scale(Form *form, const Num *factor);
void form_divide(Form *form, const Num *divisor); // which divides every coefficient
void form_fold_gcd(const Form *form, Num *gcd);
// Divides by the gcd, signed so that the first coefficient ends positive, and gives that divisor.
void form_make_primitive(Form *form, Num *divisor);

uint32_t form_hash(const Form *form);
bool form_equals(const Form *a, const Form *b);

// Room for form_add_multiple, and its report of which variables came and went.
typedef struct {
    Form merged;
    IntVec came, went;
} Merger;

void merger_free(Merger *merger);
// form += factor * other, where the factor is not 0.
void form_add_multiple(Form *form, const Num *factor, const Form *other, Merger *merger);
// The same, after form *= scale.
void form_combine(Form *form, const Num *scale, const Num *factor, const Form *other,
                  Merger *merger);

// Adds up terms that come in any order, in time linear in their number. A zeroed one is empty.
typedef struct {
    NumVec coefs; // by variable
    ByteVec seen;
    IntVec vars;
} Accumulator;

void accumulator_free(Accumulator *sum);
void accumulator_add(Accumulator *sum, Var var, const Num *a, const Num *b); // a * b * var
void accumulator_add_form(Accumulator *sum, const Num *factor, const Form *form);
void accumulator_take(Accumulator *sum, Form *result); // and leaves it empty
