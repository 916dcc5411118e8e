// The sections of the CPLEX LP format.
#include "formats/lp_lexer.h"

typedef struct {
    LpLexer lexer;
    Reader *reader;
    Model *model;
    int margin;        // the indent of the first keyword
    LpKeyword section; // the current one
    bool
        wants_name; // the last sum is empty or ends in a number, so that a name could go on with it
    struct {
        int word; // a name in the model
        long line;
    } doubtful;    // a keyword in or after the objective, where a section or a variable could stand
    TermVec terms; // with `constant`, the last sum read
    double constant;
    bool in_parentheses; // a name in that sum has opened one
    IntVec binaries;
} Parser;

typedef struct {
    double lower, upper;
} Sides;

static bool expected(Parser *parser, const char *what) {
    if (parser->lexer.token == LP_END)
        return FAIL(parser->reader, "the file is cut short: expected %s", what);
    return FAIL(parser->reader, "expected %s, not '%.*s'", what, QUOTE(parser->lexer.text));
}

static bool at_token(const Parser *parser, LpToken token) {
    return parser->lexer.token == token;
}

static bool take(Parser *parser, LpToken token) {
    if (!at_token(parser, token))
        return false;
    lp_advance(&parser->lexer);
    return true;
}

static bool at_variable(const Parser *parser) {
    return reader_find(parser->reader, parser->lexer.text) != NO_VAR;
}

static bool holds_rows(LpKeyword section) {
    return section == KEYWORD_CONSTRAINTS || section == KEYWORD_LAZY;
}

static bool is_objective(LpKeyword section) {
    return section == KEYWORD_MINIMIZE || section == KEYWORD_MAXIMIZE;
}

// Whether the current keyword is one word, as a name is.
static bool could_be_name(const Parser *parser) {
    Word text = parser->lexer.text;
    return lp_next_word(text.at).size == text.size && !memchr(text.at, '-', (size_t)text.size);
}

// Whether the place of a keyword, or the word after it, shows that it is a variable's name.
static bool stands_as_variable(const Parser *parser) {
    const LpLexer *lexer = &parser->lexer;
    bool indented = lexer->indent > parser->margin;
    Word next = lp_next_word(lexer->at);
    bool before_sign = *next.at == '+' || *next.at == '-';
    if (parser->section == KEYWORD_BOUNDS)
        return word_is(next, "free");
    if (holds_rows(parser->section))
        return before_sign && (indented || lexer->keyword != KEYWORD_BOUNDS);
    return is_objective(parser->section) && indented && parser->wants_name &&
           lexer->keyword != KEYWORD_CONSTRAINTS && lexer->keyword != KEYWORD_END &&
           (before_sign || next.size == 0);
}

// A keyword starts a section, unless it stands as a variable, or is indented and names one.
static bool at_section(const Parser *parser) {
    const LpLexer *lexer = &parser->lexer;
    if (lexer->keyword == KEYWORD_NONE)
        return at_token(parser, LP_END);
    if (could_be_name(parser) && stands_as_variable(parser))
        return false;
    return lexer->indent <= parser->margin || !at_variable(parser);
}

static bool at_infinity(const Parser *parser) {
    return at_token(parser, LP_NAME) && word_is(parser->lexer.text, "inf|infinity");
}

static Var take_variable(Parser *parser) {
    Var var = reader_variable(parser->reader, parser->lexer.text);
    lp_advance(&parser->lexer);
    return var;
}

static int take_label(Parser *parser) {
    int name = NO_NAME;
    if (at_token(parser, LP_LABEL)) {
        name = model_add_word(parser->model, parser->lexer.text);
        lp_advance(&parser->lexer);
    }
    return name;
}

static double take_signs(Parser *parser) {
    double sign = 1;
    for (; at_token(parser, LP_SIGN); lp_advance(&parser->lexer))
        sign *= parser->lexer.value;
    return sign;
}

// Reads up to a signed number or infinity, which stays the current token so that errors about it
// name its line.
static bool read_value(Parser *parser, double *value) {
    double sign = take_signs(parser);
    if (!at_token(parser, LP_NUMBER) && !at_infinity(parser))
        return expected(parser, "a number");
    *value = sign * (at_infinity(parser) ? INFINITY : bound_value(parser->lexer.value));
    return true;
}

static bool read_relation(Parser *parser, int *relation) {
    *relation = ORDER(parser->lexer.value, 0);
    return take(parser, LP_RELATION) || expected(parser, "+, -, <=, >= or =");
}

// Names may hold parentheses, so 2 (x + y) would pass for a sum of the variables "(x" and "y)".
static bool check_parentheses(Parser *parser) {
    int open = lp_open_parentheses(parser->lexer.text);
    parser->in_parentheses |= open > 0;
    return open >= 0 || !parser->in_parentheses ||
           FAIL(parser->reader,
                "parentheses cannot hold a sum, as before '%.*s': multiply them out, "
                "or take the sign out of the name",
                QUOTE(parser->lexer.text));
}

static void doubt_keyword(Parser *parser) {
    parser->doubtful.word = model_add_word(parser->model, parser->lexer.text);
    parser->doubtful.line = parser->reader->lines.number;
}

static bool read_term(Parser *parser) {
    bool has_sign = at_token(parser, LP_SIGN);
    parser->wants_name = true;
    double coef = take_signs(parser);
    if (at_token(parser, LP_NUMBER) || at_infinity(parser)) {
        coef *= at_infinity(parser) ? INFINITY : parser->lexer.value;
        lp_advance(&parser->lexer);
        if (!take(parser, LP_TIMES) && (!at_token(parser, LP_NAME) || at_section(parser))) {
            parser->constant = reader_add(parser->reader, parser->constant, coef);
            return true;
        }
    }
    if (!at_token(parser, LP_NAME) || (has_sign && at_section(parser) && !at_variable(parser) &&
                                       parser->lexer.indent <= parser->margin))
        return expected(parser, "a number or a variable");
    if (!reader_check_coefficient(parser->reader, coef) || !check_parentheses(parser))
        return false;
    if (is_objective(parser->section) && parser->lexer.keyword != KEYWORD_NONE &&
        !at_variable(parser))
        doubt_keyword(parser);
    parser->wants_name = false;
    VEC_PUSH(parser->terms, (Term){take_variable(parser), coef});
    return !at_token(parser, LP_TIMES) || FAIL(parser->reader, "quadratic terms are not supported");
}

// The sum may be empty.
static bool read_sum(Parser *parser) {
    VEC_CLEAR(parser->terms);
    parser->constant = 0;
    parser->in_parentheses = false;
    parser->wants_name = true;
    bool more = at_token(parser, LP_SIGN) || at_token(parser, LP_NUMBER) ||
                (at_token(parser, LP_NAME) && !at_section(parser));
    for (; more; more = at_token(parser, LP_SIGN))
        if (!read_term(parser))
            return false;
    return true;
}

// Adds up repeated variables.
static bool merge_terms(Parser *parser) {
    parser->terms.size = reader_normalize(parser->reader, parser->terms.at, parser->terms.size);
    VEC_EACH (term, parser->terms)
        if (!reader_check_coefficient(parser->reader, term->coef))
            return false;
    return reader_check_coefficient(parser->reader, parser->constant);
}

static bool read_objective(Parser *parser) {
    LpKeyword sense = parser->lexer.keyword;
    parser->margin = parser->lexer.indent;
    if (sense == KEYWORD_CONSTRAINTS)
        return true;
    if (at_token(parser, LP_LABEL) && word_is(parser->lexer.text, "min|max"))
        return FAIL(parser->reader, "expected Minimize or Maximize, with no colon: the format is "
                                    "CPLEX LP, not that of lp_solve");
    if (!is_objective(sense))
        return expected(parser, "Minimize or Maximize");
    parser->section = sense;
    parser->model->maximize = sense == KEYWORD_MAXIMIZE;
    lp_advance(&parser->lexer);
    parser->model->objective_name = take_label(parser);
    if (!read_sum(parser) || !merge_terms(parser))
        return false;
    parser->model->offset = parser->constant;
    VEC_EACH (term, parser->terms)
        parser->model->variables.at[term->var].cost = term->coef;
    if (!at_section(parser))
        return expected(parser, "+, - or Subject To");
    if (holds_rows(parser->lexer.keyword)) // no section comes before this one
        parser->doubtful.word = NO_NAME;
    if (parser->wants_name && could_be_name(parser))
        doubt_keyword(parser);
    return true;
}

static double subtract(Parser *parser, double a, double b) {
    return reader_add(parser->reader, a, -b);
}

static bool restrict_sides(Parser *parser, Sides *sides, int relation, double value) {
    if (relation >= 0)
        sides->lower = value;
    if (relation <= 0)
        sides->upper = value;
    return reader_check_sides(parser->reader, sides->lower, sides->upper);
}

// Reads a relation and the number after it. `opening` is the relation before the middle of
// `1 <= middle <= 2`, or NULL.
static bool read_right_side(Parser *parser, const int *opening, double shift, Sides *sides) {
    int relation;
    double value;
    if (!read_relation(parser, &relation) || !read_value(parser, &value))
        return false;
    if (opening && (relation == 0 || relation != *opening))
        return FAIL(parser->reader, "the two relations of a range must both be <= or both be >=");
    if (!restrict_sides(parser, sides, relation, bound_value(subtract(parser, value, shift))))
        return false;
    lp_advance(&parser->lexer);
    return true;
}

// Reads what follows `NUMBER`: RELATION SUM [RELATION NUMBER].
static bool read_range(Parser *parser, Sides *sides) {
    double left = bound_value(parser->constant);
    int relation;
    if (at_token(parser, LP_RELATION) && lp_is_lone_number(parser->lexer.at) && isfinite(left))
        return read_right_side(parser, NULL, left, sides); // the next line is another constraint
    if (!read_relation(parser, &relation))
        return false;
    if (!at_token(parser, LP_SIGN) && !at_token(parser, LP_NUMBER) &&
        (!at_token(parser, LP_NAME) || at_section(parser)))
        return expected(parser, "a number or a variable");
    if (!read_sum(parser))
        return false;
    bool closed = at_token(parser, LP_RELATION);
    if (parser->terms.size == 0 && !closed) { // a row without variables
        double right = bound_value(parser->constant);
        parser->constant = left;
        return merge_terms(parser) &&
               restrict_sides(parser, sides, relation, subtract(parser, right, left));
    }
    return merge_terms(parser) &&
           restrict_sides(parser, sides, -relation,
                          bound_value(subtract(parser, left, parser->constant))) &&
           (!closed || read_right_side(parser, &relation, parser->constant, sides));
}

static bool read_comparison(Parser *parser, Sides *sides) {
    *sides = (Sides){-INFINITY, INFINITY};
    bool empty = at_token(parser, LP_RELATION);
    if (!read_sum(parser))
        return false;
    if (parser->terms.size == 0 && !empty)
        return read_range(parser, sides);
    return merge_terms(parser) && read_right_side(parser, NULL, parser->constant, sides);
}

// Takes the comparison before an arrow as its condition.
static bool read_condition(Parser *parser, Sides sides, Lit *condition) {
    if (parser->terms.size != 1 || parser->terms.at[0].coef != 1 || sides.lower != sides.upper ||
        (sides.lower != 0 && sides.lower != 1))
        return FAIL(parser->reader, "expected 'variable = 0' or 'variable = 1' before ->");
    *condition = reader_indicator(parser->reader, parser->terms.at[0].var, sides.lower == 1);
    return take(parser, LP_IMPLIES);
}

static bool read_constraint(Parser *parser, int name) {
    Sides sides;
    Lit condition = NO_LIT;
    if (!read_comparison(parser, &sides))
        return false;
    if (at_token(parser, LP_IMPLIES) &&
        !(read_condition(parser, sides, &condition) && read_comparison(parser, &sides)))
        return false;
    // Otherwise the y of `x <= 2 y` would pass for the start of the next constraint.
    if (parser->lexer.indent < 0 && !at_token(parser, LP_LABEL))
        return expected(parser,
                        "the end of the line after the right-hand side, which is one number");
    int row = model_add_conditional_row(parser->model, condition, parser->terms.at,
                                        parser->terms.size, sides.lower, sides.upper);
    parser->model->rows.at[row].name = name;
    return true;
}

// [NUMBER RELATION] VARIABLE [RELATION NUMBER], or VARIABLE free
static bool read_bound(Parser *parser) {
    bool opened = !at_token(parser, LP_NAME) || at_infinity(parser);
    double left = 0;
    int relation = 0;
    if (opened && !(read_value(parser, &left) && take(parser, parser->lexer.token) &&
                    read_relation(parser, &relation)))
        return false;
    if (!at_token(parser, LP_NAME) || at_infinity(parser))
        return expected(parser, "a variable");
    Var var = reader_variable(parser->reader, parser->lexer.text);
    Variable *variable = &parser->model->variables.at[var];
    Sides sides = {variable->lower, variable->upper};
    if (opened && !restrict_sides(parser, &sides, -relation, left))
        return false;
    lp_advance(&parser->lexer);
    if (at_token(parser, LP_RELATION)) {
        if (!read_right_side(parser, opened ? &relation : NULL, 0, &sides))
            return false;
    } else if (!opened) {
        if (!word_is(parser->lexer.text, "free") || !take(parser, LP_NAME))
            return expected(parser, "<=, >=, = or Free");
        sides = (Sides){-INFINITY, INFINITY};
    }
    variable->lower = sides.lower;
    variable->upper = sides.upper;
    return true;
}

// Names may hold commas, so the list "x, y" would declare a new variable and leave x as it is.
static bool check_separators(Parser *parser) {
    Word name = parser->lexer.text;
    int size = 0;
    while (size < name.size && !strchr(",;", name.at[size]))
        size++;
    Word first = word_between(name.at, name.at + size);
    return size == name.size || at_variable(parser) ||
           reader_find(parser->reader, first) == NO_VAR ||
           FAIL(parser->reader,
                "'%.*s' is no variable, but '%.*s' is: separate names by blanks alone", QUOTE(name),
                QUOTE(first));
}

static bool read_declaration(Parser *parser, LpKeyword section) {
    if (!at_token(parser, LP_NAME) || at_infinity(parser))
        return expected(parser, "a variable");
    if (!check_separators(parser))
        return false;
    if (!at_variable(parser))
        reader_note_unused(parser->reader, parser->lexer.text);
    Var var = take_variable(parser);
    if (section == KEYWORD_SEMI || section == KEYWORD_SEMI_INTEGER)
        parser->model->variables.at[var].semi = true;
    if (section != KEYWORD_SEMI)
        parser->model->variables.at[var].kind = VAR_INTEGER;
    if (section == KEYWORD_BINARY)
        VEC_PUSH(parser->binaries, var);
    return true;
}

// The header of a section that we do not know would pass for one more variable, and the names under
// it would get this section's type. It shows by being new, and less indented than the list.
static bool read_declarations(Parser *parser) {
    const LpLexer *lexer = &parser->lexer;
    Mention header = {NO_VAR, 0};
    bool indented = false;
    while (!at_section(parser)) {
        indented |= lexer->indent > parser->margin;
        if (header.var == NO_VAR && lexer->indent >= 0 && lexer->indent <= parser->margin &&
            !at_variable(parser))
            header = (Mention){parser->model->variables.size, parser->reader->lines.number};
        if (!read_declaration(parser, parser->section))
            return false;
        if (indented && header.var != NO_VAR)
            return reader_fail_at(parser->reader, header.line, header.var,
                                  "is neither a section that is supported nor a variable");
    }
    return lexer->keyword == KEYWORD_END || !at_variable(parser) ||
           FAIL(parser->reader, "'%.*s' may be a section or a variable: indent the variable",
                QUOTE(lexer->text));
}

// A set is [NAME:] S1:: VARIABLE:WEIGHT ...
static bool at_set_type(const Parser *parser) {
    return at_token(parser, LP_LABEL) && *skip_blanks(parser->lexer.at) == ':';
}

static bool read_set_type(Parser *parser, int name) {
    if (!at_set_type(parser) || !word_is(parser->lexer.text, "s1|s2"))
        return expected(parser, "S1:: or S2::");
    return reader_open_set(parser->reader, parser->lexer.text.at[1] - '0', name) &&
           take(parser, LP_LABEL) && take(parser, LP_COLON);
}

static bool starts_number(const char *at) {
    return *at && (is_digit(*at) || strchr("+-.", *at));
}

static bool read_member(Parser *parser) {
    Term member = {take_variable(parser), 0};
    if (!read_value(parser, &member.coef) || !reader_check_coefficient(parser->reader, member.coef))
        return false;
    VEC_PUSH(parser->reader->members, member);
    return take(parser, LP_NUMBER);
}

// Reads a set's header, or one member.
static bool read_set_item(Parser *parser) {
    if (!at_token(parser, LP_LABEL))
        return expected(parser, "a set's name or type, or 'variable:weight'");
    if (parser->reader->set.type != 0 && starts_number(skip_blanks(parser->lexer.at)))
        return read_member(parser);
    return read_set_type(parser, at_set_type(parser) ? NO_NAME : take_label(parser));
}

// A set may stand among the constraints too. There, a line goes on with its members only if it
// starts with VARIABLE:WEIGHT without a blank, unlike the label of the next constraint.
static bool read_constraint_or_set(Parser *parser) {
    const LpLexer *lexer = &parser->lexer;
    if (at_token(parser, LP_LABEL) && word_is(lexer->text, "bounds") &&
        lexer->indent <= parser->margin && lp_next_word(lexer->at).size == 0)
        reader_warn(parser->reader, lexer->text, "has a colon, so it names a row, not a section");
    int name = at_set_type(parser) ? NO_NAME : take_label(parser);
    if (!at_set_type(parser))
        return read_constraint(parser, name);
    if (!read_set_type(parser, name))
        return false;
    while (at_token(parser, LP_LABEL) && (lexer->indent < 0 || starts_number(lexer->at)))
        if (!read_member(parser))
            return false;
    return (lexer->indent >= 0 || expected(parser, "'variable:weight'")) &&
           reader_close_set(parser->reader);
}

static bool read_item(Parser *parser) {
    if (holds_rows(parser->section))
        return read_constraint_or_set(parser);
    return (parser->section == KEYWORD_BOUNDS ? read_bound : read_set_item)(parser);
}

// Takes what may follow the keyword of a section of rows, so that it is not read as a coefficient.
static bool skip_level(Parser *parser) {
    LpLexer *lexer = &parser->lexer;
    Word level = lp_next_word(lexer->at), next = lp_next_word(level.at + level.size);
    if (parser->section != KEYWORD_LAZY || !is_lazy_level(level))
        return !lp_is_lone_number(lexer->at) ||
               FAIL(parser->reader,
                    "unexpected number after %.*s: only Lazy Constraints has a level, 1, 2 or 3",
                    QUOTE(lexer->text));
    if (next.size > 0 && !memchr(next.at, ':', (size_t)next.size))
        return FAIL(parser->reader,
                    "%.*s may be a level or a coefficient: start the constraint on a new line",
                    QUOTE(level));
    lexer->at = next.at;
    return true;
}

static bool read_section(Parser *parser) {
    parser->section = parser->lexer.keyword;
    if (is_objective(parser->section))
        return FAIL(parser->reader, "there can be one objective only, at the start");
    if (at_token(parser, LP_END))
        return expected(parser, "End");
    if (holds_rows(parser->section) && !skip_level(parser))
        return false;
    lp_advance(&parser->lexer);
    if (lp_lists_variables(parser->section))
        return read_declarations(parser);
    while (!at_section(parser))
        if (!read_item(parser))
            return false;
    return reader_close_set(parser->reader);
}

static bool check_objective_end(Parser *parser) {
    Var var =
        reader_find(parser->reader, word_of(model_name(parser->model, parser->doubtful.word)));
    return var == NO_VAR ||
           reader_fail_at(parser->reader, parser->doubtful.line, var,
                          "may be a section or the objective's variable: put the variable on the "
                          "line before");
}

static bool read_sections(Parser *parser) {
    if (at_token(parser, LP_END))
        return FAIL(parser->reader, "the file is empty");
    for (bool first = true; first || parser->lexer.keyword != KEYWORD_END; first = false) {
        if (parser->lexer.keyword == KEYWORD_UNSUPPORTED)
            return FAIL(parser->reader, "the section '%.*s' is not supported",
                        QUOTE(parser->lexer.text));
        if (!(first ? read_objective : read_section)(parser))
            return false;
    }
    lp_advance(&parser->lexer);
    return at_token(parser, LP_END) ? check_objective_end(parser)
                                    : expected(parser, "nothing after End");
}

bool read_lp(Reader *reader) {
    Parser parser = {.lexer = {reader, .at = ""}, .reader = reader, .model = reader->model};
    lp_advance(&parser.lexer);
    bool read = read_sections(&parser);
    VEC_EACH (var, parser.binaries) {
        Variable *variable = &parser.model->variables.at[*var];
        variable->lower = fmax(variable->lower, 0);
        variable->upper = fmin(variable->upper, 1);
    }
    VEC_FREE(parser.terms);
    VEC_FREE(parser.binaries);
    return read;
}
