#include "smtlib/reading/lexer.h"

#include "smtlib/text.h"

// Bit c % 64 of word c / 64 is set for letters, digits and ~!@$%^&*_-+=<>.?/
static const uint64_t SYMBOL_BYTES[4] = {0xf3ffec7200000000ULL, 0x47fffffec7ffffffULL, 0, 0};

static bool in_symbol(char c) {
    return SYMBOL_BYTES[(unsigned char)c >> 6] >> (c & 63) & 1;
}

static bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

bool is_simple_symbol(const char *text) {
    const char *at = text;
    while (in_symbol(*at))
        at++;
    return *at == '\0' && at != text && !is_digit(*text);
}

void lexer_init(Lexer *lexer, ByteSource *source, void *context) {
    *lexer = (Lexer){.source = source, .context = context, .lines = 1, .line = 1};
    lexer->buffer = memory_resize(NULL, LEXER_BUFFER + 1, 1);
    lexer->buffer[0] = '\0';
    lexer->at = lexer->end = lexer->buffer;
    text_terminate(&lexer->text);
}

void lexer_free(Lexer *lexer) {
    free(lexer->buffer);
    VEC_FREE(lexer->text);
}

static bool refill(Lexer *lexer) {
    ptrdiff_t size = lexer->ended ? 0 : lexer->source(lexer->context, lexer->buffer, LEXER_BUFFER);
    if (size <= 0) {
        lexer->ended = true;
        return false;
    }
    lexer->bytes += size;
    lexer->buffer[size] = '\0';
    lexer->at = lexer->buffer;
    lexer->end = lexer->buffer + size;
    return true;
}

static inline bool has_more(Lexer *lexer) {
    return lexer->at < lexer->end || refill(lexer);
}

// Consumes a byte. Lines end in LF, CR LF or CR.
static inline char take(Lexer *lexer) {
    char c = *lexer->at++;
    lexer->lines += c == '\r' || (c == '\n' && !lexer->after_return);
    lexer->after_return = c == '\r';
    return c;
}

static bool skip_blanks(Lexer *lexer) {
    bool in_comment = false;
    for (; has_more(lexer); take(lexer)) {
        char c = *lexer->at;
        if (c == '\n' || c == '\r')
            in_comment = false;
        else if (c == ';')
            in_comment = true;
        else if (!in_comment && c != ' ' && c != '\t' && c != '\f' && c != '\v')
            return true;
    }
    return false;
}

static void read_word(Lexer *lexer) {
    do {
        const char *start = lexer->at, *at = start;
        while (in_symbol(*at))
            at++;
        VEC_APPEND(lexer->text, start, at - start);
        lexer->at = at;
    } while (lexer->at == lexer->end && refill(lexer));
    text_terminate(&lexer->text);
}

static TokenKind read_delimited(Lexer *lexer, char delimiter, TokenKind kind) {
    while (has_more(lexer)) {
        char c = take(lexer);
        if (c == delimiter) {
            if (kind != TOKEN_STRING || !has_more(lexer) || *lexer->at != delimiter)
                return strlen(text_terminate(&lexer->text)) == (size_t)lexer->text.size
                           ? kind
                           : TOKEN_INVALID;
            take(lexer);
        }
        VEC_PUSH(lexer->text, c);
    }
    return TOKEN_UNCLOSED;
}

static TokenKind classify_number(const char *text) {
    while (is_digit(*text))
        text++;
    if (*text != '.')
        return *text ? TOKEN_INVALID : TOKEN_NUMERAL;
    for (text++; is_digit(*text);)
        text++;
    return *text ? TOKEN_INVALID : TOKEN_DECIMAL;
}

bool is_decimal(const char *text) {
    return is_digit(*text) && classify_number(text) == TOKEN_DECIMAL;
}

static TokenKind read_token(Lexer *lexer) {
    char first = take(lexer);
    switch (first) {
    case '(':
        lexer->depth++;
        return TOKEN_OPEN;
    case ')':
        lexer->depth -= lexer->depth > 0;
        return TOKEN_CLOSE;
    case '|':
        return read_delimited(lexer, '|', TOKEN_QUOTED);
    case '"':
        return read_delimited(lexer, '"', TOKEN_STRING);
    default:
        break;
    }
    VEC_PUSH(lexer->text, first);
    read_word(lexer);
    if (in_symbol(first))
        return is_digit(first) ? classify_number(lexer->text.at) : TOKEN_SYMBOL;
    if (first == ':' && lexer->text.size > 1)
        return TOKEN_KEYWORD;
    bool bits = first == '#' && (lexer->text.at[1] == 'b' || lexer->text.at[1] == 'x');
    return bits ? TOKEN_BITS : TOKEN_INVALID;
}

static void echo_token(const Lexer *lexer) {
    CharVec *echo = lexer->echo;
    if (echo->size > 0 && VEC_LAST(*echo) != '(' && lexer->token != TOKEN_CLOSE)
        text_add(echo, " ");
    if (lexer->token == TOKEN_OPEN || lexer->token == TOKEN_CLOSE)
        text_add(echo, lexer->token == TOKEN_OPEN ? "(" : ")");
    else if (lexer->token == TOKEN_STRING)
        text_add_string(echo, lexer->text.at);
    else
        text_format(echo, lexer->token == TOKEN_QUOTED ? "|%s|" : "%s", lexer->text.at);
}

TokenKind lexer_next(Lexer *lexer) {
    VEC_CLEAR(lexer->text);
    if (skip_blanks(lexer)) {
        lexer->line = lexer->lines;
        lexer->token = read_token(lexer);
    } else {
        lexer->token = TOKEN_END;
    }
    text_terminate(&lexer->text);
    if (lexer->echo)
        echo_token(lexer);
    return lexer->token;
}

void lexer_echo(Lexer *lexer, CharVec *echo) {
    lexer->echo = echo;
    echo_token(lexer);
}

bool lexer_skip_to(Lexer *lexer, int64_t depth) {
    while (lexer->depth > depth)
        if (lexer_next(lexer) == TOKEN_END)
            return false;
    return true;
}
