// The tokens of the CPLEX LP format. Line ends only separate tokens, but for two things: a keyword
// must start its line, and a label's colon must be on the label's line.
#pragma once

#include "formats/reader.h"

typedef enum {
    LP_END, // of the text, or after an error
    LP_NAME,
    LP_LABEL, // a name and its colon
    LP_NUMBER,
    LP_SIGN,
    LP_RELATION,
    LP_COLON,
    LP_TIMES,
    LP_IMPLIES,
} LpToken;

typedef enum {
    KEYWORD_NONE,
    KEYWORD_MINIMIZE,
    KEYWORD_MAXIMIZE,
    KEYWORD_CONSTRAINTS,
    KEYWORD_LAZY,
    KEYWORD_BOUNDS,
    KEYWORD_GENERAL,
    KEYWORD_BINARY,
    KEYWORD_SEMI,
    KEYWORD_SEMI_INTEGER,
    KEYWORD_SOS,
    KEYWORD_END,
    KEYWORD_UNSUPPORTED,
} LpKeyword;

typedef struct {
    Reader *reader;
    const char *line, *at;
    // The current token. Its text lasts until the next one is read.
    LpToken token;
    Word text;
    double value;      // of a number; -1 or 1 for a sign; -1, 0 or 1 for <=, = and >=
    LpKeyword keyword; // that a name spells, if it stands where one can
    int indent;        // of a token that starts its line, else -1
} LpLexer;

void lp_advance(LpLexer *lexer);

// The next run of characters on the line that has no blank; empty at the line's end or a comment.
Word lp_next_word(const char *at);

// Whether the rest of a line is one number, perhaps with a sign.
bool lp_is_lone_number(const char *at);

bool lp_lists_variables(LpKeyword section);

// How many more parentheses a name opens than it closes.
int lp_open_parentheses(Word name);

// Whether every reader of the format takes this for a name, wherever it stands.
bool lp_is_plain_name(Word name);
