#include "solve/answers/explaining/members.h"

// What the constraints want of a variable.
enum { USED = 1, GAINS_BY_FALLING = 2, GAINS_BY_RISING = 4, ANYHOW = 7 };

Whole whole_of(const Model *model, bool has_theories) {
    return (Whole){.model = model,
                   .has_theories = has_theories,
                   .places = NEW_ARRAY(int, model->variables.size),
                   .marks = NEW_ARRAY(uint8_t, model->variables.size)};
}

void whole_free(Whole *whole) {
    VEC_FREE(whole->variables);
    free(whole->places);
    free(whole->marks);
}

static bool is_granted(const Whole *whole, const Variable *variable) {
    return whole->has_theories
               ? variable->kind == VAR_INTEGER
               : whole->model->exact && variable_is_boolean(variable) && !variable->semi;
}

static void list_range(MemberVec *members, MemberKind kind, int count) {
    for (int i = 0; i < count; i++)
        VEC_PUSH(*members, (Member){kind, i, MEMBER_OPEN});
}

static bool variable_has(const Whole *whole, Var var, MemberKind kind) {
    const Variable *variable = &whole->model->variables.at[var];
    if (is_granted(whole, variable))
        return false;
    if (kind == MEMBER_INTEGRALITY)
        return variable->kind == VAR_INTEGER && !whole->model->exact;
    if (kind == MEMBER_SEMI)
        return variable->semi;
    return !variable->semi && isfinite(kind == MEMBER_LOWER ? variable->lower : variable->upper);
}

static void list_variables(const Whole *whole, MemberVec *members, MemberKind first,
                           MemberKind last) {
    for (Var var = 0; var < whole->model->variables.size; var++)
        for (MemberKind kind = first; kind <= last; kind++)
            if (variable_has(whole, var, kind))
                VEC_PUSH(*members, (Member){kind, var, MEMBER_OPEN});
}

MemberVec members_list(const Whole *whole) {
    const Model *model = whole->model;
    MemberVec members = {0};
    list_range(&members, MEMBER_ROW, model->rows.size);
    list_range(&members, MEMBER_WIDE_ROW, model->wide_rows.size);
    list_range(&members, MEMBER_CLAUSE, model->clauses.size);
    list_range(&members, MEMBER_SOS, model->sos.size);
    list_range(&members, MEMBER_ATOM, model->atoms.size);
    list_variables(whole, &members, MEMBER_SEMI, MEMBER_SEMI);
    list_variables(whole, &members, MEMBER_INTEGRALITY, MEMBER_INTEGRALITY);
    list_variables(whole, &members, MEMBER_LOWER, MEMBER_UPPER);
    return members;
}

static void mark(Whole *whole, Var var, int how) {
    if (var == NO_VAR)
        return;
    if (!whole->marks[var])
        VEC_PUSH(whole->variables, var);
    whole->marks[var] |= (uint8_t)how;
}

static void mark_literal(Whole *whole, Lit lit) {
    if (lit != NO_LIT)
        mark(whole, lit_var(lit), ANYHOW);
}

static void mark_row(Whole *whole, const Row *row) {
    const Term *terms = model_row_terms(whole->model, row);
    for (int i = 0; i < row->size; i++) {
        bool rising = isfinite(terms[i].coef > 0 ? row->lower : row->upper);
        bool falling = isfinite(terms[i].coef > 0 ? row->upper : row->lower);
        mark(whole, terms[i].var, USED | rising * GAINS_BY_RISING | falling * GAINS_BY_FALLING);
    }
    mark_literal(whole, row->condition);
}

static void mark_constraint(Whole *whole, Member member) {
    const Model *model = whole->model;
    if (member.kind == MEMBER_ROW) {
        mark_row(whole, &model->rows.at[member.index]);
    } else if (member.kind == MEMBER_WIDE_ROW) {
        const WideRow *row = &model->wide_rows.at[member.index];
        for (int i = row->start; i < row->start + row->size; i++)
            mark(whole, model->wide_terms.at[i].var, ANYHOW);
        mark_literal(whole, row->condition);
    } else if (member.kind == MEMBER_CLAUSE) {
        const Clause *clause = &model->clauses.at[member.index];
        for (int i = clause->start; i < clause->start + clause->size; i++)
            mark_literal(whole, model->literals.at[i]);
    } else if (member.kind == MEMBER_SOS) {
        const Sos *set = &model->sos.at[member.index];
        for (int i = set->start; i < set->start + set->size; i++)
            mark(whole, model->terms.at[i].var, ANYHOW);
    } else {
        const Atom *atom = &model->atoms.at[member.index];
        mark(whole, atom->result, ANYHOW);
        for (int i = atom->start; i < atom->start + atom->size; i++)
            mark(whole, model->arguments.at[i].var, ANYHOW);
    }
}

static void mark_constraints(Whole *whole, const MemberVec *members) {
    VEC_CLEAR(whole->variables);
    VEC_EACH (member, *members)
        if (member_is_constraint(*member))
            mark_constraint(whole, *member);
}

static void clear_marks(Whole *whole) {
    VEC_EACH (var, whole->variables)
        whole->marks[*var] = 0;
}

// With no constraint left, the conflict is within one variable's domain, and all of that counts.
void members_prune(Whole *whole, MemberVec *members) {
    if (members->size == 0 || !member_is_constraint(members->at[0]))
        return;
    mark_constraints(whole, members);
    int kept = 0;
    VEC_EACH (member, *members) {
        int guards = member->kind == MEMBER_LOWER   ? GAINS_BY_FALLING
                     : member->kind == MEMBER_UPPER ? GAINS_BY_RISING
                                                    : USED;
        if (member_is_constraint(*member) || whole->marks[member->index] & guards)
            members->at[kept++] = *member;
    }
    members->size = kept;
    clear_marks(whole);
}

// A part of the whole, while it is put together.
typedef struct {
    Whole *whole;
    Model model;
    bool with_names;
} Part;

static int copy_name(Part *part, int name) {
    return part->with_names && name != NO_NAME
               ? model_add_name(&part->model, model_name(part->whole->model, name))
               : NO_NAME;
}

static Var place_of(const Part *part, Var var) {
    return var == NO_VAR ? NO_VAR : part->whole->places[var];
}

static Variable *own(const Part *part, Var var) {
    return &part->model.variables.at[place_of(part, var)];
}

static void restore_domain(Part *part, Var var) {
    const Variable *declared = &part->whole->model->variables.at[var];
    Variable *variable = own(part, var);
    variable->lower = declared->lower;
    variable->upper = declared->upper;
    variable->semi = declared->semi;
}

// A theory of the user's may know the variables by their numbers.
static void add_variables(Part *part, const MemberVec *members) {
    Whole *whole = part->whole;
    const Model *model = whole->model;
    mark_constraints(whole, members);
    VEC_EACH (member, *members)
        if (!member_is_constraint(*member))
            mark(whole, member->index, USED);
    for (Var var = 0; whole->has_theories && var < model->variables.size; var++)
        mark(whole, var, USED);
    clear_marks(whole);
    VEC_SORT(whole->variables, compare_ints);
    VEC_EACH (var, whole->variables) {
        const Variable *declared = &model->variables.at[*var];
        bool granted = is_granted(whole, declared);
        bool integer = granted || (model->exact && !model_is_real(model, *var));
        whole->places[*var] = part->model.variables.size;
        VEC_PUSH(part->model.variables, (Variable){.lower = -INFINITY,
                                                   .upper = INFINITY,
                                                   .kind = integer ? VAR_INTEGER : VAR_CONTINUOUS,
                                                   .name = copy_name(part, declared->name),
                                                   .auxiliary = declared->auxiliary});
        if (granted)
            restore_domain(part, *var);
    }
}

// Returns where they start.
static int add_terms(Part *part, int start, int size) {
    for (int i = start; i < start + size; i++) {
        Term term = part->whole->model->terms.at[i];
        VEC_PUSH(part->model.terms, (Term){place_of(part, term.var), term.coef});
    }
    return part->model.terms.size - size;
}

static Lit add_literal(Part *part, Lit lit) {
    if (lit == NO_LIT)
        return NO_LIT;
    Variable *variable = own(part, lit_var(lit));
    variable->kind = VAR_INTEGER;
    variable->lower = fmax(variable->lower, 0);
    variable->upper = fmin(variable->upper, 1);
    return lit_of(place_of(part, lit_var(lit)), !lit_negated(lit));
}

static void add_row(Part *part, Row row) {
    row.start = add_terms(part, row.start, row.size);
    row.name = copy_name(part, row.name);
    row.condition = add_literal(part, row.condition);
    VEC_PUSH(part->model.rows, row);
}

static void add_wide_row(Part *part, const WideRow *row) {
    const WideTerm *terms = row->size ? part->whole->model->wide_terms.at + row->start : NULL;
    Model *model = &part->model;
    model_add_wide_row_like(model, add_literal(part, row->condition), terms, row);
    VEC_LAST(model->wide_rows).name = copy_name(part, row->name);
    for (int i = model->wide_terms.size - row->size; i < model->wide_terms.size; i++)
        model->wide_terms.at[i].var = place_of(part, model->wide_terms.at[i].var);
}

static void add_clause(Part *part, Clause clause) {
    VEC_PUSH(part->model.clauses, (Clause){part->model.literals.size, clause.size});
    for (int i = clause.start; i < clause.start + clause.size; i++)
        VEC_PUSH(part->model.literals, add_literal(part, part->whole->model->literals.at[i]));
}

static void add_set(Part *part, Sos set) {
    set.start = add_terms(part, set.start, set.size);
    set.name = copy_name(part, set.name);
    VEC_PUSH(part->model.sos, set);
}

static Var add_operand(Part *part, const Atom *atom, Var var) {
    if (var == NO_VAR)
        return NO_VAR;
    if (!model_is_real(part->whole->model, var))
        own(part, var)->kind = VAR_INTEGER;
    if (part->model.symbols.at[atom->symbol].kind == SYMBOL_FOREIGN)
        restore_domain(part, var);
    return place_of(part, var);
}

static void add_atom(Part *part, Atom atom) {
    for (int i = atom.start; i < atom.start + atom.size; i++) {
        Argument argument = part->whole->model->arguments.at[i];
        argument.var = add_operand(part, &atom, argument.var);
        VEC_PUSH(part->model.arguments, argument);
    }
    atom.start = part->model.arguments.size - atom.size;
    atom.result = add_operand(part, &atom, atom.result);
    VEC_PUSH(part->model.atoms, atom);
}

static void add_member(Part *part, Member member) {
    const Model *model = part->whole->model;
    switch (member.kind) {
    case MEMBER_ASSERTION:
        break;
    case MEMBER_ROW:
        add_row(part, model->rows.at[member.index]);
        break;
    case MEMBER_WIDE_ROW:
        add_wide_row(part, &model->wide_rows.at[member.index]);
        break;
    case MEMBER_CLAUSE:
        add_clause(part, model->clauses.at[member.index]);
        break;
    case MEMBER_SOS:
        add_set(part, model->sos.at[member.index]);
        break;
    case MEMBER_ATOM:
        add_atom(part, model->atoms.at[member.index]);
        break;
    case MEMBER_SEMI:
        restore_domain(part, member.index);
        break;
    case MEMBER_INTEGRALITY:
        own(part, member.index)->kind = VAR_INTEGER;
        break;
    case MEMBER_LOWER:
        own(part, member.index)->lower = model->variables.at[member.index].lower;
        break;
    case MEMBER_UPPER:
        own(part, member.index)->upper = model->variables.at[member.index].upper;
        break;
    }
}

Model members_model(Whole *whole, const MemberVec *members, bool with_names) {
    const Model *model = whole->model;
    Part part = {whole, {.exact = model->exact}, with_names};
    part.model.name = copy_name(&part, model->name);
    VEC_EACH (symbol, model->symbols)
        model_add_symbol(&part.model, symbol->kind, model_name(model, symbol->name));
    add_variables(&part, members);
    VEC_EACH (member, *members)
        add_member(&part, *member);
    return part.model;
}
