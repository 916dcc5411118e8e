// From a Problem to a Model, with the remaining variables renumbered in their old order.
#include "presolve/problem.h"

static Var renumbered(const Var *numbers, Var var) {
    return var == NO_VAR ? NO_VAR : numbers[var];
}

static Lit renumbered_literal(const Var *numbers, Lit literal) {
    return literal == NO_LIT ? NO_LIT : lit_of(numbers[lit_var(literal)], !lit_negated(literal));
}

static void export_columns(const Problem *p, Model *model, Var *numbers, IntVec *kept) {
    VEC_RESERVE(model->variables, p->live_columns);
    for (Var var = 0; var < p->columns.size; var++) {
        const Column *column = &p->columns.at[var];
        if (column->removed)
            continue;
        Variable variable = p->model->variables.at[var];
        variable.lower = column->lower + 0.0;
        variable.upper = column->upper + 0.0;
        variable.cost = column->cost;
        if (column->integer)
            variable.kind = VAR_INTEGER;
        numbers[var] = model->variables.size;
        VEC_PUSH(model->variables, variable);
        VEC_PUSH(*kept, var);
    }
}

// Whether the row excludes exactly one corner of a cube.
static bool still_a_clause(const Problem *p, const Constraint *row) {
    int sign = row_only_side(row), most = 0;
    if (!row->clause || !sign)
        return false;
    VEC_EACH (entry, row->line) {
        if (fabs(entry->coef) != 1 || !column_is_binary(&p->columns.at[entry->index]))
            return false;
        most += sign * entry->coef > 0;
    }
    return row_limit(row, sign) == most - 1;
}

static void export_clause(const Constraint *row, Model *model, const Var *numbers) {
    int sign = row_only_side(row);
    VEC_PUSH(model->clauses, (Clause){model->literals.size, row->line.size});
    VEC_EACH (entry, row->line)
        VEC_PUSH(model->literals, lit_of(numbers[entry->index], sign * entry->coef < 0));
}

static void export_row(const Constraint *row, Model *model, const Var *numbers) {
    int start = model->terms.size;
    bool sorted = true;
    VEC_EACH (entry, row->line) {
        sorted &= entry == row->line.at || entry[-1].index < entry->index;
        VEC_PUSH(model->terms, (Term){numbers[entry->index], entry->coef});
    }
    if (!sorted)
        terms_normalize(model->terms.at + start, row->line.size);
    VEC_PUSH(model->rows, (Row){row->lower + 0.0, row->upper + 0.0, start, row->line.size,
                                renumbered_literal(numbers, row->condition), row->name});
}

static void export_rows_left_out(const Problem *p, Model *model, const Var *numbers) {
    VEC_EACH (row, p->model->rows) {
        if (!row_stays_out(p, row))
            continue;
        VEC_PUSH(model->rows, (Row){row->lower, row->upper, model->terms.size, row->size,
                                    renumbered_literal(numbers, row->condition), row->name});
        const Term *terms = model_row_terms(p->model, row);
        for (int i = 0; i < row->size; i++)
            VEC_PUSH(model->terms, (Term){numbers[terms[i].var], terms[i].coef});
    }
}

static void export_wide_rows(const Model *from, Model *model, const Var *numbers) {
    VEC_EACH (row, from->wide_rows)
        model_add_wide_row_like(model, renumbered_literal(numbers, row->condition),
                                row->size ? from->wide_terms.at + row->start : NULL, row);
    VEC_EACH (term, model->wide_terms)
        term->var = numbers[term->var];
}

static void export_interface(const Model *from, Model *model, const Var *numbers) {
    VEC_APPEND(model->sorts, from->sorts.at, from->sorts.size);
    VEC_APPEND(model->symbols, from->symbols.at, from->symbols.size);
    VEC_EACH (equality, from->equalities)
        VEC_PUSH(model->equalities,
                 (Equality){renumbered_literal(numbers, equality->literal), numbers[equality->x],
                            renumbered(numbers, equality->y), equality->offset});
    VEC_EACH (atom, from->atoms)
        VEC_PUSH(model->atoms,
                 (Atom){atom->symbol, renumbered(numbers, atom->result), atom->start, atom->size});
    VEC_EACH (argument, from->arguments)
        VEC_PUSH(model->arguments,
                 (Argument){renumbered(numbers, argument->var), argument->offset});
}

static void export_orderings(const Symmetries *symmetries, Model *model, const Var *numbers) {
    VEC_EACH (symmetry, symmetries->list) {
        if (!symmetry->ordered)
            continue;
        const Transfer *transfers = symmetries->transfers.at + symmetry->start;
        int start = model->pairs.size;
        for (int i = 0; i < symmetry->compared; i++)
            if (!transfer_is_settled(transfers, i))
                VEC_PUSH(model->pairs,
                         (OrderedPair){numbers[transfers[i].to], numbers[transfers[i].from]});
        VEC_PUSH(model->orderings, (Ordering){start, model->pairs.size - start});
    }
}

// A sub-search shows no names, and they would be most of what it copies.
static void export_names(const Problem *p, Model *model) {
    if (!p->request->quick || model->symbols.size) {
        VEC_APPEND(model->names, p->model->names.at, p->model->names.size);
        return;
    }
    model->name = model->objective_name = NO_NAME;
    VEC_EACH (variable, model->variables)
        variable->name = NO_NAME;
    VEC_EACH (row, model->rows)
        row->name = NO_NAME;
}

Model problem_export(const Problem *p, IntVec *kept) {
    const Model *from = p->model;
    Model model = {.exact = from->exact,
                   .maximize = from->maximize,
                   .offset = p->offset,
                   .name = from->name,
                   .objective_name = from->objective_name};
    Var *numbers = NEW_ARRAY(Var, p->columns.size);
    export_columns(p, &model, numbers, kept);
    VEC_RESERVE(model.terms, p->nonzeros);
    VEC_EACH (row, p->rows) {
        if (row->removed)
            continue;
        if (still_a_clause(p, row))
            export_clause(row, &model, numbers);
        else
            export_row(row, &model, numbers);
    }
    export_rows_left_out(p, &model, numbers);
    export_wide_rows(from, &model, numbers);
    export_interface(from, &model, numbers);
    export_orderings(&p->crossing->symmetries, &model, numbers);
    export_names(p, &model);
    free(numbers);
    return model;
}
