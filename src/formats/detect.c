// Tells the formats apart, by a file's name or by its first word.
#include "base/memory.h"
#include "formats/input.h"
#include "formats/word.h"

enum { SEARCH_LIMIT = 1 << 26, LONGEST_KEYWORD = 12 };

const char *format_name(Format format) {
    static const char *const names[] = {"unknown", "MPS", "LP", "OPB", "WCNF", "SMT-LIB", "COP"};
    return names[format];
}

// Takes the last extension off the name.
static Word pop_extension(Word *name) {
    const char *dot = memrchr(name->at, '.', (size_t)name->size);
    if (!dot)
        return word_of("");
    Word extension = word_between(dot + 1, name->at + name->size);
    *name = word_between(name->at, dot);
    return extension;
}

Format format_of_name(const char *name) {
    Word stem = word_of(name), extension = pop_extension(&stem);
    if (word_is(extension, "gz|bz2"))
        extension = pop_extension(&stem);
    if (word_is(extension, "mps"))
        return FORMAT_MPS;
    if (word_is(extension, "lp"))
        return FORMAT_LP;
    if (word_is(extension, "opb|wbo"))
        return FORMAT_OPB;
    if (word_is(extension, "wcnf"))
        return FORMAT_WCNF;
    if (word_is(extension, "cop"))
        return FORMAT_COP;
    return word_is(extension, "smt2|smt") ? FORMAT_SMTLIB : FORMAT_UNKNOWN;
}

// The unread byte at `offset`, or NUL past the end and after an error.
static char byte_at(Input *input, size_t offset, Error *error) {
    size_t size = 0;
    const char *text = offset < SEARCH_LIMIT ? input_peek(input, offset + 1, &size, error) : NULL;
    return (char)(text && offset < size ? text[offset] : '\0');
}

// Skips blanks, and the comment lines that MPS and OPB share.
static size_t find_first_word(Input *input, Error *error) {
    bool comment = false;
    for (size_t offset = 0;; offset++) {
        char c = byte_at(input, offset, error);
        comment = c == '*' || (comment && c != '\n' && c != '\r');
        if (c == '\0' || !(comment || is_blank(c)))
            return offset;
    }
}

// Whether the line is integers alone, and ends in a 0 as a clause does.
static bool is_weighted_clause(Input *input, size_t offset, Error *error) {
    bool ended = false;
    char previous = '0', c;
    for (; (c = byte_at(input, offset, error)) && c != '\n' && c != '\r'; offset++) {
        if (!is_digit(c) && c != '-' && !is_blank(c))
            return false;
        ended = is_blank(c) ? ended : c == '0' && is_blank(previous);
        previous = c;
    }
    return ended;
}

static Format format_of_content(Input *input, size_t offset, Error *error) {
    char c = byte_at(input, offset, error);
    if (c == '(' || c == ';')
        return FORMAT_SMTLIB;
    if (c == '\\')
        return FORMAT_LP;
    if (c == '+' || c == '-' || is_digit(c))
        return is_weighted_clause(input, offset, error) ? FORMAT_WCNF : FORMAT_OPB;
    char letters[LONGEST_KEYWORD];
    Word word = {letters, 0};
    for (; word.size < LONGEST_KEYWORD && c >= 'A' && c != '\\';
         c = byte_at(input, ++offset, error))
        letters[word.size++] = c;
    if (word_is(word, "name|rows|objsense|objsens|objsen|objname"))
        return FORMAT_MPS;
    if (word_is(word, "coppice"))
        return FORMAT_COP;
    while (c == ' ' || c == '\t')
        c = byte_at(input, ++offset, error);
    if (c == ':')
        return word_is(word, "min|max|soft") ? FORMAT_OPB : FORMAT_UNKNOWN;
    if (word_is(word, "c|c{|p|h"))
        return FORMAT_WCNF;
    bool keyword =
        word_is(word, "min|minimize|minimise|minimum|max|maximize|maximise|maximum|subject");
    return keyword ? FORMAT_LP : FORMAT_UNKNOWN;
}

Format input_format(Input *input, Error *error) {
    const char *name = input_name(input);
    Format format = format_of_name(name);
    if (format != FORMAT_UNKNOWN)
        return format;
    size_t offset = find_first_word(input, error);
    format = format_of_content(input, offset, error);
    if (format != FORMAT_UNKNOWN)
        return format;
    size_t size;
    if (input_peek(input, offset + 1, &size, error) && size <= offset)
        error_set(error, ERROR_INPUT, "%s: the file is empty", name);
    error_set(error, ERROR_INPUT, "%s: the text does not begin like MPS, LP, OPB, WCNF or SMT-LIB",
              name);
    return FORMAT_UNKNOWN;
}
