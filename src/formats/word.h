// Pieces of a line of text, and the numbers that they spell. None of this depends on the locale.
#pragma once

#include <stdbool.h>
#include <string.h>

typedef struct {
    const char *at; // not terminated
    int size;
} Word;

// For messages: printf("'%.*s'", QUOTE(word)).
#define QUOTE(word) ((word).size < 80 ? (word).size : 80), (word).at

// Bounds and right-hand sides from this size on are infinite, and coefficients are errors.
#define FILE_INFINITY 1e20

static inline bool is_blank(char c) {
    return c == ' ' || (c >= '\t' && c <= '\r');
}

static inline bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

static inline const char *skip_blanks(const char *text) {
    while (is_blank(*text))
        text++;
    return text;
}

static inline Word word_of(const char *text) {
    return (Word){text, (int)strlen(text)};
}

static inline Word word_between(const char *start, const char *end) {
    return (Word){start, (int)(end - start)};
}

static inline bool word_equals(Word word, const char *text) {
    return strncmp(text, word.at, (size_t)word.size) == 0 && text[word.size] == '\0';
}

Word word_trim(Word word);

// Whether the word is one of the lower-case choices, "first|second", in any letter case.
bool word_is(Word word, const char *choices);

// Reads an unsigned decimal number, correctly rounded. Returns its end, or `text` if there is none.
const char *real_scan(const char *text, double *value);

// Reads a whole word, which may have a sign, be `inf` or `infinity`, or have Fortran's exponent D.
// The text must be terminated somewhere after the word.
bool word_to_real(Word word, double *value);

typedef struct {
    char text[32];
} RealText;

// Short text that reads back as exactly this finite value.
RealText real_text(double value);
