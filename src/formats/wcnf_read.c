// WCNF, the format of the MaxSAT Evaluations: one clause to a line, after its weight. Hard clauses
// have an `h` instead, or, before 2022, at least the weight that the `p` line names.
#include "formats/soft.h"

#include <limits.h>

typedef struct {
    Reader *reader;
    Opb costs;
    const char *at;
    bool has_text, has_header, has_top, has_warned;
    long variables, promised, clauses; // the header's counts, and the clauses so far
    Num top, weight;
    IntVec literals;
} Parser;

static Word next_word(Parser *parser) {
    const char *start = parser->at = skip_blanks(parser->at);
    while (*parser->at && !is_blank(*parser->at))
        parser->at++;
    return word_between(start, parser->at);
}

static bool expected(Parser *parser, const char *what, Word found) {
    if (found.size == 0)
        return FAIL(parser->reader, "the line is cut short: expected %s", what);
    return FAIL(parser->reader, "expected %s, not '%.*s'", what, QUOTE(found));
}

static bool is_numeral(Word word) {
    for (int i = 0; i < word.size; i++)
        if (!is_digit(word.at[i]))
            return false;
    return word.size > 0;
}

static bool read_weight(Parser *parser, Word word, Num *weight) {
    if (!is_numeral(word))
        return expected(parser, "a weight, which is an integer without a sign", word);
    if (word.size > DIGIT_LIMIT)
        return FAIL(parser->reader, "a number has more than the limit of %d digits", DIGIT_LIMIT);
    char digits[DIGIT_LIMIT + 1];
    memcpy(digits, word.at, (size_t)word.size);
    digits[word.size] = '\0';
    return num_parse(weight, digits);
}

static bool read_count(Parser *parser, Word digits, long *count) {
    *count = 0;
    for (int i = 0; i < digits.size; i++) {
        int digit = digits.at[i] - '0';
        if (*count > (INT_MAX - digit) / 10)
            return FAIL(parser->reader, "%.*s is more than the limit of %d", QUOTE(digits),
                        INT_MAX);
        *count = 10 * *count + digit;
    }
    return true;
}

// Variables are made as they are met, so a large number costs no more than a small one.
static Var variable_numbered(Parser *parser, long number) {
    char name[16], *end = name + sizeof name, *start = end;
    for (; number > 0; number /= 10)
        *--start = (char)('0' + number % 10);
    *--start = 'x';
    return reader_variable(parser->reader, word_between(start, end));
}

static bool read_header_count(Parser *parser, const char *what, long *count) {
    Word word = next_word(parser);
    return is_numeral(word) ? read_count(parser, word, count) : expected(parser, what, word);
}

static bool read_header(Parser *parser) {
    if (parser->has_header || parser->clauses > 0)
        return FAIL(parser->reader, "the p line must come once, before all clauses");
    parser->has_header = true;
    Word word = next_word(parser);
    if (word_is(word, "cnf"))
        return FAIL(parser->reader, "plain CNF does not say which clauses are soft: "
                                    "drop the p line, and put h or a weight before each clause");
    if (!word_is(word, "wcnf"))
        return expected(parser, "wcnf", word);
    if (!read_header_count(parser, "the number of variables", &parser->variables) ||
        !read_header_count(parser, "the number of clauses", &parser->promised))
        return false;
    word = next_word(parser);
    parser->has_top = word.size > 0;
    return !parser->has_top || read_weight(parser, word, &parser->top);
}

static void warn_of_header(Parser *parser, Word word, const char *remark) {
    if (parser->has_header && !parser->has_warned)
        reader_warn(parser->reader, word, remark);
    parser->has_warned = true;
}

static bool read_literals(Parser *parser) {
    VEC_CLEAR(parser->literals);
    for (;;) {
        Word word = next_word(parser);
        bool negated = word.size > 0 && *word.at == '-';
        Word digits = word_between(word.at + negated, word.at + word.size);
        long number;
        if (!is_numeral(digits))
            return expected(parser, "a literal, or the 0 that ends the clause", word);
        if (!read_count(parser, digits, &number))
            return false;
        if (number == 0)
            return true;
        if (number > parser->variables)
            warn_of_header(parser, word, "is beyond the variables that the p line counts");
        VEC_PUSH(parser->literals, lit_of(variable_numbered(parser, number), !negated));
    }
}

static bool read_clause(Parser *parser, Word first) {
    bool hard = word_is(first, "h");
    if ((!hard && !read_weight(parser, first, &parser->weight)) || !read_literals(parser))
        return false;
    if (++parser->clauses > parser->promised)
        warn_of_header(parser, first, "begins a clause beyond those that the p line counts");
    if (hard || (parser->has_top && num_compare(&parser->weight, &parser->top) >= 0))
        model_add_clause(parser->reader->model, parser->literals.at, parser->literals.size);
    else
        soft_add_clause(&parser->literals, &parser->weight, &parser->costs);
    return true;
}

static bool read_line(Parser *parser) {
    Word word = next_word(parser);
    parser->has_text |= word.size > 0;
    if (word.size == 0 || (*word.at | ' ') == 'c')
        return true;
    if (!(word_is(word, "p") ? read_header(parser) : read_clause(parser, word)))
        return false;
    word = next_word(parser);
    return word.size == 0 || expected(parser, "the end of the line", word);
}

static bool read_lines(Parser *parser) {
    while ((parser->at = lines_next(&parser->reader->lines)))
        if (!read_line(parser))
            return false;
    if (parser->clauses < parser->promised)
        return FAIL(parser->reader, "the file is cut short: it has %ld clauses of %ld",
                    parser->clauses, parser->promised);
    if (parser->variables > 0) // an assignment must reach this far
        variable_numbered(parser, parser->variables);
    soft_finish(&parser->costs, NULL);
    return parser->has_text || FAIL(parser->reader, "the file is empty");
}

bool read_wcnf(Reader *reader) {
    Parser parser = {.reader = reader, .costs = {.reader = reader}};
    bool read = read_lines(&parser);
    opb_make_binary(reader->model);
    opb_free(&parser.costs);
    num_free(&parser.top);
    num_free(&parser.weight);
    VEC_FREE(parser.literals);
    return read;
}
