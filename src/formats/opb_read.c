// The syntax of OPB, the format of the pseudo-Boolean competitions, and of WBO, which adds soft
// constraints to it.
#include "formats/soft.h"

typedef struct {
    Opb opb;
    Reader *reader;
    const char *at;
    long promised, constraints; // by the header, and so far
    bool has_header, has_objective;
    bool is_soft, has_top; // the objective is WBO's
    Opb costs;
    Num top, weight;
    Num number; // the last one read
    CharVec digits;
    IntVec literals;
} Parser;

static void read_comment(Parser *parser, const char *line) {
    static const char key[] = "#constraint=";
    const char *count = strcasestr(line, key);
    if (!count || parser->has_header || parser->constraints > 0)
        return;
    parser->has_header = true;
    parser->promised = strtol(count + strlen(key), NULL, 10);
}

// The next character that is not blank or in a comment line. NUL at the end.
static char peek(Parser *parser) {
    while (*(parser->at = skip_blanks(parser->at)) == '\0') {
        const char *line = lines_next(&parser->reader->lines);
        bool comment = line && *skip_blanks(line) == '*';
        if (comment)
            read_comment(parser, line);
        parser->at = line && !comment ? line : "";
        if (!line)
            break;
    }
    return *parser->at;
}

static bool take(Parser *parser, char c) {
    if (peek(parser) != c)
        return false;
    parser->at++;
    return true;
}

static bool expected(Parser *parser, const char *what) {
    if (peek(parser) == '\0')
        return FAIL(parser->reader, "the file is cut short: expected %s", what);
    Word found = {parser->at, (int)strcspn(parser->at, " \t")};
    return FAIL(parser->reader, "expected %s, not '%.*s'", what, QUOTE(found));
}

// Of the bytes beyond ASCII, 0xe2 is left out: it starts Unicode's dashes and signs.
static bool starts_name(char c) {
    return ((c | ' ') >= 'a' && (c | ' ') <= 'z') || c == '_' ||
           ((uint8_t)c >= 0x80 && c != '\xe2');
}

static Word name_at(const char *at) {
    const char *end = at;
    if (starts_name(*at))
        while ((uint8_t)*end > ' ' && !strchr("+-*~<=>;:", *end))
            end++;
    return word_between(at, end);
}

// A sign alone is 1 or -1, if the digits are `optional`.
static bool read_integer(Parser *parser, bool optional) {
    bool negative = !take(parser, '+') && take(parser, '-');
    if (!is_digit(peek(parser))) {
        num_set_int(&parser->number, negative ? -1 : 1);
        return optional || expected(parser, "an integer");
    }
    const char *start = parser->at;
    while (is_digit(*parser->at))
        parser->at++;
    const char *end = parser->at;
    if (end - start > DIGIT_LIMIT)
        return FAIL(parser->reader, "a number has more than the limit of %d digits", DIGIT_LIMIT);
    double real;
    if (*end == '.' || *end == ',' || ((*end | ' ') == 'e' && real_scan(start, &real) != end)) {
        parser->at = start;
        return expected(parser, "an integer");
    }
    VEC_CLEAR(parser->digits);
    VEC_APPEND(parser->digits, start, end - start);
    VEC_PUSH(parser->digits, '\0');
    num_parse(&parser->number, parser->digits.at);
    if (negative)
        num_negate(&parser->number, &parser->number);
    return true;
}

static bool at_literal(Parser *parser) {
    return peek(parser) == '~' || starts_name(peek(parser));
}

static bool read_literal(Parser *parser) {
    bool negated = take(parser, '~');
    if (!starts_name(peek(parser)))
        return expected(parser, "a variable");
    Word name = name_at(parser->at);
    parser->at += name.size;
    Var var = reader_variable(parser->reader, name);
    VEC_PUSH(parser->literals, lit_of(var, !negated));
    return true;
}

static bool read_term(Parser *parser) {
    if (!read_integer(parser, true))
        return false;
    VEC_CLEAR(parser->literals);
    do {
        take(parser, '*');
        if (!read_literal(parser))
            return false;
    } while (at_literal(parser) || peek(parser) == '*');
    opb_add_term(&parser->opb, &parser->number, &parser->literals);
    return true;
}

static bool read_sum(Parser *parser) {
    for (char c; (c = peek(parser)) == '+' || c == '-' || is_digit(c) || at_literal(parser);)
        if (!read_term(parser))
            return false;
    return true;
}

static bool read_cost(Parser *parser, Num *cost) {
    if (!read_integer(parser, false))
        return false;
    num_set(cost, &parser->number);
    return num_sign(cost) >= 0 || FAIL(parser->reader, "a cost cannot be negative");
}

static bool read_weight(Parser *parser) {
    if (!parser->is_soft)
        return FAIL(parser->reader, "a soft constraint needs the line 'soft: ;' before it");
    return read_cost(parser, &parser->weight) && (take(parser, ']') || expected(parser, "']'"));
}

static bool read_constraint(Parser *parser) {
    bool soft = take(parser, '[');
    if ((soft && !read_weight(parser)) || !read_sum(parser))
        return false;
    int relation = take(parser, '>') ? 1 : -take(parser, '<');
    bool strict = !take(parser, '=');
    if (strict && relation == 0)
        return expected(parser, "a term, >=, <= or =");
    if (!read_integer(parser, false))
        return false;
    if (!take(parser, ';'))
        return expected(parser, "';'");
    Num *constant = &parser->opb.constant;
    num_subtract(constant, constant, &parser->number);
    num_subtract(constant, constant, NUM(strict ? relation : 0));
    if (soft)
        soft_add_constraint(&parser->opb, relation, &parser->weight, &parser->costs);
    else
        opb_add_constraint(&parser->opb, relation);
    parser->constraints++;
    return true;
}

static bool read_top(Parser *parser) {
    parser->is_soft = true;
    parser->has_top = !take(parser, ';');
    return !parser->has_top ||
           (read_cost(parser, &parser->top) && (take(parser, ';') || expected(parser, "';'")));
}

static bool read_objective(Parser *parser, Word sense) {
    if (!word_is(sense, "min|max|soft"))
        return FAIL(parser->reader, "expected min:, max: or soft:, not '%.*s:'", QUOTE(sense));
    if (parser->has_objective)
        return FAIL(parser->reader, "a second objective is not supported");
    parser->has_objective = true;
    if (word_is(sense, "soft"))
        return read_top(parser);
    parser->reader->model->maximize = word_is(sense, "max");
    if (!read_sum(parser))
        return false;
    opb_set_objective(&parser->opb);
    return take(parser, ';') || expected(parser, "a term or ';'");
}

static bool read_statement(Parser *parser) {
    Word label = name_at(parser->at);
    const char *after = skip_blanks(label.at + label.size);
    if (*after != ':')
        return read_constraint(parser);
    parser->at = after + 1;
    return read_objective(parser, label);
}

static bool read_statements(Parser *parser) {
    while (peek(parser))
        if (!read_statement(parser))
            return false;
    if (parser->constraints < parser->promised)
        return FAIL(parser->reader, "the file is cut short: it has %ld constraints of %ld",
                    parser->constraints, parser->promised);
    if (parser->is_soft)
        soft_finish(&parser->costs, parser->has_top ? &parser->top : NULL);
    return parser->has_objective || parser->constraints > 0 ||
           FAIL(parser->reader, "the file is empty");
}

bool read_opb(Reader *reader) {
    Parser parser = {
        .opb = {.reader = reader}, .costs = {.reader = reader}, .reader = reader, .at = ""};
    bool read = read_statements(&parser);
    opb_make_binary(reader->model);
    opb_free(&parser.costs);
    num_free(&parser.top);
    num_free(&parser.weight);
    opb_free(&parser.opb);
    num_free(&parser.number);
    VEC_FREE(parser.digits);
    VEC_FREE(parser.literals);
    return read;
}
