#include "formats/formats.h"
#include "formats/opb.h"

enum { DIGIT_LIMIT = 1000000 };

typedef struct {
    Lines lines;
    const Model *model;
    SolutionFile *file;
    Solution *solution;
    NameIndex variables;
    bool *given; // by variable
    bool has_values;
} Parser;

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

static bool read_value(Parser *parser, Var var, Word name, Word number) {
    if (parser->given[var])
        return lines_fail(&parser->lines, "'%.*s' has a second value", QUOTE(name));
    parser->given[var] = true;
    Num integer = {0};
    double real = 0;
    bool exact = parser->model->exact;
    bool valid =
        exact ? parse_integer(number, &integer) : word_to_real(number, &real) && isfinite(real);
    if (valid && exact)
        solution_set_exact(parser->solution, var, &integer);
    else if (valid)
        solution_set(parser->solution, var, real);
    num_free(&integer);
    return valid || lines_fail(&parser->lines, "'%.*s' is not %s", QUOTE(number),
                               exact ? "an integer" : "a finite number");
}

static bool read_extra(Parser *parser, Word name, Word number) {
    if (!parser->file->allow_extras)
        return lines_fail(&parser->lines, "the model has no variable '%.*s'", QUOTE(name));
    Num value = {0};
    bool valid = parse_integer(number, &value) && !value.big;
    if (valid)
        VEC_PUSH(parser->solution->extras, (Extra){terminated(name), value.small});
    num_free(&value);
    return valid || lines_fail(&parser->lines, "'%.*s' is not a 64-bit integer", QUOTE(number));
}

static bool read_objective(Parser *parser, Word number) {
    if (parser->file->has_objective)
        return lines_fail(&parser->lines, "the objective is given twice");
    parser->file->has_objective = true;
    return word_to_real(number, &parser->file->objective) ||
           lines_fail(&parser->lines, "'%.*s' is not a number", QUOTE(number));
}

// Takes the last word off the text. What is left is a name, which may hold blanks.
static Word pop_word(Word *text) {
    const char *end = text->at + text->size, *start = end;
    while (start > text->at && !is_blank(start[-1]))
        start--;
    *text = word_trim(word_between(text->at, start));
    return word_between(start, end);
}

static bool read_line(Parser *parser, const char *line) {
    Word name = word_trim(word_of(line));
    if (name.size == 0)
        return true;
    char first = *name.at;
    Word number = pop_word(&name);
    if (strncmp(number.at, "(obj:", 5) == 0) // SCIP's remark
        number = pop_word(&name);
    Var var = names_find(&parser->variables, parser->model, name);
    if (word_is(name, "=obj=|objective value:") && (var == NO_VAR || !parser->file->has_objective))
        return read_objective(parser, number);
    if (var == NO_VAR && (first == '#' || strncmp(line, "solution status:", 16) == 0))
        return true;
    if (name.size == 0)
        return lines_fail(&parser->lines, word_is(number, "=infeas=")
                                              ? "the file holds no solution: it says =infeas="
                                              : "expected a name and a value");
    parser->has_values = true;
    return var == NO_VAR ? read_extra(parser, name, number) : read_value(parser, var, name, number);
}

static bool read_lines(Parser *parser) {
    for (const char *line; (line = lines_next(&parser->lines));)
        if (!read_line(parser, line))
            return false;
    if (!parser->has_values && !parser->file->has_objective)
        return lines_fail(&parser->lines, "the file is empty");
    return !parser->lines.failed;
}

Solution *solution_read(Input *input, const Model *model, SolutionFile *file, Error *error) {
    SolutionFile unused = {0};
    Parser parser = {.lines = {.input = input, .error = error},
                     .model = model,
                     .file = file ? file : &unused,
                     .solution = solution_create(model),
                     .given = NEW_ARRAY(bool, model->variables.size)};
    parser.file->has_objective = false;
    VEC_EACH (variable, model->variables)
        names_enter(&parser.variables, model, variable->auxiliary ? NO_NAME : variable->name);
    if (read_lines(&parser)) {
        if (model->exact)
            opb_derive(model, parser.solution);
        solution_evaluate(parser.solution, model);
    } else {
        solution_free(parser.solution);
        parser.solution = NULL;
    }
    lines_free(&parser.lines);
    names_free(&parser.variables);
    free(parser.given);
    return parser.solution;
}

Solution *solution_read_path(const char *path, const Model *model, SolutionFile *file,
                             Error *error) {
    Input *input = input_open(path, error);
    Solution *solution = input ? solution_read(input, model, file, error) : NULL;
    input_close(input);
    return solution;
}
