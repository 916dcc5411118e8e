#include "smtlib/reading/parser.h"

#include <errno.h>
#include <stdarg.h>

// Names of the standard theories that are not supported. A final * stands for any ending.
static const struct {
    const char *theory, *names;
} UNSUPPORTED[] = {
    {"bit-vectors", "BitVec bv* concat extract int2bv zero_extend sign_extend rotate_* repeat"},
    {"floating-point numbers", "Float* RoundingMode fp fp.* to_fp*"},
    {"strings and sequences", "String RegLan Seq str.* re.* seq.*"},
    {"quantifiers", "forall exists lambda"},
    {"operators on whole arrays and sets",
     "map as-array default union intersection setminus complement subset"},
    {"special relations",
     "partial-order linear-order tree-order piecewise-linear-order transitive-closure"},
    {"non-linear terms", "**"},
};

void parser_init(Parser *parser, const char *file, ByteSource *source, void *context) {
    *parser = (Parser){.file = file};
    lexer_init(&parser->lexer, source, context);
    signature_init(&parser->signature);
    exprs_init(&parser->exprs);
    parser->expander = (Rewriter){.exprs = &parser->exprs, .only = HAS_PARAMETER};
}

void parser_free(Parser *parser) {
    lexer_free(&parser->lexer);
    signature_free(&parser->signature);
    exprs_free(&parser->exprs);
    rewriter_free(&parser->expander);
    VEC_FREE(parser->open);
    VEC_FREE(parser->operands);
    VEC_FREE(parser->locals);
    VEC_FREE(parser->sort_parameters);
}

void parser_forget(Parser *parser) {
    Watch watch = parser->exprs.watch;
    signature_free(&parser->signature);
    exprs_free(&parser->exprs);
    signature_init(&parser->signature);
    exprs_init(&parser->exprs);
    parser->exprs.watch = watch;
    parser->real_numerals = false;
}

bool parser_fail(Parser *parser, const char *format, ...) {
    char cause[sizeof parser->error.message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    return error_at(&parser->error, parser->file, parser->lexer.line, "%s", cause);
}

bool parser_unexpected(Parser *parser, const char *wanted) {
    const Lexer *lexer = &parser->lexer;
    unsigned char first = (unsigned char)lexer->text.at[0];
    switch (lexer->token) {
    case TOKEN_END:
        return parser_fail(parser, "the input ends where %s should be", wanted);
    case TOKEN_UNCLOSED:
        return parser_fail(parser, "a string or quoted symbol is never closed");
    case TOKEN_OPEN:
    case TOKEN_CLOSE:
        return parser_fail(parser, "expected %s, not '%c'", wanted,
                           lexer->token == TOKEN_OPEN ? '(' : ')');
    case TOKEN_STRING:
        return parser_fail(parser, "expected %s, not a string", wanted);
    default:
        if (first <= ' ' || first > '~')
            return parser_fail(parser, "expected %s, not the byte 0x%02x", wanted, first);
        return parser_fail(parser, "expected %s, not '%.80s'", wanted, lexer->text.at);
    }
}

static bool is_listed(const char *name, const char *list) {
    while (*list) {
        size_t length = strcspn(list, " ");
        bool prefix = length > 1 && list[length - 1] == '*';
        if (strncmp(name, list, length - prefix) == 0 && (prefix || name[length] == '\0'))
            return true;
        list += length + (list[length] == ' ');
    }
    return false;
}

bool parser_unknown(Parser *parser, const char *what, int name) {
    const char *text = name_text(&parser->signature, name);
    for (int i = 0; i < COUNT_OF(UNSUPPORTED); i++)
        if (is_listed(text, UNSUPPORTED[i].names))
            return parser_fail(parser, "%s are not supported: '%.80s'", UNSUPPORTED[i].theory,
                               text);
    return parser_fail(parser, "unknown %s '%.80s'", what, text);
}

bool parse_next_open(Parser *parser) {
    return lexer_next(&parser->lexer) == TOKEN_OPEN || parser_unexpected(parser, "'('");
}

bool parse_next_close(Parser *parser) {
    return lexer_next(&parser->lexer) == TOKEN_CLOSE || parser_unexpected(parser, "')'");
}

int parse_symbol(Parser *parser) {
    const Lexer *lexer = &parser->lexer;
    if (lexer->token == TOKEN_SYMBOL || lexer->token == TOKEN_QUOTED)
        return signature_name(&parser->signature, lexer->text.at, (size_t)lexer->text.size);
    parser_unexpected(parser, "a symbol");
    return NO_SYMBOL;
}

int parse_next_symbol(Parser *parser) {
    lexer_next(&parser->lexer);
    return parse_symbol(parser);
}

bool parse_count(Parser *parser, int64_t most, int64_t *count) {
    if (parser->lexer.token != TOKEN_NUMERAL)
        return parser_unexpected(parser, "a numeral");
    errno = 0;
    *count = strtol(parser->lexer.text.at, NULL, 10);
    return (errno == 0 && *count <= most) ||
           parser_fail(parser, "%.80s is above the limit of %ld", parser->lexer.text.at, most);
}

bool parse_past_attribute(Parser *parser) {
    Lexer *lexer = &parser->lexer;
    switch (lexer_next(lexer)) {
    case TOKEN_KEYWORD:
    case TOKEN_CLOSE:
        return true;
    case TOKEN_END:
    case TOKEN_UNCLOSED:
        return parser_unexpected(parser, "a value");
    case TOKEN_OPEN:
        lexer_skip_to(lexer, lexer->depth - 1);
        break;
    default:
        break;
    }
    lexer_next(lexer);
    return true;
}

bool parser_check_fresh(Parser *parser, int name) {
    if (name == NO_SYMBOL)
        return false;
    const Signature *signature = &parser->signature;
    bool built_in = name >= WORD_TRUE && name <= WORD_DISTINCT;
    return (!built_in && signature_is_free(signature, signature->names.at[name].term_meaning)) ||
           parser_fail(parser, "'%.80s' is already declared", name_text(signature, name));
}
