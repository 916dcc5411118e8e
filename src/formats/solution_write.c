#include "formats/formats.h"
#include "formats/output.h"
#include "formats/word.h"

#include <inttypes.h>

// Frees the digits.
static void write_exact(FILE *file, const char *name, char *digits) {
    fprintf(file, "%s %s\n", name, digits);
    free(digits);
}

static void write_objective(FILE *file, const Model *model, const Solution *solution) {
    int sign = model->maximize ? -1 : 1;
    if (solution->exact)
        write_exact(file, "=obj=", solution_objective_digits(solution, model->maximize));
    else
        fprintf(file, "=obj= %s\n", real_text(sign * solution->objective).text);
}

// A name may hold blanks, since the value is the line's last word. It cannot hold a line's end.
static bool check_name(const char *name, Error *error) {
    return !strpbrk(name, "\r\n") ||
           error_set(error, ERROR_INPUT,
                     "a solution file cannot hold the name '%.*s...', which has a line break",
                     (int)strcspn(name, "\r\n"), name);
}

static bool write_lines(FILE *file, const Model *model, const Solution *solution, Error *error) {
    write_objective(file, model, solution);
    for (Var var = 0; var < model->variables.size; var++) {
        const Variable *variable = &model->variables.at[var];
        const char *name = model_name(model, variable->name);
        if (variable->auxiliary || *name == '\0')
            continue;
        if (!check_name(name, error))
            return false;
        if (solution->exact)
            write_exact(file, name, solution_value_digits(solution, model, var));
        else
            fprintf(file, "%s %s\n", name, real_text(solution->values[var]).text);
    }
    VEC_EACH (extra, solution->extras) {
        if (!check_name(extra->name, error))
            return false;
        fprintf(file, "%s %" PRId64 "\n", extra->name, extra->value);
    }
    return true;
}

bool solution_write(FILE *file, const Model *model, const Solution *solution, Error *error) {
    return write_lines(file, model, solution, error) && output_flush(file, "solution", error);
}

bool solution_write_path(const char *path, const Model *model, const Solution *solution,
                         Error *error) {
    Output output;
    return output_open(&output, path, error) &&
           output_close(&output, write_lines(output.file, model, solution, error), error);
}
