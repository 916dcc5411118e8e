#include "lp/exact/form.h"

#include "base/table.h"

void nums_free(NumVec *nums) {
    VEC_EACH (num, *nums)
        exact_free(num);
    VEC_FREE(*nums);
}

void form_clear(Form *form) {
    VEC_EACH (term, *form)
        exact_free(&term->coef);
    VEC_CLEAR(*form);
}

void form_free(Form *form) {
    form_clear(form);
    VEC_FREE(*form);
}

void form_set(Form *form, const Form *source) {
    form_clear(form);
    VEC_RESERVE(*form, source->size);
    VEC_EACH (term, *source)
        form_append(form, term->var, &term->coef);
}

void form_append(Form *form, Var var, const Num *coef) {
    VEC_PUSH(*form, (WideTerm){var, exact_copy(coef)});
}

void form_remove(Form *form, WideTerm *term) {
    exact_free(&term->coef);
    form->size--;
    memmove(term, term + 1, (size_t)(form->at + form->size - term) * sizeof *term);
}

void form_negate(Form *form) {
    VEC_EACH (term, *form)
        exact_negate(&term->coef);
}

void form_scale(Form *form, const Num *factor) {
    if (exact_is(factor, 1))
        return;
    VEC_EACH (term, *form)
        exact_multiply(&term->coef, &term->coef, factor);
}

void form_divide(Form *form, const Num *divisor) {
    if (exact_is(divisor, 1))
        return;
    VEC_EACH (term, *form)
        exact_divide(&term->coef, divisor);
}

void form_fold_gcd(const Form *form, Num *gcd) {
    for (int i = 0; i < form->size && !exact_is(gcd, 1); i++)
        exact_fold_gcd(gcd, &form->at[i].coef);
}

void form_make_primitive(Form *form, Num *divisor) {
    exact_set(divisor, NUM(form->size == 0));
    form_fold_gcd(form, divisor);
    if (form->size > 0 && num_sign(&form->at[0].coef) < 0)
        exact_negate(divisor);
    form_divide(form, divisor);
}

uint32_t form_hash(const Form *form) {
    uint32_t hash = 0;
    VEC_EACH (term, *form) {
        uint64_t coef = term->coef.big ? num_hash(&term->coef) : (uint64_t)term->coef.small;
        hash = hash_mix(hash + (uint32_t)term->var, coef);
    }
    return hash;
}

bool form_equals(const Form *a, const Form *b) {
    if (a->size != b->size)
        return false;
    for (int i = 0; i < a->size; i++)
        if (a->at[i].var != b->at[i].var || !num_equals(&a->at[i].coef, &b->at[i].coef))
            return false;
    return true;
}

void merger_free(Merger *merger) {
    VEC_FREE(merger->merged);
    VEC_FREE(merger->came);
    VEC_FREE(merger->went);
}

void form_add_multiple(Form *form, const Num *factor, const Form *other, Merger *merger) {
    VEC_CLEAR(merger->came);
    VEC_CLEAR(merger->went);
    if (other->size == 0)
        return;
    VEC_RESERVE(merger->merged, form->size + other->size);
    WideTerm *out = merger->merged.at;
    int next = 0;
    VEC_EACH (term, *other) {
        while (next < form->size && form->at[next].var < term->var)
            *out++ = form->at[next++];
        if (next < form->size && form->at[next].var == term->var) {
            *out = form->at[next++];
        } else {
            *out = (WideTerm){.var = term->var};
            VEC_PUSH(merger->came, term->var);
        }
        exact_add_product(&out->coef, factor, &term->coef);
        if (exact_is(&out->coef, 0))
            VEC_PUSH(merger->went, term->var);
        else
            out++;
    }
    while (next < form->size)
        *out++ = form->at[next++];
    VEC_CLEAR(*form);
    VEC_APPEND(*form, merger->merged.at, out - merger->merged.at);
}

void accumulator_free(Accumulator *sum) {
    nums_free(&sum->coefs);
    VEC_FREE(sum->seen);
    VEC_FREE(sum->vars);
}

void accumulator_add(Accumulator *sum, Var var, const Num *a, const Num *b) {
    if (var >= sum->coefs.size) {
        VEC_RESIZE(sum->coefs, var + 1);
        VEC_RESIZE(sum->seen, var + 1);
    }
    if (!sum->seen.at[var]) {
        sum->seen.at[var] = true;
        VEC_PUSH(sum->vars, var);
    }
    exact_add_product(&sum->coefs.at[var], a, b);
}

void accumulator_add_form(Accumulator *sum, const Num *factor, const Form *form) {
    VEC_EACH (term, *form)
        accumulator_add(sum, term->var, factor, &term->coef);
}

// The lists are short, or a few sorted runs, as a rule.
static void sort_vars(IntVec *vars) {
    if (vars->size > 48) {
        VEC_SORT(*vars, compare_ints);
        return;
    }
    for (int i = 1; i < vars->size; i++) {
        int var = vars->at[i], place = i;
        for (; place > 0 && vars->at[place - 1] > var; place--)
            vars->at[place] = vars->at[place - 1];
        vars->at[place] = var;
    }
}

void accumulator_take(Accumulator *sum, Form *result) {
    form_clear(result);
    sort_vars(&sum->vars);
    VEC_EACH (var, sum->vars) {
        Num *coef = &sum->coefs.at[*var];
        if (!exact_is(coef, 0))
            VEC_PUSH(*result, (WideTerm){*var, *coef});
        *coef = (Num){0};
        sum->seen.at[*var] = false;
    }
    VEC_CLEAR(sum->vars);
}
