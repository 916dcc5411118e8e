// An SMT-LIB script as pieces of text, from which scripts with fewer assertions are put together.
// It knows only tokens and parentheses. What they mean, and whether they are right, is left to the
// interpreter.
#pragma once

#include "base/table.h"
#include "formats/input.h"
#include "formats/word.h"
#include "solve/answers/explaining/members.h"

typedef enum {
    PIECE_ASSERTION,   // its term, or one part of a conjunction that is asserted
    PIECE_DECLARATION, // of a constant or function, which is needed only if it is mentioned
    PIECE_SETTING,     // any other command that the last check may depend on
} PieceKind;

typedef struct {
    PieceKind kind;
    Word text, label; // the label is empty unless the term is :named
    long line;
    int first_symbol, symbols; // in `mentions`; a declaration's first is the one that it declares
} Piece;

typedef struct {
    CharVec text;      // with all queries and objectives blanked out, but for the last check
    VEC(Piece) pieces; // up to that check, which is the last piece
    IntVec assertions; // the pieces that are
    IntVec mentions;
    VEC(Word) symbols;
    Table symbols_by_name;
} Outline;

// Reads the input to its end. Whether or not it succeeds, the outline must be freed.
bool outline_read(Outline *outline, Input *input, Error *error);
void outline_free(Outline *outline);

// Replaces `script` by one with these assertions, and with what they need.
void outline_compose(const Outline *outline, const MemberVec *members, CharVec *script);
// On one line, without comments. The caller frees it.
char *outline_plain_text(Word text);
