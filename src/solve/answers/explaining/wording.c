#include "solve/answers/explaining/wording.h"

#include "formats/word.h"

const char *member_kind_name(MemberKind kind) {
    static const char *const names[] = {[MEMBER_ROW] = "row",
                                        [MEMBER_WIDE_ROW] = "other",
                                        [MEMBER_CLAUSE] = "other",
                                        [MEMBER_SOS] = "sos",
                                        [MEMBER_ATOM] = "atom",
                                        [MEMBER_SEMI] = "semi",
                                        [MEMBER_INTEGRALITY] = "integrality",
                                        [MEMBER_LOWER] = "lower",
                                        [MEMBER_UPPER] = "upper",
                                        [MEMBER_ASSERTION] = "assertion"};
    return names[kind];
}

const char *member_name(const Model *model, Member member) {
    switch (member.kind) {
    case MEMBER_ROW:
        return model_name(model, model->rows.at[member.index].name);
    case MEMBER_WIDE_ROW:
        return model_name(model, model->wide_rows.at[member.index].name);
    case MEMBER_CLAUSE:
        return "";
    case MEMBER_SOS:
        return model_name(model, model->sos.at[member.index].name);
    case MEMBER_ATOM:
        return model_name(model, model->symbols.at[model->atoms.at[member.index].symbol].name);
    default:
        return model_name(model, model->variables.at[member.index].name);
    }
}

typedef struct {
    const Model *model;
    CharVec text;
} Sentence;

static void say(Sentence *sentence, const char *words) {
    VEC_APPEND(sentence->text, words, strlen(words));
}

static void say_number(Sentence *sentence, double number) {
    say(sentence, isfinite(number) ? real_text(number).text : number > 0 ? "inf" : "-inf");
}

static void say_variable(Sentence *sentence, Var var) {
    int name = sentence->model->variables.at[var].name;
    say(sentence, name == NO_NAME ? "_x" : model_name(sentence->model, name));
    if (name == NO_NAME)
        say_number(sentence, var);
}

// `coef` is in digits, with its sign.
static void say_term(Sentence *sentence, bool first, const char *coef, Var var) {
    bool negative = *coef == '-';
    say(sentence, first ? (negative ? "-" : "") : (negative ? " - " : " + "));
    if (strcmp(coef + negative, "1") != 0) {
        say(sentence, coef + negative);
        say(sentence, " ");
    }
    say_variable(sentence, var);
}

static void say_side(Sentence *sentence, const char *relation, double side) {
    say(sentence, relation);
    say_number(sentence, side);
}

static void say_condition(Sentence *sentence, Lit condition) {
    if (condition == NO_LIT)
        return;
    say_variable(sentence, lit_var(condition));
    say(sentence, lit_negated(condition) ? " = 0 -> " : " = 1 -> ");
}

static void say_row(Sentence *sentence, const Row *row) {
    say_condition(sentence, row->condition);
    if (isfinite(row->lower) && isfinite(row->upper) && row->lower != row->upper) {
        say_number(sentence, row->lower);
        say(sentence, " <= ");
    }
    const Term *terms = model_row_terms(sentence->model, row);
    for (int i = 0; i < row->size; i++)
        say_term(sentence, i == 0, real_text(terms[i].coef).text, terms[i].var);
    say(sentence, row->size == 0 ? "0" : "");
    if (isfinite(row->upper))
        say_side(sentence, row->lower == row->upper ? " = " : " <= ", row->upper);
    else
        say_side(sentence, " >= ", row->lower);
}

static void say_wide_row(Sentence *sentence, const WideRow *row) {
    say_condition(sentence, row->condition);
    for (int i = 0; i < row->size; i++) {
        const WideTerm *term = &sentence->model->wide_terms.at[row->start + i];
        char *coef = num_to_string(&term->coef);
        say_term(sentence, i == 0, coef, term->var);
        free(coef);
    }
    char *side = num_to_string(&row->bound);
    say(sentence, row->size == 0 ? "0" : "");
    say(sentence, row->equality ? " = " : row->strict ? " < " : " <= ");
    say(sentence, side);
    free(side);
}

static void say_clause(Sentence *sentence, const Clause *clause) {
    say(sentence, clause->size == 0 ? "false" : "");
    for (int i = 0; i < clause->size; i++) {
        Lit lit = sentence->model->literals.at[clause->start + i];
        say(sentence, i > 0 ? " or " : "");
        say(sentence, lit_negated(lit) ? "not " : "");
        say_variable(sentence, lit_var(lit));
    }
}

static void say_set(Sentence *sentence, const Sos *set) {
    say(sentence, set->type == 1 ? "SOS1(" : "SOS2(");
    for (int i = 0; i < set->size; i++) {
        say(sentence, i > 0 ? ", " : "");
        say_variable(sentence, sentence->model->terms.at[set->start + i].var);
    }
    say(sentence, ")");
}

static void say_argument(Sentence *sentence, Argument argument) {
    if (argument.var == NO_VAR) {
        say_number(sentence, (double)argument.offset);
        return;
    }
    say_variable(sentence, argument.var);
    if (argument.offset != 0)
        say_side(sentence, argument.offset > 0 ? " + " : " - ", fabs((double)argument.offset));
}

static void say_atom(Sentence *sentence, const Atom *atom) {
    const Model *model = sentence->model;
    if (atom->result != NO_VAR) {
        say_variable(sentence, atom->result);
        say(sentence, " = ");
    }
    say(sentence, model_name(model, model->symbols.at[atom->symbol].name));
    say(sentence, "(");
    for (int i = 0; i < atom->size; i++) {
        say(sentence, i > 0 ? ", " : "");
        say_argument(sentence, model->arguments.at[atom->start + i]);
    }
    say(sentence, ")");
}

static void say_domain(Sentence *sentence, MemberKind kind, Var var) {
    const Variable *variable = &sentence->model->variables.at[var];
    say_variable(sentence, var);
    if (kind == MEMBER_INTEGRALITY) {
        say(sentence, " is an integer");
    } else if (kind == MEMBER_SEMI) {
        say_side(sentence, " is 0, or from ", variable->lower);
        say_side(sentence, " to ", variable->upper);
    } else if (kind == MEMBER_LOWER) {
        say_side(sentence, " >= ", variable->lower);
    } else {
        say_side(sentence, " <= ", variable->upper);
    }
}

char *member_text(const Model *model, Member member) {
    Sentence sentence = {.model = model};
    if (member.kind == MEMBER_ROW)
        say_row(&sentence, &model->rows.at[member.index]);
    else if (member.kind == MEMBER_WIDE_ROW)
        say_wide_row(&sentence, &model->wide_rows.at[member.index]);
    else if (member.kind == MEMBER_CLAUSE)
        say_clause(&sentence, &model->clauses.at[member.index]);
    else if (member.kind == MEMBER_SOS)
        say_set(&sentence, &model->sos.at[member.index]);
    else if (member.kind == MEMBER_ATOM)
        say_atom(&sentence, &model->atoms.at[member.index]);
    else
        say_domain(&sentence, member.kind, member.index);
    VEC_PUSH(sentence.text, '\0');
    return sentence.text.at;
}
