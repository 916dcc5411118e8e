#include "formats/opb.h"
#include "model/wide_terms.h"

Var opb_add_auxiliary(Opb *opb, double lower, double upper) {
    Model *model = opb->reader->model;
    Var var = model_add_variable(model, VAR_INTEGER, lower, upper, NULL);
    model->variables.at[var].auxiliary = true;
    return names_enter(&opb->reader->variables, model, NO_NAME);
}

// Adds: lower <= product - sum of the literals <= upper.
static void add_product_row(Opb *opb, Var product, const Lit *literals, int size, double lower,
                            double upper) {
    int negated = 0;
    VEC_CLEAR(opb->narrow);
    for (int i = 0; i < size; i++) {
        VEC_PUSH(opb->narrow, (Term){lit_var(literals[i]), lit_negated(literals[i]) ? 1 : -1});
        negated += lit_negated(literals[i]);
    }
    VEC_PUSH(opb->narrow, (Term){product, 1});
    model_add_row(opb->reader->model, opb->narrow.at, size + 1, lower + negated, upper + negated);
}

// Equal products share a variable. The literals are sorted.
static Var product_of(Opb *opb, const Lit *literals, int size) {
    size_t bytes = (size_t)size * sizeof *literals;
    uint32_t hash = hash_bytes(literals, bytes);
    TABLE_EACH (id, &opb->product_index, hash) {
        const Product *known = &opb->products.at[id];
        if (known->size == size && memcmp(opb->factors.at + known->start, literals, bytes) == 0)
            return known->var;
    }
    Var var = opb_add_auxiliary(opb, 0, 1);
    table_insert(&opb->product_index, hash, opb->products.size);
    VEC_PUSH(opb->products, (Product){opb->factors.size, size, var});
    VEC_APPEND(opb->factors, literals, size);
    add_product_row(opb, var, literals, size, 1 - size, INFINITY);
    for (int i = 0; i < size; i++)
        add_product_row(opb, var, &literals[i], 1, -INFINITY, 0);
    return var;
}

void opb_add_term(Opb *opb, const Num *coef, IntVec *literals) {
    VEC_SORT(*literals, compare_ints);
    int size = 1;
    for (int i = 1; i < literals->size; i++) {
        if (literals->at[i] == lit_not(literals->at[size - 1]))
            return;
        if (literals->at[i] != literals->at[size - 1])
            literals->at[size++] = literals->at[i];
    }
    Lit lit = size == 1 ? literals->at[0] : lit_of(product_of(opb, literals->at, size), true);
    WideTerm term = {.var = lit_var(lit)};
    num_set(&term.coef, coef);
    if (lit_negated(lit)) {
        num_add(&opb->constant, &opb->constant, coef);
        num_negate(&term.coef, coef);
    }
    VEC_PUSH(opb->terms, term);
}

void opb_normalize(Opb *opb) {
    opb->terms.size = wide_terms_normalize(opb->terms.at, opb->terms.size);
}

void opb_clear(Opb *opb) {
    VEC_EACH (term, opb->terms)
        num_free(&term->coef);
    VEC_CLEAR(opb->terms);
    num_set_int(&opb->constant, 0);
}

static bool is_narrow(const Opb *opb) {
    VEC_EACH (term, opb->terms)
        if (!num_is_narrow(&term->coef))
            return false;
    return num_is_narrow(&opb->constant);
}

static void add_narrow_row(Opb *opb, Lit condition, int relation) {
    VEC_CLEAR(opb->narrow);
    VEC_EACH (term, opb->terms)
        VEC_PUSH(opb->narrow, (Term){term->var, (double)term->coef.small});
    double side = (double)-opb->constant.small;
    Model *model = opb->reader->model;
    int row = model_add_conditional_row(model, condition, opb->narrow.at, opb->narrow.size,
                                        relation >= 0 ? side : -INFINITY,
                                        relation <= 0 ? side : INFINITY);
    char name[32]; // constraints have none, so the checker's messages name the line
    snprintf(name, sizeof name, "line_%ld", opb->reader->lines.number);
    model->rows.at[row].name = model_add_name(model, name);
}

static void negate_terms(Opb *opb) {
    VEC_EACH (term, opb->terms)
        num_negate(&term->coef, &term->coef);
}

static void add_wide_row(Opb *opb, Lit condition, int relation) {
    Num bound = {0};
    num_multiply(&bound, &opb->constant, NUM(relation > 0 ? 1 : -1));
    if (relation > 0)
        negate_terms(opb);
    model_add_wide_row(opb->reader->model, condition, opb->terms.at, opb->terms.size, &bound,
                       relation == 0);
    if (relation > 0)
        negate_terms(opb);
    num_free(&bound);
}

void opb_write_row(Opb *opb, Lit condition, int relation) {
    (is_narrow(opb) ? add_narrow_row : add_wide_row)(opb, condition, relation);
}

void opb_add_constraint(Opb *opb, int relation) {
    opb_normalize(opb);
    opb_write_row(opb, NO_LIT, relation);
    opb_clear(opb);
}

void opb_set_objective(Opb *opb) {
    Model *model = opb->reader->model;
    opb_normalize(opb);
    model->objective_name = model_add_name(model, "obj"); // even a constant one is there
    double reach = fabs(num_to_double(&opb->constant));
    VEC_EACH (term, opb->terms)
        reach += fabs(num_to_double(&term->coef));
    if (reach <= NARROW_MAX) {
        model->offset = (double)opb->constant.small;
        VEC_EACH (term, opb->terms)
            model->variables.at[term->var].cost = (double)term->coef.small;
    } else {
        Var total = opb_add_auxiliary(opb, -INFINITY, INFINITY);
        model->variables.at[total].cost = 1;
        VEC_PUSH(opb->terms, (WideTerm){total, *NUM(-1)});
        add_wide_row(opb, NO_LIT, 0);
    }
    opb_clear(opb);
}

void opb_make_binary(Model *model) {
    model->exact = true;
    VEC_EACH (variable, model->variables) {
        variable->kind = VAR_INTEGER;
        variable->upper = variable->auxiliary ? variable->upper : 1;
    }
}

void opb_free(Opb *opb) {
    opb_clear(opb);
    num_free(&opb->constant);
    table_free(&opb->product_index);
    VEC_FREE(opb->terms);
    VEC_FREE(opb->products);
    VEC_FREE(opb->factors);
    VEC_FREE(opb->narrow);
}

static bool is_nameless_auxiliary(const Model *model, Var var) {
    return model->variables.at[var].auxiliary && model->variables.at[var].name == NO_NAME;
}

// A defining row has its variable last, as the newest of them.
static void derive_products(const Model *model, Solution *solution) {
    Var newest = NO_VAR;
    VEC_EACH (row, model->rows) {
        const Term *terms = model_row_terms(model, row);
        if (row->size == 0 || terms[row->size - 1].var <= newest ||
            !is_nameless_auxiliary(model, terms[row->size - 1].var))
            continue;
        newest = terms[row->size - 1].var;
        double others = terms_activity(terms, row->size - 1, solution->values);
        solution_set(solution, newest, row->lower - others > 0);
    }
}

static bool is_violation(const Model *model, Lit condition) {
    return condition != NO_LIT && lit_negated(condition) &&
           is_nameless_auxiliary(model, lit_var(condition));
}

static void derive_violated_rows(const Model *model, Solution *solution) {
    Num sum = {0};
    VEC_EACH (row, model->rows) {
        if (!is_violation(model, row->condition))
            continue;
        const Term *terms = model_row_terms(model, row);
        num_set_int(&sum, 0);
        for (int i = 0; i < row->size; i++)
            num_add_product(&sum, NUM((int64_t)terms[i].coef), &solution->exact[terms[i].var]);
        solution_set(solution, lit_var(row->condition),
                     num_compare_double(&sum, row->lower) < 0 ||
                         num_compare_double(&sum, row->upper) > 0);
    }
    VEC_EACH (row, model->wide_rows) {
        if (!is_violation(model, row->condition))
            continue;
        num_set_int(&sum, 0);
        for (int i = row->start; i < row->start + row->size; i++)
            num_add_product(&sum, &model->wide_terms.at[i].coef,
                            &solution->exact[model->wide_terms.at[i].var]);
        solution_set(solution, lit_var(row->condition), num_compare(&sum, &row->bound) > 0);
    }
    num_free(&sum);
}

// A defining clause has its variable last, and not negated.
static void derive_violated_clauses(const Model *model, Solution *solution) {
    VEC_EACH (clause, model->clauses) {
        if (clause->size == 0)
            continue;
        const Lit *lits = model->literals.at + clause->start;
        Lit last = lits[clause->size - 1];
        if (!is_violation(model, lit_not(last)))
            continue;
        bool holds = false;
        for (int i = 0; i < clause->size - 1; i++)
            holds |= (solution->values[lit_var(lits[i])] != 0) != lit_negated(lits[i]);
        solution_set(solution, lit_var(last), !holds);
    }
}

static void derive_objective(const Model *model, Solution *solution) {
    VEC_EACH (row, model->wide_rows) {
        if (row->size == 0 || !row->equality)
            continue;
        const WideTerm *terms = model->wide_terms.at + row->start;
        Var total = terms[row->size - 1].var;
        if (!is_nameless_auxiliary(model, total) || isfinite(model->variables.at[total].upper))
            continue;
        Num value = {0};
        num_negate(&value, &row->bound);
        for (int i = 0; i < row->size - 1; i++)
            num_add_product(&value, &terms[i].coef, &solution->exact[terms[i].var]);
        solution_set_exact(solution, total, &value);
        num_free(&value);
    }
}

void opb_derive(const Model *model, Solution *solution) {
    derive_products(model, solution);
    derive_violated_rows(model, solution);
    derive_violated_clauses(model, solution);
    derive_objective(model, solution);
}
