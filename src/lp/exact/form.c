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
    if (form->size <= 0) {
        exact_set(divisor, NUM(1));
        return;
    }
    num_gcd(divisor, &form->at[0].coef, NUM(0));
    form_fold_gcd(form, divisor);
    if (num_sign(&form->at[0].coef) < 0)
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

// With numbers below this, a sum of two products fits in 64 bits.
#define SHORT_LIMIT ((int64_t)1 << 31)

static inline uint64_t length_mask(const Num *a) {
    return a->big ? UINT64_MAX : (uint64_t)labs(a->small);
}

// Gives false, and leaves the form as it was, unless all numbers are short. Which of the two forms
// has the next variable cannot be predicted, so the loop does not branch on it.
static bool combine_short(Form *form, int64_t scale, int64_t factor, const Form *other,
                          Merger *merger) {
    VEC_RESERVE(merger->merged, form->size + other->size);
    VEC_RESERVE(merger->came, other->size + 1);
    VEC_RESERVE(merger->went, other->size + 1);
    const WideTerm *a = form->at, *a_end = a + form->size, *b = other->at, *b_end = b + other->size;
    WideTerm *out = merger->merged.at;
    int *came = merger->came.at, *went = merger->went.at;
    uint64_t mask = 0;
    while (a < a_end && b < b_end) {
        Var var = MIN(a->var, b->var);
        uint64_t in_a = a->var == var, in_b = b->var == var;
        mask |= length_mask(&a->coef) | length_mask(&b->coef);
        uint64_t coef = ((uint64_t)scale * (uint64_t)a->coef.small & -in_a) +
                        ((uint64_t)factor * (uint64_t)b->coef.small & -in_b);
        *out = (WideTerm){var, {(int64_t)coef, NULL}};
        *came = *went = var;
        out += coef != 0;
        went += coef == 0;
        came += !in_a;
        a += in_a;
        b += in_b;
        if (mask >= SHORT_LIMIT)
            return false;
    }
    for (; a < a_end; a++) {
        mask |= length_mask(&a->coef);
        *out++ = (WideTerm){a->var, {(int64_t)((uint64_t)scale * (uint64_t)a->coef.small), NULL}};
    }
    for (; b < b_end; b++) {
        mask |= length_mask(&b->coef);
        *out++ = (WideTerm){b->var, {(int64_t)((uint64_t)factor * (uint64_t)b->coef.small), NULL}};
        *came++ = b->var;
    }
    if (mask >= SHORT_LIMIT)
        return false;
    merger->came.size = (int)(came - merger->came.at);
    merger->went.size = (int)(went - merger->went.at);
    VEC_CLEAR(*form);
    VEC_APPEND(*form, merger->merged.at, out - merger->merged.at);
    return true;
}

void form_combine(Form *form, const Num *scale, const Num *factor, const Form *other,
                  Merger *merger) {
    if (form->size > 0 && other->size > 0 &&
        (length_mask(scale) | length_mask(factor)) < SHORT_LIMIT &&
        combine_short(form, scale->small, factor->small, other, merger))
        return;
    form_scale(form, scale);
    form_add_multiple(form, factor, other, merger);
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
