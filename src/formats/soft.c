#include "formats/soft.h"

static void charge(Opb *costs, Lit violated, const Num *weight) {
    opb_add_term(costs, weight, &(IntVec){&violated, 1, 1});
}

// An equation may be missed on either side, and each side gets a Boolean.
static void add_side(Opb *opb, int side, const Num *weight, Opb *costs) {
    if (opb->terms.size == 0) {
        if (num_sign(&opb->constant) == -side)
            num_add(&costs->constant, &costs->constant, weight);
        return;
    }
    Lit violated = lit_of(opb_add_auxiliary(opb, 0, 1), true);
    opb_write_row(opb, lit_not(violated), side);
    num_add(&opb->constant, &opb->constant, NUM(side));
    opb_write_row(opb, violated, -side);
    num_subtract(&opb->constant, &opb->constant, NUM(side));
    charge(costs, violated, weight);
}

void soft_add_constraint(Opb *opb, int relation, const Num *weight, Opb *costs) {
    opb_normalize(opb);
    for (int side = -1; side <= 1 && num_sign(weight) != 0; side += 2)
        if (relation != -side)
            add_side(opb, side, weight, costs);
    opb_clear(opb);
}

// Drops repeats. Returns false if the clause always holds.
static bool simplify(IntVec *literals) {
    VEC_SORT(*literals, compare_ints);
    int size = 0;
    VEC_EACH (lit, *literals) {
        if (size > 0 && *lit == lit_not(literals->at[size - 1]))
            return false;
        if (size == 0 || *lit != literals->at[size - 1])
            literals->at[size++] = *lit;
    }
    literals->size = size;
    return true;
}

void soft_add_clause(IntVec *literals, const Num *weight, Opb *costs) {
    if (num_sign(weight) == 0 || !simplify(literals))
        return;
    int size = literals->size;
    if (size == 0) {
        num_add(&costs->constant, &costs->constant, weight);
        return;
    }
    if (size == 1) {
        charge(costs, lit_not(literals->at[0]), weight);
        return;
    }
    Model *model = costs->reader->model;
    Lit violated = lit_of(opb_add_auxiliary(costs, 0, 1), true);
    VEC_PUSH(*literals, violated);
    model_add_clause(model, literals->at, size + 1);
    for (int i = 0; i < size; i++)
        model_add_clause(model, (Lit[]){lit_not(literals->at[i]), lit_not(violated)}, 2);
    charge(costs, violated, weight);
}

static bool can_reach(const Opb *costs, const Num *top) {
    Num most = {0};
    num_set(&most, &costs->constant);
    VEC_EACH (term, costs->terms)
        if (num_sign(&term->coef) > 0)
            num_add(&most, &most, &term->coef);
    bool reaches = num_compare(&most, top) >= 0;
    num_free(&most);
    return reaches;
}

void soft_finish(Opb *costs, const Num *top) {
    opb_normalize(costs);
    if (top && can_reach(costs, top)) {
        Num most = {0};
        num_subtract(&most, top, NUM(1));
        num_subtract(&costs->constant, &costs->constant, &most);
        opb_write_row(costs, NO_LIT, -1);
        num_add(&costs->constant, &costs->constant, &most);
        num_free(&most);
    }
    opb_set_objective(costs);
}
