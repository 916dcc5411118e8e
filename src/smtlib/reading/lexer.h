// SMT-LIB's tokens. The lexer never asks for a byte beyond a closing parenthesis, so a command can
// be answered before the next one is written.
#pragma once

#include "base/vec.h"

// Stores at least one byte and returns how many, or returns 0 or less if there are no more.
typedef ptrdiff_t ByteSource(void *context, char *buffer, size_t capacity);

typedef enum {
    TOKEN_END,
    TOKEN_OPEN,
    TOKEN_CLOSE,
    TOKEN_SYMBOL,
    TOKEN_QUOTED, // a symbol between bars, which its text is without
    TOKEN_KEYWORD,
    TOKEN_NUMERAL,
    TOKEN_DECIMAL,
    TOKEN_BITS,     // #b or #x
    TOKEN_STRING,   // its text is what it stands for
    TOKEN_INVALID,  // none of those
    TOKEN_UNCLOSED, // a string or quoted symbol that the input ends in
} TokenKind;

enum { LEXER_BUFFER = 1 << 15 };

typedef struct {
    TokenKind token;
    CharVec text;  // the token's, with a zero after it
    long line;     // where the token starts
    int64_t depth; // open parentheses, after the token
    CharVec *echo; // if not NULL, gets each token as it is read, with single spaces between
    int64_t bytes; // read so far

    ByteSource *source;
    void *context;
    bool ended, after_return;
    long lines;
    char *buffer;
    const char *at, *end; // a zero stands at `end`
} Lexer;

void lexer_init(Lexer *lexer, ByteSource *source, void *context);
void lexer_free(Lexer *lexer);
TokenKind lexer_next(Lexer *lexer);

// Starts echoing with the current token. Set `echo` to NULL to stop.
void lexer_echo(Lexer *lexer, CharVec *echo);
// Reads on until at most `depth` parentheses are open. Returns false at the end of the input.
bool lexer_skip_to(Lexer *lexer, int64_t depth);

bool is_decimal(const char *text);
// Whether a name can be written without bars, as far as its characters go.
bool is_simple_symbol(const char *text);
