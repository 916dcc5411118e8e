#include "search/session/witness.h"

static void doubt(Witness *witness, int id) {
    if (witness->rules.at[id].doubted)
        return;
    witness->rules.at[id].doubted = true;
    VEC_PUSH(witness->doubts, id);
}

static void note_change(Witness *witness, Var var) {
    if (witness->changed.at[var])
        return;
    witness->changed.at[var] = true;
    VEC_PUSH(witness->changes.variables, var);
}

static void list_variable(IntVec *variables, Var var) {
    if (var != NO_VAR)
        VEC_PUSH(*variables, var);
}

static void list_literal(IntVec *variables, Lit lit) {
    if (lit != NO_LIT)
        VEC_PUSH(*variables, lit_var(lit));
}

void witness_list_variables(const Witness *witness, int rule, IntVec *variables) {
    const Model *model = witness->model;
    int index = witness->rules.at[rule].index;
    switch (witness->rules.at[rule].kind) {
    case RULE_CLAUSE:
        for (int i = 0; i < model->clauses.at[index].size; i++)
            list_literal(variables, model->literals.at[model->clauses.at[index].start + i]);
        break;
    case RULE_ROW:
        list_literal(variables, model->rows.at[index].condition);
        for (int i = 0; i < model->rows.at[index].size; i++)
            list_variable(variables, model->terms.at[model->rows.at[index].start + i].var);
        break;
    case RULE_WIDE_ROW:
        list_literal(variables, model->wide_rows.at[index].condition);
        for (int i = 0; i < model->wide_rows.at[index].size; i++)
            list_variable(variables,
                          model->wide_terms.at[model->wide_rows.at[index].start + i].var);
        break;
    case RULE_EQUALITY:
        list_literal(variables, model->equalities.at[index].literal);
        list_variable(variables, model->equalities.at[index].x);
        list_variable(variables, model->equalities.at[index].y);
        break;
    default:
        list_variable(variables, model->atoms.at[index].result);
        for (int i = 0; i < model->atoms.at[index].size; i++)
            list_variable(variables, model->arguments.at[model->atoms.at[index].start + i].var);
    }
}

static void add_variables(Witness *witness) {
    const Model *model = witness->model;
    VEC_RESIZE(witness->values, model->variables.size);
    VEC_RESIZE(witness->rules_of, model->variables.size);
    VEC_RESIZE(witness->changed, model->variables.size);
    for (Var var = witness->known.variables; var < model->variables.size; var++) {
        const Variable *variable = &model->variables.at[var];
        if (variable->kind == VAR_ABSTRACT)
            witness->has_labels = witness->incomplete = true;
        else
            witness->values.at[var].top.small =
                (int64_t)MIN(MAX(0, variable->lower), variable->upper);
        if (variable->lower > variable->upper)
            witness->incomplete = true;
        note_change(witness, var);
    }
}

static void add_rule(Witness *witness, RuleKind kind, int index, IntVec *variables) {
    int id = witness->rules.size;
    VEC_PUSH(witness->rules,
             (Rule){.kind = (uint8_t)kind, .index = index, .next = NO_RULE, .previous = NO_RULE});
    doubt(witness, id);
    VEC_CLEAR(*variables);
    witness_list_variables(witness, id, variables);
    VEC_EACH (var, *variables)
        VEC_PUSH(witness->rules_of.at[*var], id);
    if (kind == RULE_CALL)
        VEC_PUSH(witness->changes.calls, index);
}

void witness_catch_up(Witness *witness) {
    const Model *model = witness->model;
    Extent known = witness->known;
    IntVec variables = {0};
    add_variables(witness);
    for (int i = known.clauses; i < model->clauses.size; i++) {
        if (model->clauses.at[i].size == 1)
            witness_affirm(witness, model->literals.at[model->clauses.at[i].start]);
        add_rule(witness, RULE_CLAUSE, i, &variables);
    }
    for (int i = known.rows; i < model->rows.size; i++)
        add_rule(witness, RULE_ROW, i, &variables);
    for (int i = known.wide_rows; i < model->wide_rows.size; i++)
        add_rule(witness, RULE_WIDE_ROW, i, &variables);
    for (int i = known.equalities; i < model->equalities.size; i++)
        add_rule(witness, RULE_EQUALITY, i, &variables);
    for (int i = known.atoms; i < model->atoms.size; i++) {
        bool call = model->symbols.at[model->atoms.at[i].symbol].kind == SYMBOL_FUNCTION;
        add_rule(witness, call ? RULE_CALL : RULE_ARRAY, i, &variables);
    }
    VEC_FREE(variables);
    witness->known = extent_of(model);
    witness_commit(witness);
}

static void leave_ring(Witness *witness, int id) {
    Rule *rules = witness->rules.at, *rule = &rules[id];
    if (rule->leads) {
        table_remove(&witness->calls, rule->hash, id);
        if (rule->next != id) {
            rules[rule->next].leads = true;
            table_insert(&witness->calls, rule->hash, rule->next);
        }
    }
    rules[rule->next].previous = rule->previous;
    rules[rule->previous].next = rule->next;
    rule->next = rule->previous = NO_RULE;
    rule->leads = false;
}

static void disturb(Witness *witness, Var var) {
    VEC_EACH (id, witness->rules_of.at[var]) {
        doubt(witness, *id);
        if (witness->rules.at[*id].next != NO_RULE)
            leave_ring(witness, *id);
    }
    witness->work += 1 + witness->rules_of.at[var].size / 2;
    note_change(witness, var);
}

void witness_set(Witness *witness, Var var, const Fraction *value) {
    Fraction *own = &witness->values.at[var];
    if (fraction_equals(own, value))
        return;
    VEC_PUSH(witness->trial, (Assignment){var, *own});
    *own = fraction_copy(value);
    disturb(witness, var);
}

void witness_affirm(Witness *witness, Lit lit) {
    const Variable *variable = &witness->model->variables.at[lit_var(lit)];
    int value = !lit_negated(lit);
    if (variable->lower <= value && value <= variable->upper)
        witness_set(witness, lit_var(lit), &(Fraction){.top.small = value});
}

// The caller frees it. A real has no offset.
static Fraction value_of(const Witness *witness, Argument argument) {
    if (argument.var == NO_VAR)
        return (Fraction){.top.small = argument.offset};
    Fraction value = fraction_copy(&witness->values.at[argument.var]);
    exact_add_product(&value.top, NUM(argument.offset), NUM(1));
    return value;
}

static bool are_equal(const Witness *witness, Argument a, Argument b) {
    Fraction first = value_of(witness, a), second = value_of(witness, b);
    bool equal = fraction_equals(&first, &second);
    fraction_free(&first);
    fraction_free(&second);
    return equal;
}

static bool clause_holds(const Witness *witness, Clause clause) {
    for (int i = clause.start; i < clause.start + clause.size; i++)
        if (witness_holds(witness, witness->model->literals.at[i]))
            return true;
    return false;
}

static bool row_holds(Witness *witness, const Row *row) {
    if (row->condition != NO_LIT && !witness_holds(witness, row->condition))
        return true;
    const Term *terms = model_row_terms(witness->model, row);
    Fraction sum = {0};
    for (int i = 0; i < row->size; i++)
        fraction_add_product(&sum, NUM((int64_t)terms[i].coef), &witness->values.at[terms[i].var]);
    bool holds = fraction_is_within(&sum, row->lower, row->upper);
    fraction_free(&sum);
    witness->work += row->size / 2;
    return holds;
}

static bool wide_row_holds(Witness *witness, const WideRow *row) {
    if (row->condition != NO_LIT && !witness_holds(witness, row->condition))
        return true;
    Fraction sum = {0};
    for (int i = row->start; i < row->start + row->size; i++) {
        const WideTerm *term = &witness->model->wide_terms.at[i];
        fraction_add_product(&sum, &term->coef, &witness->values.at[term->var]);
    }
    int order = ratio_compare(&sum.top, &sum.bottom, &row->bound, NUM(1));
    fraction_free(&sum);
    witness->work += 4L * row->size;
    return row->equality ? order == 0 : row->strict ? order < 0 : order <= 0;
}

static bool equality_holds(const Witness *witness, Equality equality) {
    return witness_holds(witness, equality.literal) ==
           are_equal(witness, (Argument){equality.x, 0},
                     (Argument){equality.y, (int64_t)equality.offset});
}

static uint32_t hash_call(const Witness *witness, Atom call) {
    uint32_t hash = hash_mix(0, (uint64_t)call.symbol);
    for (int i = call.start; i < call.start + call.size; i++) {
        Fraction value = value_of(witness, witness->model->arguments.at[i]);
        hash = hash_mix(hash, num_hash(&value.top));
        if (!fraction_is_whole(&value))
            hash = hash_mix(hash, num_hash(&value.bottom));
        fraction_free(&value);
    }
    return hash;
}

static bool meet(const Witness *witness, Atom a, Atom b) {
    const Argument *arguments = witness->model->arguments.at;
    bool same = a.symbol == b.symbol && a.size == b.size;
    for (int i = 0; same && i < a.size; i++)
        same = are_equal(witness, arguments[a.start + i], arguments[b.start + i]);
    return same;
}

// The call joins a ring if it holds.
static bool call_holds(Witness *witness, int id) {
    const Atom *atoms = witness->model->atoms.at;
    Rule *rules = witness->rules.at, *rule = &rules[id];
    Atom call = atoms[rule->index];
    rule->hash = hash_call(witness, call);
    witness->work += 2L * call.size;
    TABLE_EACH (leader, &witness->calls, rule->hash) {
        Atom other = atoms[rules[leader].index];
        if (!meet(witness, call, other))
            continue;
        witness->rival = leader;
        if (!fraction_equals(&witness->values.at[call.result], &witness->values.at[other.result]))
            return false;
        rule->previous = leader;
        rule->next = rules[leader].next;
        rules[rule->next].previous = id;
        rules[leader].next = id;
        return true;
    }
    rule->next = rule->previous = id;
    rule->leads = true;
    table_insert(&witness->calls, rule->hash, id);
    return true;
}

static bool is_as_accepted(const Witness *witness, Var var) {
    return var == NO_VAR || fraction_equals(&witness->values.at[var], &witness->accepted.at[var]);
}

static bool array_atom_holds(const Witness *witness, int id) {
    Atom atom = witness->model->atoms.at[witness->rules.at[id].index];
    bool holds = id < witness->accepted_rules && is_as_accepted(witness, atom.result);
    for (int i = atom.start; holds && i < atom.start + atom.size; i++)
        holds = is_as_accepted(witness, witness->model->arguments.at[i].var);
    return holds;
}

static bool rule_holds(Witness *witness, int id) {
    const Model *model = witness->model;
    int index = witness->rules.at[id].index;
    witness->work += 2;
    switch (witness->rules.at[id].kind) {
    case RULE_CLAUSE:
        return clause_holds(witness, model->clauses.at[index]);
    case RULE_ROW:
        return row_holds(witness, &model->rows.at[index]);
    case RULE_WIDE_ROW:
        return wide_row_holds(witness, &model->wide_rows.at[index]);
    case RULE_EQUALITY:
        return equality_holds(witness, model->equalities.at[index]);
    case RULE_CALL:
        return call_holds(witness, id);
    default:
        return array_atom_holds(witness, id);
    }
}

int witness_violated(Witness *witness) {
    for (; witness->doubts.size > 0; witness->doubts.size--) {
        int id = VEC_LAST(witness->doubts);
        if (!rule_holds(witness, id))
            return id;
        witness->rules.at[id].doubted = false;
    }
    return NO_RULE;
}

void witness_set_aside(Witness *witness) {
    VEC_PUSH(witness->set_aside, VEC_POP(witness->doubts));
}

bool witness_take_up(Witness *witness) {
    bool any = witness->set_aside.size > 0;
    VEC_APPEND(witness->doubts, witness->set_aside.at, witness->set_aside.size);
    VEC_CLEAR(witness->set_aside);
    return any;
}

void witness_commit(Witness *witness) {
    while (witness->trial.size > 0)
        fraction_free(&VEC_POP(witness->trial).value);
}

void witness_accept(Witness *witness) {
    witness_commit(witness);
    VEC_EACH (id, witness->doubts) {
        Rule *rule = &witness->rules.at[*id];
        rule->doubted = false;
        if (rule->kind == RULE_CALL)
            call_holds(witness, *id);
    }
    VEC_CLEAR(witness->doubts);
    witness->incomplete = false;
    if (!witness->has_labels)
        return;
    witness->changes.relabelled = true;
    witness->accepted_rules = witness->rules.size;
    VEC_RESIZE(witness->accepted, witness->values.size);
    for (Var var = 0; var < witness->values.size; var++) {
        fraction_free(&witness->accepted.at[var]);
        witness->accepted.at[var] = fraction_copy(&witness->values.at[var]);
    }
}

void witness_undo(Witness *witness) {
    while (witness->trial.size > 0) {
        Assignment old = VEC_POP(witness->trial);
        fraction_free(&witness->values.at[old.var]);
        witness->values.at[old.var] = old.value;
        disturb(witness, old.var);
    }
}

void witness_take_changes(Witness *witness, Changes *changes) {
    VEC_CLEAR(changes->variables);
    VEC_CLEAR(changes->calls);
    changes->relabelled = false;
    SWAP(*changes, witness->changes);
    VEC_EACH (var, changes->variables) {
        witness->changed.at[*var] = false;
        if (witness->known.atoms == 0)
            continue;
        VEC_EACH (id, witness->rules_of.at[*var])
            if (witness->rules.at[*id].kind == RULE_CALL)
                VEC_PUSH(changes->calls, witness->rules.at[*id].index);
    }
}

void changes_free(Changes *changes) {
    VEC_FREE(changes->variables);
    VEC_FREE(changes->calls);
}

void witness_free(Witness *witness) {
    witness_commit(witness);
    VEC_EACH (value, witness->values)
        fraction_free(value);
    VEC_EACH (value, witness->accepted)
        fraction_free(value);
    VEC_EACH (rules, witness->rules_of)
        VEC_FREE(*rules);
    VEC_FREE(witness->values);
    VEC_FREE(witness->accepted);
    VEC_FREE(witness->rules_of);
    VEC_FREE(witness->rules);
    VEC_FREE(witness->doubts);
    VEC_FREE(witness->set_aside);
    VEC_FREE(witness->trial);
    VEC_FREE(witness->changed);
    table_free(&witness->calls);
    changes_free(&witness->changes);
}
