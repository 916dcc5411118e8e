#include "formats/solution_values.h"

#include <strings.h>

enum { DIGIT_LIMIT = 1000000, LEAST_POWER_LIMIT = 200 };

static char *terminated(Word word) {
    char *text = NEW_ARRAY(char, word.size + 1);
    return memcpy(text, word.at, (size_t)word.size);
}

// Takes 12 and 12.000 at any size, and 1.2e1 where a double is sure to hold it.
static bool parse_integer(Word word, Num *value) {
    if (word.size > DIGIT_LIMIT)
        return false;
    char *text = terminated(word), *point = strchr(text, '.');
    if (point && point[1 + strspn(point + 1, "0")] == '\0')
        *point = '\0';
    bool parsed = num_parse(value, text + (*text == '+' && is_digit(text[1])));
    free(text);
    double real;
    if (parsed || !word_to_real(word, &real) || real != nearbyint(real) || fabs(real) > NARROW_MAX)
        return parsed;
    num_set_double(value, real);
    return true;
}

// Takes a decimal, or a fraction of two integers such as -1/3.
static bool parse_ratio(Word word, Num *top, Num *bottom) {
    const char *bar = memchr(word.at, '/', (size_t)word.size), *end = word.at + word.size;
    if (bar)
        return parse_integer(word_between(word.at, bar), top) &&
               parse_integer(word_between(bar + 1, end), bottom) && num_sign(bottom) > 0;
    Numeral numeral = {0};
    bool parsed = numeral_parse(&numeral, word.at, word.size, MAX(word.size, LEAST_POWER_LIMIT)) &&
                  word.size <= DIGIT_LIMIT;
    int shift = MAX(0, -numeral.exponent);
    numeral_round(top, &numeral, shift, false);
    num_set_power_of_ten(bottom, shift);
    numeral_free(&numeral);
    return parsed;
}

static bool read_real(Values *values, Var var, Word number) {
    Num top = {0}, bottom = {0};
    bool valid = parse_ratio(number, &top, &bottom);
    if (valid)
        solution_set_ratio(values->solution, values->model, var, &top, &bottom);
    num_free(&top);
    num_free(&bottom);
    if (!valid)
        return lines_fail(&values->lines, "'%.*s' is not a decimal or a fraction", QUOTE(number));
    const Num *scale = &values->solution->scale;
    return !scale->big || mpz_sizeinbase(scale->big, 10) <= DIGIT_LIMIT ||
           lines_fail(&values->lines, "the values' common denominator has more than %d digits",
                      DIGIT_LIMIT);
}

// An inexact model takes the nearest double to a fraction.
static bool parse_approximately(Word word, double *value) {
    if (word_to_real(word, value))
        return true;
    Num top = {0}, bottom = {0};
    bool parsed = memchr(word.at, '/', (size_t)word.size) && parse_ratio(word, &top, &bottom);
    *value = parsed ? ratio_to_double(&top, &bottom) : 0;
    num_free(&top);
    num_free(&bottom);
    return parsed;
}

static bool read_value(Values *values, Var var, Word name, Word number) {
    if (values->given[var])
        return lines_fail(&values->lines, "'%.*s' has a second value", QUOTE(name));
    values->given[var] = true;
    if (model_is_real(values->model, var))
        return read_real(values, var, number);
    Num integer = {0};
    double real = 0;
    bool exact = values->model->exact, whole = exact && parse_integer(number, &integer);
    bool valid = whole || ((!exact || values->file->rounds) && parse_approximately(number, &real) &&
                           isfinite(real));
    if (whole)
        solution_set_exact(values->solution, var, &integer);
    else if (valid)
        solution_set(values->solution, var, real);
    num_free(&integer);
    return valid || lines_fail(&values->lines, "'%.*s' is not %s", QUOTE(number),
                               exact ? "an integer" : "a finite number");
}

static bool read_extra(Values *values, Word name, Word number) {
    if (!values->file->allow_extras)
        return lines_fail(&values->lines, "the model has no variable '%.*s'", QUOTE(name));
    Num value = {0};
    bool valid = parse_integer(number, &value) && !value.big;
    if (valid)
        VEC_PUSH(values->solution->extras, (Extra){terminated(name), value.small});
    num_free(&value);
    return valid || lines_fail(&values->lines, "'%.*s' is not a 64-bit integer", QUOTE(number));
}

bool values_take_objective(Values *values, Word number) {
    if (values->file->has_objective)
        return lines_fail(&values->lines, "the objective is given twice");
    values->file->has_objective = true;
    return parse_approximately(number, &values->file->objective) ||
           lines_fail(&values->lines, "'%.*s' is not a number", QUOTE(number));
}

bool values_take(Values *values, Word name, Word number) {
    if (name.size == 0)
        return lines_fail(&values->lines, "expected a name and a value");
    Var var = names_find(&values->variables, values->model, name);
    values->has_values = true;
    return var == NO_VAR ? read_extra(values, name, number) : read_value(values, var, name, number);
}

Word pop_first_word(Word *text) {
    const char *start = text->at, *end = start, *last = start + text->size;
    while (end < last && !is_blank(*end))
        end++;
    *text = word_trim(word_between(end, last));
    return word_between(start, end);
}

Word pop_last_word(Word *text) {
    const char *end = text->at + text->size, *start = end;
    while (start > text->at && !is_blank(start[-1]))
        start--;
    *text = word_trim(word_between(text->at, start));
    return word_between(start, end);
}

bool pop_phrase(Word *text, const char *phrase) {
    Word rest = *text;
    for (Word wanted = word_of(phrase); wanted.size > 0;) {
        Word expected = pop_first_word(&wanted), found = pop_first_word(&rest);
        if (found.size != expected.size ||
            strncasecmp(found.at, expected.at, (size_t)found.size) != 0)
            return false;
    }
    *text = rest;
    return true;
}
