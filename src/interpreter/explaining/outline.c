#include "interpreter/explaining/outline.h"

enum { SIZE_LIMIT = 1 << 30 };

typedef struct {
    const char *at, *end;
    const char *counted; // `line` is the one that this is in
    long line;
} Scanner;

static Scanner scanner_of(Word text) {
    return (Scanner){text.at, text.at + text.size, text.at, 1};
}

static void skip_space(Scanner *scanner) {
    for (bool comment = false; scanner->at < scanner->end; scanner->at++) {
        char c = *scanner->at;
        comment = c == ';' || (comment && c != '\n' && c != '\r');
        if (!comment && !is_blank(c))
            return;
    }
}

// Empty at the end. A doubled quote makes two strings of one, which does no harm.
static Word next_token(Scanner *scanner) {
    skip_space(scanner);
    const char *start = scanner->at, *end = scanner->end;
    if (start == end)
        return (Word){start, 0};
    const char *at = start + 1;
    if (*start == '"' || *start == '|') {
        at = memchr(at, *start, (size_t)(end - at));
        at = at ? at + 1 : end;
    } else if (*start != '(' && *start != ')') {
        while (at < end && !is_blank(*at) && !strchr("();\"|", *at))
            at++;
    }
    scanner->at = at;
    return word_between(start, at);
}

static Word peek_token(Scanner scanner) {
    return next_token(&scanner);
}

static bool is(Word token, const char *text) {
    return (size_t)token.size == strlen(text) && memcmp(token.at, text, strlen(text)) == 0;
}

static long line_of(Scanner *scanner, const char *place) {
    for (; scanner->counted < place; scanner->counted++)
        scanner->line += scanner->counted[0] == '\n' ||
                         (scanner->counted[0] == '\r' && scanner->counted[1] != '\n');
    return scanner->line;
}

static Word without_bars(Word symbol) {
    return symbol.size >= 2 && *symbol.at == '|' ? (Word){symbol.at + 1, symbol.size - 2} : symbol;
}

static int symbol_of(Outline *outline, Word name) {
    uint32_t hash = hash_bytes(name.at, (size_t)name.size);
    TABLE_EACH (id, &outline->symbols_by_name, hash) {
        Word known = outline->symbols.at[id];
        if (known.size == name.size && memcmp(known.at, name.at, (size_t)name.size) == 0)
            return id;
    }
    table_insert(&outline->symbols_by_name, hash, outline->symbols.size);
    VEC_PUSH(outline->symbols, name);
    return outline->symbols.size - 1;
}

// Takes the tokens that close `depth` open parentheses, or one whole term, as the piece's end.
static void add_piece(Outline *outline, Scanner *scanner, PieceKind kind, const char *start,
                      int depth) {
    Piece piece = {kind, .line = line_of(scanner, start), .first_symbol = outline->mentions.size};
    Word token = {0};
    do {
        bool labels = depth == 1 && is(token, ":named");
        token = next_token(scanner);
        depth += is(token, "(") - is(token, ")");
        if (labels)
            piece.label = without_bars(token);
        if (token.size > 0 && !strchr("()\":", *token.at) && !is_digit(*token.at))
            VEC_PUSH(outline->mentions, symbol_of(outline, without_bars(token)));
    } while (depth > 0 && token.size > 0);
    piece.text = word_between(start, scanner->at);
    piece.symbols = outline->mentions.size - piece.first_symbol;
    VEC_PUSH(outline->pieces, piece);
}

static void add_conjuncts(Outline *outline, Scanner *scanner) {
    for (int depth = 1; depth > 0;) {
        Scanner ahead = *scanner;
        Word token = next_token(&ahead);
        if (token.size == 0 || is(token, ")")) {
            scanner->at = ahead.at;
            depth--;
        } else if (is(token, "(") && is(next_token(&ahead), "and")) {
            scanner->at = ahead.at;
            depth++;
        } else {
            add_piece(outline, scanner, PIECE_ASSERTION, token.at, 0);
        }
    }
}

// These cannot make a check unsatisfiable.
static bool is_idle(Word command, Word argument) {
    return (command.size > 4 && memcmp(command.at, "get-", 4) == 0) ||
           word_is(command, "echo|eval|minimize|maximize|assert-soft|set-info") ||
           (is(command, "set-option") && !is(argument, ":global-declarations") &&
            !is(argument, ":global-decls"));
}

// Lines keep their numbers, for the interpreter's messages.
static void blank_out(Outline *outline, Word text) {
    char *at = outline->text.at + (text.at - outline->text.at);
    for (int i = 0; i < text.size; i++)
        at[i] = (char)(is_blank(at[i]) ? at[i] : ' ');
}

// Returns the end of the command, whose opening parenthesis has been taken; or NULL if it has none.
static const char *command_end(Scanner scanner) {
    for (int depth = 1; depth > 0;) {
        Word token = next_token(&scanner);
        if (token.size == 0)
            return NULL;
        depth += is(token, "(") - is(token, ")");
    }
    return scanner.at;
}

// Blanks out what is idle, and all checks but the last. Returns that one, which may be empty.
static Word keep_last_check(Outline *outline) {
    Scanner scanner = scanner_of((Word){outline->text.at, outline->text.size});
    Word check = {0};
    for (Word token; (token = next_token(&scanner)).size > 0;) {
        const char *end = is(token, "(") ? command_end(scanner) : NULL;
        if (!end)
            break;
        Word command = next_token(&scanner), whole = word_between(token.at, end);
        if (is(command, "exit")) {
            outline->text.size = (int)(token.at - outline->text.at);
            break;
        }
        if (is_idle(command, peek_token(scanner))) {
            blank_out(outline, whole);
        } else if (is(command, "check-sat") || is(command, "check-sat-assuming")) {
            if (check.size > 0)
                blank_out(outline, check);
            check = whole;
        }
        scanner.at = end;
    }
    return check;
}

static void cut_into_pieces(Outline *outline, Word check) {
    Scanner scanner = scanner_of(word_between(outline->text.at, check.at + check.size));
    for (Word token; is(token = next_token(&scanner), "(");) {
        Word command = next_token(&scanner);
        bool declares = word_is(command, "declare-fun|declare-const|define-fun|define-const");
        if (is(command, "assert"))
            add_conjuncts(outline, &scanner);
        else
            add_piece(outline, &scanner, declares ? PIECE_DECLARATION : PIECE_SETTING, token.at,
                      1 + is(command, "(") - is(command, ")"));
    }
    for (int i = 0; i < outline->pieces.size; i++)
        if (outline->pieces.at[i].kind == PIECE_ASSERTION)
            VEC_PUSH(outline->assertions, i);
}

bool outline_read(Outline *outline, Input *input, Error *error) {
    static const char plain_check[] = "\n(check-sat)";
    *outline = (Outline){0};
    CharVec *text = &outline->text;
    char block[1 << 14];
    ptrdiff_t size;
    VEC_RESERVE(*text, 1);
    while ((size = input_read(input, block, sizeof block, error)) > 0 && text->size <= SIZE_LIMIT)
        VEC_APPEND(*text, block, size);
    if (size != 0)
        return error_set(error, ERROR_INPUT, "%s: a script of over 1 GiB cannot be explained",
                         input_name(input));
    Word check = keep_last_check(outline);
    if (check.size == 0) {
        VEC_APPEND(*text, plain_check, sizeof plain_check - 1);
        check = (Word){text->at + text->size, 0};
    }
    cut_into_pieces(outline, check);
    return true;
}

void outline_free(Outline *outline) {
    VEC_FREE(outline->text);
    VEC_FREE(outline->pieces);
    VEC_FREE(outline->assertions);
    VEC_FREE(outline->mentions);
    VEC_FREE(outline->symbols);
    table_free(&outline->symbols_by_name);
}

// From the last piece to the first, so that each declaration knows whether it is mentioned.
static void choose_pieces(const Outline *outline, bool *chosen) {
    bool *mentioned = NEW_ARRAY(bool, outline->symbols.size);
    for (int i = outline->pieces.size - 1; i >= 0; i--) {
        const Piece *piece = &outline->pieces.at[i];
        if (piece->kind == PIECE_DECLARATION)
            chosen[i] = piece->symbols == 0 || mentioned[outline->mentions.at[piece->first_symbol]];
        chosen[i] |= piece->kind == PIECE_SETTING;
        for (int k = 0; chosen[i] && k < piece->symbols; k++)
            mentioned[outline->mentions.at[piece->first_symbol + k]] = true;
    }
    free(mentioned);
}

void outline_compose(const Outline *outline, const MemberVec *members, CharVec *script) {
    bool *chosen = NEW_ARRAY(bool, outline->pieces.size);
    VEC_EACH (member, *members)
        chosen[outline->assertions.at[member->index]] = true;
    choose_pieces(outline, chosen);
    VEC_CLEAR(*script);
    for (int i = 0; i < outline->pieces.size; i++) {
        const Piece *piece = &outline->pieces.at[i];
        if (!chosen[i])
            continue;
        bool term = piece->kind == PIECE_ASSERTION;
        VEC_APPEND(*script, "(assert ", term ? 8 : 0);
        VEC_APPEND(*script, piece->text.at, piece->text.size);
        VEC_APPEND(*script, term ? ")\n" : "\n", term + 1);
    }
    free(chosen);
}

char *outline_plain_text(Word text) {
    char *plain = NEW_ARRAY(char, text.size + 1), *end = plain;
    Scanner scanner = scanner_of(text);
    const char *last = text.at;
    for (Word token; (token = next_token(&scanner)).size > 0; last = scanner.at) {
        if (token.at != last)
            *end++ = ' ';
        end = mempcpy(end, token.at, (size_t)token.size);
    }
    return plain;
}
