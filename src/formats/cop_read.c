#include "formats/cop.h"

#include "model/calls.h"

enum { DIGIT_LIMIT = 20000 }; // a sum of OPB's longest integers fits

typedef struct {
    Reader *reader;
    Model *model;
    const char *at; // in the line
    CharVec text;   // of the last quoted name, or of an integer
    TermVec terms;
    NameIndex symbols;
    IntVec first_atoms; // by symbol
    int version;
    bool has_objective;
} Cop;

static bool at_end(Cop *cop) {
    cop->at = skip_blanks(cop->at);
    return *cop->at == '\0';
}

static Word next_word(Cop *cop) {
    const char *start = cop->at = skip_blanks(cop->at);
    while (*cop->at && !is_blank(*cop->at))
        cop->at++;
    return word_between(start, cop->at);
}

static bool expected(Cop *cop, const char *what, Word found) {
    if (found.size == 0)
        return FAIL(cop->reader, "expected %s, but the line ends", what);
    return FAIL(cop->reader, "expected %s, not '%.*s'", what, QUOTE(found));
}

static int hex_digit(char c) {
    if (is_digit(c))
        return c - '0';
    return (c | 0x20) >= 'a' && (c | 0x20) <= 'f' ? (c | 0x20) - 'a' + 10 : -1;
}

static bool read_escape(Cop *cop, char *byte) {
    const char *at = cop->at;
    int code = at[0] == 'x' && hex_digit(at[1]) >= 0 && hex_digit(at[2]) >= 0
                   ? 16 * hex_digit(at[1]) + hex_digit(at[2])
                   : 0;
    if (code == 0 || code == '\n' || code == '\r')
        return FAIL(cop->reader,
                    "an escape is \\x and two hex digits, and not NUL or a line's end");
    *byte = (char)code;
    cop->at += 3;
    return true;
}

// It lasts until the next one, and may be empty.
static bool read_name(Cop *cop, Word *name) {
    if (at_end(cop) || *cop->at != '"') {
        *name = next_word(cop);
        return (name->size > 0 && !strchr("@-#", *name->at)) ||
               expected(cop, "a name, which needs quotes if it starts with @, - or #", *name);
    }
    VEC_CLEAR(cop->text);
    for (cop->at++; *cop->at != '"';) {
        char byte = *cop->at++;
        if (byte == '\0')
            return FAIL(cop->reader, "a name lacks its closing quote");
        if (byte == '\\' && !read_escape(cop, &byte))
            return false;
        VEC_PUSH(cop->text, byte);
    }
    VEC_PUSH(cop->text, '\0');
    *name = (Word){cop->text.at, cop->text.size - 1};
    cop->at++;
    return !*cop->at || is_blank(*cop->at) || expected(cop, "a blank", next_word(cop));
}

static bool read_own_name(Cop *cop, int *name) {
    Word word;
    if (!read_name(cop, &word))
        return false;
    *name = model_add_word(cop->model, word);
    return true;
}

static bool is_narrow_integer(double value) {
    return value == floor(value) && fabs(value) <= NARROW_MAX;
}

static bool read_number(Cop *cop, double *value) {
    Word word = next_word(cop);
    if (!word_to_real(word, value))
        return expected(cop, "a number", word);
    if (cop->model->exact && !isinf(bound_value(*value)) && !is_narrow_integer(*value))
        return expected(cop, "an integer up to 2^50, since the model is exact", word);
    return *value != 0 || reader_check_underflow(cop->reader, word, *value);
}

static bool read_coefficient(Cop *cop, double *value) {
    return read_number(cop, value) && reader_check_coefficient(cop->reader, *value);
}

static bool read_range(Cop *cop, double *lower, double *upper) {
    if (!read_number(cop, lower) || !read_number(cop, upper))
        return false;
    *lower = bound_value(*lower);
    *upper = bound_value(*upper);
    return reader_check_sides(cop->reader, *lower, *upper);
}

static bool read_integer(Cop *cop, Num *value) {
    Word word = next_word(cop);
    if (word.size > DIGIT_LIMIT)
        return FAIL(cop->reader, "an integer has more than the limit of %d digits", DIGIT_LIMIT);
    VEC_CLEAR(cop->text);
    VEC_APPEND(cop->text, word.at, word.size);
    VEC_PUSH(cop->text, '\0');
    return num_parse(value, cop->text.at) || expected(cop, "an integer", word);
}

// By its name, or as @ and its number.
static bool read_mention(Cop *cop, Var *var) {
    Word word;
    double number;
    if (!at_end(cop) && *cop->at == '@') {
        word = next_word(cop);
        bool known = real_scan(word.at + 1, &number) == cop->at && word.size > 1 &&
                     number == floor(number) && number < cop->model->variables.size;
        *var = known ? (Var)number : NO_VAR;
    } else if (read_name(cop, &word)) {
        *var = reader_find(cop->reader, word);
    } else {
        return false;
    }
    return *var != NO_VAR || FAIL(cop->reader, "no line above declares '%.*s'", QUOTE(word));
}

static bool read_terms(Cop *cop, TermVec *terms) {
    while (!at_end(cop)) {
        Term term;
        if (!read_coefficient(cop, &term.coef) || !read_mention(cop, &term.var))
            return false;
        VEC_PUSH(*terms, term);
    }
    return true;
}

static bool read_title(Cop *cop, Word keyword) {
    return (cop->model->name == NO_NAME || expected(cop, "one name for the model", keyword)) &&
           read_own_name(cop, &cop->model->name);
}

static bool read_exact(Cop *cop, Word keyword) {
    const Model *model = cop->model;
    cop->model->exact = true;
    return !(cop->has_objective || model->variables.size > 0 || model->rows.size > 0) ||
           FAIL(cop->reader, "'%.*s' must come before all numbers", QUOTE(keyword));
}

static bool read_objective(Cop *cop, Word keyword) {
    if (cop->has_objective)
        return FAIL(cop->reader, "the objective is given twice");
    cop->has_objective = true;
    cop->model->maximize = word_is(keyword, "maximize");
    return read_own_name(cop, &cop->model->objective_name) &&
           read_coefficient(cop, &cop->model->offset);
}

static bool read_variable(Cop *cop, Word keyword) {
    Model *model = cop->model;
    Variable variable = {.kind =
                             word_is(keyword, "integer|semiinteger") ? VAR_INTEGER : VAR_CONTINUOUS,
                         .semi = word_is(keyword, "semicontinuous|semiinteger")};
    Word name;
    if (!read_name(cop, &name) || !read_range(cop, &variable.lower, &variable.upper) ||
        !read_coefficient(cop, &variable.cost))
        return false;
    if (reader_find(cop->reader, name) != NO_VAR)
        return FAIL(cop->reader, "'%.*s' is declared twice", QUOTE(name));
    if (word_is(keyword, "real") && (!model->exact || cop->version < COP_REALS_VERSION))
        return FAIL(cop->reader, "only an exact model, in version 2, has reals");
    if (model->exact && word_is(keyword, "continuous|semicontinuous"))
        return FAIL(cop->reader, "an exact model has no continuous variables, but may have reals");
    if (!model->exact && name.size == 0)
        return FAIL(cop->reader, "a variable needs a name");
    variable.auxiliary = name.size == 0;
    variable.name = model_add_word(model, name);
    VEC_PUSH(model->variables, variable);
    names_enter(&cop->reader->variables, model, variable.name);
    return true;
}

static bool read_condition(Cop *cop, Lit *condition) {
    Var var;
    if (!read_mention(cop, &var))
        return false;
    if (!variable_is_boolean(&cop->model->variables.at[var]))
        return reader_fail_at(cop->reader, cop->reader->lines.number, var, "is not binary");
    Word value = next_word(cop);
    *condition = lit_of(var, word_is(value, "1"));
    return word_is(value, "0|1") || expected(cop, "0 or 1", value);
}

static bool read_row(Cop *cop, Word keyword) {
    Model *model = cop->model;
    Row row = {.condition = NO_LIT};
    VEC_CLEAR(cop->terms);
    if (!read_own_name(cop, &row.name) ||
        (word_is(keyword, "indicator") && !read_condition(cop, &row.condition)) ||
        !read_range(cop, &row.lower, &row.upper) || !read_terms(cop, &cop->terms))
        return false;
    model_add_conditional_row(model, row.condition, cop->terms.at, cop->terms.size, row.lower,
                              row.upper);
    VEC_LAST(model->rows).name = row.name;
    for (int i = VEC_LAST(model->rows).start; i < model->terms.size; i++) {
        double sum = model->terms.at[i].coef; // of repeats
        if (fabs(sum) >= FILE_INFINITY || (model->exact && !is_narrow_integer(sum)))
            return FAIL(cop->reader, "a variable's coefficients add up to %g: too large", sum);
    }
    return true;
}

static bool read_wide_row(Cop *cop, Word keyword) {
    Model *model = cop->model;
    if (!model->exact)
        return FAIL(cop->reader, "only an exact model has '%.*s' rows", QUOTE(keyword));
    Lit condition = NO_LIT;
    int name = NO_NAME;
    if ((cop->version >= COP_REALS_VERSION && !read_own_name(cop, &name)) ||
        (!word_is(keyword, "wide") && !read_condition(cop, &condition)))
        return false;
    Word relation = next_word(cop);
    if (!word_is(relation, "<=|=|<"))
        return expected(cop, "<= or =, or < with a real", relation);
    model_add_wide_row(model, condition, NULL, 0, NUM(0), word_is(relation, "="));
    WideRow *row = &VEC_LAST(model->wide_rows);
    row->name = name;
    row->strict = word_is(relation, "<");
    if (!read_integer(cop, &row->bound))
        return false;
    for (; !at_end(cop); row->size++) {
        VEC_PUSH(model->wide_terms, (WideTerm){0});
        WideTerm *term = &VEC_LAST(model->wide_terms);
        if (!read_integer(cop, &term->coef) || !read_mention(cop, &term->var))
            return false;
        if (num_sign(&term->coef) == 0 || (row->size > 0 && term[-1].var >= term->var))
            return FAIL(cop->reader, "a wide row has no zeros, and its variables are in order");
    }
    return !row->strict || model_wide_row_has_real(model, row) ||
           FAIL(cop->reader, "a row with < needs a real; among integers, lower its side by 1");
}

static bool read_clause(Cop *cop, Word keyword) {
    (void)keyword;
    Model *model = cop->model;
    model_add_clause(model, NULL, 0);
    for (Lit lit = NO_LIT; !at_end(cop); VEC_LAST(model->clauses).size++) {
        if (!read_condition(cop, &lit))
            return false;
        VEC_PUSH(model->literals, lit);
    }
    return true;
}

static bool read_set(Cop *cop, Word keyword) {
    int name;
    return read_own_name(cop, &name) &&
           reader_open_set(cop->reader, word_is(keyword, "sos1") ? 1 : 2, name) &&
           read_terms(cop, &cop->reader->members) && reader_close_set(cop->reader);
}

// An integer variable, a real in a call, or - for none.
static bool read_operand(Cop *cop, bool call, Var *var) {
    if (!at_end(cop) && cop->at[0] == '-' && (!cop->at[1] || is_blank(cop->at[1]))) {
        cop->at++;
        *var = NO_VAR;
        return true;
    }
    return read_mention(cop, var) && (cop->model->variables.at[*var].kind == VAR_INTEGER ||
                                      (call && model_is_real(cop->model, *var)) ||
                                      reader_fail_at(cop->reader, cop->reader->lines.number, *var,
                                                     "is in an atom, but not an integer"));
}

static bool read_symbol(Cop *cop, SymbolKind kind, int *symbol) {
    Model *model = cop->model;
    Word name;
    if (!read_name(cop, &name))
        return false;
    if (name.size == 0)
        return FAIL(cop->reader, "a function or symbol needs a name");
    *symbol = names_find(&cop->symbols, model, name);
    if (*symbol < 0) {
        VEC_PUSH(model->symbols, (Symbol){kind, model_add_word(model, name)});
        *symbol = names_enter(&cop->symbols, model, VEC_LAST(model->symbols).name);
    }
    return model->symbols.at[*symbol].kind == kind ||
           FAIL(cop->reader, "'%.*s' is both a function and a theory's symbol", QUOTE(name));
}

static bool check_call(Cop *cop, const Atom *call) {
    const Atom *first = &cop->model->atoms.at[cop->first_atoms.at[call->symbol]];
    if (call->result == NO_VAR || call->size == 0)
        return FAIL(cop->reader, "a call needs a result and an argument");
    if (call->size != first->size)
        return FAIL(cop->reader, "the function's first call has %d arguments, and this one has %d",
                    first->size, call->size);
    const char *misfit = call_misfit(cop->model, call, first);
    return !misfit || FAIL(cop->reader, "%s", misfit);
}

static bool read_atom(Cop *cop, Word keyword) {
    Model *model = cop->model;
    bool call = word_is(keyword, "call");
    Atom atom = {.start = model->arguments.size};
    if (!read_symbol(cop, call ? SYMBOL_FUNCTION : SYMBOL_FOREIGN, &atom.symbol) ||
        !read_operand(cop, call, &atom.result))
        return false;
    for (; !at_end(cop); atom.size++) {
        Var var;
        double offset;
        if (!read_operand(cop, call, &var) || !read_number(cop, &offset))
            return false;
        if (!is_narrow_integer(offset))
            return FAIL(cop->reader, "an offset is an integer up to 2^50, not %g", offset);
        VEC_PUSH(model->arguments, (Argument){var, (int64_t)offset});
    }
    VEC_PUSH(model->atoms, atom);
    if (atom.symbol == cop->first_atoms.size)
        VEC_PUSH(cop->first_atoms, model->atoms.size - 1);
    return !call || check_call(cop, &atom);
}

static bool read_statement(Cop *cop, Word keyword) {
    static const struct {
        const char *keywords;
        bool (*read)(Cop *cop, Word keyword);
    } statements[] = {
        {"row|indicator", read_row},
        {"continuous|integer|real|semicontinuous|semiinteger", read_variable},
        {"call|atom", read_atom},
        {"sos1|sos2", read_set},
        {"clause", read_clause},
        {"wide|wideindicator", read_wide_row},
        {"minimize|maximize", read_objective},
        {"name", read_title},
        {"exact", read_exact},
    };
    for (int i = 0; i < COUNT_OF(statements); i++)
        if (word_is(keyword, statements[i].keywords))
            return statements[i].read(cop, keyword);
    return expected(cop, "a keyword, such as 'row'", keyword);
}

static bool read_version(Cop *cop, Word keyword) {
    if (!word_is(keyword, "coppice"))
        return expected(cop, "'coppice' and the format's version", keyword);
    Word word = next_word(cop);
    double version;
    if (!word_to_real(word, &version) ||
        (version != COP_FIRST_VERSION && version != COP_REALS_VERSION))
        return expected(cop, "version 1 or 2, which this release reads", word);
    cop->version = (int)version;
    return true;
}

static bool read_lines(Cop *cop) {
    bool begun = false, ended = false;
    while ((cop->at = lines_next(&cop->reader->lines))) {
        Word keyword = next_word(cop);
        if (keyword.size == 0 || *keyword.at == '#')
            continue;
        if (ended)
            return expected(cop, "nothing after 'end'", keyword);
        ended = begun && word_is(keyword, "end");
        if (!ended && !(begun ? read_statement : read_version)(cop, keyword))
            return false;
        begun = true;
        if (!at_end(cop))
            return expected(cop, "the end of the line", next_word(cop));
    }
    return ended || FAIL(cop->reader, "the file is cut short: it lacks 'end'");
}

bool read_cop(Reader *reader) {
    Cop cop = {.reader = reader, .model = reader->model};
    bool read = read_lines(&cop);
    VEC_FREE(cop.text);
    VEC_FREE(cop.terms);
    VEC_FREE(cop.first_atoms);
    names_free(&cop.symbols);
    return read;
}
