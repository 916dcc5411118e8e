#include "formats/lp_lexer.h"

static const struct {
    const char *first, *second; // a keyword is one word or two
    LpKeyword keyword;
} keywords[] = {
    {"minimize|minimise|minimum|min|maximize|maximise|maximum|max",
     "multi-objectives|multi-objective", KEYWORD_UNSUPPORTED},
    {"general", "constraints|constraint", KEYWORD_UNSUPPORTED},
    {"partial", "integers|integer", KEYWORD_UNSUPPORTED},
    {"pwlobj|pwl|gencons|g.c.|scenario|multi-objectives", NULL, KEYWORD_UNSUPPORTED},
    {"minimize|minimise|minimum|min", NULL, KEYWORD_MINIMIZE},
    {"maximize|maximise|maximum|max", NULL, KEYWORD_MAXIMIZE},
    {"subject", "to|to:", KEYWORD_CONSTRAINTS},
    {"such", "that", KEYWORD_CONSTRAINTS},
    {"lazy", "constraints|constraints:", KEYWORD_LAZY},
    {"user", "cuts|cuts:", KEYWORD_CONSTRAINTS},
    {"st|s.t.|st.", NULL, KEYWORD_CONSTRAINTS},
    {"bounds|bound", NULL, KEYWORD_BOUNDS},
    {"generals|general|gen|integers|integer|int", NULL, KEYWORD_GENERAL},
    {"binaries|binary|bin", NULL, KEYWORD_BINARY},
    {"semi", "integers|integer", KEYWORD_SEMI_INTEGER},
    {"semi-integers|semi-integer", NULL, KEYWORD_SEMI_INTEGER},
    {"semi", "continuous", KEYWORD_SEMI},
    {"semi-continuous|semis|semi", NULL, KEYWORD_SEMI},
    {"sos", NULL, KEYWORD_SOS},
    {"end", NULL, KEYWORD_END},
};

static bool is_name_character(char c) {
    switch (c) {
    case '+':
    case '-':
    case '*':
    case '^':
    case '<':
    case '=':
    case '>':
    case ':':
    case '\\':
        return false;
    default:
        return (uint8_t)c > ' ';
    }
}

// Unicode's spaces, dashes, minus and inequality signs. In a name they would hide an operator.
static bool is_lookalike(const char *at) {
    if (*at == '\xef')
        return strncmp(at, "\xef\xbb\xbf", 3) == 0;
    if (*at != '\xe2')
        return false;
    return (at[1] == '\x80' && (uint8_t)at[2] >= 0x80 && (uint8_t)at[2] <= 0x95) ||
           strncmp(at, "\xe2\x80\xaf", 3) == 0 || strncmp(at, "\xe2\x88\x92", 3) == 0 ||
           strncmp(at, "\xe2\x89\xa4", 3) == 0 || strncmp(at, "\xe2\x89\xa5", 3) == 0;
}

// Between square brackets, as in flow[a-b], operators are part of the name.
static const char *name_end(const char *at) {
    for (; is_name_character(*at) && !is_lookalike(at); at++) {
        if (*at != '[')
            continue;
        const char *close = at + 1 + strcspn(at + 1, "[] \t\\");
        if (*close == ']')
            at = close;
    }
    return at;
}

Word lp_next_word(const char *at) {
    const char *start = at = skip_blanks(at);
    while ((uint8_t)*at > ' ' && *at != '\\')
        at++;
    return word_between(start, at);
}

bool lp_is_lone_number(const char *at) {
    at = skip_blanks(at);
    at = skip_blanks(at + (*at == '+' || *at == '-'));
    double value;
    const char *end = real_scan(at, &value);
    return end != at && lp_next_word(end).size == 0;
}

bool lp_lists_variables(LpKeyword section) {
    return section == KEYWORD_GENERAL || section == KEYWORD_BINARY || section == KEYWORD_SEMI ||
           section == KEYWORD_SEMI_INTEGER;
}

// Takes the keyword at the start of a line, unless what follows shows it to be a variable's name.
static bool scan_keyword(LpLexer *lexer) {
    Word first = lp_next_word(lexer->at), second = lp_next_word(first.at + first.size);
    if (second.size > 0 && strchr("<=>:", *second.at))
        return false;
    for (int i = 0; i < COUNT_OF(keywords); i++) {
        if (!word_is(first, keywords[i].first) ||
            (keywords[i].second && !word_is(second, keywords[i].second)))
            continue;
        if ((lp_lists_variables(keywords[i].keyword) || keywords[i].keyword == KEYWORD_END) &&
            (*second.at == '+' || *second.at == '-'))
            return false;
        Word last = keywords[i].second ? second : first;
        lexer->at = last.at + last.size;
        lexer->keyword = keywords[i].keyword;
        return true;
    }
    return false;
}

static LpToken refuse(LpLexer *lexer, const char *cause) {
    lines_fail(&lexer->reader->lines, "%s", cause);
    return LP_END;
}

static LpToken scan_relation(LpLexer *lexer) {
    const char *at = lexer->at;
    if (strncmp(at, "<->", 3) == 0)
        return refuse(lexer, "equivalences (<->) are not supported");
    int size = at[1] == '=' || (at[0] == '=' && (at[1] == '<' || at[1] == '>')) ? 2 : 1;
    char direction = at[at[0] == '=' ? size - 1 : 0];
    lexer->value = (direction == '>') - (direction == '<');
    lexer->at += size;
    return LP_RELATION;
}

static LpToken scan_name_or_number(LpLexer *lexer) {
    const char *start = lexer->at, *end = real_scan(start, &lexer->value);
    // A label that starts its line may start with a digit.
    if (end != start && !(lexer->indent >= 0 && *name_end(start) == ':')) {
        lexer->at = end;
        if (!reader_take_number(lexer->reader, word_between(start, end), &lexer->value))
            return LP_END;
        if (*end == '/') // the rest would pass for a name
            return refuse(lexer, "fractions are not supported: write a decimal number");
        if (*end == ',' || *end == '.')
            return refuse(lexer, "a number has one decimal point, and no commas");
        return LP_NUMBER;
    }
    lexer->at = name_end(start);
    if (is_lookalike(lexer->at))
        return refuse(lexer, "a typographic space, dash or sign: use the ASCII one");
    if (*skip_blanks(lexer->at) == ':')
        return LP_LABEL;
    if (lexer->indent >= 0) {
        end = lexer->at;
        lexer->at = start;
        if (!scan_keyword(lexer))
            lexer->at = end;
    }
    return LP_NAME;
}

static LpToken scan_token(LpLexer *lexer) {
    switch (*lexer->at) {
    case '+':
    case '-':
        if (lexer->at[0] == '-' && lexer->at[1] == '>') {
            lexer->at += 2;
            return LP_IMPLIES;
        }
        lexer->value = *lexer->at++ == '-' ? -1 : 1;
        return LP_SIGN;
    case '<':
    case '=':
    case '>':
        return scan_relation(lexer);
    case ':':
        lexer->at++;
        return LP_COLON;
    case '*':
        lexer->at++;
        return LP_TIMES;
    case '[':
    case '^':
        return refuse(lexer, "quadratic terms are not supported");
    default:
        return scan_name_or_number(lexer);
    }
}

void lp_advance(LpLexer *lexer) {
    bool first = false;
    lexer->keyword = KEYWORD_NONE;
    for (;; first = true) {
        lexer->at = skip_blanks(lexer->at);
        if (*lexer->at && *lexer->at != '\\' && !lexer->reader->lines.failed)
            break;
        lexer->at = lexer->line = lines_next(&lexer->reader->lines);
        if (!lexer->line) {
            *lexer = (LpLexer){lexer->reader, .at = "", .token = LP_END, .text = word_of("")};
            return;
        }
    }
    const char *start = lexer->at;
    lexer->indent = first ? (int)(start - lexer->line) : -1;
    lexer->token = scan_token(lexer);
    lexer->text = word_between(start, lexer->at);
    if (lexer->token == LP_LABEL)
        lexer->at = skip_blanks(lexer->at) + 1;
}

int lp_open_parentheses(Word name) {
    int open = 0;
    for (int i = 0; i < name.size; i++)
        open += (name.at[i] == '(') - (name.at[i] == ')');
    return open;
}

bool lp_is_plain_name(Word name) {
    if (name.size == 0 || name.size > 255 || is_digit(*name.at) || strchr(".,;[", *name.at) ||
        word_is(name, "inf|infinity|nan|free") || lp_open_parentheses(name) != 0)
        return false;
    for (int i = 0; i < name.size; i++)
        if (!is_name_character(name.at[i]) || is_lookalike(name.at + i))
            return false;
    for (int i = 0; i < COUNT_OF(keywords); i++)
        if (word_is(name, keywords[i].first))
            return false;
    // An open bracket could pair with one in the text that follows the name.
    const char *open = memrchr(name.at, '[', (size_t)name.size);
    return !open || memchr(open, ']', (size_t)(name.at + name.size - open));
}
